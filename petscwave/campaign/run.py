"""A whole campaign: check, resume, compute, join."""

import sys
from collections.abc import Callable
from contextlib import ExitStack, nullcontext
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..base.errors import InputError
from ..engine import runtime
from ..io.files import check_output, require_apart
from ..io.hdf5.index import Summaries
from ..io.hdf5.opening import creating
from ..io.journal.workspace import Workspace
from ..parallel.interrupts import Interrupted, StopFlag, stop_flag, stopping_at_once
from ..parallel.mpi import Alone, Mailbox, aborting_on_error, broadcast, world
from ..parallel.queue import Assistant
from .plan.reading import read_plan
from .plan.tasks import Task, fingerprint
from .progress import ProgressLog
from .resume.earlier_runs import earlier_output, prepare_workspace
from .resume.pieces import is_provisional
from .resume.stamp import Stamp, stamp_of
from .schedule import Schedule
from .worker import Worker


@dataclass(frozen=True)
class Order:
    """Run the `tasks` into `output`; or only part `part` of `parts`, which is every `parts`-th.

    Without `tasks` they are read from the file `campaign`, which is else just their name in
    messages. `pictures` are the other files that the command is to write. `before_work` may refuse
    the order, and is not called if the output is finished already.
    """

    campaign: Path
    output: Path
    force: bool = False
    part: int = 0
    parts: int = 1
    log: ProgressLog = field(default_factory=ProgressLog)
    before_work: Callable[[], None] = lambda: None
    pictures: tuple[str, ...] = ()
    tasks: list[Task] | None = None
    is_kept: bool = True  # False if the output is temporary

    @property
    def advice(self) -> str:
        """For the end of a message that the work has stopped."""
        return " The work so far is saved: the same command resumes." * self.is_kept

    def indices(self, tasks: list[Task]) -> range:
        return range(self.part, len(tasks), self.parts)


def checked_plan(campaign: Path, tasks: list[Task] | None = None) -> list[Task]:
    """The tasks, once PETSc too has accepted the options of each."""
    tasks = tasks or read_plan(campaign)
    if any(task.needs_slepc for task in tasks):
        runtime.start_slepc()
    # One trial for each kind of task and each set of options; a fault is blamed on its first task.
    trials = {
        (type(t), t.needs_slepc, *t.request.petsc_options.items()): t for t in reversed(tasks)
    }
    given, used = runtime.given_options(), set()
    unused: set[str] = set()
    for task in trials.values():
        if (options := dict(task.request.petsc_options)) or given:
            try:
                left = task.rehearse(options)
            except InputError as error:
                raise InputError(f"{campaign}, task {task.name!r}: {error}") from None
            unused.update(left)
            used.update({*options, *given} - {*left})
    for name in sorted(unused - used):
        print(f"petscwave: warning: {runtime.unused_warning(name)}", file=sys.stderr)
    return tasks


def files_read(tasks: list[Task]) -> set[str]:
    return {path for task in tasks for path in (*task.files, *task.option_files)}


def run_campaign(prepare: Callable[[], Order]) -> Summaries | None:
    """Call this on every rank. Rank 0 alone calls `prepare`, and gets the result or the error."""
    comm = world()
    with stop_flag() as stop:
        if comm.rank == 0:
            return _on_rank_zero(comm, prepare, stop, stopping_at_once)
        if worker := broadcast(comm):
            with aborting_on_error(comm):
                Assistant(Mailbox(comm), stop).run(worker.perform)
            _clear_away(comm, worker.workspace, broadcast(comm))
    return None


def run_alone(order: Order) -> Summaries:
    """In this process, for someone's program: it leaves MPI and the handlers of signals alone."""
    return _on_rank_zero(Alone(), lambda: order, StopFlag(), nullcontext)


def _clear_away(comm: Any, workspace: Workspace, indices: range | None) -> None:
    """Every rank removes its share of the pieces, as that is slow on a parallel file system."""
    if indices is not None:
        workspace.remove_results(indices[comm.rank :: comm.size])
        comm.Barrier()


def _stamp(order: Order, tasks: list[Task], workspace: Workspace) -> Stamp:
    """The campaign's stamp. Work that was begun in format 1 keeps that format's fingerprint."""
    stamp = Stamp(fingerprint(tasks, runtime.given_options()), order.part, order.parts)
    spelled = runtime.given_options(spell=str)
    in_tasks = (task.options_as_typed for task in tasks)
    if all(name.islower() for name in set(spelled).union(*in_tasks)):
        return stamp
    old = Stamp(fingerprint(tasks, spelled, as_typed=True), order.part, order.parts)
    found = Stamp.from_text(workspace.fingerprint()), stamp_of(order.output)
    return old if any(map(old.owns, found)) else stamp


def _on_rank_zero(
    comm: Any, prepare: Callable[[], Order], stop: StopFlag, interruptible: Callable[[], Any]
) -> Summaries:
    """Whatever happens here, the other ranks get each broadcast that they wait for."""
    with ExitStack() as held:
        with ExitStack() as unless_there_is_work, interruptible():
            unless_there_is_work.callback(broadcast, comm, None)
            order = prepare()
            tasks = checked_plan(order.campaign, order.tasks)
            require_apart([order.output, *order.pictures], files_read(tasks))
            check_output(order.output, force=True)
            workspace = held.enter_context(Workspace(order.output))
            stamp = _stamp(order, tasks, workspace)
            earlier = None if order.force else earlier_output(order.campaign, order.output, stamp)
            if earlier is not None and not is_provisional(earlier["failed"]):
                if stamp.owns(Stamp.from_text(workspace.fingerprint() or str(stamp))):
                    workspace.remove()
                order.log.line(f"{order.output} already holds this work.")
                return earlier
            order.before_work()
            prepare_workspace(workspace, order.campaign, order.output, stamp, order.force)
            worker = Worker(tasks, workspace, stamp)
            unless_there_is_work.pop_all()
        spent = None  # the tasks whose pieces are no longer needed
        try:
            replace = order.force or earlier is not None
            with creating(order.output, replace, scratch=workspace.folder) as target:
                summaries = _compute(comm, order, worker, target, stop)
            spent = None if is_provisional(summaries["failed"]) else order.indices(tasks)
        except InputError as error:
            raise InputError(f"{error}{order.advice}") from None
        except Interrupted as interruption:
            interruption.advice = order.advice
            raise
        finally:
            _clear_away(comm, workspace, broadcast(comm, spent))
        if spent is not None:
            workspace.remove()
        return summaries


def _compute(comm: Any, order: Order, worker: Worker, target: Any, stop: StopFlag) -> Summaries:
    log = order.log
    schedule = Schedule(worker, order.indices(worker.tasks), target, Mailbox(comm), stop, log)
    broadcast(comm, worker)
    with aborting_on_error(comm):
        schedule.run()
    log.close()
    summaries = schedule.finish()
    worker.stamp.put_on(target)
    stop.check()
    return summaries
