"""The dense spectrum: all eigenvalues among the longest Fourier modes, by LAPACK.

Those that grow are the modes to be confirmed. `dense_spectrum` computes it, and
`spectrum_near_axis` only the part that matters for a solitary gravity wave.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...model.linearised.eigenpair import Eigenpair, top_share
from ...model.linearised.operator import Linearised
from ...numerics.fft import Array

# The two axes of a point (μ, ℓ).
FLOQUET, ACROSS = range(2)
# An eigenvector whose shortest modes reach this share of its largest belongs to the grid, not to
# the wave. Those of the grid reach a half or more, and true modes of a steep tail a few hundredths.
MOST_TOP_SHARE = 0.25
# Errors split the multiple λ = 0, and eigenvalues within this many times the split are ignored.
# The margin is for several humps: each has a nearly double zero, split by another amount.
ZERO_MARGIN = 3
# The eigenvectors of ±ω merge as ω → 0. For a basis they are built as if |ω| were at least this,
# which keeps them apart and spans the same plane.
LEAST_SPANNING_ROOT = 1e-3
# With more eigenvalues than this near the imaginary axis, the whole spectrum costs no more.
MOST_NEAR_AXIS = 10
# The shift lies this share of the `margin` beside such an eigenvalue, so that L − σ has an inverse.
ASIDE = 0.03
# More modes may move such an eigenvalue by at most this share of the `margin`.
MOST_MISS = 0.25


@dataclass(frozen=True, eq=False)
class DenseSpectrum:
    """`vectors[:, :, j]` holds b and φ of `values[j]`, for the Fourier modes in `orders`.

    Eigenvalues within `zero_radius` of 0 may be what errors have made of a multiple λ = 0.
    """

    operator: Linearised
    orders: Array
    values: Array
    vectors: Array
    zero_radius: float

    @cached_property
    def trusted(self) -> Array:
        """Whether each eigenvalue is the wave's: neither one of the grid, nor a split zero."""
        resolved = top_share(self.operator, self.orders, self.vectors) < MOST_TOP_SHARE
        return resolved & (np.abs(self.values) > self.zero_radius)

    @cached_property
    def duals(self) -> Array:
        """Ω times each eigenvector. That of −λ̄ is the left eigenvector of λ."""
        return self.operator.duals(self.orders, self.values, self.vectors)

    @cached_property
    def actions(self) -> Array:
        """The wave action of each mode. A neutral mode has the energy Im λ times this."""
        return -np.einsum("rmj,rmj->j", self.vectors.conj(), self.duals).imag

    def growing(self, least: float) -> Array:
        """The indices of the trusted modes that grow faster than `least`, fastest first."""
        found = np.flatnonzero(self.trusted & (self.values.real > least))
        return found[np.argsort(-self.values.real[found])]

    @property
    def slowest(self) -> Eigenpair:
        """The eigenpair nearest 0."""
        return self.pair(int(np.abs(self.values).argmin()))

    def pair(self, index: int) -> Eigenpair:
        """One eigenvalue, with its eigenvector on all modes of the operator's grid."""
        vector = np.zeros((2, self.operator.grid.points), complex)
        vector[:, self.orders] = self.vectors[..., index]
        # A copy of the operator has none of its dense matrices, which a scan must not keep.
        return Eigenpair(replace(self.operator), complex(self.values[index]), vector)

    def change(self, indices: Array, axis: int) -> Array:
        """dL/dμ or dL/dℓ, as `axis` says, times these eigenvectors."""
        derivative = self.operator.by_across if axis == ACROSS else self.operator.by_floquet
        vectors = self.vectors[..., indices]
        return (derivative(self.orders) @ as_columns(vectors)).reshape(vectors.shape)


def as_columns(vectors: Array) -> Array:
    """From the shape (2, modes, count) to a matrix with a column for each vector."""
    return vectors.reshape(2 * vectors.shape[1], vectors.shape[2])


def dense_spectrum(
    operator: Linearised, modes: int, zeros: int = 0, zero_radius: float = 0
) -> DenseSpectrum:
    """All eigenpairs among about `modes` of the longest Fourier modes.

    `zeros` is the multiplicity of λ = 0 in the wave's plane, and `zero_radius` the least distance
    to keep from it.
    """
    orders = operator.longest(modes)
    values, vectors = eigenpairs(operator, orders)
    radius = zero_radius if operator.across else split_zero(values, zeros, zero_radius)
    return DenseSpectrum(operator, orders, values, vectors, radius)


def split_zero(values: Array, zeros: int, least: float) -> float:
    """The radius around 0 within which `values` may come from a zero of this multiplicity."""
    return max(least, ZERO_MARGIN * float(np.sort(np.abs(values))[:zeros].max(initial=0)))


def is_real_for_frequencies(operator: Linearised) -> bool:
    """Whether the equations for ω, b and ψ are real, where λ = iω and φ = iψ."""
    return operator.background.is_even and not operator.floquet.imag


