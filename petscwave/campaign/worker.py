"""Doing one task on one rank: compute it, save it as a piece, and report how it went."""

import time
import traceback
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Protocol

from ..base.errors import InputError, PetscwaveError
from ..io.files import Unreadable, patiently, read_bytes
from ..io.hdf5.store import Contents
from ..io.journal.journal import Journal, StorageFault, until_whole
from ..io.journal.workspace import Workspace
from ..jobs.evolution import EvolutionJob
from ..jobs.steady import SteadyJob, running
from ..parallel.queue import Link
from ..results.branch import Branch, failure_of
from ..results.wave import Wave
from .plan.tasks import EvolveTask, OwnWave, SteadyTask, Task
from .resume.branch_steps import BranchSteps
from .resume.pieces import OUT_OF_MEMORY, UNREADABLE, saved_piece, write_piece
from .resume.stamp import Stamp

TRIED_AGAIN = "the same command tries this task again"
Heartbeat = Callable[[], None]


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
        return worker.store(self.index, path, lambda: _evolved(task, journal, beat), journal)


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


def solved(task: SteadyTask, steps: BranchSteps, heartbeat: Heartbeat) -> Contents:
    with running(task.request, heartbeat) as job:
        result = _compute(job, task, steps)
    contents = Contents()
    if isinstance(result, Wave) and (failure := failure_of(result)):
        contents.failed.append(failure)
    else:
        contents.add(result)
    return contents


def _compute(job: SteadyJob, task: SteadyTask, steps: BranchSteps | None) -> Wave | Branch:
    if task.route is None:
        return job.solve()
    progress = steps.load() if steps else None
    if steps and progress and not task.may_begin_with(progress.points[0][0].wave):
        steps.discard()
        progress = None
    if progress is None:
        start = job.solve()
        if start.status != "converged":
            return start
        progress = job.begin(task.route, start)
        if steps:
            steps.save(progress)
    return job.follow(task.route, progress, steps.save if steps else None)


def _own_wave(source: OwnWave, heartbeat: Heartbeat) -> Wave:
    """The wave of another task. It is computed again, so that no task waits for another."""
    task, request = source.task, source.task.request
    if task.route is None:  # on a branch it stays, as a change of stability adds a point
        request = replace(request, stability=None)
    with running(request, heartbeat) as job:
        result = _compute(job, task, None)
    waves = result if isinstance(result, Branch) else [result]
    if 0 <= source.point < len(waves) and waves[source.point].status == "converged":
        return waves[source.point]
    if failure := failure_of(result):
        raise InputError(f"it starts from {task.name}, which failed: {failure['reason']}")
    if source.point >= len(waves):
        raise InputError(f"the branch {task.name} ends at {waves[-1].name}: name an earlier point")
    return waves[-1]


def _evolved(task: EvolveTask, journal: Journal, heartbeat: Heartbeat) -> Contents:
    sources = [
        _own_wave(source, heartbeat) if isinstance(source, OwnWave) else source
        for source in task.sources
    ]
    keywords = {key: value for key, value in task.keywords.items() if key != "waves"}
    with warnings.catch_warnings():  # unused options were named once, before the work
        warnings.filterwarnings("ignore", "PETSc (did not use|reads)")
        run = EvolutionJob(sources, keywords).run(journal, heartbeat)
    contents = Contents(evolutions={run.name: run})
    if run.status != "completed":
        contents.failed.append({key: run.summary()[key] for key in ("name", "status", "reason")})
    return contents
