"""One high hump with a steep tail: sketched along the valley of smallest tails, then finished."""

import math
from dataclasses import dataclass

import numpy as np

from ...analysis.checks.verify import CheckedState, edge_limit, verify
from ...analysis.shape import crosses_itself
from ...base.progress import report
from ...continuation.ends import BranchEnd
from ...engine.nonlinear.formulation import Formulation
from ...engine.nonlinear.solver import LEAST_SQUARES, NonlinearSolver
from ...model.fluid import Fluid
from ...model.state import State
from ...model.theory import shapes
from ...model.theory.dispersion import linear_theory
from ...model.theory.limiting import HIGHEST_SOLITARY
from ...numerics import fft
from ...refinement.refine import GREATEST_GROWTH, MOST_AUTOMATIC_POINTS, RefiningSolver
from ...refinement.resize import BELOW_RESONANCE, SHORT_RIPPLES, crest_resonance, points_needed
from ..approach import place_of, stopped_at
from .phase import tail_steepness
from .valley import LONG_RIPPLES, TOO_STEEP, TailValley, on_sketch_grid, sketch_length

# A fit to computed waves: the tail's steepness is about 0.01 at an amplitude that lies
# tanh(ONSET·Bo^ONSET_POWER) of the limiting one below that.
ONSET, ONSET_POWER = 3.3, 0.59
# Long ripples start this much higher, where they stand clear of what a short box leaves of a pulse.
LONG_RIPPLE_START = 0.025
# Boxes tried within half a wavelength of the tail; a resonance spoils only one of them.
BOXES = 3
SECOND_START = 0.975  # of the first amplitude, if all of those fail
FIRST_TOL = 1e-9
# A walk is affordable up to the first wavenumber, and a single sketch up to the second.
SHORTEST_WALKED, SHORTEST_RIPPLES = 450.0, 2500.0
# A cold start in a short box reaches this share of the way from the onset to the limit.
COLD_REACH = 0.15
SHORT_WALK = 1.5  # a walk no farther than that affords ripples this much shorter
# In `hardness`: the most for the wave that was asked for, and for one that only stands in for it.
HARDEST_WANTED, HARDEST_NEAREST = 2.5e5, 5e4
SURE_SHARE = 0.8  # of an extrapolated growth of the tail
# Ripples touch at about this steepness. A sketch places that to within this share of Fr or height.
TOUCHING_STEEPNESS, CONTACT_MARGIN = 3.2, 0.01
# A sketch gentler than this does not come to touch itself as it is finished.
STEEPEST_NEAREST = 2.3
SKETCH_WORK, FINISH_WORK, NEAREST_WORK = 7e7, 8e7, 3e7
# The box ends where this share of the pulse is left; the profile errs by its square.
LEFT_AT_EDGE = 3e-7
# The solver bounds the residual by the sum of its modes, and aims a hundred times below the
# tolerance. Here that is dear, so the first solve aims this much higher; the checks decide.
FIRST_LENIENCE = 20.0
FIRST_EXTENSION, LEAST_EXTENSION = 1.0, 0.1
MOST_REFINEMENTS = 3
UNFINISHED = "a rough wave was found there, but its steep ripples could not be resolved"


def onset_amplitude(bond: float) -> float:
    """Where the tail begins to matter."""
    return HIGHEST_SOLITARY * (1 - math.tanh(ONSET * bond**ONSET_POWER))


def hardness(state: State, steepness: float | None = None) -> float:
    """Nodes times Krylov iterations for a finished wave, but for a constant factor."""
    k, steepness = state.linear.wavenumber, steepness or abs(tail_steepness(state))
    return k * (3 + 15 * steepness) * (30 + k * steepness**2)


def _is_cheap(state: State) -> bool:
    return hardness(state) < HARDEST_NEAREST and abs(tail_steepness(state)) < STEEPEST_NEAREST


