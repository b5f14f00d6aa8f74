import numpy as np
import pytest
from support import KINDS, solved

from petscwave.analysis.checks.verify import verify
from petscwave.analysis.shape import crosses_itself
from petscwave.model.fluid import Fluid
from petscwave.model.state import State
from petscwave.model.surfaces.surface import Surface
from petscwave.numerics.series import nodes
from petscwave.results.wave import checks_of


def check(eta, length, froude, bond=0.0):
    return verify(State(Surface.from_nodes(length, eta), froude, Fluid(bond)), 1e-12)


@pytest.mark.parametrize("level", [0, 2 * (1.1**2 - 1) / 3])
def test_both_uniform_flows_solve_the_equation_but_are_flat(level):
    checked = check(np.full(64, float(level)), 20, 1.1)
    assert checked.residual < 1e-15
    assert checked.status == "flat"


@pytest.mark.parametrize("kind", KINDS)
def test_a_wave_that_is_slightly_off_fails(kind):
    wave = solved(**KINDS[kind])
    given = (wave.half_length, wave.froude, wave.bond)
    assert check(wave.eta, *given).converged
    assert not check(wave.eta * (1 + 1e-9), *given).converged
    assert not check(wave.eta, wave.half_length, wave.froude + 1e-9, wave.bond).converged


def test_a_small_wave_of_the_wrong_height_fails_though_its_residual_is_below_tol():
    wave = solved(froude=1 + 1e-6)
    checked = check(1.1 * wave.eta, wave.half_length, wave.froude)
    assert checked.residual < 1e-12
    assert checked.status == "not_converged"


def test_a_bare_periodic_train_is_no_solitary_wave():
    train = checks_of(solved(**KINDS["generalised"])).tail.train
    checked = check(np.tile(train.eta, 20), 20 * train.half_length, 1.1, 0.25)
    assert checked.residual < 1e-12
    assert checked.status == "unphysical"
    assert "periodic train" in checked.reason


def test_a_wave_on_the_conjugate_depth_is_not_the_wave_asked_for():
    level = 2 * (1.1**2 - 1) / 3
    depth = 1 + level
    other = solved(froude=((1.21 - 2 * level) / depth) ** 0.5, bond=0.25 / depth**2)
    checked = check(level + depth * other.eta, other.half_length, 1.1, 0.25)
    assert checked.residual < 1e-12
    assert not checked.converged


def test_a_surface_below_the_bed_is_unphysical():
    assert check(-1.1 / np.cosh(nodes(30, 512)), 30, 0.5, 0.5).status == "unphysical"


@pytest.mark.parametrize(("a", "crosses"), [(0.3, False), (0.45, False), (0.46, True), (0.6, True)])
def test_crapper_waves_overhang_from_0_414_and_touch_at_0_4547(a, crosses):
    # Crapper's exact capillary waves, z = ζ − 4i·t/k(1 + t), so short that the water is deep.
    k = 2000
    turn = a * np.exp(1j * k * nodes(np.pi / k, 1024))
    eta = -(4 * turn / (1 + turn)).real / k
    assert crosses_itself(Surface.from_nodes(np.pi / k, eta)) == crosses


def test_the_checks_keep_their_accuracy_on_a_very_fine_grid():
    summary = solved(**KINDS["depression"], points=2**18).summary()
    assert summary["residual"] < 1e-14
    assert summary["bernoulli_error"] < 1e-11
