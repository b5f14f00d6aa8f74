"""Starting from weakly nonlinear theory: at the wave itself, or at an easier one of its branch."""

import math
from contextlib import suppress
from dataclasses import replace

from ..analysis.checks.verify import CheckedState
from ..analysis.shape import steepest_angle
from ..base.progress import report
from ..continuation.corrector import Corrector
from ..continuation.ends import BranchEnd
from ..continuation.events.limits import KnownEnds, StepLimit
from ..continuation.events.sharpening import CORNER_IN_SIGHT, SharpeningCrest, crest_head
from ..continuation.history import BranchHistory
from ..continuation.segment import BranchSegment, OffBranch
from ..continuation.tracer import Tracer
from ..continuation.walk import walk
from ..model.state import State
from .search import TRIAL_WORK, Attempts, Goal, WaveSearch

# Without tension, easier waves are tried at these shares of the wave's size, until one converges.
SHARES = (0.7, 0.4, 0.15, 0.04, 0.01, 1e-3)
# On the branches that were tried, no fold came before the surface was this steep, in degrees.
GENTLE_ANGLE = 60.0
# Nor did one come before q²/B at the crest, which is 0 at a corner, had fallen to this.
GENTLE_HEAD = 0.2
# Under a force, a low pulse can come to a fold once it is about twice as high as theory says. So
# one that is not a packet counts as gentle only below this multiple.
GENTLE_EXCESS = 1.5
# The most steps from an easier wave.
MOST_STEPS = 300
# The longest step, as a share of the wave. Only the last wave matters, so it exceeds a user's.
LONGEST_STEP = 0.1
# The search gives up once the branch has run this far since it turned away from the target. By
# then the wave has changed by half, and is no longer like the one that was asked for.
RETREAT = 0.5
TURNS_BACK = "it turns back there"
OUT_OF_WORK = "the work allowed for a search took it no farther"


def from_theory(goal: Goal, search: WaveSearch) -> Attempts:
    """Solve from the goal's own start.

    Past a fold, a speed or a height names two waves, and the first of the branch is wanted. So
    where the folds are not known, only a gentle wave is accepted.
    """
    start, fluid = goal.start(), goal.fluid
    attempts = search.from_start(start)
    if fluid.is_gravity_capillary or (fluid.tension and not fluid.other_forces):
        yield from attempts
        return
    with search.nonlinear.stage(TRIAL_WORK):
        wave = next(attempts)
    if wave.converged and not _is_gentle(wave.state, start):
        wave = wave.rejected("a steep wave was found, which may not be the first of its branch")
    yield wave


def _is_gentle(wave: State, start: State) -> bool:
    is_too_high = wave.surface.largest_elevation > GENTLE_EXCESS * start.surface.largest_elevation
    if is_too_high and wave.fluid.other_forces and not start.linear.carrier:
        return False
    return steepest_angle(wave.surface) <= GENTLE_ANGLE and crest_head(wave) >= GENTLE_HEAD


def from_easier_wave(goal: Goal, search: WaveSearch) -> Attempts:
    """Solve each of the goal's easier waves from theory, and follow its branch to the goal."""
    for easier in goal.easier_waves():
        helper = search.on_the_way(easier)
        easy = helper.first(from_theory(easier, helper))
        # If the goal was not tried from theory, this failure may be the only one to report.
        if easy.converged or not goal.theory_holds:
            yield from along(search, easy, goal.named_by)
        # Without ripples all the easier waves lie on one branch, so one of them is enough.
        if search.nonlinear.exhausted or (easy.converged and not goal.fluid.has_ripples):
            return


def along(search: WaveSearch, easy: CheckedState, vary: str) -> Attempts:
    """Follow the branch of `easy` until `vary` has the value asked for, and solve for the goal.

    If `easy` is a failure, or the branch stops short, that failure is the only attempt.
    """
    wave = _followed(search, easy, vary) if easy.converged else easy
    search.goal.was_followed |= wave.converged
    yield from search.from_start(wave.state) if wave.converged else [wave]


