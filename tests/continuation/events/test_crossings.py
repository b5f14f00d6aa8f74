import numpy as np
import pytest
from branches import followed, names, stokes_forks, train, true_wilton_branch, two_packets
from scipy.optimize import brentq
from support import cli, solved

import petscwave
from petscwave.continuation.events.extrema import Folds
from petscwave.continuation.index.crossing import Crossing, sign_changes
from petscwave.continuation.index.hessian import Levels
from petscwave.continuation.segment import OffBranch


@pytest.mark.parametrize("grid", ["uniform", "mapped"])
def test_stokes_waves_fork_to_three_crests_and_to_two(grid):
    """The values are those of a separate dense solver, to 2e-8."""
    three, two = stokes_forks(grid)
    assert three.summary()["fork"] == {"kind": "symmetric", "multiple": 3}
    assert two.summary()["fork"] == {"kind": "symmetric", "multiple": 2}
    assert train(three)["steepness"] == pytest.approx(0.12881596, abs=2e-8)
    assert train(two)["steepness"] == pytest.approx(0.1289031, abs=2e-8)


def test_two_packets_have_a_fold_and_then_a_fork_to_asymmetric_waves():
    fold, fork = two_packets().events
    assert (fold.event, fold.summary()["fork"]) == ("fold", None)
    assert fork.summary()["fork"] == {"kind": "asymmetric", "multiple": 1}
    assert (fold.froude, fork.froude) == pytest.approx((0.86815701, 0.8667399), abs=1e-7)


@pytest.mark.parametrize("step", [None, 0.02])
def test_a_low_wave_forks_where_another_wavenumber_keeps_pace(step):
    """In deep water k and 1 have the same speed at Bo = 1/k."""
    branch = petscwave.follow(solved(steepness=1e-5, bond=0.62), "bond", 0.9, forks=3, step=step)
    found = [(wave.bond, wave.summary()["fork"]["multiple"]) for wave in branch.events]
    np.testing.assert_allclose(found, [(2 / 3, 2), (2 / 3, 2), (3 / 4, 3)], atol=1e-4)


@pytest.mark.parametrize("seed", range(3))
def test_a_step_over_a_resonance_is_marked(seed):
    order, uniform = 4 + seed, np.random.default_rng(seed).uniform
    above, below = 1 / (order - uniform(0.3, 0.6)), 1 / (order + uniform(0.3, 0.6))
    branch = petscwave.follow(solved(steepness=uniform(1e-3, 3e-3), bond=above), "bond", below)
    (index,) = (index for index, wave in enumerate(branch) if wave.event)
    assert branch[index].event == "jump"
    assert branch[index].bond < 1 / order < branch[index - 1].bond + 1e-3


def test_by_arclength_the_true_branch_is_kept_at_any_step():
    fine = followed(
        solved(steepness=0.004, bond=0.27), "bond", 0.23, stepping="arclength", step=0.0013
    )
    assert names(fine) == names(true_wilton_branch()) == ["fold", "fork"]
    assert fine.events[0].bond == pytest.approx(0.250068, abs=1e-6)
    assert fine.events[0].bond == pytest.approx(true_wilton_branch().events[0].bond, abs=1e-11)


def test_humps_that_no_longer_feel_each_other_are_named_and_give_no_event():
    branch = followed(solved(froude=0.83, bond=0.15, humps="-4,4"), "froude", 0.6, forks=1)
    assert "too far apart" in branch.reason
    assert not branch.events


def test_slepc_takes_its_options_and_a_fork_is_stored():
    line = "branch --steepness 0.03 --bond 0.75 --vary steepness --to 0.032 --forks 2 -o b.h5"
    assert "arnoldi" in cli(f"{line} -eps_type arnoldi -eps_view").stdout
    (fork,) = (wave.summary() for wave in petscwave.load("b.h5").values() if wave.event)
    assert fork["fork"] == {"kind": "symmetric", "multiple": 2}
    assert fork["periodic"]["steepness"] == pytest.approx(0.03119699, abs=2e-8)


