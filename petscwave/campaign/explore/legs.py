"""The task of following one leg of a branch, on any rank."""

from __future__ import annotations

import math
from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace

from ...base.errors import InputError
from ...base.progress import reporting_to
from ...continuation.ends import BranchEnd
from ...continuation.walk import Point
from ...jobs.advice import explain_failure
from ...jobs.branch import BranchProgress, SteadyJob
from ...jobs.branch_setup import in_stored_box
from ...jobs.steady import running
from ...model.state import State
from ...parallel.messages import Link
from ..plan.tasks import ExploreTask
from ..resume.branch_steps import BranchSteps
from ..worker import Worker, reason_of
from .candidates import End, News
from .entries import Entry, ForkEntry, StartEntry, leaves_a_fork
from .landmarks import ORIGIN, STATION, Stations
from .news import LegReport


class _FarEnough(Exception):
    """A leg that was wanted only up to some point has reached it."""


class _OutsideRange(Exception):
    """The start is not in the range, and so on none of its branches."""


@dataclass(frozen=True)
class FollowLeg:
    """Follow one leg of the exploration `index`, saving each step and telling its News.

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
            link.tell(News(run.told, [], [], End("range", 0)))
        except MemoryError:
            raise InputError("there is not enough memory to follow a branch.") from None
        except BranchEnd as end:  # at its very first step
            link.tell(News(run.told, [], [], End(end.name, run.told[0], reason=str(end))))
        except Exception as error:  # whatever went wrong, the other branches go on
            link.tell(News(run.told, [], [], End("lost", run.told[0], reason=reason_of(error))))


class LegRun:
    """Each step is saved. So is the end, in `history.notes`, so that a resume tells the same."""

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
        self.told = 0, 0  # points and landmarks
        self._is_silent = False

    def follow(self, wanted: float = math.inf) -> BranchProgress:
        """Go on from the journal to the end of the leg, telling its News.

        If only so many points are `wanted`, to store them, nothing is told.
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
            fresh = [point for point, _ in progress.points[self.told[0] :]]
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
            self._link.tell(report.news(self.told))
        self.told = report.counts
