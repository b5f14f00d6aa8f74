"""MPI itself: starting it, messages, waiting without spinning, and ending after a fault."""

import time
import traceback
from collections import defaultdict, deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from ..base.errors import InputError
from ..engine import runtime

# A waiting rank sleeps this many seconds at a time. MPI's own waiting would keep a core busy.
NAP = 2e-4
# In a long wait the sleeps grow up to this many seconds.
LONGEST_NAP = 0.01


class Alone:
    """Stands in for the communicator of one rank, without MPI."""

    rank, size = 0, 1

    def Barrier(self) -> None:
        pass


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
    """Whether mpi4py was built for Open MPI; None if it cannot tell. This does not start MPI."""
    try:
        import mpi4py

        mpi4py.rc.initialize = False
        from mpi4py import MPI
    except Exception:  # reported by the command that needs mpi4py
        return None
    return MPI.get_vendor()[0] == "Open MPI"


def world() -> Any:
    """The communicator of all ranks. This starts PETSc, and with it MPI."""
    return _mpi().COMM_WORLD


def mpi_version() -> str:
    name, version = _mpi().get_vendor()
    return f"{name} {'.'.join(map(str, version))}"


def sleep_until(condition: Callable[[], object]) -> None:
    """Sleep in naps of a twentieth of the time waited so far, so as to wake soon and cheaply."""
    started = time.monotonic()
    while not condition():
        time.sleep(min(NAP + (time.monotonic() - started) / 20, LONGEST_NAP))


def broadcast(comm: Any, value: Any = None) -> Any:
    """Rank 0's value. The others sleep until it has one."""
    if comm.size == 1:
        return value
    arrival = comm.Ibarrier()
    sleep_until(arrival.Test)
    return comm.bcast(value)


@contextmanager
def aborting_on_error(comm: Any) -> Iterator[None]:
    """End all ranks after an unforeseen error, for they would wait for this one for ever."""
    try:
        yield
    except Exception:
        if comm.size == 1:
            raise
        traceback.print_exc()
        comm.Abort(1)


class Mailbox:
    """Messages between ranks, such that neither the sender nor the receiver ever waits.

    MPI's plain send may wait until its message is received, even for a few hundred bytes. A rank
    in the middle of a long iteration would then hold up every rank that writes to it. Messages
    from one sender arrive in the order sent.
    """

    def __init__(self, comm: Any) -> None:
        self.rank, self.size = comm.rank, comm.size
        self._comm, self._status = comm, _mpi().Status() if comm.size > 1 else None
        self._outgoing: list[Any] = []
        self._incoming: dict[int, deque[Any]] = defaultdict(deque)

    def send(self, message: Any, rank: int) -> None:
        """Start to send anything that can be pickled. Later calls of `receive` move it on."""
        self._outgoing.append(self._comm.isend(message, rank))

    def receive(self) -> tuple[int, Any] | None:
        """The sender and the content of a message that has arrived whole, if there is one."""
        if self._status is None:
            return None
        self._all_sent()
        probe = self._comm.improbe
        # Open MPI's probe reads the network only after it has looked, so a new message takes two.
        if begun := probe(status=self._status) or probe(status=self._status):
            self._incoming[self._status.source].append(begun.irecv())
        for rank, requests in self._incoming.items():
            is_whole, message = requests[0].test()
            if is_whole:
                requests.popleft()
                if not requests:
                    del self._incoming[rank]
                return rank, message
        return None

    def flush(self) -> None:
        """Wait until all that was sent has left this rank."""
        sleep_until(self._all_sent)

    def _all_sent(self) -> bool:
        self._outgoing = [request for request in self._outgoing if not request.test()[0]]
        return not self._outgoing
