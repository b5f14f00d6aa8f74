"""All eigenvalues among the longest modes, by LAPACK: the candidates for growth."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...model.linearised.eigenpair import Eigenpair, top_share
from ...model.linearised.operator import Linearised
from ...numerics.fft import Array

# An eigenvector with more than this share in its top modes is the grid's, not the wave's. The
# grid's have a half or more, and a true mode of a steep tail up to some hundredths.
MOST_TOP_SHARE = 0.25
# Several humps have a nearly double zero each, which errors split by unequal amounts.
ZERO_MARGIN = 3


@dataclass(frozen=True, eq=False)
class Survey:
    """`vectors[:, :, j]` holds b and φ of `values[j]`, for the modes in `orders`.

    Eigenvalues within `zero_radius` of 0 may be what errors have made of a multiple λ = 0.
    """

    operator: Linearised
    orders: Array
    values: Array
    vectors: Array
    zero_radius: float

    @cached_property
    def trusted(self) -> Array:
        """Neither the grid's top modes nor the split zero."""
        resolved = top_share(self.operator, self.orders, self.vectors) < MOST_TOP_SHARE
        return resolved & (np.abs(self.values) > self.zero_radius)

    @cached_property
    def actions(self) -> Array:
        """2 Im⟨b, φ⟩. A neutral mode has the energy Im λ times this; its sign is Krein's."""
        return 2 * np.einsum("mj,mj->j", self.vectors[0].conj(), self.vectors[1]).imag

    def growing(self, least: float) -> Array:
        """The indices of the trusted modes that grow faster than `least`, fastest first."""
        found = np.flatnonzero(self.trusted & (self.values.real > least))
        return found[np.argsort(-self.values.real[found])]

    @property
    def slowest(self) -> Eigenpair:
        return self.pair(int(np.abs(self.values).argmin()))

    def pair(self, index: int) -> Eigenpair:
        vector = np.zeros((2, self.operator.grid.points), complex)
        vector[:, self.orders] = self.vectors[..., index]
        return Eigenpair(self.operator, complex(self.values[index]), vector)


def survey(operator: Linearised, modes: int, zeros: int = 0, zero_radius: float = 0) -> Survey:
    """In real arithmetic, and at half the size, where the symmetries allow.

    `zeros` is the multiplicity of λ = 0, and `zero_radius` the least radius to keep from it.
    """
    orders = operator.longest(modes)
    matrix, count = operator.matrix(orders), len(orders)
    floquet = operator.floquet
    if operator.background.is_even and not floquet.imag:
        # With λ = iω and φ = iψ, an even wave has a real matrix for ω.
        turn = np.repeat([1, 1j], count)
        real = (matrix * turn / turn[:, None]).imag
        values, vectors = _by_parity(real) if floquet == 0.5 else np.linalg.eig(real)
        values, vectors = 1j * values, vectors * turn[:, None]
    elif floquet.real in (0, 0.5):
        # Conjugation reverses the modes, so cosine plus sine is a real basis.
        mirror = _mirror(count)
        values, vectors = np.linalg.eig(matrix.real - matrix.imag[:, mirror])
        values, vectors = values + 0j, vectors + 1j * vectors[mirror]
    else:
        values, vectors = np.linalg.eig(matrix)
    split = float(np.sort(np.abs(values))[:zeros].max(initial=0))
    vectors = vectors.reshape(2, count, -1)
    return Survey(operator, orders, values, vectors, max(zero_radius, ZERO_MARGIN * split))


def _mirror(count: int) -> Array:
    return np.arange(2 * count).reshape(2, count)[:, ::-1].ravel()


def _by_parity(matrix: Array) -> tuple[Array, Array]:
    """The matrix takes an even b with an odd ψ to the reverse, so ω² needs half of it."""
    count = len(matrix) // 2
    right = np.flatnonzero(np.arange(2 * count) % count >= count // 2)
    left, sign = _mirror(count)[right], np.repeat([1, -1], count // 2)
    same, mirrored = matrix[np.ix_(right, right)], matrix[np.ix_(right, left)] * sign
    squares, first = np.linalg.eig((same - mirrored) @ (same + mirrored))
    roots = np.sqrt(squares.astype(complex))
    first, second = first * roots, (same + mirrored) @ first
    vectors = np.empty((2 * count, 2 * count), complex)
    vectors[right] = np.hstack([first + second, first - second])
    vectors[left] = sign[:, None] * np.hstack([first - second, first + second])
    return np.concatenate([roots, -roots]), vectors
