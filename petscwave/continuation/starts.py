"""Setting out along a branch: from an ordinary wave, or from a fold."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import astuple, replace
from functools import partial
from itertools import chain

import numpy as np

from ..analysis.checks.verify import CheckedState
from ..analysis.gaps import has_bound_humps
from ..base.progress import report
from ..model.state import State
from .arclength import distance, interpolate
from .corrector import PROBE, Corrector
from .ends import BranchEnd
from .events.limits import KnownEnds
from .events.returns import MoreSymmetric
from .history import BranchHistory
from .index.sectors import Sector, own_sector
from .least_tail import LEAST_TAILS
from .tracer import FIRST_STEP, Tracer
from .walk import walk

# The probe is the wave at a slightly different value of the varied quantity. At a fold the wave
# changes as the square root of that difference, so a probe farther off than this shows a fold.
LONG_PROBE = 30 * PROBE
# Near the highest wave the probe varies the crest's sharpness instead. It then shows a fold if the
# varied quantity changes by less than this share of what the wave does.
LEAST_SLOPE = 1e-3
# The first wave beside a fold or a fork differs from it by this share.
DEPARTURE = 2e-3
# To find which of two ways leads to the target, each is followed for at most this many steps.
MOST_TRIAL_STEPS = 200


def toward_target(tracer: Tracer, start: CheckedState) -> BranchHistory:
    """The history with which to set out. From a fold it takes the way that leads to the target."""
    history = tracer.begin(at_rest(tracer.corrector, start))
    if start.smallest_tail:
        history.notes[LEAST_TAILS] = [0.0]
    if history.landed or _probes_clear_of_folds(tracer, history):
        return history
    ways = _ways_from_fold(tracer, history.waves[-1])
    return best_way(tracer, ways) if ways else history


def on_side(tracer: Tracer, start: CheckedState, side: int) -> BranchHistory:
    """One of the two ways from a wave: down the range for the side −1, and up it for 1.

    At a fold the varied quantity moves in the same sense along both. The two sides must agree on
    whether the start is a fold, so each probes in both directions.
    """
    start = at_rest(tracer.corrector, start)
    histories = {way: replace(tracer.begin(start), heading=way) for way in (-1, 1)}
    inward = [h for way, h in histories.items() if not tracer.is_at_bound(start.state, way)]
    history, are_clear = histories[side], [_probes_clear_of_folds(tracer, h) for h in inward]
    if not all(are_clear) and (ways := _ways_from_fold(tracer, inward[0].waves[-1])):
        history = ways[side > 0]
    history.landed = tracer.is_at_bound(start.state, history.heading)
    return history


def at_rest(corrector: Corrector, wave: CheckedState) -> CheckedState:
    """The wave solved again if its humps are weakly bound, as the checks let their gap be off."""
    if not has_bound_humps(wave.state):
        return wave
    rested = corrector.solve(wave.state, None)
    return rested if rested.converged else wave


def _probes_clear_of_folds(tracer: Tracer, history: BranchHistory) -> bool:
    """Add the probe to `history`, and tell whether it shows that the start is not at a fold."""
    with suppress(BranchEnd):
        tracer.prepare(history)
        tracer.find_tangent(history)
    if history.carrying or len(history.waves) < 2:
        return history.carrying
    (probe, start), length = map(tracer.value, history.states()), history.positions[0]
    return length < LONG_PROBE and abs(probe - start) > LEAST_SLOPE * length * abs(start)


def _tangent(tracer: Tracer, wave: CheckedState) -> Callable[[float], State]:
    """The state on the branch's tangent, at any length from this wave. Raises BranchEnd.

    The tangent is the chord to a slightly larger or smaller wave, as the size goes on changing at
    a fold. Where the size hardly changes, a step in the varied quantity gives the chord instead.
    """
    corrector, state = tracer.corrector, wave.state
    scaled = [state.surface.unknowns * (1 + sign * PROBE) for sign in (1, -1)]
    resized = map(state.with_surface, map(state.surface.with_unknowns, scaled))
    probes = chain(
        (corrector.across(other, state) for other in resized),
        (corrector.probe(state, heading, False) for heading in (1, -1)),
    )
    found: dict[float, State] = {}
    for probe in probes:
        if probe.converged:
            found[distance(state, probe.state, corrector.unknown)] = probe.state
        if min(found, default=math.inf) < LONG_PROBE:
            break
    if not 0 < (length := min(found, default=math.inf)) < FIRST_STEP:
        raise BranchEnd("no wave lies next to this one")
    return partial(interpolate, [state, found[length]], [0.0, length])


def _ways_from_fold(tracer: Tracer, start: CheckedState) -> list[BranchHistory]:
    """Both ways along the tangent, or none."""
    try:
        along = _tangent(tracer, start)
        ways = [through(tracer, start, along(sign * DEPARTURE), FIRST_STEP) for sign in (-1, 1)]
    except BranchEnd:
        return []
    for way in ways:
        mark_singular(way, [own_sector(tracer.corrector.base.even)])
    return ways


def neighbours(tracer: Tracer, wave: CheckedState) -> Iterator[list[CheckedState]]:
    """Pairs of waves of the branch, one on each side of this wave, ever farther from it.

    Raises BranchEnd if the branch has no tangent there.
    """
    along = _tangent(tracer, wave)
    with suppress(BranchEnd):
        for length in (PROBE, DEPARTURE):
            sides = (along(-length), along(length))
            yield [through(tracer, wave, side, FIRST_STEP).waves[0] for side in sides]


def mark_singular(history: BranchHistory, sectors: Iterable[Sector]) -> None:
    """Note that the start has an eigenvalue 0 in these sectors, so its sign there means nothing."""
    history.notes["singular start"] = [
        *history.notes.get("singular start", ()),
        *map(astuple, sectors),
    ]


def through(tracer: Tracer, start: CheckedState, predicted: State, reach: float) -> BranchHistory:
    """The history that leaves `start` through the wave next to `predicted`, if within `reach`."""
    corrector = tracer.corrector
    probe = corrector.across(predicted, start.state)
    length = distance(start.state, probe.state, corrector.unknown)
    if not (probe.converged and length < reach):
        raise BranchEnd(f"no wave lies next to this one: {probe.reason or 'the nearest is far'}")
    heading = math.copysign(1, tracer.value(probe.state) - tracer.value(start.state))
    return BranchHistory([probe, start], [length, 0.0], heading, 3 * length)


def best_way(tracer: Tracer, ways: Sequence[BranchHistory]) -> BranchHistory:
    """Of several ways from one wave, the only one that heads for the target.

    Otherwise all are followed. The first to reach the target is taken, or else the one that comes
    nearest.
    """
    heading = tracer.begin(ways[0].waves[-1]).heading
    onward = [way for way in ways if way.heading == heading or len(ways) == 1]
    if len(onward) == 1:
        return onward[0]
    trials = [replace(way, waves=[*way.waves], positions=[*way.positions]) for way in ways]
    ends = [KnownEnds(tracer), MoreSymmetric(tracer)]
    walks = {index: walk(tracer, trial, ends) for index, trial in enumerate(trials)}
    gaps = [abs(tracer.target - tracer.value(way.waves[0].state)) for way in ways]
    for count in range(1, MOST_TRIAL_STEPS + 1):
        if walks:
            report(f"trying both ways for the one that leads to the target: step {count}")
        for index in list(walks):
            tracer.corrector.refiner.nonlinear.renew(trials[index].waves[-1].state.surface.points)
            try:
                wave = next(walks[index])[-1].wave
            except (BranchEnd, StopIteration):
                del walks[index]
                continue
            if tracer.begin(wave).landed:
                return ways[index]
            gaps[index] = min(gaps[index], abs(tracer.target - tracer.value(wave.state)))
    return ways[int(np.argmin(gaps))]
