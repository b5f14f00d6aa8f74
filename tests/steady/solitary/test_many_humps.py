import numpy as np
import pytest
from reference import DEPRESSIONS
from support import KINDS, centre, euler_defect, failure, solved

import petscwave


@pytest.mark.parametrize(
    ("froude", "bond", "positions"),
    [
        (1.1, 0, [-25, 25]),
        (0.75, 0.4, [-10, 10]),
        (0.75, 0.4, [-20, 0, 25]),
        (0.93, 0.25, [-2, 2]),
        (0.93, 0.25, [-10, 10]),
        (0.93, 0.25, [-25, 25]),
        (0.83, 0.15, [-6, 0, 11]),
        (1.17, 0.12, [-5, 5]),
        (1.17, 0.12, [-8, 0, 8]),
        (1.1, 0.25, [-2, 2]),
        (1.1, 0.25, [4]),
        (1.1, 0.25, 8 * (np.arange(10) - 4.5)),
        (1.1, 0.25, 10 * (np.arange(10) - 4.5)),
    ],
    ids=str,
)
def test_as_many_humps_as_asked_for_and_about_where(froude, bond, positions):
    wave = petscwave.solve(froude=froude, bond=bond, humps=positions)
    summary = wave.summary()
    assert summary["humps"] == len(positions)
    np.testing.assert_allclose(summary["hump_positions"], positions, atol=1.2, rtol=0.05)
    assert euler_defect(wave) < 1e-9


def test_unequal_humps():
    assert solved(**KINDS["generalised"], humps="-6,0:0.6,6").summary()["humps"] == 3
    lopsided = solved(**KINDS["generalised"], humps="-6:0.6,6").summary()
    assert lopsided["humps"] == 2
    assert lopsided["asymmetry"] > 0.1


def test_distant_depressions_are_each_the_single_one():
    wave = solved(**KINDS["depression"], humps="-10,10")
    assert wave.summary()["eta_min"] == pytest.approx(DEPRESSIONS[0][2], abs=1e-10)


def test_the_papers_closest_pair_cannot_rest():
    error = failure(**KINDS["depression"], humps="-4.74,4.74")
    assert error.wave.status == "not_converged"
    assert "pull on each other and cannot rest" in str(error)
    assert centre(error.wave) == pytest.approx(-3.39e-3, abs=3e-5)  # as the paper prints


def test_the_pull_between_depressions_decays_as_linear_theory_says():
    near, far = (
        failure(**KINDS["depression"], humps=[-p, p]).wave.summary()["residual"] for p in (5, 7)
    )
    assert np.log(near / far) / 4 == pytest.approx(1.606, abs=0.01)


@pytest.mark.parametrize("bond", [0, 0.05])
def test_elevations_with_little_or_no_tail_cannot_rest_either(bond):
    assert "cannot rest" in str(failure(froude=1.1, bond=bond, humps="-8,8"))


def test_humps_that_merge_are_not_passed_off_as_two():
    error = failure(**KINDS["generalised"], humps="-0.3,0.3")
    assert error.wave.status == "not_converged"


def test_packets_of_elevation():
    one = solved(froude=0.79, bond=0.1, humps="0:-1")
    assert centre(one) == pytest.approx(one.eta.max())
    two = solved(froude=0.93, bond=0.25, humps="-8:-1,8:-1")
    assert two.summary()["humps"] == 4  # a crest between two troughs, twice
    assert max(euler_defect(one), euler_defect(two)) < 1e-9


@pytest.mark.parametrize("half_length", [None, 30])
def test_an_asymmetric_wave_persists_when_the_grid_is_doubled(half_length):
    wave = solved(**KINDS["generalised"], humps="-5,0,7", half_length=half_length)
    finer = petscwave.solve(guess=wave, half_length=wave.half_length, points=2 * wave.points)
    assert wave.summary()["humps"] == 3
    assert wave.summary()["asymmetry"] > 0.1
    assert euler_defect(finer) < 1e-9
    np.testing.assert_allclose(finer.eta[1::2], wave.eta, atol=1e-10)
