"""What rank 0 knows of a branch that may be new, and of its legs."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ...analysis.distinct import lies_along
from .landmarks import Landmark

Numbers = tuple[float, ...]  # of a wave's signature


@dataclass(frozen=True)
class End:
    """How a leg ends: `name` is a key of ENDS, and `reason` may say more.

    Of its first `count` points, those up to `position` belong to the branch.
    """

    name: str
    count: int
    position: float = math.inf
    reason: str | None = None


class Update(NamedTuple):
    """What a leg reports after a step: its new `points`, and its new landmarks.

    A point is a position and the numbers of its signature. Beside a landmark stand the entries to
    the legs that set out from there. `before` counts the points and landmarks sent earlier.
    """

    before: tuple[int, int]
    points: list[tuple[float, Numbers]]
    landmarks: Sequence[tuple[Landmark, Sequence[Any]]]
    end: End | None = None


@dataclass(eq=False, repr=False)
class Leg:
    """One side of a candidate: `way` is −1 or 1. It is entered at `entry`, or else at the start.

    The tree has `judged` the first so many landmarks. The leg has `stopped` by itself, and `end`
    is the tree's verdict, which may cut it shorter.
    """

    candidate: Candidate
    way: int
    entry: Any = None
    points: list[tuple[float, Numbers]] = field(default_factory=list)
    landmarks: list[Landmark] = field(default_factory=list)
    children: list[Candidate] = field(default_factory=list)
    judged: int = 0
    is_running: bool = False
    stopped: End | None = None
    end: End | None = None

    @property
    def path(self) -> tuple[int, ...]:
        return *self.candidate.path, 2 * self.candidate.choice + (self.way + 1) // 2

    @property
    def turn(self) -> tuple[int, tuple[int, ...]]:
        """Its place in the order in which legs are judged: by generation, then by path."""
        return len(self.path), self.path

    def keeps(self, landmark: Landmark) -> bool:
        assert self.end is not None
        return landmark.count <= self.end.count and landmark.position <= self.end.position

    def kept_points(self) -> dict[float, Numbers]:
        """Its points up to its `end`, by position on the whole branch: negative if `way` is −1."""
        count, last = (self.end.count, self.end.position) if self.end else (0, 0.0)
        return {self.way * at: numbers for at, numbers in self.points[:count] if at <= last}


@dataclass(eq=False, repr=False)
class Candidate:
    """A start, or a branch at the landmark `fork` of the leg `parent`.

    `path` is the number of the start, followed by a leg and a landmark for each generation. A tip
    has two candidates, which `choice` counts. `number` counts the accepted branches from 1, and
    `met` lists the earlier branches that this one runs into.
    """

    path: tuple[int, ...]
    choice: int = 0
    parent: Leg | None = None
    fork: Landmark | None = None
    legs: list[Leg] = field(default_factory=list)
    number: int | None = None
    met: list[Candidate] = field(default_factory=list)
    is_dropped: bool = False

    @property
    def generation(self) -> int:
        return len(self.path) // 2

    def __lt__(self, other: Candidate) -> bool:
        mine, theirs = ((len(each.path), each.path, each.choice) for each in (self, other))
        return mine < theirs

    def kept_points(self) -> list[tuple[float, Numbers]]:
        """Those of the legs that have been judged, from one end of the branch to the other."""
        return sorted({at: n for leg in self.legs for at, n in leg.kept_points().items()}.items())

    def passes(self, numbers: Numbers) -> bool:
        """Whether a wave with these numbers lies along the part that has been judged."""
        return lies_along(numbers, [own for _, own in self.kept_points()])

    def met_branch_through(self, numbers: Numbers) -> Candidate | None:
        """The earlier branch, of those that this one has met, that a wave of it lies on."""
        return next((other for other in self.met if other.passes(numbers)), None)

    def parent_wave(self) -> tuple[int, int] | None:
        """The number of the parent branch, and the index of the fork among its waves.

        None also if the fork is a start that lies on an earlier branch, and so is not kept.
        """
        if self.parent is None or self.fork is None or self.parent.candidate.number is None:
            return None
        places = [at for at, _ in self.parent.candidate.kept_points()]
        place = self.parent.way * self.fork.position
        return (self.parent.candidate.number, places.index(place)) if place in places else None
