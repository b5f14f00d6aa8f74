"""Rank 0's part in a campaign: queue the tasks, and join their pieces as they are reported."""

import time
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any

from ..io.hdf5.index import Summaries
from ..io.journal.journal import MOST_ATTEMPTS
from ..parallel.interrupts import StopFlag
from ..parallel.mpi import Mailbox
from ..parallel.queue import Dispatcher, Ticket
from .explore.explorer import Explorer
from .explore.storing import StoreBranch
from .plan.tasks import ExploreTask
from .progress import ProgressLog
from .resume.pieces import Gatherer, PieceLost
from .worker import Assignment, Report, WholeTask, Worker

# The order of the queue. Saved pieces are joined while the rest is computed, and short tasks fill
# the gaps at the end.
SAVED, LONG, SHORT = range(3)


class Schedule:
    """The tasks `indices` of a campaign, from the queue to the open HDF5 file `target`."""

    def __init__(
        self,
        worker: Worker,
        indices: Sequence[int],
        target: Any,
        mailbox: Mailbox,
        stop: StopFlag,
        log: ProgressLog,
    ) -> None:
        self._worker, self._log, self._began = worker, log, time.perf_counter()
        self._gatherer = Gatherer(target, indices)
        self._dispatcher = Dispatcher(mailbox, stop, self._on_done, self._on_update, self._join_one)
        self._serials = count()
        self._explorers: dict[int, Explorer] = {}
        self._writers: dict[Path, WholeTask | StoreBranch] = {}  # to write a lost piece again
        self._losses = Counter[Path]()
        saved = worker.workspace.saved_results().intersection(indices)
        log.begin(len(indices), saved, mailbox.size)
        for index in indices:
            if isinstance(task := worker.tasks[index], ExploreTask):
                self._explorers[index] = Explorer(task, index, worker.workspace.folder, self, log)
            else:
                self.add(WholeTask(index, index in saved), (0, ()), task.is_long)

    def add(self, assignment: Assignment, turn: tuple, is_long: bool) -> Any:
        """Queue a task, and give its key. Among equally urgent tasks the lowest `turn` is first."""
        urgency = SAVED if assignment.has_piece else LONG if is_long else SHORT
        key = urgency, turn, next(self._serials)
        self._dispatcher.add(Ticket(key, assignment, urgency == LONG))
        return key

    def cancel(self, key: Any) -> None:
        self._dispatcher.cancel(key)

    def run(self) -> None:
        self._dispatcher.run(self._worker.perform)

    def finish(self) -> Summaries:
        """Complete the output, or raise the reason why the work was stopped."""
        if self._dispatcher.halt:
            raise self._dispatcher.halt
        return self._gatherer.finish()

    def _on_update(self, task: Any, update: Any) -> None:
        self._explorers[task.index].on_update(task, update)
        self._finish_exploration(task.index)

    def _on_done(self, task: Any, report: Report) -> None:
        if isinstance(task, WholeTask):
            self._add_piece(path := self._worker.workspace.result(task.index), task)
            self._finish_task(task.index, [path], report, {})
        elif isinstance(task, StoreBranch):
            self._add_piece(task.path, task)
            self._explorers[task.index].on_stored(task, report)
            self._finish_exploration(task.index)

    def _add_piece(self, path: Path, writer: WholeTask | StoreBranch) -> None:
        self._writers[path] = writer
        self._gatherer.add(writer.index, path)

    def _finish_exploration(self, index: int) -> None:
        if report := (explorer := self._explorers[index]).report():
            report = replace(report, seconds=time.perf_counter() - self._began)
            self._finish_task(index, explorer.pieces, report, explorer.lists())

    def _finish_task(
        self, index: int, pieces: list[Path], report: Report, lists: Summaries
    ) -> None:
        self._gatherer.complete(index, pieces, lists)
        self._log.task_done(index, self._worker.tasks[index].name, report)

    def _join_one(self) -> bool:
        try:
            return self._gatherer.step()
        except PieceLost as lost:
            self._losses[lost.path] += 1
            if self._losses[lost.path] == MOST_ATTEMPTS:
                raise
            self.add(replace(self._writers[lost.path], has_piece=False), (0, ()), is_long=True)
            return True
