"""Rough waves of least tail, from one whose ripples have just set in up to the one asked for."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...analysis.shape import crosses_itself
from ...base.progress import report
from ...continuation.ends import TOUCHES, BranchEnd
from ...continuation.walk import Event, Point, StepRefused, walk
from ...model.fluid import Fluid
from ...model.state import State
from ...model.theory import shapes
from ...model.theory.dispersion import linear_theory
from ...model.theory.limiting import HIGHEST_SOLITARY
from ...problem.formulation import Formulation
from ...problem.solver import LEAST_SQUARES, NonlinearSolver
from ...refinement.resize import SHORT_RIPPLES, below_resonance
from ...request.records import Request
from ..approach import place_of
from ..search import RIPPLE_WORK
from ..solitary.one_hump import OneHump
from . import valley
from .phase import in_phase, steepness_of

# The least tail has the steepness 0.01 at the amplitude limit·(1 − tanh(ONSET·Bo^ONSET_POWER)).
ONSET = 3.3
# With this power `scripts/fitted_constants.py` finds 0.008 to 0.010 there, for Bo of 0.003 to 0.1.
ONSET_POWER = 0.59
# Among long ripples the branch starts this much above that onset. Lower down, the tail could not be
# told from what is left of the hump at the edge of a short box.
LONG_RIPPLE_START = 0.025
# The first wave is sought in this many boxes within half a wavelength of the tail, as one of them
# may be resonant.
BOXES = 3
# If all of them fail, it is sought at this share of the amplitude.
SECOND_START = 0.975
# The tolerance of those first solves.
COLD_TOL = 1e-9
# Up to this value of `past_onset` they reach the wave itself, and no branch is needed.
COLD_REACH = 0.15
# Above this wavenumber even a gentle tail needs more nodes than an automatic grid has.
SHORTEST_RIPPLES = 4000.0

# Roughly dFr/da along the branch, where a is the amplitude.
SPEED_SLOPE = 0.4
# The first step, as a share of the way from the amplitude to that of the limiting wave.
FIRST_SHARE = 0.02
# The longest step in the amplitude.
LONGEST_STEP = 0.06
# The factor on the next step after a solve that took 0, 1, 2, … Newton iterations.
GROWTH = (2.5, 2.5, 2.5, 2.0, 1.4, 1.1, 0.8, 0.7)
# A solve that needs more iterations than this has left the valley.
MOST_ITERATIONS = 12
# The predictor is the polynomial through this many waves.
HISTORY = 3
# A step may grow by this factor to land on the target, which saves a very short last step.
LANDING_REACH = 1.1
# The branch is lost if a step must be this many times shorter than the first.
MOST_SHORTENING = 10
# A steep tail is made least again only when it has grown by this factor.
REGROWTH = 1.4

# Where neighbouring ripples come to touch, the step in the amplitude is halved down to this.
CONTACT_STEP = 4e-3
# A short box misplaces that contact by less than this share of Fr or of the amplitude.
CONTACT_MARGIN = 0.01
# The ripples touch at about this steepness: at 2.9 to 3.3 in water 1.2 to 2.5 cm deep.
TOUCHING_STEEPNESS = 3.2
# The cube root of the steepness grows about linearly along the branch, or a little more slowly.
# So only this share of its extrapolated growth is taken as sure.
SURE_SHARE = 0.8
# In water 2.5 to 6 cm deep, RIPPLE_WORK takes the branch to about this curvature ak² of the tail.
GREATEST_CURVATURE = 650.0
TOO_STEEP = "the ripples of its tail grow too steep and too many to be followed farther"


def onset_amplitude(bond: float) -> float:
    """The amplitude at which the tail begins to matter."""
    return HIGHEST_SOLITARY * (1 - math.tanh(ONSET * bond**ONSET_POWER))


def past_onset(amplitude: float, bond: float) -> float:
    """Where the amplitude lies between the onset of the tail (0) and the limiting wave (1)."""
    onset = onset_amplitude(bond)
    return (amplitude - onset) / (HIGHEST_SOLITARY - onset)


@dataclass
class RoughBranch:
    """Rough waves of rising amplitude, up to where `vary` is `target` or the branch has an `end`.

    `step` is the next step in the amplitude, and `descended_at` the steepness at which the tail was
    last made least.
    """

    states: list[State]
    vary: str
    target: float
    end: BranchEnd | None = None
    step: float = 0.0
    landed: bool = False
    steps_taken: int = 0
    descended_at: float = 0.0

    @property
    def tail_curvature(self) -> float:
        """ak² of the last wave's tail."""
        return steepness_of(self.states[-1]) * self.states[-1].linear.tail_wavenumber


