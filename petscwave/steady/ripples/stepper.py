"""Steps along the valley of least tails, for the loop in `continuation/walk.py`."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from ...analysis.shape import crosses_itself
from ...continuation.arclength import lagrange_weights
from ...continuation.ends import TOUCHES, BranchEnd
from ...continuation.walk import Point, StepRefused
from ...model.state import State
from ...model.theory.limiting import HIGHEST_SOLITARY
from ...numerics.roots import secants
from .phase import in_phase, steepness_of
from .valley import (
    LONGEST_MOVE,
    TailValley,
    crest_ripple,
    held_at_floor,
    on_sketch_grid,
    with_harmonics,
)

# The rough rates at which these change along the valley, per unit of amplitude.
SLOPES = {"amplitude": 1.0, "froude": 0.4}
# In amplitude: the longest step, and how closely a contact of the ripples is located.
LONGEST_STEP, CONTACT_STEP = 0.06, 4e-3
# The first step, as a share of the way from the amplitude to that of the limiting wave.
FIRST_SHARE = 0.02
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


@dataclass(frozen=True)
class ValleyStepper:
    """Steps in the amplitude, to ever higher waves, until `vary` reaches `target`."""

    valley: TailValley
    vary: str
    target: float

    def begin(self, start: State) -> ValleyHistory:
        """The history of a walk from this wave on the floor of the valley."""
        return ValleyHistory([start], _first_step(start))

    def prepare(self, history: ValleyHistory) -> None:
        history.states[-1] = on_sketch_grid(history.states[-1])

    def attempt(self, history: ValleyHistory) -> ValleyStep:
        nonlinear, recent = self.valley.nonlinear, history.states[-HISTORY:]
        if nonlinear.exhausted:
            raise BranchEnd(TOO_STEEP)
        places = [state.parameter("amplitude") for state in recent]
        landing_step = self._step_to_target(recent, places, history.step)
        history.step = step = landing_step or history.step
        guess, last, ripple = _predicted(recent, places, step), recent[-1], None
        if steepness_of(last) > STEEP_TAIL:
            ripple = crest_ripple(last) * steepness_of(guess) / steepness_of(last)
        held = (self.vary, self.target) if landing_step else ("amplitude", places[-1] + step)
        before = nonlinear.iterations
        state = self.valley.roughly(guess, *held, ripple)
        iterations = nonlinear.iterations - before
        if state is None or (iterations > MOST_ITERATIONS and not landing_step):
            raise StepRefused("no wave of least tail was found next to this one")
        if crosses_itself(state.surface):
            raise StepRefused(f"in its tail {TOUCHES}", proven=True)
        return ValleyStep(state, iterations, bool(landing_step))

    def shorten(self, history: ValleyHistory, refusal: StepRefused, refusals: int) -> None:
        shortest = _first_step(history.states[0]) / MOST_SHORTENING
        if abs(history.step) < (CONTACT_STEP if refusal.proven else shortest):
            raise BranchEnd(refusal, refusal.proven) from None
        history.step /= 2

    def accept(self, history: ValleyHistory, step: ValleyStep, found: list[Point]) -> list[State]:
        state, growth = step.state, GROWTH[min(step.iterations, len(GROWTH) - 1)]
        is_on_course = STEEP_TAIL < steepness_of(state) < REGROWTH * history.descended_at
        held = held_at_floor(history.states[0])
        # The last descent must not move the wave off the target.
        if (held == self.vary) if step.landing else not is_on_course:
            floor, move, *_ = self.valley.descend(state, held)
            state = state if crosses_itself(floor.surface) else floor
            history.descended_at = steepness_of(state)
            # The miss grows as the square of the step, and should be half the longest move.
            growth = min(growth, math.sqrt(LONGEST_MOVE / (2 * move + 1e-9)))
        history.states.append(state)
        history.step = min(history.step * growth, LONGEST_STEP)
        history.landed, history.steps_taken = step.landing, history.steps_taken + 1
        return [state]

    def _step_to_target(
        self, recent: list[State], places: list[float], step: float
    ) -> float | None:
        """The step that is predicted to meet the target, if one of about this length does."""
        values = [state.parameter(self.vary) for state in recent]

        def beyond(step: float) -> float:
            if len(recent) == 1:
                return values[0] + step * SLOPES[self.vary] - self.target
            return float(lagrange_weights(places, places[-1] + step) @ values) - self.target

        if max(beyond(LANDING_REACH * step), beyond(0)) < 0:
            return None
        *_, (step, _) = secants(beyond, (0, beyond(0)), step, most=4)
        return step


def _first_step(start: State) -> float:
    return FIRST_SHARE * (HIGHEST_SOLITARY - start.parameter("amplitude"))


def _predicted(recent: list[State], places: list[float], step: float) -> State:
    """The wave one step on. From a single one, it is a faster wave with as many ripples."""
    if len(recent) > 1:
        ahead = in_phase(recent, places, places[-1] + step)
        return with_harmonics(ahead, ahead.surface.points)
    (last,) = recent
    faster = last.with_parameters(froude=last.froude + step * SLOPES["froude"])
    shrinking = last.linear.tail_wavenumber / faster.linear.tail_wavenumber
    return faster.with_parameters(half_length=shrinking * last.surface.half_length)
