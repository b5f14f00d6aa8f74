"""A queue of tasks that all ranks work through, and that takes new tasks while it runs.

Rank 0 runs a `Dispatcher` and every other rank an `Assistant`. Rank 0 computes too, so it can
answer only between the iterations of its own task. It therefore sends short tasks ahead of need,
fewer as the queue shrinks. When a rank falls idle, it recalls those that have not begun.

Messages to an assistant    a list of tickets; RECALL; a Cancel; STOP, exactly once
Messages to the dispatcher  a Note or a Done; the recalled tickets; a Halt; STOP, as the last
"""

import heapq
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ..base.errors import InputError
from .interrupts import Interrupted, StopFlag
from .mpi import NAP, Mailbox, sleep_until

# Tasks that a rank may hold besides its current one: enough short ones to outlast one long
# iteration of rank 0's own task.
MOST_AHEAD = 8
# From this many ranks on, rank 0 computes nothing. That costs at most 3% of the machine, and
# the other ranks would lose more than that in waiting for its iterations to end.
RANKS_FOR_A_MANAGER = 32
RECALL = "recall"
STOP = "stop"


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


def _attempt(perform: Perform, ticket: Ticket, link: Link) -> Done | Halt:
    try:
        return Done(ticket.key, perform(ticket.task, link))
    except Cancelled:
        return Done(ticket.key, None)
    except (Interrupted, InputError) as reason:
        return Halt(reason)