def eigenpairs(operator: Linearised, orders: Array, to_span: bool = False) -> tuple[Array, Array]:
    """The eigenpairs of Galerkin's matrix, which symmetry may make real and half the size.

    The vectors have the shape (2, modes, count). If they are only `to_span` a space, parity is used
    at μ = 0 too, although it splits the multiple λ = 0 more widely.
    """
    matrix, count, floquet = operator.matrix(orders), len(orders), operator.floquet
    # Whether the wavenumbers lie symmetrically about 0, as they can at μ = 0 and 1/2.
    has_mirror = orders[0] + orders[-1] + 2 * floquet.real == 0
    if is_real_for_frequencies(operator):
        b, phi = slice(count), slice(count, None)
        matrix = np.block(
            [
                [matrix[b, b].imag, matrix[b, phi].real],
                [-matrix[phi, b].real, matrix[phi, phi].imag],
            ]
        )
        if has_mirror and (floquet or to_span):
            values, vectors = _by_parity(matrix, LEAST_SPANNING_ROOT * to_span)
        else:
            values, vectors = np.linalg.eig(matrix)
        values, vectors = 1j * values, vectors.astype(complex, copy=False)
        vectors[count:] *= 1j
    elif has_mirror:
        values, vectors = np.linalg.eig(_in_real_basis(matrix))
        values, vectors = values + 0j, _from_real_basis(vectors)
    else:
        values, vectors = np.linalg.eig(matrix)
    return values, vectors.reshape(2, count, -1)


def _in_real_basis(matrix: Array) -> Array:
    """The matrix in the real basis cos ks + sin ks. The k must lie symmetrically about 0."""
    return matrix.real - matrix.imag[:, _mirror(len(matrix) // 2)]


def _from_real_basis(columns: Array) -> Array:
    """The Fourier coefficients of vectors that are given in that basis."""
    return columns + 1j * columns[_mirror(len(columns) // 2)]


def _mirror(count: int) -> Array:
    """The index of the opposite wavenumber, for each entry of (b, φ)."""
    return np.arange(2 * count).reshape(2, count)[:, ::-1].ravel()


def _by_parity(matrix: Array, least_root: float) -> tuple[Array, Array]:
    """The eigenpairs from a problem of half the size, for ω².

    The matrix takes an even b with an odd ψ to an odd b with an even ψ, and back. So its square
    keeps the first kind, which half of the entries describe.
    """
    count = len(matrix) // 2
    entries, mirror, sign = np.arange(2 * count), _mirror(count), np.repeat([1, -1], count)
    # A mode k = 0 is its own mirror image. It has a b in the first kind and a ψ in the second.
    kinds = [
        np.flatnonzero((entries > mirror) | ((entries == mirror) & (sign == parity)))
        for parity in (1, -1)
    ]
    images = [
        parity * (sign * (entries != mirror))[own]
        for parity, own in zip((1, -1), kinds, strict=True)
    ]
    there, back = (
        matrix[np.ix_(rows, own)] + matrix[np.ix_(rows, mirror[own])] * image
        for rows, own, image in zip(kinds[::-1], kinds, images, strict=True)
    )
    squares, first = np.linalg.eig(back @ there)
    roots = np.sqrt(squares.astype(complex))
    halves = first * np.where(abs(roots) < least_root, least_root, roots), there @ first
    vectors = np.zeros((2 * count, 2, count), complex)  # for ω and for −ω
    for column, (own, image, half) in enumerate(zip(kinds, images, halves, strict=True)):
        vectors[mirror[own], column] = image[:, None] * half
        vectors[own, column] = half
    vectors[:, 0] += vectors[:, 1]
    vectors[:, 1] *= -2
    vectors[:, 1] += vectors[:, 0]
    return np.concatenate([roots, -roots]), vectors.reshape(2 * count, -1)


def spectrum_near_axis(
    operator: Linearised,
    modes: tuple[int, int],
    margin: float,
    zeros: int,
    zero_radius: float,
    like: DenseSpectrum | None = None,
) -> DenseSpectrum:
    """The eigenpairs with Re λ > −`margin`, found with `modes[0]` and refined with `modes[1]`.

    Under its weight, all free waves of a gravity pulse have Re λ < −`margin`, so few eigenvalues
    are left. A small matrix locates them, and shift-and-invert on the whole one refines them. If
    they lie close to those of the spectrum `like`, the small matrix is not needed.

    The real part of the operator's Floquet exponent is 1/2. The rest is as for `dense_spectrum`.
    """
    rough_orders, orders = (operator.longest(count) for count in modes)
    matrix = _in_real_basis(operator.matrix(orders))
    pairs = like and _refined(matrix, like.values, margin, zeros)
    if not pairs:
        inner = np.flatnonzero(np.tile(np.isin(orders, rough_orders), 2))
        pairs = _refined(matrix, np.linalg.eigvals(matrix[np.ix_(inner, inner)]), margin, zeros)
    if not pairs:
        return dense_spectrum(operator, modes[1], zeros, zero_radius)
    values, vectors = pairs[0], _from_real_basis(pairs[1]).reshape(2, len(orders), -1)
    return DenseSpectrum(operator, orders, values, vectors, split_zero(values, zeros, zero_radius))


def _refined(matrix: Array, rough: Array, margin: float, zeros: int) -> tuple[Array, Array] | None:
    """The eigenpairs next to the `rough` values that matter; None if they are not close."""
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
