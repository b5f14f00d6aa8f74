"""Crapper's waves, Wilton's ripples, and other periodic waves with surface tension."""

import numpy as np
import pytest
from support import failure, solved

import petscwave

CRAPPERS_LIMIT = 0.7297642258  # where the exact curve touches itself


def crapper(steepness):
    """The speed, and z as a function of ζ, with the crest at x = 0 and the mean level at y = 0."""
    a = (np.hypot(2, np.pi * steepness) - 2) / (np.pi * steepness)

    def curve(zeta):
        omega = a * np.exp(-1j * zeta)
        return zeta + 4j * omega / (1 - omega) - 8j * a * a / (1 - a * a) ** 2

    return (1 + (np.pi * steepness / 2) ** 2) ** -0.25, curve


@pytest.mark.parametrize("steepness", [1e-6, 0.3, 0.6, 0.72976])
def test_crappers_wave(steepness):
    wave, (speed, curve) = solved(steepness=steepness, gravity=0), crapper(steepness)
    assert wave.speed == pytest.approx(speed, abs=1e-12)
    np.testing.assert_allclose(wave.x + 1j * wave.eta, curve(wave.alpha), atol=1e-9)


def test_the_flow_under_an_overhanging_wave_is_crappers():
    wave, (speed, curve) = solved(steepness=0.72, gravity=0), crapper(0.72)
    uniform = np.random.default_rng(0).uniform
    zeta = uniform(-9, 9, 3000) - 1j * uniform(0.01, 2, 3000) ** 4
    z = curve(zeta)
    flow = wave.flow(z.real, z.imag, frame="wave")
    potential = flow["potential"] + 1j * flow["stream_function"]
    np.testing.assert_allclose(potential, -speed * zeta, atol=1e-10)
    u, v = wave.velocity(z.real, z.imag, frame="wave")
    slope = (curve(zeta + 1e-5) - curve(zeta - 1e-5)) / 2e-5
    np.testing.assert_allclose(u - 1j * v, -speed / slope, rtol=1e-8)
    bubble = np.linspace(wave.eta.min() + 1e-6, 1, 200)
    assert np.isnan(wave.velocity(np.pi, bubble)).all()


def test_elevation_says_why_an_overhang_has_none(recwarn):
    wave = solved(steepness=0.72, gravity=0)
    assert np.isfinite(wave.elevation([0.0, 1.0])).all()
    assert np.isnan(wave.elevation(np.nan))
    assert not recwarn
    with pytest.warns(UserWarning, match="overhangs"):
        assert np.isnan(wave.elevation(np.pi - 0.1))


def test_a_capillary_wave_in_si_units_by_its_period():
    si = solved(height=2e-3, period=0.01, depth=np.inf, gravity=0, surface_tension=0.07)
    si = si.summary()["si"]
    unit = np.sqrt(0.07 / 1000 * 2 * np.pi / si["wavelength"])
    assert si["wavelength"] / 0.01 == pytest.approx(unit * crapper(si["steepness"])[0], rel=1e-11)


def test_a_branch_of_crappers_waves_ends_where_they_touch():
    with pytest.raises(petscwave.BranchError, match="itself") as caught:
        petscwave.follow(solved(steepness=0.72, gravity=0), "steepness", 0.8)
    last = caught.value.branch[-1].summary()["periodic"]["steepness"]
    assert last == pytest.approx(CRAPPERS_LIMIT, abs=2e-5)


@pytest.mark.parametrize(("wilton", "sign"), [(None, 1), ("gravity", 1), ("capillary", -1)])
def test_wiltons_two_ripples(wilton, sign):
    """η = a cos x ± (a/2) cos 2x, with c² = 3/2 ± 3a/4."""
    wave = solved(steepness=1e-5, bond=0.5, wilton=wilton)
    modes = np.fft.rfft(wave.elevation(np.arange(16) * np.pi / 8)) / 8
    a = abs(modes[1])
    assert modes[2] * a / modes[1] ** 2 == pytest.approx(sign / 2, abs=1e-3)
    assert (wave.speed**2 - 1.5) / a == pytest.approx(sign * 3 / 4, abs=1e-3)
    assert wave.elevation(0) == pytest.approx(wave.summary()["periodic"]["crest"], abs=1e-15)


