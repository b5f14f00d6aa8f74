"""Where a quantity is greatest or least along a branch: folds, and minima of the tail."""

from contextlib import suppress
from functools import partial
from itertools import product

import numpy as np

from ...analysis.checks.verify import CheckedState
from ..arclength import lagrange_weights
from ..guard import LOST_DIRECTION
from ..index.diagnosis import changes_at_fold
from ..kinks import CrestPair
from ..segment import NODES, Measure, OffBranch, Step
from ..walk import Event, Point, StepRefused

# A quantity that turns by less than this may do so by the errors of the solves alone.
FOLD_NOISE = 1e-13
# The slope at the end of a step is measured over this last share of it.
END_SHARE = 1e-3
# That takes a solve, so it is done only if extrapolation shows a turn within this share of a step.
LOOK_AHEAD = 0.3
# A fold is checked by waves at least this share of two steps away from it.
CLEAR_OF_FOLD = 0.1


def least_within(step: Step, name: str, measure: Measure, noise: float) -> float | None:
    """The position of a minimum of `measure` that this step reveals, if there is one.

    The last one is remembered under `name`, as the next step may bracket it again.
    """
    places, values = step.positions[-3:], [measure(wave) for wave in step.waves[-3:]]
    if len(places) < 3:
        return None
    if values[-1] < values[-2] + noise and _turns_up_soon(step, measure):
        near_end = places[-1] - END_SHARE * (places[-1] - places[-2])
        with suppress(OffBranch):
            values = [values[-2], measure(step.segment.wave_at(near_end)), values[-1]]
            places = [places[-2], near_end, places[-1]]
    first, middle, last = values
    is_known = places[0] <= step.notes.get(name, -np.inf)
    if is_known or not (middle < min(first, last) and middle < max(first, last) - noise):
        return None
    try:
        step.notes[name] = step.segment.minimum(measure, places)
    except OffBranch:  # as at a kink, where the middle wave is the best that there is
        step.notes[name] = places[1]
    return step.notes[name]


def _turns_up_soon(step: Step, measure: Measure) -> bool:
    """Whether the polynomial through the last waves rises just beyond the step."""
    end, length = step.positions[-1], step.positions[-1] - step.positions[-2]
    near, far = (
        lagrange_weights(step.positions[-NODES:], end + share * length)
        for share in (LOOK_AHEAD, LOOK_AHEAD + END_SHARE)
    )
    values = np.array([measure(wave) for wave in step.waves[-NODES:]])
    return bool((far - near) @ (values - values[-1]) > 0)


def _signed(name: str, sign: int, wave: CheckedState) -> float:
    return sign * wave.state.parameter(name)


class Folds(Event):
    """Where one of the `quantities` turns back; by default, the parameter that the steps move.

    If they are `checked`, the steady equations must be singular at a turn of that parameter or of
    the varied quantity. Otherwise the steps have turned round, and the last one is refused.
    """

    def __init__(self, *quantities: str, checked: bool = False) -> None:
        self._quantities, self._checked = quantities, checked

    def within(self, step: Step) -> list[Point]:
        if step.carrying:  # Λ is chosen anew at each step, so no smooth curve joins the waves
            return []
        corrector, folds, kink = step.corrector, [], step.notes.get("kink", {})
        if kink.get("turns") and kink["at"] == step.start:
            step.notes["fold at a kink"] = step.start
            folds.append(Point(step.ends[0], step.start, "fold"))
        for name, sign in product(self._quantities or [corrector.unknown], (1, -1)):
            measure = partial(_signed, name, sign)
            place = least_within(step, f"fold {sign:+d} {name}", measure, FOLD_NOISE)
            if place is not None:
                if self._checked and name != "speed_eulerian" and not _is_singular(step, place):
                    raise StepRefused(LOST_DIRECTION)
                folds.append(Point(_sharpened(step, place, measure), place, "fold"))
        return folds


def _sharpened(step: Step, place: float, measure: Measure) -> CheckedState:
    """The wave at a minimum. If that is a kink, which Brent's method only nears, solve for it."""
    wave = step.segment.wave_at(place)
    if pair := CrestPair.between(step.corrector, step.waves[-3].state, step.waves[-1].state):
        kink = pair.with_excess(step.corrector, wave.state, 0.0)
        if kink.converged and measure(kink) < measure(wave):
            return kink
    return wave


def _is_singular(step: Step, place: float) -> bool:
    """Whether the index differs on the two sides of a fold, at waves that are clear of it."""
    reach = CLEAR_OF_FOLD * (step.positions[-1] - step.positions[-3])
    earlier = [at for at in step.positions if at < place - reach] or step.positions[:1]
    sides = [step.segment.wave_at(earlier[-1]), step.waves[-1]]
    with suppress(OffBranch):
        if step.positions[-1] < place + reach:
            sides[1] = step.segment.wave_at(place + reach)
    return changes_at_fold(step.corrector, sides[0], step.segment.wave_at(place), sides[1])


class TailMinima(Event):
    """Where the tail of a generalised wave is smallest, along a branch in the box."""

    def within(self, step: Step) -> list[Point]:
        if not all(wave.tail.measurable for wave in step.waves[-NODES:]):
            return []
        noise = step.waves[-1].tail.noise / 10
        at = least_within(step, "tail minimum", lambda wave: wave.tail.amplitude_in_x, noise)
        return [] if at is None else [Point(step.segment.wave_at(at), at, "tail_minimum")]
