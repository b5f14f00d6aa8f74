"""High periodic waves against a current that blocks small ones of their period.

The frequency at a fixed point, k(c + U₀), has a greatest value over k. A high wave is faster than a
small one, and so reaches frequencies above that of linear theory.
"""

import math
from functools import lru_cache

from ...numerics.roots import root_between
from ..domains import Domain
from ..fluid import PURE_GRAVITY, Fluid
from . import trains
from .limiting import highest_periodic

# On the waves that were solved, the true gain in speed stayed below this times our estimate.
GAIN_MARGIN = 1.3
# The same where more than gravity and tension act, as the estimate leaves the rest out.
WIDE_GAIN_MARGIN = 5.0
# The search over k takes steps of this factor.
WAVENUMBER_STEP = 1.02


def speed(k: float, height: float, domain: Domain, fluid: Fluid, margin: float = 1.0) -> float:
    """An estimate of the speed past a fixed point, between those of the small and the highest wave.

    The gain grows as the square of the height in deep water, and as the height in shallow water.
    """
    linear, limit = (
        fluid.phase_speed(k, domain.depth),
        highest_periodic(2 * math.pi / k, domain.depth),
    )
    fastest = domain.travel_speed(
        limit.speed_eulerian * (1 + limit.mean / domain.depth), limit.speed_eulerian
    )
    gain = (fastest - domain.current) / PURE_GRAVITY.phase_speed(k, domain.depth) - 1
    gain *= min(height / limit.height, 1.0) ** (1 + math.tanh(k * domain.depth)) * fluid.gravity
    return linear * (1 + margin * max(gain, 0.0)) + domain.current


def greatest_speed(k: float, height: float, domain: Domain, fluid: Fluid) -> float:
    """A generous bound on the same."""
    margin = GAIN_MARGIN if fluid.is_gravity_capillary else WIDE_GAIN_MARGIN
    return speed(k, height, domain, fluid, margin)


def _wavenumbers(period: float, height: float, domain: Domain, fluid: Fluid) -> list[float]:
    """From that of a wave on still water, up to the shortest wave that can have this height."""
    still = trains.wavenumber(period, domain.rescaled(1.0, 0.0), fluid) or 2 * math.pi / period
    ks = [still / 2]
    while ks[-1] < 100 * still and (
        not fluid.is_gravity_capillary
        or height < highest_periodic(2 * math.pi / ks[-1], domain.depth).height
    ):
        ks.append(WAVENUMBER_STEP * ks[-1])
    return ks


@lru_cache(maxsize=8)
def wavenumber(period: float, height: float, domain: Domain, fluid: Fluid) -> float:
    """The least k at which the estimate has this period, or else that at which it comes nearest."""

    def excess(k: float) -> float:
        return k * speed(k, height, domain, fluid) - 2 * math.pi / period

    ks = _wavenumbers(period, height, domain, fluid)
    first = next((k for k in ks[1:] if excess(k) > 0), None)
    return root_between(excess, first / WAVENUMBER_STEP, first) if first else max(ks, key=excess)


def is_blocked(period: float, height: float, domain: Domain, fluid: Fluid) -> bool:
    """Whether no wave of this period and height can travel against the current."""
    if trains.wavenumber(period, domain, fluid):
        return False
    ks = _wavenumbers(period, height, domain, fluid)
    return all(k * greatest_speed(k, height, domain, fluid) < 2 * math.pi / period for k in ks)
