import json
import pickle

import numpy as np
import pytest
from support import KINDS, MERCURY, centre, failure, solved

import petscwave

NAN = float("nan")


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({}, "give its froude or its amplitude"),
        ({"froude": NAN}, "out of range"),
        ({"froude": -1.1}, "out of range"),
        ({"froude": 1e9, "bond": 0.1}, "out of range"),
        ({"froude": "1.1"}, "must be a number"),
        ({"froude": True}, "must be a number"),
        ({"froude": 1.1, "bond": -0.1}, "out of range"),
        ({"froude": 1.1, "amplitude": 0.2}, "only one"),
        ({"froude": 1.1, "points": 1023}, "odd"),
        ({"froude": 1.1, "points": 2**22 + 2}, "4194304"),
        ({"froude": 1.1, "points": 100.5}, "whole number"),
        ({"froude": 1.1, "points": float("inf")}, "whole number"),
        ({"froude": 1.1, "half_length": 0}, "out of range"),
        ({"froude": 1.1, "bond": 0.2, "half_length": 1e6}, "more than the limit"),
        ({"froude": 0.793730544, "bond": 0.1}, "more than the limit"),
        ({"amplitude": -0.3, "bond": 0.4, "humps": "-9,9"}, "no hump is there"),
        ({"froude": 1.1, "tol": 0}, "out of range"),
        ({"froude": 1.1, "humps": "a,b"}, "POSITION:SCALE"),
        ({"froude": 1.1, "humps": "0:0"}, "POSITION:SCALE"),
        ({"froude": 1.1, "humps": [NAN]}, "POSITION:SCALE"),
        ({"froude": 1.1, "humps": [1, 1]}, "twice"),
        ({"froude": 1.1, "humps": [-40, 40], "half_length": 30}, "outside the box"),
        ({"froude": 1.1, "name": ""}, "printable"),
        ({"froude": 1.1, "petsc_options": "-snes_view"}, "mapping"),
        ({"froude": 1.0}, r"1 < Fr <= 1\.294211"),
        ({"froude": 1.2943}, r"1 < Fr <= 1\.294211"),
        ({"froude": 1.0, "bond": 0.4}, "Fr < 1"),
        ({"froude": 0.95, "bond": 0.2}, r"Fr < 0\.9309065.*Fr > 1"),
        ({"amplitude": -0.1}, "0 < amplitude"),
        ({"amplitude": 0.1, "bond": 0.5}, "depressions"),
        ({"froude": 1.1, "depth": 1}, "do not mix"),
        ({"speed": 3.5, "depth": 1, "bond": 0}, "do not mix"),
        ({"speed": 3.5}, "depth too"),
        ({"speed": 3.0, "depth": 1}, r"3\.131557 m/s"),
    ],
)
def test_bad_input_is_refused_with_its_cause(keywords, message):
    with pytest.raises(petscwave.InputError, match=message):
        petscwave.solve(**keywords)


def test_a_failure_carries_the_best_attempt_and_what_to_try():
    error = pickle.loads(pickle.dumps(failure(**KINDS["depression"], points=64)))
    assert error.wave.status == "under_resolved"
    assert centre(error.wave) == pytest.approx(-0.42397, abs=1e-3)
    assert "raise points" in str(error)


def test_a_wave_cannot_be_changed():
    wave = solved(froude=1.2)
    with pytest.raises(AttributeError):
        wave.froude = 1
    with pytest.raises(ValueError, match="read-only"):
        wave.eta[0] = 1
    wave.summary()["integrals"]["mass"] = 0
    assert wave.summary()["integrals"]["mass"] > 1


@pytest.mark.parametrize("kind", KINDS)
def test_the_summary_is_strict_json_and_the_nodes_are_the_stated_ones(kind):
    wave = solved(**KINDS[kind])
    assert json.loads(json.dumps(wave.summary(), allow_nan=False)) == wave.summary()
    j = np.arange(1, wave.points + 1)
    np.testing.assert_allclose(wave.alpha, wave.half_length * (2 * j / wave.points - 1), atol=1e-13)


def test_numpy_scalars_are_numbers():
    wave = petscwave.solve(froude=np.float32(1.25), points=np.int64(4096), humps=np.array([0.0]))
    assert centre(wave) == pytest.approx(centre(solved(froude=1.25)), abs=1e-12)


def test_si_input_names_the_same_wave_and_scales_every_result():
    depth, density, gravity = 0.002, 13534, 9.80665
    unit_speed = (gravity * depth) ** 0.5
    wave = solved(**MERCURY)
    plain = solved(froude=0.12 / unit_speed, bond=0.484 / (density * gravity * depth**2))
    assert centre(wave) == pytest.approx(centre(plain), abs=1e-12)

    si, x = wave.summary()["si"], np.linspace(-0.2, 0.2, 4001)
    eta = wave.si.elevation(x)
    assert (si["speed"], si["surface_tension"], wave.si.speed) == pytest.approx((0.12, 0.484, 0.12))
    assert si["mass"] == pytest.approx(density * eta.sum() * 1e-4)
    assert si["potential_energy"] == pytest.approx(density * gravity / 2 * (eta @ eta) * 1e-4)
    assert si["capillary_energy"] == pytest.approx(
        0.484 * (np.hypot(1, wave.si.slope(x)) - 1).sum() * 1e-4
    )
    assert si["impulse"] == pytest.approx(0.12 * si["mass"])
    assert si["units"]["kinetic_energy"] == "J/m"
    assert wave.si.pressure(1.0, -depth) == pytest.approx(density * gravity * depth)
    assert wave.si.elevation(0.12 * 3, t=3) == pytest.approx(si["height"])
    assert wave.si.velocity(0, -depth)[0] == pytest.approx(unit_speed * plain.velocity(0, -1)[0])
    with pytest.raises(petscwave.InputError, match="no SI units"):
        _ = plain.si


def test_a_height_in_metres_is_met():
    assert petscwave.solve(depth=2, height=0.5, gravity=9.81).si.elevation(0) == pytest.approx(
        0.5, abs=1e-12
    )