def place_of(state: State, vary: str) -> str:
    """Where a wave is on its branch, in the dimensionless terms by which users name it."""
    if not state.domain.periodic:
        return f"{vary} = {state.parameter(vary):.6g}"
    wavelength = state.surface.length_in_x / state.domain.multiple
    if vary == "bond":
        return f"bond = {state.bond * (2 * math.pi / wavelength) ** 2:.6g}"
    return f"steepness = {state.parameter('height') / wavelength:.6g}"


def stopped_at(
    nearest: CheckedState,
    vary: str,
    end: BranchEnd,
    last: State | None = None,
    branch: str = "the branch",
) -> CheckedState:
    """The failure of a search that got as far as `last`, or else as `nearest`."""
    how = "ends" if end.proven else "was lost"
    reason = (
        f"followed from an easier wave, {branch} {how} at {place_of(last or nearest.state, vary)}"
    )
    outcome = "branch_ends" if end.proven else "not_found"
    return replace(nearest.rejected(f"{reason}: {end}"), nearest=nearest, outcome=outcome)


def _followed(search: WaveSearch, easy: CheckedState, vary: str) -> CheckedState:
    """The last wave of the branch, on whatever grid suits it.

    If the branch stops short, that is its nearest wave marked as rejected, with the verified one
    as its `nearest`.
    """
    refiner = replace(search.refiner.free(), hold_box=True)
    # Generalised waves form a family of two parameters, so the end of one path proves nothing.
    has_tail = easy.state.linear.tail_wavenumber > 0
    tracer = Tracer(
        Corrector(refiner, vary, search.formulation.releasing(vary)),
        search.goal.asked(vary),
        free_box=easy.state.domain.boxed,
        stepping="natural" if has_tail else "auto",
        longest_step=LONGEST_STEP,
        most_uniform=search.goal.most_uniform,
    )
    history = tracer.begin(easy)
    nearest = _Nearest(tracer, easy)
    limit = StepLimit(MOST_STEPS, OUT_OF_WORK, search.nonlinear)
    ends = [limit, KnownEnds(tracer), SharpeningCrest(tracer, CORNER_IN_SIGHT)]
    try:
        for points in walk(tracer, history, ends):
            last = points[-1].wave
            report(f"following the branch from an easier wave: {place_of(last.state, vary)}")
            if nearest.retreat_after(history) > RETREAT:
                return stopped_at(nearest.wave, vary, BranchEnd(TURNS_BACK, not has_tail))
    except BranchEnd as end:
        why = f"{TURNS_BACK}, and then {end}" if nearest.is_a_turn else end
        return stopped_at(nearest.wave, vary, BranchEnd(why, end.proven and not has_tail))
    return history.waves[-1]


class _Nearest:
    """The wave of a branch that has come nearest to the target so far."""

    def __init__(self, tracer: Tracer, wave: CheckedState) -> None:
        self._tracer, self.wave, self._position = tracer, wave, 0.0
        self.is_a_turn = False

    def _gap(self, wave: CheckedState) -> float:
        return abs(self._tracer.target - wave.state.parameter(self._tracer.corrector.vary))

    def retreat_after(self, history: BranchHistory) -> float:
        """Note the last step, and give the arclength since the nearest wave."""
        if self._gap(history.waves[-1]) <= self._gap(self.wave):
            self.wave, self._position = history.waves[-1], history.positions[-1]
            self.is_a_turn = False
        elif not self.is_a_turn:
            self.is_a_turn = True
            self._locate_turn(history)
        return history.positions[-1] - self._position

    def _locate_turn(self, history: BranchHistory) -> None:
        """Find the fold. If it lies beyond the target, a step passed over that: land on it."""
        corrector, target = self._tracer.corrector, self._tracer.target
        side = math.copysign(1, target - self.wave.state.parameter(corrector.vary))

        def short_by(wave: CheckedState) -> float:
            return side * (target - wave.state.parameter(corrector.vary))

        waves, positions = history.in_order()
        with suppress(OffBranch, ValueError):
            segment = BranchSegment(corrector, waves, positions)
            position = segment.minimum(short_by)
            self.wave = segment.wave_at(position)
            if short_by(self.wave) < 0:
                crossing = segment.root(short_by, (positions[-3], position))
                history.waves, history.landed = [segment.wave_at(crossing)], True
