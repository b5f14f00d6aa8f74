"""Rank 0's part in a campaign: queue the tasks, and join their pieces as they are reported."""

from collections import Counter
from collections.abc import Sequence
from itertools import count
from pathlib import Path
from typing import Any

from ..io.hdf5.index import Summaries
from ..io.journal.journal import MOST_ATTEMPTS
from ..parallel.interrupts import StopFlag
from ..parallel.mailbox import Mailbox
from ..parallel.messages import Ticket
from ..parallel.queue import Dispatcher
from .progress import ProgressLog
from .resume.pieces import Gatherer, PieceLost
from .worker import Report, WholeTask, Worker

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
        self._worker, self._log = worker, log
        self._gatherer = Gatherer(target, indices)
        self._dispatcher = Dispatcher(mailbox, stop, self._on_done, chore=self._join_one)
        self._tickets = count()
        self._losses = Counter[Path]()
        saved = worker.workspace.saved_results().intersection(indices)
        log.begin(len(indices), saved, mailbox.size)
        for index in indices:
            self._queue(WholeTask(index, index in saved))

    def run(self) -> None:
        self._dispatcher.run(self._worker.perform)

    def finish(self) -> Summaries:
        """Complete the output, or raise the reason why the work was stopped."""
        if self._dispatcher.halt:
            raise self._dispatcher.halt
        return self._gatherer.finish()

    def _queue(self, task: WholeTask) -> None:
        is_long = self._worker.tasks[task.index].is_long and not task.has_piece
        urgency = SAVED if task.has_piece else LONG if is_long else SHORT
        self._dispatcher.add(Ticket((urgency, task.index, next(self._tickets)), task, is_long))

    def _on_done(self, task: WholeTask, report: Report) -> None:
        path = self._worker.workspace.result(task.index)
        self._gatherer.add(task.index, path)
        self._gatherer.complete(task.index, [path])
        self._log.task_done(task.index, self._worker.tasks[task.index].name, report)

    def _join_one(self) -> bool:
        try:
            return self._gatherer.step()
        except PieceLost as lost:
            self._losses[lost.path] += 1
            if self._losses[lost.path] == MOST_ATTEMPTS:
                raise
            self._queue(WholeTask(lost.index))
            return True
