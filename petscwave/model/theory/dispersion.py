"""Linear theory about rest: the symbol σ(k) = B k coth k − 1 − τk² and its roots."""

import cmath
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np

from ...numerics.fft import Array

ALMOST_PI = math.pi - 1e-7  # κ cot κ has a pole at π
# Secants are safe within a bracket of this share, and end at the second, which is rounding.
BRACKET = 0.01
SETTLED = 1e-15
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


def symbol(k: complex, froude: float, bond: float) -> complex:
    return froude**2 * (k / cmath.tanh(k) if k else 1) - 1 - bond * k * k


def symbol_slope(k: complex, froude: float, bond: float) -> complex:
    """dσ/dk."""
    coth = 1 / cmath.tanh(k)
    return froude**2 * (coth + k * (1 - coth * coth)) - 2 * bond * k


def root_between(function: Callable[[float], float], low: float, high: float) -> float:
    """Bisection, then secants. Importing scipy.optimize would take as long as 100 solves."""
    at_low, at_high = function(low), function(high)
    while high - low > BRACKET * high:
        value = function(middle := (low + high) / 2)
        if (value > 0) == (at_low > 0):
            low, at_low = middle, value
        else:
            high, at_high = middle, value
    left, right = low, high
    for _ in range(12):
        if at_high == at_low or abs(high - low) < SETTLED * high:
            break
        secant = min(max(high - at_high * (high - low) / (at_high - at_low), left), right)
        low, at_low, high, at_high = high, at_high, secant, function(secant)
    return high


@lru_cache(maxsize=16)
def slowest_wave(bond: float) -> tuple[float, float]:
    """The wavenumber and the speed at the minimum of c² = (1 + τk²) tanh(k)/k, for τ > 0."""
    if bond >= 1 / 3:
        return 0.0, 1.0

    def log_slope(k: float) -> float:
        tanh = math.tanh(k)
        return 2 * bond * k / (1 + bond * k * k) + 1 / tanh - tanh - 1 / k

    k = root_between(log_slope, 1e-3, 2 / math.sqrt(bond))
    return k, min(1.0, math.sqrt((1 + bond * k * k) * math.tanh(k) / k))


@dataclass(frozen=True)
class Linear:
    """How a wave of given Fr and Bo meets its far field: as exp(−decay·|α|) cos(wavenumber·α).

    For a generalised wave, `wavenumber` is that of the undamped tail and `decay` that of the
    pulse. A `decay` of zero means that no solitary wave is known here.
    """

    kind: Kind
    decay: float
    wavenumber: float = 0.0


def deep_theory(froude: float, bond: float) -> Linear:
    """The roots of σ = Bk − 1 − τk². Beyond the oscillation the wave falls only as 1/α²."""
    gap = max(4 * bond - froude**4, 0.0)
    return Linear("damped", math.sqrt(gap) / (2 * bond), froude**2 / (2 * bond))


@lru_cache(maxsize=16)
def linear_theory(froude: float, bond: float) -> Linear:
    def on_imaginary_axis(decay: float) -> float:
        return froude**2 * decay / math.tan(decay) - 1 + bond * decay * decay

    def on_real_axis(k: float) -> float:
        return froude**2 * k / math.tanh(k) - 1 - bond * k * k

    if froude > 1:
        decay = root_between(on_imaginary_axis, 1e-9, ALMOST_PI)
        if bond <= 0:
            return Linear("classical", decay)
        tail = root_between(on_real_axis, 1e-9, 2 + 2 * froude**2 / max(bond, 1e-100))
        return Linear("generalised", decay, tail)
    if bond <= 0:
        return Linear("classical", 0.0)
    carrier, least_speed = slowest_wave(bond)
    if froude >= least_speed:
        if bond >= 1 / 3 or froude == least_speed:
            return Linear("classical", 0.0)
        return Linear("generalised", 0.0, root_between(on_real_axis, carrier, 2 + 2 / bond))

    # σ(iκ) has one maximum on 0 < κ < π; above zero it gives a monotone decay.
    def rise(decay: float) -> float:
        cot = 1 / math.tan(decay)
        return froude**2 * (cot - decay * (1 + cot * cot)) + 2 * bond * decay

    peak = root_between(rise, ALMOST_ZERO, ALMOST_PI) if rise(ALMOST_ZERO) > 0 else ALMOST_ZERO
    if on_imaginary_axis(peak) >= 0:
        return Linear("classical", root_between(on_imaginary_axis, 1e-9, peak))
    root = _complex_root(froude, bond, complex(carrier, 1e-4) if carrier else 1j * peak)
    # Another, monotone, mode always decays a little faster than exp(−π|α|).
    return Linear("damped", min(abs(root.imag), math.pi), abs(root.real))


def _complex_root(froude: float, bond: float, start: complex) -> complex:
    """The root of σ nearest the real axis, by Newton from estimates on both sides of `start`."""
    depth = math.sqrt(max(1 - (froude / slowest_wave(bond)[1]) ** 2, 1e-16))
    roots = []
    for k in (start + (1 + abs(start)) * depth * 1j, start + 0.5 * depth + 0.5j * depth, 1 + 2j):
        for _ in range(60):
            step = symbol(k, froude, bond) / symbol_slope(k, froude, bond)
            k -= step / max(1, 2 * abs(step) / abs(k))
            if abs(step) < LAST_STEP * abs(k):
                roots.append(k)
                break
    return min(roots, key=lambda k: abs(k.imag), default=start)