@pytest.mark.parametrize(("bond", "own", "other"), [(0.48, 0, 1), (0.53, 1, 0)])
def test_beside_a_resonance_the_default_grows_from_the_small_wave(bond, own, other):
    sides = ("gravity", "capillary")
    grown = petscwave.follow(solved(steepness=1e-3, bond=bond), "steepness", 0.02)[-1]
    default, same, different = (
        solved(steepness=0.02, bond=bond, wilton=side).speed
        for side in (None, sides[own], sides[other])
    )
    assert (default, same) == pytest.approx((grown.speed, grown.speed), abs=1e-11)
    assert abs(different - default) > 0.02


def test_the_usual_wave_is_not_passed_off_as_the_other():
    assert failure(steepness=1e-5, bond=0.48, wilton="capillary").wave.nearest is not None


def test_the_other_wave_stays_itself_as_a_guess_and_on_a_branch():
    petscwave.save("w.h5", solved(steepness=0.02, bond=0.5, wilton="capillary"))
    expected = solved(steepness=0.025, bond=0.5, wilton="capillary")
    followed = petscwave.follow(petscwave.load("w.h5")["wave"], "steepness", 0.025)[-1]
    for wave in (followed, petscwave.solve(guess="w.h5", steepness=0.025, bond=0.5)):
        assert wave.speed == pytest.approx(expected.speed, abs=1e-11)


@pytest.mark.parametrize("bond", [0.01, 0.05, 0.1, 0.2, 0.7])
def test_away_from_strong_resonances_there_is_one_crest(bond):
    summary = solved(steepness=0.02, bond=bond).summary()
    assert summary["humps"] == 1
    assert summary["periodic"]["speed_eulerian"] == pytest.approx(np.sqrt(1 + bond), rel=4e-3)


def test_waters_tension_speeds_a_metre_long_wave_as_linear_theory_says():
    named = {"height": 0.01, "wavelength": 1.0, "depth": 0.4}
    ratio = solved(**named, surface_tension=0.072).speed / solved(**named).speed
    assert ratio**2 - 1 == pytest.approx(0.072 * (2 * np.pi) ** 2 / 9806.65, rel=0.01)


def test_a_thin_capillary_sheet_is_at_most_one_and_a_half_depths_high():
    """As its troughs close, it becomes a row of parabolas, whose mean is 2/3 of their height."""
    summary = failure(steepness=0.05, kd=0.1, gravity=0).wave.summary()
    assert "turns back" in summary["reason"]
    assert summary["nearest"]["periodic"]["height"] == pytest.approx(0.15, rel=1e-3)


@pytest.mark.parametrize("in_depths", [0.02, 0.2, 0.36, 1.0])
def test_a_long_low_wave_is_the_soliton_of_its_tension(in_depths):
    """Above σ/ρgd² = 1/3 it is a depression. Its speed differs from √gd by half its height."""
    water = {"depth": 1, "gravity": 1, "density": 1, "surface_tension": in_depths}
    wave = solved(height=2e-4, wavelength=1200, **water).si
    sign = np.sign(1 / 3 - in_depths)
    width = np.sqrt(4 * abs(1 / 3 - in_depths) / 2e-4)
    peak, level = wave.elevation([0, 600])[:: int(sign)]
    assert peak - level == pytest.approx(sign * 2e-4)
    at_width = wave.elevation(width if sign > 0 else 600 - width) - level
    assert at_width == pytest.approx(sign * 2e-4 / np.cosh(1) ** 2, rel=0.03)


def test_a_steep_wave_at_an_exact_high_resonance_is_found():
    assert solved(steepness=0.1, bond=0.1).summary()["humps"] > 1


def test_a_guess_from_far_away_does_not_spoil_the_cold_start():
    named = {"height": 0.03, "period": 3.0, "depth": 0.2, "surface_tension": 0.0728}
    from_guess = petscwave.solve(guess=solved(steepness=0.1, bond=1), **named)
    assert from_guess.speed == pytest.approx(solved(**named).speed, abs=1e-11)


@pytest.mark.parametrize(("steepness", "bond"), [(0.1, 0.3), (0.1, 0.149), (0.05, 0.2127)])
def test_of_twin_crests_the_left_is_at_the_origin_on_any_grid(steepness, bond):
    for points in (None, 1024):
        wave = petscwave.solve(steepness=steepness, bond=bond, points=points)
        crest = wave.summary()["periodic"]["crest"]
        assert wave.elevation(0) == pytest.approx(crest, abs=1e-12)
        assert wave.elevation(np.linspace(0.6, 2, 500)).max() == pytest.approx(crest, abs=1e-5)
