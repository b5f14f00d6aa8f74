"""One high hump with a steep tail: sketched along the valley of smallest tails, then finished."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ..analysis.checks import CheckedState
from ..base.progress import report
from ..continuation.ends import BranchEnd
from ..continuation.ripples import tail_steepness
from ..continuation.valley import TOO_STEEP, TailValley, on_sketch_grid, sketch_length
from ..engine.freedom import Freedom
from ..engine.nonlinear import NonlinearSolver
from ..model import fft, shapes
from ..model.dispersion import linear_theory
from ..model.limiting import HIGHEST_SOLITARY
from ..model.state import State
from ..refinement.refine import MOST_AUTOMATIC_POINTS, RefiningSolver
from ..refinement.resize import points_needed
from .approach import place_of, stopped_at

# A fit to computed waves: the tail's steepness is about 0.01 at an amplitude that lies
# tanh(ONSET·Bo^⅔) of the limiting one below that.
ONSET = 4.5
# Long ripples start this much higher, where they stand clear of what a short box leaves of a pulse.
LONG_RIPPLE_START = 0.06
# Boxes tried within half a wavelength of the tail; a resonance spoils only one of them.
BOXES = 3
FIRST_TOL = 1e-9
# Above this wavenumber even a sketch takes too many nodes.
SHORTEST_RIPPLES = 800.0
# In `hardness`: the most for the wave that was asked for, and for one that only stands in for it.
HARDEST_WANTED, HARDEST_NEAREST = 2.5e5, 5e4
# Ripples touch at about this steepness. A sketch places that to within this share of Fr or height.
TOUCHING_STEEPNESS, CONTACT_MARGIN = 3.2, 3e-3
# A sketch gentler than this does not come to touch itself as it is finished.
STEEPEST_NEAREST = 2.8
SKETCH_WORK, FINISH_WORK, NEAREST_WORK = 6e7, 8e7, 3e7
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
    return HIGHEST_SOLITARY * (1 - math.tanh(ONSET * bond ** (2 / 3)))


def hardness(state: State, steepness: float | None = None) -> float:
    """Nodes times Krylov iterations for a finished wave, but for a constant factor."""
    k, steepness = state.linear.wavenumber, steepness or abs(tail_steepness(state))
    return k * (3 + 15 * steepness) * (30 + k * steepness**2)


def _is_cheap(state: State) -> bool:
    return hardness(state) < HARDEST_NEAREST and abs(tail_steepness(state)) < STEEPEST_NEAREST


def _hardness_at(states: list[State], vary: str, target: float) -> float:
    """The cube root of the steepness grows about linearly."""
    ends = states[0], states[-1]
    places = [state.parameter(vary) for state in ends]
    roots = [abs(tail_steepness(state)) ** (1 / 3) for state in ends]
    root = roots[1] + (roots[1] - roots[0]) * (target - places[1]) / (places[1] - places[0])
    return hardness(states[-1], min(max(root, roots[1]) ** 3, TOUCHING_STEEPNESS))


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
        for state in [*cheap[:1], self.states[0]]:
            if wave := _finished(refiner.nonlinear, state, self.vary):
                return stopped_at(wave, self.vary, end, self.states[-1], "the branch of least tail")
        return None


def _sketched_at(nonlinear: NonlinearSolver, amplitude: float, bond: float) -> State | None:
    """The wave of least tail among a few boxes."""
    froude, freedom = shapes.froude_for(amplitude, bond), Freedom.at_amplitude(amplitude)
    scale = amplitude / shapes.pulse(np.zeros(1), froude, bond)[0]

    def start(length: float) -> State:
        return shapes.sampled(lambda a: scale * shapes.pulse(a, froude, bond), froude, bond, length)

    length = sketch_length(start(shapes.natural_half_length(froude, bond)))
    shift, method = math.pi / BOXES / linear_theory(froude, bond).wavenumber, nonlinear.methods[0]
    found = []
    with nonlinear.stage(tol=FIRST_TOL):
        for box in range(BOXES):
            outcome = nonlinear.run(start(length + box * shift), freedom, method)
            if outcome.converged:
                outcome = nonlinear.run(on_sketch_grid(outcome.state), freedom, method)
            found += [outcome.state] * outcome.converged
            if len(found) == BOXES - 1:
                break
    return min(found, key=lambda state: abs(tail_steepness(state)), default=None)


def sketch(nonlinear: NonlinearSolver, vary: str, target: float, bond: float) -> Sketch | None:
    """None if the target lies below the onset of the tail, or no start was found."""
    amplitude = onset_amplitude(bond) + LONG_RIPPLE_START * math.tanh(bond / 0.1) ** 2
    if linear_theory(shapes.froude_for(amplitude, bond), bond).wavenumber > SHORTEST_RIPPLES:
        return None
    with nonlinear.stage(SKETCH_WORK):
        start = _sketched_at(nonlinear, amplitude, bond)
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
                is_costly = len(states) > 2 and hardness(state) > HARDEST_NEAREST / 2
                if is_costly and _hardness_at(states, vary, target) > HARDEST_WANTED:
                    raise BranchEnd(TOO_STEEP)
        except BranchEnd as end:
            is_clear = states[-1].parameter(vary) < (1 - CONTACT_MARGIN) * target
            return Sketch(states, vary, target, BranchEnd(end, end.proven and is_clear))
    return Sketch(states, vary, target, None)


def _finished(
    nonlinear: NonlinearSolver, state: State, vary: str, target: float | None = None
) -> CheckedState | None:
    """The verified wave at the target; without one, at the sketch's own value, for less work."""
    valley, refiner = TailValley(nonlinear, state, vary), RefiningSolver(nonlinear)
    value, extra = target or state.parameter(vary), FIRST_EXTENSION
    length = sketch_length(state, LEFT_AT_EDGE)
    with nonlinear.stage(FINISH_WORK if target else NEAREST_WORK):
        while (missing := length - state.surface.half_length) > 2 * LEAST_EXTENSION:
            report(f"lengthening the box: {state.surface.half_length:.3g} of {length:.3g}")
            longer = valley.in_longer_box(state, min(extra, missing))
            state, extra = longer or state, extra * 2 if longer else extra / 3
            if extra < LEAST_EXTENSION or nonlinear.exhausted:
                return None
        for lenience in (FIRST_LENIENCE, *[1.0] * MOST_REFINEMENTS):
            points = fft.fast_size(1.1 * state.surface.points)
            points = min(
                max(points_needed(state, lenience * refiner.aim), points), 4 * state.surface.points
            )
            report(f"refining the grid to {points} points")
            if points > MOST_AUTOMATIC_POINTS or nonlinear.exhausted:
                return None
            finer = state.with_surface(state.surface.resampled(points))
            with nonlinear.stage(tol=lenience * nonlinear.tol):
                outcome = valley.solved(finer, valley.held_at_target(state) | {vary: value})
            wave = refiner.check(replace(outcome, converged=True), Freedom())
            if wave.converged or wave.status == "unphysical":
                break
            state = outcome.state
    return wave if wave.converged else None
