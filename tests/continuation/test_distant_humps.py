"""Branches of humps that barely feel each other."""

import numpy as np
import pytest
from support import centre, euler_defect, solved

import petscwave
from petscwave.analysis.gaps import weak_gaps
from petscwave.results.wave import checks_of

STARTS = {
    "a pair": {"froude": 0.83, "bond": 0.18, "humps": "-5.2,5.2"},
    "a distant pair": {"froude": 0.85, "bond": 0.192, "humps": "-7.5,7.5"},
    "three at uneven gaps": {"froude": 0.872, "bond": 0.246, "humps": "-9.4,0,11.2"},
    "classical": {"froude": 0.807, "bond": 0.581, "humps": "-16.3,16.3"},
}


@pytest.mark.parametrize("vary", ["bond", "froude"])
@pytest.mark.parametrize("start", STARTS)
def test_a_branch_leads_either_way_and_back_to_its_start(start, vary):
    wave = solved(**STARTS[start])
    for change in (-0.001, 0.001):
        there = petscwave.follow(wave, vary=vary, to=STARTS[start][vary] + change)
        back = petscwave.follow(there[-1], vary=vary, to=STARTS[start][vary])
        assert not there.events and euler_defect(there[-1]) < 1e-9
        gaps = [np.diff(end.summary()["hump_positions"]) for end in (wave, back[-1])]
        assert gaps[1] == pytest.approx(gaps[0], abs=0.01)


def test_a_cold_start_lies_on_the_branch_that_comes_from_closer_humps():
    closer = solved(froude=0.83, bond=0.17, humps="-4.8,4.8")
    followed = petscwave.follow(closer, vary="bond", to=0.18)[-1]
    assert centre(solved(**STARTS["a pair"])) == pytest.approx(centre(followed), rel=1e-5)


def test_humps_move_to_rest_even_if_their_pull_passes_the_checks():
    waves = [solved(**STARTS["a distant pair"], tol=tol) for tol in (1e-12, 1e-8)]
    assert centre(waves[1]) == pytest.approx(centre(waves[0]), rel=1e-3)


def test_only_the_gaps_between_distant_humps_are_weak():
    def bound(**keywords):
        return [gap.bound for gap in weak_gaps(checks_of(solved(**keywords)).state)]

    assert bound(**STARTS["three at uneven gaps"]) == [True, True]
    assert bound(**STARTS["classical"]) == [False]
    assert bound(froude=0.83, bond=0.15) == bound(froude=0.93, bond=0.25, humps="-2,2") == []
