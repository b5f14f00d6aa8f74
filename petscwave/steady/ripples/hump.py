"""One generalised hump: the strategies for it, and the refinement of a rough wave."""

import math

from ...analysis.checks.verify import CheckedState, edge_limit, verify
from ...base.progress import report
from ...continuation.ends import BranchEnd
from ...model.grids.uniform import MOST_AUTOMATIC_POINTS
from ...model.state import State
from ...model.theory.dispersion import linear_theory
from ...numerics import fft
from ...problem.convergence import Precision
from ...problem.solver import LEAST_SQUARES, NonlinearSolver
from ...refinement.refine import GREATEST_GROWTH, aim_at
from ...refinement.resize import SHORT_RIPPLES, points_needed
from ...request.records import Request
from ..approach import from_easier_wave, stopped_at
from ..search import BRANCH_WORK, RIPPLE_WORK, STRATEGY_WORK, Attempts, Goal, WaveSearch
from ..solitary.one_hump import OneHump, resized
from ..solitary.steep import UNIFORM_REACH
from .phase import in_phase, steepness_of
from .rough_branch import BOXES, RoughBranch, onset_amplitude, past_onset, rough_branch
from .valley import FIRST_EXTENSION, TailValley, box_for, top_wavenumber

# Up to this curvature of the tail, ak², a branch can be followed in the wave's own, long, box.
GENTLE_CURVATURE = 9.0
# No automatic grid reaches this wavenumber, so such ripples must be lower than rounding.
FINEST_RIPPLES = 12000.0
# They are that low up to this value of `past_onset`.
ABOVE_ROUNDING = -0.75

# The box of a refined wave ends where this share of the hump is left. It errs by the square of it.
LEFT_AT_EDGE = 3e-7
# The solver aims a hundred times below the tolerance, which is expensive here. So the first solve
# is given a tolerance this many times looser, and the checks decide whether that was enough.
FIRST_LENIENCE = 20.0
# The most solves on finer grids after that one.
MOST_REFINEMENTS = 3

# A failed search offers a nearby wave. It refines a rough one only below this `top_wavenumber`,
# which takes about 2¹⁵ nodes.
CHEAP_WAVENUMBER = 1320.0
# A longer box steepens the ripples by a few per cent. They stay apart below this steepness.
STEEPEST_NEAREST = 2.5
# They also stay apart at this share of the steepness at which they were seen to touch.
SHORT_OF_CONTACT = 0.88
# With no rough wave, it offers one at this share of the onset, or of the amplitude if that is less.
LOWER_SHARE = 0.96
# That wave is no higher than this, above which a uniform grid is slow.
CHEAP_AMPLITUDE = 0.79
UNFINISHED = "a rough wave was found there, but its steep ripples could not be resolved"
TOO_SHORT = "the crest of so high a wave sheds ripples that are too short and many to resolve"


def _is_prescribed(search: WaveSearch) -> bool:
    """Whether the user has named the method or the grid, which are then tried in full."""
    return len(search.nonlinear.methods) == 1 or bool(search.refiner.points)


