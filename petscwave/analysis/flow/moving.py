"""The flow under a moving surface, at one instant.

The complex potential f and its rate f_t at a fixed point are analytic in the water. On the surface
the first is known and the second follows from Bernoulli's condition. With w = df/dz, on a current
Sy:

    u − iv = w + Sy,      p = −φ_t − |w|²/2 − Sy Re w + Sψ − g y
    ax − i·ay = df_t/dz + (dw/dz)(w̄ + Sy) − S Im w
"""

import numpy as np

from ...model.unsteady.pressure import potential_rate
from ...model.unsteady.surface import MovingSurface
from ...numerics import fft
from ...numerics.fft import Array
from .cells import StripFunction
from .conformal_map import NOT_A_NUMBER, ConformalMap

# An elevation that was interpolated between the nodes errs by up to the sum of the modes above this
# share of the highest wavenumber. A point no farther above the surface counts as on it.
UNCERTAIN_FROM = 0.5
# This share of the height is added to that margin, for an elevation that was read from a file.
LEAST_SKIN = 1e-9


class MovingFlow:
    """The flow under `surface`, in water that also has the uniform `current`."""

    def __init__(self, surface: MovingSurface, current: float) -> None:
        self._surface, self._current = surface, current
        shape = surface.as_steady()
        self._map = ConformalMap(shape)
        self._stretch = surface.length / (2 * shape.half_length)  # dξ/dα
        rate = fft.to_spectrum(potential_rate(surface))
        self._mean_rate = rate[0].real
        self._potential, self._rate = (
            StripFunction(shape.domain, shape.half_length, imaginary_part)
            for imaginary_part in (surface.stream_spectrum, 1j * surface.tanh * rate)
        )
        size = np.abs(surface.spectra[0])
        uncertain = 2 * size[int(UNCERTAIN_FROM * len(size)) :].sum()
        self._skin = uncertain + LEAST_SKIN * np.ptp(surface.eta)

    def _inverted(self, z: Array) -> Array:
        """The rows ζ, dz/dζ and d²z/dζ²; NaN outside the water."""
        rows = self._map.invert(z)
        if (missed := np.flatnonzero(np.isnan(rows[0]))).size:
            zeta, slope, bend = self._map.invert(z[missed] - 1j * self._skin)
            step = 1j * self._skin / slope
            found = z[missed].imag > -self._surface.water.depth
            rows[:, missed] = np.where(found, [zeta + step, slope + step * bend, bend], np.nan)
        return rows

    def _complex_flow(self, x: Array, y: Array) -> Array:
        """The rows f, w, dw/dz, f_t and df_t/dz, as if the box repeated without end."""
        surface, chart = self._surface, self._map
        periods = np.ceil((x - surface.x[0] - chart.right_edge) / chart.period)
        z = x - surface.x[0] - periods * chart.period + 1j * y
        rows = np.full((5, len(z)), NOT_A_NUMBER)
        finite = np.flatnonzero(np.isfinite(z))
        inverted = self._inverted(z[finite])
        is_wet = np.isfinite(inverted[0])
        wet, (zeta, slope, bend) = finite[is_wet], inverted[:, is_wet]
        f, f_slope, f_bend = self._potential.at(zeta)
        mean_velocity = surface.spectra[1, 0].real  # what makes φ rise over a period
        f += mean_velocity * (self._stretch * zeta + periods[wet] * surface.length)
        w = (f_slope + mean_velocity * self._stretch) / slope
        rate, rate_slope, _ = self._rate.at(zeta)
        gradient = (f_bend - w * bend) / slope**2
        rows[:, wet] = f, w, gradient, rate + self._mean_rate, rate_slope / slope
        return rows

    def fields(self, x: Array, y: Array) -> dict[str, Array]:
        """The fields of a steady wave's flow, at a list of points; NaN outside the water."""
        surface, water = self._surface, self._surface.water
        shear, gravity = water.fluid.shear, water.fluid.gravity
        with np.errstate(all="ignore"):
            in_box = water.ends.into_box(x, surface.x[0], surface.length)
            f, w, gradient, rate, rate_slope = self._complex_flow(in_box, y)
            dynamic = shear * (f.imag - y * w.real) - rate.real - np.abs(w) ** 2 / 2
            acceleration = rate_slope + gradient * (w.conj() + shear * y) - shear * w.imag
            f += self._current * (x + 1j * y)
        return {
            "u": w.real + self._current + shear * y,
            "v": -w.imag,
            "pressure": dynamic - gravity * y,
            "dynamic_pressure": dynamic,
            "ax": acceleration.real,
            "ay": -acceleration.imag,
            "potential": f.real,
            "stream_function": f.imag + shear * y * y / 2,
        }
