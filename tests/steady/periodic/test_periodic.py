"""Periodic gravity waves, against reference values, expansions and limits."""

import numpy as np
import pytest
from reference import GRAVITY, PERIODIC, RASCHII_CASE
from scipy.special import ellipe, ellipj, ellipk
from support import KINDS, ROOT, failure, solved

import petscwave
from petscwave.model.theory.limiting import HIGHEST_SOLITARY, highest_periodic


def train(**keywords):
    return solved(**keywords).summary()["periodic"]


def limit(kd):
    return highest_periodic(2 * np.pi, kd).height / (2 * np.pi)


@pytest.fixture
def survey(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    return pytest.importorskip("periodic_survey")


@pytest.mark.parametrize(("keywords", "expected"), PERIODIC)
def test_reference_values(keywords, expected):
    assert {name: train(**keywords)[name] for name in expected} == pytest.approx(
        expected, abs=1e-10
    )


def test_raschiis_wave_by_its_length_and_by_its_period():
    keywords, speed = RASCHII_CASE
    si = solved(**keywords).summary()["si"]
    assert si["speed_eulerian"] == pytest.approx(speed, abs=1e-6)
    by_period = solved(**keywords | {"wavelength": None, "period": si["period"]}).summary()["si"]
    assert by_period["wavelength"] == pytest.approx(2, rel=1e-12)


def test_stokes_expansion_in_deep_water_errs_at_sixth_order():
    """c = 1 + ε²/2 + ε⁴/8, with ε = kH/2."""
    errors = [
        train(steepness=e / np.pi)["speed_eulerian"] - (1 + e**2 / 2 + e**4 / 8)
        for e in (0.04, 0.02)
    ]
    assert errors[0] / errors[1] == pytest.approx(2**6, rel=0.02)


@pytest.mark.parametrize("kd", [0.7, 2.0])
def test_stokes_expansion_over_a_bed_errs_at_the_next_order(kd):
    t, x = np.tanh(kd), np.linspace(0, np.pi, 9)

    def errors(e):
        wave = solved(steepness=e / np.pi, kd=kd)
        speed = np.sqrt(t) * (1 + e**2 * (9 - 10 * t**2 + 9 * t**4) / (16 * t**4))
        eta = e * np.cos(x) + e**2 * (3 - t**2) / (4 * t**3) * np.cos(2 * x)
        return np.array([wave.speed - speed, np.abs(wave.elevation(x) - eta).max()])

    assert errors(0.004) / errors(0.002) == pytest.approx([2**4, 2**3], rel=0.02)


def test_the_cnoidal_wave_errs_at_second_order():
    m = 0.95
    whole, ratio = ellipk(m), ellipe(m) / ellipk(m)

    def errors(height):
        wavelength = 4 * whole * np.sqrt(m / (3 * height))
        wave = solved(height=height, wavelength=wavelength, depth=1, gravity=1).si
        x = np.linspace(0, wavelength, 31)
        eta = height * ((1 - ratio) / m - 1 + ellipj(2 * whole * x / wavelength, m)[1] ** 2)
        speed = 1 + height / m * (1 - m / 2 - 1.5 * ratio)
        return np.array([wave.speed - speed, np.abs(wave.elevation(x) - eta).max()])

    assert errors(4e-4) / errors(2e-4) == pytest.approx([4, 4], rel=0.02)


def test_a_long_wave_is_a_solitary_wave_on_the_level_of_its_troughs():
    froude, amplitude, mass, *_ = GRAVITY[1]
    wavelength = 150.0
    depth = 1 + mass / wavelength
    wave = solved(height=amplitude, wavelength=wavelength, depth=depth, gravity=1).si
    assert wave.elevation(wavelength / 2) == pytest.approx(1 - depth, abs=1e-11)
    assert wave.velocity(wavelength / 2, -0.5, frame="wave")[0] == pytest.approx(-froude, abs=1e-10)


def test_the_tail_of_a_generalised_wave_is_a_periodic_wave():
    pulse = solved(**KINDS["generalised"])
    wavelength = 2 * np.pi / pulse.summary()["far_field"]["tail_wavenumber"]
    x = pulse.x[-1] + np.arange(32) * (wavelength / 32)
    eta = pulse.elevation(x)
    water = {"gravity": 1, "density": 1, "surface_tension": pulse.bond, "depth": 1 + eta.mean()}
    wave = solved(height=np.ptp(eta), wavelength=wavelength, **water).si
    from_crest = x - x[eta.argmax()]
    np.testing.assert_allclose(wave.elevation(from_crest), eta - eta.mean(), atol=1e-9)
    flow = pulse.velocity(x, -1, frame="wave")[0]
    assert wave.speed == pytest.approx(-flow.mean(), abs=1e-8)


@pytest.mark.parametrize("kd", [0.02, 0.15, 1.0, np.inf])
@pytest.mark.parametrize("share", [1e-4, 0.5, 0.85, 0.99])
def test_a_cold_start_at_any_depth_and_height(survey, kd, share):
    keywords = {"steepness": share * limit(kd), "kd": kd}
    assert survey.is_genuine(solved(**keywords), keywords)


def test_random_requests_give_the_waves_asked_for(survey):
    for group, keywords in survey.sample(seed=7, each=6):
        if "beyond" not in group:
            assert survey.is_genuine(petscwave.solve(**keywords), keywords), keywords


def test_the_judge_refuses_another_wave(survey):
    wave = solved(steepness=0.06, kd=1)
    for other in ({"kd": 1.0001}, {"steepness": 0.060001}, {"bond": 1e-5}):
        assert not survey.is_genuine(wave, {"steepness": 0.06, "kd": 1} | other)


@pytest.mark.parametrize("kd", [0.06, 0.45, 1.7, np.inf])
def test_the_table_of_limits_is_where_the_crest_comes_to_rest(kd):
    """What is left of the height is the head of the fluid at the crest, times a slow factor."""
    waves = [solved(steepness=(1 - gap) * limit(kd), kd=kd) for gap in (1e-5, 1e-6)]
    heads = [wave.froude**2 / 2 - wave.eta.max() for wave in waves]
    assert heads[0] / heads[1] == pytest.approx(10, rel=0.1)
    speed = highest_periodic(2 * np.pi, kd).speed_eulerian
    assert waves[1].speed == pytest.approx(speed, rel=1e-6)


def test_the_table_of_limits_ends_on_the_known_ones():
    assert limit(np.inf) == pytest.approx(0.1410633, abs=3e-7)
    assert highest_periodic(1e9, 1.0).height == pytest.approx(HIGHEST_SOLITARY, abs=1e-8)


@pytest.mark.parametrize("current", [{}, {"current": -1.0, "current_kind": "mass"}])
def test_the_limit_that_is_named_for_a_period_is_the_true_one(current):
    named = {"period": 8.0, "depth": 10.0, **current}
    with pytest.raises(petscwave.InputError, match="too high") as refusal:
        petscwave.solve(height=9, **named)
    highest = float(str(refusal.value).split("a height of ")[1].split()[0])
    found = train(height=0.9999 * highest, **named)
    assert found["steepness"] / limit(found["kd"]) == pytest.approx(0.9999, abs=3e-5)


def test_a_uniform_current_only_carries_the_wave():
    still, carried = (solved(height=1, wavelength=20, depth=4, current=u).si for u in (0, 0.7))
    assert carried.speed - still.speed == pytest.approx(0.7)
    assert carried.velocity(3 + 0.7 * 2, -1, 2) == pytest.approx(
        np.add(still.velocity(3, -1, 2), (0.7, 0)), abs=1e-12
    )


@pytest.mark.parametrize("how", [{"grid": "mapped"}, {"points": 1000}, {"tol": 1e-5}])
def test_the_grid_and_the_tolerance_leave_the_wave_as_it_is(how):
    wave = solved(steepness=0.06, kd=1, **how)
    assert wave.speed == pytest.approx(
        solved(steepness=0.06, kd=1).speed, abs=how.get("tol", 1e-12)
    )
    assert (wave.points, wave.summary()["grid"]) == (
        how.get("points", wave.points),
        how.get("grid", "uniform"),
    )


def test_a_steep_wave_is_the_same_on_both_grids():
    speeds = [solved(steepness=0.138, grid=grid).speed for grid in ("uniform", "mapped")]
    assert speeds[0] == pytest.approx(speeds[1], abs=1e-12)


def test_too_few_points_are_named_as_the_cause():
    assert "16 points are too few" in str(failure(steepness=0.1, points=16))


@pytest.mark.parametrize("height", [2.0, 6.7])
def test_a_stored_wave_names_itself_and_starts_its_neighbours(height):
    named = {"period": 8.0, "depth": 10.0, "current": 0.4, "current_kind": "mass"}
    petscwave.save("swell.h5", wave := solved(height=height, **named))
    again = petscwave.solve(guess="swell.h5")
    assert again.summary()["solver"]["iterations"] <= 1
    assert again.si.velocity(3, -2, 1) == pytest.approx(wave.si.velocity(3, -2, 1), abs=1e-11)
    for other in ({"height": 0.95 * height, **named}, {"steepness": 0.1}, {"steepness": 0.1405}):
        from_guess = petscwave.solve(guess="swell.h5", **other)
        assert from_guess.speed == pytest.approx(solved(**other).speed, abs=1e-11)


@pytest.mark.parametrize(("steepness", "kd"), [(0.3, np.inf), (0.05, 0.5)])
def test_under_the_strongest_tension_a_wave_is_nearly_the_capillary_one(steepness, kd):
    bond = 1e4
    wave = petscwave.solve(steepness=steepness, kd=kd, bond=bond)
    capillary = petscwave.solve(steepness=steepness, kd=kd, gravity=0)
    assert wave.speed / bond**0.5 == pytest.approx(capillary.speed, rel=1 / bond)
