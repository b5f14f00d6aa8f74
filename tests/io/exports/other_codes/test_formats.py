"""Each file is read and evaluated here by the formula of the code that it is meant for."""

import json
from pathlib import Path

import numpy as np
import pytest
from file_readers import as_fenton, as_olaflow, as_openfoam, as_waves2foam, entries, read_swd
from support import cli, failure, solved

import petscwave
from petscwave.analysis.flow.fourier_series import SeriesFitter
from petscwave.results.wave import flow_of

pytestmark = pytest.mark.filterwarnings("ignore:.*outlet")

SWELL = {"height": 4, "period": 8, "depth": 10}
ON_A_CURRENT = {"height": 0.1, "period": 1.5, "depth": 0.4, "current": -0.2, "gravity": 9.7}
UNIT_FLUID = {"gravity": 1, "density": 1, "surface_tension": 0.75}
RIPPLE = {"height": 0.002, "wavelength": 0.01, "depth": 0.005, "surface_tension": 0.072}


READERS = {
    "fenton": as_fenton,
    "openfoam": as_openfoam,
    "olaflow": as_olaflow,
    "waves2foam": as_waves2foam,
}


def in_the_water(wave, t):
    random, si = np.random.default_rng(0), wave.summary()["si"]
    x = random.uniform(-1, 1, 200) * si["wavelength"]
    eta, lowest = wave.si.elevation(x, t), -min(si["depth"] or np.inf, si["wavelength"])
    return x, eta + (lowest - eta) * random.uniform(0.02, 1, len(x)) ** 3, eta


@pytest.mark.parametrize("code", READERS)
@pytest.mark.parametrize("keywords", [SWELL, ON_A_CURRENT, RIPPLE | {"height": 0.0005}])
def test_each_code_gets_the_wave_from_its_file(code, keywords):
    wave = solved(**keywords)
    report, si = petscwave.export(wave, "out", format=code), wave.summary()["si"]
    x, y, eta = in_the_water(wave, t := 0.3 * si["period"])
    found, *velocity = READERS[code]("out", x, y, t, si["gravity"], si["depth"])
    assert np.abs(found - eta).max() < 1e-8 * si["height"]
    assert np.abs(velocity - np.array(wave.si.velocity(x, y, t))).max() < 1e-8 * si["speed"]
    assert max(report["surface_error"], report["velocity_error"]) < 1e-8


def test_the_coefficients_that_fentons_program_prints():
    petscwave.export(solved(height=0.3, period=10, depth=1, gravity=1), "out", format="fenton")
    assert np.loadtxt("out")[0] == pytest.approx([1, 0.11499699, 0.088912241], abs=1e-8)


def test_the_coefficients_of_olaflows_example():
    wave = solved(height=0.15, period=3, depth=0.4, gravity=9.81, current_kind="mass")
    petscwave.export(wave, "out", format="olaflow")
    d = entries("out")
    found = d["waveLength"], d["Bj"][0], d["Ej"][0]
    assert found == pytest.approx((6.1192, 0.3346, 0.1395), abs=1e-4)


@pytest.mark.parametrize("depth", [10, np.inf])
def test_an_swd_file_gives_the_surface_the_velocity_and_the_pressure(depth):
    wave = solved(**SWELL | {"depth": depth})
    petscwave.export(wave, "w.swd", format="swd", duration=30)
    stored_depth, g, step, dk, rows = read_swd("w.swd")
    assert stored_depth == depth and 30 <= (len(rows) - 1) * step < 30 + step
    (h, h_t, c, c_t), t, k = rows[77], 77 * step, dk * np.arange(rows.shape[2])
    x, y, eta = in_the_water(wave, t)
    along, rising = np.exp(-1j * np.outer(x, k)), np.exp(np.outer(y, k))
    mirrored = np.exp(-np.outer(y + 2 * min(depth, 1e4), k))
    even, odd = ((rising + s * mirrored) / (1 + np.exp(-2 * k * min(depth, 1e4))) for s in (1, -1))
    u, v = ((along * even) @ (k * c)).imag, ((along * odd) @ (k * c)).real
    pressure = -1000 * (((along * even) @ c_t).real + (u * u + v * v) / 2 + g * y)
    true = wave.si.flow(x, y, t)
    assert (along @ h).real == pytest.approx(eta, abs=1e-5)
    assert (along @ h_t).real == pytest.approx(-wave.si.speed * wave.si.slope(x, t), abs=1e-4)
    assert np.abs([u - true["u"], v - true["v"]]).max() < 1e-5
    assert pressure == pytest.approx(true["pressure"], abs=0.2)


def test_a_wave_of_unequal_crests_is_written_with_its_whole_length():
    small = solved(height=0.06 * np.pi, wavelength=2 * np.pi, depth=9, **UNIT_FLUID)
    fork = next(w for w in petscwave.follow(small, "height", 0.21, forks=2) if w.event == "fork")
    wave = petscwave.follow(fork, "height", 0.21, switch=True)[-1]
    petscwave.export(wave, "out", format="openfoam")
    x, y, eta = in_the_water(wave, 0)
    theirs = np.array(as_openfoam("out", x, y, 0, 1, 9))
    assert entries("out")["inlet"]["waveLength"] == pytest.approx(4 * np.pi)
    assert theirs == pytest.approx(np.array([eta, *wave.si.velocity(x, y)]), abs=1e-7)
    report = petscwave.export(wave, "w.swd", format="swd", duration=1)
    assert report["velocity_error_between_steps"] < 1e-5
    *_, dk, rows = read_swd("w.swd")
    along = np.exp(-1j * dk * np.outer(x, np.arange(rows.shape[2])))
    assert (along @ rows[0, 0]).real == pytest.approx(eta, abs=1e-6)


