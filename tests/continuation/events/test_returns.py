import pytest
from branches import followed, names, train, two_packets
from support import solved

import petscwave
from petscwave.continuation.events.returns import ClosedLoop
from petscwave.continuation.index.diagnosis import changes_at_fold
from petscwave.jobs.branch_setup import BranchSetup
from petscwave.jobs.requests import make_branch_request
from petscwave.jobs.steady import running
from petscwave.results.wave import checks_of


def test_an_asymmetric_wave_neither_slides_nor_folds():
    branch = petscwave.follow(solved(froude=0.83, bond=0.15, humps="-4:-1,4"), "bond", 0.168)
    assert not branch.events
    assert len(branch) < 50


def test_a_branch_ends_on_the_wave_of_a_quarter_of_its_length():
    """Seen from that wave's own branch, the same point is a fork to four wavelengths."""
    branch = followed(solved(steepness=0.024, bond=0.21), "bond", 0.28)
    assert "more symmetric" in branch.reason
    assert branch.events == (branch[-1],)
    assert branch[-1].summary()["fork"] == {"kind": "symmetric", "multiple": 0.25}
    (fork,) = petscwave.follow(solved(steepness=0.096, bond=4.1), "bond", 4.3, forks=4).events
    assert branch[-1].bond == pytest.approx(fork.bond / 16, abs=1e-9)
    onward = petscwave.follow(branch[-1], "bond", 4.3 / 16, switch=True)[-1]
    assert train(onward)["multiple"] == 0.25
    assert onward.speed == pytest.approx(solved(steepness=0.096, bond=4.3).speed / 2, abs=1e-11)


def test_an_asymmetric_branch_ends_at_the_fork_that_it_came_from():
    fork = two_packets().events[1]
    away = petscwave.follow(fork, "froude", 0.865, switch=True)[-1]
    back = followed(away, "froude", 0.87)
    assert names(back) == ["fork"]
    assert back[-1].froude == pytest.approx(fork.froude, abs=1e-9)
    assert back[-1].summary()["asymmetry"] < 1e-12


def test_a_branch_that_comes_to_a_given_wave_after_a_fold_is_closed_there():
    waves = list(two_packets())
    fold = [wave.event for wave in waves].index("fold")
    request, route = make_branch_request({"guess": waves[fold - 4], "vary": "froude", "to": 0.9})
    with running(request) as job:
        progress = job.begin(route, waves[fold - 4])
        loop = ClosedLoop(checks_of(waves[fold + 4]), "froude")
        branch = job.follow(route, progress, events=[loop])
    assert progress.end == "closed" and "loop" in branch.reason
    assert branch[-1].eta.min() == pytest.approx(waves[fold + 4].eta.min(), abs=1e-4)
    assert branch[-1].froude == pytest.approx(waves[fold + 4].froude, abs=1e-9)


def test_the_index_confirms_a_true_fold_and_denies_a_turn_of_the_steps():
    waves = [checks_of(wave) for wave in two_packets()]
    fold = [wave.event for wave in two_packets()].index("fold")
    request, route = make_branch_request({"guess": two_packets()[0], "vary": "froude", "to": 0.9})
    corrector = BranchSetup.of(request, route, None).tracer(waves[0].state, True).corrector
    assert changes_at_fold(corrector, waves[fold - 2], waves[fold], waves[fold + 2])
    assert not changes_at_fold(corrector, waves[fold - 5], waves[fold - 3], waves[fold - 4])
