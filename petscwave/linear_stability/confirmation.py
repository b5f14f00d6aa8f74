"""Confirming a growing mode that a survey has found, or saying why it does not count.

SLEPc solves for the mode again by shift-and-invert, matrix-free. The mode counts if its eigenvalue
λ stays the same on a finer grid and in a longer box, and if −λ̄ is an eigenvalue too, as it must be
in a Hamiltonian system.
"""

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

# As shares of the growth rate: the error that refinement aims at, and the most that is accepted.
AIM, MOST_ERROR = 1e-6, 0.1
# The shift σ lies this share of the growth rate beside λ, so that L − σ can still be inverted.
OFFSET = 2e-3
# A solve to the tolerance `tol` leaves a residual of tol·|λ − σ|, so tol is chosen for this
# residual. It is kept within TOLS, as GMRES stalls below that range.
RESIDUAL_AIM, TOLS = 1e-11, (1e-10, 1e-4)
# A residual above GOOD_RESIDUAL means that the shift was far from λ. The solve is then repeated
# from the new eigenvalue, with MOST_SHIFTS shifts in all.
GOOD_RESIDUAL, MOST_SHIFTS = 1e-9, 3
# The distance of the shift, and the tolerance, when the slowest neutral mode is solved again.
# Both are generous, as that mode may be the double zero.
PROBE_OFFSET, PROBE_TOL = 1e-3, 1e-8
# If the solve finds a neutral eigenvalue within this many growth rates of the candidate, the
# candidate has ceased to grow. One that is farther off belongs to another mode.
MOST_DRIFT = 100
# At most this many finer grids are tried.
MOST_GRIDS = 5
# Near the multiple λ = 0, rounding moves an eigenvalue by this much, however small its residual.
ROUNDING_DRIFT = 1e-9
# Boxes are lengthened until their error is below the first share of the growth rate. Beyond
# CHEAP_BOX_POINTS the next box is expensive, and the second share is enough.
BOX_AIMS, CHEAP_BOX_POINTS = (1e-5, 1e-2), 2**13 / 3
# Across the crest, a mode is solved again with layers that are good for this many more digits.
DEEPER_DIGITS = 4
# An eigenvalue can err by this many times its residual.
AIM_MARGIN = 100
# That slowest mode gets no other check, so its residual must be especially small.
PROBE_RESIDUAL = GOOD_RESIDUAL / 10


class Unconfirmed(Exception):
    """A candidate does not count.

    It `is_artefact` if it ceased to grow on a better grid, and `is_of_box` if it passed every check
    but that in longer boxes.
    """

    def __init__(self, reason: str, is_artefact: bool = False) -> None:
        super().__init__(reason)
        self.is_artefact, self.is_of_box = is_artefact, False


@dataclass(frozen=True)
class Confirmed:
    """An eigenpair that counts, and an estimate of the error of its eigenvalue."""

    pair: Eigenpair
    error: float


@dataclass(frozen=True)
class ModeConfirmer:
    """Solves for single modes of one wave. `floquet` is μ, or None for a pulse."""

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
        """The eigenpair nearest `value`. Its errors are judged against `size`, its growth rate."""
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
        """The same mode on another grid, where it must still grow. `where` names that grid."""
        report(f"stability: confirming the growth rate {pair.value.real:.4g} {where}")
        found = self.follow(pair, grid, floquet, pair.value.real)
        least = max(self.discretisation.noise, MOST_ERROR * pair.value.real)
        if found.value.real <= least or abs(found.value) <= self.discretisation.zero_radius:
            if abs(found.value - pair.value) > MOST_DRIFT * pair.value.real:
                raise Unconfirmed(f"the eigensolver does not find it {where}")
            raise Unconfirmed(f"it does not grow {where}", is_artefact=True)
        return found

    def confirm(self, candidate: Eigenpair, floquet: float | None) -> Confirmed:
        """The candidate after all its checks. Raises Unconfirmed if it fails one."""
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
        """The growth rate that a neutral mode of the survey has on the fine grid; 0 if unknown."""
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
        """The mode on the first grid that agrees with a finer one, or on the finest; its error."""
        pair = self._growing(
            candidate, self.discretisation.fine_grid(), floquet, "on the fine grid"
        )
        change = math.inf
        for grid in finer_grids(pair.operator.grid, MOST_GRIDS):
            finer = self._growing(pair, grid, floquet, "on a finer grid")
            before, change = change, abs(finer.value - pair.value)
            enough = max(AIM * pair.value.real, 10 * (pair.residual + finer.residual))
            # A change below the wave's noise that has ceased to fall is rounding too.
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
        """The mode in the last box that was tried, and the error that this box leaves.

        That error is `strength` times the `box_error_share`, and each change of box measures it.
        """
        strength = change = error = 0.0
        for longer in self.discretisation.longer_boxes(pair.operator.grid):
            found = self._growing(pair, longer, None, "in a longer box")
            change, growth = abs(found.value - pair.value), found.value.real
            before, after = (
                self.discretisation.box_error_share(found.value, grid)
                for grid in (pair.operator.grid, longer)
            )
            # The errors from waves shed forward and backward may cancel in one step, so keep the
            # greatest strength so far.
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
