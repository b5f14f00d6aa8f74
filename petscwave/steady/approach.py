"""Reaching a wave along a branch from an easier one, and saying where that ends if it does."""

import math
from contextlib import suppress
from dataclasses import replace

from ..analysis.checks.verify import CheckedState
from ..base.progress import report
from ..continuation.corrector import Corrector
from ..continuation.ends import BranchEnd
from ..continuation.events.limits import KnownEnds, StepLimit
from ..continuation.events.sharpening import CORNER_IN_SIGHT, SharpeningCrest
from ..continuation.history import BranchHistory
from ..continuation.segment import BranchSegment, OffBranch
from ..continuation.tracer import Tracer
from ..continuation.walk import walk
from ..engine.nonlinear.formulation import Formulation
from ..model.state import State
from ..refinement.refine import RefiningSolver

# Only the last wave matters, so the steps may be longer than on a user's branch.
MOST_STEPS, LONGEST_STEP = 300, 0.1
# The search gives up once the branch has run this far since it turned away from the target. By
# then the wave has changed by half, and is no longer like the one that was asked for.
RETREAT = 0.5
TURNS_BACK = "it turns back there"
OUT_OF_WORK = "the work allowed for a search took it no farther"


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


def approach(
    refiner: RefiningSolver,
    easy: CheckedState,
    vary: str,
    target: float,
    base: Formulation = Formulation(),  # noqa: B008, it is frozen
    most_uniform: int | None = None,
) -> CheckedState:
    """Follow the branch from `easy` until `vary` is `target`, on whatever grid suits.

    If it never gets there, the result is the nearest wave, marked as rejected, with the verified
    one as its `nearest`.
    """
    # A wave with a tail has a parameter to spare, so the end of one path proves nothing.
    has_tail = easy.state.linear.tail_wavenumber > 0
    tracer = Tracer(
        Corrector(replace(refiner.free(), hold_box=True), vary, base),
        target,
        free_box=easy.state.domain.boxed,
        stepping="natural" if has_tail else "auto",
        longest_step=LONGEST_STEP,
        most_uniform=most_uniform,
    )
    history = tracer.begin(easy)
    nearest = _Nearest(tracer, easy)
    limit = StepLimit(MOST_STEPS, OUT_OF_WORK, refiner.nonlinear)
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
        """Take in the last step; give the length of branch since the nearest wave."""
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