def test_complex_coefficients_hold_a_wave_that_is_not_even_about_its_origin():
    wave, origin = solved(steepness=0.08, kd=2), 0.7
    even, shifted = (
        SeriesFitter(flow_of(wave), 2 * np.pi, 2, 0, x, not x).of_order(24) for x in (0, origin)
    )
    turn = np.exp(1j * origin * np.arange(1, 25))
    assert shifted.error < 1e-8
    assert shifted.surface == pytest.approx(even.surface * turn, abs=1e-13)
    assert shifted.stream == pytest.approx(even.stream * turn, abs=1e-11)


def test_the_reported_errors_are_the_true_ones_and_a_poor_order_is_warned_of():
    wave = solved(**SWELL)
    with pytest.warns(UserWarning, match="order 3 errs by"):
        report = petscwave.export(wave, "out", format="fenton", order=3)
    si, x = wave.summary()["si"], np.linspace(0, 40, 2001)
    eta = as_fenton("out", x, 0 * x, 0, si["gravity"], 10)[0]
    y = np.linspace(-10, si["crest"], 2001)
    u, true = as_fenton("out", 0 * y, y, 0, si["gravity"], 10)[1], wave.si.velocity(0, y)[0]
    assert report["order"] == len(np.loadtxt("out")) == 3
    assert report["surface_error"] == pytest.approx(abs(eta - wave.si.elevation(x)).max() / 4, 1e-3)
    assert report["velocity_error"] == pytest.approx(abs(u - true).max() / true.max(), 1e-2)


@pytest.mark.parametrize("keywords", [{"steepness": 0.135}, {"steepness": 0.005, "kd": 0.1}])
def test_steep_and_long_waves_get_the_order_that_they_need(keywords):
    wave = solved(**keywords)
    assert petscwave.export(wave, "out", format="fenton")["velocity_error"] < 1e-8
    crest = np.loadtxt("out")[:, 2].sum()
    assert crest == pytest.approx(wave.summary()["periodic"]["crest"], rel=2e-8)


@pytest.mark.parametrize(
    ("keywords", "options", "message"),
    [
        ({"froude": 1.2}, {"format": "fenton"}, "solitary"),
        ({"steepness": 0.05}, {"format": "openfoam"}, "metres"),
        (SWELL | {"depth": np.inf}, {"format": "waves2foam"}, "needs a bed"),
        (SWELL | {"depth": 9000}, {"format": "olaflow"}, "overflow"),
        (ON_A_CURRENT, {"format": "swd"}, "mean current"),
        (SWELL | {"current_kind": "mass"}, {"format": "swd"}, "mean current"),
        ({"steepness": 0.7, "gravity": 0}, {"format": "fenton"}, "overhangs"),
        ({"steepness": 0.05, "gravity": 0}, {"format": "fenton"}, "no gravity"),
        ({"steepness": 0.2, "bond": 1}, {"format": "fenton", "order": 9}, "no order is good"),
        (SWELL | {"shear": 0.1}, {"format": "openfoam"}, "sheared"),
        (SWELL, {"format": "olaflow", "order": 1}, "order"),
        (SWELL, {"format": "foam"}, "openfoam"),
        (SWELL, {"order": 5}, "give a format"),
        (SWELL, {"format": "fenton", "table": True}, "give one of them"),
        (SWELL, {"format": "fenton", "duration": 5}, "for the format swd"),
        (SWELL, {"format": "swd", "duration": 1e8}, "over the limit"),
    ],
)
def test_what_a_format_cannot_hold_is_refused_and_nothing_is_written(keywords, options, message):
    with pytest.raises(petscwave.InputError, match=message):
        petscwave.export(solved(**keywords), "out", **options)
    assert not Path("out").exists()


def test_python_and_the_command_write_the_same():
    wave = solved(**SWELL)
    petscwave.save("w.h5", {"swell": wave, "other": solved(froude=1.2)})
    shown = json.loads(cli("export w.h5 --wave swell --format openfoam -o a --json").stdout)
    report = petscwave.export("w.h5", "b", wave="swell", format="openfoam")
    assert shown == {"output": "a", **report}
    assert Path("a").read_text() == Path("b").read_text()
    petscwave.export("w.h5::swell", "stored.csv", uniform=9)
    petscwave.export(wave, "own.csv", uniform=9)
    stored, own = (np.loadtxt(f"{n}.csv", delimiter=",", skiprows=1) for n in ("stored", "own"))
    assert stored == pytest.approx(own, abs=1e-12)
    petscwave.export([wave, solved(froude=1.2)], "both.npz")
    assert len(np.load("both.npz")["froude"]) == 2
    with pytest.raises(petscwave.InputError, match="named twice"):
        petscwave.export("w.h5", "w.h5", wave="swell", format="swd", force=True)
    with pytest.raises(petscwave.InputError, match="exists"):
        petscwave.export(wave, "b", format="fenton")


def test_a_wave_that_is_not_verified_is_not_exported():
    wave = failure(froude=1.2, petsc_options={"snes_max_it": 0}).wave
    with pytest.raises(petscwave.SolveError, match="not a verified wave"):
        petscwave.export(wave, "w.csv")
