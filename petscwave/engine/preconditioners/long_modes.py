"""The inverse of L − σ among the longest Fourier modes, by a dense LU.

In blocks, with D b = ∂s(U b), E φ = U φ_s and the restoring force W b = P b − ∂s(Q b_s),

    (D − σ) b + K φ = f,        −W b + (E − σ) φ = g.

If K or W is diagonal, one unknown is eliminated first. The LU is then of half the size, which
makes it eight times as fast, and each solve with it four times.
"""

from collections.abc import Callable

import numpy as np

from ...model.linearised.kinetic import Multiplier
from ...model.linearised.operator import Linearised, products
from ...model.linearised.strip_modes import times
from ...numerics import fft
from ...numerics.fft import Array

# From (f, g) to (b, φ), both as two rows of coefficients.
Inverse = Callable[[Array], Array]
# Below this many modes the elimination saves less than its own transforms cost.
LEAST_MODES_TO_ELIMINATE = 150
# P counts as invertible if it stays above this share of its greatest value.
LEAST_RESTORING = 1e-4
# K is kept above this share of its size at the longest modes. Dividing by it then loses 3 digits.
LEAST_KINETIC = 1e-3


def long_modes_inverse(operator: Linearised, orders: Array, shift: complex) -> Inverse:
    """The cheapest form of it, among the modes `orders`."""
    if len(orders) >= LEAST_MODES_TO_ELIMINATE:
        if isinstance(operator.kinetic, Multiplier):
            return _without_potential(operator, orders, shift)
        restoring, is_whole = operator.rows[1], len(orders) == operator.grid.points
        is_positive = restoring.min() > LEAST_RESTORING * restoring.max()
        if is_whole and is_positive and not (operator.has_tension or operator.turning.any()):
            return _without_displacement(operator, shift)
    solve = _factorised(operator.matrix(orders, rough=True), -shift)
    return lambda given: solve(given.ravel()).reshape(2, -1)


def _without_potential(operator: Linearised, orders: Array, shift: complex) -> Inverse:
    """K is a multiplier, so φ = K⁻¹(f − (D − σ) b).

    K vanishes at k = 0 and is raised there. That costs GMRES an iteration or two.
    """
    k, kinetic = operator.k[orders], operator.kinetic.symbol[orders]
    least = LEAST_KINETIC * operator.least_kinetic
    kinetic = np.where(np.abs(kinetic) < least, least, kinetic)
    own = operator.turning[orders] * kinetic - shift  # the diagonal part of E − σ
    stream, restoring = operator.stream_and_potential(orders, operator.background.is_even)
    matrix = times(stream, np.real_if_close(k * k / kinetic)[:, None] * stream) - restoring
    matrix = matrix + stream * np.add.outer(-1j * own * k / kinetic, 1j * shift * k / kinetic)
    solve, streamed = _factorised(matrix, own * shift / kinetic), _multiplier(operator, orders)

    def inverse(given: Array) -> Array:
        potential = given[0] / kinetic
        b = solve(given[1] - streamed(1j * k * potential) - own * potential)
        return np.array([b, potential - (1j * k * streamed(b) - shift * b) / kinetic])

    return inverse


def _without_displacement(operator: Linearised, shift: complex) -> Inverse:
    """Without tension W is P on the nodes, so b = ((E − σ) φ − g)/P."""
    (stream, restoring), slope, orders = operator.rows[:2], 1j * operator.k, operator.orders
    ratios = np.array([np.ones_like(stream), stream, stream**2]) / restoring
    plain, once, twice = products(ratios, orders, operator.background.is_even)
    matrix = twice * slope
    matrix -= shift * once
    matrix *= slope[:, None]
    matrix -= once * (shift * slope)
    matrix += shift**2 * plain
    matrix += operator.kinetic.rough_matrix(orders)
    solve = _factorised(matrix, 0)

    def inverse(given: Array) -> Array:
        g = fft.complex_to_values(given[1])
        b, flux = fft.complex_to_spectrum(ratios[:2] * g)
        phi = solve(given[0] + slope * flux - shift * b)
        values = fft.complex_to_values(np.array([phi, slope * phi]))
        b = (stream * values[1] - shift * values[0] - g) / restoring
        return np.array([fft.complex_to_spectrum(b), phi])

    return inverse


def _multiplier(operator: Linearised, orders: Array) -> Callable[[Array], Array]:
    """What multiplies a series of the modes `orders` by U."""
    whole = np.zeros(operator.grid.points, complex)

    def streamed(coefficients: Array) -> Array:
        whole[orders] = coefficients
        return fft.complex_to_spectrum(operator.rows[0] * fft.complex_to_values(whole))[orders]

    return streamed


def _factorised(matrix: Array, diagonal: Array | complex) -> Callable[[Array], Array]:
    """What solves a system with `matrix` plus `diagonal`. The matrix is overwritten."""
    from scipy.linalg import lu_factor, lu_solve

    matrix[np.diag_indices_from(matrix)] += diagonal
    # The transpose is in Fortran's order, so LAPACK needs no copy of it.
    factors = lu_factor(matrix.T, overwrite_a=True, check_finite=False)
    return lambda given: lu_solve(factors, given, trans=1, check_finite=False)
