"""Where, between two points of a branch, a mode begins or ceases to grow."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from ..analysis.checks import CheckedState
from ..base.progress import report
from ..model.linearised import Linearised
from ..results.findings import Findings
from .assessor import Assessor
from .setting import Setting, is_train
from .survey import survey

# The growth rates of a wave, fastest first, and the least rate that is accurate.
Gauge = Callable[[CheckedState], tuple[list[float], float]]

# Next to a multiple zero a growth rate is accurate only at this many times its split.
CLEARANCE = 20
# Each wave tried is this many times nearer the threshold, which is fitted to the last few.
APPROACH, FITTED, MOST_TRIALS = 2.5, 4, 14
# As shares of the step: the aim, and how far an unseen slow growth may put the threshold outside.
POSITION_AIM, OVERHANG = 1e-7, 0.05
# Modulational instability is read off at a μ this small beside the wave's slope, and so its band.
LONG_MODULATION = 0.02
# In radians. On steeper waves other slow modes mix with it, and it has no threshold of its own.
MOST_MODULATED_SLOPE = 0.42


@dataclass(frozen=True)
class Change:
    """The `rank`-th fastest growth rate of `gauge` is there at one end of a step only."""

    gauge: Gauge
    rank: int
    grows_after: bool


def changes_between(
    assessor: Assessor, waves: tuple[CheckedState, CheckedState], found: tuple[Findings, Findings]
) -> Iterator[Change]:
    """At one μ every mode counts. Over all μ the small bands, which come and go, do not."""
    before, after = found
    kinds = {is_train(wave.state) for wave in waves}
    if "undecided" in (before.verdict, after.verdict) or after.resolution is None or len(kinds) > 1:
        return
    counts: list[tuple[Gauge, list[int]]] = []
    if after.floquet is not None:
        counts.append((_at(after.floquet), [len(before.modes), len(after.modes)]))
    else:
        gauges = [_at(0.0, standing=True), _at(0.5, standing=True)]
        for gauge in gauges + [_modulational] * (max(map(_slope, waves)) < MOST_MODULATED_SLOPE):
            counts.append((gauge, [len(gauge(wave)[0]) for wave in waves]))
        if before.verdict != after.verdict and all(first == last for _, (first, last) in counts):
            counts.append((_scanned(assessor), [min(len(one.modes), 1) for one in found]))
    for gauge, (first, last) in counts:
        for rank in range(min(first, last), max(first, last)):
            yield Change(gauge, rank, last > first)


def _at(floquet: float, standing: bool = False) -> Gauge:
    def gauge(wave: CheckedState) -> tuple[list[float], float]:
        setting = Setting.of(wave)
        exponent = floquet if setting.is_train else None
        found = setting.surveyed(exponent)[1]
        values = found.values[found.growing(setting.noise)]
        if standing:
            values = values[np.abs(values.imag) < values.real / 100]
        elif exponent is None or 2 * exponent % 1 == 0:
            values = values[values.imag >= -values.real / 100]
        return list(values.real), CLEARANCE * found.zero_radius

    return gauge


def _slope(wave: CheckedState) -> float:
    stretch, rise = wave.state.surface.derivatives[:2]
    return float(np.abs(np.arctan2(rise, 1 + stretch)).max())


def _modulational(wave: CheckedState) -> tuple[list[float], float]:
    setting = Setting.of(wave)
    plan = setting.scan_plan()
    floquet, least = LONG_MODULATION * _slope(wave), setting.noise * _slope(wave)
    found = survey(Linearised(plan.background, floquet), plan.modes)
    slowest = found.values[np.argsort(np.abs(found.values))[:4]]
    return [slowest.real.max()] * int(slowest.real.max() > least), CLEARANCE * least


def _scanned(assessor: Assessor) -> Gauge:
    def gauge(wave: CheckedState) -> tuple[list[float], float]:
        found = assessor.findings(wave)
        return [mode.eigenvalue.real for mode in found.modes], CLEARANCE * (found.resolution or 0)

    return gauge


def locate(
    change: Change, wave_at: Callable[[float], CheckedState], start: float, end: float
) -> float | None:
    """The position of the threshold, or None if no growth rate falls to zero there.

    Growth sets in like the distance or like its square root. Either way the position is a smooth
    function of the growth rate, which is followed to 0 from where that rate is still accurate.
    """
    unstable, stable = (end, start) if change.grows_after else (start, end)
    width = abs(end - start)
    seen: list[tuple[float, float]] = []
    trial, estimate = unstable, math.nan
    for _ in range(MOST_TRIALS):
        report("stability: locating a change")
        rates, least = change.gauge(wave_at(trial))
        if len(rates) <= change.rank:
            if not seen:
                return None
            stable, trial = trial, (trial + unstable) / 2
            continue
        rate, unstable, before = rates[change.rank], trial, estimate
        if rate > least / APPROACH or len(seen) < 2:
            seen.append((rate, trial))
        estimate = _extrapolated(seen[-FITTED:])
        has_settled = abs(estimate - before) < POSITION_AIM * width or rate < least
        if len(seen) > 2 and has_settled:
            break
        trial = estimate + (unstable - estimate) / APPROACH
        if not (trial - stable) * (trial - unstable) < 0:
            trial = (stable + unstable) / 2
    if seen[-1][0] > max(seen[0][0] / 2, least):  # the gauge has jumped, and no mode has changed
        return None
    middle = (stable + unstable) / 2
    is_near = abs(estimate - middle) < abs(stable - middle) + OVERHANG * width
    return estimate if is_near else middle


def _extrapolated(seen: list[tuple[float, float]]) -> float:
    """The position at a growth rate of 0, by Lagrange's formula; NaN unless the rates fall."""
    rates, positions = np.array(seen).T
    if len(seen) < 2 or np.any(np.diff(rates) >= 0):
        return math.nan
    weights = [
        np.prod([other / (other - rate) for other in rates if other != rate]) for rate in rates
    ]
    return float(positions @ weights)
