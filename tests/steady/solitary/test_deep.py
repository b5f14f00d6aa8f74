"""Pulses in deep water, and in tanks that are deep beside the capillary length."""

import math

import numpy as np
import pytest
from reference import DEEP_DEPRESSIONS
from support import centre, euler_defect, failure, solved

import petscwave

UNITS = {"gravity": 1, "density": 1, "surface_tension": 1}
DEEP = {"depth": math.inf, **UNITS}


@pytest.mark.parametrize(("speed", "trough"), DEEP_DEPRESSIONS.items())
def test_depressions_by_speed_and_by_height(speed, trough):
    assert centre(solved(**DEEP, speed=speed)) == pytest.approx(trough, abs=1e-8)
    assert solved(**DEEP, height=trough).froude == pytest.approx(speed, abs=1e-8)


@pytest.mark.parametrize(("humps", "sign"), [(None, -1), ("0:-1", 1)])
def test_a_small_packet_is_one_envelope_soliton(humps, sign):
    """The nonlinear Schrödinger limit: the height is (8/√11)·√(1 − c²/2)."""
    speed = 1.4141
    wave = solved(**DEEP, speed=speed, humps=humps)
    assert centre(wave) == pytest.approx(
        sign * 8 * math.sqrt((1 - speed**2 / 2) / 11) / 2**0.5, 0.03
    )
    right = abs(wave.eta[wave.points // 2 - 1 :])
    beyond_three_widths = wave.alpha[wave.points // 2 - 1 :] > 6 / math.sqrt(4 - speed**4)
    assert right[beyond_three_widths].max() < 0.12 * right[0]


def test_a_positive_height_names_the_packet_of_elevation():
    by_speed = solved(**DEEP, speed=1.39, humps="0:-1")
    assert solved(**DEEP, height=centre(by_speed)).froude == pytest.approx(1.39, abs=1e-10)
    with pytest.raises(petscwave.InputError, match="positive height"):
        petscwave.solve(**DEEP, height=-0.1, humps="0:-1")


def test_the_branch_of_depressions_ends_where_the_walls_meet():
    error = failure(**DEEP, speed=0.8)
    assert error.wave.summary()["outcome"] == "branch_ends"
    assert "touches itself" in str(error)
    x = error.nearest.x[error.nearest.points // 2 :]
    assert 0 < x[np.argmax(np.diff(x) < 0) :].min() < 1e-3
    with pytest.raises(petscwave.BranchError, match="touches itself") as caught:
        petscwave.follow(solved(**DEEP, speed=1.0), "speed", 0.8)
    assert caught.value.branch[-1].froude == pytest.approx(error.nearest.froude, abs=1e-4)


def test_the_branch_of_elevations_turns_back():
    error = failure(**DEEP, speed=1.2, humps="0:-1")
    assert "turns back" in str(error)
    with pytest.raises(petscwave.BranchError) as caught:
        petscwave.follow(solved(**DEEP, speed=1.24, humps="0:-1"), "speed", 1.2, max_steps=20)
    (fold,) = (wave for wave in caught.value.branch if wave.event == "fold")
    assert fold.froude == pytest.approx(error.nearest.froude, abs=1e-9)
    # A step passes over a target so near the turn.
    assert solved(**DEEP, speed=fold.froude + 1e-7, humps="0:-1").status == "converged"


def test_a_guess_keeps_its_packet_and_held_points_are_held():
    wave = petscwave.solve(**DEEP, speed=1.4, guess=solved(**DEEP, speed=1.2), points=2048)
    assert (centre(wave), wave.points) == (pytest.approx(DEEP_DEPRESSIONS[1.4], abs=1e-8), 2048)
    assert centre(solved(**DEEP, speed=1.0, tol=1e-5)) == pytest.approx(DEEP_DEPRESSIONS[1.0], 1e-5)


def test_finite_depths_tend_to_deep_water_as_their_inverse_square():
    depths = (50, 100, 200)
    waves = [solved(depth=depth, speed=1.35, **UNITS) for depth in depths]
    gaps = [
        depth * centre(w) - DEEP_DEPRESSIONS[1.35] for depth, w in zip(depths, waves, strict=True)
    ]
    assert np.divide(gaps[:-1], gaps[1:]) == pytest.approx(4, 0.05)
    assert euler_defect(waves[0]) < 1e-9
    assert np.ptp(np.diff(waves[-1].alpha)) < 1e-12


def test_a_tank_has_both_packets_and_the_same_end():
    deep = solved(**DEEP, height=0.15)
    tank = solved(depth=40, height=0.15, humps="0:-1", **UNITS)
    assert tank.froude * math.sqrt(40) == pytest.approx(deep.froude, abs=1e-3)
    error = failure(depth=25, speed=0.8, **UNITS)
    assert error.wave.summary()["outcome"] == "branch_ends"
    assert error.nearest.froude * 5 == pytest.approx(0.9277, abs=0.01)


def test_too_deep_a_tank_is_refused():
    with pytest.raises(petscwave.InputError, match="--depth inf"):
        petscwave.solve(depth=100, speed=0.22, surface_tension=0.072)
