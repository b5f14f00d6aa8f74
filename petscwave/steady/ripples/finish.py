"""From a sketch to a verified wave: a longer box, then a finer grid."""

from ...analysis.checks.verify import CheckedState, edge_limit, verify
from ...base.progress import report
from ...continuation.ends import BranchEnd
from ...engine.nonlinear.solver import NonlinearSolver
from ...model.grids.uniform import MOST_AUTOMATIC_POINTS
from ...model.state import State
from ...numerics import fft
from ...refinement.refine import GREATEST_GROWTH, RefiningSolver
from ...refinement.resize import points_needed
from ..approach import stopped_at
from .estimates import finished_points
from .phase import in_phase, steepness_of
from .sketch import Sketch
from .valley import FIRST_EXTENSION, TailValley, sketch_length

# In products × points.
FINISH_WORK = 1.2e8
# The box ends where this share of the pulse is left. The profile errs by its square.
LEFT_AT_EDGE = 3e-7
# The solver aims a hundred times below the tolerance, which is expensive here. So the first solve
# is given a tolerance this much looser, and the checks decide whether that was enough.
FIRST_LENIENCE = 20.0
MOST_REFINEMENTS = 3
# A search that lost its way gives as the nearest wave one that needs no more nodes than this.
NEAREST_POINTS = 2**15
# A longer box steepens the ripples by a few per cent. They stay apart if they are gentler than
# this, or than the second share of the steepness at which they were seen to touch.
STEEPEST_NEAREST, SHORT_OF_CONTACT = 2.5, 0.88
UNFINISHED = "a rough wave was found there, but its steep ripples could not be resolved"


def finished(sketch: Sketch, nonlinear: NonlinearSolver) -> CheckedState | None:
    """The wave at the sketch's target; else a failure with the nearest wave; else None."""
    states, vary = sketch.states, sketch.vary
    if not sketch.end and (wave := _resolved(nonlinear, states[-1], vary, sketch.target)):
        return wave
    end = sketch.end or BranchEnd(UNFINISHED)
    cheap = [state for state in states[1:] if finished_points(state) < NEAREST_POINTS]
    cheap = [state for state in cheap if steepness_of(state) < STEEPEST_NEAREST][::-1]
    before_contact = _short_of_contact(states, nonlinear) if end.proven else None
    # The nearest that is cheap, one a few steps back, and the start of the walk.
    for state in filter(None, [before_contact, *cheap[:4:3], *states[:-1][:1]]):
        if wave := _resolved(nonlinear, state, vary, state.parameter(vary)):
            # A contact counts as shown only with a verified wave just short of it.
            shown = BranchEnd(end, state is before_contact)
            return stopped_at(wave, vary, shown, states[-1], "the branch of least tail")
    return None


def _short_of_contact(states: list[State], nonlinear: NonlinearSolver) -> State | None:
    """A rough wave whose ripples overhang but do not touch, from a walk that ended as they did."""
    steepnesses = [*map(steepness_of, states)]
    aim = SHORT_OF_CONTACT * steepnesses[-1]
    after = next(index for index, steepness in enumerate(steepnesses) if steepness >= aim)
    around = slice(max(after - 2, 0), after + 1)
    guess = in_phase(states[around], steepnesses[around], aim)
    with nonlinear.stage(FINISH_WORK):
        return TailValley(nonlinear).roughly(guess, "amplitude", guess.parameter("amplitude"))


def _resolved(
    nonlinear: NonlinearSolver, rough: State, vary: str, value: float
) -> CheckedState | None:
    """The verified wave next to the rough one whose `vary` has this value, or None."""
    valley, aim = TailValley(nonlinear), RefiningSolver(nonlinear).aim
    with nonlinear.stage(FINISH_WORK):
        state = valley.lengthened(rough, vary, sketch_length(rough, LEFT_AT_EDGE))
        for lenience in (FIRST_LENIENCE, *[1.0] * MOST_REFINEMENTS):
            if state is None or nonlinear.exhausted:
                break
            present = state.surface.points
            needed = max(points_needed(state, lenience * aim), fft.fast_size(1.1 * present))
            points = min(needed, GREATEST_GROWTH * present, MOST_AUTOMATIC_POINTS)
            report(f"refining the grid to {points} points")
            finer = state.on_points(points)
            with nonlinear.stage(tol=lenience * nonlinear.tol):
                state = valley.solved(finer, vary, value).state
            wave, surface = verify(state, nonlinear.tol), state.surface
            if wave.converged:
                return wave
            if wave.status == "unphysical":
                break
            if wave.tail.fit_error > edge_limit(surface, nonlinear.tol) * surface.largest_elevation:
                state = valley.lengthened(state, vary, surface.half_length + FIRST_EXTENSION)
    return None
