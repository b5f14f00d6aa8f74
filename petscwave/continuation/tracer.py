"""Stepping along a branch: predict, correct, guard and adapt."""

import math
from dataclasses import dataclass, replace

from ..analysis.checks.verify import CheckedState
from ..model.state import State
from ..refinement.regrid import on_crest_grid
from .arclength import distance, interpolate, without_slide
from .corrector import PROBE, Corrector
from .ends import BranchEnd, unphysical_end
from .history import CREST_MARGIN, HISTORY, BranchHistory
from .segment import Step
from .walk import Point, StepRefused

# Steps are measured by `arclength.distance`: 0.1 changes the wave by a tenth.
FIRST_STEP = 0.02
LONGEST_STEP = 0.03
SHORTEST_STEP = 1e-6
# The corrector may move this share of the step; more would be a jump to another branch.
GUARD = 0.25
# A tail above this share of the height is too large to be left to cross resonances.
NOTICEABLE_TAIL = 1e-6
# Above this share, a tail's phase is known well enough to show a jump across a resonance.
CLEAR_TAIL = 1e-4
# A branch is straight while its slope changes by less than this share a step.
STRAIGHT = 0.05
# A predictor that misses by less than this share of the step may be of high degree.
SMOOTH_MISS = 1e-3
# A step this short that still leaves the wave unresolved shows that no shorter one will help.
HOPELESS_STEP = 1e-3
# Where the waves stop being physical is located to within a step of this length.
LAST_STEP = 1e-5
# A step that misses the target by this share only does so by rounding.
STEP_ROUNDING = 1e-9
# A start this close to the target is there.
AT_TARGET = 1e-13
# A step lands if the target is within these shares of it: once it aims there, and before.
REACH_WHEN_AIMING = 1.5
REACH = 1.02
# The corrector moves too, so a predictor keeps to this share of the user's step.
UNDER_LIMIT = 0.97
# The same on the finest grid, where each try is dear.
HOPELESS_ON_FINEST = 1.5 * FIRST_STEP
TURNS_BACK = "the branch turns back, which natural steps cannot follow"


class _GridFull(StepRefused):
    """The finest grid no longer resolves the wave."""


