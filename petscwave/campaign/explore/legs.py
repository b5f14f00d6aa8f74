"""The task of following one leg of a branch, on any rank."""

from __future__ import annotations

import math
from contextlib import ExitStack, suppress
from dataclasses import asdict, dataclass, replace
from typing import Any

from ...analysis.arms import Arm, arms_to
from ...analysis.checks.maps import sort_of
from ...analysis.distinct import Signature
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
from ...parallel.messages import Link
from ..plan.tasks import ExploreTask
from ..resume.branch_steps import BranchSteps
from ..worker import Worker, reason_of
from .candidates import End, News
from .entries import Entry, ForkEntry, StartEntry
from .landmarks import FOLD, FORK, ORIGIN, STATION, TIP, Landmark, Stations, signature_on_branch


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
        low, high = route.bounds
        if leg.entry and route.vary in ("wavelength", "period"):
            # The range is that of the start. Waves of twice its length have twice that range.
            times = leg.entry.multiple / self.request.domain.multiple
            low, high = times * low, times * high
        self._bounds = low, high
        fork = None if isinstance(leg.entry, ForkEntry) else route.fork  # that of the start
        self.route = replace(route, to=self._bounds[leg.way > 0], bounds=self._bounds, fork=fork)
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
        forks = [] if self._leaves_a_fork else job.forks_at_start(self.route, progress)
        forks = forks if self._leg.way < 0 else []
        progress.points += [(fork, progress.points[0][1]) for fork in forks]
        self._save(job, progress, [Point(first, 0.0, ORIGIN), *forks])
        return job, progress

    @property
    def _leaves_a_fork(self) -> bool:
        """Whether the leg sets out across the branch that its origin was found on."""
        return isinstance(self._leg.entry, ForkEntry) and self._leg.entry.sector is not None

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
        if progress.end == "range" and (last.position or not self._leaves_a_fork):
            # A bound is met exactly, so it is a station too.
            stations.passed.append(Point(last.wave, last.position, STATION))
        on_step(progress)

    def _save(self, job: SteadyJob, progress: BranchProgress, points: list[Point]) -> None:
        """Save a step, and list those of its `points` that are landmarks.

        The wave of a station is not kept, so its signature is.
        """
        listed = list(progress.history.notes.get("landmarks", ()))
        for point in sorted(points, key=lambda point: point.position):
            kind = TIP if point.fork and point.end else point.event
            if kind in (STATION, FOLD, FORK, TIP, ORIGIN):
                listed.append({"kind": kind, "position": point.position})
                listed[-1]["count"] = len(progress.points)
            if kind == STATION:
                listed[-1]["station"] = asdict(signature_on_branch(job.wave_of(point.wave, {})))
        progress.history.notes["landmarks"] = listed
        self._steps.save(progress)

    def _tell(self, job: SteadyJob, progress: BranchProgress) -> None:
        points, notes = [point for point, _ in progress.points], progress.history.notes
        news = News(
            self.told,
            [
                (point.position, Signature.of(job.wave_of(point.wave, {}).summary()).numbers)
                for point in points[self.told[0] :]
            ],
            [
                self._landmark(job, progress, listed)
                for listed in notes["landmarks"][self.told[1] :]
            ],
            End(notes["end"][0], len(points), reason=notes["end"][1]) if "end" in notes else None,
        )
        self.told = len(points), len(notes["landmarks"])
        self._link.tell(news)

    def _landmark(
        self, job: SteadyJob, progress: BranchProgress, listed: dict[str, Any]
    ) -> tuple[Landmark, list[Entry]]:
        """A landmark that `_save` has listed, and the entries to the legs that set out from it."""
        kind, position, count = listed["kind"], listed["position"], listed["count"]
        if "station" in listed:
            return Landmark(kind, position, count, Signature(**listed["station"])), []
        points = [point for point, _ in progress.points[:count]]
        point = min(points, key=lambda p: (abs(p.position - position), not p.fork))
        signature = signature_on_branch(wave := job.wave_of(point.wave, progress.points[0][1]))
        if kind == STATION:  # release 0.3 saved other signatures; only one at a bound can be redone
            kind = STATION if point.position == position else "near a station"
            return Landmark(kind, position, count, signature), []
        if kind == ORIGIN and not isinstance(self._leg.entry, ForkEntry):
            label = sort_of(wave.summary())
            entries: list[Entry] = [] if self._leg.entry else [StartEntry(wave)]
            return Landmark(kind, position, count, signature, label=label), entries
        arm, sectors = None, list[Sector | None]()
        if kind == ORIGIN:
            kind = TIP if self._leaves_a_fork else FORK
            arm = self._arm_at_origin(progress) if self._leaves_a_fork else None
        elif kind == TIP:
            beside = max((p for p in points if p.position < position), key=lambda p: p.position)
            arm = Arm.between(point.wave.state, beside.wave.state)
            sectors = [None, *_other_arms(arm)]
        elif point.fork:
            sectors = [Sector(*point.fork["sector"])]
        plain = point.wave.state.to_plain()
        return (
            Landmark(kind, position, count, signature.located, arm, point.fork),
            [ForkEntry(plain, sector, self.request.tol) for sector in sectors],
        )

    def _arm_at_origin(self, progress: BranchProgress) -> Arm | None:
        """From the wave of the first step or, before that is taken, from the probe."""
        ahead = [point.wave for point, _ in progress.points if point.position > 0]
        beside = (ahead or progress.history.waves)[0]
        return Arm.between(progress.points[0][0].wave.state, beside.state)


def _other_arms(arrived_by: Arm | None) -> list[Sector]:
    """The sector of a fork at which a leg has ended, if it has a second arm like the leg's own."""
    if arrived_by is None or arms_to(arrived_by.times, arrived_by.breaks_mirror) == 1:
        return []
    return [Sector(MIXED, arrived_by.times, arrived_by.turns)]
