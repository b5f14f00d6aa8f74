"""Linear theory in unit depth: the symbol σ(k) = c²k coth k − (g − Sc) − τk² and its roots.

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
    return inertia - fluid.restoring(froude) - fluid.tension * k * k


def symbol_slope(k: complex, froude: float, fluid: Fluid) -> complex:
    """dσ/dk."""
    coth = 1 / cmath.tanh(k)
    return froude**2 * (coth + k * (1 - coth * coth)) - 2 * fluid.tension * k


@lru_cache(maxsize=16)
def slowest_wave(fluid: Fluid) -> tuple[float, float]:
    """The wavenumber and the speed at the minimum of the phase speed, for τ > 0."""
    if fluid.tension >= fluid.critical_tension:
        return 0.0, fluid.long_wave_speed

    def slope(k: float) -> float:
        """It has the sign of −dc/dk."""
        return symbol_slope(k, fluid.phase_speed(k, 1.0), fluid).real / k

    shortest = 2 / math.sqrt(fluid.tension)
    while slope(shortest) > 0:
        shortest *= 2
    k = root_between(slope, 1e-3, shortest)
    return k, min(fluid.long_wave_speed, fluid.phase_speed(k, 1.0))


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


def deep_theory(froude: float, fluid: Fluid) -> Linear:
    """The roots of σ = c²k − 1 − τk². Beyond the oscillation the wave falls only as 1/α²."""
    gap = max(4 * fluid.tension - froude**4, 0.0)
    return Linear("damped", math.sqrt(gap) / (2 * fluid.tension), froude**2 / (2 * fluid.tension))


@lru_cache(maxsize=16)
def linear_theory(froude: float, fluid: Fluid) -> Linear:
    """The kind of a pulse of this speed, from the roots of σ."""
    bernoulli, restoring, tension = froude**2, fluid.restoring(froude), fluid.tension

    def on_imaginary_axis(decay: float) -> float:
        return bernoulli * decay / math.tan(decay) - restoring + tension * decay * decay

    def on_real_axis(k: float) -> float:
        return bernoulli * k / math.tanh(k) - restoring - tension * k * k

    def tail_above(k: float) -> float:
        beyond = 2 + 2 * max(bernoulli - min(restoring, 0), 1) / max(tension, 1e-100)
        return root_between(on_real_axis, k, beyond)

    if froude > fluid.long_wave_speed:
        decay = root_between(on_imaginary_axis, 1e-9, ALMOST_PI)
        if tension <= 0:
            return Linear("classical", decay)
        return Linear("generalised", decay, tail_wavenumber=tail_above(1e-9))
    if tension <= 0:
        return Linear("classical", 0.0)
    carrier, least_speed = slowest_wave(fluid)
    if froude >= least_speed:
        if tension >= fluid.critical_tension or froude == least_speed:
            return Linear("classical", 0.0)
        return Linear("generalised", 0.0, tail_wavenumber=tail_above(carrier))

    # σ(iκ) has one maximum on 0 < κ < π; above zero it gives a monotone decay.
    def rise(decay: float) -> float:
        cot = 1 / math.tan(decay)
        return bernoulli * (cot - decay * (1 + cot * cot)) + 2 * tension * decay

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
