"""A table as the start of a run: its ends, its still level, and its series without noise."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...base.errors import InputError
from ...numerics.fft import Array
from ...numerics.series import resized
from .ends import STILL_SHARE, STILL_SHARE_IF_COMPUTED, kind_of_ends, level_of_still_ends, mirrored
from .noise import (
    is_clean,
    is_evenly_spaced,
    low_pass,
    modes_of_signal,
    noise_level,
    noise_of_surface,
)
from .profile import Profile
from .sampling import Layout, OnePeriod, OpenWater, Series

# A surface that varies by less than this, in depths, is level to rounding.
FLAT = 1e-14
# A mode is dropped if it is below the tolerance divided by this.
CUT_BELOW_TOL = 100
# Unevenly spaced rows are sampled ever more finely, up to this many samples or twice the rows.
MOST_SAMPLES = 2**17


@dataclass(frozen=True, eq=False)
class Reading:
    """A table as smooth functions of its abscissa."""

    ends: str  # "open", "periodic" or "walls"
    eta: Series
    velocity: Series | None  # the derivative of the potential; None for water at rest
    change: float  # the largest difference between `eta` and a row of the table


def read_surface(profile: Profile, ends: str, smooth: bool, tol: float) -> Reading:
    """Turn the rows into series, good to `tol` of their height.

    `ends` is "auto" or that of a `Reading`. Between walls the series is even about the first and
    the last row. Without `smooth`, the rows are taken as exact.
    """
    x, eta, potential = profile.abscissa, profile.eta, profile.potential
    if not np.ptp(eta) > FLAT and (potential is None or not np.ptp(potential) > FLAT):
        raise InputError("the surface is flat, so nothing would move: check the column of eta.")
    scatter = noise_of_surface(x, eta) if smooth else None
    exact, noise = scatter is None, scatter or 0.0
    # A level surface says nothing about its ends or its period, so there the velocity does.
    shape = eta
    if potential is not None and not np.ptp(eta) > FLAT:
        shape = np.gradient(potential, x, edge_order=2)
    if profile.against == "alpha" or shape is not eta:
        ends = kind_of_ends(x, shape, noise, ends, STILL_SHARE_IF_COMPUTED)
    else:
        eta = eta - level_of_still_ends(x, eta, noise, ends)
        ends = kind_of_ends(x, eta, noise, ends, STILL_SHARE)
    clean = is_clean(noise, eta)
    layout: Layout
    if ends == "walls":
        potential = None if potential is None else mirrored(x, potential)[1]
        x, eta = mirrored(x, eta)
        layout = OnePeriod(x)
    else:
        layout = OpenWater(x) if ends == "open" else OnePeriod.closing(x, shape, clean)

    steps = _steps_needed(layout, x, eta, noise, tol) if clean else layout.steps
    series = layout.series(eta, steps, clean)
    if profile.datum and ends != "open":  # its ends gave no true still level, so take the mean
        eta, series.spectrum[0] = eta - series.spectrum[0].real, 0
    series = layout.finished(_filtered(series, series.spectrum, exact, tol))
    if not series.spectrum[1:].any() and np.ptp(eta) > FLAT:
        raise InputError(
            "the surface is all noise, or too coarsely sampled: give more points, or "
            "smoothing = none if it is exact."
        )
    reading = Reading(ends, series, None, float(np.abs(series.at(x) - eta).max()))
    if potential is None:
        return reading
    slope = layout.slope(potential, steps, exact or is_clean(noise_level(x, potential), potential))
    own_spectrum = slope.spectrum / np.maximum(slope.k, slope.k[1])  # where its noise is white
    return replace(reading, velocity=layout.finished(_filtered(slope, own_spectrum, exact, tol)))


def _steps_needed(layout: Layout, x: Array, eta: Array, noise: float, tol: float) -> int:
    """Where rows crowd together, as at a sharp crest, even samples must be more than the rows."""
    steps, misfit = layout.steps, np.inf
    while not is_evenly_spaced(x) and steps <= max(MOST_SAMPLES // 2, layout.steps):
        before, misfit = misfit, np.abs(layout.series(eta, steps, True).at(x) - eta).max()
        if misfit <= max(10 * noise, tol * np.ptp(eta)) or before <= misfit < 1e-6 * np.ptp(eta):
            break
        steps *= 2
    return steps


def _filtered(series: Series, judged: Array, exact: bool, tol: float) -> Series:
    """Without the modes in which `judged` is negligible or, unless it is exact, noise."""
    negligible = tol / CUT_BELOW_TOL * np.abs(judged[1:]).max()
    if exact:
        modes = 1 + np.flatnonzero(np.append(True, np.abs(judged[1:]) > negligible))[-1]
        return series.with_spectrum(resized(series.spectrum, 2 * int(modes)))
    modes = modes_of_signal(judged, negligible)
    spectrum = low_pass(series.spectrum, modes) if modes else resized(series.spectrum[:2], 4)
    return series.with_spectrum(spectrum)
