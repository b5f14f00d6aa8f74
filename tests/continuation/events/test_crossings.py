import numpy as np
import pytest
from branches import followed, names, stokes_forks, train, true_wilton_branch, two_packets
from support import cli, solved

import petscwave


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