def _tasks_to_hold(queued: int, ranks: int) -> int:
    """How many tasks a rank gets: one to work on, and about half of its share of the rest."""
    return 1 + min(MOST_AHEAD, (queued + ranks) // (2 * ranks))


class Dispatcher:
    """Rank 0's side. The three callbacks may `add` and `cancel` tasks.

    `on_done(task, result)` and `on_note(task, note)` take what the tasks return and tell.
    `chore()` does one short piece of rank 0's other work, and says whether there was any.
    A signal, or an InputError in a task or a callback, stops all ranks and is kept in `halt`.
    """

    def __init__(
        self,
        mailbox: Mailbox,
        stop: StopFlag,
        on_done: Callable[[Any, Any], None],
        on_note: Callable[[Any, Any], None] = lambda task, note: None,
        chore: Callable[[], bool] = lambda: False,
    ) -> None:
        self._mailbox, self._stop = mailbox, stop
        self._on_done, self._on_note, self._chore = on_done, on_note, chore
        self._queue: list[Ticket] = []  # a heap
        self._open: dict[Any, Ticket] = {}  # by key: neither done nor cancelled
        self._held: dict[int, set[Any]] = {rank: set() for rank in range(1, mailbox.size)}
        self._idle = deque(self._held)
        self._recallable: set[int] = set()
        self._stopping = False
        self.halt: BaseException | None = None

    def add(self, ticket: Ticket) -> None:
        self._open[ticket.key] = ticket
        heapq.heappush(self._queue, ticket)

    def cancel(self, key: Any) -> None:
        """Drop a task, waiting or running. Its key must not be used again."""
        if self._open.pop(key, None) and not self._stopping:
            for rank, keys in self._held.items():
                if key in keys:
                    self._mailbox.send(Cancel(key), rank)

    def run(self, perform: Perform) -> None:
        """Work until no task and no chore is left, and then dismiss the other ranks."""
        computes = self._mailbox.size < RANKS_FOR_A_MANAGER
        self._serve()
        while not self.halt:
            if computes and self._has_waiting():
                ticket = heapq.heappop(self._queue)
                self._record(_attempt(perform, ticket, self._link_for(ticket.key)))
                self._catch_up()
                continue
            if computes:
                self._recall()
            self._serve()
            if not self._do_chore():
                if not self._open:
                    break
                time.sleep(NAP)
        self._send_stop()
        while self._held:
            if not self._receive():
                time.sleep(NAP)
        self._mailbox.flush()

    def _link_for(self, key: Any) -> Link:
        def heartbeat() -> None:
            self._catch_up()
            if self.halt:
                raise Interrupted
            if key not in self._open:
                raise Cancelled

        def tell(content: Any) -> None:
            self._record(Note(key, content))
            self._serve()

        return Link(heartbeat, tell)

    def _has_waiting(self) -> bool:
        while self._queue and self._queue[0].key not in self._open:
            heapq.heappop(self._queue)
        return bool(self._queue) and not self._stopping

    def _catch_up(self) -> None:
        self._serve()
        while self._held and self._do_chore():  # a lone rank leaves its chores for the end
            self._serve()

    def _do_chore(self) -> bool:
        return not self.halt and bool(self._guarded(self._chore))

    def _guarded(self, callback: Callable[..., Any], *arguments: Any) -> Any:
        try:
            return callback(*arguments)
        except InputError as error:
            self._record(Halt(error))
            return None

    def _send_stop(self) -> None:
        if not self._stopping:
            self._stopping = True
            for rank in self._held:
                self._mailbox.send(STOP, rank)

    def _record(self, message: Note | Done | Halt) -> None:
        if isinstance(message, Halt):
            self.halt = self.halt or message.reason
            self._send_stop()
        elif message.key not in self._open:
            return
        elif isinstance(message, Note):
            self._guarded(self._on_note, self._open[message.key].task, message.content)
        else:
            self._guarded(self._on_done, self._open.pop(message.key).task, message.result)

    def _serve(self) -> None:
        if self._stop.signal is not None:
            self._record(Halt(Interrupted(self._stop.signal)))
        while self._receive():
            pass
        while self._idle and self._has_waiting():
            self._give(self._idle.popleft(), 1)
        if self._idle:
            self._recall()

    def _receive(self) -> bool:
        if not (self._held and (arrived := self._mailbox.receive())):
            return False
        rank, message = arrived
        held = self._held[rank]
        was_busy = bool(held)
        if message == STOP:
            del self._held[rank]
        elif isinstance(message, list):
            for ticket in message:
                held.remove(ticket.key)
                heapq.heappush(self._queue, ticket)
        else:
            self._record(message)
            if isinstance(message, Done):
                held.remove(message.key)
                self._give(rank, _tasks_to_hold(len(self._queue), self._mailbox.size))
        if was_busy and not held:
            self._idle.append(rank)
        return True

    def _give(self, rank: int, total: int) -> None:
        held, batch = self._held[rank], []
        while len(held) < total and self._has_waiting() and not (held and self._queue[0].is_long):
            batch.append(heapq.heappop(self._queue))
            held.add(batch[-1].key)
        if batch:
            self._mailbox.send(batch, rank)
        if batch and len(held) > 1:
            self._recallable.add(rank)

    def _recall(self) -> None:
        while self._recallable and not self._stopping:
            if len(self._held[rank := self._recallable.pop()]) > 1:
                self._mailbox.send(RECALL, rank)


class Assistant:
    """Does the tasks that the dispatcher sends, in order, until it is told to stop."""

    def __init__(self, mailbox: Mailbox, stop: StopFlag) -> None:
        self._mailbox, self._stop = mailbox, stop
        self._tickets: deque[Ticket] = deque()  # the first is the current one
        self._cancelled: set[Any] = set()
        self._stopped = False

    def run(self, perform: Perform) -> None:
        while not self._stopped:
            if not self._tickets:
                sleep_until(self._listen)
                continue
            outcome = _attempt(perform, self._tickets[0], Link(self._heartbeat, self._tell))
            self._tickets.popleft()
            self._mailbox.send(outcome, 0)
            self._listen()
            while isinstance(outcome, Halt) and not self._stopped:
                sleep_until(self._listen)
        self._mailbox.send(STOP, 0)
        self._mailbox.flush()

    def _tell(self, content: Any) -> None:
        self._mailbox.send(Note(self._tickets[0].key, content), 0)

    def _heartbeat(self) -> None:
        self._stop.check()
        self._listen()
        # When the last task is cancelled, STOP follows at once. That is no interruption.
        if self._tickets[0].key in self._cancelled:
            raise Cancelled
        if self._stopped:
            raise Interrupted

    def _listen(self) -> bool:
        """Take in all that has arrived, and say whether there was anything."""
        heard = False
        while not self._stopped and (arrived := self._mailbox.receive()):
            heard, message = True, arrived[1]
            if message == STOP:
                self._stopped = True
            elif message == RECALL:
                self._mailbox.send([self._tickets.pop() for _ in range(len(self._tickets) - 1)], 0)
            elif isinstance(message, Cancel):
                self._cancelled.add(message.key)
            else:
                self._tickets.extend(message)
        return heard