class RippledHump(OneHump):
    """A crest that is faster than long waves, under gravity and tension alone."""

    def __init__(self, request: Request) -> None:
        super().__init__(request)
        self._wavenumber = linear_theory(self.froude, self.fluid).tail_wavenumber
        self._rough: list[RoughBranch | None] = []  # filled when first needed
        self._lost: list[CheckedState] = []  # the failures of `from_easier_wave`

    def _rough_branch(self, search: WaveSearch) -> RoughBranch | None:
        if not self._rough:
            name = self.named_by
            self._rough.append(rough_branch(search.nonlinear, name, self.asked(name), self.fluid))
        return self._rough[0]

    def _has_gentle_tail(self, search: WaveSearch) -> bool:
        """Only then do the ordinary solves converge: they have no preconditioner for ripples."""
        rough = self._rough_branch(search)
        is_gentle = rough is None or rough.tail_curvature < GENTLE_CURVATURE
        return is_gentle and self._wavenumber < SHORT_RIPPLES

    def _is_beyond_newton(self) -> bool:
        """Among short ripples, Newton's method in the long box fails once the tail has set in."""
        if self.amplitude is None or self._wavenumber < SHORT_RIPPLES:
            return False
        highest = 0 if self._wavenumber < FINEST_RIPPLES else ABOVE_ROUNDING
        return past_onset(self.amplitude, self.bond) > highest or self.amplitude > UNIFORM_REACH

    def by_newton(self, search: WaveSearch) -> Attempts:
        """Among short ripples the first box may be resonant, so a second one is tried."""
        start, method = self.start(), search.nonlinear.methods[0]
        if _is_prescribed(search):
            yield from search.from_start(start)
        elif not self._is_beyond_newton():
            yield _within(search, STRATEGY_WORK, start, method)
            if self._wavenumber > SHORT_RIPPLES:
                length = start.surface.half_length + math.pi / BOXES / self._wavenumber
                moved = start.with_parameters(half_length=length)
                if self.amplitude is None:  # near the top speed, Newton's method may have stalled
                    moved = search.nonlinear.run(
                        moved, self.formulation, LEAST_SQUARES, Precision.ROUGH
                    ).state
                yield _within(search, STRATEGY_WORK / 2, moved, method)

    def by_least_squares(self, search: WaveSearch) -> Attempts:
        if self._has_gentle_tail(search) and not _is_prescribed(search):
            yield _within(search, STRATEGY_WORK, self.start(), LEAST_SQUARES)

    def from_easier_wave(self, search: WaveSearch) -> Attempts:
        """Failures are kept for later, as one that has used up the work would end the search."""
        if self._has_gentle_tail(search):
            with search.nonlinear.stage(BRANCH_WORK):
                self._lost = search.until_found(from_easier_wave(self, search))
            yield from (wave for wave in self._lost if wave.converged)

    def along_least_tails(self, search: WaveSearch) -> Attempts:
        """Refine the last rough wave.

        If the rough branch was lost with no proof of an end, a failure of `from_easier_wave` is
        reported instead, as that already has a verified wave to offer.
        """
        rough = self._rough_branch(search)
        is_useful = rough and (rough.end is None or rough.end.proven or not self._lost)
        if rough and is_useful and (wave := _finished(rough, search.nonlinear)):
            self.was_followed = True
            holds_grid = wave.converged and search.refiner.points
            yield from search.from_start(wave.state) if holds_grid else [wave]
        yield from self._lost
        if self._is_beyond_newton():
            yield search.refiner.unsolved(self.start(), TOO_SHORT)

    def lower_wave(self, search: WaveSearch) -> Goal | None:
        if self.request.points or self.request.half_length or search.nonlinear.options:
            return None
        highest = min(onset_amplitude(self.bond), self.amplitude or 1)
        amplitude = min(CHEAP_AMPLITUDE, LOWER_SHARE * highest)
        return OneHump(resized(self.request, "amplitude", amplitude))


def _within(search: WaveSearch, work: float, start: State, method: str) -> CheckedState:
    """One attempt with work of its own. Least squares may move the box."""
    report(f"solving from a start on {start.surface.points} points")
    held = search.formulation.with_free_box() if method == LEAST_SQUARES else search.formulation
    with search.nonlinear.stage(work):
        return search.refiner.converge(start, held, method)


def _finished(rough: RoughBranch, nonlinear: NonlinearSolver) -> CheckedState | None:
    """The wave at the branch's target; else a failure with the nearest wave; else None."""
    states, vary = rough.states, rough.vary
    if not rough.end and (wave := _resolved(nonlinear, states[-1], vary, rough.target)):
        return wave
    end = rough.end or BranchEnd(UNFINISHED)
    cheap = [state for state in states[1:] if top_wavenumber(state) < CHEAP_WAVENUMBER]
    cheap = [state for state in cheap if steepness_of(state) < STEEPEST_NEAREST][::-1]
    before_contact = _short_of_contact(states, nonlinear) if end.proven else None
    # Try the last wave that is cheap to refine, then one three steps back, then the first.
    for state in filter(None, [before_contact, *cheap[:4:3], *states[:-1][:1]]):
        if wave := _resolved(nonlinear, state, vary, state.parameter(vary)):
            # A contact counts as shown only with a verified wave just short of it.
            shown = BranchEnd(end, state is before_contact)
            return stopped_at(wave, vary, shown, states[-1], "the branch of least tail")
    return None


def _short_of_contact(states: list[State], nonlinear: NonlinearSolver) -> State | None:
    """A rough wave whose ripples overhang but do not touch, from a branch that ended in contact."""
    steepnesses = [*map(steepness_of, states)]
    aim = SHORT_OF_CONTACT * steepnesses[-1]
    after = next(index for index, steepness in enumerate(steepnesses) if steepness >= aim)
    around = slice(max(after - 2, 0), after + 1)
    guess = in_phase(states[around], steepnesses[around], aim)
    with nonlinear.stage(RIPPLE_WORK):
        return TailValley(nonlinear).roughly(guess, "amplitude", guess.parameter("amplitude"))


def _resolved(
    nonlinear: NonlinearSolver, rough: State, vary: str, value: float
) -> CheckedState | None:
    """The verified wave next to the rough one whose `vary` has this value, or None."""
    valley, aim = TailValley(nonlinear), aim_at(nonlinear.tol)
    with nonlinear.stage(RIPPLE_WORK):
        state = valley.lengthened(rough, vary, box_for(rough, LEFT_AT_EDGE))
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
