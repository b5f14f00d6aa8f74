"""Stepping along a branch: predict a wave, correct it, check it, and choose the next step."""

import math
from dataclasses import astuple, dataclass, replace

import numpy as np

from ..analysis.checks.matching import TOLERANCES
from ..analysis.checks.verify import CheckedState
from ..model.state import State
from ..refinement.regrid import on_crest_grid
from .arclength import distance, interpolate, without_slide
from .corrector import PROBE, Corrector
from .ends import BranchEnd, unphysical_end
from .guard import TOO_SHARP, Unresolved, crosses_resonance, guarded_miss, has_tail_above
from .history import CREST_MARGIN, HISTORY, BranchHistory
from .kinks import CrestPair
from .least_tail import LEAST_TAILS
from .segment import NODES, Step
from .walk import Point, StepRefused

# The length of the first step. Steps are measured by `arclength.distance`, in which 0.1 changes
# the wave by a tenth.
FIRST_STEP = 0.02
# No step is longer than this, or twice this where the box follows the tail.
LONGEST_STEP = 0.03
# The branch is lost if even a step this short fails.
SHORTEST_STEP = 1e-6
# Where the waves stop being physical is located to within a step of this length.
LAST_STEP = 1e-5
# The next step is chosen so that the corrector moves the prediction by this share of the step.
AIMED_MISS = 0.03
# The same share where the box follows the tail.
AIMED_MISS_CARRYING = 0.1
# After a step that succeeds, the next is at least this many times as long.
LEAST_GROWTH = 0.6
# It is at most this many times as long.
MOST_GROWTH = 1.6
# The predictor may be of high degree while it misses by less than this share of the step.
SMOOTH_MISS = 1e-3
# A branch counts as straight while its slope changes by less than this share in a step.
STRAIGHT = 0.05
# A step is stretched by up to this factor if it then lands on the target.
REACH = 1.02
# Once it has been stretched, the prediction may fall short again, so this factor applies instead.
REACH_WHEN_AIMING = 1.5
# The corrector moves the wave too, so a prediction stays under this share of the user's `step`.
UNDER_LIMIT = 0.97
# A prediction that goes farther is shortened to this share of the user's `step`.
AIMED_SHARE = 0.95
# A step is stretched or shortened in these ways at most so many times.
MOST_ADJUSTMENTS = 5
# Once the tail exceeds this share of the height, a free box follows it, to avoid its resonances.
NOTICEABLE_TAIL = 1e-6
# In a branch along the box, a step shifts the tail by at most this many radians.
GREATEST_PHASE_STEP = 0.3
# The first tangent is the chord to a nearby wave, the probe. Between humps that barely feel each
# other Newton's method stalls, unless the probe is this near.
SHORT_PROBE = PROBE / 100
# A start this close to the target is on it.
AT_TARGET = 1e-13
# Rounding may put a value off the target or a bound by this share of the step or of the range.
ROUNDING = 1e-9
TURNS_BACK = "the branch turns back, which natural steps cannot follow"


