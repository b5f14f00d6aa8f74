"""Starting shapes, from the weakly nonlinear theories."""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from ...numerics import fft
from ...numerics.fft import Array
from ...numerics.series import nodes
from ..state import State
from ..surfaces.surface import Surface
from .dispersion import Linear, linear_theory, slowest_wave, symbol

# A pulse falls by exp(−30), about 1e-13, from its centre to the edge of an automatic box.
DECAY_LENGTHS = 30.0
# Below this Bond number every depth of the box costs a damped wave thousands of nodes.
DEEP_TANK_BOND = 1e-5


def sech(argument: Array) -> Array:
    fall = np.exp(-np.abs(argument))
    return 2 * fall / (1 + fall * fall)


def packet_amplitude(froude: float, bond: float) -> float:
    """The envelope soliton's height A² = −σ(k)/4γ, at the wavenumber k of the slowest wave.

    γa⁴ is the quartic part of the Lagrangian of a cos kα, after the mean level and the second
    harmonic, which the cubic part drives with the weights b₀ and b₂, have been eliminated.
    """
    k = slowest_wave(bond)[0]
    first, second = k / math.tanh(k), 2 * k / math.tanh(2 * k)
    tension = bond * k * k
    b0 = (tension - 1) / 4 - first / 2
    b2 = tension * (first - second / 4) / 2 - second / 8 - first / 4
    gamma = tension * (3 * k * k / 64 - first**2 / 16)
    gamma -= b0**2 / (2 * (froude**2 - 1)) + b2**2 / symbol(2 * k, froude, bond).real
    return math.sqrt(abs(symbol(k, froude, bond).real / (4 * gamma)))


def is_packet(linear: Linear) -> bool:
    """Whether the wave oscillates faster than it decays."""
    return linear.kind == "damped" and linear.wavenumber > linear.decay


def pulse(alpha: Array, froude: float, bond: float) -> Array:
    """One hump: a packet with a central trough, or Korteweg–de Vries's sech²."""
    linear = linear_theory(froude, bond)
    height = froude**2 - 1
    if linear.kind == "damped" and bond < 1 / 3:
        height = max(-packet_amplitude(froude, bond), height)
        if is_packet(linear):
            return height * sech(linear.decay * alpha) * np.cos(linear.wavenumber * alpha)
    if height > 0:
        height += height**2 / 20 + height**3 / 8  # the inverse of `froude_for`, roughly
    # As dα ≈ dx/(1 + η) in shallow water, a crest is narrower in α than in x, a trough wider.
    # A high crest is sharper in x as well, unless tension rounds it.
    stretch = max(1 + height, 0.02) ** (1 if height < 0 else 3 * max(1 - 6 * bond, 0))
    shape = sech(linear.decay * alpha / 2) ** 2
    return height * shape / (shape + stretch * (1 - shape))


def paper_pulse(alpha: Array, froude: float) -> Array:
    """The sech² with a gravity wave's decay, from which the paper starts at any Bo."""
    return (froude**2 - 1) * sech(linear_theory(froude, 0.0).decay * alpha / 2) ** 2


def natural_half_length(froude: float, bond: float) -> float:
    widening = -math.log(max(froude**2, 0.01)) if froude < 1 else 0
    decay = linear_theory(froude, bond).decay
    if froude < 1 and bond < DEEP_TANK_BOND and decay > 3:
        # The packet falls as 1/α², to about Bo at one depth, before it decays as exp(−π|α|).
        return 1 + (DECAY_LENGTHS + math.log(10 * bond)) / decay
    return (DECAY_LENGTHS + widening) / decay


def starting_points(froude: float, bond: float, half_length: float) -> int:
    """A grid that resolves a gentle wave at once, and carries the shape of a steep one."""
    linear = linear_theory(froude, bond)
    highest = 20 * linear.decay
    if linear.kind == "damped":
        highest += 14 * linear.wavenumber
    elif linear.kind == "generalised" and linear.wavenumber < highest:
        highest = max(highest, 5 * linear.wavenumber)
    elif froude > 1:
        highest *= min(froude**6, 3)  # the crest narrows as (1 + height)⁻³
    return fft.fast_size(2 * half_length * highest / np.pi)


def sampled(shape: Callable[[Array], Array], froude: float, bond: float, length: float) -> State:
    """A shape on a starting grid in the box of half-length `length`."""
    alpha = nodes(length, starting_points(froude, bond, length))
    return State(Surface.from_nodes(length, shape(alpha)), froude, bond)


@lru_cache(maxsize=16)
def froude_for(amplitude: float, bond: float, sign: float = 1.0) -> float:
    """The speed at which `pulse`, times the sign, has about this η at its centre."""
    amplitude *= sign
    if amplitude > 0:
        return math.sqrt(1 + amplitude - amplitude**2 / 20 - 3 * amplitude**3 / 70)
    if bond >= 1 / 3:
        return math.sqrt(1 + amplitude)
    speeds = slowest_wave(bond)[1] * (1 - np.geomspace(1e-12, 0.95, 200))
    heights = [min(packet_amplitude(speed, bond), 1 - speed**2) for speed in speeds]
    return float(np.interp(-amplitude, np.maximum.accumulate(heights), speeds))
