"""An approximate inverse of L − σ, for the Krylov solves of shift-and-invert.

On level water each Fourier mode stands alone, and L − σ is the 2×2 matrix

    [ iUk − σ          K              ]
    [ −(P + Qk²)       iUk − σ + iSK/k ].
"""

from typing import Any

import numpy as np

from ...model.linearised.operator import Linearised
from ...numerics import fft
from ...numerics.fft import Array
from .long_modes import long_modes_inverse

# b is rescaled only if the leading coefficient, √Q with tension and U without, varies by more than
# this factor. Below it the four extra FFTs cost more than the iterations that they save.
LEAST_SPREAD_TO_SCALE = 2.0
# The same for an iteration that also has an LU solve to make, beside which those FFTs are cheap.
LEAST_SPREAD_WITH_LU = 1.3
# That coefficient is kept above this share of its median: on a tangent grid it is 0 at infinity.
LEAST_SCALE = 1e-2


def as_disturbance(real: Array) -> Array:
    """View PETSc's real vector as the two complex rows b and φ, without a copy."""
    return real.view(complex).reshape(2, -1)


class LevelWaterInverse:
    """PETSc's Python preconditioner: the inverse of L − `shift` on the most alike level water.

    If the wave's coefficients vary much, b is rescaled node by node to make the leading one
    constant. The `exact_modes` longest modes are solved together by LU instead, as level water
    misses the resonances that a train has among them.
    """

    def __init__(self, operator: Linearised, shift: complex, exact_modes: int) -> None:
        self._scales = operator.scales
        stream, potential = operator.level_water
        kinetic, first = operator.kinetic.symbol, 1j * stream * operator.k - shift
        second = first + operator.turning * kinetic
        determinant = first * second + kinetic * potential
        # The shift may hit an eigenvalue of level water, which the wave does not have: stay finite.
        floor = 1e-12 * (1 + np.abs(first) ** 2)
        determinant = np.where(np.abs(determinant) < floor, floor, determinant)
        self._diagonal = np.array([second, first]) / determinant
        self._off_diagonal = np.array([-kinetic, potential]) / determinant

        leading = np.sqrt(np.abs(operator.rows[-1])) if operator.has_tension else operator.rows[0]
        self._rescaling = None
        least_spread = LEAST_SPREAD_WITH_LU if exact_modes else LEAST_SPREAD_TO_SCALE
        if leading.max() > least_spread * leading.min():
            self._rescaling = 1 / np.maximum(leading / np.median(leading), LEAST_SCALE)

        self._exact = operator.longest(exact_modes) if exact_modes else None
        if exact_modes >= operator.grid.points:
            self._exact, self._rescaling = operator.orders, None
        if self._exact is not None:
            self._long_modes = long_modes_inverse(operator, self._exact, shift)

    def _rescaled(self, row: Array) -> Array:
        return fft.complex_to_spectrum(fft.complex_to_values(row) * self._rescaling)

    def apply(self, pc: Any, x: Any, y: Any) -> None:
        """y ≈ (L − σ)⁻¹x, on vectors that are scaled to the energy norm."""
        given = as_disturbance(x.array_r) / self._scales
        if self._exact is not None:
            long_part = given[:, self._exact]
            given[:, self._exact] = 0
        if self._rescaling is not None:
            given[1] = self._rescaled(given[1])
        result = self._diagonal * given + self._off_diagonal * given[::-1]
        if self._rescaling is not None:
            result[0] = self._rescaled(result[0])
        if self._exact is not None:
            result[:, self._exact] = self._long_modes(long_part)
        np.multiply(result, self._scales, out=as_disturbance(y.array_w))
