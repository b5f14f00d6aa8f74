"""`petscwave run` with tasks that sleep instead of computing, so that many ranks fit on few cores.

mpiexec -n RANKS python benchmarks/sleeping.py FOLDER SECONDS

All else is real: the plan, the messages, the joining and the final file. FOLDER holds campaign.toml
and, in pieces/, the finished piece of each task. Rank 0 prints how long its stages took.
"""

import json
import os
import sys
import time
from collections.abc import Callable
from pathlib import Path

import common  # noqa: F401
import numpy as np

from petscwave.campaign.worker import Report, WholeTask, Worker
from petscwave.cli.main import main
from petscwave.engine import runtime
from petscwave.parallel.mpi import broadcast, world
from petscwave.parallel.queue import Dispatcher, Link

ITERATION = 0.02  # seconds between a task's looks at its messages


def durations(count: int, mean: float) -> np.ndarray:
    return mean * np.random.default_rng(0).uniform(0.5, 1.5, count)


def sleep_through(folder: Path, mean: float) -> None:
    seconds, marks, dispatch = (
        durations(len(os.listdir(folder / "pieces")), mean),
        [],
        Dispatcher.run,
    )

    def complete(task: WholeTask, worker: Worker, link: Link) -> Report:
        left = seconds[task.index]
        while left > 0:
            link.heartbeat()
            before = time.perf_counter()
            time.sleep(min(left, ITERATION))
            left -= time.perf_counter() - before
        piece = worker.workspace.result(task.index)
        os.link(folder / "pieces" / piece.name, piece)
        return Report()

    def timed_dispatch(dispatcher: Dispatcher, perform: Callable) -> None:
        marks.append(time.perf_counter())
        dispatch(dispatcher, perform)
        marks.append(time.perf_counter())

    WholeTask.perform, Dispatcher.run = complete, timed_dispatch
    runtime.start(owns_process=True)
    import petscwave.cli.commands.run  # noqa: F401  (start-up is measured on real runs)

    broadcast(world())
    marks.append(time.perf_counter())
    main(["run", str(folder / "campaign.toml"), "-o", str(folder / "out.h5")])
    marks.append(time.perf_counter())
    if world().rank == 0:
        (folder / "out.h5").unlink()
        print(json.dumps(np.diff(marks).tolist()))


if __name__ == "__main__":
    sleep_through(Path(sys.argv[1]), float(sys.argv[2]))
