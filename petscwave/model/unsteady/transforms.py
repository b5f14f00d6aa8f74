"""Between the unknowns of a moving surface and its values on the nodes.

`WholePeriod` serves any surface. `HalfPeriod` serves one that is its own mirror image, as between
walls or when two equal waves meet, for half the work. Both hold the unknowns as two real rows, for
y and for u, and both reuse their arrays, as a run calls them many thousands of times.
"""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ...numerics import fft
from ...numerics.fft import Array

# Rows of this many nodes no longer fit the processor's cache together. Timed with ducc0, one cosine
# transform after another is then 1.5 times as fast as all at once.
LONG_ROW = 2**14


class WholePeriod:
    """The unknowns are the real and imaginary parts of the Fourier coefficients, in turn.

    `of_y` and `of_u` name the functions that are wanted on the nodes, each with the multiplier
    that gives its series from that row of the unknowns. `conjugate` gives U from W, and `slope`
    the rate of the second row from the bracket in its equation.
    """

    def __init__(
        self, of_y: Mapping[str, Array], of_u: Mapping[str, Array], conjugate: Array, slope: Array
    ) -> None:
        symbols = np.array([*of_y.values(), *of_u.values()], complex)
        self._series, points = np.empty_like(symbols), 2 * (symbols.shape[1] - 1)
        self._values = np.empty((len(symbols), points))
        self._from_y = symbols[: len(of_y)], self._series[: len(of_y)]
        self._from_u = symbols[len(of_y) :], self._series[len(of_y) :]
        self._conjugate, self._slope = conjugate, slope
        self._spectrum, self._sliding = np.empty_like(conjugate), np.empty(points)
        self._symbols = dict(zip([*of_y, *of_u], symbols, strict=True)) | {"U": conjugate}
        self.nodes = dict(zip([*of_y, *of_u], self._values, strict=True))

    def multiplier(self, name: str) -> Array:
        """Its real numbers for the modes 1 to N/2 − 1, which may be changed in place."""
        symbol = self._symbols[name][1:-1]
        return symbol.imag if symbol.imag.any() else symbol.real

    @staticmethod
    def pack(spectra: Array) -> Array:
        return spectra.view(float)

    @staticmethod
    def unpack(unknowns: Array) -> Array:
        return unknowns.view(complex)

    @staticmethod
    def per_unknown(per_mode: Array) -> Array:
        """From one number for each wavenumber to one for each column of the unknowns."""
        return per_mode.repeat(2)

    @staticmethod
    def per_mode(per_unknown: Array) -> Array:
        """The sum over the columns of each wavenumber."""
        return per_unknown[::2] + per_unknown[1::2]

    def fill_nodes(self, unknowns: Array) -> None:
        """The first function is X, whose mean is 1."""
        spectra = unknowns.view(complex)
        np.multiply(self._from_y[0], spectra[0], self._from_y[1])
        np.multiply(self._from_u[0], spectra[1], self._from_u[1])
        self._series[0, 0] = 1
        fft.to_values(self._series, self._values)

    def sliding(self, outward: Array, frame_speed: float) -> Array:
        """U from W, with the constant that makes the grid move at `frame_speed`."""
        spectrum = fft.to_spectrum(outward, self._spectrum)
        spectrum *= self._conjugate
        sliding = fft.to_values(spectrum, self._sliding)
        mean = (self.nodes["X"].dot(sliding) - self.nodes["Y"].dot(outward)) / len(outward)
        sliding += frame_speed - mean
        return sliding

    def from_nodes(self, values: Array, out: Array) -> None:
        """Two rows of values to their coefficients, but for the last, which has no conjugate."""
        fft.to_spectrum(values, out.view(complex))[0, -1] = 0

    def differentiate(self, row: Array) -> None:
        spectrum = row.view(complex)
        spectrum *= self._slope


class HalfPeriod:
    """For y even and u odd about ξ = 0: the unknowns are y's cosines and u's sines.

    The nodes are the M = N/2 midpoints of half a period. There sin(k_m ξ_j) is
    (−1)^j cos(k_{M−m} ξ_j), so a cosine transform of the reversed coefficients gives an odd
    function too. The sign (−1)^j stays on it, and cancels in every even product.
    """

    def __init__(
        self, of_y: Mapping[str, Array], of_u: Mapping[str, Array], conjugate: Array, slope: Array
    ) -> None:
        count = len(slope) - 1
        self._scale = np.full(count + 1, (2 * count) ** 0.5)  # of the orthonormal transform
        self._scale[0] = count**0.5
        self._inverse_scale = 1 / self._scale[:-1]
        self._values = np.empty((len(of_y) + len(of_u), count))
        self._batches = list(self._values) if count >= LONG_ROW else [self._values]
        self.nodes = dict(zip([*of_y, *of_u], self._values, strict=True))
        # Each row of values is gathered from the unknowns, backwards if it is odd, and multiplied.
        self._gathered = np.empty(self._values.shape, np.intp)
        self._factors = np.empty_like(self._values)
        self._conjugate = conjugate.imag[-2:0:-1].copy()
        self._multipliers = {"U": self._conjugate[::-1]}
        functions = [(0, *item) for item in of_y.items()] + [(1, *item) for item in of_u.items()]
        for index, (row, name, symbol) in enumerate(functions):
            phased = symbol * (1, 1j)[row]  # y has real coefficients, and u imaginary ones
            is_odd, factors = phased.imag.any(), self._factors[index]
            modes = np.arange(count, 0, -1) if is_odd else np.arange(count)
            self._gathered[index] = row * (count + 1) + modes
            factors[:] = (self._scale * (phased.real + phased.imag))[modes]
            self._multipliers[name] = factors[:0:-1] if is_odd else factors[1:]
        self._slope = slope.imag.copy()
        self._spectrum, self._sliding = np.zeros((2, count))
        self._conjugated = self._spectrum[:0:-1], self._conjugate, self._sliding[1:]

    def multiplier(self, name: str) -> Array:
        return self._multipliers[name]

    @staticmethod
    def pack(spectra: Array) -> Array:
        return np.array([spectra[0].real, spectra[1].imag])

    @staticmethod
    def unpack(unknowns: Array) -> Array:
        spectra = np.zeros(unknowns.shape, complex)
        spectra[0].real, spectra[1].imag = unknowns
        return spectra

    @staticmethod
    def per_unknown(per_mode: Array) -> Array:
        return per_mode

    per_mode = per_unknown

    def fill_nodes(self, unknowns: Array) -> None:
        unknowns.take(self._gathered, None, self._values, "clip")
        self._values *= self._factors
        self._values[0, 0] = self._scale[0]
        for batch in self._batches:
            fft.cosine_in_place(batch, 3)

    def sliding(self, outward: Array, frame_speed: float) -> Array:
        """U is odd and has no constant, as the grid of a symmetric surface is at rest."""
        spectrum, sliding = self._spectrum, self._sliding
        spectrum[:] = outward
        fft.cosine_in_place(spectrum, 2)
        np.multiply(*self._conjugated)
        sliding[0] = 0
        fft.cosine_in_place(sliding, 3)
        return sliding

    def from_nodes(self, values: Array, out: Array) -> None:
        fft.cosine_in_place(values, 2)
        np.multiply(values, self._inverse_scale, out[:, :-1])
        out[:, -1] = 0

    def differentiate(self, row: Array) -> None:
        row *= self._slope
