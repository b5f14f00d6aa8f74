"""Finite differences for ∂α² and for C, and the banded matrices that they make.

C is not local, but a ratio of two stencils is close to it: C ≈ P/Q. A stencil here is a polynomial
in the second difference, whose symbol is y² = (2 sin(kh/2))² on nodes that are h apart.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.polynomial import polynomial

from .fft import Array

# kh/y = 2 asin(y/2)/y as a series in y². These terms give differences of eighth order.
WAVENUMBER_OVER_Y = (1, 1 / 24, 3 / 640, 5 / 7168)
# P/Q is exact at these multiples of one wavenumber, and right to 0.6% from a quarter of it on.
EXACT_AT = (1 / 12, 1 / 4, 1 / 2, 1, 1.5, 2, 4, 8, 16)


class Differences(NamedTuple):
    """Symmetric stencils on nodes `spacing` apart: `second` is ∂α², and the ratio of the two
    others is √(k² + 1), which is close to k coth k for long waves and for short ones."""

    spacing: float
    second: Array
    numerator: Array
    denominator: Array

    @classmethod
    def around(cls, wavenumber: float, spacing: float) -> Differences:
        """With the ratio at its best near this wavenumber.

        With p(y) = ∏(y + yᵢ), y·(p(y) + p(−y))/(p(y) − p(−y)) is a ratio of polynomials in y²
        that equals y at each yᵢ.
        """
        phases = np.minimum(np.hypot(wavenumber * np.array(EXACT_AT), 1) * spacing, np.pi)
        p = polynomial.polyfromroots(-2 * np.sin(phases / 2))
        series, shift = np.array(WAVENUMBER_OVER_Y), spacing**2
        k_squared = np.append(0, np.convolve(series, series)[: len(series)]) / spacing**2
        numerator = np.convolve(p[0::2], series) / spacing
        return cls(
            spacing, -_stencil(k_squared), _stencil(numerator, shift), _stencil(p[1::2], shift)
        )

    def symbol(self, stencil: Array, k: Array) -> Array:
        """The factor by which a stencil multiplies cos kα."""
        offsets = np.arange(len(stencil)) - len(stencil) // 2
        return np.cos(np.outer(k * self.spacing, offsets)) @ stencil


def _stencil(coefficients: Array, shift: float = 0.0) -> Array:
    """The weights of a polynomial in y² + shift, by Horner's rule."""
    weights = coefficients[-1:]
    for coefficient in coefficients[-2::-1]:
        weights = np.convolve(weights, (-1, 2 + shift, -1))
        weights[len(weights) // 2] += coefficient
    return weights


def _mirrored(values: Array, reach: int) -> Array:
    return np.concatenate((values[reach - 1 :: -1], values, values[: -reach - 1 : -1]))


def neighbours(values: Array, reach: int) -> Array:
    """Row i holds values[i − reach … i + reach], mirrored in the two ends."""
    return np.lib.stride_tricks.sliding_window_view(_mirrored(values, reach), 2 * reach + 1)


def applied(stencil: Array, values: Array) -> Array:
    """The stencil at every node, with the values mirrored in the two ends."""
    return np.convolve(_mirrored(values, len(stencil) // 2), stencil, "valid")


class BandedFactors:
    """LAPACK's LU factors of a band matrix. Row j of `columns` is its column j, centred on the
    diagonal. If `mirrored`, entries beyond the two ends are reflected back into the matrix."""

    def __init__(self, columns: Array, mirrored: bool = False) -> None:
        from scipy.linalg import lapack

        self.size = len(columns)
        self._reach = reach = columns.shape[1] // 2
        storage = np.zeros((len(columns), 3 * reach + 1))  # pivoting needs the extra diagonals
        storage[:, reach:] = columns
        for end in (storage[:, reach:], storage[::-1, : reach - 1 : -1]) if mirrored else ():
            for column, beyond in zip(end, range(reach, 0, -1), strict=False):
                column[beyond : 2 * beyond] += column[beyond - 1 :: -1]
        self._factors, self._pivots, _ = lapack.dgbtrf(storage.T, reach, reach, overwrite_ab=True)
        self._solve = lapack.dgbtrs

    def solve(self, v: Array, transpose: bool = False) -> Array:
        reach = self._reach
        return self._solve(self._factors, reach, reach, v, self._pivots, trans=transpose)[0]
