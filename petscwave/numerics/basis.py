"""The two sets of unknowns: real Fourier coefficients u, scaled so that |u|² = mean of η².

A basis maps rows of coefficients to a grid and back by an orthogonal pair of transforms.
Row 2, if there is one, turns by a quarter period on the way, so that the symbol k gives ∂α.
"""

import numpy as np

from ..base.lazy import cached_property
from . import fft
from .fft import Array

ROOT_TWO = 2**0.5


class CosineBasis:
    """Even surfaces: N/2 cosines, on the midpoints between the nodes of 0 ≤ α ≤ Λ.

    There sin(k_m α_j) = (−1)^j cos(k_{N/2−m} α_j), so one batch of cosine transforms serves all
    rows. The sign (−1)^j stays on row 2; it cancels, as the equation is even in η_α.
    """

    def __init__(self, points: int) -> None:
        self.size = points // 2
        self.modes = np.arange(self.size, dtype=float)
        self.slope_modes = self.modes

    @cached_property
    def at_centre(self) -> Array:
        """η(0) = at_centre·u."""
        return self.pack(np.ones(self.size + 1))

    def pack(self, spectrum: Array) -> Array:
        u = ROOT_TWO * spectrum[:-1].real
        u[0] = spectrum[0].real
        return u

    def unpack(self, u: Array) -> Array:
        spectrum = np.zeros(self.size + 1, complex)
        spectrum[:-1] = u / ROOT_TWO
        spectrum[0] = u[0]
        return spectrum

    def places(self, span: float) -> Array:
        return (self.modes + 0.5) * (span / self.size)

    def to_grid(self, rows: Array, odd_row: int = 2) -> None:
        if len(rows) > odd_row:
            rows[odd_row, 1:] = rows[odd_row, :0:-1]
        fft.cosine_in_place(rows, 3)

    def from_grid(self, rows: Array, odd_row: int = 2) -> None:
        fft.cosine_in_place(rows, 2)
        if len(rows) > odd_row:
            rows[odd_row, 1:] = rows[odd_row, :0:-1]

    def weigh_on_grid(self, u: Array, factor: Array) -> None:
        """Multiply, in place, the function that has these coefficients."""
        fft.cosine_in_place(u, 3)
        u *= factor
        fft.cosine_in_place(u, 2)


class FourierBasis:
    """Any surface: c_0, c_{N/2}, then √2 Re c_m and √2 Im c_m in turn, on the N nodes."""

    def __init__(self, points: int) -> None:
        self.size = points
        self.slope_modes = np.repeat(np.arange(points // 2, dtype=float), 2)
        self.modes = self.slope_modes.copy()
        self.modes[1] = points // 2
        self.at_centre = self.pack(np.ones(points // 2 + 1, complex))

    def pack(self, spectrum: Array) -> Array:
        u = (ROOT_TWO * spectrum[..., :-1]).view(float)
        u[..., 0], u[..., 1] = spectrum[..., 0].real, spectrum[..., -1].real
        return u

    def unpack(self, u: Array) -> Array:
        spectrum = np.empty((*u.shape[:-1], self.size // 2 + 1), complex)
        spectrum[..., :-1] = (u / ROOT_TWO).view(complex)
        spectrum[..., 0], spectrum[..., -1] = u[..., 0], u[..., 1]
        return spectrum

    def to_grid(self, rows: Array, odd_row: int = 2) -> None:
        spectrum = self.unpack(rows)
        spectrum[odd_row:] *= 1j
        np.multiply(fft.to_values(spectrum), self.size**-0.5, out=rows)

    def from_grid(self, rows: Array, odd_row: int = 2) -> None:
        spectrum = fft.to_spectrum(rows)
        spectrum[odd_row:] *= -1j
        np.multiply(self.pack(spectrum), self.size**0.5, out=rows)

    def weigh_on_grid(self, u: Array, factor: Array) -> None:
        u[:] = self.pack(fft.to_spectrum(fft.to_values(self.unpack(u)) * factor))


Basis = CosineBasis | FourierBasis


def make_basis(points: int, even: bool) -> Basis:
    return CosineBasis(points) if even else FourierBasis(points)
