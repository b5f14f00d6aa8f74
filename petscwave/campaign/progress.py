"""Telling how a run is going, on standard error: a bar on a terminal, else one line a task."""

import sys
import time
from collections.abc import Set
from contextlib import suppress
from typing import Any

from .worker import Report


class ProgressLog:
    def __init__(self, wants_bar: bool = False) -> None:
        self._wants_bar = wants_bar
        self._bar: Any = None
        self._total = 0
        self._done: set[int] = set()

    def begin(self, total: int, saved: Set[int], ranks: int) -> None:
        """There are `total` tasks, of which an earlier run has `saved` some."""
        self._total, self._done = total, set(saved)
        resumed = f", resuming with {len(saved)} done" if saved else ""
        self._line(f"{total} tasks on {ranks} rank{'s' * (ranks > 1)}{resumed}")
        if self._wants_bar:
            from tqdm import tqdm

            self._bar = tqdm(
                total=total, initial=len(saved), unit="task", file=sys.stderr, ncols=79, nrows=24
            )

    def task_done(self, index: int, name: str, report: Report) -> None:
        if index in self._done:
            if not report.resumed:
                self._line(f"{name}: its saved piece could not be used, and was computed again")
            return
        self._done.add(index)
        made = "1 run" if report.runs else f"{report.waves} wave{'s' * (report.waves != 1)}"
        outcome = f"{made} in {report.seconds:.2f} s"
        if report.failure:
            outcome += f"; failed: {report.failure}"
        if self._bar is not None:
            self._bar.update()
        else:
            self._line(f"[{len(self._done)}/{self._total}] {name}: {outcome}")

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()

    def _line(self, text: str) -> None:
        with suppress(OSError):  # a full disk under the log must not end the run
            if self._bar is not None:
                self._bar.write(text, file=sys.stderr)
            else:
                print(time.strftime("%Y-%m-%d %H:%M:%S"), text, file=sys.stderr, flush=True)
