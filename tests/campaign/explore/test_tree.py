"""The bookkeeping of an exploration, on made-up diagrams and with news in any order.

A diagram lists each branch as the landmarks along it, which a word names: "s…" is a station and
"f…" a fork. A branch that begins or ends in a fork has a tip there.
"""

import random
import zlib

import pytest

from petscwave.campaign.explore.candidates import End, News
from petscwave.campaign.explore.landmarks import FORK, ORIGIN, STATION, TIP, Landmark, Signature
from petscwave.campaign.explore.tree import BranchTree

# Two branches A and B, two rungs between them, a rung from A to A, and C beyond B.
LADDER = {
    "A": "sa1 sa2 f1 sa3 xA f2 sa4 f3 sa5 yA f4 sa6",
    "B": "sb1 f5 sb2 sb3 f6 sb4 f7 sb5",
    "C": "sc1 sc2 f8 sc3 sc4",
    "A-B": "f1 sr1 xR sr2 f5",
    "short": "f2 f6",
    "A-A": "f3 sq1 sq2 f4",
    "B-C": "f7 st1 f8",
}


class Crew:
    """Follows legs through a diagram, one landmark at a time, `ranks` legs at once."""

    def __init__(self, diagram, starts):
        self.diagram = {name: words.split() for name, words in diagram.items()}
        self.starts, self.running, self.stored, self.steps = starts, {}, [], 0

    def follow(self, leg):
        self.running[leg] = self._news(leg)

    def pause(self, leg):
        del self.running[leg]

    def store(self, candidate):
        branch = (candidate.legs[0].entry or self.starts[candidate.path[0]])[0]
        ends = [leg.end.name for leg in candidate.legs]
        self.stored.append((branch, candidate.parent_wave(), ends))

    def _news(self, leg):
        name, first = leg.entry or self.starts[leg.path[0]]
        words = self.diagram[name]
        place = words.index(first)
        backward = place == len(words) - 1 or (leg.way < 0 and place > 0)
        ahead = words[place::-1] if backward else words[place:]
        told = 0
        for index, word in enumerate(ahead):
            is_last, marks = index == len(ahead) - 1, []
            kind = (
                ORIGIN if not index else {"s": STATION, "f": TIP if is_last else FORK}.get(word[0])
            )
            entry, sides = (name, word), 0
            if kind in (FORK, TIP):
                other = next(n for n, w in self.diagram.items() if word in w and n != name)
                is_tip = word in (self.diagram[other][0], self.diagram[other][-1])
                entry, sides = (other, word), 1 if is_tip else 2
            if kind:
                signature = Signature([zlib.crc32(word.encode()) / 1e9], [], 1e-9)
                marks = [(Landmark(kind, index, index + 1, signature, sides), entry)]
            end = End("fork" if kind == TIP else "range", index + 1) if is_last else None
            self.steps += 1
            yield News((index, told), [float(index)], marks, end)
            told += len(marks)


def explored(diagram, starts, ranks=1, seed=0, generations=9, most=99):
    crew, chance = Crew(diagram, starts), random.Random(seed)
    tree = BranchTree(crew, len(starts), generations, most)
    while crew.running:
        leg = chance.choice(sorted(crew.running, key=lambda leg: leg.turn)[:ranks])
        if (news := next(crew.running[leg])).end:
            del crew.running[leg]
        tree.take(leg, news)
    assert tree.is_finished
    return crew


def test_each_branch_of_a_ladder_is_found_once_and_none_is_followed_in_vain():
    crew = explored(LADDER, [("A", "xA")])
    assert [name for name, *_ in crew.stored] == ["A", "A-B", "short", "A-A", "B", "B-C", "C"]
    assert crew.stored[1] == ("A-B", (1, 2), ["fork"])
    assert crew.steps == sum(len(words.split()) for words in LADDER.values()) + 3  # the origins


@pytest.mark.parametrize("limits", [{}, {"generations": 1}, {"most": 3}])
@pytest.mark.parametrize(
    "starts", [[("A", "xA")], [("A-B", "xR"), ("A", "xA"), ("A", "yA"), ("A-B", "xR")]]
)
def test_the_result_depends_neither_on_the_ranks_nor_on_their_timing(starts, limits):
    alone = explored(LADDER, starts, **limits).stored
    assert len(alone) == len({name for name, *_ in alone}) == limits.get("most", len(alone))
    for seed in range(40):
        assert explored(LADDER, starts, 2 + seed % 7, seed, **limits).stored == alone


def test_a_leg_that_runs_into_its_own_mirror_image_ends_there():
    crew = explored({"A": "s0 x s1 s2 y s2 s1 s3"}, [("A", "x")])
    assert crew.stored == [("A", None, ["range", "fork"])]


def test_a_loop_is_followed_once():
    crew = explored({"A": "s2 s1 s3 s2 s1 x s3 s2 s1 s3"}, [("A", "x")])
    assert crew.stored == [("A", None, ["closed", "closed"])]


def test_a_start_beyond_the_point_where_a_branch_was_lost_adds_only_the_rest():
    crew = explored({"A": "s1 x s2", "rest": "s1 s2 s3 y s4 s5"}, [("A", "x"), ("rest", "y")])
    assert crew.stored[1] == ("rest", None, ["known", "range"])
