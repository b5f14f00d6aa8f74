"""Linear theory in unit depth: the symbol σ(k) = c²k coth k − (g − Sc) − τk² and its roots.

Other forces change g and τ, and add higher powers of k², as `Fluid.stiffness` lists them. σ is
concave in k², so it has two real roots at most, and the phase speed has one minimum.

A real root is the wavenumber of a small wave that keeps pace with a pulse of speed c. A complex
one gives the rate at which the pulse decays.
"""

import cmath
import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np

from ...numerics.fft import Array
from ...numerics.roots import root_between
from ..fluid import Fluid

ALMOST_PI = math.pi - 1e-7  # κ cot κ has a pole at π
# The slope of σ vanishes at 0, and nearer than this its sign is rounding.
ALMOST_ZERO = 1e-4
# After a Newton step of this share, the next would be lost in rounding.
LAST_STEP = 1e-9

Kind = Literal["classical", "damped", "generalised", "periodic"]
# The kinds that repeat with their box, and do not die away.
TRAINS = ("periodic", "generalised")


def k_coth(k: Array) -> Array:
    """k coth k, which is 1 at k = 0."""
    k = np.maximum(k, 1e-100)
    return k / np.tanh(k)


def symbol(k: complex, froude: float, fluid: Fluid) -> complex:
    """σ(k)."""
    inertia = froude**2 * (k / cmath.tanh(k) if k else 1)
    return inertia - fluid.restoring(froude) - fluid.bending(k * k)


def symbol_slope(k: complex, froude: float, fluid: Fluid) -> complex:
    """dσ/dk."""
    coth = 1 / cmath.tanh(k)
    return froude**2 * (coth + k * (1 - coth * coth)) - 2 * k * fluid.bending_slope(k * k)


@lru_cache(maxsize=16)
def slowest_wave(fluid: Fluid, depth: float = 1.0) -> tuple[float, float]:
    """The wavenumber and the speed of the slowest small wave, in a fluid that `has_ripples`.

    The depth is 1 or infinite.
    """
    is_deep = math.isinf(depth)
    if fluid.long_waves_are_slowest and not is_deep:
        return 0.0, fluid.long_wave_speed

    def slope(k: float) -> float:
        """It has the sign of −dc/dk."""
        speed = fluid.phase_speed(k, depth)
        if is_deep:
            return speed**2 / k - 2 * fluid.bending_slope(k * k)
        return symbol_slope(k, speed, fluid).real / k

    shortest = 2 / math.sqrt(fluid.stiffness[1]) if fluid.stiffness[1] > 0 else 1.0
    while slope(shortest) > 0:
        shortest *= 2
    k = root_between(slope, 1e-3, shortest)
    return k, min(fluid.phase_speed(k, depth), math.inf if is_deep else fluid.long_wave_speed)


@dataclass(frozen=True)
class Linear:
    """How a wave meets its far field: as exp(−decay·|α|) cos(carrier·α), plus any tail.

    Only a damped wave has a `carrier`, and only a generalised one a `tail_wavenumber`; otherwise
    they are 0. A `decay` of zero means that no solitary wave is known here.
    """

    kind: Kind
    decay: float
    carrier: float = 0.0
    tail_wavenumber: float = 0.0

    @property
    def wavenumber(self) -> float:
        """Of the oscillation in the far field, whether it decays or not."""
        return self.carrier or self.tail_wavenumber


@lru_cache(maxsize=16)
def deep_theory(froude: float, fluid: Fluid) -> Linear:
    """From the root of σ = c²k − g − τk² − … that is nearest to the positive real axis.

    Beyond the oscillation the wave falls only as 1/α².
    """
    coefficients = np.zeros(2 * len(fluid.stiffness) - 1)
    coefficients[::2], coefficients[1] = fluid.stiffness, -(froude**2)
    roots = np.roots(coefficients[::-1]) if np.isfinite(coefficients).all() else ()
    root = min((k for k in roots if k.real > 0), key=lambda k: abs(k.imag), default=0j)
    return Linear("damped", float(abs(root.imag)), float(root.real))


@lru_cache(maxsize=16)
def linear_theory(froude: float, fluid: Fluid) -> Linear:
    """The kind of a pulse of this speed, from the roots of σ."""
    bernoulli, restoring, bending = froude**2, fluid.restoring(froude), fluid.bending

    def on_imaginary_axis(decay: float) -> float:
        return bernoulli * decay / math.tan(decay) - restoring - bending(-decay * decay)

    def on_real_axis(k: float) -> float:
        return bernoulli * k / math.tanh(k) - restoring - bending(k * k)

    def tail_above(k: float) -> float:
        beyond = 2 * max(k, 1)
        while on_real_axis(beyond) > 0:
            k, beyond = beyond, 4 * beyond
        return root_between(on_real_axis, k, beyond)

    if froude > fluid.long_wave_speed:
        decay = root_between(on_imaginary_axis, 1e-9, ALMOST_PI)
        if not fluid.has_ripples:
            return Linear("classical", decay)
        return Linear("generalised", decay, tail_wavenumber=tail_above(1e-9))
    if not fluid.has_ripples:
        return Linear("classical", 0.0)
    carrier, least_speed = slowest_wave(fluid)
    if froude >= least_speed:
        if fluid.long_waves_are_slowest or froude == least_speed:
            return Linear("classical", 0.0)
        return Linear("generalised", 0.0, tail_wavenumber=tail_above(carrier))

    # σ(iκ) has one maximum on 0 < κ < π; above zero it gives a monotone decay.
    def rise(decay: float) -> float:
        cot, by_bending = 1 / math.tan(decay), fluid.bending_slope(-decay * decay)
        return bernoulli * (cot - decay * (1 + cot * cot)) + 2 * decay * by_bending

    peak = root_between(rise, ALMOST_ZERO, ALMOST_PI) if rise(ALMOST_ZERO) > 0 else ALMOST_ZERO
    if on_imaginary_axis(peak) >= 0:
        return Linear("classical", root_between(on_imaginary_axis, 1e-9, peak))
    root = _complex_root(froude, fluid, complex(carrier, 1e-4) if carrier else 1j * peak)
    # Another, monotone, mode always decays a little faster than exp(−π|α|).
    return Linear("damped", min(abs(root.imag), math.pi), abs(root.real))


def _complex_root(froude: float, fluid: Fluid, start: complex) -> complex:
    """The root of σ nearest the real axis, by Newton from estimates on both sides of `start`."""
    offset = math.sqrt(max(1 - (froude / slowest_wave(fluid)[1]) ** 2, 1e-16))
    roots = []
    for k in (start + (1 + abs(start)) * offset * 1j, start + 0.5 * offset + 0.5j * offset, 1 + 2j):
        for _ in range(60):
            step = symbol(k, froude, fluid) / symbol_slope(k, froude, fluid)
            k -= step / max(1, 2 * abs(step) / abs(k))
            if abs(step) < LAST_STEP * abs(k):
                roots.append(k)
                break
    return min(roots, key=lambda k: abs(k.imag), default=start)
