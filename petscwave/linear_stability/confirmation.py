"""From a candidate to an eigenvalue that counts, or to the reason why it does not."""

from __future__ import annotations

import math
from dataclasses import dataclass

from ..base.progress import report
from ..engine.eigenvalues import EigenSolver
from ..model.grids.grid import Grid, UniformGrid
from ..model.linearised.eigenpair import MOST_RESIDUAL, MOST_SPECTRAL_DECAY, Eigenpair
from ..model.linearised.operator import Linearised
from ..numerics import fft
from ..numerics.fft import Array
from .discretisation import ROUGH_DECAY, Discretisation, finer_grids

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
# A box grows by this factor; with a weight, by the second, as its modes are short anyway.
BOX_GROWTH, WEIGHTED_BOX_GROWTH = 3.0, 1.25
# For boxes of up to so many points, the share of the growth rate that their error is to be below.
BOX_AIMS = ((2**13, 1e-5), (2**15, 1e-2))
# The preconditioner's LU stays at 64 MB and about a second.
MOST_EXACT_MODES = 1024
# Where U varies by more than this factor, GMRES needs hundreds of iterations without that LU.
MOST_SPREAD = 300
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
    setting: Discretisation
    solver: EigenSolver

    def exact_modes(self, grid: Grid) -> int:
        """Level water is a good likeness of a moderate pulse on a uniform grid, and no other."""
        stream = self.setting.background.rows[0]
        if not isinstance(grid, UniformGrid) or stream.max() > MOST_SPREAD * stream.min():
            return min(grid.points, MOST_EXACT_MODES)
        if self.setting.has_box:
            return 0
        return min(self.setting.modes_on(grid, ROUGH_DECAY), MOST_EXACT_MODES)

    def _solve(self, operator: Linearised, value: complex, start: Array, size: float) -> Eigenpair:
        """The eigenpair nearest `value`; `size` is the scale on which it is to be told apart."""
        best = None
        for _ in range(MOST_SHIFTS):
            offset = OFFSET * size
            tol = min(max(RESIDUAL_AIM / offset, TOLS[0]), TOLS[1])
            shift = value + math.copysign(offset, value.real)
            exact = self.exact_modes(operator.grid)
            found = self.solver.nearest(operator, shift, tol, 1, start, exact)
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
        operator = self.setting.operator(grid, floquet)
        return self._solve(operator, pair.value, pair.carried_to(operator), size)

    def _growing(self, pair: Eigenpair, grid: Grid, floquet: float | None, where: str) -> Eigenpair:
        report(f"stability: confirming the growth rate {pair.value.real:.4g} {where}")
        found = self.follow(pair, grid, floquet, pair.value.real)
        least = max(self.setting.noise, MOST_ERROR * pair.value.real)
        if found.value.real <= least or abs(found.value) <= self.setting.zero_radius:
            if abs(found.value - pair.value) > MOST_DRIFT * pair.value.real:
                raise Unconfirmed(f"the eigensolver does not find it {where}")
            raise Unconfirmed(f"it does not grow {where}", is_artefact=True)
        return found

    def confirm(self, candidate: Eigenpair, floquet: float | None) -> Confirmed:
        """A growing mode that stays put on a finer grid and in a longer box, and has a partner."""
        pair, error = self._on_finer_grids(candidate, floquet)
        _require_small(error, pair, "it moves on a finer grid")
        mismatch = abs(self.partner(pair).value + pair.value.conjugate())
        _require_small(mismatch, pair, "its Hamiltonian partner misses its place")
        if self.setting.has_box:
            try:
                pair, box_error = self._in_longer_boxes(pair)
                _require_small(box_error, pair, "it moves in a longer box")
            except Unconfirmed as doubt:
                doubt.is_of_box = True
                raise
            error += box_error
        return Confirmed(pair, max(error, mismatch, pair.residual))

    def growth_beside(self, candidate: Eigenpair, floquet: float | None) -> float:
        """The growth that the fine grid has next to a neutral mode of the survey; 0 if unknown."""
        operator = self.setting.operator(self.setting.fine_grid(), floquet)
        shift, start = candidate.value + PROBE_OFFSET, candidate.carried_to(operator)
        exact = self.exact_modes(operator.grid)
        found = self.solver.nearest(operator, shift, PROBE_TOL, 1, start, exact)
        return max([0, *(pair.value.real for pair in found if pair.residual < PROBE_RESIDUAL)])

    def partner(self, pair: Eigenpair) -> Eigenpair:
        """The eigenpair nearest −λ̄."""
        operator, start = pair.partner_start()
        return self._solve(operator, -pair.value.conjugate(), start, abs(pair.value.real))

    def _on_finer_grids(
        self, candidate: Eigenpair, floquet: float | None
    ) -> tuple[Eigenpair, float]:
        """The mode on the first grid that a finer one bears out, or else on the finest."""
        pair = self._growing(candidate, self.setting.fine_grid(), floquet, "on the fine grid")
        change = math.inf
        for grid in finer_grids(pair.operator.grid, MOST_GRIDS):
            finer = self._growing(pair, grid, floquet, "on a finer grid")
            before, change = change, abs(finer.value - pair.value)
            enough = max(AIM * pair.value.real, 10 * (pair.residual + finer.residual))
            # Nor does a finer grid cure what is below the wave's noise and has ceased to fall.
            is_rounding = change <= ROUNDING_DRIFT or before / 2 < change < self.setting.noise
            is_settled = change <= enough or (is_rounding and change < MOST_ERROR * pair.value.real)
            if is_settled and pair.spectral_decay <= MOST_SPECTRAL_DECAY:
                break
            pair = finer
        if pair.spectral_decay > MOST_SPECTRAL_DECAY:
            raise Unconfirmed(
                f"its eigenvector is not resolved on {pair.operator.grid.points} points"
            )
        return pair, change

    def _in_longer_boxes(self, pair: Eigenpair) -> tuple[Eigenpair, float]:
        """The mode in the longest box that it needs or can have, and the error that is left."""
        factor = WEIGHTED_BOX_GROWTH if self.setting.weight else BOX_GROWTH
        strength = 0.0
        while True:
            grid = pair.operator.grid
            longer = grid.with_parameters(half_length=factor * grid.half_length)
            longer = longer.resized(fft.fast_size(0.999 * grid.points * longer.span / grid.span))
            found = self._growing(pair, longer, None, "in a longer box")
            change = abs(found.value - pair.value)
            before, after = (self._wrapped_share(found, box) for box in (grid, longer))
            # Waves shed forward and backward may cancel in one step, so the greatest one counts.
            strength = max(strength, change / max(before - after, 1e-300))
            error = max(strength * after, change / 10)
            aim = next((aim for most, aim in BOX_AIMS if factor * longer.points <= most), math.inf)
            if self.setting.weight or error <= aim * found.value.real:
                _require_small(change, found, "it moves in a longer box")
                return found, error
            pair = found

    def _wrapped_share(self, pair: Eigenpair, grid: Grid) -> float:
        """z/(1 + z), to which the box's error is proportional; z is the mode's fall in a period.

        Its slowest part is the long wave that it sheds backward, at the speed c + 1.
        """
        rate = pair.value.real / (self.setting.background.rows[0, -1] + 1) + self.setting.weight
        fall = math.exp(-2 * rate * grid.half_length)
        return fall / (1 + fall)


def _require_small(error: float, pair: Eigenpair, fault: str) -> None:
    if not error <= MOST_ERROR * pair.value.real:
        raise Unconfirmed(f"{fault} by {error:.1e}")
