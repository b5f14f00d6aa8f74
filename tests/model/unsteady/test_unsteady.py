import math

import numpy as np
import pytest

from petscwave.evolution.faults import Limits
from petscwave.evolution.integrator import Motion
from petscwave.model.domains import PeriodicTrain
from petscwave.model.fluid import Fluid
from petscwave.model.unsteady.equations import EulerEquations
from petscwave.model.unsteady.sampling import elevation, highest_peak
from petscwave.model.unsteady.surface import MovingSurface
from petscwave.model.unsteady.water import Water

WATERS = [
    Water(PeriodicTrain(depth), Fluid(tension, gravity=gravity))
    for depth, tension, gravity in ((1, 0, 1), (0.7, 0.3, 1), (math.inf, 1, 1), (math.inf, 1, 0))
]
SHEARED = [
    Water(PeriodicTrain(0.7), Fluid(0.3, shear=0.8)),
    Water(PeriodicTrain(), Fluid(0, shear=-2)),
]


def random_surface(water, seed, points=256):
    rng = np.random.default_rng(seed)
    spectra = np.zeros((2, points // 2 + 1), complex)
    spectra[:, :6] = rng.normal(0, 0.012, (2, 6)) + 1j * rng.normal(0, 0.012, (2, 6))
    spectra[:, 0] = spectra[:, 0].real
    return MovingSurface(water, 9.0, rng.normal(), spectra)


def moved(surface, speed, time):
    equations = EulerEquations(surface, speed)
    unknowns = equations.unknowns(surface)
    return surface.with_spectra(
        equations.spectra(unknowns + time * equations.rate(unknowns, 0 * unknowns))
    )


@pytest.mark.parametrize("water", WATERS + SHEARED)
@pytest.mark.parametrize("seed", range(3))
def test_the_rates_change_no_invariant(water, seed):
    surface = random_surface(water, seed)
    before, after = (moved(surface, 0.4, time).invariants() for time in (-1e-5, 1e-5))
    assert np.abs(after - before).max() / 2e-5 < 1e-9


@pytest.mark.parametrize("water", WATERS + SHEARED)
def test_the_surface_moves_with_the_fluid(water):
    """η_t = v − u η_x at fixed x, with the velocity from the complex potential f(ζ)."""
    surface = random_surface(water, 7)
    along, up = surface.tangent
    stream = np.fft.irfft(1j * surface.tanh * np.append(0, surface.spectra[1, 1:]), norm="forward")
    velocity = np.conj((surface.values[1] + 1j * stream) / (along + 1j * up))
    velocity += water.fluid.shear * surface.eta
    before, after = (
        elevation(water, 9.0, each.x, each.eta, surface.x)
        for each in (moved(surface, 0.0, time) for time in (-1e-5, 1e-5))
    )
    assert np.abs((after - before) / 2e-5 - velocity.imag + velocity.real * up / along).max() < 1e-8


@pytest.mark.parametrize("water", WATERS)
def test_half_a_period_gives_the_rates_of_a_symmetric_surface(water):
    even = random_surface(water, 5).even_part()
    assert even.is_even
    assert not even.renumbered(1.0).is_even
    by_half, by_whole = moved(even, 0.0, 1), moved(even.renumbered(1.0), 0.0, 1).renumbered(-1.0)
    assert np.abs(by_half.spectra - even.spectra).max() > 1e-3
    assert np.abs(by_half.spectra - by_whole.spectra).max() < 1e-14


def test_peaks_and_elevations_are_those_of_the_fourier_series():
    surface = random_surface(WATERS[0], 2, 64)
    fine = surface.resampled(2**15)
    assert highest_peak(surface.eta, surface.eta).height == pytest.approx(fine.eta.max(), abs=1e-8)
    places, values = fine.x[::777] + 18, fine.eta[::777]
    assert np.abs(elevation(WATERS[0], 9.0, surface.x, surface.eta, places) - values).max() < 1e-10


def crapper(steepness):
    """z = ξ + 4i/(1 + A exp(−iξ)) − 4i, whose walls touch at a steepness of 0.72976."""
    size = 2 * (math.sqrt(1 + (math.pi * steepness / 2) ** 2) - 1) / (math.pi * steepness)
    xi = np.arange(128) * (2 * np.pi / 128)
    eta = (4 / (1 + size * np.exp(-1j * xi))).real - 4
    return MovingSurface.from_nodes(WATERS[3], 2 * np.pi, 0.0, [eta, 0 * eta])


@pytest.mark.parametrize(("steepness", "touches"), [(0.72, False), (0.74, True)])
def test_a_run_notices_when_the_surface_touches_itself(steepness, touches):
    surface = crapper(steepness)
    assert np.ptp(surface.eta) == pytest.approx(2 * np.pi * steepness)
    equations = EulerEquations(surface, 0.0)
    motion = Motion(equations, surface, equations.unknowns(surface), 0.0)
    fault = Limits(motion, 1e-10, False).fault(motion, np.zeros(3))
    assert fault == (("unphysical", "the surface touches itself") if touches else None)


def test_over_an_overhang_a_gauge_reads_the_highest_surface():
    surface = crapper(0.7)
    fine = surface.resampled(2**14)
    place = fine.x[fine.tangent[0].argmin()]
    crossings = fine.eta[np.flatnonzero(np.diff(np.sign(fine.x - place - 1e-9)))]
    assert len(crossings) == 3
    found = elevation(surface.water, 2 * np.pi, surface.x, surface.eta, np.array([place]))
    assert found[0] == pytest.approx(crossings.max(), abs=2e-3)
