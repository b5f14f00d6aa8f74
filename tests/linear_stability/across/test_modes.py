"""Modes at one wavenumber along the crest."""

import numpy as np
import pytest
from support import solved

import petscwave
from petscwave.linear_stability.kinds import discretise
from petscwave.results.wave import checks_of

TROUGH = {"froude": 0.75, "bond": 0.4}
# The wave, μ, ℓ and λ, from a dense implementation with extrapolated layers of level water, which
# shares no code with this one. benchmarks/across.py has that method.
MODES = [
    ({"steepness": 0.0636619772}, 0.5, 1.54, 0.00522838),
    ({"steepness": 0.1}, 0.5, 1.3, 0.02561419),
    ({"steepness": 0.05}, 0.3, 0.1, 0.00852217 + 0.1430441j),
    ({"steepness": 0.04, "bond": 0.75}, 0, 0.15, 0.01369981),
    (TROUGH, None, 0.4, 0.10017968),
    ({"froude": 0.83, "bond": 0.15}, None, 0.5, 0.0564454),
]


def energy(**wave):
    integrals = solved(**wave).summary()["integrals"]
    return sum(integrals[f"{name}_energy"] for name in ("kinetic", "potential", "capillary"))


def slowest_eigenvalue(wave, across):
    found = discretise(checks_of(wave)).at(across).spectrum_at(None)[1]
    return found.values[np.abs(found.values).argmin()]


@pytest.mark.parametrize(("wave", "floquet", "across", "eigenvalue"), MODES)
def test_known_eigenvalues(wave, floquet, across, eigenvalue):
    spectrum = petscwave.stability(solved(**wave), floquet=floquet, across=across)
    assert (spectrum.verdict, spectrum.across, spectrum.modes[0].across) == (
        "unstable",
        across,
        across,
    )
    assert spectrum.growth_rate == pytest.approx(eigenvalue.real, rel=1e-5)
    assert spectrum.frequency == pytest.approx(eigenvalue.imag, rel=1e-5)


def test_across_zero_is_the_plane_and_a_small_one_is_next_to_it():
    wave = solved(steepness=0.05)
    plane, zero, small, larger = (
        petscwave.stability(wave, floquet=0.25, across=across) for across in (None, 0, 2e-3, 4e-3)
    )
    assert plane.summary() == zero.summary() and plane.across == 0
    changes = [found.eigenvalues[0] - plane.eigenvalues[0] for found in (small, larger)]
    assert changes[1] == pytest.approx(4 * changes[0], rel=1e-3) and 0 < abs(changes[0]) < 1e-5


@pytest.mark.parametrize(("froude", "bond"), [(0.75, 0.4), (1.2, 0)])
def test_long_bends_of_the_crest_follow_from_the_energy_along_the_branch(froude, bond):
    """λ²/ℓ² → −cE/(dE/dc): a trough's bends grow, and a gravity wave's run along its crest."""
    below, here, above = (energy(froude=froude + step, bond=bond) for step in (-1e-4, 0, 1e-4))
    expected = -froude * here / ((above - below) / 2e-4)
    value = slowest_eigenvalue(solved(froude=froude, bond=bond), 2e-3)
    assert (value**2).real / 2e-3**2 == pytest.approx(expected, rel=2e-3)


def test_a_gravity_wave_begins_to_grow_across_its_crest_before_it_does_in_its_plane():
    below, above = (slowest_eigenvalue(solved(amplitude=a), 0.005) for a in (0.712, 0.715))
    assert below.real < -1e-7 and above.real > 1e-7


def test_a_pulse_in_deep_water_moves_to_a_box_and_is_stored(tmp_path):
    wave = solved(depth=np.inf, gravity=1, density=1, surface_tension=1, speed=1.2)
    spectrum = petscwave.stability(wave, across=0.7)
    assert spectrum.verdict == "unstable" and spectrum.error < 1e-4 * spectrum.growth_rate
    petscwave.save(tmp_path / "deep.h5", spectrum)
    again = petscwave.load(tmp_path / "deep.h5")["wave"].stability
    assert again.summary() == spectrum.summary()
    assert np.array_equal(again.modes[0].x, spectrum.modes[0].x)


def test_the_eigenvalues_near_a_point_are_those_at_this_wavenumber():
    spectrum = petscwave.stability(
        solved(steepness=0.05), floquet=0.3, across=0.1, near="0.01+0.14j"
    )
    assert spectrum.eigenvalues[0] == pytest.approx(0.00852217 + 0.1430441j, rel=1e-5)


def test_the_spectrum_of_a_generalised_wave_has_its_known_mode():
    wave = checks_of(solved(froude=1.1, bond=0.25, half_length=20))
    values = discretise(wave).at(0.6).spectrum_at(0.0)[1].values
    assert np.abs(values - (0.03399228 + 0.10001437j)).min() < 1e-7
