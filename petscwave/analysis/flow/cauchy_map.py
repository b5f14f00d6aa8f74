"""The inverse map ζ(z) under a surface on a mapped grid, by Cauchy's formula.

Cauchy's formula gives an analytic f inside a closed curve from its values on it. A new variable
ω(z) closes the surface into such a curve. For a box it is exp(−ikz), and the surface and its mirror
image in the bed bound an annulus. For the whole line it is 1/(z − p), with p in the air. In the
barycentric form

    f(z) = Σ fⱼ ω′ⱼ/(ωⱼ − ω) / Σ ω′ⱼ/(ωⱼ − ω)

the trapezoidal rule keeps its accuracy right up to the surface.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...model.surfaces.surface import Surface
from ...numerics import series
from ...numerics.fft import Array
from .cells import E_FOLDS
from .conformal_map import SKIN, single_valued

# The denominator is the winding number: 1 or more in the fluid, near 0 outside it, and above 1/2
# on the surface. So this value tells inside from outside.
LEAST_WINDING = 0.2
# Points are handled this many at a time, as each needs a row as long as the grid.
CHUNK = 64
# A safeguard on Newton's method for x(α) = x, which runs on all points of the surface at once.
MOST_NEWTON_STEPS = 30
# The relative rounding error of x as the sum of a series.
SERIES_ROUNDING = 16 * series.EPSILON


@dataclass(frozen=True)
class _Contour:
    """One closed curve: the function ω(z), its values at the nodes, and the quadrature weights.

    `weighted` has a row for each node: the weight ω′ ds/2πi, and that times each function f.
    """

    omega_of: Callable[[Array], Array]
    omega: Array
    weighted: Array

    def sums(self, z: Array) -> Array:
        """A row for each z: the denominator of the formula, and the numerator for each f."""
        gaps = self.omega - self.omega_of(z)[:, None]
        gaps += 1e-150  # no division by zero where a point is a node
        return np.reciprocal(gaps, out=gaps) @ self.weighted


class CauchyMap:
    """Inverts the map of one period of a surface, with x = 0 at α = 0.

    Within this class z is measured from the surface at α = 0, which keeps a sharp crest accurate.
    """

    def __init__(self, surface: Surface) -> None:
        self._surface, self._alpha = surface, surface.grid.alpha_at(surface.grid.s)
        self.period = surface.length_in_x
        self.right_edge = self.period / 2

    @cached_property
    def _contours(self) -> list[_Contour]:
        surface, grid = self._surface, self._surface.grid
        stretch, slope, x_bend, y_bend = surface.derivatives
        z, z_alpha = surface.curve, 1 + stretch + 1j * slope
        # The functions f are ζ − z/⟨X⟩, dζ/dz and d²ζ/dz². They are periodic, and by Schwarz's
        # reflection in the bed their values on the mirror image follow from those on the surface.
        bounded = self._alpha - (z + 1j * surface.centre_value) / surface.mean_stretch
        bounded = bounded if np.isfinite(self.period) else -surface.displacement
        values = np.array(
            [np.ones_like(z), bounded, 1 / z_alpha, -(x_bend + 1j * y_bend) / z_alpha**3]
        )
        dz = z_alpha * grid.metric(grid.s) * (grid.spacing / (-2j * np.pi))
        if not np.isfinite(self.period):
            pole = 1j * (grid.span + surface.largest_elevation)
            weights = -dz / (z - pole) ** 2
            return [_Contour(lambda z: 1 / (z - pole), 1 / (z - pole), (weights * values).T)]
        k = 2 * np.pi / self.period
        weights = -1j * k * np.exp(-1j * k * z) * dz
        contours = [
            _Contour(lambda z: np.expm1(-1j * k * z), np.expm1(-1j * k * z), (weights * values).T)
        ]
        bed = -1j * (surface.domain.depth + surface.centre_value)
        if k * surface.domain.depth < E_FOLDS:
            values = values.conj()
            values[1] -= 2j * surface.domain.depth * (1 - 1 / surface.mean_stretch)
            omega = np.exp(-1j * k * (z - bed).conj())
            weights = -1j * k * omega * dz.conj()
            contours.append(
                _Contour(lambda z: np.exp(-1j * k * (z - bed)), omega, (weights * values).T)
            )
        return contours

    def invert(self, z: Array) -> Array:
        """The rows ζ, dz/dζ and d²z/dζ² at points of one period; NaN outside the fluid."""
        surface = self._surface
        result = np.full((3, len(z)), complex(np.nan, np.nan))
        ceiling = surface.crest_and_trough[0] + SKIN
        candidates = np.flatnonzero((z.imag >= -surface.domain.depth - SKIN) & (z.imag <= ceiling))
        for first in range(0, len(candidates), CHUNK):
            chosen = candidates[first : first + CHUNK]
            points = z[chosen] - 1j * surface.centre_value
            sums = np.sum([contour.sums(points) for contour in self._contours], axis=0).T
            bounded, first_derivative, second_derivative = sums[1:] / sums[0]
            zeta, slope = bounded + z[chosen] / surface.mean_stretch, 1 / first_derivative
            inside = (abs(sums[0]) > LEAST_WINDING) & (zeta.imag * abs(slope) <= SKIN)
            rows = np.array([zeta, slope, -second_derivative * slope**3])
            result[:, chosen[inside]] = rows[:, inside]
        return result

    def rate(self, z: Array) -> Array:
        """dζ/dz alone."""
        return 1 / self.invert(z)[1]

    def on_surface(self, x: Array) -> Array:
        """The rows α, η and dη/dx at x in one period; NaN where the surface overhangs."""
        surface, grid = self._surface, self._surface.grid
        nodes, shift = surface.curve.real, surface.displacement.real
        spectra = series.spectrum_of(np.array([shift, *surface.derivatives[:2]]))

        def at(spectrum: Array, s: Array) -> Array:
            return series.sample(spectrum, grid.span, s)

        alpha = (x - np.interp(x, np.maximum.accumulate(nodes), shift)) / surface.mean_stretch
        for _ in range(MOST_NEWTON_STEPS):
            s = grid.s_at(alpha)
            miss = surface.mean_stretch * alpha + at(spectra[0], s) - x
            stretch = 1 + at(spectra[1], s)
            alpha = alpha - miss / stretch
            if not np.any(abs(miss) > SERIES_ROUNDING * (1 + abs(x))):
                break
        s = grid.s_at(alpha)
        rows = [alpha, at(surface.spectrum, s), at(spectra[2], s) / (1 + at(spectra[1], s))]
        found = single_valued(nodes, x) & (abs(miss) < SKIN * (1 + abs(x)))
        return np.where(found, rows, np.nan)
