"""Linear and weakly nonlinear periodic waves: wavenumbers, resonances and starting shapes."""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np

from ...numerics import fft
from ...numerics.roots import root_between
from ..domains.domain import Domain
from ..fluid import Fluid
from ..state import State
from ..surfaces.surface import Surface
from .limiting import STEEPEST_CRAPPER, Highest, highest_periodic

# A start has at least this many harmonics.
FEWEST_HARMONICS = 24
# It has more until their size has fallen to this.
FAINTEST = 1e-13
# The highest harmonic whose resonance is looked for.
MOST_RESONANCES = 10**4
# Below this sum the nome comes from its own series, and above from Jacobi's transformation of that.
SMALL_NOME = 0.15
# Either iteration cuts the error sixfold a step, and takes this many.
NOME_STEPS = 6


@lru_cache(maxsize=8)
def wavenumber(period: float, domain: Domain, fluid: Fluid) -> float | None:
    """The least k with k(c + current) = 2π/period; None if the current blocks the wave.

    Against a current that frequency has a first maximum in k, above which gravity waves are
    blocked. Far shorter capillary waves reach any frequency, but count only where the period is
    already that of a capillary wave on still water.
    """
    frequency = 2 * math.pi / period

    def excess(k: float) -> float:
        return k * (fluid.phase_speed(k, domain.depth) + domain.current) - frequency

    k = frequency / (1 + abs(domain.current)) * 1e-3
    while excess(k) >= 0:
        k /= 8
    # Capillary waves have ω⁴ > 4g³/τ, the frequency of the slowest wave in deep water.
    is_capillary = fluid.tension * frequency**4 > 4 * fluid.gravity**3
    without_tension = replace(fluid, tension=0.0)
    while True:
        # Energy travels at c/2 or more. Where the current might halt it, take short steps.
        is_safe = without_tension.phase_speed(k, domain.depth) > -3 * domain.current
        shorter = k * (2.0 if is_safe or domain.current >= 0 else 1.01)
        if excess(shorter) >= 0:
            return root_between(excess, k, shorter)
        if excess(shorter) < excess(k) and not is_capillary:
            return None
        k = shorter


@lru_cache(maxsize=8)
def highest_of_period(period: float, domain: Domain, wavelength: float) -> tuple[float, Highest]:
    """The length and the highest gravity wave of this period. A small one has `wavelength`."""

    def excess(length: float) -> float:
        limit = highest_periodic(length, domain.depth)
        stretch = 1 + limit.mean / domain.depth
        return (
            period * domain.travel_speed(limit.speed_eulerian * stretch, limit.speed_eulerian)
            - length
        )

    longer = wavelength
    while excess(longer) > 0:
        longer *= 1.25
    length = root_between(excess, longer / 1.25, longer) if longer > wavelength else wavelength
    return length, highest_periodic(length, domain.depth)


def resonant_bond(order: int, k: float, domain: Domain, fluid: Fluid) -> float:
    """The tension at which harmonic `order` travels as fast as the first.

    With Kₙ = nk coth nkd, the two dispersion relations give τk² = c²(Kₙ − K₁)/(n² − 1), and then
    a quadratic equation for c.
    """
    first, other = (n * k / math.tanh(n * k * domain.depth) for n in (1, order))
    capillary = (other - first) / (order * order - 1)
    root = math.sqrt(fluid.shear**2 + 4 * (first - capillary) * fluid.gravity)
    return capillary * ((root - fluid.shear) / (2 * (first - capillary) * k)) ** 2


def nearest_resonance(k: float, domain: Domain, fluid: Fluid) -> int:
    """The harmonic whose resonance is nearest to the fluid's tension."""

    def excess(order: int) -> float:
        return resonant_bond(order, k, domain, fluid) - fluid.tension

    low, high = 2, MOST_RESONANCES
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if excess(middle) > 0 else (low, middle)
    return min((low, high), key=lambda order: abs(excess(order)))


def second_harmonic(k: float, domain: Domain, fluid: Fluid) -> float:
    """β in Stokes's expansion η = a cos kα + βa² cos 2kα.

    It is exact for gravity, tension and shear. Any other force counts as tension of equal pressure.
    """
    first, second = domain.dirichlet(np.array([k, 2 * k]))
    tension, restoring = fluid.bending(k * k), fluid.restoring(fluid.phase_speed(k, domain.depth))
    symbol = (restoring + tension) / first * second - restoring - fluid.bending(4 * k * k)
    forcing = fluid.stiffness[0] * (second / 4 + first / 2) + tension * (second / 4 - first)
    return float((forcing + fluid.shear**2 / 4) / (symbol or 1e-300))


def _nome(odd_sum: float) -> float:
    """The q at which Σ n qⁿ/(1 − q²ⁿ) over odd n, which is θ₂(q)⁴/16, has this value."""
    nome, rate = odd_sum, math.pi / 4 / math.sqrt(odd_sum)
    for _ in range(NOME_STEPS):
        if odd_sum < SMALL_NOME:
            nome = odd_sum / (1 + nome**2 + nome**6) ** 4
        else:  # by Jacobi's transformation, with q = exp(−rate)
            rate = math.pi / 4 * (1 - 2 * math.exp(-(math.pi**2) / rate)) ** 2 / math.sqrt(odd_sum)
            nome = math.exp(-rate)
    return nome


def cnoidal_start(height: float, wavelength: float, domain: Domain, fluid: Fluid) -> State:
    """The harmonics (2/β)·n qⁿ/(1 − q²ⁿ): Stokes's for small q, and a cnoidal wave's for any."""
    k = 2 * math.pi / wavelength
    beta = second_harmonic(k, domain, fluid) or 1e-100
    nome = _nome(abs(beta) * height / 4)
    count = max(FEWEST_HARMONICS, 1.5 * math.log(FAINTEST) / math.log(nome))
    orders = np.arange(1, fft.fast_size(2 * count) // 2 + 1)
    powers = nome**orders
    spectrum = np.zeros(len(orders) + 1, complex)
    spectrum[1:] = orders * powers / (1 - powers * powers) / abs(beta)
    spectrum[2::2] *= math.copysign(1, beta)
    spectrum[-1] = 0
    dirichlet = domain.dirichlet(k * np.arange(len(spectrum)))
    spectrum[0] = -2 * dirichlet @ spectrum.real**2  # so that ⟨ηX⟩ = 0
    surface = Surface.uniform(
        wavelength / 2 / (1 + spectrum[0].real / domain.depth), spectrum, domain
    )
    return State(surface, fluid.phase_speed(k, domain.depth), fluid)


def crapper_wavelength(period: float, domain: Domain, wavelength: float) -> float:
    """The length of the highest capillary wave of this period, which is slower than a small one."""
    slowing = (1 + (math.pi * STEEPEST_CRAPPER / 2) ** 2) ** -0.5
    return (
        2
        * math.pi
        / (wavenumber(period, domain, Fluid(slowing, gravity=0.0)) or 2 * math.pi / wavelength)
    )
