import numpy as np
import pytest
from reference import LEAST_PHASE_SPEED

from petscwave.model.fluid import Fluid
from petscwave.model.theory.dispersion import linear_theory, slowest_wave, symbol


@pytest.mark.parametrize(("bond", "speed"), LEAST_PHASE_SPEED.items())
def test_the_least_phase_speed(bond, speed):
    assert slowest_wave(Fluid(bond))[1] == pytest.approx(speed, abs=1e-10)


def test_in_deep_water_it_is_the_fourth_root_of_four_tau():
    assert slowest_wave(Fluid(1e-4)) == pytest.approx((100, 4e-4**0.25))


def test_decay_and_wavenumber_are_roots_of_the_symbol():
    uniform = np.random.default_rng(0).uniform
    for _ in range(300):
        bond = uniform(0.1, 0.6)
        slow = uniform(0.6, 0.9999) * slowest_wave(Fluid(bond))[1]
        linear = linear_theory(slow, Fluid(bond))
        assert abs(symbol(linear.wavenumber + 1j * linear.decay, slow, Fluid(bond))) < 1e-10
        fast, bond = uniform(1.0001, 1.3), uniform(0.01, 0.33)
        linear = linear_theory(fast, Fluid(bond))
        assert abs(symbol(linear.wavenumber, fast, Fluid(bond))) < 1e-10
        assert abs(symbol(1j * linear.decay, fast, Fluid(bond))) < 1e-10
        assert linear.decay > 0 < linear.wavenumber


@pytest.mark.parametrize(
    ("froude", "bond", "kind"),
    [
        (1.1, 0, "classical"),
        (0.75, 0.4, "classical"),
        (0.9, 0.2, "damped"),
        (1.1, 0.2, "generalised"),
    ],
)
def test_kinds(froude, bond, kind):
    assert linear_theory(froude, Fluid(bond)).kind == kind
