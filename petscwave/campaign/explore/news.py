"""What a leg tells rank 0: its points, its landmarks, and where further legs can set out."""

from dataclasses import asdict, dataclass
from typing import Any

from ...analysis.arms import Arm, arms_to
from ...analysis.checks.maps import sort_of
from ...analysis.distinct import Signature
from ...continuation.index.sectors import MIXED, Sector
from ...continuation.walk import Point
from ...jobs.branch import BranchProgress, SteadyJob
from .candidates import End, News
from .entries import Entry, ForkEntry, StartEntry, leaves_a_fork
from .landmarks import FOLD, FORK, ORIGIN, STATION, TIP, Landmark, Stations, signature_on_branch


@dataclass(frozen=True)
class LegReport:
    """For the `progress` of a leg that was entered at `entry`, or without one at its start.

    Its landmarks are listed in the notes of its history, so that a resumed leg tells the same.
    """

    job: SteadyJob
    progress: BranchProgress
    entry: Entry | None
    tol: float

    @property
    def counts(self) -> tuple[int, int]:
        """Of the points and the landmarks so far."""
        return len(self.progress.points), len(self._listed)

    @property
    def _listed(self) -> list[dict[str, Any]]:
        return self.progress.history.notes.get("landmarks", [])

    def list_landmarks(self, points: list[Point], stations: Stations) -> None:
        """Those among these new points. The wave of a station is not kept, so its signature is."""
        listed = list(self._listed)
        for point in sorted(points, key=lambda point: point.position):
            kind = TIP if point.fork and point.end else point.event
            if kind in (STATION, FOLD, FORK, TIP, ORIGIN):
                listed.append({"kind": kind, "position": point.position, "count": self.counts[0]})
            if kind == STATION:
                wave = self.job.wave_of(point.wave, {})
                listed[-1]["station"] = asdict(stations.signature(wave))
        self.progress.history.notes["landmarks"] = listed

    def news(self, told: tuple[int, int]) -> News:
        """All that has come since it had these `counts`."""
        points = [
            (point.position, Signature.of(self.job.wave_of(point.wave, {}).summary()).numbers)
            for point, _ in self.progress.points[told[0] :]
        ]
        landmarks = [self._landmark(listed) for listed in self._listed[told[1] :]]
        name, reason = self.progress.history.notes.get("end", (None, None))
        return News(told, points, landmarks, name and End(name, self.counts[0], reason=reason))

    def _landmark(self, listed: dict[str, Any]) -> tuple[Landmark, list[Entry]]:
        """With the entries to the legs that set out from it."""
        kind, position, count = listed["kind"], listed["position"], listed["count"]
        if "station" in listed:
            return Landmark(kind, position, count, Signature(**listed["station"])), []
        points = [point for point, _ in self.progress.points[:count]]
        point = min(points, key=lambda p: (abs(p.position - position), not p.fork))
        wave = self.job.wave_of(point.wave, self.progress.points[0][1])
        signature = signature_on_branch(wave)
        if kind == STATION:  # release 0.3 saved other signatures; only one at a bound can be redone
            kind = STATION if point.position == position else "near a station"
            return Landmark(kind, position, count, signature), []
        if kind == ORIGIN and not isinstance(self.entry, ForkEntry):
            origin = Landmark(kind, position, count, signature, label=sort_of(wave.summary()))
            return origin, [] if self.entry else [StartEntry(wave)]
        arm, sectors = None, list[Sector | None]()
        if kind == ORIGIN:
            kind, arm = (TIP, self._arm_at_origin()) if leaves_a_fork(self.entry) else (FORK, None)
        elif kind == TIP:
            beside = max((p for p in points if p.position < position), key=lambda p: p.position)
            arm = Arm.between(point.wave.state, beside.wave.state)
            sectors = [None, *_other_arms(arm)]
        elif point.fork:
            sectors = [Sector(*point.fork["sector"])]
        return (
            Landmark(kind, position, count, signature.located, arm, point.fork),
            [ForkEntry(point.wave.state.to_plain(), sector, self.tol) for sector in sectors],
        )

    def _arm_at_origin(self) -> Arm | None:
        """From the wave of the first step or, before that is taken, from the probe."""
        origin, *others = (point for point, _ in self.progress.points)
        ahead = [point.wave for point in others if point.position > 0]
        return Arm.between(origin.wave.state, (ahead or self.progress.history.waves)[0].state)


def _other_arms(arrived_by: Arm | None) -> list[Sector]:
    """The sector of a fork at which a leg has ended, if it has a second arm like the leg's own."""
    if arrived_by is None or arms_to(arrived_by.times, arrived_by.breaks_mirror) == 1:
        return []
    return [Sector(MIXED, arrived_by.times, arrived_by.turns)]
