import numpy as np
import pytest
from support import solved

from petscwave.analysis.tail import fit_tail
from petscwave.model.fluid import Fluid
from petscwave.model.state import State
from petscwave.model.surfaces.surface import Surface
from petscwave.model.theory.dispersion import linear_theory
from petscwave.numerics.series import nodes


def test_a_made_up_tail_is_recovered_with_as_many_harmonics_as_it_has():
    random = np.random.default_rng(0)
    for count in (2, 5, 9):
        k, harmonics = random.uniform(3.3, 3.9), 0.03 * 0.2 ** np.arange(-1, count)
        harmonics[0] = 0.007
        alpha = nodes(40, 4096)
        eta = np.cos(np.outer(40 - abs(alpha), k * np.arange(count + 1))) @ harmonics
        tail = fit_tail(State(Surface.from_nodes(40, eta + np.exp(-(alpha**2))), 1.1, Fluid(0.25)))
        assert tail.wavenumber == pytest.approx(k, abs=1e-10)
        assert tail.fit_error < 1e-13
        np.testing.assert_allclose(tail.harmonics[: count + 1], harmonics, atol=1e-12)


def test_a_tail_below_rounding_is_reported_as_too_small():
    far = solved(froude=1.03, bond=0.05).summary()["far_field"]
    assert (far["tail_measurable"], far["tail_amplitude"], far["tail_wavenumber"]) == (
        False,
        0,
        None,
    )
    assert far["tail_noise"] < 1e-11
    assert (far["depth"], far["froude"], far["bond"]) == pytest.approx((1, 1.03, 0.05), abs=1e-12)


def test_a_tiny_tail_has_the_wavenumber_of_linear_theory():
    far = solved(froude=1.03, bond=0.15).summary()["far_field"]
    assert 1e-8 < far["tail_amplitude"] < 1e-5
    assert far["tail_wavenumber"] == pytest.approx(
        linear_theory(1.03, Fluid(0.15)).wavenumber, abs=1e-6
    )


def test_the_far_field_keeps_bernoullis_constant():
    assert solved(froude=1.1, bond=0.25).summary()["far_field"]["bernoulli"] == pytest.approx(
        1.21, abs=1e-11
    )
