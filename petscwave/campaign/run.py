"""A whole campaign: check, resume, compute, join."""

import sys
import traceback
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..base.errors import InputError
from ..engine import runtime
from ..io.files import check_output
from ..io.hdf5.index import Summaries
from ..io.hdf5.opening import creating
from ..io.journal.workspace import Workspace
from ..jobs.evolution import rehearse_stepper
from ..jobs.steady import rehearse
from ..parallel.interrupts import StopFlag, stop_flag, stopping_at_once
from ..parallel.mpi import broadcast, world
from .dispatch import Assistant, Dispatcher
from .plan.fingerprint import fingerprint
from .plan.reading import read_plan
from .plan.tasks import SteadyTask, Task
from .progress import ProgressLog
from .resume.earlier_runs import earlier_output, prepare_workspace
from .resume.pieces import Gatherer, is_provisional
from .resume.stamp import Stamp, stamp_of
from .work import Assignment, Report


@dataclass(frozen=True)
class Order:
    """Run part `part` of `parts` of a campaign: every `parts`-th task.

    `before_work` may refuse the order, and is not called if the output is finished already.
    """

    campaign: Path
    output: Path
    force: bool = False
    part: int = 0
    parts: int = 1
    bar: bool = False
    before_work: Callable[[], None] = lambda: None

    def indices(self, tasks: list[Task]) -> range:
        return range(self.part, len(tasks), self.parts)


def checked_plan(campaign: Path) -> list[Task]:
    """The tasks, once PETSc too has accepted the options of each."""
    tasks = read_plan(campaign)
    if any(map(_needs_slepc, tasks)):
        runtime.start_slepc()
    trials = {(type(t), *t.request.petsc_options.items()): t for t in reversed(tasks)}
    given, used = runtime.given_options(), set()
    unused: set[str] = set()
    for task in trials.values():
        if (options := dict(task.request.petsc_options)) or given:
            try:
                left = (rehearse if isinstance(task, SteadyTask) else rehearse_stepper)(options)
            except InputError as error:
                raise InputError(f"{campaign}, task {task.name!r}: {error}") from None
            unused.update(left)
            used.update({*options, *given} - {*left})
    for name in sorted(unused - used):
        print(f"petscwave: warning: {runtime.unused_warning(name)}", file=sys.stderr)
    return tasks


def _needs_slepc(task: Task) -> bool:
    return bool(task.request.stability if isinstance(task, SteadyTask) else task.request.perturb)


def run_campaign(prepare: Callable[[], Order]) -> Summaries | None:
    """Call this on every rank. Rank 0 alone calls `prepare`, and gets the result or the error."""
    comm = world()
    with stop_flag() as stop:
        if comm.rank == 0:
            return _lead(comm, prepare, stop)
        if assignment := broadcast(comm):
            _or_abort(comm, lambda: Assistant(comm, stop).run(assignment.perform))
            _clear_away(comm, assignment.workspace, broadcast(comm))
    return None


def _or_abort(comm: Any, action: Callable[[], None]) -> None:
    """An error that the protocol does not carry would leave the other ranks waiting for ever."""
    try:
        action()
    except Exception:
        if comm.size == 1:
            raise
        traceback.print_exc()
        comm.Abort(1)


def _clear_away(comm: Any, workspace: Workspace, indices: range | None) -> None:
    """Each rank its share: a parallel file system is as slow to remove a file as to write it."""
    if indices is not None:
        workspace.remove_results(indices[comm.rank :: comm.size])
        comm.Barrier()


def _stamp(order: Order, tasks: list[Task], workspace: Workspace) -> Stamp:
    """The campaign's; in the form of format 1, if the work that is there was begun under that."""
    stamp = Stamp(fingerprint(tasks, runtime.given_options()), order.part, order.parts)
    spelled = runtime.given_options(spell=str)
    in_tasks = (task.spelled_options for task in tasks if isinstance(task, SteadyTask))
    if all(name.islower() for name in set(spelled).union(*in_tasks)):
        return stamp
    old = Stamp(fingerprint(tasks, spelled, as_spelled=True), order.part, order.parts)
    return old if workspace.fingerprint() == str(old) or stamp_of(order.output) == old else stamp


def _lead(comm: Any, prepare: Callable[[], Order], stop: StopFlag) -> Summaries:
    with ExitStack() as held:
        with ExitStack() as unless_there_is_work, stopping_at_once():
            unless_there_is_work.callback(broadcast, comm, None)
            order = prepare()
            tasks = checked_plan(order.campaign)
            check_output(order.output, force=True)
            workspace = Workspace(order.output)
            workspace.lock()
            held.callback(workspace.unlock)
            stamp = _stamp(order, tasks, workspace)
            earlier = None if order.force else earlier_output(order.campaign, order.output, stamp)
            if earlier is not None and not is_provisional(earlier["failed"]):
                if workspace.fingerprint() == str(stamp):
                    workspace.remove()
                print(f"{order.output} already holds this campaign.", file=sys.stderr)
                return earlier
            order.before_work()
            prepare_workspace(workspace, order.campaign, order.output, stamp, order.force)
            assignment = Assignment(tasks, workspace, stamp, workspace.saved_results())
            unless_there_is_work.pop_all()
        spent = None
        try:
            replace = order.force or earlier is not None
            with creating(order.output, replace, scratch=workspace.folder) as target:
                summaries = _compute(comm, order, assignment, target, stop)
            spent = None if is_provisional(summaries["failed"]) else order.indices(tasks)
        except InputError as error:
            raise InputError(
                f"{error} The work so far is saved: the same command resumes."
            ) from None
        finally:
            _clear_away(comm, workspace, broadcast(comm, spent))
        if spent is not None:
            workspace.remove()
        return summaries


def _compute(
    comm: Any, order: Order, assignment: Assignment, target: Any, stop: StopFlag
) -> Summaries:
    tasks, indices = assignment.tasks, order.indices(assignment.tasks)
    saved = assignment.saved.intersection(indices)
    long = {index for index in indices if tasks[index].is_long and index not in saved}
    # Saved pieces are joined while the rest is computed, and short tasks fill the gaps at the end.
    queue = sorted(indices, key=lambda index: (index not in saved, index not in long))
    gatherer = Gatherer(target, assignment.workspace, indices)
    log = ProgressLog(tasks, len(indices), saved, comm.size, order.bar)

    def on_report(report: Report) -> None:
        gatherer.add(report.index)
        log(report)

    dispatcher = Dispatcher(comm, queue, long, stop, on_report, gatherer.step)
    broadcast(comm, assignment)
    _or_abort(comm, lambda: dispatcher.run(assignment.perform))
    log.close()
    if dispatcher.halt:
        raise dispatcher.halt
    assignment.stamp.put_on(target)
    summaries = gatherer.finish()
    stop.check()
    return summaries