def _is_out_of_reach(states: list[State], vary: str, target: float) -> bool:
    """The cube root of the steepness grows about linearly, or a little more slowly."""
    if hardness(states[-1]) < HARDEST_NEAREST / 2 or len(states) < 3:
        return False
    places = np.array([state.parameter(vary) for state in states])
    roots = np.abs([tail_steepness(state) for state in states]) ** (1 / 3)
    slope = ((roots[-1] - roots[:-1]) / (places[-1] - places[:-1])).min()
    root = roots[-1] + max(SURE_SHARE * slope * (target - places[-1]), 0)
    return hardness(states[-1], min(root**3, TOUCHING_STEEPNESS)) > HARDEST_WANTED


@dataclass(frozen=True)
class Sketch:
    """Waves along the valley toward `target`, which the last has reached if there is no `end`."""

    states: list[State]
    vary: str
    target: float
    end: BranchEnd | None

    @property
    def tail_curvature(self) -> float:
        return abs(tail_steepness(self.states[-1])) * self.states[-1].linear.wavenumber

    def finished(self, refiner: RefiningSolver) -> CheckedState | None:
        """The wave; else the nearest that can be had at little cost, as a failure; else None."""
        end = self.end
        if end is None:
            if wave := _finished(refiner.nonlinear, self.states[-1], self.vary, self.target):
                return wave
            end = BranchEnd(UNFINISHED)
        cheap = [state for state in self.states[1:] if _is_cheap(state)]
        cheap.sort(key=lambda state: abs(state.parameter(self.vary) - self.target))
        for state in [*cheap[:4:3], *self.states[:-1][:1]]:
            if wave := _finished(refiner.nonlinear, state, self.vary):
                return stopped_at(wave, self.vary, end, self.states[-1], "the branch of least tail")
        return None


def _below_resonance(state: State) -> State:
    """On a grid that resolves the pulse as far as it can be without its ripples."""
    surface = state.surface
    points = fft.fast_size(2 * BELOW_RESONANCE * crest_resonance(state) / surface.k[1])
    return state.with_surface(surface.resampled(max(points, surface.points)))


def _sketched_at(nonlinear: NonlinearSolver, amplitude: float, bond: float) -> State | None:
    """The wave of least tail among a few boxes."""
    fluid = Fluid(bond)
    froude, formulation = shapes.froude_for(amplitude, fluid), Formulation.at_amplitude(amplitude)
    scale = amplitude / shapes.pulse(np.zeros(1), froude, fluid)[0]

    def start(length: float) -> State:
        return shapes.sampled(
            lambda a: scale * shapes.pulse(a, froude, fluid), froude, fluid, length
        )

    length = sketch_length(start(shapes.natural_half_length(froude, fluid)))
    wavenumber, methods = linear_theory(froude, fluid).wavenumber, nonlinear.methods
    tries = [
        (length + box * math.pi / BOXES / wavenumber, formulation, methods[0])
        for box in range(BOXES)
    ]
    if wavenumber < LONG_RIPPLES and methods[-1] == LEAST_SQUARES:  # cheap here, and surer
        tries.insert(0, (length, formulation.with_free_box(), LEAST_SQUARES))
    found: list[State] = []
    with nonlinear.stage(tol=FIRST_TOL):
        for box, free, method in tries:
            outcome = nonlinear.run(start(box), free, method)
            for regridded in (_below_resonance, on_sketch_grid):
                if outcome.converged:
                    outcome = nonlinear.run(regridded(outcome.state), free, method)
            found += [outcome.state] * outcome.converged
            if len(found) == BOXES - 1:
                break
    return min(found, key=lambda state: abs(tail_steepness(state)), default=None)


def past_onset(amplitude: float, bond: float) -> float:
    """As a share of the way from the onset of the tail to the limiting wave."""
    onset = onset_amplitude(bond)
    return (amplitude - onset) / (HIGHEST_SOLITARY - onset)


