"""Gravity waves on the crest grid, up to the limiting one."""

import h5py
import numpy as np
import pytest
from reference import LIMITING, STEEP, STEEP_SPEED_EXTREMA
from support import centre, cli, failure, solved, strict_json

import petscwave


@pytest.mark.parametrize("amplitude", STEEP)
def test_speeds(amplitude):
    wave = solved(amplitude=amplitude, grid="mapped")
    assert wave.froude == pytest.approx(STEEP[amplitude], abs=1e-11)
    assert centre(wave) == pytest.approx(amplitude, abs=1e-13)
    assert wave.points <= 2048


def test_the_limit():
    summary = solved(amplitude=0.83319908).summary()
    integrals = summary["integrals"]
    energy = integrals["kinetic_energy"] + integrals["potential_energy"]
    assert summary["grid"] == "mapped"
    assert summary["froude"] == pytest.approx(LIMITING["froude"], abs=1e-11)
    assert (integrals["mass"], energy) == pytest.approx(
        (LIMITING["mass"], LIMITING["energy"]), 1e-10
    )
    assert summary["steepest_angle"] == pytest.approx(30.3787, abs=1e-4)


def test_random_amplitudes_lie_on_one_smooth_branch():
    """The crest has the head that is left, and (Fr² − 1)·mass = 3·potential energy."""
    gaps = 10 ** np.random.default_rng(5).uniform(-8, -0.3, 25)
    for amplitude in LIMITING["eta_centre"] - gaps:
        wave = petscwave.solve(amplitude=amplitude, grid="mapped")
        crest_speed = wave.velocity(0, amplitude, frame="wave")[0]
        assert crest_speed**2 == pytest.approx(wave.froude**2 - 2 * amplitude, abs=1e-12)
        integrals = wave.summary()["integrals"]
        assert (wave.froude**2 - 1) * integrals["mass"] == pytest.approx(
            3 * integrals["potential_energy"], rel=1e-11
        )


@pytest.mark.parametrize("named", [{"amplitude": 0.02}, {"amplitude": 0.7}, {"froude": 1.25}])
def test_both_grids_give_one_wave(named):
    uniform, mapped = (solved(**named, grid=grid).summary() for grid in ("auto", "mapped"))
    assert (uniform["grid"], mapped["grid"]) == ("uniform", "mapped")
    for key in ("froude", "eta_centre", "steepest_angle", "integrals"):
        assert mapped[key] == pytest.approx(uniform[key], abs=1e-9)


def test_beyond_the_limit_is_refused_and_the_limit_named():
    for extra in ({}, {"guess": solved(froude=1.2)}, {"grid": "mapped"}):
        with pytest.raises(petscwave.InputError, match=r"0\.8331991"):
            petscwave.solve(amplitude=0.8332, **extra)
    with pytest.raises(petscwave.InputError, match="leave out grid"):
        petscwave.solve(amplitude=0.5, bond=0.01, grid="mapped")


def test_a_held_grid_or_box_that_is_too_small_is_reported():
    assert failure(amplitude=0.83, points=256).wave.status == "under_resolved"
    assert "too short" in str(failure(amplitude=0.83, half_length=15))
    wave = solved(amplitude=0.83, points=2000, half_length=40)
    assert (wave.points, wave.half_length) == (2000, 40)
    assert wave.froude == pytest.approx(STEEP[0.83], abs=1e-11)


@pytest.mark.parametrize("ends", [(0.75, 0.833195), (0.833195, 0.79)])
def test_a_branch_finds_the_extrema_of_the_speed(ends):
    branch = petscwave.follow(solved(amplitude=ends[0]), "amplitude", ends[1])
    found = np.array(sorted((centre(wave), wave.froude) for wave in branch.events))
    np.testing.assert_allclose(found[:, 0], np.array(STEEP_SPEED_EXTREMA)[:, 0], atol=1e-6)
    np.testing.assert_allclose(found[:, 1], np.array(STEEP_SPEED_EXTREMA)[:, 1], atol=1e-11)
    assert centre(branch[-1]) == pytest.approx(ends[1], abs=1e-12)


@pytest.mark.parametrize("start", [0.1, 0.11, 0.125])
def test_a_fold_is_not_lost_where_a_branch_changes_its_grid(start):
    branch = petscwave.follow(solved(steepness=start), "steepness", 0.14)
    assert [wave.summary()["grid"] for wave in (branch[0], branch[-1])] == ["uniform", "mapped"]
    (fastest,) = (wave.summary()["periodic"] for wave in branch.events)
    assert fastest["steepness"] == pytest.approx(0.138753, abs=1e-6)


def test_a_guess_picks_among_the_waves_of_one_speed():
    steep = solved(amplitude=0.83, grid="mapped")
    assert centre(petscwave.solve(guess=steep)) == pytest.approx(0.83, abs=1e-12)
    for guess in (steep, (steep.x, steep.eta)):
        other = petscwave.solve(guess=guess, froude=STEEP[0.82])
        assert centre(other) == pytest.approx(0.82, abs=1e-9)
    assert centre(solved(froude=STEEP[0.82])) < 0.79


def test_a_file_holds_the_wave_to_its_crest():
    wave = solved(amplitude=0.833199, grid="mapped")
    petscwave.save("w.h5", wave)
    (back,) = petscwave.load("w.h5").values()
    assert back.summary() == wave.summary()
    assert strict_json(cli("verify w.h5 --json"))["failed"] == []
    with h5py.File("w.h5", "r+") as file:
        file["waves/wave/eta"][wave.points // 2] += 1e-5
    assert "does not belong" in petscwave.load("w.h5")["wave"].summary()["reason"]


def test_a_loose_tolerance_still_resolves_a_sharp_crest_on_the_uniform_grid():
    wave = solved(amplitude=0.82, tol=1e-5)
    assert wave.summary()["grid"] == "uniform"
    assert wave.froude == pytest.approx(STEEP[0.82], abs=1e-5)
    with pytest.raises(petscwave.InputError, match="leave out grid"):
        petscwave.solve(amplitude=0.833, grid="uniform")
