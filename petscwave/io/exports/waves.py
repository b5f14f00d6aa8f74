"""The surface of a wave, and the summaries of several, as tables."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...base.errors import InputError
from ...display.table import table_of
from ...numerics.fft import Array
from ...results.evolution import Evolution
from ...results.wave import Wave, checks_of, flow_of, record_of
from ..files import PathLike, suffix_of
from .columns import TABLE_SUFFIXES, with_si, write_columns
from .spectra import spectrum_variables

# In deep water, evenly spaced points reach out to where the wave is this share of its height.
FAINTEST = 1e-4


def surface_columns(wave: Wave, uniform: int | None) -> dict[str, Array]:
    """The surface and its flow in the lab frame: on the nodes, or at `uniform` even steps in x."""
    columns = flow_of(wave).on_nodes()
    if uniform is None:
        return columns
    if np.any(np.diff(wave.x) <= 0):
        raise InputError(f"{wave.name} overhangs, so eta is no function of x: leave out --uniform.")
    period = checks_of(wave).state.surface.length_in_x
    if period == np.inf:  # a pulse in deep water has no box
        period = 2 * np.abs(wave.x[np.abs(wave.eta) > FAINTEST * np.abs(wave.eta).max()]).max()
    x = (np.arange(uniform) - (uniform - 1) // 2) * (period / uniform)
    surface = flow_of(wave).surface(x, 0.0, "lab")
    values = {"alpha": flow_of(wave).alpha_at(x), "x": x, **surface, **wave.flow(x, surface["eta"])}
    return {name: values[name] for name in columns}


def write_surface(path: PathLike, wave: Wave, uniform: int | None, force: bool) -> None:
    """A .npz or .mat also gets zs, ws, fs and SWP, the outputs of the paper's MATLAB script."""
    columns = surface_columns(wave, uniform)
    table: dict[str, Any] = with_si(columns, record_of(wave).units)
    if suffix_of(path, TABLE_SUFFIXES) != ".csv":
        summary = wave.summary()
        table |= {
            "zs": columns["x"] + 1j * columns["eta"],
            "ws": columns["u"] - 1j * columns["v"],
            "fs": columns["potential"] + 1j * columns["stream_function"],
            "SWP": np.array(
                [summary["eta_max"] - summary["eta_min"], *summary["integrals"].values()]
            ),
            **{key: summary[key] for key in ("name", "froude", "bond")},
            "half_length": wave.half_length,
            **spectrum_variables(wave),
        }
    write_columns(path, table, force)


def write_summaries(path: PathLike, waves: Sequence[Wave | Evolution], force: bool) -> None:
    """One row for each wave or run."""
    write_columns(path, table_of(wave.summary() for wave in waves), force)
