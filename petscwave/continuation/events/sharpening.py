"""The highest wave where more than gravity acts, which even nodes can only come near.

The crest becomes a corner where the fluid there comes to rest, so its squared speed measures what
is left of the branch.
"""

import math

from ...model.fluid import PURE_GRAVITY
from ...model.state import State
from ..ends import BranchEnd
from ..history import BranchHistory
from ..tracer import Tracer
from ..walk import Event

# `crest_head` at about 96% of the greatest height, on the branches tried, with S from −2 to 0.5.
CORNER_IN_SIGHT = 0.08
# `crest_head` beyond 98% of the greatest height, on the same branches.
CORNER_AT_HAND = 0.03
# The target is out of reach if it lies this many times farther than the extrapolated corner.
MARGIN = 2.0


def crest_head(state: State) -> float:
    """q²/B at the crest of a wave without tension: 1 on level water, and 0 at a corner."""
    pressure = state.fluid.gravity * state.surface.eta + state.other_pressure
    return 1 - 2 * float(pressure.max()) / state.bernoulli


class SharpeningCrest(Event):
    """Ends a branch whose `crest_head` is below `nearness` and vanishes before the target."""

    def __init__(self, tracer: Tracer, nearness: float) -> None:
        self._vary, self._tracer, self._nearness = tracer.corrector.vary, tracer, nearness

    def before(self, history: BranchHistory) -> None:
        states = history.states()[-2:]
        fluid = states[-1].fluid
        if len(states) < 2 or fluid.has_ripples or fluid == PURE_GRAVITY:
            return
        (before, head), values = map(crest_head, states), [s.parameter(self._vary) for s in states]
        if not head < min(before, self._nearness) or history.positions[-2] > history.positions[-1]:
            return
        # d(value)/d(head) vanishes at a fold, so it is taken to be at least half the value.
        slope = max(abs(values[1] - values[0]) / (before - head), abs(values[1]) / 2)
        target = self._tracer.target_toward(history.heading)
        if MARGIN * slope * head < abs(target - values[1]) < math.inf:
            reason = "a little farther on it reaches the highest wave, whose crest is a corner"
            raise BranchEnd(reason, proven=True, name="corner")
