"""What the boundaries of OpenFOAM, olaFlow and waves2Foam make of our files, and what we say."""

import re
import warnings
from pathlib import Path

import numpy as np
import pytest
from file_readers import as_openfoam, entries
from scipy.integrate import quad
from support import cli, solved

import petscwave
from petscwave.io.exports.other_codes.flume import piston_reflection

G, DEPTH = 9.81, 0.4
FLUME = {"height": 0.06, "period": 2, "depth": DEPTH, "gravity": G, "current_kind": "mass"}
SHORT = FLUME | {"height": 0.04, "period": 0.75}


def comments(path):
    return " ".join(re.findall("// (.*)", Path(path).read_text()))


def over_a_period(wave):
    t = np.arange(1000) / 1000 * wave.summary()["si"]["period"]
    return t, wave.si.elevation(0, t)


@pytest.mark.parametrize("current", [-0.2, 0, 0.2])
def test_openfoams_outlet_passes_the_mass_current_at_the_still_level(current):
    wave = solved(**FLUME, current=current)
    with warnings.catch_warnings(action="error"):
        petscwave.export(wave, "out", format="openfoam")
    outlet, (t, eta) = entries("out")["outlet"], over_a_period(wave)
    level, u, _ = as_openfoam("out", 0, 0 * t, t, G, DEPTH, "outlet")
    assert (outlet["waveAngle"], outlet["activeAbsorption"]) == (180, "yes")
    assert not level.any()
    # The model's velocity reaches up to its own level, and the absorption up to the water's.
    flux = u * (DEPTH + np.minimum(eta, level)) + (eta - level) * np.sqrt(G * (DEPTH + eta))
    assert flux.mean() / DEPTH == pytest.approx(current, abs=1e-6)


def test_olaflows_outlet_is_given_the_current_in_a_warning_and_in_the_file():
    wave = solved(**FLUME, current=0.2)
    with pytest.warns(UserWarning, match=r"about 0\.1 m/s and not 0\.2.* by \+0\.02 m"):
        petscwave.export(wave, "out", format="olaflow")
    current = float(re.search(r"uCurrent \((\S+) 0 0\)", comments("out"))[1])
    eta = over_a_period(wave)[1]
    flux = (DEPTH + eta) * (current + eta * np.sqrt(G / DEPTH))
    assert flux.mean() / DEPTH == pytest.approx(0.2, abs=1e-5)
    assert "uCurrent" not in entries("out")  # the inlet would add it to that of the series


@pytest.mark.parametrize(("kd", "gain"), [(0.05, 1), (0.3, 0.7), (1, 1), (2.86, 1), (40, 1)])
def test_the_reflection_is_that_of_a_cosine_transform_along_the_flume(kd, gain):
    frequency_squared, ray = kd * np.tanh(kd), np.exp(-0.25j * np.pi)  # it passes below the pole

    def response(s):
        tanh = np.tanh(k := s * ray)
        return 2j / np.pi * frequency_squared * ray * tanh / (k * (k * tanh - frequency_squared))

    real, imaginary = (
        quad(lambda s, f=f: f(response(s)), 0, np.inf)[0] for f in (np.real, np.imag)
    )
    felt = gain / np.sqrt(frequency_squared) * complex(abs(real), imaginary)
    assert piston_reflection(kd, gain) == pytest.approx(abs((1 - felt) / (1 + felt)), abs=1e-5)


@pytest.mark.parametrize("code", ["openfoam", "olaflow"])
def test_the_command_and_the_file_warn_of_a_reflection(code):
    petscwave.save("w.h5", solved(**SHORT))
    result = cli(f"export w.h5 --format {code} -o out")
    assert "will reflect about 23%" in result.stderr  # interFoam gives 21%
    assert "will reflect about 23%" in comments("out")


def test_a_supercritical_current_is_warned_of():
    with pytest.warns(UserWarning, match="faster than long waves"):
        petscwave.export(solved(**FLUME, current=2.3), "out", format="openfoam")


def test_the_stated_error_includes_openfoams_velocity_above_the_still_level():
    wave = solved(**FLUME, current=-0.2)
    report = petscwave.export(wave, "out", format="openfoam")
    t, eta = over_a_period(wave)
    theirs = np.array(as_openfoam("out", 0, np.minimum(eta, 0), t, G, DEPTH)[1:])
    u, v = wave.si.velocity(0, eta - 1e-12, t)
    current = wave.si.speed - wave.summary()["si"]["speed_eulerian"]
    error = np.hypot(*(theirs - [u, v])).max() / np.hypot(u - current, v).max()
    assert report["inlet_velocity_error"] == pytest.approx(error, rel=1e-3)
    assert f"{error:.1%} of the largest velocity" in comments("out")
    assert f"{error:.1%}" in report["notes"][0]


def test_waves2foam_finds_all_that_it_looks_up():
    report = petscwave.export(solved(**FLUME, current=-0.2), "out", format="waves2foam")
    whole = entries("out")
    names = whole["relaxationNames"].strip("()").split()
    assert names == ["inlet", "outlet"] and whole["initializationName"] in names
    assert whole["seaLevel"] == 0
    assert whole["outletCoeffs"]["U"] == pytest.approx([-0.2, 0, 0])
    ends = []
    for name in names:
        zone = whole[f"{name}Coeffs"]["relaxationZone"]
        assert zone["relaxType"] == name.upper()
        assert {"relaxationScheme", "relaxationShape", "orientation"} < zone.keys()
        assert max(zone["startX"][1:]) < -DEPTH and min(zone["endX"][1:]) > DEPTH
        ends += zone["startX"][0], zone["endX"][0]
    assert ends[0] == 0 and min(np.diff(ends)) > 0
    assert "Do not run setWaveParameters" in comments("out")
    assert "Do not run setWaveParameters" in report["notes"][0]
