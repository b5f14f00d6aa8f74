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

MOST_STEPS = 300
LONGEST_STEP = 0.1
# A turn is final once the branch has gone on this far behind it: the wave is another by then.
RETREAT = 0.5
TURNS_BACK = "it turns back there"
OUT_OF_WORK = "the work allowed for a search took it no farther"


def place_of(state: State, vary: str) -> str:
    """In the dimensionless terms that users name a wave by."""
    if not state.domain.periodic:
        return f"{vary} = {state.parameter(vary):.6g}"
    k = 2 * math.pi / state.surface.length_in_x
    if vary == "bond":
        return f"bond = {state.bond * k * k:.6g}"
    return f"steepness = {state.parameter('height') / state.surface.length_in_x:.6g}"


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
    """The wave at the target, on any grid; else the nearest, rejected, with itself as `nearest`."""
    # A wave with a tail has a parameter to spare, so the end of one path proves nothing.
    has_tail = easy.state.linear.kind == "generalised"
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
        """The steps may have passed over the target on the way round, so the turn itself counts."""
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
