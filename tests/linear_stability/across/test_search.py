"""The search over μ and ℓ, in open water and in channels."""

import math
from functools import cache

import numpy as np
import pytest
from support import solved

import petscwave
from petscwave.linear_stability.across.extent import cutoff, cutoff_at_any_floquet
from petscwave.linear_stability.kinds import discretise
from petscwave.results.wave import checks_of

TROUGH = {"froude": 0.75, "bond": 0.4}


@cache
def scanned(**wave):
    return petscwave.stability(solved(**wave), across="scan")


def dense_growth(discretisation, floquet, across):
    found = discretisation.at(across).spectrum_at(floquet)[1]
    return found.values.real[found.growing(discretisation.noise)].max(initial=0)


def test_the_fastest_bend_of_a_trough():
    spectrum = scanned(**TROUGH)
    assert spectrum.growth_rate == pytest.approx(0.101724, rel=1e-5)
    assert spectrum.across == pytest.approx(0.445, abs=1e-3)
    _, across, growth = spectrum.growth_map
    assert growth[across == 0] == 0 and growth.max() == pytest.approx(
        spectrum.growth_rate, rel=1e-3
    )


def test_the_fastest_mode_of_a_stokes_wave_at_one_exponent():
    spectrum = petscwave.stability(solved(steepness=0.11), floquet=0.5, across="scan")
    assert spectrum.growth_rate == pytest.approx(0.0388916, rel=1e-5)
    assert spectrum.across == pytest.approx(1.165, abs=1e-3)


def test_a_scan_finds_the_top_of_a_band_that_no_even_grid_would_hit():
    wave = {"steepness": 0.01, "kd": 1}
    spectrum, discretisation = scanned(**wave), discretise(checks_of(solved(**wave)))
    mu, across, rate = spectrum.floquet, spectrum.across, spectrum.growth_rate
    assert 0 < mu < 0.5 and across > 0
    assert dense_growth(discretisation, mu, across + 0.01) == 0
    # Neither a line beside the peak, nor points at random, hold anything faster.
    for line in (0.8 * across, 1.2 * across):
        assert 0.8 * rate < petscwave.stability(solved(**wave), across=line).growth_rate < rate
    points = np.random.default_rng(5).uniform((0, 0.01), (0.5, 1.5), (60, 2))
    assert max(dense_growth(discretisation, *point) for point in points) < rate


def test_growth_ends_at_the_cutoff_so_a_narrower_channel_holds_the_trough():
    wave, end = solved(**TROUGH), scanned(**TROUGH).across_range[1]
    discretisation = discretise(checks_of(wave))
    assert dense_growth(discretisation, None, 0.995 * end) > 0.01
    assert dense_growth(discretisation, None, 1.005 * end) == 0
    narrow = petscwave.stability(wave, width=0.99 * math.pi / end)
    assert (narrow.verdict, narrow.across) == ("stable", None) and narrow.resolution < 1e-4


@pytest.mark.parametrize(("width", "half_waves"), [(20.0, 3), (200.0, 28)])
def test_a_channel_has_the_fastest_of_its_own_wavenumbers(width, half_waves):
    spectrum = petscwave.stability(solved(**TROUGH), width=width)
    assert spectrum.across == pytest.approx(half_waves * math.pi / width)
    assert spectrum.growth_rate < scanned(**TROUGH).growth_rate


def test_the_cutoff_of_a_train_covers_a_narrow_range_of_exponents():
    """Only the free waves with 1 < k < 1/Bo are slower than this one, so only they can grow."""
    discretisation = discretise(checks_of(solved(steepness=0.002, bond=0.9)))
    bounds, nothing = (1e-4, 1e3), lambda: None
    each = [cutoff(discretisation, mu, bounds, nothing) for mu in (0.0, 0.055, 0.25)]
    assert each[1] > 2 * max(each[0], each[2])
    assert each[1] < cutoff_at_any_floquet(discretisation, bounds, nothing) < 1.1 * each[1]


def test_a_low_gravity_wave_is_stable_in_open_water_within_a_stated_range():
    spectrum = scanned(froude=1.1)
    assert spectrum.verdict == "stable" and spectrum.resolution < 1e-4
    assert spectrum.across_range == (0, 2) and spectrum.across is None


def test_a_branch_loses_its_stability_where_its_cutoff_passes_the_wavenumber():
    branch = petscwave.follow(
        solved(steepness=0.02, bond=2), "steepness", 0.03, across=0.12, floquet=0.5
    )
    (event,) = branch.events
    assert [branch[end].stability.verdict for end in (0, -1)] == ["stable", "unstable"]
    found = cutoff(discretise(checks_of(event)), 0.5, (1e-4, 1e3), lambda: None)
    assert found == pytest.approx(0.12, rel=1e-3)


def test_a_flume_keeps_its_width_in_metres_while_the_wavelength_changes():
    start = solved(depth=0.5, height=0.05, wavelength=1.5)
    for wave in petscwave.follow(start, "wavelength", 1.52, width=0.4, floquet=0.1):
        summary = wave.summary()
        assert summary["stability"]["width"] * summary["si"]["unit_length"] == pytest.approx(0.4)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"across": -1}, "out of range"),
        ({"across": 1e-9}, "too small"),
        ({"across": "wide"}, "such as 0.5, or scan"),
        ({"across": True}, "must be a number"),
        ({"across": 0.5, "width": 2}, "across or width"),
        ({"width": 0}, "out of range"),
        ({"across": "scan", "near": 0.1}, "one wavenumber"),
        ({"across": 0.5, "shear": 0.1}, "without shear"),
    ],
)
def test_what_cannot_be_asked_is_refused(keywords, message):
    with pytest.raises(petscwave.InputError, match=message):
        petscwave.solve(steepness=0.05, **keywords)


def test_shear_is_refused_on_a_solved_wave_and_on_a_branch_that_heads_for_it():
    with pytest.raises(petscwave.InputError, match="without shear"):
        petscwave.stability(solved(steepness=0.03, shear=0.2), width=3)
    with pytest.raises(petscwave.InputError, match="without shear"):
        petscwave.follow(solved(steepness=0.05), "shear", 0.2, across=0.5)


def test_too_sharp_a_crest_is_refused_and_leaves_a_branch_undecided():
    wave = solved(steepness=0.141)
    with pytest.raises(petscwave.InputError, match="too sharp"):
        petscwave.stability(wave, across=0.5)
    branch = petscwave.follow(wave, "steepness", 0.14101, across="scan")
    assert {point.stability.verdict for point in branch} == {"undecided"}
