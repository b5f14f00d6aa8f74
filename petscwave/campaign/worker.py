"""Doing one task on one rank: compute it, save it as a piece, and report how it went."""

import time
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

from ..base.errors import PetscwaveError
from ..io.files import Unreadable, patiently, read_bytes
from ..io.hdf5.store import Contents
from ..io.journal.journal import Journal, StorageFault, until_whole
from ..io.journal.workspace import Workspace
from ..parallel.messages import Link
from .plan.tasks import EvolveTask, SteadyTask, Task
from .resume.branch_steps import BranchSteps
from .resume.pieces import OUT_OF_MEMORY, UNREADABLE, saved_piece, write_piece
from .resume.stamp import Stamp
from .task_results import evolved, solved

TRIED_AGAIN = "the same command tries this task again"


@dataclass(frozen=True)
class Report:
    """How a task went. It is `resumed` if an earlier run had saved its piece."""

    seconds: float = 0.0
    waves: int = 0
    runs: int = 0
    failure: str | None = None
    resumed: bool = False


class Assignment(Protocol):
    """What a ticket of the queue asks a rank to do."""

    @property
    def has_piece(self) -> bool:
        """Whether an earlier run has left its result, so that it is probably quick."""

    def perform(self, worker: "Worker", link: Link) -> Any: ...


@dataclass(frozen=True)
class WholeTask:
    """A task that one rank does alone."""

    index: int
    has_piece: bool = False

    def perform(self, worker: "Worker", link: Link) -> Report:
        task, path = worker.tasks[self.index], worker.workspace.result(self.index)
        if self.has_piece and saved_piece(path, self.index, worker.stamp, task):
            return Report(resumed=True)
        stem, beat = path.with_suffix(""), link.heartbeat
        if isinstance(task, SteadyTask):
            steps = BranchSteps(stem, task.request.tol)
            return worker.store(self.index, path, lambda: solved(task, steps, beat), steps.journal)
        assert isinstance(task, EvolveTask)
        journal = Journal(stem)
        return worker.store(self.index, path, lambda: evolved(task, journal, beat), journal)


@dataclass(frozen=True)
class Worker:
    """What every rank needs to do any task of a campaign."""

    tasks: list[Task]
    workspace: Workspace
    stamp: Stamp

    def perform(self, assignment: Assignment, link: Link) -> Any:
        return assignment.perform(self, link)

    def store(
        self, index: int, path: Path, compute: Callable[[], Contents], *journals: Journal
    ) -> Report:
        """Write the result of `compute`, or its failure, to `path`. Then the journals can go."""
        started, task = time.perf_counter(), self.tasks[index]

        def write(contents: Contents) -> Contents:
            write_piece(path, index, contents, self.stamp)
            return contents

        contents = None
        try:
            for file in task.option_files:
                patiently(read_bytes, file)
            contents = until_whole(lambda: write(_outcome(task.name, compute)))
            for journal in journals:
                journal.cut(0)
        except MemoryError:  # the task's arrays are freed only after this clause
            status, reason = OUT_OF_MEMORY, f"there was not enough memory; {TRIED_AGAIN}"
        except Unreadable as error:
            status, reason = UNREADABLE, f"{error} Then {TRIED_AGAIN}"
        contents = contents or write(_failed(task.name, status, reason))
        failure = contents.failed[0]["reason"] if contents.failed else None
        seconds = time.perf_counter() - started
        return Report(seconds, len(contents.waves), len(contents.evolutions), failure)


def _failed(name: str, status: str, reason: str) -> Contents:
    return Contents(failed=[{"name": name, "status": status, "reason": reason}])


def reason_of(error: Exception) -> str:
    """For the list of failures. An error that says nothing about the task is raised instead."""
    if isinstance(error, StorageFault | Unreadable | MemoryError):
        raise error
    if isinstance(error, PetscwaveError):
        return str(error)
    # The name of an exception tells a user nothing, but the place helps whoever mends the fault.
    place = traceback.extract_tb(error.__traceback__)[-1]
    what = f"{str(error) or 'no message'}, at line {place.lineno} of {Path(place.filename).name}"
    return f"a fault in petscwave has stopped it ({what}): please report that, with your command"


def _outcome(name: str, compute: Callable[[], Contents]) -> Contents:
    try:
        return compute()
    except Exception as error:  # whatever went wrong, the other tasks go on
        return _failed(name, "not_converged", reason_of(error))
