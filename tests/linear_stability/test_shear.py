"""Stability on a current with constant shear."""

from dataclasses import replace

import numpy as np
import pytest
from support import cli, solved

import petscwave
from petscwave.linear_stability.kinds import discretise
from petscwave.linear_stability.search.collisions import bands_near
from petscwave.linear_stability.search.dense import dense_spectrum
from petscwave.model.domains.train import PeriodicTrain
from petscwave.model.fluid import Fluid
from petscwave.model.grids.uniform import UniformGrid
from petscwave.model.linearised.background import Background
from petscwave.model.linearised.eigenpair import Eigenpair
from petscwave.model.linearised.operator import Linearised
from petscwave.results.wave import checks_of

SHALLOW = {"steepness": 0.08, "kd": 1, "shear": -0.8}


def operator_of(wave, floquet):
    discretisation = discretise(checks_of(solved(**wave)))
    return discretisation.operator(discretisation.fine_grid(), floquet)


@pytest.mark.parametrize(
    ("steepness", "shear", "growth"), [(0.04, 0.5, 0.008790973), (0.1, -0.5, 0.01040524)]
)
def test_growth_rates_of_a_separate_dense_code(steepness, shear, growth):
    spectrum = petscwave.stability(solved(steepness=steepness, shear=shear), floquet=0.2)
    assert spectrum.growth_rate == pytest.approx(growth, rel=1e-6)


@pytest.mark.parametrize(("depth", "shear"), [(0.7, 1.5), (np.inf, -0.6)])
def test_level_water_has_the_frequencies_of_linear_theory(depth, shear):
    rows, grid = np.outer([0.8, 1, 0.3], np.ones(32)), UniformGrid(5.0, 32, PeriodicTrain(depth))
    found = dense_spectrum(Linearised(Background(grid, rows, fluid=Fluid(shear=shear)), 0.3), 16)
    k = (found.orders + 0.3) * np.pi / 5
    # In the frame of the current at the surface, ω² + Sω tanh kd = (g + τk²) k tanh kd.
    half = shear * np.tanh(k * depth) / 2
    root = np.sqrt(half**2 + (1 + 0.3 * k * k) * k * np.tanh(k * depth))
    exact = 1j * np.concatenate([0.8 * k + half + root, 0.8 * k + half - root])
    assert np.abs(exact[:, None] - found.values).min(axis=1).max() < 1e-12


@pytest.mark.parametrize(
    "wave", [SHALLOW, {"amplitude": 0.2, "shear": 0.5}, {"froude": 0.9, "bond": 0.8, "shear": -0.4}]
)
def test_a_shift_of_the_wave_neither_grows_nor_moves(wave):
    checked = checks_of(solved(**wave))
    surface, fluid = checked.state.surface, checked.state.fluid
    stretch, slope = surface.derivatives[:2]
    # A shift changes the potential by u, the velocity along x without that of the current.
    flux = checked.speeds.mass + checked.state.flux_excess
    u = -flux * (1 + stretch) / ((1 + stretch) ** 2 + slope**2) - fluid.shear * surface.eta
    operator = Linearised(Background.of(checked.state, checked.c_squared), 0.0)
    rate = operator.apply(operator.from_nodes(np.array([slope, u])))
    assert np.abs(rate[:, 1:]).max() < 1e-9  # the mean of φ may drift
    assert Eigenpair(operator, 0, operator.from_nodes(np.array([slope, 1.01 * u]))).residual > 1e-5


def test_the_equations_stay_hamiltonian_and_the_energy_counts_its_negative_modes():
    operator = operator_of(SHALLOW, 0.23)
    orders = operator.longest(30)
    matrix = operator.matrix(orders)
    energy = operator.symplectic(orders, matrix.reshape(2, len(orders), -1)).reshape(matrix.shape)
    assert np.abs(energy - energy.conj().T).max() < 1e-12 * np.abs(energy).max()
    assert operator.energy_index(orders) == (np.linalg.eigvalsh(energy) < 0).sum()
    above, below = (replace(operator, floquet=0.23 + h).matrix(orders) for h in (1e-5, -1e-5))
    assert np.abs(operator.by_floquet(orders) - (above - below) / 2e-5).max() < 1e-7


def test_bands_are_foreseen_from_floquet_0_as_from_next_to_it():
    at, beside = (
        np.sort(bands_near(found, 1e-6, 0.5).peaks(0.5, 0.5)[1])[-3:]
        for found in (dense_spectrum(operator_of(SHALLOW, mu), 40, 0, 1e-2) for mu in (0.0, 1e-4))
    )
    assert at == pytest.approx(beside, rel=5e-3)


@pytest.mark.parametrize("wave", [{"amplitude": 1, "shear": -1}, {"amplitude": 0.2, "shear": 0.5}])
def test_a_sheared_pulse_has_two_zeros_and_under_its_weight_all_else_decays(wave):
    discretisation = discretise(checks_of(solved(**wave)))
    basis, found = discretisation.spectrum_at(None)
    values = dense_spectrum(found.operator, basis.modes).values
    values = values[np.argsort(np.abs(values))]
    assert np.abs(values[:2]).max() < 1e-4 and values[2:].real.max() < -discretisation.margin
    assert petscwave.stability(solved(**wave)).verdict == "stable"


def test_short_waves_that_grow_without_bound_are_named():
    spectrum = petscwave.stability(solved(steepness=0.35, shear=-2), floquet=0.2)
    assert spectrum.verdict == "unstable" and "the shorter they are" in spectrum.reason
    assert petscwave.stability(solved(**SHALLOW), floquet=0.2).reason is None


def test_stored_modes_and_verdicts_are_verified_again():
    waves = solved(**SHALLOW), solved(amplitude=0.2, shear=0.5)
    spectra = {name: petscwave.stability(wave) for name, wave in zip("ab", waves, strict=True)}
    assert [spectrum.verdict for spectrum in spectra.values()] == ["unstable", "stable"]
    petscwave.save("spectra.h5", spectra)
    cli("verify spectra.h5")
