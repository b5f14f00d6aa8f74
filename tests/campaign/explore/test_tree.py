"""The bookkeeping of an exploration, on made-up diagrams and with updates in any order.

A diagram lists each branch as the waves along it, which a word names: "s…" is a station and "f…" a
fork. A branch that begins or ends in a fork has a tip there.
"""

import random
import zlib
from typing import NamedTuple

import numpy as np
import pytest

from petscwave.analysis.arms import Arm
from petscwave.analysis.distinct import Signature
from petscwave.campaign.explore.candidates import End, Update
from petscwave.campaign.explore.landmarks import FORK, ORIGIN, STATION, TIP, Landmark
from petscwave.campaign.explore.tree import BranchTree

# Two branches A and B, two rungs between them, a rung from A to A, and C beyond B.
LADDER = {
    "A": "sa1 sa2 f1 sa3 xA f2 sa4 f3 sa5 yA f4 sa6",
    "B": "sb1 f5 sb2 sb3 f6 sb4 f7 sb5",
    "C": "sc1 sc2 f8 sc3 sc4",
    "A-B": "f1 sr1 xR sr2 f5",
    "short": "f2 x f6",
    "A-A": "f3 sq1 sq2 f4",
    "B-C": "f7 st1 f8",
}
# Two arms of one fork of B, which are too short for a station and end at two forks of A.
TWO_ARMS = {"A": "s1 xA f1 f2 s2", "up": "f1 xu f3", "down": "f2 xd f3", "B": "s3 f3 s4"}


class Entry(NamedTuple):
    branch: str
    word: str
    sides: int


def chance_vector(word):
    """Those of two words are far apart, and nearly at right angles."""
    vector = np.random.default_rng(zlib.crc32(word.encode())).standard_normal(400)
    return vector / np.linalg.norm(vector)


class Crew:
    """Follows legs through a diagram, one wave at a time, `ranks` legs at once."""

    def __init__(self, diagram, starts):
        self.diagram = {name: words.split() for name, words in diagram.items()}
        self.starts = [Entry(*start, 2) for start in starts]
        self.running, self.stored, self.steps = {}, [], 0

    def follow(self, leg):
        self.running[leg] = self._update(leg)

    def pause(self, leg):
        del self.running[leg]

    def store(self, candidate):
        branch = (candidate.legs[0].entry or self.starts[candidate.path[0]]).branch
        ends = [leg.end.name for leg in candidate.legs]
        self.stored.append((branch, candidate.parent_wave(), ends))

    def _is_tip(self, name, word):
        return word[0] == "f" and word in (self.diagram[name][0], self.diagram[name][-1])

    def _landmark(self, leg, name, word, index):
        signature, arm = Signature(tuple(chance_vector(word)[:9]), 1e-9), None
        kind, entries = {"s": STATION, "f": FORK}.get(word[0]), []
        if self._is_tip(name, word):
            kind, arm = TIP, Arm(3, False, chance_vector(name))
        if index and kind in (FORK, TIP):
            others = (other for other, words in self.diagram.items() if word in words)
            entries = [Entry(o, word, 2 - self._is_tip(o, word)) for o in others if o != name]
        if not index and not leg.candidate.generation:
            kind, entries = ORIGIN, [] if leg.entry else [Entry(name, word, 2)]
        return Landmark(kind, index, index + 1, signature, arm), entries

    def _update(self, leg):
        name, first, _ = leg.entry or self.starts[leg.path[0]]
        words = self.diagram[name]
        place = words.index(first)
        backward = place == len(words) - 1 or (leg.way < 0 and place > 0)
        ahead = words[place::-1] if backward else words[place:]
        told = 0
        for index, word in enumerate(ahead):
            landmark, entries = self._landmark(leg, name, word, index)
            marks, end = [(landmark, entries)] if landmark.kind else [], None
            if index == len(ahead) - 1:
                end = End("fork" if landmark.kind == TIP else "range", index + 1)
            self.steps += 1
            yield Update((index, told), [(float(index), landmark.signature.numbers)], marks, end)
            told += len(marks)


def explored(diagram, starts, ranks=1, seed=0, generations=9, most=99):
    crew, chance = Crew(diagram, starts), random.Random(seed)
    tree = BranchTree(crew, len(starts), generations, most)
    while crew.running:
        leg = chance.choice(sorted(crew.running, key=lambda leg: leg.turn)[:ranks])
        if (update := next(crew.running[leg])).end:
            del crew.running[leg]
        tree.take(leg, update)
    assert tree.is_finished
    return crew


def test_each_branch_of_a_ladder_is_found_once_and_none_is_followed_in_vain():
    crew = explored(LADDER, [("A", "xA")])
    assert [name for name, *_ in crew.stored] == ["A", "A-B", "short", "A-A", "B", "B-C", "C"]
    assert crew.stored[1] == ("A-B", (1, 2), ["fork"])
    # Three origins are taken twice, and a known arm or branch is left after its first wave.
    assert crew.steps <= sum(len(words.split()) for words in LADDER.values()) + 3 + 9


@pytest.mark.parametrize("start", [("A", "xA"), ("up", "xu"), ("down", "xd")])
def test_both_arms_of_a_fork_and_the_branch_through_it_are_found_from_anywhere(start):
    assert sorted(name for name, *_ in explored(TWO_ARMS, [start]).stored) == sorted(TWO_ARMS)


@pytest.mark.parametrize("limits", [{}, {"generations": 1}, {"most": 3}])
@pytest.mark.parametrize(
    "starts", [[("A", "xA")], [("A-B", "xR"), ("A", "xA"), ("A", "yA"), ("A-B", "xR")]]
)
def test_the_result_depends_neither_on_the_ranks_nor_on_their_timing(starts, limits):
    alone = explored(LADDER, starts, **limits).stored
    assert len(alone) == len({name for name, *_ in alone}) == limits.get("most", len(alone))
    for seed in range(40):
        assert explored(LADDER, starts, 2 + seed % 7, seed, **limits).stored == alone


def test_a_leg_that_runs_into_its_own_mirror_image_is_lost_as_its_fork_is_unknown():
    crew = explored({"A": "s0 x s1 s2 y s2 s1 s3"}, [("A", "x")])
    assert crew.stored == [("A", None, ["range", "lost"])]


def test_a_loop_is_followed_once():
    crew = explored({"A": "s2 s1 s3 s2 s1 x s3 s2 s1 s3"}, [("A", "x")])
    assert crew.stored == [("A", None, ["closed", "closed"])]


def test_a_start_beyond_the_point_where_a_branch_was_lost_adds_only_the_rest():
    crew = explored({"A": "s1 x s2", "rest": "s1 s2 s3 y s4 s5"}, [("A", "x"), ("rest", "y")])
    assert crew.stored[1] == ("rest", None, ["known", "range"])


def test_a_start_just_beyond_that_point_is_kept_too():
    crew = explored({"A": "s1 x s2", "rest": "s1 s2 y z"}, [("A", "x"), ("rest", "y")])
    assert crew.stored[1] == ("rest", None, ["known", "range"])
