"""Confirming a growing mode of a dense spectrum, or saying why it does not count.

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

import numpy as np

from ..base.progress import report
from ..engine.eigenvalues import EigenSolver
from ..model.grids.grid import Grid
from ..model.linearised.eigenpair import MOST_RESIDUAL, MOST_SPECTRAL_DECAY, Eigenpair
from ..model.linearised.operator import Linearised
from ..numerics.fft import Array
from ..parallel.mapping import map_over_ranks
from ..results.findings import ModeRecord
from .discretisation import Discretisation, finer_grids

# Grids are refined until the error of λ is below this share of the growth rate.
AIM = 1e-6
# A mode counts only if each of its errors is below this share of the growth rate.
MOST_ERROR = 0.1
# The shift σ lies this share of the growth rate beside λ, so that L − σ can still be inverted.
OFFSET = 2e-3
# A solve to the tolerance `tol` leaves a residual of tol·|λ − σ|. `tol` is chosen for this one.
RESIDUAL_AIM = 1e-11
# `tol` is never below this, where GMRES stalls.
LEAST_TOL = 1e-10
# `tol` is never above this, however near the shift is.
MOST_TOL = 1e-4
# A residual above this means that the shift was far from λ, so the solve is repeated from there.
GOOD_RESIDUAL = 1e-9
# A residual is also good enough if this many times it meets AIM, as λ can err by that much.
AIM_MARGIN = 100
# At most so many shifts are tried for one eigenvalue.
MOST_SHIFTS = 3
# The mode nearest λ = 0 may be a double zero, so a solve for it keeps the shift this far off.
PROBE_OFFSET = 1e-3
# That mode gets no other check, so it counts only with a residual below this.
PROBE_RESIDUAL = 1e-10
# If the solve finds a neutral eigenvalue within this many growth rates of the candidate, the
# candidate has ceased to grow. One that is farther off belongs to another mode.
MOST_DRIFT = 100
# At most this many finer grids are tried.
MOST_GRIDS = 5
# Near the multiple λ = 0, rounding moves an eigenvalue by this much, however small its residual.
ROUNDING_DRIFT = 1e-9
# Boxes are lengthened until their error is below this share of the growth rate.
BOX_AIM = 1e-5
# After a box of more points than this, the next one is expensive.
CHEAP_BOX_POINTS = 2**13 / 3
# From there on, an error of this share of the growth rate is enough.
LONG_BOX_AIM = 1e-2
# Across the crest, a mode is solved again with layers that are good for this many more digits.
DEEPER_DIGITS = 4
# A mode of a dense spectrum counts as standing, with a real λ, if |Im λ| < STANDING·Re λ.
STANDING = 0.01


class Unconfirmed(Exception):
    """A mode that seemed to grow does not count.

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

    def _beside(
        self, operator: Linearised, value: complex, offset: float, start: Array
    ) -> list[Eigenpair]:
        """One solve, with the shift `value` + `offset`."""
        tol = min(max(RESIDUAL_AIM / abs(offset), LEAST_TOL), MOST_TOL)
        exact = self.discretisation.exact_modes(operator.grid)
        return self.eigensolver.nearest(operator, value + offset, tol, 1, start, exact)

    def _solve(self, operator: Linearised, value: complex, start: Array, size: float) -> Eigenpair:
        """The eigenpair nearest `value`. Its errors are judged against `size`, its growth rate."""
        best = None
        for _ in range(MOST_SHIFTS):
            found = self._beside(operator, value, math.copysign(OFFSET * size, value.real), start)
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
        return self._solve(operator, pair.value, pair.interpolated_to(operator), size)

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
        """The growth rate on the fine grid of a mode that seemed neutral; 0 if unknown."""
        operator = self.discretisation.operator(self.discretisation.fine_grid(), floquet)
        start = candidate.interpolated_to(operator)
        found = self._beside(operator, candidate.value, PROBE_OFFSET, start)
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

        That error is `strength` times the `box_error_share`. The change of λ from one box to the
        next gives `strength`.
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
            if error <= (LONG_BOX_AIM if longer.points > CHEAP_BOX_POINTS else BOX_AIM) * growth:
                break
        _require_small(max(change, error), pair, "it moves in a longer box")
        return pair, error


def _on_another_rank(discretisation: Discretisation) -> ModeConfirmer:
    """A confirmer with that rank's own SLEPc, which reads the same options."""
    return ModeConfirmer(discretisation, EigenSolver())


def _require_small(error: float, pair: Eigenpair, fault: str) -> None:
    if not error <= MOST_ERROR * pair.value.real:
        raise Unconfirmed(f"{fault} by {error:.1e}")


def has_conjugates(floquet: float | None) -> bool:
    """Whether λ̄ is an eigenvalue at the same μ; None stands for the endless line."""
    return floquet is None or 2 * floquet % 1 == 0


def one_of_each_pair(values: Array, floquet: float | None) -> Array:
    """The indices of the growing `values`, with only one of each pair of conjugates."""
    return np.flatnonzero((values.imag >= -STANDING * values.real) | (not has_conjugates(floquet)))


def mode_record(found: Confirmed, floquet: float | None, shown: float) -> ModeRecord:
    """The record of a mode that was computed at `floquet`, and is reported at `shown`.

    It is scaled so that its largest a = b/α_s is 1, which makes the mode of a real λ real.
    """
    pair, value, error = found.pair, found.pair.value, found.error
    if has_conjugates(floquet) and abs(value.imag) <= max(error, AIM * abs(value.real)):
        value, error = complex(value.real), max(error, abs(value.imag))
    grid, values = pair.operator.grid, pair.operator.on_nodes(pair.vector)
    displacement = values[0] / grid.metric(grid.s)
    values /= displacement[np.abs(displacement).argmax()]
    exponent = complex(pair.operator.floquet)
    return ModeRecord(value, error, shown, grid, exponent, values, pair.operator.across)


def with_images(modes: Sequence[ModeRecord], floquet: float | None) -> tuple[complex, ...]:
    """The growing eigenvalues with their conjugates, and then their partners −λ̄."""
    growing = []
    for value in (mode.eigenvalue for mode in modes):
        growing += [value, value.conjugate()] if value.imag and has_conjugates(floquet) else [value]
    return (*growing, *(complex(-value.real, value.imag) for value in growing))
