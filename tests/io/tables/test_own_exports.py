"""Whatever we write, our readers take in the right units, or refuse."""

import warnings

import numpy as np
import pytest
from support import KINDS, MERCURY, cli, solved

import petscwave
from petscwave.analysis.measured.surface import read_surface
from petscwave.io.tables.guesses import read_guess
from petscwave.io.tables.run_sources import read_source
from petscwave.model.units import Units

SWELL = {"height": 2, "period": 4, "depth": 20}
OVER_A_BED = KINDS | {
    "steep": {"amplitude": 0.7, "grid": "mapped"},
    "asymmetric": KINDS["generalised"] | {"humps": "-5,0,7"},
    "mercury": MERCURY,
    "swell": SWELL,
    "current": SWELL | {"current": -0.5, "current_kind": "mass"},
    "stokes": {"steepness": 0.05, "kd": 2},
    "almost unit depth": {"steepness": 1e-4, "kd": 1.01},
    "cnoidal": {"steepness": 0.005, "kd": 0.15},
    "mapped train": {"steepness": 0.08, "kd": 1.5, "grid": "mapped"},
    "overhanging": {"steepness": 0.25, "kd": 3, "bond": 1},
}
IN_DEEP_WATER = {
    "train": {"steepness": 0.05},
    "pulse": {"speed": 1.3, "depth": np.inf, "surface_tension": 1, "density": 1, "gravity": 1},
}


def depth_of(wave):
    periodic = wave.summary()["periodic"]
    return periodic["kd"] if periodic else 1.0


def units_of(wave):
    si = wave.summary()["si"]
    return si and Units(si["depth"], si["gravity"], si["density"])


@pytest.mark.parametrize("suffix", ["csv", "npz", "mat"])
@pytest.mark.parametrize("kind", OVER_A_BED)
def test_a_surface_comes_back_in_depths(kind, suffix):
    wave = solved(**OVER_A_BED[kind])
    petscwave.export(wave, name := f"w.{suffix}")
    for units in {None, units_of(wave)}:
        for profile in (read_source(name, units), read_guess(name, units)):
            assert profile.against == "alpha"
            assert profile.abscissa == pytest.approx(wave.alpha / depth_of(wave), rel=1e-7)
            assert profile.eta == pytest.approx(wave.eta / depth_of(wave), rel=1e-7)
    fills_its_box = wave.kind in ("periodic", "generalised")
    assert read_surface(profile, "auto", True, 1e-10).ends == ("open", "periodic")[fills_its_box]


@pytest.mark.parametrize("rows", [8, 17, 64, 301])
@pytest.mark.parametrize("kind", ["gravity", "damped", "stokes", "cnoidal", "swell"])
def test_evenly_spaced_rows_come_back_in_depths_or_are_refused_if_few(kind, rows):
    wave = solved(**OVER_A_BED[kind])
    petscwave.export(wave, "w.npz", uniform=rows)
    try:
        profile = read_source("w.npz", units_of(wave))
    except petscwave.InputError:
        assert rows < 301
    else:
        exported = np.load("w.npz")["eta"] / depth_of(wave)
        assert profile.eta == pytest.approx(exported, rel=1e-2 if rows < 64 else 1e-5)


@pytest.mark.parametrize("uniform", [None, True, 2000])
@pytest.mark.parametrize("kind", IN_DEEP_WATER)
def test_a_dimensionless_wave_in_deep_water_has_no_size_in_depths(kind, uniform):
    petscwave.export(solved(**IN_DEEP_WATER[kind]), "w.npz", uniform=uniform)
    bare = {name: np.load("w.npz")[name] for name in ("alpha", "x", "eta")}
    for units in (None, Units(20.0)):
        with pytest.raises(petscwave.InputError, match="cannot be put in depths"):
            read_source(bare, units)


@pytest.mark.parametrize("keywords", [SWELL, SWELL | {"depth": np.inf}])
def test_metres_stay_metres_in_another_depth(keywords):
    wave, x = solved(**keywords), np.linspace(-30, 30, 50)
    petscwave.export(wave, "w.mat")
    run = petscwave.evolve("w.mat", depth=45, until=0.01, frames=1)
    assert run.elevation(x)[0] == pytest.approx(wave.si.elevation(x), abs=1e-8)


