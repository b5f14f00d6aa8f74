"""What rank 0 knows of a branch that may be new, and of its legs."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from .landmarks import Landmark


@dataclass(frozen=True)
class End:
    """How a leg ends: `name` is a key of ENDS, and `reason` may say more.

    Of its first `count` points, those up to `position` belong to the branch.
    """

    name: str
    count: int
    position: float = math.inf
    reason: str | None = None


class News(NamedTuple):
    """What a leg reports after a step: the positions of its new points, and its new landmarks.

    Beside an origin or a fork stands the wave at which further legs can be entered. `before`
    counts the positions and the landmarks of its earlier news.
    """

    before: tuple[int, int]
    positions: list[float]
    landmarks: list[tuple[Landmark, Any]]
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
    positions: list[float] = field(default_factory=list)
    landmarks: list[Landmark] = field(default_factory=list)
    children: dict[int, Candidate] = field(default_factory=dict)  # by the index of their fork
    judged: int = 0
    new_stations: int = 0
    is_running: bool = False
    stopped: End | None = None
    end: End | None = None

    @property
    def path(self) -> tuple[int, ...]:
        return *self.candidate.path, (self.way + 1) // 2

    @property
    def turn(self) -> tuple[int, tuple[int, ...]]:
        """Its place in the fixed order."""
        return len(self.path), self.path

    def kept_landmarks(self) -> dict[int, Landmark]:
        assert self.end is not None
        judged = enumerate(self.landmarks[: self.judged])
        return {index: mark for index, mark in judged if mark.position <= self.end.position}

    def kept_positions(self) -> set[float]:
        """Along the whole branch, on which the leg with `way` −1 comes before the origin."""
        assert self.end is not None
        return {self.way * p for p in self.positions[: self.end.count] if p <= self.end.position}


@dataclass(eq=False, repr=False)
class Candidate:
    """A start, or the other branch at the landmark `fork` of the leg `parent`.

    `path` is the number of the start, followed by a leg and a landmark for each generation.
    `number` counts the accepted branches from 1.
    """

    path: tuple[int, ...]
    parent: Leg | None = None
    fork: Landmark | None = None
    legs: list[Leg] = field(default_factory=list)
    number: int | None = None
    meets_known: bool = False
    is_dropped: bool = False

    @property
    def generation(self) -> int:
        return len(self.path) // 2

    def __lt__(self, other: Candidate) -> bool:
        return (len(self.path), self.path) < (len(other.path), other.path)

    def parent_wave(self) -> tuple[int | None, int] | None:
        """The number of the parent branch, and the index of the fork among its waves."""
        if self.parent is None or self.fork is None:
            return None
        parent, place = self.parent.candidate, self.parent.way * self.fork.position
        positions = set().union(*(leg.kept_positions() for leg in parent.legs))
        return parent.number, sorted(positions).index(place)
