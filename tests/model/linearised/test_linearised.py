import numpy as np
import pytest
from support import KINDS, solved

from petscwave.linear_stability.search.dense import dense_spectrum
from petscwave.model.domains import PeriodicTrain
from petscwave.model.grids.crest import CrestGrid
from petscwave.model.grids.uniform import UniformGrid
from petscwave.model.linearised.background import Background
from petscwave.model.linearised.eigenpair import Eigenpair
from petscwave.model.linearised.operator import Linearised
from petscwave.results.wave import checks_of

WAVES = KINDS | {
    "steep": {"amplitude": 0.83, "grid": "mapped"},
    "deep": {"depth": np.inf, "gravity": 1, "density": 1, "surface_tension": 1, "speed": 1.2},
    "periodic": {"steepness": 0.05, "kd": 1, "bond": 2},
    "steep periodic": {"steepness": 0.139},
    "capillary": {"steepness": 0.5, "gravity": 0},
}


def background_of(**keywords):
    wave = checks_of(solved(**keywords))
    return Background.of(wave.state, wave.c_squared)


@pytest.mark.parametrize(
    ("depth", "floquet"), [(0.7, 0.3), (np.inf, -0.2), (2, 0.5), (1, 0.5 + 1j)]
)
def test_level_water_has_the_frequencies_of_linear_theory(depth, floquet):
    speed, tension, grid = 0.8, 0.3, UniformGrid(5.0, 32, PeriodicTrain(depth))
    operator = Linearised(Background(grid, np.outer([speed, 1, tension], np.ones(32))), floquet)
    found = dense_spectrum(operator, 16)
    k = (found.orders + floquet) * np.pi / 5
    frequency = np.sqrt((1 + tension * k * k) * (abs(k) if depth > 9 else k * np.tanh(k * depth)))
    exact = 1j * np.concatenate([speed * k + frequency, speed * k - frequency])
    assert np.abs(exact[:, None] - found.values).min(axis=1).max() < 1e-12


@pytest.mark.parametrize("kind", WAVES)
def test_a_shift_of_the_wave_neither_grows_nor_moves(kind):
    wave = checks_of(solved(**WAVES[kind]))
    grid, (stretch, slope) = wave.state.surface.grid, wave.state.surface.derivatives[:2]
    potential = -(wave.c_squared**0.5) * (1 + stretch) / ((1 + stretch) ** 2 + slope**2)
    metric = np.where(grid.metric(grid.s) < 1e20, grid.metric(grid.s), 0)
    operator = Linearised(background_of(**WAVES[kind]), 0.0)
    shift = operator.from_nodes(np.array([slope * metric, potential - potential[-1]]))
    assert Eigenpair(operator, 0, shift).residual < 1e-8
    assert Eigenpair(operator, 0, shift * [[1], [1.01]]).residual > 1e-4


@pytest.mark.parametrize(
    ("length", "depth", "floquet"),
    [(3, np.inf, 0.3), (3, np.inf, 0), (3, 4, -0.1), (3, 0.8, 0.5), (9, 1, 0.5 + 1.5j)],
)
def test_on_a_crest_grid_a_sine_still_feels_k_tanh_k(length, depth, floquet):
    grid = CrestGrid(length, 384, PeriodicTrain(depth), 1e-3)
    operator = Linearised(Background(grid, np.zeros((3, 384))), floquet)
    k = (1 + floquet) * np.pi / length
    sine = np.exp(1j * k * grid.alpha)
    rate = operator.on_nodes(operator.apply(operator.from_nodes(np.array([0 * sine, sine]))))[0]
    exact = (k if depth > 9 else k * np.tanh(k * depth)) * sine * grid.metric(grid.s)
    assert np.abs(rate - exact).max() < 1e-9 * np.abs(exact).max()


@pytest.mark.parametrize("kind", ["generalised", "periodic", "steep periodic"])
def test_the_operator_is_its_matrix_and_is_hamiltonian(kind):
    random, background = np.random.default_rng(3), background_of(**WAVES[kind])
    operator = Linearised(background, random.uniform(-0.5, 0.5))
    orders = operator.longest(40)
    matrix, count = operator.matrix(orders), len(orders)
    energy = np.concatenate([-matrix[count:], matrix[:count]])
    assert np.abs(energy - energy.conj().T).max() < 1e-10 * np.abs(energy).max()
    disturbance = np.zeros((2, background.grid.points), complex)
    disturbance[:, orders] = random.standard_normal((2, count, 2)) @ [1, 1j]
    by_matrix = matrix @ disturbance[:, orders].ravel()
    assert np.allclose(operator.apply(disturbance)[:, orders].ravel(), by_matrix, atol=1e-8)


@pytest.mark.parametrize("floquet", [0.0, 0.5, 0.23, 0.5 + 0.2j])
@pytest.mark.parametrize("shift", [0, 5])
def test_each_use_of_symmetry_gives_the_eigenpairs_of_the_whole_matrix(floquet, shift):
    even = background_of(steepness=0.03, kd=1.5, bond=2)
    background = Background(even.grid, np.roll(even.rows, shift, axis=1))
    assert background.is_even == (shift == 0)
    operator = Linearised(background, floquet)
    found = dense_spectrum(operator, 24)
    matrix, vectors = operator.matrix(found.orders), found.vectors.reshape(len(found.values), -1)
    assert np.abs(matrix @ vectors - vectors * found.values).max() < 1e-9 * np.abs(vectors).max()
    assert np.abs(np.linalg.eigvals(matrix)[:, None] - found.values).min(axis=1).max() < 1e-6
