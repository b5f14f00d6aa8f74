"""From a candidate to an eigenvalue that counts, or to the reason why it does not."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from ..base.progress import report
from ..engine.eigenvalues import EigenSolver
from ..model.grids.grid import Grid
from ..model.linearised.eigenpair import MOST_RESIDUAL, MOST_SPECTRAL_DECAY, Eigenpair
from ..model.linearised.operator import Linearised
from ..numerics.fft import Array
from ..parallel.mapping import map_over_ranks
from .discretisation import Discretisation, finer_grids

# The share of the growth rate that an eigenvalue is refined to, and by which it may at most err.
AIM, MOST_ERROR = 1e-6, 0.1
# The shift keeps this share of the growth rate away, so that L − σ can still be solved.
OFFSET = 2e-3
# A solve to `tol` leaves a residual of tol·|λ − σ|. Below this range GMRES stalls.
RESIDUAL_AIM, TOLS = 1e-11, (1e-10, 1e-4)
# A residual above this means that the shift was far off, so it is moved: this many times at most.
GOOD_RESIDUAL, MOST_SHIFTS = 1e-9, 3
# The offset and tol for a neutral mode, which may be the double zero.
PROBE_OFFSET, PROBE_TOL = 1e-3, 1e-8
# A mode that has ceased to grow lies within this many of its growth rates; else it is another.
MOST_DRIFT = 100
# So many finer grids are tried.
MOST_GRIDS = 5
# Beside the multiple λ = 0 rounding moves an eigenvalue by this, however small its residual is.
ROUNDING_DRIFT = 1e-9
# The error of the box is brought below the first share of the growth rate while boxes have up to
# so many points, and beyond that below the second.
BOX_AIMS, CHEAP_BOX_POINTS = (1e-5, 1e-2), 2**13 / 3
# Across the crest, a mode is solved again with layers that are good for this many more digits.
DEEPER_DIGITS = 4
# An eigenvalue can err by this many times its residual.
AIM_MARGIN = 100
# A probe has no other check, so its residual must be better than good.
PROBE_RESIDUAL = GOOD_RESIDUAL / 10


class Unconfirmed(Exception):
    """A candidate does not count. It `is_artefact` if its growth went away on a closer look."""

    def __init__(self, reason: str, is_artefact: bool = False) -> None:
        super().__init__(reason)
        self.is_artefact, self.is_of_box = is_artefact, False


@dataclass(frozen=True)
class Confirmed:
    pair: Eigenpair
    error: float


@dataclass(frozen=True)
class ModeConfirmer:
    discretisation: Discretisation
    eigensolver: EigenSolver

    def __reduce__(self) -> tuple[Any, ...]:
        return _on_another_rank, (self.discretisation,)

    def confirm_all(
        self, candidates: Sequence[Eigenpair], floquet: float | None
    ) -> list[Confirmed | Unconfirmed]:
        """The outcome of `confirm` for each candidate. Under MPI the ranks share them."""
        return map_over_ranks(partial(self._outcome, floquet=floquet), candidates)

    def _outcome(self, candidate: Eigenpair, floquet: float | None) -> Confirmed | Unconfirmed:
        try:
            return self.confirm(candidate, floquet)
        except Unconfirmed as failure:
            return failure.with_traceback(None)

    def _solve(self, operator: Linearised, value: complex, start: Array, size: float) -> Eigenpair:
        """The eigenpair nearest `value`; `size` is the scale on which it is to be told apart."""
        best = None
        for _ in range(MOST_SHIFTS):
            offset = OFFSET * size
            tol = min(max(RESIDUAL_AIM / offset, TOLS[0]), TOLS[1])
            shift = value + math.copysign(offset, value.real)
            exact = self.discretisation.exact_modes(operator.grid)
            found = self.eigensolver.nearest(operator, shift, tol, 1, start, exact)
            if not found or (best and found[0].residual > best.residual / 2):
                break
            best = found[0]
            if best.residual <= max(GOOD_RESIDUAL, AIM * size / AIM_MARGIN):
                break
            value, start = best.value, best.vector
        if best is None:
            raise Unconfirmed("the eigensolver did not converge")
        if not best.residual <= min(MOST_RESIDUAL, MOST_ERROR * size):
            raise Unconfirmed(f"its residual stays at {best.residual:.1e}")
        return best

    def follow(self, pair: Eigenpair, grid: Grid, floquet: float | None, size: float) -> Eigenpair:
        """The same mode on another grid."""
        operator = self.discretisation.operator(grid, floquet)
        return self._solve(operator, pair.value, pair.carried_to(operator), size)

    def _growing(self, pair: Eigenpair, grid: Grid, floquet: float | None, where: str) -> Eigenpair:
        report(f"stability: confirming the growth rate {pair.value.real:.4g} {where}")
        found = self.follow(pair, grid, floquet, pair.value.real)
        least = max(self.discretisation.noise, MOST_ERROR * pair.value.real)
        if found.value.real <= least or abs(found.value) <= self.discretisation.zero_radius:
            if abs(found.value - pair.value) > MOST_DRIFT * pair.value.real:
                raise Unconfirmed(f"the eigensolver does not find it {where}")
            raise Unconfirmed(f"it does not grow {where}", is_artefact=True)
        return found

    def confirm(self, candidate: Eigenpair, floquet: float | None) -> Confirmed:
        """A growing mode that stays put on a finer grid and in a longer box, and has a partner."""
        pair, error = self._on_finer_grids(candidate, floquet)
        _require_small(error, pair, "it moves on a finer grid")
        error += self._change_in_depth(pair)
        _require_small(error, pair, "it moves on thinner layers")
        mismatch = abs(self.partner(pair).value + pair.value.conjugate())
        _require_small(mismatch, pair, "its Hamiltonian partner misses its place")
        try:
            pair, box_error = self._in_longer_boxes(pair)
        except Unconfirmed as failure:
            failure.is_of_box = True
            raise
        return Confirmed(pair, max(error + box_error, mismatch, pair.residual))

    def growth_beside(self, candidate: Eigenpair, floquet: float | None) -> float:
        """The growth that the fine grid has next to a neutral mode of the survey; 0 if unknown."""
        operator = self.discretisation.operator(self.discretisation.fine_grid(), floquet)
        shift, start = candidate.value + PROBE_OFFSET, candidate.carried_to(operator)
        exact = self.discretisation.exact_modes(operator.grid)
        found = self.eigensolver.nearest(operator, shift, PROBE_TOL, 1, start, exact)
        return max([0, *(pair.value.real for pair in found if pair.residual < PROBE_RESIDUAL)])

    def partner(self, pair: Eigenpair) -> Eigenpair:
        """The eigenpair nearest −λ̄."""
        operator, start = pair.partner_start()
        return self._solve(operator, -pair.value.conjugate(), start, abs(pair.value.real))

    def _on_finer_grids(
        self, candidate: Eigenpair, floquet: float | None
    ) -> tuple[Eigenpair, float]:
        """The mode on the first grid that a finer one bears out, or else on the finest."""
        pair = self._growing(
            candidate, self.discretisation.fine_grid(), floquet, "on the fine grid"
        )
        change = math.inf
        for grid in finer_grids(pair.operator.grid, MOST_GRIDS):
            finer = self._growing(pair, grid, floquet, "on a finer grid")
            before, change = change, abs(finer.value - pair.value)
            enough = max(AIM * pair.value.real, 10 * (pair.residual + finer.residual))
            # Nor does a finer grid cure what is below the wave's noise and has ceased to fall.
            is_rounding = (
                change <= ROUNDING_DRIFT or before / 2 < change < self.discretisation.noise
            )
            is_settled = change <= enough or (is_rounding and change < MOST_ERROR * pair.value.real)
            if is_settled and pair.spectral_decay <= MOST_SPECTRAL_DECAY:
                break
            pair = finer
        if pair.spectral_decay > MOST_SPECTRAL_DECAY:
            raise Unconfirmed(
                f"its eigenvector is not resolved on {pair.operator.grid.points} points"
            )
        return pair, change

    def _change_in_depth(self, pair: Eigenpair) -> float:
        """How far the eigenvalue moves on more layers. K in the wave's plane needs none."""
        operator = pair.operator
        if not operator.across:
            return 0.0
        report(f"stability: confirming the growth rate {pair.value.real:.4g} on thinner layers")
        deeper = replace(operator, depth_digits=operator.depth_digits + DEEPER_DIGITS)
        return abs(self._solve(deeper, pair.value, pair.vector, pair.value.real).value - pair.value)

    def _in_longer_boxes(self, pair: Eigenpair) -> tuple[Eigenpair, float]:
        """The mode in the longest box that it needs or can have, and the error that is left."""
        strength = change = error = 0.0
        for longer in self.discretisation.longer_boxes(pair.operator.grid):
            found = self._growing(pair, longer, None, "in a longer box")
            change, growth = abs(found.value - pair.value), found.value.real
            before, after = (
                self.discretisation.box_error_share(found.value, grid)
                for grid in (pair.operator.grid, longer)
            )
            # Waves shed forward and backward may cancel in one step, so the greatest one counts.
            strength = max(strength, change / max(before - after, 1e-300))
            pair, error = found, max(strength * after, change / 10)
            if error <= BOX_AIMS[longer.points > CHEAP_BOX_POINTS] * growth:
                break
        _require_small(max(change, error), pair, "it moves in a longer box")
        return pair, error


def _on_another_rank(discretisation: Discretisation) -> ModeConfirmer:
    """A confirmer with that rank's own SLEPc, which reads the same options."""
    return ModeConfirmer(discretisation, EigenSolver())


def _require_small(error: float, pair: Eigenpair, fault: str) -> None:
    if not error <= MOST_ERROR * pair.value.real:
        raise Unconfirmed(f"{fault} by {error:.1e}")