def cold_start(
    nonlinear: NonlinearSolver, amplitude: float, fluid: Fluid, speed: float | None = None
) -> State | None:
    """The rough wave of least tail among a few short boxes, or None.

    If a `speed` is given the wave has that, and the amplitude serves only for the first solve.
    """
    hump, methods = OneHump(Request(None, amplitude, fluid)), nonlinear.methods
    length, formulation = valley.box_for(hump.start()), hump.formulation
    wavenumber = linear_theory(hump.froude, fluid).tail_wavenumber
    tries = [
        (length + box * math.pi / BOXES / wavenumber, formulation, methods[0])
        for box in range(BOXES)
    ]
    # Least squares is more robust than Newton's method, and among long ripples it is cheap.
    if wavenumber < valley.LONG_RIPPLES and methods[-1] == LEAST_SQUARES:
        tries.insert(0, (length, formulation.with_free_box(), LEAST_SQUARES))
    found: list[State] = []
    with nonlinear.stage(tol=COLD_TOL):
        for box, free, method in tries:
            outcome = nonlinear.run(hump.start(box), free, method)
            if speed:
                outcome = replace(outcome, state=outcome.state.with_parameters(froude=speed))
                free = Formulation()
            for regridded in (below_resonance, valley.on_rough_grid):
                if outcome.converged:
                    outcome = nonlinear.run(regridded(outcome.state), free, method)
            found += [outcome.state] * outcome.converged
            if len(found) == BOXES - 1:
                break
    return min(found, key=steepness_of, default=None)


def rough_branch(
    nonlinear: NonlinearSolver, vary: str, target: float, fluid: Fluid
) -> RoughBranch | None:
    """The branch to the wave whose `vary`, "amplitude" or "froude", is `target`.

    None if no start is found, or if the ripples are long and the target lies below their onset.
    """
    bond = fluid.tension
    amplitude = onset_amplitude(bond) + LONG_RIPPLE_START * math.tanh(bond / 0.1) ** 2
    wavenumber = linear_theory(shapes.froude_for(amplitude, fluid), fluid).tail_wavenumber
    if wavenumber > SHORTEST_RIPPLES:
        return None
    is_near = vary == "amplitude" and past_onset(target, bond) < COLD_REACH
    is_short = wavenumber > SHORT_RIPPLES
    with nonlinear.stage(RIPPLE_WORK):
        report("solving in a short box")
        if is_near and is_short and (cold := cold_start(nonlinear, target, fluid)):
            return RoughBranch([cold], vary, target)
        start = cold_start(nonlinear, amplitude, fluid)
        if vary == "froude" and is_short and start and start.froude > target:
            # The wave is slower than the one at the onset, so no branch is needed.
            cold = cold_start(nonlinear, amplitude, fluid, target)
            return RoughBranch([cold], vary, target) if cold else None
        if start is None and not nonlinear.exhausted:
            start = cold_start(nonlinear, SECOND_START * amplitude, fluid)
        if start is None:
            return None
        solver = valley.TailValley(nonlinear)
        start = solver.descend(start, valley.held_for_least_tail(start)).wave
        return _walked(solver, start, vary, target) if start.parameter(vary) < target else None


def _walked(solver: valley.TailValley, start: State, vary: str, target: float) -> RoughBranch:
    branch, stepper = RoughBranch([start], vary, target, step=_first_step(start)), _Stepper(solver)
    try:
        for (state,) in walk(stepper, branch, [stepper]):
            report(f"following the waves of least tail: {place_of(state, vary)}")
    except BranchEnd as end:
        last, proven = branch.states[-1], end.proven
        if proven and last.parameter(vary) >= (1 - CONTACT_MARGIN) * target:
            longer = solver.lengthened(last, vary, valley.box_for(last))
            proven = longer is not None and crosses_itself(longer.surface)
        branch.end = BranchEnd(end, proven)
    return branch


class _Step(NamedTuple):
    state: State
    iterations: int
    landing: bool


