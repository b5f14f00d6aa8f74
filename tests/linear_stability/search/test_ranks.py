"""A scan that the ranks share."""

from support import cli, solved, strict_json

import petscwave
from petscwave.linear_stability.search import scan

WAVE = {"froude": 1.1, "bond": 0.25, "half_length": 20}  # large enough to be shared and projected


def test_two_ranks_give_the_result_of_one():
    petscwave.save("wave.h5", solved(**WAVE))
    shared = strict_json(cli("stability wave.h5 --json -o shared.h5", ranks=2))["stability"]
    alone = petscwave.stability(petscwave.load("wave.h5")["wave"])
    assert shared == alone.summary() and alone.verdict == "unstable"
    assert list(petscwave.load("shared.h5")["wave"].stability.scan[0]) == list(alone.scan[0])


def test_spectra_that_idle_ranks_make_ahead_do_not_enter_the_result(monkeypatch):
    alone, sizes = petscwave.stability(solved(**WAVE)), []

    def counted(function, items, on_progress):
        sizes.append(len(items))
        return [function(item) for item in items]

    monkeypatch.setattr(scan, "ranks_at_hand", lambda: 5)
    monkeypatch.setattr(scan, "map_over_ranks", counted)
    shared = petscwave.stability(solved(**WAVE))
    assert shared.summary() == alone.summary() and list(shared.scan[0]) == list(alone.scan[0])
    assert max(sizes) == 5 and len(sizes) < len(alone.scan[0])
