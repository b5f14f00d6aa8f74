"""The preconditioner: the inverse of σ(k), the Jacobian about η = 0, as a PETSc PC."""

from typing import Any

import numpy as np

from ..model.fft import Array
from .levenberg_marquardt import DampedSystem
from .system import System


def floored_symbol(system: System) -> Array:
    """σ on the unknowns, kept away from zero where a wavenumber sits on the resonance.

    The pulse detunes that mode by a share of the gap to its neighbours, so that is the floor.
    """
    symbol = system.operator.symbol
    stride = 1 if system.freedom.even else 2
    changes = np.flatnonzero(symbol[stride:] * symbol[:-stride] <= 0)
    floored = np.ones(system.size)
    floored[: system.count] = symbol
    for low in changes[:4]:
        gap = abs(symbol[low + stride] - symbol[low])
        for index in (low, low + stride):
            floored[index] = np.copysign(max(abs(symbol[index]), gap / 4, 1e-12), symbol[index])
    return floored


class ConstantCoefficient:
    """1/σ for Newton's systems, 1/|σ| if `definite`, and the 2×2 analogue for damped ones."""

    def __init__(self) -> None:
        self.system: System
        self.definite = False
        self._cross: Array | None = None

    def view(self, pc: Any, viewer: Any) -> None:
        size = "|sigma|" if self.definite else "sigma"
        viewer.printfASCII(f"  inverse of {size}, sigma(k) = B k coth k - 1 - tau k^2\n")

    def setUp(self, pc: Any) -> None:
        symbol = floored_symbol(self.system)
        context = pc.getOperators()[1].getPythonContext()
        self._cross = None
        if not isinstance(context, DampedSystem):
            self._diagonal = 1 / (np.abs(symbol) if self.definite else symbol)
            return
        determinant = symbol * symbol + context.shift**2
        if self.definite:
            self._diagonal = np.tile(determinant**-0.5, 2)
            return
        self._diagonal = context.shift * np.concatenate((1 / determinant, -1 / determinant))
        self._cross = symbol / determinant

    def apply(self, pc: Any, x: Any, y: Any) -> None:
        v, out = x.array_r, y.array_w
        np.multiply(self._diagonal, v, out=out)
        if self._cross is not None:
            out.reshape(2, -1)[:] += self._cross * v.reshape(2, -1)[::-1]

    applyTranspose = apply
