"""Doing one task on one rank, saving it, and saying how it went."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from ..base.errors import InputError
from ..io.hdf5.store import Contents
from ..io.journal.steps import NotSaved, Steps
from ..io.journal.workspace import Workspace
from ..parallel.interrupts import Interrupted
from .computing import evolved, solved
from .plan.tasks import SteadyTask, Task
from .resume.checkpoints import Checkpoints
from .resume.pieces import OUT_OF_MEMORY, saved_piece, write_piece
from .resume.stamp import Stamp

LONGEST_REASON = 400  # characters in a report, which MPI must send without waiting for rank 0


@dataclass(frozen=True)
class Report:
    """How a task went. `halt` is set if it could not be saved, so that the run must stop."""

    index: int
    seconds: float = 0.0
    waves: int = 0
    runs: int = 0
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
            if index in self.saved and saved_piece(path, index, self.stamp, self.tasks[index]):
                return Report(index, resumed=True)
            contents = self._complete(index, heartbeat)
        except (Interrupted, InputError) as reason:
            return Report(index, halt=reason)
        why = contents.failed[0]["reason"][:LONGEST_REASON] if contents.failed else None
        counts = len(contents.waves), len(contents.evolutions)
        return Report(index, time.perf_counter() - started, *counts, why)

    def _complete(self, index: int, heartbeat: Callable[[], None]) -> Contents:
        task, path = self.tasks[index], self.workspace.result(index)
        saved: Checkpoints | Steps
        if isinstance(task, SteadyTask):
            saved = Checkpoints(path, task.request.tol)
            compute = partial(solved, task, saved, heartbeat)
        else:
            saved = Steps(path.with_suffix(""))
            compute = partial(evolved, task, saved, heartbeat)
        try:
            contents = _outcome(task.name, compute)
            write_piece(path, index, contents, self.stamp)
        except MemoryError:
            pass  # leaving this clause frees the task's arrays
        else:
            saved.discard()
            return contents
        reason = "there was not enough memory; the same command tries this task again"
        contents = _failed(task.name, OUT_OF_MEMORY, reason)
        write_piece(path, index, contents, self.stamp)
        return contents


def _failed(name: str, status: str, reason: str) -> Contents:
    return Contents(failed=[{"name": name, "status": status, "reason": reason}])


def _outcome(name: str, compute: Callable[[], Contents]) -> Contents:
    try:
        return compute()
    except (NotSaved, MemoryError):
        raise
    except InputError as error:
        return _failed(name, "not_converged", str(error))
    except Exception as error:  # whatever went wrong, the other tasks go on
        return _failed(name, "not_converged", f"{type(error).__name__}: {error}")
