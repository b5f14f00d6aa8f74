"""Rank 0's part in one exploration: turn what the tree asks for into tasks of the queue."""

from dataclasses import asdict, replace
from pathlib import Path
from typing import Any, Protocol

from ...analysis.checks.maps import LIMITS
from ...io.files import names_in
from ...io.hdf5.index import Summaries
from ..plan.tasks import ExploreTask
from ..progress import ProgressLog
from ..worker import Assignment, Report
from .candidates import Candidate, Leg, Update
from .legs import FollowLeg
from .storing import StoreBranch
from .tree import BranchTree

NO_START = "no start lies inside the range: widen between"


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
        stem, place = self._task.name, candidate.parent_wave()
        parent = place and f"{stem}.{place[0]}.{place[1]:04d}"
        name, fork = f"{stem}.{candidate.number}", None
        if candidate.number is None:  # only its failure is stored
            name = self._start_name(candidate)
            if candidate.generation:
                name = f"the other branch at {(fork := parent or name)}"
        # Release 0.3 called its pieces branch-N. They are made again, from the saved steps.
        path = self._folder / f"{self._index:06d}.piece-{len(self.pieces)}.h5"
        self.pieces.append(path)
        task = StoreBranch(self._index, path, name, parent, candidate.generation, legs, fork)
        task = replace(task, has_piece=path.name in self._on_disk)
        # After every leg, as legs give the other ranks their work and this only fills gaps.
        self._queue.add(task, (float("inf"), (len(self.pieces),)), is_long=False)

    def _start_name(self, candidate: Candidate) -> str:
        return f"{self._task.name}.start{candidate.path[0] + 1}"

    def lists(self) -> Summaries:
        """What the output is to say of the whole exploration, once it is finished."""
        stem, keywords = self._task.name, self._task.request.keywords
        record = {
            "name": stem,
            **{key: keywords[key] for key in ("vary", "between")},
            **vars(self._task.reach),
            "branches": [f"{stem}.{number + 1}" for number in range(self._tree.accepted)],
            "starts": [*map(self._start_record, self._tree.starts)],
            "task": self._index,
        }
        if any(start["limit"] != "between" for start in record["starts"]):
            return {"explorations": [record]}
        failure = {"name": f"{stem}.start1", "status": "not_converged", "reason": NO_START}
        return {"explorations": [record], "failed": [failure | {"task": self._index}]}

    def _start_record(self, start: Candidate) -> dict[str, Any]:
        """The branch that a start is on and the forks that it is, or else why it is left out."""
        leg = start.legs[0]
        record: dict[str, Any] = {"name": self._start_name(start), "branch": None, "forks": []}
        if start.is_dropped:
            reason = LIMITS["max_branches"].format(**vars(self._task.reach))
            return record | {"limit": "max_branches", "reason": reason}
        assert leg.end is not None
        if not leg.landmarks:
            is_outside = leg.end.name == "range"
            why = "such a start lies outside the range" if is_outside else leg.end.reason
            return record | {"limit": "between" if is_outside else None, "reason": why}
        origin, *others = (mark for mark in leg.landmarks if mark.is_at_origin)
        branch = start if start.number else start.met_branch_through(origin.signature.numbers)
        labels = (mark.label for mark in others if mark.label)
        return record | {
            "branch": f"{self._task.name}.{(branch or start.met[0]).number}",
            "limit": None,
            "reason": None,
            "forks": [{key: label[key] for key in ("kind", "multiple")} for label in labels],
            "sort": origin.label,
            "signature": asdict(origin.signature),
        }

    def on_update(self, task: FollowLeg, update: Update) -> None:
        leg = self._legs[task.path]
        if update.end:
            self._begun.discard(leg)
        else:
            self._begun.add(leg)
        self._steps += len(update.points)
        self._tree.take(leg, update)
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
        failure = failure or (None if self.pieces else NO_START)
        return Report(waves=sum(report.waves for report in reports), failure=failure)

    def _show_progress(self, event: str | None = None) -> None:
        running = len({leg.candidate for leg in self._begun})
        counts = f"{self._tree.found} found, {running} running, {self._tree.accepted} done"
        self._log.under_way(f"branches: {counts}; {self._steps} waves computed", event)
