"""Reports of progress from long work. They are shown only in a terminal, a log or a notebook."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

# Work that ends sooner than this shows no status line.
QUIET_SECONDS = 1.0
# The status line is drawn again this often.
REDRAW_SECONDS = 0.2
# While a long task is under way, a log gets a line this often.
LOG_SECONDS = 10.0
Listener = Callable[[str], None]
_listeners: list[Listener] = []


def report(text: str) -> None:
    """One short line on what is being done now; it replaces the last."""
    listener()(text)


def log_line(text: str) -> None:
    """Write a line with the date and time to standard error."""
    with suppress(OSError):  # a full disk under the log must not end the run
        print(time.strftime("%Y-%m-%d %H:%M:%S"), text, file=sys.stderr, flush=True)


def listener() -> Listener:
    """The function that now gets the reports. Keep it, to report past a later `reporting_to`."""
    return _listeners[-1] if _listeners else lambda text: None


@contextmanager
def reporting_to(listener: Listener) -> Iterator[None]:
    _listeners.append(listener)
    try:
        yield
    finally:
        _listeners.pop()


class Ticker:
    """Draws the last report with a clock, as in "solve, 3 s: step 5 on 4096 points".

    It draws from a thread of its own, so the clock runs on through work that reports nothing.
    """

    def __init__(self, label: str, draw: Listener) -> None:
        self.text = ""
        self._label, self._draw, self._ended = label, draw, threading.Event()

    @contextmanager
    def running(self) -> Iterator[None]:
        """Nothing is drawn once this has been left."""
        thread = threading.Thread(target=self._tick, daemon=True)
        try:
            thread.start()
            with reporting_to(lambda text: setattr(self, "text", text)):
                yield
        finally:
            self._ended.set()
            if thread.is_alive():
                thread.join()

    def _tick(self) -> None:
        began, pause = time.monotonic(), QUIET_SECONDS
        while not self._ended.wait(pause):
            pause = REDRAW_SECONDS
            text = " ".join((self.text or "working").split()).removeprefix(f"{self._label}: ")
            self._draw(f"{self._label}, {time.monotonic() - began:.0f} s: {text}")


def _in_notebook() -> bool:
    """Jupyter runs IPython with a kernel. Only a program that has imported IPython can be one."""
    ipython = sys.modules.get("IPython")
    is_main = threading.current_thread() is threading.main_thread()
    return is_main and ipython is not None and hasattr(ipython.get_ipython(), "kernel")


@contextmanager
def shown_in_notebook(label: str) -> Iterator[None]:
    """In a notebook, show the reports on one line under the cell, and erase it at the end."""
    if _listeners or not _in_notebook():
        yield
        return
    stream, width = sys.stderr, 0

    def draw(line: str) -> None:
        nonlocal width
        width = max(width, len(line))
        print(f"\r{line.ljust(width)}", end="" if line else "\r", file=stream, flush=True)

    try:
        with Ticker(label, draw).running():
            yield
    finally:
        if width:
            draw("")
