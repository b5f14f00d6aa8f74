"""A steady wave must travel unchanged under equations that had no part in finding it."""

import math

import numpy as np
import pytest
from support import KINDS, MERCURY, solved

import petscwave

DEEP = {"depth": math.inf, "gravity": 1, "density": 1, "surface_tension": 1}
WAVES = KINDS | {
    "deep solitary": DEEP | {"speed": 1.38},
    "Stokes": {"steepness": 0.1},
    "Stokes on the mapped grid": {"steepness": 0.09, "kd": 1.5, "grid": "mapped"},
    "gravity-capillary": {"steepness": 0.1, "kd": 1, "bond": 2},
    "Crapper": {"steepness": 0.2, "gravity": 0},
}


@pytest.mark.parametrize("name", WAVES)
def test_a_wave_keeps_its_shape_over_100_depths_or_20_periods(name):
    wave = solved(**WAVES[name])
    train = wave.summary()["periodic"]
    until = 20 * train["period"] if train else 100 / wave.froude
    run = petscwave.evolve(wave, until=until, frames=2)
    summary = run.summary()
    assert (run.status, run.time) == ("completed", pytest.approx(until))
    assert summary["shape_error"] < 1e-8
    assert max(summary["drift"].values()) < 1e-10
    # It has also gone the right distance. A periodic box changes a deep-water pulse a little.
    x = (0 if train else 100) + np.linspace(-3, 3, 41)
    if wave.kind == "generalised":
        x += summary["time"] * wave.summary()["c_squared"] ** 0.5 - 100
    error = np.abs(run.elevation(x)[-1] - wave.elevation(x, until)).max()
    assert error < (1e-4 if name == "deep solitary" else 1e-8)


@pytest.mark.parametrize("heading", ["right", "left"])
@pytest.mark.parametrize(
    "keywords",
    [
        MERCURY,
        {"height": 0.1, "depth": 0.5, "period": 1.2, "current": -0.1, "current_kind": "mass"},
    ],
    ids=["mercury", "flume"],
)
def test_gauges_read_the_passing_wave_in_metres_and_seconds(keywords, heading):
    wave, sign = solved(**keywords), 1 if heading == "right" else -1
    length = keywords["depth"]
    until, at, gauges = 8 * (length / 9.8) ** 0.5, 2 * length, length * np.array([-1, 2.5, 90])
    run = petscwave.evolve(wave, at=at, heading=heading, until=until, gauges=gauges, frames=1)
    times, records = run.gauge_records()
    assert (times[0], times[-1]) == (0, pytest.approx(until))
    assert len(times) == run.summary()["steps"] + 1
    expected = wave.si.elevation(sign * (gauges - at), times[:, None])
    assert np.abs(records - expected).max() < 1e-9 * length
    for key in ("eta_max", "eta_min"):
        assert run.summary()[key] == pytest.approx(wave.summary()["si"][key], abs=1e-9 * length)


@pytest.mark.parametrize(
    ("keywords", "until", "periods"),
    [
        ({"froude": 0.83, "bond": 0.15, "humps": "0:-1"}, 12, None),
        ({"steepness": 0.05}, 30, 4),
        ({"froude": 1.1, "bond": 0.25, "half_length": 20}, 20, 2),
    ],
    ids=["packet", "Stokes", "generalised"],
)
def test_a_disturbance_grows_at_its_eigenvalue(keywords, until, periods):
    wave = solved(**keywords, stability=True)
    run = petscwave.evolve(wave, perturb=-1e-6, until=until, frames=1, heading="left", at=1)
    summary = run.summary()
    assert summary["periods"] == periods
    assert summary["growth_rate"] == pytest.approx(summary["mode"]["growth_rate"], rel=1e-3)
    assert summary["growth_rate"] == pytest.approx(wave.stability.growth_rate, rel=0.01)
    x = np.linspace(-50, 50, 5001)
    steady = petscwave.evolve(wave, periods=periods, until=1e-3, frames=1)
    added = run.elevation(1 - x)[0] - steady.elevation(x)[0]
    assert added.min() == pytest.approx(-1e-6, rel=0.01)
    assert added.max() < 1.01e-6


@pytest.mark.parametrize(
    ("keywords", "until", "error"),
    [({"froude": 0.3, "bond": 0.6}, 0.5, 1e-4), ({"amplitude": 0.79}, 2.5, 5e-4)],
)
def test_the_start_holds_nothing_but_the_mode(keywords, until, error):
    """These modes are largely a shift of the wave, so any false shift spoils their rate."""
    summary = petscwave.evolve(solved(**keywords), perturb=1e-6, until=until, frames=1).summary()
    assert summary["growth_rate"] == pytest.approx(summary["mode"]["growth_rate"], rel=error)


def test_a_stored_mode_of_one_exponent_does_not_stand_in_for_the_fastest():
    scanned, at_one = (solved(steepness=0.05, stability=True, **k) for k in ({}, {"floquet": 0.1}))
    assert 0 < at_one.stability.growth_rate < 0.7 * scanned.stability.growth_rate
    mode = petscwave.evolve(at_one, perturb=1e-6, until=0.1, frames=1).summary()["mode"]
    assert mode["growth_rate"] == pytest.approx(scanned.stability.growth_rate, rel=0.01)


def test_a_wave_of_several_crests_travels_whole():
    branch = petscwave.follow(solved(steepness=0.03, bond=0.75), "steepness", 0.033, forks=2)
    (fork,) = (wave for wave in branch if wave.summary()["fork"])
    wave = petscwave.follow(fork, "steepness", 0.035, switch=True)[-1]
    run = petscwave.evolve(wave, until=5 * wave.period, frames=1, heading="left")
    x = np.linspace(-10, 10, 41)
    assert run.summary()["half_length"] == pytest.approx(2 * np.pi)
    assert np.abs(wave.elevation(x) - wave.elevation(x + 2 * np.pi)).max() > 1e-3
    assert np.abs(run.elevation(x)[-1] - wave.elevation(-x)).max() < 1e-9


def test_an_asymmetric_wave_that_heads_left_is_its_mirror_image():
    wave = solved(**KINDS["generalised"], humps="-5,0,7")
    run = petscwave.evolve(wave, until=1, frames=1, heading="left")
    x = np.linspace(-10, 10, 41)
    assert np.abs(run.elevation(x)[-1] - wave.elevation(-x, 1)).max() < 1e-8
    assert np.abs(run.pressure(x, -0.5) - wave.pressure(-x, -0.5, 1)).max() < 1e-8


def test_a_stable_wave_has_nothing_to_be_disturbed_with():
    with pytest.raises(petscwave.InputError, match=r"no growing mode.*stable"):
        petscwave.evolve(solved(**KINDS["depression"]), perturb=1e-6, until=1)


def test_a_run_is_no_finer_than_a_loosely_solved_wave():
    wave = solved(froude=1.2, half_length=20, points=256, tol=1e-7)
    summary = petscwave.evolve(wave, until=10, frames=1).summary()
    assert 1e-8 < summary["tol"] < 1e-4
    assert summary["points"] < 1000
    assert summary["shape_error"] < summary["tol"]
