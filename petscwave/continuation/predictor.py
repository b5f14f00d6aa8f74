"""Predicting the next wave of a branch, by a polynomial through the last few."""

import math
from collections.abc import Callable
from typing import NamedTuple

from ..model.state import State
from .arclength import interpolate
from .history import BranchHistory

# A branch is straight while its slope changes by less than this share a step.
STRAIGHT = 0.05
# A step that misses the target by this share only does so by rounding.
STEP_ROUNDING = 1e-9
# A step is stretched to land on the target if that is within REACH times its change. Once it has
# been stretched, the prediction may fall short by more, and it is stretched again.
REACH, REACH_WHEN_AIMING = 1.02, 1.5
# The corrector moves too, so a prediction keeps under this share of the user's step, and aims for
# the second share when it must be shortened.
UNDER_LIMIT, AIMED_SHARE = 0.97, 0.95
MOST_ADJUSTMENTS = 5


class Prediction(NamedTuple):
    """A `state`; whether it is `landing` on the target; and whether the branch is `straight`."""

    state: State
    landing: bool
    straight: bool


def steady_slope(history: BranchHistory, values: list[float]) -> float:
    """d(value)/d(position) if it is so steady that a fold is many steps away; else 0."""
    places = history.positions
    if len(values) < 3:
        return 0.0
    slopes = [
        (values[i + 1] - values[i]) / (places[i + 1] - places[i]) for i in range(len(values) - 1)
    ]
    one_way = all(slope * slopes[-1] > 0 for slope in slopes)
    return slopes[-1] if one_way and abs(slopes[-2] / slopes[-1] - 1) < STRAIGHT else 0.0


def predict(
    history: BranchHistory,
    vary: str,
    target_toward: Callable[[float], float],
    limit: float,
    may_be_straight: bool,
) -> Prediction:
    """The next state. It is a function of `vary` on a straight branch, and else of arclength.

    `history.step` is adjusted to meet the target, or to change `vary` by at most `limit`.
    """
    values = [state.parameter(vary) for state in history.states()]
    if may_be_straight and (slope := steady_slope(history, values)):
        change = math.copysign(min(abs(slope) * history.step, limit), slope)
        landing = 0 < (target_toward(change) - values[-1]) / change <= 1 + STEP_ROUNDING
        value = target_toward(change) if landing else values[-1] + change
        history.step = (value - values[-1]) / slope
        return Prediction(interpolate(history.states(), values, value), landing, True)

    landing = False
    for _ in range(MOST_ADJUSTMENTS):
        predicted = history.ahead(history.step)
        change = predicted.parameter(vary) - values[-1] or 1e-300
        share = (target_toward(change) - values[-1]) / change
        reach = REACH_WHEN_AIMING if landing else REACH
        landing = 0 < share < reach and abs(share * change) <= limit
        if not landing and abs(change) <= UNDER_LIMIT * limit:
            break
        history.step *= share if landing else AIMED_SHARE * limit / abs(change)
    return Prediction(predicted, landing, False)
