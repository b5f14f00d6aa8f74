"""A surface in motion, on one period of a conformal variable ξ.

The fluid is the image of a strip of depth D = depth + ⟨y⟩, which changes in time. The unknowns
are the elevation y and u = φ_ξ, the slope of the potential along the surface. With shear, the
velocity is the current Sy plus the gradient of φ.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...base.lazy import cached_property
from ...numerics import fft
from ...numerics.fft import Array
from ...numerics.series import resized
from ..forces.curve import Geometry
from ..surfaces.surface import Surface
from .water import Water

# This many steps find the axis of a symmetric surface, from a start within two nodes of it.
CENTRING_STEPS = 4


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
        """The inverse of `from_fixed_strip`: the spacing in α, and y and φ_α."""
        stretch = 1 + self.level / self.water.depth
        return self.spacing / stretch, self.values * [[1], [stretch]]

    def as_steady(self) -> Surface:
        """The same shape as a steady wave would hold it, with x = 0 at the first node."""
        half_length = self.spacing / (1 + self.level / self.water.depth) * self.points / 2
        return Surface.uniform(half_length, self.spectra[0], self.water.domain)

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

    @cached_property
    def geometry(self) -> Geometry:
        """What a force needs of the surface."""
        xi, weights = np.arange(self.points) * self.spacing, np.full(self.points, self.spacing)
        return Geometry(self.eta, self.tangent[0], self.tangent[1], self.k, xi, weights)

    @cached_property
    def stream_spectrum(self) -> Array:
        """The series of ψ, the stream function of φ, with the mean 0."""
        return np.append(0, self.spectra[1, 1:] * (self.tanh[1:] / self.k[1:]))

    def invariants(self) -> Array:
        """The mass ∫y dx, the momentum ∫y dφ and the energy, counted from still water.

        Shear adds S∫y²/2 dx to the momentum, and S∫y²/2 dφ + S²∫y³/6 dx to the energy.
        """
        fluid, (y, u), along = self.water.fluid, self.values, self.tangent[0]
        # The mean of u is a uniform stream. Its energy in endless depth would be endless, but only
        # the part above the level y = 0 can change.
        column_depth = self.level + (0 if self.water.domain.deep else self.water.depth)
        kinetic = np.vdot(self.spectra[1], self.stream_spectrum).real
        kinetic += self.spectra[1, 0].real ** 2 * column_depth / 2
        column = y * along
        momentum, energy = y @ u, kinetic * self.points + fluid.gravity * (y @ column) / 2
        for force in fluid.forces:
            energy += force.stored_energy(self.geometry) / self.spacing
        if fluid.shear:
            momentum += fluid.shear * (y @ column) / 2
            energy += fluid.shear * (y * y) @ (u / 2 + fluid.shear * column / 6)
        return self.spacing * np.array([column.sum(), momentum, energy])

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
        return MovingSurface(self.water.turned(), self.length, -self.origin - self.length, spectra)

    @property
    def is_even(self) -> bool:
        """Whether it is exactly its own mirror image about ξ = 0, velocities and all."""
        return not (
            self.water.fluid.has_direction
            or self.spectra[0].imag.any()
            or self.spectra[1].real.any()
        )

    def even_part(self) -> MovingSurface:
        """The mean of the surface and its mirror image about ξ = 0."""
        return self.with_spectra(np.array([self.spectra[0].real, 1j * self.spectra[1].imag]))

    def renumbered(self, xi: float) -> MovingSurface:
        """The same surface, with its first node at what is now `xi`."""
        return self.with_spectra(self.spectra * np.exp(1j * self.k * xi)).shifted(xi)

    def centred(self) -> tuple[MovingSurface, float]:
        """With its first node on the nearest axis of symmetry; and the share that is still odd."""
        weight = np.array([np.ones_like(self.k), -1j * self.water.elevation_per_velocity(self.k)])
        surface = self
        for _ in range(CENTRING_STEPS):  # Gauss–Newton, to make the weighted series real
            series = surface.spectra * weight
            slope = self.k * series.real
            shift = -np.vdot(slope, series.imag) / max(np.vdot(slope, slope), 1e-300)
            surface = surface.renumbered(min(max(shift, -self.spacing), self.spacing))
        series = surface.spectra * weight
        return surface, float(np.linalg.norm(series.imag) / np.linalg.norm(series[:, 1:]))

    def reversed(self) -> MovingSurface:
        """The same shape with every velocity turned round, which retraces its past."""
        return replace(self, water=self.water.turned(), spectra=self.spectra * [[1], [-1]])
