"""A whole campaign: check, resume, compute, gather."""

import sys
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from ..base.errors import InputError
from ..engine import runtime
from ..io import store
from ..io.files import check_output
from ..io.workspace import Workspace
from ..jobs.steady import rehearse
from .interrupts import stop_flag
from .plan import Task, fingerprint, read_plan
from .progress import ProgressLog
from .results import Stamp, Summaries, gather, is_sound, stamp_of
from .scheduling import Dispatcher, assist, world
from .work import Report, perform


@dataclass(frozen=True)
class Order:
    """Run part `part` of `parts` of a campaign: every `parts`-th task."""

    campaign: Path
    output: Path
    force: bool = False
    part: int = 0
    parts: int = 1
    bar: bool = False

    def indices(self, tasks: list[Task]) -> range:
        return range(self.part, len(tasks), self.parts)


def checked_plan(campaign: Path) -> list[Task]:
    """The tasks, once PETSc too has accepted the options of each."""
    tasks = read_plan(campaign)
    by_options = {tuple(task.request.petsc_options.items()): task for task in reversed(tasks)}
    unused = set()
    for options, task in by_options.items():
        if options or runtime.given_options():
            try:
                unused.update(rehearse(dict(options)))
            except InputError as error:
                raise InputError(f"{campaign}, task {task.name!r}: {error}") from None
    for name in sorted(unused):
        print(f"petscwave: warning: {runtime.unused_warning(name)}", file=sys.stderr)
    return tasks


def _perform(
    tasks: list[Task], workspace: Workspace, index: int, beat: Callable[[], None]
) -> Report:
    return perform(index, tasks[index], workspace, beat)


def run_campaign(prepare: Callable[[], Order]) -> Summaries | None:
    """Call this on every rank. Rank 0 alone calls `prepare`, and gets the result or the error."""
    comm = world()
    if comm.rank == 0:
        return _lead(comm, prepare)
    with stop_flag() as stop:
        if shared := comm.bcast(None):
            _or_abort(comm, lambda: assist(comm, partial(_perform, *shared), stop))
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


def _lead(comm: Any, prepare: Callable[[], Order]) -> Summaries:
    workspace = shared = None
    try:
        try:
            order = prepare()
            tasks = checked_plan(order.campaign)
            stamp = Stamp(fingerprint(tasks, runtime.given_options()), order.part, order.parts)
            check_output(order.output, force=True)
            workspace = Workspace(order.output)
            workspace.lock()
            if _is_finished(order, workspace, stamp):
                workspace.remove()
                print(f"{order.output} already holds this campaign.", file=sys.stderr)
                return store.read(order.output).summary()
            indices = order.indices(tasks)
            waiting = [index for index in indices if not is_sound(workspace.result(index))]
            shared = tasks, workspace
        finally:
            comm.bcast(shared)

        # Branches take longest, so they go first and the solves fill the gaps at the end.
        waiting.sort(key=lambda index: tasks[index].route is None)
        log = ProgressLog(tasks, len(indices), len(indices) - len(waiting), comm.size, order.bar)
        with stop_flag() as stop:
            dispatcher = Dispatcher(comm, waiting, stop, log)
            _or_abort(comm, lambda: dispatcher.run(partial(_perform, tasks, workspace)))
            log.close()
            if dispatcher.halt:
                raise dispatcher.halt
            summaries = gather(
                [workspace.result(index) for index in indices], order.output, stamp, order.force
            )
        workspace.remove()
        return summaries
    except InputError as error:
        if shared is None:
            raise
        raise InputError(f"{error} The work so far is saved: the same command resumes.") from None
    finally:
        if workspace:
            workspace.unlock()


def _is_finished(order: Order, workspace: Workspace, stamp: Stamp) -> bool:
    """If not, get the workspace ready: kept if it is this campaign's, emptied if allowed."""
    unfinished = workspace.fingerprint()
    if order.output.exists() and not order.force:
        found = stamp_of(order.output)
        if found == stamp and unfinished in (None, str(stamp)):
            return True
        if found is None:
            check_output(order.output, force=False)
        unfinished = str(found) if found != stamp else unfinished
    if unfinished not in (None, str(stamp)) and not order.force:
        raise InputError(
            f"{order.campaign}, a guess, --part or PETSc's options have changed since "
            f"{order.output} was begun. Undo the change, choose another -o, or start afresh "
            "with --force."
        )
    if unfinished != str(stamp):
        workspace.start_afresh(str(stamp))
    return False
