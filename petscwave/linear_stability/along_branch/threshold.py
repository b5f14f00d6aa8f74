"""Where on a branch a growth rate falls to zero.

Past a threshold the rate rises like the distance from it, or like its square root. Either way the
position is a smooth function of the rate. So it is extrapolated to the rate 0 from waves where the
rate is still large enough to be accurate.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...analysis.checks.verify import CheckedState
from ...base.progress import report
from ...continuation.arclength import lagrange_weights
from ...continuation.segment import OffBranch
from ...numerics.fft import Array

# Gives the growth rates of a wave, fastest first, and the least rate that is accurate.
GrowthMeter = Callable[[CheckedState], tuple[list[float], float]]

# Each wave that is tried is this many times nearer the threshold than the last.
APPROACH = 2.5
# The polynomial goes through this many of them, the nearest.
FITTED = 4
# At most so many waves are tried.
MOST_TRIALS = 14
# The search ends when the estimate moves by less than this share of the branch's step.
POSITION_AIM = 1e-7
# Growth may be too slow to see at the stable end, so the threshold may lie this many steps past it.
OVERHANG = 0.5
# More waves for the fit are taken beyond the unstable end, at least this share of a step apart.
LEAST_RETREAT = 0.1
# They lie at most this many steps beyond it.
MOST_RETREAT = 3.0


@dataclass(frozen=True)
class Change:
    """The `rank`-th fastest mode of `meter`, counted from 0, grows at one end of a step only."""

    meter: GrowthMeter
    rank: int
    grows_after: bool


def locate(
    change: Change, wave_at: Callable[[float], CheckedState], start: float, end: float
) -> float | None:
    """The position of the threshold, or None if no growth rate falls to zero there."""
    origin, step = (start, end - start) if change.grows_after else (end, start - end)

    def measure(share: float) -> tuple[float, float]:
        report("stability: locating a change")
        rates, least = change.meter(wave_at(origin + share * step))
        return (rates[change.rank] if len(rates) > change.rank else 0.0), least

    share = _threshold(measure)
    return None if share is None else origin + share * step


def _threshold(measure: Callable[[float], tuple[float, float]]) -> float | None:
    """The place where a growth rate vanishes that is seen at the place 1 and not at 0.

    `measure` gives the rate at a place, and the least rate that is accurate there.
    """
    seen: list[tuple[float, float]] = []  # accurate rates with their places, falling
    stable, unstable, trial, estimate = 0.0, 1.0, 1.0, math.nan
    for _ in range(MOST_TRIALS):
        rate, least = measure(trial)
        if not rate:
            if trial == 1:
                return None
            stable, trial = trial, (trial + unstable) / 2
            continue
        unstable, before = trial, estimate
        if rate < least:
            break
        seen.append((rate, trial))
        estimate = _extrapolated(seen[-FITTED:])
        if len(seen) >= FITTED and abs(estimate - before) < POSITION_AIM:
            break
        trial = estimate + (unstable - estimate) / APPROACH
        trial = trial if stable < trial < unstable else (stable + unstable) / 2
    else:
        if seen[-1][0] > seen[0][0] / 2:  # the rate jumps, and does not fall to 0
            return None
    estimate = _extrapolated(_widened(seen, measure, unstable)[-FITTED:])
    return estimate if -OVERHANG < estimate < unstable else (stable + unstable) / 2


def _widened(
    seen: list[tuple[float, float]], measure: Callable[[float], tuple[float, float]], near: float
) -> list[tuple[float, float]]:
    """Add accurate rates from beyond the unstable end, if the step has too few for the fit."""
    place = 1.0
    while len(seen) < FITTED:
        place += max((place - near) / 2, LEAST_RETREAT)
        try:
            rate, least = measure(place) if place < 1 + MOST_RETREAT else (0, 0)
        except OffBranch:
            break
        if rate <= (seen[0][0] if seen else 0):
            break
        seen = [(rate, place), *seen] if rate >= least else seen
    return seen


def _extrapolated(seen: list[tuple[float, float]]) -> float:
    """The place where the rate is 0, from pairs of rate and place; NaN unless the rates fall.

    The place is fitted as a polynomial in the rate, and as one in its square. The fit that changes
    less when its farthest point is left out is taken.
    """
    if len(seen) < 2:
        return math.nan
    rates, places = np.array(seen).T
    if np.any(np.diff(rates) >= 0):
        return math.nan
    fits = [(_at_zero(x, places), _at_zero(x[1:], places[1:])) for x in (rates, rates**2)]
    return min(fits, key=lambda fit: abs(fit[0] - fit[1]))[0]


def _at_zero(nodes: Array, values: Array) -> float:
    return float(values @ lagrange_weights(nodes.tolist(), 0.0))
