"""A free surface η(α), periodic on the conformal box −Λ < α ≤ Λ."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from . import fft
from .dispersion import k_coth
from .fft import Array

EPSILON = float(np.finfo(float).eps)


def nodes(half_length: float, points: int) -> Array:
    """α_j = −Λ + 2Λj/N for j = 1 … N."""
    return np.arange(1 - points // 2, points // 2 + 1) * (2 * half_length / points)


def on_nodes(spectrum: Array) -> Array:
    """The values of Fourier series on the nodes."""
    values = fft.to_values(spectrum)
    first = values.shape[-1] // 2 + 1
    return np.concatenate((values[..., first:], values[..., :first]), axis=-1)


def spectrum_of(values: Array) -> Array:
    """The inverse of `on_nodes`."""
    centre = values.shape[-1] // 2 - 1
    return fft.to_spectrum(np.concatenate((values[..., centre:], values[..., :centre]), axis=-1))


@dataclass(frozen=True, eq=False)
class Surface:
    """η(α) = Σ c_m exp(i k_m α) over −N/2 < m ≤ N/2, with k_m = πm/Λ; `spectrum` holds m ≥ 0."""

    half_length: float
    spectrum: Array

    @classmethod
    def from_nodes(cls, half_length: float, eta: Array) -> Surface:
        surface = cls(float(half_length), spectrum_of(eta))
        surface.__dict__["eta"] = eta  # these very values, not their round trip
        return surface

    @property
    def points(self) -> int:
        return 2 * (len(self.spectrum) - 1)

    @property
    def spacing(self) -> float:
        return 2 * self.half_length / self.points

    @property
    def mean(self) -> float:
        return float(self.spectrum[0].real)

    @cached_property
    def centre_value(self) -> float:
        """η(0)."""
        real = self.spectrum.real
        return float(2 * real.sum() - real[0] - real[-1])

    @cached_property
    def k(self) -> Array:
        return np.arange(len(self.spectrum)) * (np.pi / self.half_length)

    @cached_property
    def k_coth(self) -> Array:
        """The symbol of the operator C."""
        return k_coth(self.k)

    @cached_property
    def alpha(self) -> Array:
        return nodes(self.half_length, self.points)

    @cached_property
    def eta(self) -> Array:
        return on_nodes(self.spectrum)

    @cached_property
    def height(self) -> float:
        """The largest |η| on the nodes."""
        return float(np.abs(self.eta).max())

    @cached_property
    def bandwidth(self) -> int:
        """The number of leading modes that stand above the rounding of the nodal values."""
        size = np.abs(self.spectrum)
        noise = EPSILON * max(2 * self.height / self.points**0.5, size.max() / 2)
        clear, faint = np.flatnonzero(size > 16 * noise), np.flatnonzero(size > noise)
        # Faint modes count only next to clear ones; farther out they are the transform's errors.
        return min(int(faint[-1]) + 1, int(1.25 * clear[-1]) + 8) if clear.size else 1

    @cached_property
    def derivatives(self) -> Array:
        """The rows Cη, Y = η_α, X_α and Y_α on the nodes, where X = x_α = 1 + Cη.

        Modes beyond `bandwidth` are left out: they hold only noise, which k² would amplify.
        """
        kept = slice(self.bandwidth)
        slope = 1j * self.k[kept]
        rows = np.zeros((4, len(self.spectrum)), complex)
        rows[0, kept] = self.k_coth[kept] * self.spectrum[kept]
        rows[1, kept] = slope * self.spectrum[kept]
        rows[2:, kept] = slope * rows[:2, kept]
        return on_nodes(rows)

    @cached_property
    def x(self) -> Array:
        """x = ∫ X dα on the nodes, zero at α = 0."""
        periodic = np.zeros_like(self.spectrum)
        periodic[1:] = -1j * self.spectrum[1:] / np.tanh(self.k[1:])
        x = (1 + self.mean) * self.alpha + on_nodes(periodic)
        return x - x[self.points // 2 - 1]

    def taylor(self, index: Array) -> Iterator[Array]:
        """The coefficients of η((index + t)·spacing) in powers of t, exact for |t| ≤ 1/2."""
        step = 1j * self.spacing * self.k
        term = self.spectrum
        negligible = EPSILON * np.abs(term).sum() / 8
        for order in range(1, 26):
            yield fft.to_values(term)[index % self.points]
            term = term * (step / order)
            if order > 2 and np.abs(term).sum() <= negligible * 2**order:
                return

    def sample(self, alpha: Array) -> Array:
        """η at any α, to rounding."""
        position = alpha / self.spacing
        nearest = np.rint(position)
        offset = position - nearest
        values, power = np.zeros_like(offset), np.ones_like(offset)
        for coefficient in self.taylor(nearest.astype(int)):
            values += power * coefficient
            power *= offset
        return values

    def resampled(self, points: int) -> Surface:
        """The same series, cut or padded to `points` nodes."""
        if points == self.points:
            return self
        spectrum = np.zeros(points // 2 + 1, complex)
        kept = min(points, self.points) // 2
        spectrum[:kept] = self.spectrum[:kept]
        return Surface(self.half_length, spectrum)

    def stretched(self, half_length: float) -> Surface:
        """The same nodal values in another box."""
        return Surface(half_length, self.spectrum)

    def centred_on(self, alpha: float) -> Surface:
        """The surface shifted so that `alpha` becomes 0."""
        spectrum = self.spectrum * np.exp(1j * alpha * self.k)
        spectrum[-1] = spectrum[-1].real
        return Surface(self.half_length, spectrum)


@dataclass(frozen=True, eq=False)
class State:
    """A surface with the a priori Froude and Bond numbers that it is meant to solve for."""

    surface: Surface
    froude: float
    bond: float

    def with_surface(self, surface: Surface) -> State:
        return State(surface, self.froude, self.bond)

    def parameter(self, name: str) -> float:
        """The value of froude, bond, half_length or amplitude."""
        if name == "amplitude":
            return self.surface.centre_value
        return getattr(self.surface if name == "half_length" else self, name)

    def with_parameters(self, **values: float) -> State:
        """The same nodal values at another froude, bond or half_length."""
        surface = self.surface
        if "half_length" in values:
            surface = surface.stretched(values["half_length"])
        return State(surface, values.get("froude", self.froude), values.get("bond", self.bond))
