"""Handing out tasks over MPI. Rank 0 computes too, and answers between solver iterations.

Each other rank sends a report (at first None) and gets the index of its next task. It gets
exactly one None in all, which sends it home: in reply, or unasked if the run must stop.
"""

import time
from collections import deque
from collections.abc import Callable, Iterable
from typing import Any

from ..base.errors import InputError
from ..engine import runtime
from .interrupts import Interrupted, StopFlag
from .work import Report

Perform = Callable[[int, Callable[[], None]], Report]
NAP = 2e-4  # seconds; MPI's own waiting would spin, and take a core from a rank that has work


def _mpi() -> Any:
    runtime.start()
    try:
        from mpi4py import MPI
    except Exception as error:  # a broken library can raise anything
        raise InputError(
            f"MPI did not start ({runtime.describe(error)}). Install mpi4py for the MPI that PETSc "
            "was built with, as `make install` does, or load your cluster's module."
        ) from None
    return MPI


def is_open_mpi() -> bool | None:
    """Without starting MPI, which PETSc will do; None if mpi4py cannot tell."""
    try:
        import mpi4py

        mpi4py.rc.initialize = False
        from mpi4py import MPI
    except Exception:  # reported by the command that needs mpi4py
        return None
    return MPI.get_vendor()[0] == "Open MPI"


def world() -> Any:
    return _mpi().COMM_WORLD


def mpi_version() -> str:
    name, version = _mpi().get_vendor()
    return f"{name} {'.'.join(map(str, version))}"


def wait_for(comm: Any, source: int) -> Any:
    while not comm.iprobe(source):
        time.sleep(NAP)
    return comm.recv(source=source)


class Dispatcher:
    """Rank 0. `halt` ends as the first reason to stop early, if there was one."""

    def __init__(
        self, comm: Any, tasks: Iterable[int], stop: StopFlag, on_report: Callable[[Report], None]
    ) -> None:
        self._comm, self._stop, self._on_report = comm, stop, on_report
        self._queue = deque(tasks)
        self._busy = set(range(1, comm.size))
        self._status = _mpi().Status()
        self.halt: BaseException | None = None

    def run(self, perform: Perform) -> None:
        while self._queue and not self.halt:
            self._record(perform(self._queue.popleft(), self._heartbeat))
            self._serve()
        while self._busy:
            time.sleep(NAP)
            self._serve()

    def _heartbeat(self) -> None:
        self._serve()
        if self.halt:
            raise Interrupted

    def _halt(self, reason: BaseException) -> None:
        if not self.halt:
            self.halt = reason
            for rank in self._busy:
                self._comm.send(None, rank)

    def _record(self, report: Report | None) -> None:
        if report and report.halt:
            self._halt(report.halt)
        elif report:
            self._on_report(report)

    def _serve(self) -> None:
        if self._stop.signal is not None:
            self._halt(Interrupted(self._stop.signal))
        while self._busy and self._comm.iprobe(status=self._status):
            rank = self._status.source
            report = self._comm.recv(source=rank)
            self._record(report)
            if not self.halt:
                self._comm.send(self._queue[0] if self._queue else None, rank)
            if self.halt or not self._queue:
                self._busy.remove(rank)
            else:
                self._queue.popleft()


def assist(comm: Any, perform: Perform, stop: StopFlag) -> None:
    """Every rank but 0."""

    def heartbeat() -> None:
        stop.check()
        if comm.iprobe(0):
            raise Interrupted

    comm.send(None, 0)
    while (index := wait_for(comm, 0)) is not None:
        comm.send(perform(index, heartbeat), 0)
