"""Deciding which branches are new, in a way that depends on no timing.

Every start and every fork is a *candidate* for a branch. Candidates have a fixed order: by
generation, then by their parent, then along it. Each is judged in its turn, and only against the
legs judged before it. So the result is that of one rank working through them one by one.

Idle ranks follow later candidates ahead of their turn. Such a leg is paused if it seems to repeat
an earlier one, and goes on in its turn if it proves not to. That saves work and decides nothing.
"""

import heapq
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, Protocol

from ...analysis.distinct import Register
from .candidates import Candidate, End, Leg, Update
from .landmarks import FOLD, ORIGIN, STATION, TIP, Landmark

TURNED_ROUND = "it runs on into its own mirror image, through a fork that could not be located"


class Crew(Protocol):
    """Does the work that the tree asks for."""

    def follow(self, leg: Leg) -> None:
        """Follow a leg, and send all its updates from the beginning."""

    def pause(self, leg: Leg) -> None:
        """Stop following it, and report no more."""

    def store(self, candidate: Candidate) -> None:
        """Store an accepted branch, or the failure to begin one, which has no `number`."""


class Sightings:
    """The landmarks of some legs, to look up which of those legs have passed a wave."""

    def __init__(self) -> None:
        self._registers: dict[str, Register[tuple[Leg, Landmark]]] = defaultdict(Register)

    def add(self, leg: Leg, landmark: Landmark) -> None:
        self._registers[landmark.kind].add(landmark.signature, (leg, landmark))

    def repeated_by(self, leg: Leg, landmark: Landmark) -> Iterator[Leg]:
        """The other legs that this one runs along, to judge by this landmark of it.

        Several branches meet at a tip, so there they must share their arm too. The two legs of one
        candidate share their origin, and all that lies next to it, without being repeats.
        """
        kind, arm = landmark.kind, landmark.arm
        for other, seen in self._registers[kind].owners(landmark.signature):
            is_twin = other.candidate is leg.candidate
            if other is leg or (is_twin and kind not in (STATION, TIP)):
                continue
            if kind != TIP or (arm and seen.arm and arm.matches(seen.arm)):
                yield other


