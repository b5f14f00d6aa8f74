"""What Bernoulli's equation gives of a moving surface: φ_t on it, and the force on a wall."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ...numerics import fft
from ...numerics.fft import Array

if TYPE_CHECKING:
    from .surface import MovingSurface


def _potential_slope(surface: MovingSurface) -> Array:
    """df/dξ = φ_ξ + iψ_ξ on the nodes."""
    return surface.values[1] + 1j * fft.to_values(1j * surface.k * surface.stream_spectrum)


def potential_rate(surface: MovingSurface) -> Array:
    """φ_t at a fixed point, on the nodes: −|∇φ|²/2 − S(yφ_x − ψ) − g y − p."""
    fluid, y, (along, up) = surface.water.fluid, surface.eta, surface.tangent
    w = _potential_slope(surface) / (along + 1j * up)
    rate = -(np.abs(w) ** 2) / 2 - fluid.gravity * y
    if fluid.shear:
        rate -= fluid.shear * (y * w.real - fft.to_values(surface.stream_spectrum))
    for force in fluid.forces:
        rate -= force.pressure_on(surface.geometry)
    return rate


def wall_forces(surface: MovingSurface) -> Array:
    """∫p dy from the bed to the surface, at ξ = 0 and half a period on, under an even surface.

    On a wall the velocity is vertical, so p + g y = −(f_t − w²/2), with w = df/dz. Then
    G = (f_t − w²/2) dz/dζ is analytic and real on the bed, and each of its modes integrates down
    the wall to tanh(kD)/k times its value at the surface.
    """
    water, (along, up) = surface.water, surface.tangent
    rate = potential_rate(surface)
    stream_rate = fft.to_values(1j * surface.tanh * fft.to_spectrum(rate))
    kinetic = _potential_slope(surface) ** 2 / (along + 1j * up) / 2
    modes = fft.to_spectrum(rate * along - stream_rate * up - kinetic.real).real
    modes *= np.append(water.depth + surface.level, 2 * surface.tanh[1:] / surface.k[1:])
    dynamic = np.array([modes.sum(), modes[::2].sum() - modes[1::2].sum()])
    run_up = surface.eta[[0, surface.points // 2]]
    return water.fluid.gravity * (water.depth**2 - run_up**2) / 2 - dynamic
