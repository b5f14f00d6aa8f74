from functools import cache
from pathlib import Path

import numpy as np
import pytest
from branches import five_crests, followed, stokes_forks, train, two_packets
from support import solved

import petscwave
from petscwave.campaign.resume.branch_steps import BranchSteps
from petscwave.cli.main import main
from petscwave.jobs.requests import make_branch_request
from petscwave.jobs.steady import running


def bernoulli_spread(wave):
    """In deep water, from wave.eta and NumPy alone."""
    k = np.arange(wave.points // 2 + 1) * np.pi / wave.half_length
    x_a, y_a, x_aa, y_aa = np.fft.irfft([k, 1j * k, 1j * k * k, -k * k] * np.fft.rfft(wave.eta))
    arc = np.hypot(1 + x_a, y_a)
    curvature = ((1 + x_a) * y_aa - y_a * x_aa) / arc**3
    return np.ptp(wave.speed**2 / arc**2 + 2 * wave.eta - 2 * wave.bond * curvature)


@cache
def lopsided_train():
    """From a fork to five wavelengths, and from a fork of that branch."""
    (fork,) = (wave for wave in five_crests() if wave.event == "fork")
    assert fork.summary()["fork"] == {"kind": "asymmetric", "multiple": 5}
    return followed(fork, "steepness", 0.06, switch=True, max_steps=10)[-1]


def test_two_packets_become_unequal():
    """The values are those of a separate dense solver."""
    wave = petscwave.follow(two_packets().events[1], "froude", 0.85, switch=True)[-1].summary()
    assert (wave["eta_min"], wave["eta_max"]) == pytest.approx((-0.091599, 0.037701), abs=2e-6)
    assert wave["asymmetry"] > 0.5


@pytest.mark.parametrize(("grid", "which"), [("uniform", 0), ("uniform", 1), ("mapped", 1)])
def test_stokes_waves_get_unequal_crests_in_the_units_of_their_parent(grid, which):
    branch = petscwave.follow(stokes_forks(grid)[which], "steepness", 0.13, switch=True)
    wave, multiple = branch[-1], 3 - which
    assert {train(each)["multiple"] for each in branch} == {multiple}
    assert train(wave)["wavelength"] == pytest.approx(2 * np.pi * multiple)
    assert wave.summary()["eta_max"] - wave.summary()["eta_min"] == pytest.approx(0.26 * np.pi)
    assert np.ptp(wave.elevation(np.array(wave.summary()["hump_x"]))) > 1e-3
    assert bernoulli_spread(wave) < 1e-9


def test_an_asymmetric_periodic_wave_is_a_wave_like_any_other():
    wave = lopsided_train()
    assert wave.summary()["asymmetry"] > 0.2
    assert bernoulli_spread(wave) < 1e-10
    petscwave.save("w.h5", wave)
    again = petscwave.solve(guess="w.h5")
    assert train(again) == pytest.approx(train(wave))
    np.testing.assert_allclose(again.pressure(1.0, -0.6), wave.pressure(1.0, -0.6), atol=1e-10)
    assert petscwave.evolve(wave, until=0.3).summary()["shape_error"] < 1e-9
    lower = petscwave.solve(guess=wave, steepness=0.9 * train(wave)["steepness"], bond=wave.bond)
    assert train(lower)["multiple"] == 5 and lower.summary()["asymmetry"] > 0.2


def test_with_shear_the_new_branch_sets_out_from_the_fork():
    start = solved(steepness=0.005, bond=0.67, shear=0.2, kd=2)
    (fork,) = petscwave.follow(start, "bond", 0.7, forks=2).events
    branch = petscwave.follow(fork, "steepness", 0.0051, switch=True)
    heights, speeds = zip(*((train(w)["height"], w.speed) for w in branch), strict=True)
    at_fork = np.polyval(np.polyfit(heights[1:], speeds[1:], len(branch) - 2), heights[0])
    assert at_fork == pytest.approx(fork.speed, abs=1e-8)


def test_a_switched_branch_in_si_units_keeps_its_period_and_resumes_on_the_same_path():
    start = solved(height=3.95, period=4, depth=30, current=0.2)
    (fork,) = petscwave.follow(start, "height", 4.0, forks=2).events
    keywords = {"guess": fork, "switch": True, "vary": "height", "to": 4.03, "step": 0.01}
    request, route = make_branch_request(keywords)
    with running(request) as job:
        steps = BranchSteps(Path("b"), request.tol)
        whole = job.follow(route, job.begin(route, job.solve()), steps.save)
    sorted(Path().glob("b.*.npz"))[1].unlink()
    with running(request) as job:
        resumed = job.follow(route, BranchSteps(Path("b"), request.tol).load())
    assert all(np.array_equal(a.eta, b.eta) for a, b in zip(whole, resumed, strict=True))
    si = whole[-1].summary()["si"]
    assert (si["height"], si["period"], si["depth"]) == pytest.approx((4.03, 8, 30))
    named = petscwave.solve(guess=whole[-1], height=4.02, period=8, depth=30, current=0.2)
    assert train(named)["multiple"] == 2


def test_from_a_fold_the_way_that_leads_to_the_target_is_taken():
    """Past the fastest solitary wave the speed stays above 1.29."""
    (fold,) = petscwave.follow(solved(amplitude=0.79, grid="mapped"), "amplitude", 0.8).events
    branch = petscwave.follow(fold, "froude", 1.285)
    assert not branch.events
    assert branch[-1].eta.max() == pytest.approx(solved(froude=1.285).eta.max(), abs=1e-9)


def test_a_generalised_wave_keeps_its_box_and_so_its_fork():
    start = solved(froude=1.1315, bond=0.2658, half_length=21.58, humps="-4,4")
    (fork,) = petscwave.follow(start, "froude", 1.145, half_length=21.58, forks=1).events
    petscwave.save("fork.h5", fork)
    line = "branch --guess fork.h5 --switch --vary froude --to 1.1446 -o b.h5"
    assert main(line.split()) == 0
    atlas = petscwave.explore(fork, vary="froude", between=(1.1445, 1.1446))
    for last in (list(petscwave.load("b.h5").values())[-1], atlas[1][-1]):
        assert last.half_length == 21.58 and last.summary()["asymmetry"] > 0.01


def test_a_table_of_a_fork_serves_to_switch():
    fork = solved(steepness=0.025, bond=0.7126454648036)
    petscwave.export(fork, "fork.csv")
    named = "--steepness 0.025 --bond 0.7126454648036 --guess fork.csv"
    assert main(f"branch {named} --switch --vary steepness --to 0.026 -o two.h5".split()) == 0
    assert {train(wave)["multiple"] for wave in petscwave.load("two.h5").values()} == {2}


def test_a_wave_at_no_fork_cannot_switch():
    with pytest.raises(petscwave.InputError, match="no other branch crosses"):
        petscwave.follow(solved(steepness=0.1), "steepness", 0.11, switch=True)
