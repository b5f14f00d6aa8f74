"""A cheaper survey for a weighted pulse, all of whose free waves lie left of the imaginary axis.

Only the few eigenvalues near the axis or right of it matter. A smaller matrix shows where they are,
among all eigenvalues. Each is then computed from the whole matrix, by shift-and-invert.
"""

import numpy as np

from ...model.linearised.operator import Linearised
from ...numerics.fft import Array
from .survey import Survey, from_real_basis, in_real_basis, split_zero, survey

# With more eigenvalues than this near the axis, the whole survey costs no more.
MOST_NEAR_AXIS = 10
# The shift lies this share of the margin beside an eigenvalue, so that the matrix can be inverted.
ASIDE = 0.03


def survey_near_axis(
    operator: Linearised, modes: tuple[int, int], margin: float, zeros: int, zero_radius: float
) -> Survey:
    """The eigenpairs with Re λ > −`margin`, found with `modes[0]` and refined with `modes[1]`.

    The real part of the operator's Floquet exponent is 1/2. The rest is as for `survey`.
    """
    rough_orders, orders = (operator.longest(count) for count in modes)
    matrix = in_real_basis(operator.matrix(orders))
    inner = np.flatnonzero(np.tile(np.isin(orders, rough_orders), 2))
    rough = np.linalg.eigvals(matrix[np.ix_(inner, inner)])
    near = rough[rough.real > -margin]
    # The multiple λ = 0 and its neighbours are computed together, as they are hard to tell apart.
    slow, others = near[np.abs(near) < margin], near[np.abs(near) >= margin]
    if len(slow) >= zeros and len(near) <= MOST_NEAR_AXIS:
        groups = [(0j, len(slow)), *((complex(value), 1) for value in others)]
        pairs = [_nearest(matrix, centre + ASIDE * margin, count) for centre, count in groups]
        values, vectors = (np.hstack(part) for part in zip(*pairs, strict=True))
        apart = np.abs(values[:, None] - np.append(slow, others))
        if max(apart.min(axis=0).max(), apart.min(axis=1).max()) < margin / 4:
            vectors = from_real_basis(vectors).reshape(2, len(orders), -1)
            return Survey(operator, orders, values, vectors, split_zero(values, zeros, zero_radius))
    return survey(operator, modes[1], zeros, zero_radius)


def _nearest(matrix: Array, shift: complex, count: int) -> tuple[Array, Array]:
    """The `count` eigenpairs nearest the shift, by ARPACK; not numbers if it fails."""
    from scipy.sparse.linalg import ArpackError, eigs

    matrix, sigma = (matrix + 0j, shift) if shift.imag else (matrix, shift.real)
    try:
        return eigs(matrix, count, sigma=sigma, v0=np.ones(len(matrix), matrix.dtype))
    except ArpackError:
        return np.full(count, np.nan), np.zeros((len(matrix), count))
