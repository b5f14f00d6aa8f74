"""The mapped grids, and the equations on them, against closed forms and finite differences."""

import numpy as np
import pytest
from scipy import special
from support import jacobian_products

from petscwave.model.domains import UNIT_DEPTH, PeriodicTrain
from petscwave.model.fluid import Fluid
from petscwave.model.grids.crest import CrestGrid
from petscwave.model.grids.tangent import TangentGrid
from petscwave.model.state import State
from petscwave.model.surfaces.surface import Surface
from petscwave.model.theory.corner import rounded_corner
from petscwave.model.theory.trains import cnoidal_start
from petscwave.problem.formulation import Formulation
from petscwave.problem.system import System


@pytest.mark.parametrize("ratio", [0.5, 1e-3, 1e-11])
def test_in_a_long_box_the_crest_map_is_the_one_of_sines(ratio):
    grid = CrestGrid(30.0, 1024, UNIT_DEPTH, ratio)
    near = np.abs(grid.alpha) < 15
    exact = 2 / np.pi * np.arcsinh(ratio * np.sinh(np.pi / 2 * grid.s[near]))
    np.testing.assert_allclose(grid.alpha[near], exact, rtol=1e-13)
    np.testing.assert_allclose(grid.s_at(grid.alpha), grid.s, atol=1e-12)
    assert grid.weights.sum() == pytest.approx(60, rel=1e-13)


def test_in_deep_water_the_crest_map_is_jacobis():
    """tan(α/2) = ε sc(K′s | 1 − ε²)."""
    grid = CrestGrid(np.pi, 128, PeriodicTrain(), 0.05)
    sn, cn, *_ = special.ellipj(special.ellipk(0.05**2) * grid.s[:-1], 1 - 0.05**2)
    np.testing.assert_allclose(grid.alpha[:-1], 2 * np.arctan2(0.05 * sn, cn), atol=1e-12)


def test_the_tangent_grid_has_the_hilbert_transform_of_the_line():
    """z = ζ + a/(ζ − i) has η = a/(1 + α²)."""
    grid = TangentGrid(3.0, 128)
    surface = Surface.from_values(grid, 0.2 / (1 + grid.alpha**2))
    a = grid.alpha_at(grid.s)
    np.testing.assert_allclose(surface.x, grid.alpha * (1 + 0.2 / (1 + grid.alpha**2)), atol=1e-13)
    np.testing.assert_allclose(
        surface.derivatives[0], 0.2 * (1 - a * a) / (1 + a * a) ** 2, atol=1e-13
    )
    assert grid.weights @ surface.eta == pytest.approx(0.2 * np.pi, rel=1e-11)


def systems():
    train = Formulation().holding("height", 0.3, "froude").holding("period", 7.0, "half_length")
    for domain in (
        PeriodicTrain(1.2, current=0.1),
        PeriodicTrain(),
        PeriodicTrain(1.0, 0, "mass"),
    ):
        corner = rounded_corner(CrestGrid(3.0, 96, domain, 0.05), 0.7)
        yield System(State(corner, 0.95, Fluid()), train)
        yield System(cnoidal_start(0.3, 6.0, domain, Fluid(1.5)), train)
    corner = rounded_corner(CrestGrid(12.0, 256, UNIT_DEPTH, 0.01), 1.5)
    yield System(State(corner, 1.29, Fluid()), Formulation.at_amplitude(0.8))
    grid = TangentGrid(9.0, 128)
    pulse = Surface.from_values(grid, -0.3 * np.cos(grid.alpha) / (1 + grid.alpha**4))
    yield System(State(pulse, 1.3, Fluid(1.0)), Formulation.at_amplitude(-0.3))


@pytest.mark.parametrize("index", range(8))
def test_each_jacobian_and_its_transpose(index):
    system = list(systems())[index]
    v, w = np.random.default_rng(index).normal(size=(2, system.size))
    v[: system.count] /= 1 + system.basis.modes**3
    difference, forward, backward = jacobian_products(system, v, w, step=1e-6)
    np.testing.assert_allclose(forward, difference, atol=2e-6 * np.abs(difference).max())
    assert w @ forward == pytest.approx(v @ backward, rel=1e-10)


@pytest.mark.parametrize("index", range(8))
def test_a_state_survives_its_plain_form(index):
    state = list(systems())[index].start
    back = State.from_plain(*state.to_plain())
    assert (back.surface.grid, back.parameters) == (state.surface.grid, state.parameters)
    np.testing.assert_array_equal(back.surface.values, state.surface.values)
