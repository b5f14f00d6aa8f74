"""What long work is doing: one line on a terminal, gone when the work ends, or lines in a log."""

import os
import re
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ...base.launch import rank_and_size
from ...base.progress import LOG_SECONDS, Ticker, log_line

STANDARD_ERROR = 2
# In a long run, the time between the lines of a log grows to this share of the time so far.
LOG_SHARE = 0.1


def on_a_terminal() -> bool:
    """Whether standard error ends on a terminal.

    mpiexec gives its ranks pipes, so a rank looks at the standard error of mpiexec itself.
    """
    if os.isatty(STANDARD_ERROR) or rank_and_size()[1] == 1:
        return os.isatty(STANDARD_ERROR)
    process = os.getppid()
    with suppress(OSError):
        for _ in range(3):
            folder = Path(f"/proc/{process}")
            if re.match("mpiexec|mpirun|orterun|prterun", (folder / "comm").read_text()):
                return os.readlink(folder / "fd/2").startswith(("/dev/pts/", "/dev/tty"))
            process = int((folder / "stat").read_text().rpartition(")")[2].split()[1])
    return False


def _is_in_background() -> bool:
    try:
        return os.tcgetpgrp(STANDARD_ERROR) != os.getpgrp()
    except OSError:
        return False


def _columns() -> int:
    try:
        return os.get_terminal_size(STANDARD_ERROR).columns or 80
    except OSError:
        return 80


class LogLines:
    """Writes some of the reports of progress to a standard error that is no terminal."""

    def __init__(self) -> None:
        self._began = time.monotonic()
        self._due = self._began + LOG_SECONDS

    def __call__(self, text: str) -> None:
        if (now := time.monotonic()) >= self._due:
            self._due = now + max(LOG_SECONDS, LOG_SHARE * (now - self._began))
            log_line(text)


class StatusLine:
    """The one line on a terminal that shows progress, and gets out of the way of other output."""

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._ticker: Ticker | None = None
        self._width = 0
        self._has_room = True

    def make_way(self, may_return: bool) -> None:
        """Erase the line. Call this before anything else is written to the terminal."""
        with self._lock:
            self._draw("")
            self._has_room = may_return
            if self._ticker:
                self._ticker.text = ""

    @contextmanager
    def shown(self, label: str, encoding: str) -> Iterator[None]:
        self._has_room = True
        self._ticker = Ticker(label, lambda line: self._redraw(line, encoding))
        try:
            with self._ticker.running():
                yield
        finally:
            self.make_way(may_return=False)

    def _redraw(self, line: str, encoding: str) -> None:
        line = line.encode(encoding, "petscwave.spell").decode(encoding)
        with self._lock:
            if self._has_room and not _is_in_background():
                self._draw(line[: _columns() - 1], encoding)  # a wrapped line cannot be erased

    def _draw(self, line: str, encoding: str = "ascii") -> None:
        if line or self._width:
            with suppress(OSError):
                os.write(STANDARD_ERROR, f"\r{line.ljust(self._width)}\r".encode(encoding))
        self._width = len(line)
