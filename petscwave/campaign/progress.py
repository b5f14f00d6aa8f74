"""Telling how a campaign is going: by a bar on a terminal, by lines in a log, or to a notebook."""

import sys
import time
from collections.abc import Set
from contextlib import suppress
from typing import Any

from ..base import progress
from .worker import Report


class ProgressLog:
    """One timestamped line for each task, on standard error."""

    def __init__(self) -> None:
        self._total = 0
        self._done: set[int] = set()
        self._last_line = time.monotonic()

    def begin(self, total: int, saved: Set[int], ranks: int) -> None:
        """There are `total` tasks, of which an earlier run has `saved` some."""
        self._total, self._done = total, set(saved)
        resumed = f", resuming with {len(saved)} done" if saved else ""
        self.line(f"{total} task{'s' * (total != 1)} on {ranks} rank{'s' * (ranks > 1)}{resumed}")

    def under_way(self, state: str, event: str | None = None) -> None:
        """The `state` of an exploration, after a step or after an `event` that is worth a line."""
        if event or time.monotonic() > self._last_line + progress.LOG_SECONDS:
            self.line(f"{state}; {event}" if event else state)

    def task_done(self, index: int, name: str, report: Report) -> None:
        if index in self._done:
            if not report.resumed:
                self.line(f"{name}: its saved piece could not be used, and was computed again")
            return
        self._done.add(index)
        made = "1 run" if report.runs else f"{report.waves} wave{'s' * (report.waves != 1)}"
        failure = f"; failed: {report.failure}" if report.failure else ""
        self._count(f"{name}: {made} in {report.seconds:.2f} s{failure}")

    def close(self) -> None:
        pass

    def line(self, text: str) -> None:
        self._last_line = time.monotonic()
        progress.log_line(text)

    def _count(self, outcome: str) -> None:
        self.line(f"[{len(self._done)}/{self._total}] {outcome}")


class ProgressBar(ProgressLog):
    """For a terminal."""

    _bar: Any = None

    def begin(self, total: int, saved: Set[int], ranks: int) -> None:
        from tqdm import tqdm

        super().begin(total, saved, ranks)
        self._bar = tqdm(
            total=total, initial=len(saved), unit="task", file=sys.stderr, ncols=79, nrows=24
        )

    def under_way(self, state: str, event: str | None = None) -> None:
        self._bar.bar_format = "{n}/{total} " * (self._total > 1) + "[{elapsed}] {desc}"
        self._bar.set_description_str(state)

    def close(self) -> None:
        self._bar.close()

    def line(self, text: str) -> None:
        if self._bar is None:
            return super().line(text)
        with suppress(OSError):
            self._bar.write(text, file=sys.stderr)

    def _count(self, outcome: str) -> None:
        self._bar.update()


class QuietLog(ProgressLog):
    """For a call from Python, which prints nothing but the status line of a notebook."""

    def __init__(self) -> None:
        super().__init__()
        self._show = progress.listener()

    def under_way(self, state: str, event: str | None = None) -> None:
        self._show(state)

    def line(self, text: str) -> None:
        pass
