"""Where on a branch a growth rate falls to zero.

It sets in like the distance or like its square root. Either way the position is a smooth function
of the rate, so it is extrapolated from where the rate is still accurate.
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

# The growth rates of a wave, fastest first, and the least rate that is accurate.
GrowthMeter = Callable[[CheckedState], tuple[list[float], float]]

# Each wave tried is this many times nearer the threshold, which is fitted to the nearest few.
APPROACH, FITTED, MOST_TRIALS = 2.5, 4, 14
# As shares of the step: the aim; how far growth too slow to see may put the threshold outside; and
# the least and the most that waves for the fit are taken from beyond the step.
POSITION_AIM, OVERHANG, RETREAT = 1e-7, 0.5, (0.1, 3.0)


@dataclass(frozen=True)
class Change:
    """The `rank`-th fastest growth rate of `meter` is there at one end of a step only."""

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
    """For a rate that is seen at 1 and not at 0."""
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
        if seen[-1][0] > seen[0][0] / 2:  # the meter has jumped, and no mode has changed
            return None
    estimate = _extrapolated(_widened(seen, measure, unstable)[-FITTED:])
    return estimate if -OVERHANG < estimate < unstable else (stable + unstable) / 2


def _widened(
    seen: list[tuple[float, float]], measure: Callable[[float], tuple[float, float]], near: float
) -> list[tuple[float, float]]:
    """A step that ends close to the threshold has too few accurate rates: add some beyond it."""
    place = 1.0
    while len(seen) < FITTED:
        place += max((place - near) / 2, RETREAT[0])
        try:
            rate, least = measure(place) if place < 1 + RETREAT[1] else (0, 0)
        except OffBranch:
            break
        if rate <= (seen[0][0] if seen else 0):
            break
        seen = [(rate, place), *seen] if rate >= least else seen
    return seen


def _extrapolated(seen: list[tuple[float, float]]) -> float:
    """The place of the rate 0; NaN unless the rates fall toward that.

    By a polynomial in the rate or in its square: whichever its farthest point changes less.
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
