"""Deciding which branches are new, in a way that depends on no timing.

Every start and every fork is a *candidate* for a branch. Candidates have a fixed order: by
generation, then by their parent, then along it. Each is judged in its turn, and only against the
branches accepted before it. So the result is that of one rank working through them one by one.

Idle ranks follow later candidates ahead of their turn. Such a leg is paused if it seems to repeat
an earlier one, and goes on in its turn if it proves not to. That saves work and decides nothing.
"""

import heapq
from collections import defaultdict
from typing import Protocol

from .candidates import Candidate, End, Leg, News
from .landmarks import FOLD, FORK, ORIGIN, STATION, TIP, Landmark, Register

# A candidate that meets a known branch is itself new only if it passes this many new stations.
# One may just be a station that the known branch failed to solve for.
FEWEST_NEW_STATIONS = 2


class Crew(Protocol):
    """Does the work that the tree asks for."""

    def follow(self, leg: Leg) -> None:
        """Follow a leg, and report all its News from the beginning."""

    def pause(self, leg: Leg) -> None:
        """Stop following it, and report no more."""

    def store(self, candidate: Candidate) -> None:
        """Store an accepted branch, or the failure of a start, which has no `number`."""


class BranchTree:
    """The branches within `generations` forks of so many `starts`, up to `most` of them."""

    def __init__(self, crew: Crew, starts: int, generations: int, most: int) -> None:
        self._crew, self._generations, self._most = crew, generations, most
        self._waiting: list[Candidate] = []  # a heap, whose first is the one being judged
        self._known: dict[str, Register[Leg]] = defaultdict(Register)  # on accepted branches
        self._known_forks = Register[tuple[Leg, int]]()
        self._seen: dict[str, Register[Leg]] = defaultdict(Register)  # on any leg so far
        self._at_forks = Register[Candidate]()
        self.accepted = 0
        for start in range(starts):
            heapq.heappush(self._waiting, candidate := Candidate((start,)))
            self._add_leg(candidate, -1)

    @property
    def is_finished(self) -> bool:
        return not self._waiting

    @property
    def found(self) -> int:
        """The accepted branches, and the candidates that so far seem new."""
        at_work = (any(leg.is_running or leg.stopped for leg in c.legs) for c in self._waiting)
        return self.accepted + sum(at_work)

    def take(self, leg: Leg, news: News) -> None:
        """A leg that goes on after a pause repeats its news, which counts only once."""
        if news.end:
            leg.stopped, leg.is_running = news.end, False
        leg.positions += news.positions[len(leg.positions) - news.before[0] :]
        for landmark, entry in news.landmarks[len(leg.landmarks) - news.before[1] :]:
            leg.landmarks.append(landmark)
            if landmark.kind == ORIGIN and leg.entry is None:
                self._add_leg(leg.candidate, 1, entry)
            if landmark.sides and leg.candidate.generation < self._generations:
                self._add_child(leg, landmark, entry)
            self._pause_repeats(leg, landmark)
        while self._waiting and self._is_settled(self._waiting[0]):
            self._settle(heapq.heappop(self._waiting))

    # Working ahead

    def _add_leg(self, candidate: Candidate, way: int, entry: object = None) -> None:
        candidate.legs.append(leg := Leg(candidate, way, entry))
        self._follow(leg)

    def _add_child(self, leg: Leg, fork: Landmark, entry: object) -> None:
        index = len(leg.landmarks) - 1
        leg.children[index] = child = Candidate((*leg.path, index), leg, fork)
        heapq.heappush(self._waiting, child)
        for way in (-1, 1)[-fork.sides :]:
            self._add_leg(child, way, entry)
        holders = [
            *self._seen[FORK].owners(fork.signature),
            *self._seen[TIP].owners(fork.signature),
        ]
        if any(other.candidate < child for other in holders):
            self._pause(*child.legs)
        self._at_forks.add(fork.signature, child)

    def _pause_repeats(self, leg: Leg, landmark: Landmark) -> None:
        kind, signature = landmark.kind, landmark.signature
        if kind in (STATION, FOLD):
            for other in self._seen[kind].owners(signature):
                if not other.candidate.is_dropped:
                    self._pause(max(leg, other, key=lambda each: each.turn))
        elif kind in (FORK, TIP):
            for candidate in self._at_forks.owners(signature):
                if leg.candidate < candidate and candidate.fork is not landmark:
                    self._pause(*candidate.legs)
        self._seen[kind].add(signature, leg)

    def _follow(self, leg: Leg) -> None:
        if not (leg.is_running or leg.stopped):
            leg.is_running = True
            self._crew.follow(leg)

    def _pause(self, *legs: Leg) -> None:
        """Never the leg whose turn it is, which stops only for its verdict."""
        in_turn = next((leg for leg in self._waiting[0].legs if leg.end is None), None)
        self._stop(*(leg for leg in legs if leg is not in_turn))

    def _stop(self, *legs: Leg) -> None:
        for leg in legs:
            if leg.is_running:
                leg.is_running = False
                self._crew.pause(leg)

    # Judging in turn

    def _is_settled(self, candidate: Candidate) -> bool:
        """Judge as much as has been reported of the candidate whose turn it is."""
        if self.accepted == self._most or self._fork_is_taken(candidate):
            self._drop(candidate)
        if candidate.is_dropped:
            return True
        for leg in candidate.legs:
            first = candidate.legs[0].end
            if first and first.name == "closed" and leg.end is None:
                leg.end = End("closed", 0)
            while leg.end is None and leg.judged < len(leg.landmarks):
                leg.end = self._verdict(leg, leg.landmarks[leg.judged])
                leg.judged += leg.end is None
            leg.end = leg.end or leg.stopped
            if leg.end is None:
                self._follow(leg)
                return False
            self._stop(leg)
        return True

    def _fork_is_taken(self, candidate: Candidate) -> bool:
        """Two branches cross at a fork. If both are known, it leads to nothing new."""
        if candidate.parent is None or candidate.fork is None:
            return False
        parent = candidate.parent.candidate
        return any(
            leg.candidate is not parent or (*leg.path, index) < candidate.path
            for leg, index in self._known_forks.owners(candidate.fork.signature)
        )

    def _verdict(self, leg: Leg, landmark: Landmark) -> End | None:
        """The end that this landmark puts to the leg, if any."""
        candidate, kind, before = leg.candidate, landmark.kind, leg.landmarks[: leg.judged]
        here = landmark.count, landmark.position
        if kind == STATION and (end := _retraced(before, landmark)):
            return end
        # What lies between the origin and the first known landmark is known as well.
        overlap = here if leg.new_stations else (1, 0.0)
        is_crossing = kind == FORK or (kind == ORIGIN and candidate.fork)  # a start may be a fork
        if not is_crossing and any(self._known[kind].owners(landmark.signature)):
            candidate.meets_known = True
            return None if kind == TIP else End("known", *overlap)
        first = candidate.legs[0]
        if kind == STATION and leg is not first and _holds(first, landmark):
            is_image = candidate.fork and not leg.new_stations
            return End("fork" if is_image else "known", *overlap)
        leg.new_stations += kind == STATION
        return None

    def _settle(self, candidate: Candidate) -> None:
        new_stations = sum(leg.new_stations for leg in candidate.legs)
        if candidate.meets_known and new_stations < FEWEST_NEW_STATIONS:
            self._drop(candidate)
        if candidate.is_dropped:
            return
        if any(leg.positions for leg in candidate.legs):
            self.accepted += 1
            candidate.number = self.accepted
        for leg in candidate.legs:
            kept = leg.kept_landmarks()
            for index, landmark in kept.items():
                self._remember(leg, index, landmark)
            for index in leg.children.keys() - kept.keys():
                self._drop(leg.children[index])
        self._crew.store(candidate)

    def _remember(self, leg: Leg, index: int, landmark: Landmark) -> None:
        kind, fork = landmark.kind, leg.candidate.fork
        if kind in (FORK, TIP):
            self._known_forks.add(landmark.signature, (leg, index))
        if kind == ORIGIN and fork:  # the origin of a branch with one leg is its other tip
            kind = TIP if fork.sides == 1 else FORK
        self._known[kind].add(landmark.signature, leg)

    def _drop(self, candidate: Candidate) -> None:
        candidate.is_dropped = True
        self._stop(*candidate.legs)
        for leg in candidate.legs:
            leg.stopped = None
            for child in leg.children.values():
                self._drop(child)


def _holds(leg: Leg, station: Landmark) -> bool:
    stations = (mark for mark in leg.kept_landmarks().values() if mark.kind == STATION)
    return any(station.signature.matches(other.signature) for other in stations)


def _retraced(before: list[Landmark], station: Landmark) -> End | None:
    """The end of a leg that passes a station for the second time."""
    stations = [mark for mark in before if mark.kind == STATION]
    first = next((mark for mark in stations if mark.signature.matches(station.signature)), None)
    if first is None:
        return None
    if first is not stations[-1]:
        return End("closed", station.count, station.position)
    # It has turned round: it went through a fork unnoticed, and on into its own mirror image.
    folds = [mark for mark in before if mark.kind == FOLD and mark.position > first.position]
    middle = (first.position + station.position) / 2
    return End("fork", station.count, folds[len(folds) // 2].position if folds else middle)
