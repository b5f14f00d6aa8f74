"""Telling how a run is going, on standard error: a bar on a terminal, else one line a task."""

import sys
import time
from collections.abc import Set
from contextlib import suppress
from typing import Any

from .plan.tasks import Task
from .work import Report


class ProgressLog:
    def __init__(
        self, tasks: list[Task], total: int, saved: Set[int], ranks: int, bar: bool
    ) -> None:
        done = len(saved)
        self._tasks, self._total, self._saved, self._done = tasks, total, saved, done
        self._bar: Any = None
        resumed = f", resuming with {done} done" if done else ""
        self._line(f"{total} tasks on {ranks} rank{'s' * (ranks > 1)}{resumed}")
        if bar:
            from tqdm import tqdm

            self._bar = tqdm(
                total=total, initial=done, unit="task", file=sys.stderr, ncols=79, nrows=24
            )

    def _line(self, text: str) -> None:
        with suppress(OSError):  # a full disk under the log must not end the run
            if self._bar is not None:
                self._bar.write(text, file=sys.stderr)
            else:
                print(time.strftime("%Y-%m-%d %H:%M:%S"), text, file=sys.stderr, flush=True)

    def __call__(self, report: Report) -> None:
        name = self._tasks[report.index].name
        if report.resumed:
            return
        if report.index in self._saved:
            self._line(f"{name}: its saved piece could not be used, and was computed again")
            return
        self._done += 1
        made = "1 run" if report.runs else f"{report.waves} wave{'s' * (report.waves != 1)}"
        outcome = f"{made} in {report.seconds:.2f} s"
        if report.failure:
            outcome += f"; failed: {report.failure}"
        if self._bar is not None:
            self._bar.update()
        else:
            self._line(f"[{self._done}/{self._total}] {name}: {outcome}")

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
