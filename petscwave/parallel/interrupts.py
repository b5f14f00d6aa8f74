"""Signals become a flag that the solver looks at between iterations."""

import signal
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager

# SIGUSR1 is the one that every launcher passes on to its ranks; srun turns SIGTERM into SIGKILL.
SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGUSR1, signal.SIGHUP)


class Interrupted(BaseException):
    """Work was stopped from outside. `status` is the shell's convention, 128 + the signal."""

    advice = ""  # for the user, from a command that has saved its work

    def __init__(self, number: int = signal.SIGTERM) -> None:
        super().__init__(number)
        self.status = 128 + number
        self.name = signal.Signals(number).name


class StopFlag:
    """Holds the signal that has arrived, if any, until the work can safely `check` for it."""

    def __init__(self) -> None:
        self.signal: int | None = None

    def check(self) -> None:
        if self.signal is not None:
            raise Interrupted(self.signal)


@contextmanager
def _handled_by(handle: Callable[[int], None]) -> Iterator[None]:
    # Under nohup, SIGHUP is ignored and must stay so.
    numbers = [n for n in SIGNALS if n != signal.SIGHUP or signal.getsignal(n) != signal.SIG_IGN]
    before = {number: signal.signal(number, lambda number, _: handle(number)) for number in numbers}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler or signal.SIG_DFL)


@contextmanager
def stop_flag() -> Iterator[StopFlag]:
    """For work inside PETSc, MPI or HDF5, where an exception at an arbitrary moment is unsafe."""
    flag = StopFlag()
    with _handled_by(lambda number: setattr(flag, "signal", number)):
        yield flag


def stopping_at_once() -> AbstractContextManager[None]:
    """A signal raises Interrupted, so that temporary files are removed on the way out."""

    def interrupt(number: int) -> None:
        raise Interrupted(number)

    return _handled_by(interrupt)