class BranchTree:
    """The branches within `generations` forks of so many `starts`, up to `most` of them."""

    def __init__(self, crew: Crew, starts: int, generations: int, most: int) -> None:
        self._crew, self._generations, self._most = crew, generations, most
        self._known = Sightings()  # on the legs that have been judged
        self._seen = Sightings()  # on any leg so far
        self.accepted = 0
        self.starts = [Candidate((start,)) for start in range(starts)]
        self._waiting = list(self.starts)  # a heap, whose first is the one being judged
        for candidate in self.starts:
            self._add_leg(candidate, -1)

    @property
    def is_finished(self) -> bool:
        return not self._waiting

    @property
    def found(self) -> int:
        """The accepted branches, and the candidates that so far seem new."""
        at_work = (any(leg.is_running or leg.stopped for leg in c.legs) for c in self._waiting)
        return self.accepted + sum(at_work)

    def take(self, leg: Leg, update: Update) -> None:
        """A leg that goes on after a pause repeats its updates, which count only once."""
        if update.end:
            leg.stopped, leg.is_running = update.end, False
        leg.points += update.points[len(leg.points) - update.before[0] :]
        for landmark, entries in update.landmarks[len(leg.landmarks) - update.before[1] :]:
            leg.landmarks.append(landmark)
            if landmark.kind == ORIGIN and entries:
                self._add_leg(leg.candidate, 1, *entries)
            elif leg.candidate.generation < self._generations:
                self._add_children(leg, landmark, entries)
            self._pause_repeats(leg, landmark)
        while self._waiting and self._is_judged(self._waiting[0]):
            self._settle(heapq.heappop(self._waiting))

    # Working ahead

    def _add_leg(self, candidate: Candidate, way: int, entry: Any = None) -> None:
        candidate.legs.append(leg := Leg(candidate, way, entry))
        self._follow(leg)

    def _add_children(self, leg: Leg, fork: Landmark, entries: Sequence[Any]) -> None:
        for choice, entry in enumerate(entries):
            child = Candidate((*leg.path, len(leg.landmarks) - 1), choice, leg, fork)
            leg.children.append(child)
            heapq.heappush(self._waiting, child)
            for way in (-1, 1)[-entry.sides :]:
                self._add_leg(child, way, entry)

    def _pause_repeats(self, leg: Leg, landmark: Landmark) -> None:
        """Of two legs with one landmark, pause the later, unless it is being judged."""
        for other in self._seen.repeated_by(leg, landmark):
            later = max(leg, other, key=lambda each: each.turn)
            in_turn = next((each for each in self._waiting[0].legs if each.end is None), None)
            if not (other.candidate.is_dropped or later is in_turn):
                self._stop(later)
        self._seen.add(leg, landmark)

    def _follow(self, leg: Leg) -> None:
        if not (leg.is_running or leg.stopped):
            leg.is_running = True
            self._crew.follow(leg)

    def _stop(self, *legs: Leg) -> None:
        for leg in legs:
            if leg.is_running:
                leg.is_running = False
                self._crew.pause(leg)

    # Judging in turn

    def _is_judged(self, candidate: Candidate) -> bool:
        """Judge as much as has been reported of the candidate whose turn it is."""
        if self.accepted == self._most:
            self._drop(candidate)
        for leg in () if candidate.is_dropped else candidate.legs:
            if leg.end:
                continue
            first = candidate.legs[0].end
            leg.end = End("closed", 0) if first and first.name == "closed" else None
            while leg.end is None and leg.judged < len(leg.landmarks):
                leg.end = self._verdict(leg, leg.landmarks[leg.judged])
                leg.judged += 1
            leg.end = leg.end or leg.stopped
            if leg.end is None:
                self._follow(leg)
                return False
            self._stop(leg)
            for landmark in filter(leg.keeps, leg.landmarks[: leg.judged]):
                self._known.add(leg, landmark)
        return True

    def _verdict(self, leg: Leg, landmark: Landmark) -> End | None:
        """The end that this landmark puts to the leg, if any."""
        if landmark.kind == STATION and (end := _retraced(leg.landmarks[: leg.judged], landmark)):
            return end
        for other in self._known.repeated_by(leg, landmark):
            if other.candidate.number is None and other.candidate is not leg.candidate:
                continue
            if landmark.arm and landmark.is_at_origin:  # the fork's other arm may yet be new
                return End("fork", 0)
            leg.candidate.met += [other.candidate] * (other.candidate is not leg.candidate)
            return _until_known(leg, landmark, other.candidate)
        return None

    def _settle(self, candidate: Candidate) -> None:
        if candidate.is_dropped:
            return
        if not all(candidate.met_branch_through(numbers) for _, numbers in candidate.kept_points()):
            self.accepted += 1
            candidate.number = self.accepted
        for leg in candidate.legs:
            for child in leg.children:
                if not _is_reached(child):
                    self._drop(child)
        has_failed = any(leg.end and leg.end.name == "lost" for leg in candidate.legs)
        if candidate.number or (has_failed and not candidate.met):
            self._crew.store(candidate)

    def _drop(self, candidate: Candidate) -> None:
        candidate.is_dropped = True
        self._stop(*candidate.legs)
        for leg in candidate.legs:
            leg.stopped = None
            for child in leg.children:
                self._drop(child)


def _is_reached(child: Candidate) -> bool:
    """Whether its fork lies on the kept part of a branch, or is itself one of the starts."""
    assert child.parent is not None and child.fork is not None
    parent = child.parent.candidate
    if child.fork.is_at_origin:
        return bool(parent.number) or parent.generation == 0
    return bool(parent.number) and child.parent.keeps(child.fork)


def _until_known(leg: Leg, landmark: Landmark, known: Candidate) -> End:
    """End a leg that has met a known branch, at the point from which on the two coincide."""
    points = sorted(
        point for point in leg.points[: landmark.count] if point[0] <= landmark.position
    )
    last = landmark.position
    for position, numbers in reversed(points):
        if not known.passes(numbers):
            return End("known", landmark.count, last)
        last = position
    return End("known", 0)


def _retraced(before: list[Landmark], station: Landmark) -> End | None:
    """The end of a leg that passes a station for the second time."""
    stations = [mark for mark in before if mark.kind == STATION]
    first = next((mark for mark in stations if mark.signature.matches(station.signature)), None)
    if first is None:
        return None
    if first is not stations[-1]:
        return End("closed", station.count, station.position)
    folds = [mark for mark in before if mark.kind == FOLD and mark.position > first.position]
    turn = folds[len(folds) // 2].position if folds else (first.position + station.position) / 2
    return End("lost", station.count, turn, TURNED_ROUND)
