import numpy as np
import pytest

from petscwave.analysis.checks.residuals import residual_spectrum
from petscwave.model.fluid import Fluid
from petscwave.model.grids.uniform import UniformGrid
from petscwave.model.state import State
from petscwave.model.steady.babenko import Babenko, tension_terms
from petscwave.model.surfaces.surface import Surface
from petscwave.numerics import fft
from petscwave.numerics.basis import make_basis

PARAMETERS = {"froude": 1.1, "bond": 0.2, "half_length": 6.0}


def set_parameters(operator, froude, bond, half_length):
    operator.set_parameters(froude, Fluid(bond), {"half_length": half_length})


@pytest.fixture(params=[(even, tension) for even in (True, False) for tension in (True, False)])
def case(request):
    """An operator, a smooth random point, and two random directions."""
    even, tension = request.param
    basis = make_basis(126, even)
    u, v, w = np.random.default_rng(3).normal(size=(3, basis.size))
    operator = Babenko(basis, UniformGrid(6.0, 126), Fluid(), slope=tension)
    parameters = PARAMETERS | ({} if tension else {"bond": 0.0})
    set_parameters(operator, **parameters)
    return operator, parameters, 0.05 * u * 0.4**basis.modes, v / (1 + basis.modes**2), w


def product(operator, u, v):
    operator.residual(u)
    operator.freeze()
    out = np.empty_like(v)
    operator.product(v, out)
    return out


def test_the_jacobian_matches_finite_differences(case):
    operator, _, u, v, _ = case
    difference = (operator.residual(u + 1e-6 * v) - operator.residual(u - 1e-6 * v)) / 2e-6
    np.testing.assert_allclose(product(operator, u, v), difference, atol=1e-8)


def test_the_jacobian_is_symmetric(case):
    operator, _, u, v, w = case
    assert w @ product(operator, u, v) == pytest.approx(v @ product(operator, u, w), rel=1e-12)


def test_about_rest_the_jacobian_is_the_dispersion_relation(case):
    operator, parameters, u, v, _ = case
    k = operator.basis.modes[2:] * np.pi / 6
    symbol = 1.21 * k / np.tanh(k) - 1 - parameters["bond"] * k**2
    np.testing.assert_allclose(product(operator, 0 * u, v)[2:], symbol * v[2:], atol=1e-13)


def test_the_derivatives_by_parameters_match_finite_differences(case):
    operator, parameters, u, *_ = case
    for name in (name for name, value in parameters.items() if value):
        sides = []
        for step in (1e-6, -1e-6, 0):
            set_parameters(operator, **parameters | {name: parameters[name] + step})
            sides.append(operator.residual(u))
        operator.freeze()
        np.testing.assert_allclose(
            operator.derivative(name), (sides[0] - sides[1]) / 2e-6, atol=1e-9
        )


def test_the_solver_and_the_checks_have_the_same_equation(case):
    operator, parameters, u, *_ = case
    state = State(Surface(operator.grid, operator.unpack(u)), 1.1, Fluid(parameters["bond"]))
    expected = operator.basis.pack(residual_spectrum(state)[0])
    np.testing.assert_allclose(operator.residual(u), expected, atol=1e-12)


def test_tension_terms_are_exact_for_tiny_slopes_and_for_overhangs():
    versine, _ = tension_terms(np.array([0.0, -2.0]), np.array([1e-10, 1.0]))
    np.testing.assert_allclose(versine, [5e-21, 1 + 0.5**0.5], rtol=1e-15)


def test_scipy_transforms_give_the_same(case, monkeypatch):
    operator, _, u, v, _ = case
    expected = product(operator, u, v)
    monkeypatch.setattr(fft, "ducc", None)
    np.testing.assert_allclose(product(operator, u, v), expected, atol=1e-13)
