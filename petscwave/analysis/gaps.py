"""The gaps between the humps of a solitary wave, and how firmly the humps hold them.

Across a gap in which the surface falls to a height h, two humps pull on each other with a force of
about h². That is also about the least eigenvalue of the Jacobian, so a residual r lets the gap be
wrong by r/h².
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..model.state import State
from ..numerics.fft import Array
from ..numerics.series import spectrum_of

# A hump reaches at least this share of the wave's height.
HUMP_SHARE = 0.2
# A gap is weak if the surface in it falls below this share of the wave's height.
WEAK_SHARE = 1e-2
# Below this h, in depths, the force is smaller than the tolerance, so a wave passes at any gap.
UNFELT_HEIGHT = 1e-6


class Gap(NamedTuple):
    """The `middle` of a gap in α. It is `bound` if its humps must keep a certain distance."""

    middle: float
    bound: bool


def weak_gaps(state: State, unfelt: float = UNFELT_HEIGHT) -> list[Gap]:
    """The gaps across which the humps barely feel each other, from left to right."""
    surface, linear = state.surface, state.linear
    if not state.domain.boxed or surface.grid.mapped or not linear.decay > 0:
        return []
    heights = np.abs(surface.eta) / surface.largest_elevation
    humps = np.flatnonzero(heights > HUMP_SHARE)
    # The envelope of η is the largest |η| within one radian of its oscillation or one decay length.
    reach = 1 + int(0.5 / (max(linear.wavenumber, linear.decay) * surface.spacing))
    gaps = []
    for index in np.flatnonzero(np.diff(humps) > 2 * reach):
        between = heights[humps[index] : humps[index + 1] + 1]
        if between.min() > WEAK_SHARE:
            continue
        envelope = sliding_window_view(between, 2 * reach + 1).max(axis=1)
        if (lowest := envelope.min()) < WEAK_SHARE:
            # Only a force that oscillates with the distance has places of rest.
            bound = bool(linear.wavenumber and lowest * surface.largest_elevation > unfelt)
            gaps.append(Gap(float(surface.alpha[humps[index] + reach + envelope.argmin()]), bound))
    return gaps


def has_bound_humps(state: State) -> bool:
    """Whether some humps have a place of rest, but are held there only weakly."""
    return any(gap.bound for gap in weak_gaps(state))


def has_unbound_humps(state: State) -> bool:
    """Whether some humps are so far apart that a solve can leave them at any gap."""
    return not all(gap.bound for gap in weak_gaps(state))


def hump_shifts(state: State, cuts: list[float], even: bool) -> tuple[Array, ...]:
    """The series of η_α on each side of the `cuts`: the shape of a shift of the humps there.

    In an `even` wave a pair moves apart as one, and a central hump stays.
    """
    surface = state.surface
    group = np.searchsorted(cuts, surface.alpha)
    first = len(cuts) // 2 + 1 if even else 0
    slope = surface.derivatives[1]
    return tuple(spectrum_of(slope * (group == index)) for index in range(first, len(cuts) + 1))
