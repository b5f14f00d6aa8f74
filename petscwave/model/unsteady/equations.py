"""Euler's equations for a moving surface, in ten transforms, or eight without tension.

X = 1 + k coth(kD) y,   Y = y_ξ,   J = X² + Y²,   N = −i tanh(kD) u,   W = N/J
U = −i coth(kD) W + const,   where ⟨XU − YW⟩ is the speed of the grid
y_t = YU + XW,   u_t = ∂ξ{ Uu + (N² − u²)/2J − g y + τκ }
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...numerics import fft
from ...numerics.fft import Array
from .surface import MovingSurface, Water

# Beyond this kD, tanh(kD) is 1 to rounding, even if D shrinks by a fifth.
DEEP_ENOUGH = 24


@dataclass(frozen=True)
class Stiffness:
    """The worst place on the grid: `drift` carries ripples past it, `crowding` is 1/|z_ξ|."""

    water: Water
    drift: float
    crowding: float

    def frequency(self, k: Array | float) -> Array:
        """A bound on the frequency, as the grid sees it, of a ripple with wavenumber k in ξ."""
        local, water = self.crowding * k, self.water
        return self.drift * k + np.sqrt((water.gravity + water.tension * local * local) * local)


class EulerEquations:
    """On one grid, which moves at `frame_speed`.

    The unknowns are the series of y and of u, the latter times `weight`, so that both are
    elevations and one norm serves them.
    """

    def __init__(self, surface: MovingSurface, frame_speed: float) -> None:
        self.water, self.k, self._frame_speed = surface.water, surface.k, frame_speed
        water, k = self.water, self.k
        self.weight = water.elevation_per_velocity(k)
        # Rows of multipliers: u and N from the second unknown, X, Y, X_ξ and Y_ξ from the first.
        one = np.ones_like(k)
        rows = [one / self.weight, -1j / self.weight, k, 1j * k, 1j * k * k, -k * k]
        self._symbols = np.array(rows[: 6 if water.tension else 4])
        self._symbols[1, 0] = 0
        self._series = np.empty_like(self._symbols)
        self._conjugate = -1j * one
        self._conjugate[0] = 0
        self._slope = 0.5j * k * self.weight
        self._slope[-1] = 0
        self._products = np.empty((2, surface.points))
        self._product_rows = tuple(self._products)
        # The parts of the multipliers that follow the depth, each with its value in deep water.
        shallow = slice(1, max(1, int(np.searchsorted(k, DEEP_ENOUGH / water.depth))))
        self._shallow_k = k[shallow]
        parts = [self._symbols[1].imag, self._conjugate.imag, self._symbols[2].real]
        parts += [row.imag for row in self._symbols[4:5]]
        self._with_tanh, *self._with_coth = [(row[shallow].copy(), row[shallow]) for row in parts]

    def unknowns(self, surface: MovingSurface) -> Array:
        return np.array([surface.spectra[0], surface.spectra[1] * self.weight])

    def spectra(self, unknowns: Array) -> Array:
        return np.array([unknowns[0], unknowns[1] * self._symbols[0]])

    def _set_depth(self, level: float) -> None:
        tanh = np.tanh(self._shallow_k * (self.water.depth + level))
        np.multiply(self._with_tanh[0], tanh, out=self._with_tanh[1])
        for deep, part in self._with_coth:
            np.divide(deep, tanh, out=part)

    def rate(self, unknowns: Array) -> Array:
        """The time derivative of the unknowns. Products are formed in place, for speed."""
        water, series, (rise, head) = self.water, self._series, self._product_rows
        if not water.deep:
            self._set_depth(unknowns[0, 0].real)
        np.multiply(self._symbols[:2], unknowns[1], out=series[:2])
        np.multiply(self._symbols[2:], unknowns[0], out=series[2:])
        series[2, 0] = 1
        values = fft.to_values(series)
        u, normal, along, up = values[0], values[1], values[2], values[3]
        inverse = along * along
        inverse += up * up
        np.reciprocal(inverse, out=inverse)
        outward = normal * inverse
        spectrum = fft.to_spectrum(outward)
        spectrum *= self._conjugate
        sliding = fft.to_values(spectrum)
        sliding += self._frame_speed - (along.dot(sliding) - up.dot(outward)) / len(along)
        np.multiply(up, sliding, out=rise)
        rise += along * outward
        carried = u * inverse
        np.multiply(normal, outward, out=head)  # twice the head, which `_slope` halves
        carried -= sliding
        sliding -= carried
        sliding *= u
        head += sliding
        if water.tension:
            turning = along * values[5]
            turning -= up * values[4]
            turning *= inverse
            turning *= np.sqrt(inverse)
            head += (2 * water.tension) * turning
        rate = fft.to_spectrum(self._products)
        if water.gravity:
            rate[1] -= 2 * unknowns[0]
        rate[1] *= self._slope
        rate[0, -1] = 0
        self._latest = carried, inverse, along
        return rate

    def overhangs(self) -> bool:
        """At the unknowns of the latest `rate`."""
        return bool(self._latest[2].min() < 0)

    def stiffness(self) -> Stiffness:
        """At the unknowns of the latest `rate`."""
        past_grid, inverse, _ = self._latest
        drift = float(np.abs(past_grid).max())
        return Stiffness(self.water, drift, float(inverse.max()) ** 0.5)
