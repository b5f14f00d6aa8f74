"""K for disturbances along the crest, against harmonic functions known in closed form."""

from dataclasses import replace

import numpy as np
import pytest
from support import solved

from petscwave.linear_stability.search.dense import dense_spectrum
from petscwave.model.fluid import Fluid
from petscwave.model.grids.crest import core_of, crest_grid
from petscwave.model.linearised.across import Layers
from petscwave.model.linearised.background import Background
from petscwave.model.linearised.operator import Linearised
from petscwave.numerics import series
from petscwave.results.wave import checks_of

# The wave, whether it is moved to a crest grid, the points, and the Floquet exponent.
CASES = {
    "deep": ({"steepness": 0.1}, False, 256, 0.3),
    "steep": ({"steepness": 0.135}, True, 192, 0.02),
    "bed": ({"steepness": 0.05, "kd": 1}, False, 128, -0.4),
    "overhanging": ({"steepness": 0.55, "gravity": 0}, False, 256, 0.1),
    "trough": ({"froude": 0.75, "bond": 0.4}, False, 512, 0.5),
    "weighted": ({"amplitude": 0.6}, True, 512, 0.5 + 1j),
}


def background_of(case):
    keywords, is_crowded, points, _ = CASES[case]
    wave = checks_of(solved(**keywords))
    grid = wave.state.surface.grid
    if is_crowded:
        grid = crest_grid(core_of(wave.state), grid.half_length, grid.domain)
    return wave.state.surface, Background.of(wave.state, wave.c_squared).on(grid.resized(points))


def harmonic(surface, operator):
    """exp(iℓz + ikx) cosh γ(y + d) on the surface, and its flow through the surface per s."""
    grid, own = operator.grid, surface.grid
    rows = [surface.x - surface.mean_stretch * surface.alpha, surface.eta, *surface.derivatives[:2]]
    lead, eta, stretch, slope = (
        series.sample(row, own.span, grid.alpha) for row in series.spectrum_of(np.array(rows))
    )
    k = (1 + operator.floquet) * np.pi / (surface.mean_stretch * grid.half_length)
    gamma, depth = np.sqrt(k * k + operator.across**2), grid.domain.depth
    rising = np.exp(gamma * eta)
    falling = 0 if depth == np.inf else np.exp(-gamma * (eta + 2 * depth))
    wave = np.exp(1j * k * (lead + surface.mean_stretch * grid.alpha))
    flow = gamma * (rising - falling) * (1 + stretch) - 1j * k * (rising + falling) * slope
    return operator.from_nodes(wave * np.array([rising + falling, flow * grid.metric(grid.s)]))


@pytest.mark.parametrize("across", [0.01, 2.5])
@pytest.mark.parametrize("case", CASES)
def test_k_gives_the_flow_of_a_harmonic_function(case, across):
    surface, background = background_of(case)
    operator = Linearised(background, CASES[case][3], across)
    potential, flow = harmonic(surface, operator)
    assert np.abs(operator.kinetic.apply(potential) - flow).max() < 1e-9 * np.abs(flow).max()


@pytest.mark.parametrize("case", ["deep", "steep", "bed", "weighted"])
def test_the_matrix_of_a_spectrum_is_that_of_the_same_operator(case):
    operator = Linearised(background_of(case)[1], CASES[case][3], 1.2)
    orders = operator.longest(min(operator.grid.points // 2, 160))
    disturbance = np.zeros((2, operator.grid.points), complex)
    noise = np.random.default_rng(1).standard_normal((2, len(orders), 2)) @ [1, 1j]
    disturbance[:, orders] = noise * np.exp(-((5 * orders / orders.max()) ** 2))
    by_matrix = operator.matrix(orders) @ disturbance[:, orders].ravel()
    applied = operator.apply(disturbance)[:, orders].ravel()
    assert np.abs(applied - by_matrix).max() < 1e-5 * np.abs(applied).max()


@pytest.mark.parametrize("case", ["steep", "overhanging"])
def test_the_derivatives_by_floquet_and_across_are_those_of_the_matrix(case):
    operator, step = Linearised(background_of(case)[1], 0.3, 0.8), 2e-3
    orders = operator.longest(80)
    long = np.tile(np.abs(orders) < 8, 2)
    for name, change in (("floquet", operator.by_floquet), ("across", operator.by_across)):
        above, below = (
            replace(operator, **{name: getattr(operator, name) + side}).matrix(orders)
            for side in (step, -step)
        )
        miss = change(orders) - (above - below) / (2 * step)
        assert np.abs(miss[np.ix_(long, long)]).max() < 2e-3


def test_an_uneven_wave_has_the_same_spectrum_wherever_it_stands():
    even = background_of("bed")[1]
    moved = replace(even, rows=np.roll(even.rows, 9, axis=1), log_arc=np.roll(even.log_arc, 9))
    assert not moved.is_even
    first, second = (
        dense_spectrum(Linearised(wave, 0.23, 0.7), 40).values for wave in (even, moved)
    )
    assert np.abs(first[:, None] - second).min(axis=1).max() < 1e-9


@pytest.mark.parametrize("case", ["deep", "steep", "trough"])
def test_k_tends_to_that_of_the_plane_as_across_squared(case):
    background = background_of(case)[1]
    plane, near, nearer = (Linearised(background, 0.3, across) for across in (0, 2e-3, 1e-3))
    potential = np.exp(-np.abs(plane.orders)) + 0j
    first, second = (
        op.kinetic.apply(potential) - plane.kinetic.apply(potential) for op in (near, nearer)
    )
    assert np.abs(first - 4 * second).max() < 1e-3 * np.abs(first).max() < 1e-7


@pytest.mark.parametrize(("case", "floquet"), [("deep", 0.0), ("bed", 0.3), ("trough", 0.5)])
def test_level_water_has_the_frequencies_of_linear_theory(case, floquet):
    speed, tension, across = 0.8, 0.3, 0.9
    grid = background_of(case)[1].grid.resized(64)
    level = Background(
        grid, np.outer([speed, 1, tension], np.ones(64)), np.zeros(64), Fluid(tension)
    )
    found = dense_spectrum(Linearised(level, floquet, across), 16)
    k = (found.orders + floquet) * np.pi / grid.span
    gamma = np.hypot(k, across)
    frequency = np.sqrt((1 + tension * gamma**2) * gamma * np.tanh(gamma * grid.domain.depth))
    exact = 1j * np.concatenate([speed * k + frequency, speed * k - frequency])
    assert np.abs(exact[:, None] - found.values).min(axis=1).max() < 1e-11


def test_layers_integrate_every_decay_rate_and_know_the_modes_of_the_strip():
    layers, gamma = Layers.down_to(30.0, 200.0, 10), np.geomspace(0.01, 50, 20)
    integrals = layers.weights @ np.exp(2 * np.outer(layers.beta, gamma))
    assert integrals == pytest.approx(-np.expm1(-60 * gamma) / (2 * gamma), rel=1e-8)
    assert np.sort(layers.eigenvalues)[:2] == pytest.approx((np.array([1, 3]) * np.pi / 60) ** 2)
