"""Doing one task on one rank."""

import time
from collections.abc import Callable
from dataclasses import dataclass

from ..base.errors import InputError
from ..io.store import Contents
from ..io.workspace import Workspace
from ..jobs.steady import BranchProgress, SteadyJob, running
from ..results.branch import Branch, failure_of
from ..results.wave import Wave
from .checkpoints import Checkpoints
from .interrupts import Interrupted
from .plan import Task
from .results import write_task


@dataclass(frozen=True)
class Report:
    """How a task went. `halt` is set if it could not be saved, so that the run must stop."""

    index: int
    seconds: float = 0.0
    waves: int = 0
    failure: str | None = None
    halt: BaseException | None = None


class _NotSaved(Exception):
    """Sets a failed write apart from a failure of the task itself."""


def perform(index: int, task: Task, workspace: Workspace, heartbeat: Callable[[], None]) -> Report:
    started = time.perf_counter()
    contents = Contents()
    checkpoints = Checkpoints(workspace.result(index), task.request.tol)
    try:
        with running(task.request, heartbeat) as run:
            result = _compute(run, task, checkpoints)
        if isinstance(result, Wave) and (failure := failure_of(result)):
            contents.failed.append(failure)
        else:
            contents.add(result)
    except Interrupted as interruption:
        return Report(index, halt=interruption)
    except _NotSaved as error:
        return Report(index, halt=error.__cause__)
    except Exception as error:  # whatever went wrong, the other tasks go on
        reason = f"{type(error).__name__}: {error}"
        contents.failed.append({"name": task.name, "status": "not_converged", "reason": reason})
    try:
        write_task(workspace.result(index), index, contents)
    except InputError as error:
        return Report(index, halt=error)
    checkpoints.discard()
    why = contents.failed[0]["reason"] if contents.failed else None
    return Report(index, time.perf_counter() - started, len(contents.waves), why)


def _compute(run: SteadyJob, task: Task, checkpoints: Checkpoints) -> Wave | Branch:
    if task.route is None:
        return run.solve()

    def save(progress: BranchProgress) -> None:
        try:
            checkpoints.save(progress)
        except InputError as error:
            raise _NotSaved from error

    progress = checkpoints.load()
    if progress is None:
        start = run.solve()
        if start.status != "converged":
            return start
        save(progress := run.begin(task.route, start))
    return run.follow(task.route, progress, save)
