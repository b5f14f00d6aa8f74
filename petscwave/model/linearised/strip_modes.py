"""The modes exp(iκα) along the conformal strip, as a grid can hold them.

In these modes ∂α is diagonal, so level water can be solved mode by mode. On a uniform grid they
are the grid's own Fourier modes. On a crest grid they come from a dense eigenproblem.
"""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from ...base.lazy import cached_property
from ...numerics import fft
from ...numerics.fft import Array
from ..grids.grid import Grid


class FourierModes:
    """The modes `orders` of a uniform grid, for the Floquet exponent μ.

    `wavenumbers` holds their κ. It is complex if μ is, and real otherwise.
    """

    def __init__(self, grid: Grid, orders: Array, floquet: complex) -> None:
        self.grid, self.orders = grid, orders
        self.wavenumbers = (
            (orders + (floquet if floquet.imag else floquet.real)) * np.pi / grid.span
        )

    def amplitudes(self, coefficients: Array) -> Array:
        """Of these modes, from Fourier coefficients in s along the first axis."""
        return coefficients

    def loads(self, amplitudes: Array) -> Array:
        """The Fourier coefficients of α_s times the sum of these modes: the transpose."""
        return amplitudes

    def on_nodes(self, amplitudes: Array) -> Array:
        """Rows of amplitudes of all the grid's modes, as values from s = 0 on."""
        return fft.complex_to_values(amplitudes)

    def from_nodes(self, values: Array) -> Array:
        """The inverse of `on_nodes`."""
        return fft.complex_to_spectrum(values)

    def products(self, factors: Array, is_even: bool) -> Array:
        """The matrix that multiplies by each row of nodal values. It is real for even ones."""
        spectra = fft.complex_to_spectrum(factors + 0j)
        return np.take(spectra.real if is_even else spectra, self.orders[:, None] - self.orders, 1)

    def squares_by_floquet(self, amplitudes: Array) -> Array:
        """The derivative of −∂α² by μ, applied along the last axis but one."""
        return (2 * np.pi / self.grid.span * self.wavenumbers)[:, None] * amplitudes


class CrowdedModes(FourierModes):
    """The solutions of −i ∂s v = κ α_s v among the Fourier modes `orders` of a crest grid.

    The long ones are exp(iκα) itself. The short ones live only where the nodes are close enough.
    The imaginary part of μ is taken out as a factor, so that the eigenproblem stays symmetric.
    """

    def __init__(self, grid: Grid, orders: Array, floquet: complex) -> None:
        from scipy.linalg import eigh

        self._fourier = FourierModes(grid, orders, complex(floquet.real))
        self.grid, self.orders = grid, orders
        self._metric = from_centre(grid.metric(grid.s))
        gram = self._fourier.products(self._metric[None], True)[0]
        self.wavenumbers, self._vectors = eigh(np.diag(self._fourier.wavenumbers), gram)
        self._loads = gram @ self._vectors
        if floquet.imag:
            rate = np.pi * floquet.imag / grid.half_length
            self.wavenumbers = self.wavenumbers + 1j * rate
            # The grid weights by an exponential of s, and these modes by one of α. The ratio of
            # the two is periodic, and its reciprocal is its mirror image: hence the transpose.
            ratio = np.exp(rate * (grid.alpha - grid.s * grid.half_length / grid.span))
            self._loads = self._fourier.products(from_centre(ratio)[None], False)[0].T @ self._loads

    def amplitudes(self, coefficients: Array) -> Array:
        return times(self._loads.T, coefficients)

    def loads(self, amplitudes: Array) -> Array:
        return times(self._loads, amplitudes)

    def on_nodes(self, amplitudes: Array) -> Array:
        return fft.complex_to_values(times(self._vectors, amplitudes.T).T)

    def from_nodes(self, values: Array) -> Array:
        return times(self._vectors.T, fft.complex_to_spectrum(values * self._metric).T).T

    def products(self, factors: Array, is_even: bool) -> Array:
        return (
            self._vectors.T @ self._fourier.products(factors * self._metric, True) @ self._vectors
        )

    @cached_property
    def _squares_by_floquet(self) -> Array:
        overlap = self._vectors.T @ self._vectors * (np.pi / self.grid.span)
        return overlap * np.add.outer(self.wavenumbers, self.wavenumbers)

    def squares_by_floquet(self, amplitudes: Array) -> Array:
        return self._squares_by_floquet @ amplitudes


def strip_modes(grid: Grid, orders: Array, floquet: complex) -> FourierModes:
    """The modes of `grid`. The last few are kept, as they do not depend on ℓ."""
    return _kept_modes(grid, orders.astype(int).tobytes(), complex(floquet))


@lru_cache(maxsize=4)
def _kept_modes(grid: Grid, orders: bytes, floquet: complex) -> FourierModes:
    kind = {"uniform": FourierModes, "crest": CrowdedModes}[grid.name]
    return kind(grid, np.frombuffer(orders, int), floquet)


def from_centre(values: Array) -> Array:
    """Nodal values, along the last axis, reordered to begin at s = 0 as an FFT has them."""
    return np.roll(values, 1 - values.shape[-1] // 2, axis=-1)


def times(matrix: Array, columns: Array) -> Array:
    """matrix @ columns, without making a real matrix complex, which would double the work."""
    if np.iscomplexobj(matrix) or not np.iscomplexobj(columns):
        return matrix @ columns
    if columns.ndim == 1:
        return times(matrix, columns[:, None])[:, 0]
    return (matrix @ np.ascontiguousarray(columns).view(float)).view(complex)
