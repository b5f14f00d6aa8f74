"""Messages between ranks, such that neither the sender nor the receiver ever waits.

MPI's plain send may wait until its message is received, even for a few hundred bytes. A rank that
is in the middle of a long iteration would then hold up every rank that writes to it.
"""

from collections import defaultdict, deque
from typing import Any

from .mpi import new_status, sleep_until


class Mailbox:
    """One rank's end of a communicator. Messages from one sender arrive in the order sent."""

    def __init__(self, comm: Any) -> None:
        self.rank, self.size = comm.rank, comm.size
        self._comm, self._status = comm, new_status() if comm.size > 1 else None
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
        # Open MPI's probe looks before it fetches, so only a second one sees what has just come.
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
