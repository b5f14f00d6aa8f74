"""The task of following one leg of a branch, on any rank."""

from __future__ import annotations

import math
from contextlib import ExitStack, suppress
from dataclasses import asdict, dataclass, replace

from ...base.errors import InputError
from ...base.progress import reporting_to
from ...continuation.ends import BranchEnd
from ...continuation.walk import Point
from ...jobs.advice import explain_failure
from ...jobs.branch import BranchProgress, SteadyJob
from ...jobs.steady import running
from ...model.state import State
from ...parallel.messages import Link
from ..plan.tasks import ExploreTask
from ..resume.branch_steps import BranchSteps
from ..worker import Worker, reason_of
from .candidates import End, News
from .entries import Entry, ForkEntry, StartEntry
from .landmarks import FOLD, FORK, ORIGIN, STATION, TIP, Landmark, Signature, Stations

# A start may lie outside the range by this share of it, as rounding does.
RANGE_ROUNDING = 1e-9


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
    """The landmarks and the end are saved in `history.notes`, so that a resume tells the same."""

    def __init__(self, leg: FollowLeg, worker: Worker, link: Link) -> None:
        task = worker.tasks[leg.index]
        assert isinstance(task, ExploreTask)
        self.request, route = task.starts[leg.path[0]]
        assert route.bounds is not None
        self._bounds = route.bounds
        self.route = replace(route, to=route.bounds[leg.way > 0])
        stem = f"{leg.index:06d}.leg-{'-'.join(map(str, leg.path))}"
        self._steps = BranchSteps(worker.workspace.folder / stem, self.request.tol)
        self._leg, self._link = leg, link
        self.told = 0, 0  # points and landmarks

    def follow(self, wanted: float = math.inf) -> BranchProgress:
        """Go on from the journal to the end of the leg, or until it has `wanted` points."""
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
        with running(replace(self.request, stability=None), self._link.heartbeat) as job:
            start = job.solve()
        if start.status != "converged":
            raise InputError(explain_failure(self.request, start))
        return StartEntry(start)

    def _begun(self, stack: ExitStack) -> tuple[SteadyJob, BranchProgress]:
        entry = self._leg.entry or self._solved_start()
        job = self._job(entry.state, stack)
        progress = entry.begin(job, self.route, self._leg.way)
        first = progress.points[0][0].wave
        (low, high), value = self._bounds, first.state.parameter(self.route.vary)
        if not self._leg.entry and max(low - value, value - high) > RANGE_ROUNDING * (high - low):
            raise _OutsideRange
        forks = [] if self._leg.entry else job.mark_fork_at_start(self.route, progress)
        self._save(job, progress, [Point(first, 0.0, ORIGIN), *forks])
        return job, progress

    def _walk(self, job: SteadyJob, progress: BranchProgress, wanted: float) -> None:
        stations = Stations(self.route.vary, self._bounds)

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
        if progress.end == "range":  # a bound is met exactly, so it is a station too
            stations.passed.append(Point(last.wave, last.position, STATION))
        on_step(progress)

    def _save(self, job: SteadyJob, progress: BranchProgress, points: list[Point]) -> None:
        """Save a step, with those of its `points` that are landmarks."""
        landmarks = list(progress.history.notes.get("landmarks", ()))
        for point in sorted(points, key=lambda point: point.position):
            kind, sides = point.event, point.fork["sides"] if point.fork else 0
            if point.fork:
                kind = TIP if point.end else FORK
            if kind in (STATION, FOLD, FORK, TIP, ORIGIN):
                at_fork = kind == ORIGIN and bool(self._leg.entry and self._leg.entry.is_located)
                is_located = at_fork or kind in (FOLD, FORK, TIP)
                signature = Signature.of(job.wave_of(point.wave, {}), is_located)
                landmark = Landmark(kind, point.position, len(progress.points), signature, sides)
                landmarks.append(asdict(landmark))
        progress.history.notes["landmarks"] = landmarks
        self._steps.save(progress)

    def _tell(self, job: SteadyJob, progress: BranchProgress) -> None:
        points, notes = [point for point, _ in progress.points], progress.history.notes

        def entry_at(landmark: Landmark) -> Entry | None:
            if landmark.sides:
                fork = next(p for p in points if p.fork and p.position == landmark.position)
                return ForkEntry(fork.wave.state.to_plain(), fork.fork or {}, self.request.tol)
            if landmark.kind == ORIGIN and self._leg.entry is None:
                return StartEntry(job.wave_of(points[0].wave, progress.points[0][1]))
            return None

        landmarks = map(Landmark.from_plain, notes["landmarks"][self.told[1] :])
        news = News(
            self.told,
            [point.position for point in points[self.told[0] :]],
            [(landmark, entry_at(landmark)) for landmark in landmarks],
            End(notes["end"][0], len(points), reason=notes["end"][1]) if "end" in notes else None,
        )
        self.told = len(points), len(notes["landmarks"])
        self._link.tell(news)
