"""Adding a normal mode of the linearised equations to a steady wave."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...linear_stability.disturbance import Disturbance
from ...model.unsteady.sampling import highest_peak
from ...numerics import fft
from ...numerics.fft import Array
from ..departure import Mode
from .start import Start

# A mode fits the box only if its Floquet exponent is a fraction, so the exponent is moved by up to
# this share of itself. The fastest mode is at a maximum of the growth rate, which falls only by
# about the square of that.
FLOQUET_SHARE = 0.15
# Unless the user gives `periods`, the box holds at most this many periods of the wave.
MOST_AUTOMATIC_PERIODS = 64
# A displacement δn along the normal raises the surface by δn/cos θ, which has no bound where the
# surface is vertical. So in scaling the mode, 1/cos θ counts for no more than this.
STEEPEST = 10
# The box of a pulse is long enough for its mode to fall to this share of its peak.
MODE_EDGE = 1e-7


def fractions_near(floquet: float) -> Iterator[tuple[int, int]]:
    """Ever closer p/q, as a mode of exponent p/q repeats after q periods."""
    allowed = FLOQUET_SHARE * abs(floquet) + 1e-9
    for periods in range(1, MOST_AUTOMATIC_PERIODS + 1):
        turns = round(floquet * periods)
        if (miss := abs(turns / periods - floquet)) < allowed:
            allowed = miss / 2
            yield turns, periods


def reach_of(disturbance: Disturbance, half_length: float) -> float:
    """How far from the centre of a pulse its mode extends."""
    alpha = half_length * np.append(-np.geomspace(64, 0.01, 300), np.geomspace(0.01, 64, 300))
    size = np.abs(disturbance.at(alpha)[0])
    return float(np.abs(alpha[size > MODE_EDGE * size.max()]).max())


def disturbed(start: Start, alpha: Array, disturbance: Disturbance, height: float) -> Start:
    """The start of one wave that heads right, plus the mode with this greatest elevation.

    The map changes by δz = z_ξ(δU + iδW), where δW is the normal displacement over |z_ξ| and δU
    its conjugate. The potential at a node changes by the mode's own δφ, and by the gradient of the
    steady potential times δz.
    """
    steady = start.surface
    (along, up), u = steady.tangent, steady.values[1]
    arc = np.hypot(along, up)
    stretch = steady.spacing / steady.in_fixed_strip()[0]  # dξ/dα
    normal = disturbance.at(alpha)[0] / (stretch * arc)
    elevation = normal * arc / np.maximum(along, arc / STEEPEST)
    elevation = elevation * (phase := 1 / elevation[np.abs(elevation).argmax()])
    factor = phase * height / highest_peak(elevation.real, elevation.real).height
    slope = factor * disturbance.slope_at(alpha) / stretch

    # ∂φ/∂n·|z_ξ| of the steady wave, whose surface is a streamline of the whole flow.
    normal_flux = (steady.water.fluid.current_at(steady.eta) - start.frame_speed) * up

    def conformal(outward: Array, potential_slope: Array) -> Array:
        """The change of the series of y and u, from δW and the mode's own δφ_ξ."""
        sliding = fft.to_values(steady.conjugate(fft.to_spectrum(outward)))
        sliding -= np.mean(along * sliding - up * outward)  # as in a run, the grid stays in place
        advected = sliding * u + outward * normal_flux  # ∇φ·δz
        rise = up * sliding + along * outward
        y, moved, own = fft.to_spectrum(np.array([rise, advected, potential_slope]))
        spectra = np.array([y, own + 1j * steady.k * moved])
        spectra[:, -1] = 0
        return spectra

    outward = factor * normal / arc
    parts = np.array([conformal(outward.real, slope.real), conformal(outward.imag, slope.imag)])
    mode = Mode(steady, parts, height, disturbance.eigenvalue, disturbance.floquet)
    return replace(start, surface=steady.with_spectra(steady.spectra + parts[0]), mode=mode)
