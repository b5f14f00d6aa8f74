"""The default preconditioner: 1/σ, corrected for the wave where that pays."""

from typing import Any

import numpy as np

from ...numerics.fft import Array
from ..system import System
from .constant_coefficient import ConstantCoefficient, floored_symbol
from .ripples import RippleInverse

# Below this variation of the metric, correcting for it costs more than it saves.
LEAST_VARIATION = 1.5
# The block of modes that is solved exactly has at most this many, whatever N is.
MOST_BLOCK_MODES = 768
# It reaches this many times the resonant wavenumber, to take in the tail's second harmonic.
BLOCK_REACH = 2.2
# Eigenvalues of the block below this are uncertain, as it is truncated, and are raised to it.
LEAST_EIGENVALUE = 1e-3
# A periodic wave with a resonance below this harmonic needs no block.
FEW_HARMONICS = 8
# A Krylov solve of more iterations than this is slow.
SLOW_SOLVE = 40
# At this many modes, diagonalising the block costs as much as forming it.
EIGH_MODES = 400


class Adaptive(ConstantCoefficient):
    """Without a resonance, 1/σ is followed by a factor that undoes the metric R = |z_α|.

    The leading term of J is τk²/R, or for a gravity wave (B − 2η)k = c²k/R², so the factor is
    R or R²; under bending it is R³. The nonlinearity is mainly quadratic, so Jη ≈ −ση: η is the one
    direction in which 1/σ has the wrong sign, and a term of rank one puts that right.

    With a resonance, the modes around it are solved exactly: there J = QDQᵀ, and D takes the place
    of σ. That costs one product a mode, so it is done, or done anew, only once slow Krylov solves
    have themselves cost as much. Short ripples on a high pulse have too many such modes, and
    `RippleInverse` takes the place of all this.
    """

    _system: System

    def __init__(self) -> None:
        super().__init__()
        self._modes: Array = np.zeros(0, int)
        self._factor: Array | None = None
        self._rank_one: tuple[Array, Array] | None = None
        self._ripples: RippleInverse | None = None
        self._seen = self._wasted = 0

    def view(self, pc: Any, viewer: Any) -> None:
        super().view(pc, viewer)
        if self._ripples:
            viewer.printfASCII("  with the local wavenumber of the ripples\n")
        if self._factor is not None:
            viewer.printfASCII("  followed by a power of the metric\n")
        if len(self._modes):
            viewer.printfASCII(f"  exact on {len(self._modes)} modes around the resonance\n")

    @classmethod
    def of(cls, system: System) -> "Adaptive":
        """Outside PETSc, for the Jacobian that `system` last formed."""
        preconditioner = cls()
        preconditioner._set_up(system, None)
        return preconditioner

    def _set_up(self, system: System, shift: float | None) -> None:
        if system is not getattr(self, "_system", None):
            self._system, self._modes, self._seen, self._wasted = system, self._modes[:0], 0, 0
        symbol = system.operator.symbol
        self._factor = self._rank_one = None
        is_plain_newton = shift is None and not self.definite
        self._ripples = RippleInverse.if_it_pays(system) if is_plain_newton else None
        if self._ripples:
            self._modes, self._seen = self._modes[:0], system.products
            return
        if _has_resonance(system):
            self._keep_block_fresh(products_per_iteration=1 if shift is None else 2)
        elif is_plain_newton and (factor := system.operator.metric_squared()) is not None:
            factor = (
                factor if symbol[-1] > 0 else factor ** (len(system.start.fluid.stiffness) - 1.5)
            )
            if factor[factor.argmax()] > LEAST_VARIATION * factor[factor.argmin()]:
                self._factor = factor
            if system.start.domain.boxed and not system.border:
                self._correct_along_wave(system.linearised_at, symbol)
        if len(self._modes):
            self._symbol, symbol = None, floored_symbol(system)
            symbol[self._modes] = self._values
            self._invert(symbol, shift)
            self._banded = None
        else:
            super()._set_up(system, shift)

    def _correct_along_wave(self, eta: Array, symbol: Array) -> None:
        """Add a term a·ηᵀ, with a chosen so that the preconditioner takes −ση to η."""
        image = eta.copy()
        if self._factor is not None:
            self._undo_metric(image, self._factor)
        image += eta
        image *= -1 / (eta.dot(symbol * eta) or np.inf)
        self._rank_one = image, eta

    def _keep_block_fresh(self, products_per_iteration: int) -> None:
        """Form the block anew once slow solves have cost as many products as that would."""
        system = self._system
        last_solve = system.products - self._seen
        if last_solve > SLOW_SOLVE * products_per_iteration:
            self._wasted += last_solve
            modes = _resonant_modes(system)
            if (
                0 < len(modes) * (1 + len(modes) / EIGH_MODES) < self._wasted
            ):  # the cost to form and diagonalise it
                self._diagonalise(modes)
        self._seen = system.products

    def _diagonalise(self, modes: Array) -> None:
        block = np.empty((len(modes), len(modes)))
        unit, column = np.zeros(self._system.size), np.empty(self._system.size)
        for row, mode in zip(block, modes, strict=True):
            unit[mode] = 1
            self._system.multiply(unit, column)
            row[:], unit[mode] = column[modes], 0
        if np.isfinite(block).all():
            values, self._vectors = np.linalg.eigh(block)
            self._values = np.copysign(np.maximum(np.abs(values), LEAST_EIGENVALUE), values)
            self._modes, self._wasted = modes, 0

    def _undo_metric(self, v: Array, factor: Array) -> None:
        self._system.basis.weigh_on_grid(v[: self._system.count], factor)

    def apply(self, pc: Any, x: Any, y: Any) -> None:
        self.solve(x.array_r, y.array_w)

    def applyTranspose(self, pc: Any, x: Any, y: Any) -> None:
        self.solve_transposed(x.array_r, y.array_w)

    def solve(self, v: Array, out: Array) -> None:
        """out ≈ J⁻¹v."""
        if self._ripples:
            self._ripples.apply(v, out)
            return
        if not len(self._modes):
            self._scale(v, out)
            if self._factor is not None:
                self._undo_metric(out, self._factor)
            if self._rank_one:
                out += self._rank_one[1].dot(v) * self._rank_one[0]
            return
        v = v.copy()
        for part in v.reshape(-1, self._system.size):
            part[self._modes] = part[self._modes] @ self._vectors
        self._scale(v, out)
        for part in out.reshape(-1, self._system.size):
            part[self._modes] = self._vectors @ part[self._modes]

    def solve_transposed(self, v: Array, out: Array) -> None:
        """The transpose of `solve`."""
        if self._ripples or len(self._modes):  # the block is symmetric, the ripples nearly
            self.solve(v, out)
            return
        weighted = v.copy()
        if self._factor is not None:
            self._undo_metric(weighted, self._factor)
        self._scale(weighted, out, transpose=True)
        if self._rank_one:
            out += self._rank_one[0].dot(v) * self._rank_one[1]


def _has_resonance(system: System) -> bool:
    """Whether σ changes sign. A root among the first harmonics of a periodic wave is harmless."""
    symbol = system.operator.symbol
    lowest = min(FEW_HARMONICS, len(symbol) - 1) if system.start.domain.periodic else 0
    return bool(symbol[lowest] * symbol[-1] < 0)


def _resonant_modes(system: System) -> Array:
    """The modes up to BLOCK_REACH times the resonance; if too many, those nearest it."""
    k = system.operator.k
    resonance = k[2:][system.operator.symbol[2:] > 0].max(initial=0)
    modes = np.flatnonzero(k <= BLOCK_REACH * resonance)
    # Under the pulse the local resonance lies lower, so the block leans that way.
    nearest = np.argsort(np.abs(k[modes] - 0.7 * resonance), kind="stable")
    return np.sort(modes[nearest[: min(MOST_BLOCK_MODES, system.count // 2)]])
