"""Runs on a sheared current. Their equations share nothing with the steady ones."""

import numpy as np
import pytest
from support import solved

import petscwave

WAVES = {
    "deep": {"steepness": 0.04, "shear": 0.5},
    "shallow": {"steepness": 0.08, "kd": 1, "shear": -0.8},
    "with tension": {"steepness": 0.1, "kd": 1, "bond": 2, "shear": 0.7},
    "solitary": {"amplitude": 0.5, "shear": -0.5},
}


@pytest.mark.parametrize("name", WAVES)
def test_a_sheared_wave_travels_20_periods_or_100_depths_unchanged(name):
    wave = solved(**WAVES[name])
    until = 20 * wave.period if wave.period else 100 / wave.froude
    run = petscwave.evolve(wave, until=until, frames=2)
    summary = run.summary()
    assert summary["shear"] == WAVES[name]["shear"]
    assert summary["shape_error"] < 1e-8
    assert max(summary["drift"].values()) < 1e-10
    x = wave.speed * until + np.linspace(-3, 3, 41)
    assert np.abs(run.elevation(x)[-1] - wave.elevation(x, until)).max() < 1e-8
    found, expected = run.flow(x, -0.5), wave.flow(x, -0.5, until)
    for field in ("u", "v", "pressure", "ax", "ay"):
        assert np.abs(found[field] - expected[field]).max() < 1e-8


@pytest.mark.parametrize(
    ("wave", "keywords"),
    [
        (WAVES["deep"], {"until": 20, "periods": 5}),
        (WAVES["shallow"], {"until": 10, "heading": "left"}),
    ],
)
def test_a_disturbance_grows_at_its_eigenvalue(wave, keywords):
    summary = petscwave.evolve(solved(**wave), perturb=1e-6, frames=1, **keywords).summary()
    assert summary["growth_rate"] == pytest.approx(summary["mode"]["growth_rate"], rel=1e-5)


@pytest.mark.parametrize(("heading", "sign"), [("right", 1), ("left", -1)])
def test_a_stored_run_in_si_units_keeps_its_shear(tmp_path, heading, sign):
    wave = solved(height=1, period=5, depth=8, shear=0.2, current=0.5, current_kind="mass")
    petscwave.evolve(wave, heading=heading, until=3, frames=1, output=tmp_path / "run.h5")
    run = petscwave.evolve(tmp_path / "run.h5", until=2, frames=1)
    assert run.summary()["shear"] == pytest.approx(sign * 0.2)
    x = np.linspace(0, 40, 9)
    (u, v), (steady_u, steady_v) = run.velocity(x, -3), wave.si.velocity(sign * x, -3, 5)
    assert np.abs([u - sign * steady_u, v - steady_v]).max() < 1e-8


def test_sheared_waves_meet_and_the_reversed_run_returns():
    waves = [solved(amplitude=0.15, shear=0.4), solved(amplitude=0.1, shear=-0.4)]
    keywords = {"until": 16, "tol": 1e-8, "frames": 1}
    there = petscwave.evolve(waves, at=[-11, 13], heading=["right", "left"], **keywords)
    back = petscwave.evolve(there, reverse=True, **keywords)
    assert there.summary()["eta_max"] > 0.24
    assert max(there.summary()["drift"].values()) < 1e-7
    assert back.summary()["shear"] == -0.4
    x = np.linspace(-40, 40, 300)
    assert np.abs(back.elevation(x)[-1] - there.elevation(x)[0]).max() < 1e-6


@pytest.mark.parametrize(
    ("shears", "keywords", "message"),
    [
        ([0.4, 0.0], {"at": [-20, 20]}, "differ in shear, 0.4 against 0,"),
        ([0.4, 0.4], {"at": [-20, 20], "heading": "right,left"}, "head left with −S"),
        ([0.4], {"ends": "walls", "half_length": 30}, "through the walls"),
    ],
)
def test_a_current_that_cannot_be_is_refused(shears, keywords, message):
    waves = [solved(amplitude=0.15, shear=shear) for shear in shears]
    with pytest.raises(petscwave.InputError, match=message):
        petscwave.evolve(waves, until=1, **keywords)
