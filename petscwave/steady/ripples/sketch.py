"""A rough wave with a steep tail: from a cold start in a short box, then along the valley."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ...analysis.shape import crosses_itself
from ...base.progress import report
from ...continuation.ends import BranchEnd
from ...continuation.walk import Event, walk
from ...engine.nonlinear.formulation import Formulation
from ...engine.nonlinear.solver import LEAST_SQUARES, NonlinearSolver
from ...model.fluid import Fluid
from ...model.state import State
from ...model.theory import shapes
from ...model.theory.dispersion import linear_theory
from ...refinement.short_ripples import SHORT_RIPPLES, below_resonance
from ..approach import place_of
from .estimates import onset_amplitude, past_onset, steepness_at
from .phase import steepness_of
from .stepper import TOO_STEEP, ValleyHistory, ValleyStepper
from .valley import LONG_RIPPLES, TailValley, held_at_floor, on_sketch_grid, sketch_length

# Among long ripples the walk starts this much above the onset. Lower down, the tail could not be
# told from what is left of the pulse at the edge of a short box.
LONG_RIPPLE_START = 0.025
# A cold start tries this many boxes within half a wavelength of the tail. One may be resonant.
BOXES = 3
# If all of them fail, it tries this share of the amplitude.
SECOND_START = 0.975
COLD_TOL = 1e-9
# A cold start reaches this far, by `past_onset`.
COLD_REACH = 0.15
# Above this wavenumber even a gentle tail needs more nodes than an automatic grid has.
SHORTEST_RIPPLES = 4000.0
# A sketch locates the contact of the ripples to this share of Fr or of the amplitude.
CONTACT_MARGIN = 0.01
# In products × points. In water 2.5 to 6 cm deep, it takes a walk to about this curvature ak².
SKETCH_WORK, GREATEST_CURVATURE = 1.2e8, 650.0


@dataclass(frozen=True)
class Sketch:
    """Rough waves along the valley. The last is at the target, unless the walk met an `end`."""

    states: list[State]
    vary: str
    target: float
    end: BranchEnd | None

    @property
    def tail_curvature(self) -> float:
        """ak² of the last wave's tail."""
        return steepness_of(self.states[-1]) * self.states[-1].linear.tail_wavenumber


@dataclass(frozen=True)
class _OutOfReach(Event):
    """Ends a walk as soon as it is clear that the work allowed will not take it to its target."""

    vary: str
    target: float

    def before(self, history: ValleyHistory) -> None:
        if history.steps_taken > 1:
            steepness = steepness_at(history.states, self.vary, self.target)
            if steepness * history.states[-1].linear.tail_wavenumber > GREATEST_CURVATURE:
                raise BranchEnd(TOO_STEEP)


def cold_start(
    nonlinear: NonlinearSolver, amplitude: float, fluid: Fluid, speed: float | None = None
) -> State | None:
    """The rough wave of least tail among a few short boxes, or None.

    If a `speed` is given the wave has that, and the amplitude serves only for the first solve.
    """
    froude, formulation = shapes.froude_for(amplitude, fluid), Formulation.at_amplitude(amplitude)
    scale = amplitude / shapes.pulse(np.zeros(1), froude, fluid)[0]

    def start(length: float) -> State:
        return shapes.sampled(
            lambda alpha: scale * shapes.pulse(alpha, froude, fluid), froude, fluid, length
        )

    length = sketch_length(start(shapes.natural_half_length(froude, fluid)))
    wavenumber, methods = linear_theory(froude, fluid).tail_wavenumber, nonlinear.methods
    tries = [
        (length + box * math.pi / BOXES / wavenumber, formulation, methods[0])
        for box in range(BOXES)
    ]
    if wavenumber < LONG_RIPPLES and methods[-1] == LEAST_SQUARES:  # cheap here, and more robust
        tries.insert(0, (length, formulation.with_free_box(), LEAST_SQUARES))
    found: list[State] = []
    with nonlinear.stage(tol=COLD_TOL):
        for box, free, method in tries:
            outcome = nonlinear.run(start(box), free, method)
            if speed:
                outcome = replace(outcome, state=outcome.state.with_parameters(froude=speed))
                free = Formulation()
            for regridded in (below_resonance, on_sketch_grid):
                if outcome.converged:
                    outcome = nonlinear.run(regridded(outcome.state), free, method)
            found += [outcome.state] * outcome.converged
            if len(found) == BOXES - 1:
                break
    return min(found, key=steepness_of, default=None)


def sketch(nonlinear: NonlinearSolver, vary: str, target: float, fluid: Fluid) -> Sketch | None:
    """The way to the wave whose `vary`, "amplitude" or "froude", is `target`.

    None if no start is found, or if the ripples are long and the target lies below their onset.
    """
    bond = fluid.tension
    amplitude = onset_amplitude(bond) + LONG_RIPPLE_START * math.tanh(bond / 0.1) ** 2
    wavenumber = linear_theory(shapes.froude_for(amplitude, fluid), fluid).tail_wavenumber
    if wavenumber > SHORTEST_RIPPLES:
        return None
    is_near = vary == "amplitude" and past_onset(target, bond) < COLD_REACH
    is_short = wavenumber > SHORT_RIPPLES
    with nonlinear.stage(SKETCH_WORK):
        report("solving in a short box")
        if is_near and is_short and (cold := cold_start(nonlinear, target, fluid)):
            return Sketch([cold], vary, target, None)
        start = cold_start(nonlinear, amplitude, fluid)
        if vary == "froude" and is_short and start and start.froude > target:
            cold = cold_start(nonlinear, amplitude, fluid, target)
            return Sketch([cold], vary, target, None) if cold else None
        if start is None and not nonlinear.exhausted:
            start = cold_start(nonlinear, SECOND_START * amplitude, fluid)
        if start is None:
            return None
        stepper = ValleyStepper(TailValley(nonlinear), vary, target)
        start = stepper.valley.descend(start, held_at_floor(start)).wave
        return _walked(stepper, start) if start.parameter(vary) < target else None


def _walked(stepper: ValleyStepper, start: State) -> Sketch:
    history, vary, target = stepper.begin(start), stepper.vary, stepper.target
    states = history.states
    try:
        for (state,) in walk(stepper, history, [_OutOfReach(vary, target)]):
            report(f"following the waves of least tail: {place_of(state, vary)}")
    except BranchEnd as end:
        is_clear = states[-1].parameter(vary) < (1 - CONTACT_MARGIN) * target
        proven = end.proven and (is_clear or _crosses_in_longer_box(stepper, states[-1]))
        return Sketch(states, vary, target, BranchEnd(end, proven))
    return Sketch(states, vary, target, None)


def _crosses_in_longer_box(stepper: ValleyStepper, state: State) -> bool:
    longer = stepper.valley.lengthened(state, stepper.vary, sketch_length(state))
    return longer is not None and crosses_itself(longer.surface)
