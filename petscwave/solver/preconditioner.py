"""The preconditioners, as PETSc PCs: the inverse of σ(k), the Jacobian about η = 0, and more."""

from typing import Any

import numpy as np

from ..model.fft import Array
from .levenberg_marquardt import DampedSystem
from .system import System

# The exact block never has more modes than this, whatever N is.
MOST_BLOCK_MODES = 768
# It reaches this many times the resonant wavenumber, to take in the tail's second harmonic.
BLOCK_REACH = 2.2
# The block's truncation leaves eigenvalues below this uncertain.
LEAST_EIGENVALUE = 1e-3
SLOW_SOLVE = 40  # Krylov iterations


def floored_symbol(system: System) -> Array:
    """σ on the unknowns, kept away from zero where a wavenumber sits on the resonance.

    The pulse detunes that mode by a share of the gap to its neighbours, so that is the floor.
    """
    symbol = system.operator.symbol
    stride = 1 if system.freedom.even else 2
    floored = np.ones(system.size)
    floored[: system.count] = symbol
    for low in np.flatnonzero(symbol[stride:] * symbol[:-stride] <= 0)[-4:]:
        gap = abs(symbol[low + stride] - symbol[low])
        for index in (low, low + stride):
            floored[index] = np.copysign(max(abs(symbol[index]), gap / 4, 1e-12), symbol[index])
    return floored


def system_of(pc: Any) -> tuple[System, float | None]:
    """The equations behind a PC's matrix, and √λ if Levenberg–Marquardt has damped them."""
    context = pc.getOperators()[1].getPythonContext()
    if isinstance(context, DampedSystem):
        return context.exact, context.shift
    return context, None


class ConstantCoefficient:
    """1/σ for Newton's systems, 1/|σ| if `definite`, and the 2×2 analogue for damped ones."""

    def __init__(self) -> None:
        self.definite = False
        self._cross: Array | None = None
        self._symbol: Array | None = None

    def view(self, pc: Any, viewer: Any) -> None:
        size = "|sigma|" if self.definite else "sigma"
        viewer.printfASCII(f"  inverse of {size}, sigma(k) = B k coth k - 1 - tau k^2\n")

    def setUp(self, pc: Any) -> None:
        system, shift = system_of(pc)
        if shift is not None or self._symbol is not system.operator.symbol:
            self._symbol = system.operator.symbol if shift is None else None
            self._invert(floored_symbol(system), shift)

    def _invert(self, symbol: Array, shift: float | None) -> None:
        self._cross = None
        if shift is None:
            self._diagonal = 1 / (np.abs(symbol) if self.definite else symbol)
            return
        determinant = symbol * symbol + shift * shift
        if self.definite:
            self._diagonal = np.tile(determinant**-0.5, 2)
            return
        self._diagonal = shift * np.concatenate((1 / determinant, -1 / determinant))
        self._cross = symbol / determinant

    def _scale(self, v: Array, out: Array) -> None:
        np.multiply(self._diagonal, v, out=out)
        if self._cross is not None:
            out.reshape(2, -1)[:] += self._cross * v.reshape(2, -1)[::-1]

    def apply(self, pc: Any, x: Any, y: Any) -> None:
        self._scale(x.array_r, y.array_w)

    def applyTranspose(self, pc: Any, x: Any, y: Any) -> None:
        self.apply(pc, x, y)


class ResonantBlock(ConstantCoefficient):
    """The same, but where Krylov solves are slow, exact on the modes around the resonance.

    There J = QDQᵀ, and D takes the place of σ. Forming that block costs one product a mode, so
    it is formed, or formed anew, only once slow solves have themselves cost as much.
    """

    def __init__(self) -> None:
        super().__init__()
        self._system: System | None = None
        self._modes = np.zeros(0, int)

    def view(self, pc: Any, viewer: Any) -> None:
        super().view(pc, viewer)
        viewer.printfASCII(f"  exact on {len(self._modes)} modes around the resonance\n")

    def setUp(self, pc: Any) -> None:
        system, shift = system_of(pc)
        if system is not self._system:
            self._system, self._modes, self._seen, self._wasted = system, self._modes[:0], 0, 0
        last_solve = system.products - self._seen
        if last_solve > SLOW_SOLVE * (1 if shift is None else 2):
            self._wasted += last_solve
            modes = _resonant_modes(system)
            if 0 < len(modes) * (1 + len(modes) / 400) < self._wasted:
                self._diagonalise(system, modes)
        self._seen = system.products
        if not len(self._modes):
            super().setUp(pc)
            return
        self._symbol, symbol = None, floored_symbol(system)
        symbol[self._modes] = self._values
        self._invert(symbol, shift)

    def _diagonalise(self, system: System, modes: Array) -> None:
        block = np.empty((len(modes), len(modes)))
        unit, column = np.zeros(system.size), np.empty(system.size)
        for row, mode in zip(block, modes, strict=True):
            unit[mode] = 1
            system.multiply(unit, column)
            row[:], unit[mode] = column[modes], 0
        if np.isfinite(block).all():
            values, self._vectors = np.linalg.eigh(block)
            self._values = np.copysign(np.maximum(np.abs(values), LEAST_EIGENVALUE), values)
            self._modes, self._wasted = modes, 0

    def apply(self, pc: Any, x: Any, y: Any) -> None:
        if not len(self._modes):
            self._scale(x.array_r, y.array_w)
            return
        size = self._system.size  # type: ignore[union-attr]
        v, out = x.array_r.copy(), y.array_w
        for part in v.reshape(-1, size):
            part[self._modes] = part[self._modes] @ self._vectors
        self._scale(v, out)
        for part in out.reshape(-1, size):
            part[self._modes] = self._vectors @ part[self._modes]


def _resonant_modes(system: System) -> Array:
    """None without a resonance; else those up to BLOCK_REACH, or as many as fit, nearest first."""
    operator = system.operator
    below = np.flatnonzero(operator.symbol[2:] > 0)
    if not operator.bond or not below.size:
        return below[:0]
    resonance = operator.k[below[-1] + 2]
    modes = np.flatnonzero(operator.k <= BLOCK_REACH * resonance)
    nearest = np.argsort(np.abs(operator.k[modes] - 0.7 * resonance), kind="stable")
    return np.sort(modes[nearest[: min(MOST_BLOCK_MODES, system.count // 2)]])
