"""Doing one task on one rank."""

import time
from collections.abc import Callable
from dataclasses import dataclass

from ..base.errors import InputError
from ..io.steps import NotSaved
from ..io.store import Contents
from ..io.workspace import Workspace
from ..jobs.steady import SteadyJob, running
from ..results.branch import Branch, failure_of
from ..results.wave import Wave
from .checkpoints import Checkpoints
from .interrupts import Interrupted
from .pieces import OUT_OF_MEMORY, saved_piece, write_piece
from .plan import Task
from .stamp import Stamp

LONGEST_REASON = 400  # characters in a report, which MPI must send without waiting for rank 0


@dataclass(frozen=True)
class Report:
    """How a task went. `halt` is set if it could not be saved, so that the run must stop."""

    index: int
    seconds: float = 0.0
    waves: int = 0
    failure: str | None = None
    halt: BaseException | None = None
    resumed: bool = False


@dataclass(frozen=True)
class Assignment:
    """What every rank needs to do any task. The tasks in `saved` have a piece from earlier."""

    tasks: list[Task]
    workspace: Workspace
    stamp: Stamp
    saved: frozenset[int]

    def perform(self, index: int, heartbeat: Callable[[], None]) -> Report:
        started, path = time.perf_counter(), self.workspace.result(index)
        try:
            if index in self.saved and saved_piece(path, index, self.stamp) is not None:
                return Report(index, resumed=True)
            contents = self._complete(index, heartbeat)
        except (Interrupted, InputError) as reason:
            return Report(index, halt=reason)
        why = contents.failed[0]["reason"][:LONGEST_REASON] if contents.failed else None
        return Report(index, time.perf_counter() - started, len(contents.waves), why)

    def _complete(self, index: int, heartbeat: Callable[[], None]) -> Contents:
        task, path = self.tasks[index], self.workspace.result(index)
        checkpoints = Checkpoints(path, task.request.tol)
        try:
            contents = _outcome(task, checkpoints, heartbeat)
            write_piece(path, index, contents, self.stamp)
        except MemoryError:
            pass  # leaving this clause frees the task's arrays
        else:
            checkpoints.discard()
            return contents
        reason = "there was not enough memory; the same command tries this task again"
        contents = _failed(task, OUT_OF_MEMORY, reason)
        write_piece(path, index, contents, self.stamp)
        return contents


def _failed(task: Task, status: str, reason: str) -> Contents:
    return Contents(failed=[{"name": task.name, "status": status, "reason": reason}])


def _outcome(task: Task, checkpoints: Checkpoints, heartbeat: Callable[[], None]) -> Contents:
    contents = Contents()
    try:
        with running(task.request, heartbeat) as job:
            result = _compute(job, task, checkpoints)
        if isinstance(result, Wave) and (failure := failure_of(result)):
            contents.failed.append(failure)
        else:
            contents.add(result)
    except (NotSaved, MemoryError):
        raise
    except Exception as error:  # whatever went wrong, the other tasks go on
        return _failed(task, "not_converged", f"{type(error).__name__}: {error}")
    return contents


def _compute(job: SteadyJob, task: Task, checkpoints: Checkpoints) -> Wave | Branch:
    if task.route is None:
        return job.solve()
    progress = checkpoints.load()
    if progress is None:
        start = job.solve()
        if start.status != "converged":
            return start
        checkpoints.save(progress := job.begin(task.route, start))
    return job.follow(task.route, progress, checkpoints.save)
