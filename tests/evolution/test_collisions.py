import math

import numpy as np
import pytest
from support import solved

import petscwave
from petscwave.results.evolution import view_of

HEAD_ON = {"heading": ["right", "left"], "frames": 1}
# From a separate implementation in NumPy, on a fixed grid under an eighth-order method.
RUN_UP = {0.1: 0.2055528, 0.2: 0.4241265, 0.3: 0.660213, 0.4: 0.92372}


def stopped(*arguments, **keywords):
    with pytest.raises(petscwave.EvolutionError) as caught:
        petscwave.evolve(*arguments, **keywords)
    return caught.value.evolution


@pytest.mark.parametrize("amplitude", RUN_UP)
def test_run_up_of_a_head_on_collision(amplitude):
    waves = [solved(amplitude=amplitude)] * 2
    summary = petscwave.evolve(waves, at=[-30, 30], until=30, tol=1e-8, **HEAD_ON).summary()
    assert summary["eta_max"] == pytest.approx(RUN_UP[amplitude], abs=5e-6)
    # The theory of long waves, to second order.
    assert 0 < summary["eta_max"] - 2 * amplitude - amplitude**2 / 2 < amplitude**3
    assert max(summary["drift"].values()) < 1e-7
    assert summary["shape_error"] is None
    if amplitude == 0.3:
        assert summary["eta_max_time"] == pytest.approx(26.68, abs=0.005)


def test_the_extremes_do_not_depend_on_the_steps():
    waves, keywords = [solved(amplitude=0.1)] * 2, {"at": [-12, 12], "until": 14, **HEAD_ON}
    long = petscwave.evolve(waves, tol=1e-8, **keywords).summary()
    short = petscwave.evolve(waves, tol=1e-8, gauges=0, **keywords | {"frames": 150})
    assert long["steps"] < 60
    assert long["eta_max"] == pytest.approx(short.summary()["eta_max"], abs=1e-8)
    assert 0 < long["eta_max"] - short.gauge_records()[1].max() < 1e-4


def test_waves_start_where_they_are_put():
    rng = np.random.default_rng(3)
    waves = [solved(amplitude=0.3), solved(amplitude=0.1), solved(amplitude=0.2)]
    for _ in range(3):
        at, signs = rng.permutation(3) * 60 + rng.uniform(-200, -195, 3), rng.choice([-1, 1], 3)
        heading = ["right" if sign > 0 else "left" for sign in signs]
        run = petscwave.evolve(waves, at=at, heading=heading, until=1, frames=1)
        x = np.linspace(-260, -20, 500)
        for row, t in zip(run.elevation(x), run.times, strict=True):
            parts = [w.elevation(s * (x - a), t) for w, a, s in zip(waves, at, signs, strict=True)]
            assert np.abs(row - sum(parts)).max() < 1e-9


def test_waves_that_meet_are_drawn_from_the_shore_and_a_chase_is_followed():
    waves, keywords = [solved(amplitude=0.2), solved(amplitude=0.1)], {"at": [-12, 12], "tol": 1e-6}
    assert view_of(petscwave.evolve(waves, until=20, **keywords, **HEAD_ON)).speed == 0
    chase = view_of(petscwave.evolve(waves, until=60, frames=1, **keywords))
    assert waves[1].froude < chase.speed < waves[0].froude


def test_deep_water_pulses_start_where_they_are_put():
    wave = solved(depth=math.inf, gravity=1, density=1, surface_tension=1, speed=1.35)
    run = petscwave.evolve([wave, wave], at=[-25, 40], until=0.2, tol=1e-7, **HEAD_ON)
    x = np.linspace(-60, 60, 400)
    expected = wave.elevation(x + 25, 0.2) + wave.elevation(40 - x, 0.2)
    assert np.abs(run.elevation(x)[-1] - expected).max() < 2e-3
    assert run.summary()["drift"]["energy"] < 1e-8


def test_a_reversed_run_returns():
    waves = [solved(amplitude=0.2), solved(amplitude=0.1)]
    there = petscwave.evolve(waves, at=[-12, 10], until=18, **HEAD_ON)
    back = petscwave.evolve(there, reverse=True, until=18, frames=1)
    x = np.linspace(-40, 40, 300)
    assert np.abs(there.elevation(x)[-1] - there.elevation(x)[0]).max() > 0.1
    assert np.abs(back.elevation(x)[-1] - there.elevation(x)[0]).max() < 1e-8


def test_open_water_gives_what_a_box_too_long_to_cross_gives():
    waves, x = [solved(amplitude=0.2), solved(amplitude=0.1)], np.linspace(-110, 110, 500)
    keywords = {"at": [-12, 12], "until": 70, "tol": 1e-8, **HEAD_ON}
    growing = petscwave.evolve(waves, **keywords)
    held = petscwave.evolve(waves, half_length=130, **keywords)
    assert np.ptp(growing.surface()[0]) > 1.5 * np.ptp(growing.surface(0)[0])
    assert max(growing.summary()["drift"].values()) < 1e-7
    assert np.abs(growing.elevation(x) - held.elevation(x)).max() < 1e-6
    assert held.summary()["half_length"] == pytest.approx(130, abs=1e-6)


@pytest.mark.parametrize("amplitude", [0.3, 0.25])
def test_shedding_still_water_changes_nothing(amplitude):
    waves, x = [solved(amplitude=0.3), solved(amplitude=amplitude)], np.linspace(-60, 60, 500)
    keywords = {"at": [-30, 30], "until": 27, "tol": 1e-7, **HEAD_ON}
    shedding, held = (petscwave.evolve(waves, half_length=h, **keywords) for h in (None, 60))
    assert np.ptp(shedding.surface()[0]) < 0.7 * np.ptp(shedding.surface(0)[0])
    assert shedding.summary()["eta_max"] == pytest.approx(held.summary()["eta_max"], abs=3e-7)
    assert np.abs(shedding.elevation(x) - held.elevation(x)).max() < 1e-6


def test_a_steep_collision_stops_and_keeps_what_was_good():
    waves = [solved(amplitude=0.65)] * 2
    run = stopped(waves, at=[-6, 6], until=10, tol=1e-6, heading=["right", "left"], frames=20)
    summary = run.summary()
    assert run.status == "under_resolved"
    assert "no longer resolve" in summary["reason"]
    assert 3 < run.time < 6
    assert run.times[-1] == run.time
    assert run.surface()[1].max() == pytest.approx(summary["eta_max"], abs=1e-4)
    assert summary["drift"]["energy"] < 1e-6


def test_troughs_that_meet_can_reach_the_bed():
    waves = [solved(froude=0.5, bond=0.5)] * 2
    run = stopped(waves, at=[-4, 4], until=15, tol=1e-5, **HEAD_ON)
    assert run.status == "unphysical"
    assert "reaches the bed" in run.summary()["reason"]
    assert -0.99 < run.summary()["eta_min"] < -0.98