def sketch(nonlinear: NonlinearSolver, vary: str, target: float, bond: float) -> Sketch | None:
    """None if the tail is long and gentle at the target, or no start was found."""
    amplitude = onset_amplitude(bond) + LONG_RIPPLE_START * math.tanh(bond / 0.1) ** 2
    wavenumber = linear_theory(shapes.froude_for(amplitude, Fluid(bond)), Fluid(bond)).wavenumber
    is_near = vary == "amplitude" and past_onset(target, bond) < COLD_REACH
    with nonlinear.stage(SKETCH_WORK):
        if is_near and SHORT_RIPPLES < wavenumber < SHORTEST_RIPPLES:
            report("solving in a short box")
            if cold := _sketched_at(nonlinear, target, bond):
                return Sketch([cold], vary, target, None)
        may_walk = wavenumber < SHORTEST_WALKED * (SHORT_WALK if is_near else 1)
        start = _sketched_at(nonlinear, amplitude, bond) if may_walk else None
        if start is None and may_walk and not nonlinear.exhausted:
            start = _sketched_at(nonlinear, SECOND_START * amplitude, bond)
        if start is None:
            return None
        valley = TailValley(nonlinear, start, vary)
        states = [valley.on_floor(start)[0]]
        if states[0].parameter(vary) >= target:
            return None
        try:
            for state in valley.walk(states[0], target):
                report(f"following the waves of least tail: {place_of(state, vary)}")
                states.append(state)
                if _is_out_of_reach(states, vary, target):
                    raise BranchEnd(TOO_STEEP)
        except BranchEnd as end:
            is_clear = states[-1].parameter(vary) < (1 - CONTACT_MARGIN) * target
            proven = end.proven and (is_clear or _crosses_in_longer_box(valley, states[-1]))
            return Sketch(states, vary, target, BranchEnd(end, proven))
    return Sketch(states, vary, target, None)


def _lengthened(valley: TailValley, state: State, length: float) -> State | None:
    """By stages, as what is left of the pulse still shifts the ripples that are added."""
    extra = FIRST_EXTENSION
    while (missing := length - state.surface.half_length) > 2 * LEAST_EXTENSION:
        report(f"lengthening the box: {state.surface.half_length:.3g} of {length:.3g}")
        longer = valley.in_longer_box(state, min(extra, missing))
        state, extra = longer or state, extra * 2 if longer else extra / 3
        if extra < LEAST_EXTENSION:
            return None
    return state


def _crosses_in_longer_box(valley: TailValley, state: State) -> bool:
    longer = _lengthened(valley, state, sketch_length(state))
    return longer is not None and crosses_itself(longer.surface)


def _finished(
    nonlinear: NonlinearSolver, rough: State, vary: str, target: float | None = None
) -> CheckedState | None:
    """The verified wave at the target; without one, at the sketch's own value, for less work."""
    valley, refiner = TailValley(nonlinear, rough, vary), RefiningSolver(nonlinear)
    value = target or rough.parameter(vary)
    with nonlinear.stage(FINISH_WORK if target else NEAREST_WORK):
        state = _lengthened(valley, rough, sketch_length(rough, LEFT_AT_EDGE))
        for lenience in (FIRST_LENIENCE, *[1.0] * MOST_REFINEMENTS):
            if state is None or nonlinear.exhausted:
                break
            present = state.surface.points
            needed = max(points_needed(state, lenience * refiner.aim), fft.fast_size(1.1 * present))
            points = min(needed, GREATEST_GROWTH * present, MOST_AUTOMATIC_POINTS)
            report(f"refining the grid to {points} points")
            finer = state.with_surface(state.surface.resampled(points))
            with nonlinear.stage(tol=lenience * nonlinear.tol):
                state = valley.solved(finer, valley.held_at_target(state) | {vary: value}).state
            wave = verify(state, nonlinear.tol)
            if wave.converged:
                return wave
            if wave.status == "unphysical":
                break
            if (
                wave.tail.fit_error
                > edge_limit(state.surface, nonlinear.tol) * state.surface.largest_elevation
            ):
                state = _lengthened(valley, state, state.surface.half_length + FIRST_EXTENSION)
    return None
