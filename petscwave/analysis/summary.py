"""The numbers that describe a wave, as plain JSON values."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ..model.dispersion import linear_theory
from ..model.units import DIMENSION_OF, Units, unit_of
from .checks import CheckedState
from .integrals import integrals
from .shape import asymmetry_about, highest_point, hump_positions, symmetry_axis
from .tail import far_field


def plain(value: Any) -> Any:
    """Python's own types in place of NumPy's, and None in place of NaN and infinity."""
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def describe(wave: CheckedState) -> dict[str, Any]:
    state, surface = wave.state, wave.state.surface
    with np.errstate(all="ignore"):
        humps = hump_positions(surface, wave.tail.level)[: None if wave.status != "flat" else 0]
        return plain(
            {
                "status": wave.status,
                "reason": wave.reason,
                "kind": linear_theory(state.froude, state.bond).kind,
                "froude": state.froude,
                "bond": state.bond,
                "half_length": surface.half_length,
                "points": surface.points,
                "eta_centre": surface.eta[surface.points // 2 - 1],
                "eta_min": highest_point(surface, -1)[1],
                "eta_max": highest_point(surface)[1],
                "humps": len(humps),
                "hump_positions": humps,
                "hump_x": np.interp(humps, surface.alpha, surface.x),
                "asymmetry": asymmetry_about(surface, symmetry_axis(surface)),
                "residual": wave.residual,
                "bernoulli_error": wave.bernoulli_error,
                "spectral_decay": wave.spectral_decay,
                "c_squared": wave.c_squared,
                "far_field": far_field(state, wave.tail, wave.c_squared),
                "integrals": integrals(state, max(wave.c_squared, 0) ** 0.5),
            }
        )


def in_si(summary: dict[str, Any], units: Units) -> dict[str, Any]:
    """The dimensional quantities of a summary, and under "units" the unit of each."""
    far = summary["far_field"]
    values = {
        **dict.fromkeys(("depth", "gravity", "density"), 1.0),
        "surface_tension": summary["bond"],
        "speed": summary["froude"],
        "height": summary["eta_centre"],
        **{name: value for name, value in summary.items() if name in DIMENSION_OF},
        **{name: far[name] for name in ("tail_amplitude", "tail_wavenumber")},
        **summary["integrals"],
    }
    scaled = {name: value and value * units.scale(name) for name, value in values.items()}
    return {**scaled, "units": {name: unit_of(name) for name in values}}


def flattened(summary: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in summary.items():
        if isinstance(value, Mapping):
            yield from flattened(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value
