"""The irrotational part of the flow under one box of a steady surface, in the wave's frame.

Its complex potential is f = −cζ − SP(ζ), where Im P = η²/2 on the surface and P is real on the bed.
With the current's own Sy²/2, the stream function is then 0 all along the surface.
"""

from functools import cached_property

import numpy as np

from ...model.surfaces.surface import Surface
from ...numerics.fft import Array
from ...numerics.series import spectrum_of
from .cauchy_map import CauchyMap
from .conformal_map import ConformalMap
from .strip_function import StripFunction


class BoxFlow:
    """`chart` inverts the conformal map. The potential is 0 on the surface at α = 0."""

    def __init__(self, surface: Surface, speed: float, shear: float) -> None:
        self.surface, self._shear = surface, shear
        # The mean of P grows as ζ/depth, and so adds to c.
        self._mean_square = float(np.mean(surface.eta**2)) / 2 if shear else 0.0
        self._speed = speed + shear * self._mean_square / surface.domain.depth

    @cached_property
    def chart(self) -> ConformalMap | CauchyMap:
        return CauchyMap(self.surface) if self.surface.grid.mapped else ConformalMap(self.surface)

    @property
    def eulerian_speed(self) -> float:
        """The mean of −∂φ/∂x at any level below the troughs."""
        return self._speed / self.surface.mean_stretch

    @property
    def gain(self) -> float:
        """The change of the potential from one box to the next on its right."""
        return -self._speed * 2 * self.surface.half_length

    @cached_property
    def _wavy_part(self) -> tuple[StripFunction, float]:
        """P without its mean, and the real part of that at ζ = 0."""
        surface = self.surface
        part = StripFunction(surface.domain, surface.half_length, spectrum_of(surface.eta**2 / 2))
        return part, float(part.at(np.zeros(1, complex))[0, 0].real)

    def in_strip(self, zeta: Array) -> list[Array]:
        """f, df/dζ and d²f/dζ² at points ζ, some of which may be NaN."""
        rows = [-self._speed * zeta, np.full_like(zeta, -self._speed), np.zeros_like(zeta)]
        if self._shear:
            (part, at_origin), length = self._wavy_part, self.surface.half_length
            inside = np.flatnonzero(np.isfinite(zeta))
            wavy = part.at(zeta[inside] - 2 * length * np.rint(zeta[inside].real / (2 * length)))
            wavy[0] += 1j * self._mean_square - at_origin
            for row, values in zip(rows, wavy, strict=True):
                row[inside] -= self._shear * values
        return rows

    def potential(self, z: Array) -> Array:
        """The rows f, df/dz = u − iv and d²f/dz² at points z of the box; NaN outside the fluid."""
        zeta, slope, bend = self.chart.invert(z)
        value, first, second = self.in_strip(zeta)
        velocity = first / slope
        return np.array([value, velocity, (second - velocity * bend) / slope**2])

    def velocity(self, z: Array) -> Array:
        """df/dz alone, which without shear takes a third of the work."""
        return self.potential(z)[1] if self._shear else -self._speed * self.chart.rate(z)
