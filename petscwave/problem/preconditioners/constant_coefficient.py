"""The constant-coefficient preconditioner: the inverse of σ(k), the Jacobian about η = 0."""

import math
from typing import Any

import numpy as np

from ...engine.levenberg_marquardt import DampedSystem
from ...numerics.fft import Array
from ...numerics.stencils import BandedFactors
from ..system import System


def floored_symbol(system: System) -> Array:
    """σ on the unknowns, kept away from zero where a wavenumber sits on the resonance.

    The pulse moves σ of that mode by a share of the gap to its neighbours, so the floor is a
    quarter of that gap.
    """
    symbol = system.operator.symbol
    stride = 1 if system.formulation.even else 2
    floored = np.concatenate((symbol, np.ones(system.border))) if system.border else symbol.copy()
    for low in (symbol[stride:] * symbol[:-stride] <= 0).nonzero()[0][-4:].tolist():
        gap = abs(symbol[low + stride] - symbol[low])
        for index in (low, low + stride):
            floored[index] = math.copysign(max(abs(symbol[index]), gap / 4, 1e-12), symbol[index])
    if system.start.domain.periodic:  # σ vanishes at its first harmonic, which the height fixes
        floored[1] = np.copysign(max(abs(symbol[1]), abs(symbol[2] - symbol[1]) / 4), symbol[2])
    return floored


def system_of(pc: Any) -> tuple[System, float | None]:
    """The equations behind a PC's matrix, and √λ if Levenberg–Marquardt has damped them."""
    matrix = pc.getOperators()[1]
    if matrix.getType() != "python":  # asking another kind for its context crashes PETSc 3.18
        raise TypeError("petscwave's preconditioner works only on its own Jacobian")
    context = matrix.getPythonContext()
    if isinstance(context, DampedSystem):
        return context.exact, context.shift
    return context, None


class ConstantCoefficient:
    """The inverse of the Jacobian about still water, as a PC of type "python".

    It divides each mode by σ(k) = Bk coth k − 1 − τk², or by |σ| for MINRES (`definite`). Under
    Levenberg–Marquardt it inverts the damped 2×2 system of each mode. It works only on petscwave's
    own Jacobian. PETSc creates the object and calls its methods.

    Examples
    --------
    >>> options = {"pc_python_type": "petscwave.ConstantCoefficient"}
    >>> petscwave.solve(froude=1.2, petsc_options=options).status
    'converged'
    """

    def __init__(self) -> None:
        self.definite = False
        self._cross: Array | None = None
        self._symbol: Array | None = None
        self._shift: float | None = None
        self._banded: BandedFactors | None = None

    def view(self, pc: Any, viewer: Any) -> None:
        """Print the formula, for -snes_view."""
        size = "|sigma|" if self.definite else "sigma"
        viewer.printfASCII(f"  inverse of {size}, sigma(k) = B k coth k - 1 - tau k^2\n")

    def setUp(self, pc: Any) -> None:
        """Take σ from the matrix of `pc`."""
        self._set_up(*system_of(pc))

    def _set_up(self, system: System, shift: float | None) -> None:
        is_new = self._symbol is not system.operator.symbol
        if is_new:
            self._symbol, self._floored = system.operator.symbol, floored_symbol(system)
        if is_new or shift != self._shift:
            self._shift = shift
            self._invert(self._floored, shift)
            bands = system.operator.rest_bands() if shift is None and not self.definite else None
            self._banded = None if bands is None else BandedFactors(bands.T)

    def _invert(self, symbol: Array, shift: float | None) -> None:
        self._cross = None
        if shift is None:
            self._diagonal = 1 / (np.abs(symbol) if self.definite else symbol)
            return
        determinant = symbol * symbol + shift * shift
        if self.definite:
            self._diagonal = np.tile(determinant**-0.5, 2)
            return
        direct, cross = shift / determinant, symbol / determinant
        self._diagonal, self._cross = (
            np.concatenate((direct, -direct)),
            np.concatenate((cross, cross)),
        )

    def _scale(self, v: Array, out: Array, transpose: bool = False) -> None:
        np.multiply(self._diagonal, v, out)
        if self._cross is not None:
            crossed, half = self._cross * v, len(v) // 2
            top, bottom = out[:half], out[half:]
            top += crossed[half:]
            bottom += crossed[:half]
        elif self._banded:
            size = self._banded.size
            out[:size] = self._banded.solve(v[:size], transpose)

    def apply(self, pc: Any, x: Any, y: Any) -> None:
        """y = x/σ, mode by mode."""
        self._scale(x.array_r, y.array_w)

    def applyTranspose(self, pc: Any, x: Any, y: Any) -> None:
        """The transpose of `apply`, which differs only on a mapped grid."""
        self._scale(x.array_r, y.array_w, transpose=True)
