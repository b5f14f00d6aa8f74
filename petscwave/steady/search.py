"""What every strategy shares: trying starts in turn, and remembering the best failure."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from ..analysis.checks.matching import Objection, matched
from ..analysis.checks.verify import CheckedState
from ..base.progress import report
from ..engine.nonlinear.formulation import Formulation
from ..engine.nonlinear.solver import LEAST_SQUARES
from ..model.state import State
from ..refinement.refine import TRUSTED_DECAY, RefiningSolver

BOXES_PER_PERIOD = 4


class WaveSearch:
    """Strategies are generators of attempts; `first` runs them until one is accepted."""

    def __init__(
        self, refiner: RefiningSolver, formulation: Formulation, objection: Objection
    ) -> None:
        self.refiner, self.formulation, self.objection = refiner, formulation, objection
        self.nonlinear = refiner.nonlinear

    def from_start(self, start: State, cautious: bool = False) -> Iterator[CheckedState]:
        """Each method in turn. For a generalised wave a free box moves, if it has to.

        Several generalised waves fit one box, and Newton's long steps may pass the nearest;
        `cautious` therefore puts Levenberg–Marquardt first for these.
        """
        linear = start.linear
        moves = linear.kind == "generalised" and not self.refiner.hold_box
        for method in self.nonlinear.methods[
            :: -1 if cautious and linear.kind == "generalised" else 1
        ]:
            report(f"solving from a start on {start.surface.points} points")
            if moves and method == LEAST_SQUARES:
                yield self.refiner.converge(start, self.formulation.with_free_box(), method)
                continue
            yield self.refiner.converge(start, self.formulation, method)
            if moves and len(self.nonlinear.methods) == 1:  # Newton needs a square system
                for share in np.arange(1, BOXES_PER_PERIOD) / BOXES_PER_PERIOD:
                    length = start.surface.half_length + share * np.pi / linear.wavenumber
                    moved = start.with_parameters(half_length=length)
                    yield self.refiner.converge(moved, self.formulation, method)

    def first(self, attempts: Iterable[CheckedState]) -> CheckedState:
        """The first attempt that is verified and accepted, or else the best of them."""
        return min(self.until_found(attempts), key=badness)

    def until_found(self, attempts: Iterable[CheckedState]) -> list[CheckedState]:
        """The attempts, judged, up to one that is accepted or after which none is worth making."""
        judged = []
        for attempt in attempts:
            judged.append(attempt := matched(attempt, {}, self.nonlinear.tol, self.objection))
            has_ended = attempt.outcome == "branch_ends" and not attempt.state.domain.periodic
            if attempt.converged or has_ended:
                break
            if self.nonlinear.exhausted or self._grid_is_the_limit(attempt):
                break
        return judged

    def _grid_is_the_limit(self, attempt: CheckedState) -> bool:
        finest = attempt.state.surface.points >= self.refiner.most_points(attempt.state)
        is_hopeless = not attempt.state.bond or attempt.spectral_decay > TRUSTED_DECAY
        return finest and attempt.status == "under_resolved" and is_hopeless

    def on_any_grid(self) -> "WaveSearch":
        return WaveSearch(self.refiner.free(), self.formulation, self.objection)

    def holding_the_box(self) -> "WaveSearch":
        return WaveSearch(replace(self.refiner, hold_box=True), self.formulation, self.objection)


def badness(attempt: CheckedState) -> tuple[int, bool, float]:
    """A flat surface has no residual, but is the least use to whoever must try again."""
    if attempt.converged:
        return 0, False, attempt.residual
    if attempt.nearest is not None:  # the end of a branch tells the most
        return 1, False, -1.0 - (attempt.outcome == "branch_ends")
    rank = ("converged", "under_resolved", "not_converged", "unphysical", "flat")
    residual = attempt.residual if np.isfinite(attempt.residual) else np.inf
    return rank.index(attempt.status), attempt.stalled, residual
