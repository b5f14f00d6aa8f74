"""Handing out tasks over MPI, so that no rank waits for rank 0.

Rank 0 sends lists of tasks ahead of need, fewer as the queue shrinks. When it runs dry, it sends
RECALL for those not yet begun, lest one wait behind a long task while a rank is idle. The other
ranks send a Report for each task, and a list in answer to RECALL. Each gets exactly one STOP and
answers it with STOP, its last message. All messages are small, so that sending never blocks.
"""

import time
from collections import deque
from collections.abc import Callable, Container, Iterable
from typing import Any

from ..base.errors import InputError
from ..parallel.interrupts import Interrupted, StopFlag
from ..parallel.mpi import NAP, new_status, sleep_until
from .work import Report

Perform = Callable[[int, Callable[[], None]], Report]
RECALL, STOP = "recall", "stop"
# Tasks that a rank may hold besides its current one: enough short ones to outlast one long
# iteration of rank 0's own task.
MOST_AHEAD = 8
# From this many ranks on, rank 0 only hands out and joins. That costs at most 3%, and an
# iteration of its own would hold up more than it is worth.
RANKS_FOR_A_MANAGER = 32


def tasks_to_hold(queued: int, ranks: int) -> int:
    """One to work on, and ahead of it about half of a rank's share of what is left."""
    return 1 + min(MOST_AHEAD, (queued + ranks) // (2 * ranks))


class Dispatcher:
    """Rank 0. `halt` ends as the first reason to stop early, if there was one.

    A task in `long` goes only to a rank with nothing else to do. `chore` does one short piece of
    rank 0's other work, and says whether there was any.
    """

    def __init__(
        self,
        comm: Any,
        tasks: Iterable[int],
        long: Container[int],
        stop: StopFlag,
        on_report: Callable[[Report], None],
        chore: Callable[[], bool],
    ) -> None:
        self._comm, self._long, self._stop = comm, long, stop
        self._on_report, self._chore = on_report, chore
        self._queue = deque(tasks)
        self._unreported = len(self._queue)
        self._held = dict.fromkeys(range(1, comm.size), 0)  # by the ranks that have not stopped
        self._idle = deque(self._held)
        self._recallable: set[int] = set()
        self._status = new_status()
        self._stopping = False
        self.halt: BaseException | None = None

    def run(self, perform: Perform) -> None:
        computes = self._comm.size < RANKS_FOR_A_MANAGER
        self._serve()
        while self._unreported and not self.halt:
            if computes and self._queue:
                self._record(perform(self._queue.popleft(), self._heartbeat))
                self._catch_up()
                continue
            if computes:
                self._recall()
            self._serve()
            if not self._do_chore():
                time.sleep(NAP)
        self._send_stop()
        while self._held:
            if not self._receive():
                time.sleep(NAP)
        while self._do_chore():
            self._serve()

    def _heartbeat(self) -> None:
        self._catch_up()
        if self.halt:
            raise Interrupted

    def _catch_up(self) -> None:
        self._serve()
        while self._held and self._do_chore():  # alone, it may as well wait for the end
            self._serve()

    def _do_chore(self) -> bool:
        try:
            return not self.halt and self._chore()
        except InputError as error:
            self._halt(error)
            return False

    def _halt(self, reason: BaseException) -> None:
        self.halt = self.halt or reason
        self._send_stop()

    def _send_stop(self) -> None:
        if not self._stopping:
            self._stopping = True
            for rank in self._held:
                self._comm.send(STOP, rank)

    def _record(self, report: Report) -> None:
        if report.halt:
            self._halt(report.halt)
        else:
            self._unreported -= 1
            self._on_report(report)

    def _serve(self) -> None:
        if self._stop.signal is not None:
            self._halt(Interrupted(self._stop.signal))
        while self._receive():
            pass
        while self._idle and self._queue and not self._stopping:
            self._give(self._idle.popleft(), 1)
        if self._idle:
            self._recall()

    def _receive(self) -> bool:
        # Open MPI's probe looks before it fetches, so only a second one sees what has just come.
        probe = self._comm.iprobe
        if not (self._held and (probe(status=self._status) or probe(status=self._status))):
            return False
        rank = self._status.source
        message = self._comm.recv(source=rank)
        if message == STOP:
            del self._held[rank]
            return True
        if isinstance(message, Report):
            self._held[rank] -= 1
            self._record(message)
            self._give(rank, tasks_to_hold(len(self._queue), self._comm.size))
        elif message:
            self._held[rank] -= len(message)
            self._queue.extend(message)
        if message and not self._held[rank]:
            self._idle.append(rank)
        return True

    def _give(self, rank: int, total: int) -> None:
        batch = []
        while self._queue and self._held[rank] < total and not self._stopping:
            if self._held[rank] and self._queue[0] in self._long:
                break
            batch.append(self._queue.popleft())
            self._held[rank] += 1
        if batch:
            self._comm.send(batch, rank)
        if batch and self._held[rank] > 1:
            self._recallable.add(rank)

    def _recall(self) -> None:
        while self._recallable and not self._stopping:
            if self._held[rank := self._recallable.pop()] > 1:
                self._comm.send(RECALL, rank)


class Assistant:
    """Every rank but 0."""

    def __init__(self, comm: Any, stop: StopFlag) -> None:
        self._comm, self._stop = comm, stop
        self._tasks: deque[int] = deque()  # the first is the current one
        self._stopped = False

    def run(self, perform: Perform) -> None:
        while not self._stopped:
            if self._tasks:
                report = perform(self._tasks[0], self._heartbeat)
                self._tasks.popleft()
                self._comm.send(report, 0)
                while report.halt and not self._stopped:
                    self._wait()
                self._listen()
            else:
                self._wait()
        self._comm.send(STOP, 0)

    def _has_mail(self) -> bool:
        return self._comm.iprobe(0) or self._comm.iprobe(0)

    def _wait(self) -> None:
        sleep_until(self._has_mail)
        self._listen()

    def _heartbeat(self) -> None:
        self._stop.check()
        self._listen()
        if self._stopped:
            raise Interrupted

    def _listen(self) -> None:
        while not self._stopped and self._has_mail():
            message = self._comm.recv(source=0)
            if message == STOP:
                self._stopped = True
            elif message == RECALL:
                self._comm.send([self._tasks.pop() for _ in range(len(self._tasks) - 1)][::-1], 0)
            else:
                self._tasks.extend(message)
