"""The side of a queue that every rank but 0 runs."""

from collections import deque
from typing import Any

from .interrupts import Interrupted, StopFlag
from .mailbox import Mailbox
from .messages import RECALL, STOP, Cancel, Cancelled, Halt, Link, Note, Perform, Ticket, attempt
from .mpi import sleep_until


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
            outcome = attempt(perform, self._tickets[0], Link(self._heartbeat, self._tell))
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
        # When the last task is cancelled, the dismissal follows at once. That is no interruption.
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
