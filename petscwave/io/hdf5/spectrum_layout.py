"""A wave's spectrum as arrays and attributes of its group. docs/stability.md describes them."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from ...model.domains.domain import Domain
from ...model.grids.crest import GREATEST_RATIO, CrestGrid
from ...model.grids.grid import Grid
from ...model.grids.tangent import TangentGrid
from ...model.grids.uniform import UniformGrid
from ...model.state import ABSURD
from ...numerics.fft import Array
from ...request.limits import MOST_POINTS
from ...request.stability import ACROSS_RANGE
from ...results.findings import VERDICTS, Findings, ModeRecord


def arrays_of(findings: Findings) -> dict[str, Array]:
    """The datasets of a spectrum. Its attributes are `findings.summary()`, under "stability."."""
    arrays = {"stability_eigenvalues": np.array(findings.eigenvalues, complex)}
    arrays |= {"stability_survey": findings.coarse, "stability_scan": findings.curve}
    arrays["stability_map"] = findings.growth_map
    arrays["stability_modes"] = np.array([_row_of(mode) for mode in findings.modes])
    for index, mode in enumerate(findings.modes):
        arrays[f"stability_mode_{index}"] = mode.values
    return {name: values for name, values in arrays.items() if values.size}


def _row_of(mode: ModeRecord) -> list[float]:
    """One row of `stability_modes`: the numbers of a mode, and those that define its grid."""
    grid, value, exponent = mode.grid, mode.eigenvalue, mode.exponent
    length = grid.parameters.get("half_length", grid.span)  # the whole line has only a span
    ratio = getattr(grid, "ratio", 1.0)
    return [
        value.real,
        value.imag,
        mode.error,
        mode.floquet,
        exponent.real,
        exponent.imag,
        length,
        ratio,
        mode.across,
    ]


def _mode_from(row: Array, values: Array, domain: Domain) -> ModeRecord:
    growth, frequency, error, floquet, real, weight, length, ratio = map(float, row[:8])
    across = float(row[8]) if len(row) > 8 else 0.0  # format version 2 has no such column
    points = values.shape[-1]
    is_sound = np.isfinite(row).all() and np.isfinite(values).all() and 0 < length < ABSURD
    is_sound = is_sound and 0 <= across <= ACROSS_RANGE[1]
    if not (is_sound and values.shape == (2, points) and points % 2 == 0 and points <= MOST_POINTS):
        raise ValueError("a mode holds numbers that none has")
    grid: Grid = UniformGrid(length, points, domain)
    if domain.deep and not domain.periodic and not across:
        grid = TangentGrid(length, points, domain)
    elif 0 < ratio <= GREATEST_RATIO:
        grid = CrestGrid(length, points, domain, ratio)
    eigenvalue, exponent = complex(growth, frequency), complex(real, weight)
    return ModeRecord(
        eigenvalue, error, floquet, grid, exponent, np.asarray(values, complex), across
    )


def findings_from(
    arrays: Mapping[str, Array], attrs: Mapping[str, Any], domain: Domain
) -> Findings | None:
    """Raises KeyError, TypeError or ValueError for content that no spectrum has."""
    if "stability.verdict" not in attrs:
        return None
    verdict, reason = str(attrs["stability.verdict"]), attrs.get("stability.reason")
    modes = tuple(
        _mode_from(row, arrays[f"stability_mode_{index}"], domain)
        for index, row in enumerate(arrays.get("stability_modes", ()))
    )
    coarse = np.asarray(arrays.get("stability_survey", ()), float).reshape(3, -1)
    curve = np.asarray(arrays.get("stability_scan", ()), float).reshape(2, -1)
    eigenvalues = tuple(map(complex, arrays.get("stability_eigenvalues", ())))
    growth_map = np.asarray(arrays.get("stability_map", ()), float).reshape(4, -1)
    low, high = map(float, attrs.get("stability.across_range", (0, 0)))
    resolution, floquet, width = (
        None if f"stability.{key}" not in attrs else float(attrs[f"stability.{key}"])
        for key in ("resolution", "floquet", "width")
    )
    numbers = [resolution or 0, floquet or 0, *map(abs, eigenvalues)]
    is_sound = verdict in VERDICTS and all(map(math.isfinite, numbers))
    is_sound = is_sound and 0 <= low <= high <= ACROSS_RANGE[1]
    is_sound = is_sound and (width is None or 0 < width < math.inf)
    if (
        not is_sound
        or (verdict == "unstable" and not modes)
        or (verdict == "stable" and not resolution)
    ):
        raise ValueError("a spectrum holds numbers that none has")
    floquet = None if attrs["stability.scanned"] else floquet
    reason = None if reason is None else str(reason)
    pictured = coarse, curve, growth_map
    return Findings(
        verdict, reason, resolution, floquet, eigenvalues, modes, *pictured, (low, high), width
    )
