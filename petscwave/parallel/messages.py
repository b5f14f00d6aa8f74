"""What the ranks of a queue say to each other, and what a task sees of the queue.

to an assistant     a list of tickets; RECALL; a Cancel; STOP, exactly once
to the dispatcher   a Note or a Done; the recalled tickets; a Halt; STOP, as its last message
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ..base.errors import InputError
from .interrupts import Interrupted

RECALL, STOP = "recall", "stop"


@dataclass(frozen=True, order=True)
class Ticket:
    """A task in the queue. Keys are unique, and the lowest goes first.

    A task that `is_long` is given only to a rank that has nothing else to do.
    """

    key: Any
    task: Any = field(compare=False)
    is_long: bool = field(default=False, compare=False)


class Link(NamedTuple):
    """What a running task may call.

    `heartbeat()` lets messages through, and raises if the task is to stop: call it often.
    `tell(note)` hands something to the dispatcher's `on_note` before the task has ended.
    """

    heartbeat: Callable[[], None]
    tell: Callable[[Any], None]


Perform = Callable[[Any, Link], Any]


class Cancelled(Interrupted):
    """The result of the running task is no longer wanted."""


class Note(NamedTuple):
    key: Any
    content: Any


class Done(NamedTuple):
    key: Any
    result: Any


class Cancel(NamedTuple):
    key: Any


class Halt(NamedTuple):
    reason: BaseException


def attempt(perform: Perform, ticket: Ticket, link: Link) -> Done | Halt:
    try:
        return Done(ticket.key, perform(ticket.task, link))
    except Cancelled:
        return Done(ticket.key, None)
    except (Interrupted, InputError) as reason:
        return Halt(reason)