@dataclass(frozen=True)
class _Stepper(Event):
    """Takes the steps of a `RoughBranch`, for the loop in `continuation/walk.py`."""

    solver: valley.TailValley

    def before(self, history: RoughBranch) -> None:
        """Stop as soon as it is clear that the work allowed will not reach the target."""
        if history.steps_taken > 1:
            wavenumber = history.states[-1].linear.tail_wavenumber
            if _steepness_at_target(history) * wavenumber > GREATEST_CURVATURE:
                raise BranchEnd(TOO_STEEP)

    def prepare(self, history: RoughBranch) -> None:
        history.states[-1] = valley.on_rough_grid(history.states[-1])

    def attempt(self, history: RoughBranch) -> _Step:
        nonlinear, recent = self.solver.nonlinear, history.states[-HISTORY:]
        if nonlinear.exhausted:
            raise BranchEnd(TOO_STEEP)
        places = [state.parameter("amplitude") for state in recent]
        landing_step = _step_to_target(history, recent, places)
        history.step = step = landing_step or history.step
        guess, last, ripple = _predicted(recent, places, step), recent[-1], None
        if steepness_of(last) > valley.STEEP_TAIL:
            ripple = valley.crest_ripple(last) * steepness_of(guess) / steepness_of(last)
        held = (history.vary, history.target) if landing_step else ("amplitude", places[-1] + step)
        before = nonlinear.iterations
        state = self.solver.roughly(guess, *held, ripple)
        iterations = nonlinear.iterations - before
        if state is None or (iterations > MOST_ITERATIONS and not landing_step):
            raise StepRefused("no wave of least tail was found next to this one")
        if crosses_itself(state.surface):
            raise StepRefused(f"in its tail {TOUCHES}", proven=True)
        return _Step(state, iterations, bool(landing_step))

    def shorten(self, history: RoughBranch, refusal: StepRefused, refusals: int) -> None:
        shortest = _first_step(history.states[0]) / MOST_SHORTENING
        if abs(history.step) < (CONTACT_STEP if refusal.proven else shortest):
            raise BranchEnd(refusal, refusal.proven) from None
        history.step /= 2

    def accept(self, history: RoughBranch, step: _Step, found: list[Point]) -> list[State]:
        state, growth = step.state, GROWTH[min(step.iterations, len(GROWTH) - 1)]
        is_near_floor = valley.STEEP_TAIL < steepness_of(state) < REGROWTH * history.descended_at
        held = valley.held_for_least_tail(history.states[0])
        # The last descent must not move the wave off the target.
        if (held == history.vary) if step.landing else not is_near_floor:
            floor, move, *_ = self.solver.descend(state, held)
            state = state if crosses_itself(floor.surface) else floor
            history.descended_at = steepness_of(state)
            # The predictor misses the floor as step², and should miss by half the longest move.
            growth = min(growth, math.sqrt(valley.LONGEST_MOVE / (2 * move + 1e-9)))
        history.states.append(state)
        history.step = min(history.step * growth, LONGEST_STEP)
        history.landed, history.steps_taken = step.landing, history.steps_taken + 1
        return [state]


def _step_to_target(branch: RoughBranch, recent: list[State], places: list[float]) -> float | None:
    """The step that is predicted to meet the target, if one of about the next length does."""
    misses = [state.parameter(branch.vary) - branch.target for state in recent]
    if len(recent) == 1:
        miss = np.poly1d([SPEED_SLOPE if branch.vary == "froude" else 1.0, misses[0]])
    else:
        miss = np.poly1d(np.polyfit(np.subtract(places, places[-1]), misses, len(recent) - 1))
    reach = LANDING_REACH * branch.step
    if max(miss(reach), miss(0)) < 0:
        return None
    return float(min(miss.roots.real, key=lambda step: abs(step - reach / 2)))


def _steepness_at_target(branch: RoughBranch) -> float:
    """The least steepness to expect there, extrapolated from two or more waves."""
    places = np.array([state.parameter(branch.vary) for state in branch.states])
    roots = np.cbrt([*map(steepness_of, branch.states)])
    slope = ((roots[-1] - roots[:-1]) / (places[-1] - places[:-1])).min()
    root = roots[-1] + max(SURE_SHARE * slope * (branch.target - places[-1]), 0)
    return min(root**3, TOUCHING_STEEPNESS)


def _first_step(start: State) -> float:
    return FIRST_SHARE * (HIGHEST_SOLITARY - start.parameter("amplitude"))


def _predicted(recent: list[State], places: list[float], step: float) -> State:
    """The wave one step on. From a single one, it is a faster wave with as many ripples."""
    if len(recent) > 1:
        ahead = in_phase(recent, places, places[-1] + step)
        return valley.with_harmonics(ahead, ahead.surface.points)
    (last,) = recent
    faster = last.with_parameters(froude=last.froude + step * SPEED_SLOPE)
    shrinking = last.linear.tail_wavenumber / faster.linear.tail_wavenumber
    return faster.with_parameters(half_length=shrinking * last.surface.half_length)
