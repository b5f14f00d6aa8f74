"""Babenko's equation for the lower modes of a grid alone; the others are held at zero.

Aliasing among the top modes leaves the Jacobian one small eigenvalue for each steep ripple, and
each of those costs a Krylov method an iteration.
"""

import numpy as np

from ...numerics.basis import Basis
from ...numerics.fft import Array
from ..grids.grid import Grid
from .babenko import Babenko
from .equations import Equations


class DealiasedBabenko(Babenko):
    def __init__(self, basis: Basis, grid: Grid, modes: int) -> None:
        super().__init__(basis, grid, tension=True)
        self._kept = basis.modes < modes

    def residual(self, u: Array) -> Array:
        return np.where(self._kept, super().residual(u * self._kept), self.symbol * u)

    def product(self, v: Array, out: Array, transpose: bool = False) -> None:
        super().product(v * self._kept, out, transpose)
        np.multiply(self.symbol, v, out=out, where=~self._kept)

    def crossed_products(self, v: Array, out: Array) -> None:
        Equations.crossed_products(self, v, out)

    def derivative(self, parameter: str) -> Array:
        return super().derivative(parameter) * self._kept
