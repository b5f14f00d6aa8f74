"""All eigenvalues among the longest Fourier modes, by LAPACK: the candidates for growth."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...model.linearised.eigenpair import Eigenpair, top_share
from ...model.linearised.operator import Linearised
from ...numerics import fft
from ...numerics.fft import Array

# The two axes of a point (μ, ℓ).
FLOQUET, ACROSS = range(2)
# An eigenvector whose top modes reach this share of its largest belongs to the grid, not to the
# wave. Those of the grid reach a half or more, and true modes of a steep tail a few hundredths.
MOST_TOP_SHARE = 0.25
# Errors split the multiple λ = 0, and eigenvalues within this many times the split are ignored.
# The margin is for several humps: each has a nearly double zero, split by another amount.
ZERO_MARGIN = 3
# The eigenvectors of ±ω merge as ω → 0. Built as if ω were at least this, they span the same plane.
LEAST_SPANNING_ROOT = 1e-3


@dataclass(frozen=True, eq=False)
class Survey:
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
        operator = self.operator
        duals = operator.symplectic(self.orders, self.vectors)
        if operator.background.shear and not operator.floquet:
            # Ω holds iS·b/k, which is 0/0 at k = 0. The equation for b gives its limit.
            stream = fft.complex_to_spectrum(operator.rows[0] + 0j)[-self.orders]
            flux = -operator.background.shear * (stream @ self.vectors[0])
            duals[0, self.orders == 0] += flux / np.where(self.values == 0, np.inf, self.values)
        return duals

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


def survey(operator: Linearised, modes: int, zeros: int = 0, zero_radius: float = 0) -> Survey:
    """All eigenpairs among about `modes` of the longest Fourier modes.

    `zeros` is the multiplicity of λ = 0 in the wave's plane, and `zero_radius` the least distance
    to keep from it.
    """
    orders = operator.longest(modes)
    values, vectors = eigenpairs(operator, orders)
    radius = zero_radius if operator.across else split_zero(values, zeros, zero_radius)
    return Survey(operator, orders, values, vectors, radius)


def split_zero(values: Array, zeros: int, least: float) -> float:
    """The radius around 0 within which `values` may come from a zero of this multiplicity."""
    return max(least, ZERO_MARGIN * float(np.sort(np.abs(values))[:zeros].max(initial=0)))


def is_real_for_frequencies(operator: Linearised) -> bool:
    """Whether the equations for ω, b and ψ are real, where λ = iω and φ = iψ."""
    return operator.background.is_even and not operator.floquet.imag


def eigenpairs(operator: Linearised, orders: Array, to_span: bool = False) -> tuple[Array, Array]:
    """Those of Galerkin's matrix: in real arithmetic, and at half the size, where symmetry allows.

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
        values, vectors = np.linalg.eig(in_real_basis(matrix))
        values, vectors = values + 0j, from_real_basis(vectors)
    else:
        values, vectors = np.linalg.eig(matrix)
    return values, vectors.reshape(2, count, -1)


def in_real_basis(matrix: Array) -> Array:
    """Among wavenumbers that lie symmetrically about 0, in the basis of cosine plus sine."""
    return matrix.real - matrix.imag[:, _mirror(len(matrix) // 2)]


def from_real_basis(columns: Array) -> Array:
    """The Fourier coefficients of vectors that are given in that basis."""
    return columns + 1j * columns[_mirror(len(columns) // 2)]


def _mirror(count: int) -> Array:
    """The index of the opposite wavenumber, for each entry of (b, φ)."""
    return np.arange(2 * count).reshape(2, count)[:, ::-1].ravel()


def _by_parity(matrix: Array, least_root: float) -> tuple[Array, Array]:
    """The eigenpairs from a problem of half the size, for ω².

    The matrix takes an even b with an odd ψ to an odd b with an even ψ, and back. So its square
    keeps the first sort, which half of the entries describe.
    """
    count = len(matrix) // 2
    entries, mirror, sign = np.arange(2 * count), _mirror(count), np.repeat([1, -1], count)
    # A mode k = 0 is its own mirror image. It has a b in the first sort and a ψ in the second.
    sorts = [
        np.flatnonzero((entries > mirror) | ((entries == mirror) & (sign == parity)))
        for parity in (1, -1)
    ]
    images = [
        parity * (sign * (entries != mirror))[own]
        for parity, own in zip((1, -1), sorts, strict=True)
    ]
    there, back = (
        matrix[np.ix_(rows, own)] + matrix[np.ix_(rows, mirror[own])] * image
        for rows, own, image in zip(sorts[::-1], sorts, images, strict=True)
    )
    squares, first = np.linalg.eig(back @ there)
    roots = np.sqrt(squares.astype(complex))
    halves = first * np.where(abs(roots) < least_root, least_root, roots), there @ first
    vectors = np.zeros((2 * count, 2, count), complex)  # for ω and for −ω
    for column, (own, image, half) in enumerate(zip(sorts, images, halves, strict=True)):
        vectors[mirror[own], column] = image[:, None] * half
        vectors[own, column] = half
    vectors[:, 0] += vectors[:, 1]
    vectors[:, 1] *= -2
    vectors[:, 1] += vectors[:, 0]
    return np.concatenate([roots, -roots]), vectors.reshape(2 * count, -1)
