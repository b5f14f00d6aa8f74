"""Where a quantity is greatest or least along a branch: folds, and minima of the tail."""

from contextlib import suppress
from functools import partial

import numpy as np

from ...analysis.checks.verify import CheckedState
from ..arclength import lagrange_weights
from ..segment import NODES, Measure, OffBranch, Step
from ..walk import Event, Point

# A quantity that turns by less than this may do so by the errors of the solves alone.
FOLD_NOISE = 1e-13
# The slope at the end of a step is measured over this last share of it.
END_SHARE = 1e-3
# That takes a solve, so it is done only if extrapolation shows a turn within this share of a step.
LOOK_AHEAD = 0.3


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
    except OffBranch:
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
    """Where one of the `quantities` turns back; by default, the parameter that the steps move."""

    def __init__(self, *quantities: str) -> None:
        self._quantities = quantities

    def within(self, step: Step) -> list[Point]:
        if step.carrying:  # the box jumps from step to step, so no smooth curve joins them
            return []
        places = [
            least_within(step, f"fold {sign:+d} {name}", partial(_signed, name, sign), FOLD_NOISE)
            for name in self._quantities or [step.corrector.unknown]
            for sign in (1, -1)
        ]
        return [Point(step.segment.wave_at(at), at, "fold") for at in places if at is not None]


class TailMinima(Event):
    """Where the tail of a generalised wave is smallest, along a branch in the box."""

    def within(self, step: Step) -> list[Point]:
        if not all(wave.tail.measurable for wave in step.waves[-NODES:]):
            return []
        noise = step.waves[-1].tail.noise / 10
        at = least_within(step, "tail minimum", lambda wave: wave.tail.amplitude_in_x, noise)
        return [] if at is None else [Point(step.segment.wave_at(at), at, "tail_minimum")]
