"""Steps along the valley of least tails, for the loop in `continuation/walk.py`."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from ...analysis.shape import crosses_itself
from ...continuation.arclength import lagrange_weights
from ...continuation.ends import TOUCHES, BranchEnd
from ...continuation.least_tail import Descent
from ...continuation.walk import Point, StepRefused
from ...model.state import State
from ...model.theory.limiting import HIGHEST_SOLITARY
from ...numerics.roots import secants
from .phase import in_phase, steepness_of
from .valley import TailValley, coordinate, on_sketch_grid, with_harmonics

# The rough rates at which these change along the valley, per unit of amplitude.
SLOPES = {"amplitude": 1.0, "froude": 0.4}
# In amplitude: the longest step, and how closely a contact of the ripples is located.
LONGEST_STEP, CONTACT_STEP = 0.06, 4e-3
# The first step: in Fr among long ripples, and among short ones as a share of the way from the
# amplitude to the limiting one.
FIRST_SPEED_STEP, FIRST_SHARE = 3e-3, 0.02
# The factor on the next step after a solve that took 0, 1, 2, … Newton iterations.
GROWTH = (2.5, 2.5, 2.5, 2.0, 1.4, 1.1, 0.8, 0.7)
# A solve that needs more iterations than this has left the valley.
MOST_ITERATIONS = 12
# The predictor is the polynomial through this many waves.
HISTORY = 3
# A step may grow by this factor to land on the target, which saves a very short last step.
LANDING_REACH = 1.1
# The valley is lost if a step must be this many times shorter than the first.
MOST_SHORTENING = 10
# Above this steepness, the floor keeps the ripple at the crest nearly in proportion to the tail.
# The walk holds that proportion, and seeks the floor once the tail has grown by the second factor.
STEEP_TAIL, REGROWTH = 0.5, 1.4
TOO_STEEP = "the ripples of its tail grow too steep and too many to be followed farther"


@dataclass
class ValleyHistory:
    """The rough waves so far, the next step, and the steepness where the floor was last sought."""

    states: list[State]
    step: float
    landed: bool = False
    steps_taken: int = 0
    descended_at: float = 0.0


class ValleyStep(NamedTuple):
    state: State
    iterations: int
    landing: bool


class ValleyStepper:
    """From `start`, on the floor of the valley, to ever larger waves until `vary` is `target`."""

    def __init__(self, valley: TailValley, start: State, target: float) -> None:
        self._valley, self._target = valley, target
        self._slope = SLOPES[valley.along]
        self._first_step = FIRST_SPEED_STEP
        if not valley.is_long:
            self._first_step = FIRST_SHARE * (HIGHEST_SOLITARY - start.parameter("amplitude"))
        self.history = ValleyHistory([start], self._first_step)

    def prepare(self, history: ValleyHistory) -> None:
        history.states[-1] = on_sketch_grid(history.states[-1])

    def attempt(self, history: ValleyHistory) -> ValleyStep:
        valley, recent = self._valley, history.states[-HISTORY:]
        if valley.nonlinear.exhausted:
            raise BranchEnd(TOO_STEEP)
        places = [state.parameter(valley.along) for state in recent]
        landing_step = self._step_to_target(recent, places, history.step)
        history.step = step = landing_step or history.step
        guess = self._ahead(recent, places, step)
        aim = (valley.vary, self._target) if landing_step else (valley.along, places[-1] + step)
        held, last = valley.holding(guess, *aim), recent[-1]
        if self._is_steep(last):
            growth = steepness_of(guess) / steepness_of(last)
            held[valley.across] = growth * coordinate(last, valley.across)
        before = valley.nonlinear.iterations
        state = valley.roughly(guess, held)
        iterations = valley.nonlinear.iterations - before
        if state is None or (iterations > MOST_ITERATIONS and not landing_step):
            raise StepRefused("no wave of least tail was found next to this one")
        if crosses_itself(state.surface):
            raise StepRefused(f"in its tail {TOUCHES}", proven=True)
        return ValleyStep(state, iterations, bool(landing_step))

    def shorten(self, history: ValleyHistory, refusal: StepRefused, refusals: int) -> None:
        shortest = self._first_step / MOST_SHORTENING
        if abs(history.step) < (CONTACT_STEP * self._slope if refusal.proven else shortest):
            raise BranchEnd(refusal, refusal.proven) from None
        history.step /= 2

    def accept(self, history: ValleyHistory, step: ValleyStep, found: list[Point]) -> list[State]:
        valley, state = self._valley, step.state
        growth = GROWTH[min(step.iterations, len(GROWTH) - 1)]
        if step.landing:
            state = state if valley.is_long else self._on_floor(state, valley.vary).wave
        elif not self._is_steep(state) or steepness_of(state) > REGROWTH * history.descended_at:
            state, move, _ = self._on_floor(state, valley.along)
            history.descended_at = steepness_of(state)
            # The miss grows as the square of the step, and should be half the longest move.
            growth = min(growth, math.sqrt(valley.longest_move / (2 * move + 1e-9)))
        history.states.append(state)
        history.step = min(history.step * growth, LONGEST_STEP * self._slope)
        history.landed, history.steps_taken = step.landing, history.steps_taken + 1
        return [state]

    def _is_steep(self, state: State) -> bool:
        return not self._valley.is_long and steepness_of(state) > STEEP_TAIL

    def _on_floor(self, state: State, held: str) -> Descent[State]:
        descent = self._valley.descend(state, held)
        return descent._replace(wave=state) if crosses_itself(descent.wave.surface) else descent

    def _ahead(self, recent: list[State], places: list[float], step: float) -> State:
        """The predicted wave. From a single one, it is a faster wave with as many ripples."""
        if len(recent) > 1:
            ahead = in_phase(recent, places, places[-1] + step)
            return with_harmonics(ahead, ahead.surface.points)
        (last,) = recent
        faster = last.with_parameters(froude=last.froude + step * SLOPES["froude"] / self._slope)
        shrinking = last.linear.tail_wavenumber / faster.linear.tail_wavenumber
        return faster.with_parameters(half_length=shrinking * last.surface.half_length)

    def _step_to_target(
        self, recent: list[State], places: list[float], step: float
    ) -> float | None:
        """The step that is predicted to meet the target, if one of about this length does."""
        vary = self._valley.vary
        values = [state.parameter(vary) for state in recent]

        def beyond(step: float) -> float:
            if len(recent) == 1:
                return values[0] + step * SLOPES[vary] / self._slope - self._target
            return float(lagrange_weights(places, places[-1] + step) @ values) - self._target

        if max(beyond(LANDING_REACH * step), beyond(0)) < 0:
            return None
        *_, (step, _) = secants(beyond, (0, beyond(0)), step, most=4)
        return step
