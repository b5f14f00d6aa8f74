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
# Refinement may move an eigenvalue by at most this share of the margin.
MOST_MISS = 0.25


def survey_near_axis(
    operator: Linearised,
    modes: tuple[int, int],
    margin: float,
    zeros: int,
    zero_radius: float,
    like: Survey | None = None,
) -> Survey:
    """The eigenpairs with Re λ > −`margin`, found with `modes[0]` and refined with `modes[1]`.

    The real part of the operator's Floquet exponent is 1/2. If the eigenvalues lie close to those
    of the survey `like`, they need not be found anew. The rest is as for `survey`.
    """
    rough_orders, orders = (operator.longest(count) for count in modes)
    matrix = in_real_basis(operator.matrix(orders))
    pairs = like and _refined(matrix, like.values, margin, zeros)
    if not pairs:
        inner = np.flatnonzero(np.tile(np.isin(orders, rough_orders), 2))
        pairs = _refined(matrix, np.linalg.eigvals(matrix[np.ix_(inner, inner)]), margin, zeros)
    if not pairs:
        return survey(operator, modes[1], zeros, zero_radius)
    values, vectors = pairs[0], from_real_basis(pairs[1]).reshape(2, len(orders), -1)
    return Survey(operator, orders, values, vectors, split_zero(values, zeros, zero_radius))


def _refined(matrix: Array, rough: Array, margin: float, zeros: int) -> tuple[Array, Array] | None:
    """The eigenpairs next to those `rough` values that matter; None if they are not as foreseen."""
    near = rough[rough.real > -margin]
    # The multiple λ = 0 and its neighbours are computed together, as they are hard to tell apart.
    slow, others = near[np.abs(near) < margin], near[np.abs(near) >= margin]
    if len(slow) < zeros or len(near) > MOST_NEAR_AXIS:
        return None
    groups = [(0j, len(slow)), *((complex(value), 1) for value in others)]
    pairs = [_nearest(matrix, centre + ASIDE * margin, count) for centre, count in groups]
    values, vectors = (np.hstack(part) for part in zip(*pairs, strict=True))
    apart = np.abs(values[:, None] - near)
    miss = max(apart.min(axis=0).max(), apart.min(axis=1).max())
    return (values, vectors) if miss < MOST_MISS * margin else None


def _nearest(matrix: Array, shift: complex, count: int) -> tuple[Array, Array]:
    """The `count` eigenpairs nearest the shift, by ARPACK; not numbers if it fails."""
    from scipy.sparse.linalg import ArpackError, eigs

    matrix, sigma = (matrix + 0j, shift) if shift.imag else (matrix, shift.real)
    try:
        return eigs(matrix, count, sigma=sigma, v0=np.ones(len(matrix), matrix.dtype))
    except ArpackError:
        return np.full(count, np.nan), np.zeros((len(matrix), count))
