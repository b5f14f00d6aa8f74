"""What every plan shares: trying starts in turn, and keeping the best failure."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..analysis.checks.matching import Objection, matched
from ..analysis.checks.verify import CheckedState
from ..base.progress import report
from ..engine.nonlinear.formulation import Formulation
from ..engine.nonlinear.solver import LEAST_SQUARES, NonlinearSolver
from ..model.state import State
from ..refinement.refine import TRUSTED_DECAY, RefiningSolver

# A method that cannot move the box tries this many within half a wavelength of the tail.
BOXES_PER_PERIOD = 4
# From the most useful failure to the least. A flat surface has no residual, but is no start.
STATUS_RANK = ("converged", "under_resolved", "not_converged", "unphysical", "flat")


def no_objection(wave: CheckedState) -> None:
    """The objection of a search that takes any verified wave."""


@dataclass(frozen=True)
class WaveSearch:
    """A plan is a generator of attempts, and `first` runs it until one is accepted.

    `formulation` says what each solve holds. `objection` says why a verified wave is not the one
    that was asked for, or gives None.
    """

    refiner: RefiningSolver
    formulation: Formulation
    objection: Objection = no_objection

    @property
    def nonlinear(self) -> NonlinearSolver:
        return self.refiner.nonlinear

    def from_start(self, start: State, cautious: bool = False) -> Iterator[CheckedState]:
        """An attempt with each method in turn. A free box moves if the wave's tail does not fit.

        Several generalised waves fit one box, and Newton's long steps may pass the nearest. If
        `cautious`, Levenberg–Marquardt therefore comes first for them.
        """
        wavenumber, methods = start.linear.tail_wavenumber, self.nonlinear.methods
        moves = wavenumber and not self.refiner.hold_box
        for method in methods[::-1] if cautious and wavenumber else methods:
            report(f"solving from a start on {start.surface.points} points")
            if moves and method == LEAST_SQUARES:
                yield self.refiner.converge(start, self.formulation.with_free_box(), method)
                continue
            yield self.refiner.converge(start, self.formulation, method)
            if moves and len(methods) == 1:  # Newton's method cannot take Λ as an extra unknown
                for share in np.arange(1, BOXES_PER_PERIOD) / BOXES_PER_PERIOD:
                    length = start.surface.half_length + share * np.pi / wavenumber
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
            if attempt.converged or self.shows_there_is_none(attempt):
                break
            if self.nonlinear.exhausted or self._grid_is_the_limit(attempt):
                break
        return judged

    def shows_there_is_none(self, attempt: CheckedState) -> bool:
        """A pulse is sought on one branch only, so the end of that branch ends the search."""
        return attempt.outcome == "branch_ends"

    def _grid_is_the_limit(self, attempt: CheckedState) -> bool:
        """With tension another start may need fewer nodes, unless this one is far from resolved."""
        finest = attempt.state.surface.points >= self.refiner.most_points(attempt.state)
        is_hopeless = not attempt.state.bond or attempt.spectral_decay > TRUSTED_DECAY
        return finest and attempt.status == "under_resolved" and is_hopeless

    def on_any_grid(self) -> "WaveSearch":
        """The same search without the user's grid and box, for a wave on the way."""
        return replace(self, refiner=self.refiner.free())

    def holding_the_box(self) -> "WaveSearch":
        """The same search, in which every solve keeps the box of its start."""
        return replace(self, refiner=replace(self.refiner, hold_box=True))


def badness(attempt: CheckedState) -> tuple[int, bool, float]:
    """A key that sorts attempts from the most useful to the least."""
    if attempt.converged:
        return 0, False, attempt.residual
    if attempt.nearest is not None:  # a branch that was followed, and above all its end, tells most
        return 1, False, -1.0 - (attempt.outcome == "branch_ends")
    residual = attempt.residual if np.isfinite(attempt.residual) else np.inf
    return STATUS_RANK.index(attempt.status), attempt.stalled, residual
