"""One function at many arguments, on all the ranks that a command was started on.

Rank 0 runs the command as if it were alone, inside `helped_by_other_ranks`. The others wait in
`help_rank_zero` until it calls `map_over_ranks`. Anywhere else, as in someone's Python program or
in a task of a campaign, the map is a plain loop and does not touch MPI.
"""

import signal
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, TypeVar

from ..engine import runtime
from .interrupts import stop_flag
from .mpi import Mailbox, aborting_on_error, broadcast, world
from .queue import Assistant, Dispatcher, Link, Ticket

Item = TypeVar("Item")
Result = TypeVar("Result")
_waiting: list[Any] = []  # the communicator, while its other ranks wait for a map


def map_over_ranks(
    function: Callable[[Item], Result],
    items: Iterable[Item],
    on_progress: Callable[[int], None] = lambda done: None,
) -> list[Result]:
    """`[function(item) for item in items]`, shared among the ranks that are waiting, if any.

    The function is pickled once and each item and result by itself, so bind what is large and
    common to the function. Its result must depend on nothing but its item. If some items fail,
    the error of the first is raised, as in a loop. `on_progress` gets the number that are done,
    on this rank, and may raise to stop the work.
    """
    items = list(items)
    if _waiting and len(items) > 1:
        comm = _waiting.pop()  # so that a map inside `function` is a loop
        try:
            return _shared(comm, function, items, on_progress)
        finally:
            _waiting.append(comm)
    results = []
    for item in items:
        results.append(function(item))
        on_progress(len(results))
    return results


def ranks_at_hand() -> int:
    """How many items a map would now work on at once."""
    return _waiting[-1].Get_size() if _waiting else 1


def _outcome(function: Callable, task: tuple[int, Any], link: Link) -> tuple[Any, Exception | None]:
    link.heartbeat()
    try:
        return function(task[1]), None
    except Exception as error:
        return None, error


def _shared(comm: Any, function: Callable, items: list, on_progress: Callable[[int], None]) -> list:
    results: dict[int, Any] = {}
    errors: dict[int, BaseException] = {}

    def on_done(task: tuple[int, Any], outcome: tuple[Any, BaseException | None]) -> None:
        index, (results[task[0]], error) = task[0], outcome
        try:
            on_progress(len(results))
        except BaseException as reason:
            index, error = -1, reason
        if error is not None:
            errors[index] = error
            for later in range(index + 1, len(items)):
                dispatcher.cancel(later)

    with stop_flag() as stop:
        broadcast(comm, function)
        dispatcher = Dispatcher(Mailbox(comm), stop, on_done)
        for task in enumerate(items):
            dispatcher.add(Ticket(task[0], task))
        with aborting_on_error(comm):
            dispatcher.run(partial(_outcome, function))
    if stop.signal is not None:
        signal.raise_signal(stop.signal)  # for the handler that the command has set
    if dispatcher.halt or errors:
        raise dispatcher.halt or errors[min(errors)]
    return [results[index] for index in range(len(items))]


@contextmanager
def helped_by_other_ranks() -> Iterator[None]:
    """For rank 0. At the end of the block the other ranks are dismissed."""
    _waiting.append(comm := world())
    try:
        yield
    finally:
        _waiting.pop()
        broadcast(comm, None)


def help_rank_zero() -> None:
    """For every other rank: sleep, and do a share of each map, until rank 0 has finished."""
    comm = world()
    with stop_flag() as stop, aborting_on_error(comm):
        while (function := broadcast(comm)) is not None:
            with runtime.options_in_force({}), runtime.one_thread():
                Assistant(Mailbox(comm), stop).run(partial(_outcome, function))
