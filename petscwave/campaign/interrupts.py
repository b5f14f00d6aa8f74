"""Signals become a flag that the solver looks at between iterations."""

import signal
from collections.abc import Iterator
from contextlib import contextmanager

SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGUSR1, signal.SIGHUP)


class Interrupted(BaseException):
    """Work was stopped from outside. `status` is the shell's convention, 128 + the signal."""

    def __init__(self, number: int = signal.SIGTERM) -> None:
        super().__init__(number)
        self.status = 128 + number
        self.name = signal.Signals(number).name


class StopFlag:
    def __init__(self) -> None:
        self.signal: int | None = None

    def check(self) -> None:
        if self.signal is not None:
            raise Interrupted(self.signal)


@contextmanager
def stop_flag() -> Iterator[StopFlag]:
    flag = StopFlag()

    def note(number: int, _: object) -> None:
        flag.signal = number

    # Under nohup, SIGHUP is ignored and must stay so.
    numbers = [n for n in SIGNALS if n != signal.SIGHUP or signal.getsignal(n) != signal.SIG_IGN]
    before = {number: signal.signal(number, note) for number in numbers}
    try:
        yield flag
    finally:
        for number, handler in before.items():
            signal.signal(number, handler or signal.SIG_DFL)