@dataclass(frozen=True)
class Tracer:
    """Follows a branch until the varied quantity reaches `target`.

    `stepping` is "arclength", "natural", or "auto": natural where the branch is straight enough
    for no fold to be near, since that is cheaper, and by arclength elsewhere.

    With `free_box`, Λ follows the pulse's width. A generalised wave then has a parameter to
    spare, and the branch keeps to the waves of smallest tail, by natural steps.

    With `bounds` it lands on either of them, and `target` is the one that it heads for first.

    A gravity wave moves to the crest grid once it has more than `most_uniform` nodes, or has
    outgrown the uniform grid; never if that is None.
    """

    corrector: Corrector
    target: float
    free_box: bool = False
    stepping: str = "auto"
    greatest_change: float = math.inf
    longest_step: float = LONGEST_STEP
    most_uniform: int | None = None
    bounds: tuple[float, float] | None = None

    def begin(self, start: CheckedState) -> BranchHistory:
        ahead = self.target - self.value(start.state)
        return BranchHistory(
            [start], [0.0], math.copysign(1, ahead), FIRST_STEP, landed=abs(ahead) < AT_TARGET
        )

    def target_toward(self, change: float) -> float:
        """The value to land on, while the varied quantity changes with this sign."""
        return self.bounds[change > 0] if self.bounds else self.target

    def value(self, state: State) -> float:
        """Of the varied quantity."""
        return state.parameter(self.corrector.vary)

    def _distance(self, first: State, second: State) -> float:
        return distance(first, second, self.corrector.unknown)

    def prepare(self, history: BranchHistory) -> None:
        """Fit the grid and the box to the last wave."""
        points = history.waves[-1].state.surface.points
        if self._may_map(history) and points > (self.most_uniform or 0):
            self._move_to_crest_grid(history)
        history.fit_grid_and_box(self.corrector.refiner, self.free_box)
        carrying = self.free_box and _has_tail_above(history.waves[-1], NOTICEABLE_TAIL)
        if carrying != history.carrying:
            history.carrying = carrying
            history.keep(1)

    def _may_map(self, history: BranchHistory) -> bool:
        return self.most_uniform is not None and not history.waves[-1].state.surface.grid.mapped

    def _move_to_crest_grid(self, history: BranchHistory) -> None:
        state = history.waves[-1].state
        mapped = self.corrector.at(on_crest_grid(state, CREST_MARGIN), self.value(state))
        if not mapped.converged:
            raise BranchEnd(mapped.reason)
        history.keep(1)
        history.waves, history.step = [mapped], FIRST_STEP

    def shorten(self, history: BranchHistory, refusal: StepRefused, refusals: int) -> None:
        """Halve the step, or leave a grid that is full for the crest grid."""
        if isinstance(refusal, _GridFull) and self._may_map(history):
            self._move_to_crest_grid(history)
            return self.prepare(history)
        history.step /= 2
        is_short = history.step < (LAST_STEP if refusal.proven else SHORTEST_STEP)
        if is_short or isinstance(refusal, _GridFull) or self.corrector.refiner.nonlinear.exhausted:
            raise BranchEnd(refusal, refusal.proven, refusal.name) from None
        history.keep(4)
        if refusals % 4 == 3 and not refusal.proven:  # the history may be the cause
            self._renew_tangent(history)
        return None

    def _renew_tangent(self, history: BranchHistory) -> None:
        """Replace the past by one wave just behind the last, which keeps the direction."""
        if history.carrying:
            return history.keep(1)
        history.keep(2)
        (before, last), back = history.waves, history.positions[1] - history.positions[0]
        if back > 2 * PROBE:
            predicted = interpolate(history.states(), [0.0, back], back - PROBE)
            behind = self.corrector.across(predicted, last.state)
            back = self._distance(last.state, behind.state)
            if behind.converged and back < self._distance(last.state, before.state):
                history.waves[0], history.positions[0] = behind, history.positions[1] - back
        return None

    def _stepper(self, history: BranchHistory) -> Corrector:
        """At a held amplitude the phase of a tail is touchy, so a carried one steps in Fr."""
        corrector = self.corrector
        return replace(corrector, vary=corrector.unknown) if history.carrying else corrector

    def find_tangent(self, history: BranchHistory) -> None:
        """Give a history of one wave a second one, just ahead, whose chord is the tangent."""
        state = history.waves[-1].state
        probe = self._stepper(history).probe(state, history.heading, history.carrying)
        if end := unphysical_end(probe):
            raise end
        if not probe.converged:
            raise BranchEnd(f"no wave lies next to this one: {probe.reason}")
        history.waves.insert(0, probe)
        history.positions.insert(0, history.positions[-1] + self._distance(state, probe.state))

    def _predict(self, history: BranchHistory) -> tuple[State, bool, bool]:
        """The next state; whether it is at the target; and whether the branch is straight there.

        Shortens `history.step` to meet the target or the limit on the change of the parameter.
        """
        values = [self.value(state) for state in history.states()]
        limit, tail = self.greatest_change, history.waves[-1].tail
        if self.corrector.vary == "half_length" and tail.measurable:
            limit = min(limit, 0.3 / tail.wavenumber)
        slope = self._steady_slope(history, values)
        if slope:
            change = math.copysign(min(abs(slope) * history.step, limit), slope)
            landing = 0 < (self.target_toward(change) - values[-1]) / change <= 1 + STEP_ROUNDING
            value = self.target_toward(change) if landing else values[-1] + change
            history.step = (value - values[-1]) / slope
            return interpolate(history.states(), values, value), landing, True

        landing = False
        for _ in range(5):
            predicted = history.ahead(history.step)
            change = self.value(predicted) - values[-1] or 1e-300
            share = (self.target_toward(change) - values[-1]) / change
            landing = (
                0 < share < (REACH_WHEN_AIMING if landing else REACH)
                and abs(share * change) <= limit
            )
            if not landing and abs(change) <= UNDER_LIMIT * limit:
                break
            history.step *= share if landing else 0.95 * limit / abs(change)
        return predicted, landing, False

    def _steady_slope(self, history: BranchHistory, values: list[float]) -> float:
        """d(value)/d(position) if it is so steady that a fold is many steps away; else 0."""
        if self.stepping == "arclength" or history.carrying or len(values) < 3:
            return 0.0
        places = history.positions
        slopes = [
            (values[i + 1] - values[i]) / (places[i + 1] - places[i])
            for i in range(len(values) - 1)
        ]
        one_way = all(slope * slopes[-1] > 0 for slope in slopes)
        return slopes[-1] if one_way and abs(slopes[-2] / slopes[-1] - 1) < STRAIGHT else 0.0

    def attempt(self, history: BranchHistory) -> Step:
        """Predict the next wave, correct it, and check that it is a wave of this branch."""
        if len(history.waves) == 1:
            self.find_tangent(history)
        last = history.waves[-1]
        predicted, landing, straight = self._predict(history)
        if min(predicted.froude, predicted.surface.half_length, predicted.domain.depth) <= 0 or (
            predicted.bond < 0 and not landing
        ):
            raise StepRefused("the parameter would leave its range")
        stepper = self.corrector if landing else self._stepper(history)
        if not (stepper.base.even or stepper.base.centred):
            predicted = without_slide(predicted, last.state)
        change = self.value(predicted) - self.value(last.state)
        value = self.target_toward(change) if landing else predicted.parameter(stepper.vary)
        if self.stepping == "natural" and change * history.heading <= 0:
            raise StepRefused(TURNS_BACK)
        if landing or straight or history.carrying or self.stepping == "natural":
            wave = stepper.at(predicted, value)
        else:
            wave = stepper.across(predicted, last.state)
        miss = self._guard(history, predicted, wave)

        settled = True
        if history.carrying and wave.tail.measurable and stepper.vary != "amplitude":
            wave, settled = stepper.toward_smallest_tail(wave, value)
        start = history.positions[-1]
        end = start + self._distance(last.state, wave.state)
        waves, positions = history.in_order()
        behind = sum(position < end for position in positions)  # a probe may lie farther on
        return Step(
            self.corrector,
            [*waves[:behind], wave],
            [*positions[:behind], end],
            *(start, straight, landing, self.free_box, history.carrying, miss, settled),
            dict(history.notes),
        )

    def accept(self, history: BranchHistory, step: Step, found: list[Point]) -> list[Point]:
        """Take the step unless it has passed over the target, and choose the next one's length."""
        (last, wave), position = step.ends, step.positions[-1]
        points = [*found, Point(wave, position)]
        if ends := [point for point in found if point.end]:
            end = min(ends, key=lambda point: point.position)
            points = [point for point in points if point.position < end.position] + [end]
        farthest = max(history.heading * self.value(point.wave.state) for point in points)
        if self.stepping == "natural" and farthest > history.heading * self.value(
            points[-1].wave.state
        ):
            raise StepRefused(TURNS_BACK)
        passed = [point.wave for point in points if not (step.landing and point.wave is wave)]
        if any(self.passes_target(last.state, other.state) for other in passed):
            raise StepRefused("the target could not be met exactly")

        history.waves, history.positions = [*history.waves, wave], [*history.positions, position]
        history.landed, history.notes = step.landing or bool(ends), step.notes
        history.steps_taken += 1
        if not history.carrying:
            history.heading = math.copysign(1, self.value(wave.state) - self.value(last.state))
        # A polynomial of high degree predicts well only where the branch is very smooth.
        smooth = HISTORY if step.miss < SMOOTH_MISS else 4
        history.keep(1 if not step.settled else 3 if history.carrying else smooth)
        ease, longest = (0.1, 2) if history.carrying else (0.03, 1)
        growth = min(max((ease / (step.miss + 1e-9)) ** 0.5, 0.6), 1.6)
        history.step = min(history.step * growth, longest * self.longest_step)
        return points

    def _guard(self, history: BranchHistory, predicted: State, wave: CheckedState) -> float:
        """Refuse a wave that is not verified or not on this branch; give the predictor's miss."""
        miss = self._distance(predicted, wave.state) / max(history.step, 1e-7)
        if miss <= GUARD and (end := unphysical_end(wave)):
            raise StepRefused(end, end.proven, end.name)
        if not wave.converged:
            finest = wave.state.surface.points >= self.corrector.refiner.most_points(wave.state)
            if wave.status == "under_resolved" and history.step < (
                HOPELESS_ON_FINEST if finest else HOPELESS_STEP
            ):
                raise _GridFull(wave.reason)
            raise StepRefused(wave.reason)
        if miss > GUARD or self._crossed_resonance(history.waves[-1], wave):
            raise StepRefused("the branch turns too sharply to follow without a jump to another")
        if not history.carrying and self._retraces(history, wave):
            raise StepRefused("the steps lost their direction")
        return miss

    def _retraces(self, history: BranchHistory, wave: CheckedState) -> bool:
        """Round a fold the varied quantity goes back, but the wave goes on."""
        before, last = history.states()[-2:]
        change = self.value(wave.state) - self.value(last)
        if change * history.heading >= 0 or history.positions[-2] > history.positions[-1]:
            return False
        sides = self._distance(before, last), self._distance(last, wave.state)
        return self._distance(before, wave.state) < max(sides) - min(sides) / 2

    def passes_target(self, before: State, after: State) -> bool:
        """Whether the target lies between these two, or the second is out of bounds."""
        if self.bounds:
            return not self.bounds[0] < self.value(after) < self.bounds[1]
        return (self.target - self.value(before)) * (self.target - self.value(after)) <= 0

    def _crossed_resonance(self, before: CheckedState, after: CheckedState) -> bool:
        """In a held box the tail changes sign only through infinity, that is, by a jump."""
        if self.free_box or not (_has_tail_above(before, CLEAR_TAIL) and after.tail.measurable):
            return False
        ratio = after.tail.harmonics[1] / before.tail.harmonics[1]
        return not (ratio.real > 0 and 1 / 3 < abs(ratio) < 3)


def _has_tail_above(wave: CheckedState, share: float) -> bool:
    return wave.tail.amplitude > share * wave.state.surface.largest_elevation