@pytest.mark.parametrize("forks", [-1, 1.5, 17, "many"])
def test_a_bad_number_of_wavelengths_is_refused(forks):
    with pytest.raises(petscwave.InputError, match="forks"):
        petscwave.follow(solved(steepness=0.05), "steepness", 0.06, forks=forks)


@pytest.mark.parametrize("stepping", ["auto", "arclength"])
def test_a_resonance_is_no_fork_however_narrow_its_gap(stepping):
    start = solved(steepness=1e-3, bond=0.105)
    branch = petscwave.follow(start, "bond", 0.095, forks=1, stepping=stepping)
    assert names(branch) == (["jump"] if stepping == "auto" else [])


def test_the_sliding_of_an_envelope_over_six_crests_is_no_fork():
    """Its eigenvalue falls from 1e-6 to 7e-12 without crossing 0, below the error of few modes."""
    near = petscwave.follow(solved(steepness=0.03, bond=0.151, kd=2.57), "bond", 0.174)[-1]
    assert not petscwave.follow(near, "bond", 0.1765, forks=1).events


@pytest.mark.parametrize("tol", [1e-12, 1e-9, 1e-8, 1e-6])
def test_next_to_a_fork_of_five_crests_no_other_is_found_at_any_tolerance(tol):
    start = solved(steepness=0.019, bond=1.2, tol=tol)
    (fork,) = petscwave.follow(start, "steepness", 0.02, forks=5).events
    assert train(fork)["steepness"] == pytest.approx(0.01938959, abs=1e-8 + 10 * tol)
    branch = petscwave.follow(fork, "steepness", 0.0205, switch=True, forks=1)
    assert not branch.events
    for wave in branch[1:4]:
        with pytest.raises(petscwave.InputError, match="no other branch crosses"):
            petscwave.follow(wave, "steepness", 0.0205, switch=True)


def test_where_the_stream_nearly_stops_there_is_no_jump_and_the_trough_meets_the_bed():
    start = solved(steepness=0.2, bond=1.12, kd=1.16)
    branch = followed(start, "steepness", 0.238, forks=2)
    assert "jump" not in names(branch) and "the trough reaches the bed" in branch.reason
    assert branch[-1].trough == pytest.approx(-1.16, rel=2e-3)


def test_a_fork_that_cannot_be_located_leaves_a_note_and_a_failure(monkeypatch):
    def lost(crossing):
        raise OffBranch("made up")

    monkeypatch.setattr(Crossing, "zero", lost)
    start = solved(steepness=0.03, bond=0.75)
    with pytest.warns(UserWarning, match="its fork was not found"):
        branch = petscwave.follow(start, "steepness", 0.032, forks=2)
    (noted,) = (wave for wave in branch if wave.summary()["note"])
    assert train(noted)["steepness"] > 0.03119699
    with pytest.warns(UserWarning, match="may have more forks"):
        petscwave.explore(start, vary="steepness", between=(0.03, 0.032), forks=2)


@pytest.mark.parametrize("idle", [0.0, 1e-9])
def test_an_eigenvalue_that_stays_near_zero_neither_hides_nor_moves_a_crossing(idle):
    def levels(place):
        return Levels(np.sort([-1, idle + 1e-14 * np.sin(99 * place), place - 0.3, 2]), 1e-13)

    (change,) = sign_changes(levels(0), levels(1))
    assert brentq(lambda at: change.product(levels(at)), 0, 1) == pytest.approx(0.3, abs=1e-11)
    assert not sign_changes(levels(0.5), levels(1))


def test_a_fold_that_goes_unseen_is_no_fork(monkeypatch):
    """The index changes at the fastest solitary wave, and no other branch crosses there."""
    monkeypatch.setattr(Folds, "within", lambda self, step: [])
    start = solved(amplitude=0.79, grid="mapped")
    assert not petscwave.follow(start, "amplitude", 0.8, forks=1).events
