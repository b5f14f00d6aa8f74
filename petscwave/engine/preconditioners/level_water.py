"""An approximate inverse of L − σ, for the Krylov solves of shift-and-invert."""

from typing import Any

import numpy as np

from ...model.linearised.operator import Linearised
from ...numerics import fft
from ...numerics.fft import Array
from .long_modes import long_modes_inverse

# Below this spread of the leading coefficient, scaling by it costs more than it saves.
LEAST_SPREAD_TO_SCALE = 2.0
# The scale is kept this far from zero, which it reaches at infinity on a tangent grid.
LEAST_SCALE = 1e-2


def as_disturbance(real: Array) -> Array:
    """PETSc's real vector holds real and imaginary parts side by side."""
    return real.view(complex).reshape(2, -1)


class LevelWaterInverse:
    """The exact inverse on level water: a 2×2 matrix for each mode.

    Where the coefficients vary much, b is scaled so that the leading one is constant. The
    `exact_modes` longest modes, among which a train has its resonances, are solved together by LU.
    """

    def __init__(self, operator: Linearised, shift: complex, exact_modes: int) -> None:
        self._scales = operator.scales
        stream, potential = operator.level_water
        kinetic, drift = operator.kinetic.symbol, 1j * stream * operator.k - shift
        turning = drift + operator.shear_factor * kinetic
        determinant = drift * turning + kinetic * potential
        # A mode of level water that resonates with the shift is no mode of the wave.
        floor = 1e-12 * (1 + np.abs(drift) ** 2)
        determinant = np.where(np.abs(determinant) < floor, floor, determinant)
        self._diagonal = np.array([turning, drift]) / determinant
        self._across = np.array([-kinetic, potential]) / determinant

        leading = np.sqrt(operator.rows[2]) if operator.has_tension else operator.rows[0]
        self._thinning = None
        if leading.max() > LEAST_SPREAD_TO_SCALE * leading.min():
            self._thinning = 1 / np.maximum(leading / np.median(leading), LEAST_SCALE)

        self._exact = operator.longest(exact_modes) if exact_modes else None
        if exact_modes >= operator.grid.points:
            self._exact, self._thinning = operator.orders, None
        if self._exact is not None:
            self._long_modes = long_modes_inverse(operator, self._exact, shift)

    def _thinned(self, row: Array) -> Array:
        return fft.complex_to_spectrum(fft.complex_to_values(row) * self._thinning)

    def apply(self, pc: Any, x: Any, y: Any) -> None:
        given = as_disturbance(x.array_r) / self._scales
        if self._exact is not None:
            long_part = given[:, self._exact]
            given[:, self._exact] = 0
        if self._thinning is not None:
            given[1] = self._thinned(given[1])
        result = self._diagonal * given + self._across * given[::-1]
        if self._thinning is not None:
            result[0] = self._thinned(result[0])
        if self._exact is not None:
            result[:, self._exact] = self._long_modes(long_part)
        np.multiply(result, self._scales, out=as_disturbance(y.array_w))
