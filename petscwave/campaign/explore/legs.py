"""Following one leg of a branch, on any rank: how it is entered, and what it reports."""

from __future__ import annotations

import math
from contextlib import ExitStack, suppress
from dataclasses import asdict, dataclass, replace
from typing import Any

from ...analysis.arms import Arm, arms_to
from ...analysis.checks.maps import sort_of
from ...analysis.checks.verify import verify
from ...analysis.distinct import Signature
from ...analysis.symmetry import shortened
from ...base.errors import InputError
from ...base.progress import reporting_to
from ...continuation.ends import BranchEnd
from ...continuation.index.sectors import MIXED, Sector
from ...continuation.walk import Point
from ...jobs.advice import explain_failure
from ...jobs.branch import BranchProgress, SteadyJob
from ...jobs.branch_setup import in_stored_box
from ...jobs.steady import running
from ...model.state import State
from ...parallel.queue import Link
from ...request.records import Route
from ...results.wave import Wave, checks_of
from ..plan.tasks import ExploreTask
from ..resume.branch_steps import BranchSteps
from ..worker import Worker, reason_of
from .candidates import End, Update
from .landmarks import FOLD, FORK, ORIGIN, STATION, TIP, Landmark, Stations, signature_on_branch


@dataclass(frozen=True)
class StartEntry:
    """Enters the branch on which `wave` lies."""

    wave: Wave

    @property
    def state(self) -> State:
        return checks_of(self.wave).state

    @property
    def multiple(self) -> float:
        """The number of wavelengths of the leg's waves."""
        return self.state.domain.multiple

    def begin(self, job: SteadyJob, route: Route, way: int) -> BranchProgress:
        return job.begin(route, self.wave, way)


@dataclass(frozen=True)
class ForkEntry:
    """Enters the branch that leaves a fork in this `sector`; or else the one that passes through.

    `plain` is `State.to_plain`, which keeps a message small.
    """

    plain: tuple[dict[str, Any], Any]
    sector: Sector | None
    tol: float

    @property
    def state(self) -> State:
        return shortened(State.from_plain(*self.plain))

    @property
    def multiple(self) -> float:
        return self.state.domain.multiple * (self.sector.multiple if self.sector else 1)

    @property
    def sides(self) -> int:
        """How many legs that branch has."""
        return self.sector.sides if self.sector else 2

    def begin(self, job: SteadyJob, route: Route, way: int) -> BranchProgress:
        wave = verify(self.state, self.tol)
        if self.sector is None:
            return job.begin_along(route, wave, way)
        return job.begin_across(route, wave, self.sector, way)


Entry = StartEntry | ForkEntry


def leaves_a_fork(entry: Entry | None) -> bool:
    """Whether a leg sets out across the branch that its origin was found on."""
    return isinstance(entry, ForkEntry) and entry.sector is not None


class _FarEnough(Exception):
    """A leg that was wanted only up to some point has reached it."""


class _OutsideRange(Exception):
    """The start is not in the range, and so on none of its branches."""


@dataclass(frozen=True)
class FollowLeg:
    """Follow one leg of the exploration `index`, and save and report each step.

    `path` names the leg, and begins with the number of the start that it descends from. Without an
    `entry`, that start is solved for first.
    """

    index: int
    path: tuple[int, ...]
    way: int
    entry: Entry | None
    has_piece = False

    def perform(self, worker: Worker, link: Link) -> None:
        run = LegRun(self, worker, link)
        try:
            run.follow()
        except _OutsideRange:
            link.tell(Update(run.reported, [], [], End("range", 0)))
        except MemoryError:
            raise InputError("there is not enough memory to follow a branch.") from None
        except BranchEnd as end:  # at its very first step
            link.tell(Update(run.reported, [], [], End(end.name, run.reported[0], reason=str(end))))
        except Exception as error:  # whatever went wrong, the other branches go on
            link.tell(
                Update(run.reported, [], [], End("lost", run.reported[0], reason=reason_of(error)))
            )


