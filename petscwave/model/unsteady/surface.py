"""A surface in motion, on one period of a conformal variable ξ.

The fluid is the image of a strip of depth D = depth + ⟨y⟩, which changes in time. The unknowns
are the elevation y and u = φ_ξ, the slope of the potential along the surface.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ...base.lazy import cached_property
from ...numerics import fft
from ...numerics.fft import Array
from ...numerics.series import resized
from ..steady.babenko import shortfall


@dataclass(frozen=True)
class Water:
    """The bed is at y = −depth. `ends` is "periodic", or "open": still water beyond the box."""

    depth: float = 1.0
    gravity: float = 1.0
    tension: float = 0.0
    ends: str = "periodic"
    shear: float = 0.0

    @property
    def deep(self) -> bool:
        return math.isinf(self.depth)

    def tanh(self, k: Array, level: float = 0.0) -> Array:
        """tanh(kD) under a mean `level`; 1 at k = 0, where its users need no value."""
        values = np.ones_like(k)
        values[1:] = np.tanh(k[1:] * (self.depth + level))
        return values

    def frequency(self, k: Array) -> Array:
        """ω of a small wave on still water."""
        return np.sqrt((self.gravity + self.tension * k * k) * k * self.tanh(k))

    def elevation_per_velocity(self, k: Array) -> Array:
        """y/u in a small travelling wave, which makes the two unknowns comparable."""
        ratio = self.tanh(k)
        ratio[1:] /= self.frequency(k)[1:]
        ratio[0] = ratio[1]
        return ratio


@dataclass(frozen=True, eq=False)
class MovingSurface:
    """`spectra` holds the series of y and of u, on the nodes ξ_j = j·length/N.

    x = origin + ξ + the conjugate of y, so `length` is the period in x too.
    """

    water: Water
    length: float
    origin: float
    spectra: Array

    @staticmethod
    def from_nodes(water: Water, length: float, origin: float, values: Array) -> MovingSurface:
        spectra = fft.to_spectrum(np.asarray(values, float))
        spectra[:, -1] = 0  # the mode N/2 has no conjugate
        return MovingSurface(water, length, origin, spectra)

    @staticmethod
    def from_fixed_strip(water: Water, spacing: float, values: Array) -> MovingSurface:
        """From y and φ_α at even steps of α, the variable in which the strip has the still depth.

        Steady waves are given so, and there still water can be added without disturbing the rest.
        """
        stretch = 1 + float(values[0].mean()) / water.depth  # dξ/dα
        length = spacing * values.shape[1] * stretch
        return MovingSurface.from_nodes(water, length, 0.0, values / [[1], [stretch]])

    def in_fixed_strip(self) -> tuple[float, Array]:
        """The inverse of `from_fixed_strip`."""
        stretch = 1 + self.level / self.water.depth
        return self.spacing / stretch, self.values * [[1], [stretch]]

    @property
    def points(self) -> int:
        return 2 * (self.spectra.shape[1] - 1)

    @property
    def spacing(self) -> float:
        return self.length / self.points

    @property
    def level(self) -> float:
        """⟨y⟩ over ξ."""
        return float(self.spectra[0, 0].real)

    @cached_property
    def k(self) -> Array:
        return np.arange(self.spectra.shape[1]) * (2 * np.pi / self.length)

    @cached_property
    def tanh(self) -> Array:
        return self.water.tanh(self.k, self.level)

    @cached_property
    def values(self) -> Array:
        """y and u on the nodes."""
        return fft.to_values(self.spectra)

    @property
    def eta(self) -> Array:
        return self.values[0]

    def conjugate(self, spectrum: Array) -> Array:
        """−i coth(kD): from the series of an analytic function's imaginary part to its real one."""
        conjugate = -1j * spectrum / self.tanh
        conjugate[0] = 0
        return conjugate

    @cached_property
    def x_offset(self) -> Array:
        """x − ξ − origin on the nodes."""
        return fft.to_values(self.conjugate(self.spectra[0]))

    @cached_property
    def x(self) -> Array:
        return self.origin + np.arange(self.points) * self.spacing + self.x_offset

    @cached_property
    def tangent(self) -> Array:
        """X = x_ξ and Y = y_ξ on the nodes."""
        rows = self.spectra[0] * np.array([self.k / self.tanh, 1j * self.k])
        rows[0, 0] = 1
        return fft.to_values(rows)

    def invariants(self) -> Array:
        """The mass ∫y dx, the momentum ∫y dφ and the energy, counted from still water."""
        water, (y, u), (along, up) = self.water, self.values, self.tangent
        wave = self.spectra[1, 1:]
        kinetic = np.vdot(wave, wave * (self.tanh[1:] / self.k[1:])).real
        kinetic += (
            self.spectra[1, 0].real ** 2 * (self.level + (0 if water.deep else water.depth)) / 2
        )
        column = y * along
        stored = water.gravity * (y @ column) / 2
        if water.tension:
            stored += water.tension * shortfall(along, up * up, np.hypot(along, up)).sum()
        return self.spacing * np.array([column.sum(), y @ u, kinetic * self.points + stored])

    def with_spectra(self, spectra: Array) -> MovingSurface:
        return MovingSurface(self.water, self.length, self.origin, spectra)

    def resampled(self, points: int) -> MovingSurface:
        """The same series, cut or padded."""
        return self if points == self.points else self.with_spectra(resized(self.spectra, points))

    def shifted(self, distance: float) -> MovingSurface:
        return replace(self, origin=self.origin + distance)

    def mirrored(self) -> MovingSurface:
        """The image under x → −x."""
        spectra = self.spectra.conj() * [[1], [-1]]
        return replace(self, spectra=spectra, origin=-self.origin - self.length)

    @property
    def is_even(self) -> bool:
        """Whether it is exactly its own mirror image about ξ = 0, velocities and all."""
        return not (self.water.shear or self.spectra[0].imag.any() or self.spectra[1].real.any())

    def even_part(self) -> MovingSurface:
        return self.with_spectra(np.array([self.spectra[0].real, 1j * self.spectra[1].imag]))

    def renumbered(self, xi: float) -> MovingSurface:
        """The same surface, with its first node at what is now `xi`."""
        return self.with_spectra(self.spectra * np.exp(1j * self.k * xi)).shifted(xi)

    def reversed(self) -> MovingSurface:
        """The same shape with every velocity turned round, which retraces its past."""
        return self.with_spectra(self.spectra * [[1], [-1]])