@dataclass(frozen=True)
class Tracer:
    """Follows a branch until the varied quantity reaches `target`.

    `stepping` is "arclength", "natural", or "auto": natural where the branch is straight enough
    for no fold to be near, since that is cheaper, and by arclength elsewhere.

    With `free_box`, Λ follows the pulse's width. For a generalised wave Λ also sets the phase of
    the tail, and natural steps then adjust it to keep to the waves of smallest tail.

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
        """The history of a branch that has only this wave."""
        ahead = self.target - self.value(start.state)
        return BranchHistory(
            [start], [0.0], math.copysign(1, ahead), FIRST_STEP, landed=abs(ahead) < AT_TARGET
        )

    def target_toward(self, change: float) -> float:
        """The value to land on, while the varied quantity changes with this sign."""
        return self.bounds[int(change > 0)] if self.bounds else self.target

    def is_at_bound(self, state: State, heading: float) -> bool:
        """Whether this wave leaves no room in the range on that side, to the error of a solve."""
        return heading * (self.target_toward(heading) - self.value(state)) < self.slack

    @property
    def slack(self) -> float:
        """By how much a wave that is meant to lie on a bound may miss it."""
        assert self.bounds is not None
        low, high = self.bounds
        return max(ROUNDING * (high - low), TOLERANCES * self.corrector.refiner.nonlinear.tol)

    def value(self, state: State) -> float:
        """The value of the varied quantity."""
        return state.parameter(self.corrector.vary)

    def _distance(self, first: State, second: State) -> float:
        return distance(first, second, self.corrector.unknown)

    def prepare(self, history: BranchHistory) -> None:
        """Fit the grid and the box to the last wave."""
        if self._outgrows(history.waves[-1]):
            self._move_to_crest_grid(history)
        history.fit_grid_and_box(self.corrector.refiner, self.free_box)
        carrying = self.free_box and has_tail_above(history.waves[-1], NOTICEABLE_TAIL)
        if carrying != history.carrying:
            history.carrying = carrying
            history.keep(1)

    def _may_map(self, wave: CheckedState) -> bool:
        return self.most_uniform is not None and not wave.state.surface.grid.mapped

    def _outgrows(self, wave: CheckedState) -> bool:
        return self._may_map(wave) and wave.state.surface.points > (self.most_uniform or 0)

    def _move_to_crest_grid(self, history: BranchHistory) -> None:
        state = history.waves[-1].state
        mapped = self.corrector.at(on_crest_grid(state, CREST_MARGIN), self.value(state))
        if not mapped.converged:
            raise BranchEnd(mapped.reason)
        history.keep(1)
        history.waves, history.step = [mapped], FIRST_STEP

    def shorten(self, history: BranchHistory, refusal: StepRefused, refusals: int) -> None:
        """Halve the step; or, if the uniform grid can be refined no more, go to the crest grid."""
        is_unresolved = isinstance(refusal, Unresolved)
        if is_unresolved and self._may_map(history.waves[-1]):
            self._move_to_crest_grid(history)
            self.prepare(history)
            return
        history.step /= 2
        is_short = history.step < (LAST_STEP if refusal.proven else SHORTEST_STEP)
        if is_short or is_unresolved or self.corrector.refiner.nonlinear.exhausted:
            raise BranchEnd(refusal, refusal.proven, refusal.name) from None
        history.keep(NODES)
        if refusals % 4 == 3 and not refusal.proven:  # the earlier waves may mislead the predictor
            self._renew_tangent(history)

    def _renew_tangent(self, history: BranchHistory) -> None:
        """Replace the earlier waves by one just behind the last, which keeps the direction."""
        if history.carrying:
            history.keep(1)
            return
        history.keep(2)
        (before, last), back = history.waves, history.positions[1] - history.positions[0]
        if back > 2 * PROBE:
            predicted = interpolate(history.states(), [0.0, back], back - PROBE)
            behind = self.corrector.across(predicted, last.state)
            back = self._distance(last.state, behind.state)
            if behind.converged and back < self._distance(last.state, before.state):
                history.waves[0], history.positions[0] = behind, history.positions[1] - back

    def _stepper(self, history: BranchHistory) -> Corrector:
        """The corrector for a step. Where the box follows the tail, it holds Fr and not a height.

        At a held amplitude the phase of the tail is ill-conditioned.
        """
        corrector = self.corrector
        return replace(corrector, vary=corrector.unknown) if history.carrying else corrector

    def find_tangent(self, history: BranchHistory) -> None:
        """Give a history of one wave a second one, just ahead, whose chord is the tangent."""
        state, kink = history.waves[-1].state, history.notes.get("kink")
        if kink and kink["at"] == history.positions[-1]:
            excess = PROBE * state.surface.largest_elevation
            probe = CrestPair(*kink["rivals"]).with_excess(self.corrector, state, excess)
            heading = math.copysign(1, self.value(probe.state) - self.value(state))
            if heading != history.heading and self.stepping == "natural":
                raise BranchEnd(TURNS_BACK)
            history.notes = history.notes | {"kink": kink | {"turns": heading != history.heading}}
            history.heading = heading
        else:
            stepper = self._stepper(history)
            for share in (PROBE, SHORT_PROBE):
                probe = stepper.probe(state, history.heading, history.carrying, share)
                if not probe.stalled:
                    break
        if end := unphysical_end(probe):
            raise end
        if not probe.converged:
            raise BranchEnd(f"no wave lies next to this one: {probe.reason}")
        history.waves.insert(0, probe)
        history.positions.insert(0, history.positions[-1] + self._distance(state, probe.state))

    def _predict(self, history: BranchHistory) -> tuple[State, bool, bool]:
        """The next state, whether it is on the target, and whether the branch is straight here.

        The state is a polynomial in the varied quantity on a straight branch, and otherwise in
        arclength. `history.step` is adjusted to meet the target and `greatest_change`.
        """
        tail, limit = history.waves[-1].tail, self.greatest_change
        if self.corrector.vary == "half_length" and tail.measurable:
            limit = min(limit, GREATEST_PHASE_STEP / tail.wavenumber)
        values = [self.value(state) for state in history.states()]
        may_be_straight = self.stepping != "arclength" and not history.carrying
        if may_be_straight and (slope := _steady_slope(history.positions, values)):
            change = math.copysign(min(abs(slope) * history.step, limit), slope)
            landing = 0 < (self.target_toward(change) - values[-1]) / change <= 1 + ROUNDING
            value = self.target_toward(change) if landing else values[-1] + change
            history.step = (value - values[-1]) / slope
            return interpolate(history.states(), values, value), landing, True

        landing = False
        for _ in range(MOST_ADJUSTMENTS):
            predicted = history.ahead(history.step)
            change = self.value(predicted) - values[-1] or 1e-300
            share = (self.target_toward(change) - values[-1]) / change
            reach = REACH_WHEN_AIMING if landing else REACH
            landing = 0 < share < reach and abs(share * change) <= limit
            if not landing and abs(change) <= UNDER_LIMIT * limit:
                break
            history.step *= share if landing else AIMED_SHARE * limit / abs(change)
        return predicted, landing, False

    def attempt(self, history: BranchHistory) -> Step:
        """Predict the next wave, correct it, and check that it is a wave of this branch."""
        if len(history.waves) == 1:
            self.find_tangent(history)
        last = history.waves[-1]
        predicted, landing, straight = self._predict(history)
        lengths = predicted.froude, predicted.surface.half_length, predicted.domain.depth
        if min(lengths) <= 0 or (not predicted.fluid.is_sound and not landing):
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
        try:
            miss = guarded_miss(self.corrector, history, predicted, wave)
        except StepRefused:
            if step := self._to_kink(history, predicted):
                return step
            raise
        if not self.free_box and crosses_resonance(last, wave):
            raise StepRefused(TOO_SHARP)
        settled, is_least = True, False
        if history.carrying and wave.tail.measurable and stepper.vary != "amplitude":
            wave, _, settled, is_least = stepper.toward_smallest_tail(wave, value)
        step = self._step_to(history, wave, miss)
        if is_least:
            step.notes[LEAST_TAILS] = [*step.notes.get(LEAST_TAILS, []), step.span[1]]
        return replace(step, landing=landing, smooth=settled and not self._outgrows(wave))

    def _step_to(self, history: BranchHistory, wave: CheckedState, miss: float) -> Step:
        start = history.positions[-1]
        end = start + self._distance(history.waves[-1].state, wave.state)
        waves, positions = history.in_order()
        behind = sum(position < end for position in positions)  # a probe may lie farther on
        waves, positions = [*waves[:behind], wave], [*positions[:behind], end]
        box = self.free_box, history.carrying
        return Step(self.corrector, waves, positions, start, dict(history.notes), miss, *box)

    def _to_kink(self, history: BranchHistory, predicted: State) -> Step | None:
        """If a refused step passed a kink: the step that ends exactly on it."""
        last = history.waves[-1].state
        if not (pair := CrestPair.between(self.corrector, last, predicted)):
            return None
        share = pair.excess(last) / (pair.excess(last) - pair.excess(predicted))
        near = history.ahead(share * history.step)
        wave = pair.with_excess(self.corrector, near, 0.0)
        step = self._step_to(history, wave, guarded_miss(self.corrector, history, near, wave))
        step.notes["kink"] = {"at": step.span[1], "rivals": astuple(pair)}
        return replace(step, smooth=False)

    def accept(self, history: BranchHistory, step: Step, found: list[Point]) -> list[Point]:
        """Take the step unless it has passed over the target, and choose the next one's length."""
        (last, wave), position = step.ends, step.span[1]
        points = [*found, Point(wave, position)]
        if ends := [point for point in found if point.end]:
            end = min(ends, key=lambda point: point.position)
            points = [point for point in points if point.position < end.position] + [end]
        onward = [history.heading * self.value(point.wave.state) for point in points]
        if self.stepping == "natural" and max(onward) > onward[-1]:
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
        degree = 2 if history.carrying else HISTORY - 1 if step.miss < SMOOTH_MISS else NODES - 1
        history.keep(degree + 1 if step.smooth else 1)
        aim, longest = (AIMED_MISS_CARRYING, 2) if history.carrying else (AIMED_MISS, 1)
        growth = min(max((aim / (step.miss + 1e-9)) ** 0.5, LEAST_GROWTH), MOST_GROWTH)
        history.step = min(history.step * growth, longest * self.longest_step)
        return points

    def passes_target(self, before: State, after: State) -> bool:
        """Whether the target lies between these two, or the second is out of bounds."""
        if self.bounds:
            return not self.bounds[0] < self.value(after) < self.bounds[1]
        return (self.target - self.value(before)) * (self.target - self.value(after)) <= 0


def _steady_slope(places: list[float], values: list[float]) -> float:
    """d(value)/d(place) if it is so nearly constant that a fold is many steps away; else 0."""
    if len(values) < 3:
        return 0.0
    slopes = (np.diff(values) / np.diff(places)).tolist()
    one_way = all(slope * slopes[-1] > 0 for slope in slopes)
    return slopes[-1] if one_way and abs(slopes[-2] / slopes[-1] - 1) < STRAIGHT else 0.0