class LegRun:
    """Each step is saved. So is the end, in `history.notes`, for a resumed run to report."""

    def __init__(self, leg: FollowLeg, worker: Worker, link: Link) -> None:
        task = worker.tasks[leg.index]
        assert isinstance(task, ExploreTask)
        self.request, route = task.starts[leg.path[0]]
        assert route.bounds is not None
        low, high = route.bounds
        if leg.entry and route.vary in ("wavelength", "period"):
            # The range is that of the start. Waves of twice its length have twice that range.
            times = leg.entry.multiple / self.request.domain.multiple
            low, high = times * low, times * high
        self._stations = Stations(route.vary, bounds := (low, high))
        fork = None if isinstance(leg.entry, ForkEntry) else route.fork  # that of the start
        self.route = replace(route, to=bounds[leg.way > 0], bounds=bounds, fork=fork)
        stem = f"{leg.index:06d}.leg-{'-'.join(map(str, leg.path))}"
        self._steps = BranchSteps(worker.workspace.folder / stem, self.request.tol)
        self._leg, self._link = leg, link
        self.reported = 0, 0  # points and landmarks
        self._is_silent = False

    def follow(self, wanted: float = math.inf) -> BranchProgress:
        """Go on from the journal to the end of the leg, with an Update after each step.

        If only so many points are `wanted`, to store them, nothing is reported.
        """
        self._is_silent = wanted < math.inf
        # Rank 0 reports on the whole exploration, so the reports of one leg are dropped.
        with reporting_to(lambda text: None), ExitStack() as stack:
            if progress := self._steps.load():
                job = self._job(progress.points[0][0].wave.state, stack)
            else:
                job, progress = self._begun(stack)
            self._tell(job, progress)
            if "end" not in progress.history.notes and len(progress.points) < wanted:
                with suppress(_FarEnough):
                    self._walk(job, progress, wanted)
        return progress

    def _job(self, first: State, stack: ExitStack) -> SteadyJob:
        """A generalised wave has a branch only in a box of one size, so its own box is held."""
        request = self.request
        if first.linear.tail_wavenumber and self.route.vary != "half_length":
            request = replace(request, half_length=request.half_length or first.surface.half_length)
        return stack.enter_context(running(request, self._link.heartbeat))

    def _solved_start(self) -> StartEntry:
        request = replace(in_stored_box(self.request), stability=None)
        with running(request, self._link.heartbeat) as job:
            start = job.solve()
        if start.status != "converged":
            raise InputError(explain_failure(self.request, start))
        return StartEntry(start)

    def _begun(self, stack: ExitStack) -> tuple[SteadyJob, BranchProgress]:
        entry = self._leg.entry or self._solved_start()
        job = self._job(entry.state, stack)
        progress = entry.begin(job, self.route, self._leg.way)
        first = progress.points[0][0].wave
        if not self._leg.entry and not job.is_in_range(self.route, first):
            raise _OutsideRange
        # Both legs must know of forks at the origin, but only the first reports them.
        forks = [] if leaves_a_fork(self._leg.entry) else job.forks_at_start(self.route, progress)
        forks = forks if self._leg.way < 0 else []
        progress.points += [(fork, progress.points[0][1]) for fork in forks]
        self._save(job, progress, [Point(first, 0.0, ORIGIN), *forks])
        return job, progress

    def _walk(self, job: SteadyJob, progress: BranchProgress, wanted: float) -> None:
        stations = self._stations

        def on_step(progress: BranchProgress) -> None:
            fresh = [point for point, _ in progress.points[self.reported[0] :]]
            self._save(job, progress, [*stations.passed, *fresh])
            stations.passed.clear()
            self._tell(job, progress)
            if len(progress.points) >= wanted:
                raise _FarEnough

        reason = job.follow(self.route, progress, on_step, [stations]).reason
        progress.history.notes["end"] = progress.end, reason
        last = max((point for point, _ in progress.points), key=lambda point: point.position)
        if progress.end == "range" and (last.position or not leaves_a_fork(self._leg.entry)):
            # A bound is met exactly, so it is a station too.
            stations.passed.append(Point(last.wave, last.position, STATION))
        on_step(progress)

    def _save(self, job: SteadyJob, progress: BranchProgress, points: list[Point]) -> None:
        """Save a step, with those of its `points` that are landmarks."""
        report = LegReport(job, progress, self._leg.entry, self.request.tol)
        report.list_landmarks(points, self._stations)
        self._steps.save(progress)

    def _tell(self, job: SteadyJob, progress: BranchProgress) -> None:
        report = LegReport(job, progress, self._leg.entry, self.request.tol)
        if not self._is_silent:
            self._link.tell(report.update(self.reported))
        self.reported = report.counts


@dataclass(frozen=True)
class LegReport:
    """Makes the updates of a leg from its `progress`. `entry` is None for the leg of a start.

    Its landmarks are saved in the notes of its history, so that a resumed leg reports the same.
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
        """Note the landmarks among these points. Of a station's wave, only the signature stays."""
        listed = list(self._listed)
        for point in sorted(points, key=lambda point: point.position):
            kind = TIP if point.fork and point.end else point.event
            if kind in (STATION, FOLD, FORK, TIP, ORIGIN):
                listed.append({"kind": kind, "position": point.position, "count": self.counts[0]})
            if kind == STATION:
                wave = self.job.wave_of(point.wave, {})
                listed[-1]["station"] = asdict(stations.signature(wave))
        self.progress.history.notes["landmarks"] = listed

    def update(self, reported: tuple[int, int]) -> Update:
        """The points and landmarks that are new since `counts` had this value."""
        points = [
            (point.position, Signature.of(self.job.wave_of(point.wave, {}).summary()).numbers)
            for point, _ in self.progress.points[reported[0] :]
        ]
        landmarks = [self._landmark(listed) for listed in self._listed[reported[1] :]]
        name, reason = self.progress.history.notes.get("end", (None, None))
        return Update(
            reported, points, landmarks, name and End(name, self.counts[0], reason=reason)
        )

    def _landmark(self, listed: dict[str, Any]) -> tuple[Landmark, list[Entry]]:
        """A saved landmark, and the entries to the legs that begin there."""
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
        """Which way the leg leaves its fork: toward its first wave, or else the trial wave."""
        origin, *others = (point for point, _ in self.progress.points)
        ahead = [point.wave for point in others if point.position > 0]
        return Arm.between(origin.wave.state, (ahead or self.progress.history.waves)[0].state)


def _other_arms(arrived_by: Arm | None) -> list[Sector]:
    """The sector of a fork at which a leg has ended, if it has a second arm like the leg's own."""
    if arrived_by is None or arms_to(arrived_by.times, arrived_by.breaks_mirror) == 1:
        return []
    return [Sector(MIXED, arrived_by.times, arrived_by.turns)]
