"""Rank 0's part in one exploration: turn what the tree asks for into tasks of the queue."""

from pathlib import Path
from typing import Any, Protocol

from ...io.files import names_in
from ..plan.tasks import ExploreTask
from ..progress import ProgressLog
from ..worker import Assignment, Report
from .candidates import Candidate, End, Leg, News
from .legs import FollowLeg
from .storing import StoreBranch
from .tree import BranchTree


class Queue(Protocol):
    def add(self, assignment: Assignment, turn: tuple, is_long: bool) -> Any:
        """Queue a task, and give the key by which it can be cancelled."""

    def cancel(self, key: Any) -> None: ...


class Explorer:
    """The exploration that is task `index` of a campaign. `pieces` lists its result in order."""

    def __init__(
        self, task: ExploreTask, index: int, folder: Path, queue: Queue, log: ProgressLog
    ) -> None:
        self._task, self._index, self._folder = task, index, folder
        self._queue, self._log = queue, log
        self._on_disk = set(names_in(folder))
        self._legs: dict[tuple[int, ...], Leg] = {}
        self._keys: dict[Leg, Any] = {}
        self._begun: set[Leg] = set()  # those that a rank is working on
        self._reports: dict[Path, Report] = {}
        self._steps = 0
        self.pieces: list[Path] = []
        reach = task.reach
        self._tree = BranchTree(self, len(task.starts), reach.generations, reach.max_branches)

    def _task_for(self, leg: Leg) -> FollowLeg:
        return FollowLeg(self._index, leg.path, leg.way, leg.entry)

    def follow(self, leg: Leg) -> None:
        self._legs[leg.path] = leg
        self._keys[leg] = self._queue.add(self._task_for(leg), leg.turn, is_long=True)

    def pause(self, leg: Leg) -> None:
        self._queue.cancel(self._keys[leg])
        self._begun.discard(leg)

    def store(self, candidate: Candidate) -> None:
        legs = tuple((self._task_for(leg), leg.end) for leg in candidate.legs if leg.end)
        if candidate.number is None and all(end.name != "lost" for _, end in legs):
            if self.pieces or not self._tree.is_finished:
                return  # a start outside the range
            reason = "no start lies inside the range: widen between"
            legs = ((legs[0][0], End("lost", 0, reason=reason)),)
        stem, parent = self._task.name, candidate.parent_wave()
        fork = None if parent is None else f"{stem}.{parent[0]}.{parent[1]:04d}"
        name = f"{stem}.{candidate.number}"
        if candidate.number is None:  # only its failure is stored
            name = f"the other branch at {fork}" if fork else f"{stem}.start{candidate.path[0] + 1}"
        path = self._folder / f"{self._index:06d}.branch-{len(self.pieces)}.h5"
        self.pieces.append(path)
        has_piece = path.name in self._on_disk
        task = StoreBranch(self._index, path, name, fork, candidate.generation, legs, has_piece)
        # After every leg, as legs give the other ranks their work and this only fills gaps.
        self._queue.add(task, (float("inf"), (len(self.pieces),)), is_long=False)

    def on_news(self, task: FollowLeg, news: News) -> None:
        leg = self._legs[task.path]
        self._begun.discard(leg) if news.end else self._begun.add(leg)
        self._steps += len(news.positions)
        self._tree.take(leg, news)
        self._show_progress()

    def on_stored(self, task: StoreBranch, report: Report) -> None:
        self._reports[task.path] = report
        self._show_progress(f"{task.name}: {report.failure or f'{report.waves} waves'}")

    def report(self) -> Report | None:
        """Of the whole exploration, once every piece is written."""
        if not self._tree.is_finished or len(self._reports) < len(self.pieces):
            return None
        reports = self._reports.values()
        failure = next((report.failure for report in reports if report.failure), None)
        return Report(waves=sum(report.waves for report in reports), failure=failure)

    def _show_progress(self, event: str | None = None) -> None:
        running = len({leg.candidate for leg in self._begun})
        counts = (
            f"branches: {self._tree.found} found, {running} running, {self._tree.accepted} done"
        )
        self._log.under_way(f"{counts}; {self._steps} waves computed", event)