@pytest.mark.parametrize(
    ("kind", "uniform"),
    [(kind, None) for kind in ("gravity", "asymmetric", "mercury", "current", "stokes")]
    + [("swell", True), ("gravity", 1500)],
)
def test_with_its_potential_an_exported_wave_travels_on_unchanged(kind, uniform):
    wave = solved(**OVER_A_BED[kind])
    petscwave.export(wave, "w.csv", uniform=uniform)
    si, depth = wave.summary()["si"], depth_of(wave)
    if si:
        water = {name: si[name] for name in ("depth", "surface_tension", "density")}
        x, until = np.linspace(-5, 5, 77) * si["unit_length"], si["unit_time"]
        true = wave.si.elevation(x, until)
    else:
        water, x, until = {"bond": wave.bond / depth**2}, np.linspace(-5, 5, 77), 1.0
        true = wave.elevation(x * depth, until * depth**0.5) / depth
    run = petscwave.evolve("w.csv", moving=True, until=until, frames=1, **water)
    assert np.abs(run.elevation(x)[-1] - true).max() < 1e-8 * np.ptp(true)


@pytest.mark.parametrize("keywords", [{"amplitude": 0.2}, {"steepness": 0.03, "kd": 2}])
def test_the_potential_of_a_sheared_wave_is_refused(keywords):
    petscwave.export(solved(**keywords, shear=0.1), "w.csv")
    with pytest.raises(petscwave.InputError, match="sheared current"):
        petscwave.evolve("w.csv", moving=True, until=1)


@pytest.mark.parametrize(
    ("keywords", "water", "message"),
    [
        ({"froude": 0.75, "bond": 0.4}, {}, "steady with bond = 0.4, but the run has bond = 0"),
        ({"steepness": 0.03, "kd": 2, "bond": 1}, {}, "with bond = 0.25,"),
        ({"steepness": 0.03, "kd": 2, "gravity": 0}, {}, "without gravity"),
        (SWELL | {"gravity": 9.81, "current": 1}, {"depth": 20}, "with gravity = 9.81,"),
        (
            {"depth": 0.003, "speed": 0.14, "surface_tension": 0.072},
            {"depth": 0.003},
            "with surface_tension = 0.072,",
        ),
    ],
)
def test_an_exported_wave_is_not_put_into_other_water_unasked(keywords, water, message):
    petscwave.export(solved(**keywords), "w.csv")
    with pytest.raises(petscwave.InputError, match=message):
        petscwave.evolve("w.csv", moving=True, until=1, **water)


def test_a_current_through_walls_gets_a_warning_and_a_sloshing_basin_none():
    x = np.linspace(0, 10, 9)
    basin = {"x": x, "eta": 0.01 * np.cos(np.pi * x / 10)}
    options = {"moving": True, "ends": "walls", "smoothing": "none", "until": 0.01, "frames": 1}
    with pytest.warns(UserWarning, match="through a wall"):
        petscwave.evolve(basin | {"potential": 0.01 * x}, **options)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        petscwave.evolve(basin | {"potential": basin["eta"]}, **options)


def test_another_tension_that_is_named_gets_a_warning():
    petscwave.export(solved(steepness=0.03, kd=2, bond=1), "w.csv")
    with pytest.warns(UserWarning, match="bond = 0.25, but the run has bond = 1,"):
        petscwave.evolve("w.csv", moving=True, until=0.01, frames=1, bond=1)


@pytest.mark.parametrize("suffix", ["csv", "npz", "mat"])
def test_what_is_not_one_surface_is_refused(suffix):
    wave = solved(**SWELL)
    run = petscwave.evolve(wave, until=0.1, frames=2, gauges=range(9))
    for source, options in (
        (run, {}),
        (run, {"frames": True}),
        (run, {"uniform": 50}),
        (run, {"table": True}),
        ([wave] * 9, {}),
    ):
        petscwave.export(source, name := f"t.{suffix}", force=True, **options)
        for reader in (read_source, read_guess):
            with pytest.raises(petscwave.InputError):
                reader(name, units_of(wave))


def test_a_flow_and_fourier_coefficients_are_refused():
    petscwave.save("w.h5", wave := solved(steepness=0.05, kd=2))
    cli("flow w.h5 --grid 0:6:30,-1:-1:1 --time 0:1:2 -o flow.csv")
    petscwave.export(wave, "fenton.txt", format="fenton")
    for name in ("flow.csv", "fenton.txt"):
        with pytest.raises(petscwave.InputError):
            read_source(name, None)
