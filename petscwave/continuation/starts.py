"""Setting out along a branch: from an ordinary wave, or from a fold."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from copy import copy

import numpy as np

from ..analysis.checks.verify import CheckedState
from ..analysis.gaps import has_bound_humps
from ..base.progress import report
from ..model.state import State
from .arclength import distance
from .corrector import PROBE, Corrector
from .ends import BranchEnd
from .events.limits import KnownEnds
from .events.returns import MoreSymmetric
from .history import BranchHistory
from .least_tail import LEAST_TAILS
from .tracer import FIRST_STEP, Tracer
from .walk import walk

# Next to a fold a probe moves the wave by the root of its size, and so by more than this.
LONG_PROBE = 30 * PROBE
# Or else, if it is a probe of the crest's sharpness, the varied quantity changes by less than this
# share of what the wave does.
LEAST_SLOPE = 1e-3
# The first wave beside a fold or a fork differs from it by this share.
DEPARTURE = 2e-3
# Two ways are compared for this many steps at most.
MOST_SCOUTING_STEPS = 200


def toward_target(tracer: Tracer, start: CheckedState) -> BranchHistory:
    """The history with which to set out. From a fold it takes the way that leads to the target."""
    history = tracer.begin(at_rest(tracer.corrector, start))
    if start.smallest_tail:
        history.notes[LEAST_TAILS] = [0.0]
    with suppress(BranchEnd):
        if not history.landed:
            tracer.prepare(history)
            tracer.find_tangent(history)
    if history.landed or history.carrying or _is_clear_of_folds(tracer, history):
        return history
    start, ways = history.waves[-1], []
    for sign in (1, -1):  # the size of a wave goes on changing where its parameter turns back
        surface = start.state.surface
        larger = surface.with_unknowns(surface.unknowns * (1 + sign * DEPARTURE))
        with suppress(BranchEnd):
            ways.append(through(tracer, start, start.state.with_surface(larger), FIRST_STEP))
    return best_way(tracer, ways) if len(ways) == 2 else history


def at_rest(corrector: Corrector, wave: CheckedState) -> CheckedState:
    """The wave on its true branch: the checks let weakly bound humps be a little out of place."""
    if not has_bound_humps(wave.state):
        return wave
    rested = corrector.solve(wave.state, None)
    return rested if rested.converged else wave


def _is_clear_of_folds(tracer: Tracer, history: BranchHistory) -> bool:
    """Whether the probe was found close by, and changed the varied quantity in due proportion."""
    if len(history.waves) < 2:
        return False
    (probe, start), length = map(tracer.value, history.states()), history.positions[0]
    return length < LONG_PROBE and abs(probe - start) > LEAST_SLOPE * length * abs(start)


def through(tracer: Tracer, start: CheckedState, predicted: State, reach: float) -> BranchHistory:
    """The history that leaves `start` through the wave next to `predicted`, if within `reach`."""
    corrector = tracer.corrector
    probe = corrector.across(predicted, start.state)
    length = distance(start.state, probe.state, corrector.unknown)
    if not (probe.converged and length < reach):
        raise BranchEnd(f"no wave lies next to this one: {probe.reason or 'the nearest is far'}")
    heading = math.copysign(1, tracer.value(probe.state) - tracer.value(start.state))
    # The start is singular, so the index is first taken beside it.
    notes = {"index": {"at": length, "due": 0.0}}
    return BranchHistory([probe, start], [length, 0.0], heading, 3 * length, notes=notes)


def best_way(tracer: Tracer, ways: Sequence[BranchHistory]) -> BranchHistory:
    """Of several ways from one wave, the only one that heads for the target.

    If there is no such, each is tried: the first to reach it wins, or else the nearest to come.
    """
    heading = tracer.begin(ways[0].waves[-1]).heading
    onward = [way for way in ways if way.heading == heading or len(ways) == 1]
    if len(onward) == 1:
        return onward[0]
    scouts = {index: copy(way) for index, way in enumerate(ways)}
    for scout in scouts.values():
        scout.waves, scout.positions = list(scout.waves), list(scout.positions)
    ends = [KnownEnds(tracer), MoreSymmetric(tracer)]
    walks = {index: walk(tracer, scout, ends) for index, scout in scouts.items()}
    gaps = [abs(tracer.target - tracer.value(way.waves[0].state)) for way in ways]
    for count in range(1, MOST_SCOUTING_STEPS + 1):
        if walks:
            report(f"trying both ways for the one that leads to the target: step {count}")
        for index in list(walks):
            tracer.corrector.refiner.nonlinear.renew(scouts[index].waves[-1].state.surface.points)
            try:
                wave = next(walks[index])[-1].wave
            except (BranchEnd, StopIteration):
                del walks[index]
                continue
            if tracer.begin(wave).landed:
                return ways[index]
            gaps[index] = min(gaps[index], abs(tracer.target - tracer.value(wave.state)))
    return ways[int(np.argmin(gaps))]
