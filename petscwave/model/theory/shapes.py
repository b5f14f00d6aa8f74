"""Starting shapes for a pulse in unit depth, from the weakly nonlinear theories."""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from ...numerics import fft
from ...numerics.fft import Array
from ...numerics.series import nodes
from ..fluid import PURE_GRAVITY, Fluid
from ..state import State
from ..surfaces.surface import Surface
from .dispersion import Linear, linear_theory, slowest_wave, symbol

# A pulse falls by exp(−30), about 1e-13, from its centre to the edge of an automatic box.
DECAY_LENGTHS = 30.0
# Below this Bond number a damped wave needs thousands of nodes for each depth of box length.
DEEP_TANK_BOND = 1e-5


def sech(argument: Array) -> Array:
    """1/cosh, without overflow."""
    fall = np.exp(-np.abs(argument))
    return 2 * fall / (1 + fall * fall)


def long_wave_height(froude: float, fluid: Fluid) -> float:
    """η(0) of Korteweg–de Vries's sech² at this speed: Fr² − 1 without shear."""
    return (froude**2 - fluid.restoring(froude)) / fluid.steepening


def packet_amplitude(froude: float, fluid: Fluid) -> float:
    """The envelope soliton's height A² = −σ(k)/4γ, at the wavenumber k of the slowest wave.

    γa⁴ is the quartic part of the Lagrangian of a cos kα, after the mean level and the second
    harmonic, which the cubic part drives with the weights b₀ and b₂, have been eliminated. Any
    other force counts as tension of equal pressure at that k.
    """
    k = slowest_wave(fluid)[0]
    first, second = k / math.tanh(k), 2 * k / math.tanh(2 * k)
    tension, shear_squared = fluid.bending(k * k), fluid.shear**2
    b0 = (tension - 1 - shear_squared) / 4 - first / 2
    b2 = tension * (first - second / 4) / 2 - (second + shear_squared) / 8 - first / 4
    gamma = (
        tension * (3 * k * k / 64 - first**2 / 16) + shear_squared * (2 + second - 4 * first) / 64
    )
    at_zero, at_k, at_twice_k = (symbol(n * k, froude, fluid).real for n in range(3))
    gamma -= b0**2 / (2 * at_zero) + b2**2 / at_twice_k
    return math.sqrt(abs(at_k / (4 * gamma)))


def is_packet(linear: Linear) -> bool:
    """Whether the wave oscillates faster than it decays."""
    return linear.carrier > linear.decay


def pulse(alpha: Array, froude: float, fluid: Fluid) -> Array:
    """One hump: a packet with a central trough, or Korteweg–de Vries's sech²."""
    linear = linear_theory(froude, fluid)
    height = long_wave_height(froude, fluid)
    if linear.carrier and not fluid.long_waves_are_slowest:
        height = -min(packet_amplitude(froude, fluid), abs(height))
        if is_packet(linear):
            return height * sech(linear.decay * alpha) * np.cos(linear.carrier * alpha)
    if height > 0 and fluid.is_gravity_capillary:
        height += height**2 / 20 + height**3 / 8  # the inverse of `froude_for`, roughly
    # As dα ≈ dx/(1 + η) in shallow water, a crest is narrower in α than in x, a trough wider.
    # A high crest is sharper in x as well, unless tension rounds it.
    stretch = max(1 + height, 0.02) ** (
        1 if height < 0 else 3 * max(1 - 6 * abs(fluid.bending(1.0)), 0)
    )
    shape = sech(linear.decay * alpha / 2) ** 2
    return height * shape / (shape + stretch * (1 - shape))


def paper_pulse(alpha: Array, froude: float) -> Array:
    """The sech² with a gravity wave's decay, from which the paper starts at any Bo."""
    return (froude**2 - 1) * sech(linear_theory(froude, PURE_GRAVITY).decay * alpha / 2) ** 2


def natural_half_length(froude: float, fluid: Fluid) -> float:
    """The half-length of a box at whose edge a pulse of this speed has died out."""
    is_slow = froude < fluid.long_wave_speed
    # A deep trough is wider in α than linear theory says.
    widening = -math.log(max((froude / fluid.long_wave_speed) ** 2, 0.01)) if is_slow else 0
    decay = linear_theory(froude, fluid).decay
    if is_slow and 0 < fluid.tension < DEEP_TANK_BOND and decay > 3:
        # The packet falls as 1/α², to about Bo at one depth, before it decays as exp(−π|α|).
        return 1 + (DECAY_LENGTHS + math.log(10 * fluid.tension)) / decay
    return (DECAY_LENGTHS + widening) / decay


def starting_points(froude: float, fluid: Fluid, half_length: float) -> int:
    """A grid that resolves a gentle wave at once, and carries the shape of a steep one."""
    linear, speed = linear_theory(froude, fluid), froude / fluid.long_wave_speed
    highest = 20 * linear.decay + 14 * linear.carrier
    if 0 < linear.tail_wavenumber < highest:
        highest = max(highest, 5 * linear.tail_wavenumber)
    elif speed > 1:
        highest *= min(speed**6, 3)  # the crest narrows as (1 + height)⁻³
    return fft.fast_size(2 * half_length * highest / np.pi)


def sampled(shape: Callable[[Array], Array], froude: float, fluid: Fluid, length: float) -> State:
    """A shape on a starting grid in the box of half-length `length`."""
    alpha = nodes(length, starting_points(froude, fluid, length))
    return State(Surface.from_nodes(length, shape(alpha)), froude, fluid)


@lru_cache(maxsize=16)
def froude_for(amplitude: float, fluid: Fluid, sign: float = 1.0) -> float:
    """The speed at which `pulse`, times the sign, has about this η at its centre."""
    amplitude *= sign
    if amplitude > 0 and fluid.is_gravity_capillary:  # a gravity wave's Fr², to third order
        return math.sqrt(1 + amplitude - amplitude**2 / 20 - 3 * amplitude**3 / 70)
    is_fast = amplitude * fluid.polarity > 0 and (amplitude > 0 or not fluid.has_ripples)
    if is_fast or fluid.long_waves_are_slowest:  # `long_wave_height`, inverted
        excess = max(fluid.stiffness[0] + amplitude * fluid.steepening, 1e-4)
        return math.sqrt(excess + fluid.shear**2 / 4) - fluid.shear / 2
    speeds = slowest_wave(fluid)[1] * (1 - np.geomspace(1e-12, 0.95, 200))
    heights = [min(packet_amplitude(c, fluid), abs(long_wave_height(c, fluid))) for c in speeds]
    return float(np.interp(-amplitude, np.maximum.accumulate(heights), speeds))
