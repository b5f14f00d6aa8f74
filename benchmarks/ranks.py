"""An uneven campaign on one rank and on two, and what that projects for many (2 minutes).

PATH=.venv/bin:$PATH python benchmarks/ranks.py
"""

import heapq
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from common import machine, print_table

# isort: split
import numpy as np

# The gallery's 111 solves, some long branches and some solves of a few milliseconds.
CAMPAIGN = (
    (Path(__file__).parents[1] / "examples" / "gallery.toml").read_text()
    + f"""
[[branch]]
froude = [1.04, 1.06, 1.08, 1.1, 1.12, 1.14]
bond = [0.1, 0.32]
vary = "bond"
to = 0.21

[[solve]]
froude = {np.linspace(0.3, 0.99, 50).tolist()}
bond = 0.5
"""
)
TARGET = 1.7


def run(ranks: int, campaign: Path) -> tuple[float, list[float]]:
    """The time of the whole command, and of each task as its log gives it."""
    with tempfile.TemporaryDirectory() as folder:
        command = ["mpiexec", "-n", str(ranks), sys.executable, "-m", "petscwave", "run"]
        started = time.perf_counter()
        result = subprocess.run(
            [*command, campaign, "-o", f"{folder}/out.h5"],
            capture_output=True,
            text=True,
            check=True,
        )
        seconds = time.perf_counter() - started
    return seconds, [float(value) for value in re.findall(r" in ([\d.]+) s", result.stderr)]


def measure_overheads(campaign: Path) -> None:
    """On two ranks: how long a rank waits for its next task while rank 0 computes, how long
    rank 0 takes to answer, and how long it takes to gather one task's file."""
    from petscwave.campaign import plan, results, scheduling, work
    from petscwave.campaign.interrupts import StopFlag
    from petscwave.io.workspace import Workspace

    comm, count = scheduling.world(), 500
    if comm.rank:
        started = time.perf_counter()
        for _ in range(count):
            comm.send(work.Report(0), 0)
            comm.recv(source=0)
        answer = (time.perf_counter() - started) / count  # a round trip bounds rank 0's share
        asked = []
        scheduling.assist(
            comm,
            lambda index, _: asked.append(time.perf_counter()) or work.Report(index),
            StopFlag(),
        )
        comm.send((answer, float(np.mean(np.diff(asked)))), 0)
        return
    for _ in range(count):
        comm.recv(source=1)
        comm.send(0, 1)
    tasks, done = plan.read_plan(campaign), []
    with tempfile.TemporaryDirectory() as folder:
        space = Workspace(Path(folder) / "out.h5")
        space.lock()

        def perform(index: int, heartbeat: object) -> work.Report:
            done.append(space.result(index))
            return work.perform(index, tasks[index % len(tasks)], space, heartbeat)

        scheduling.Dispatcher(comm, range(3000), StopFlag(), lambda report: None).run(perform)
        started = time.perf_counter()
        results.gather(done, Path(folder) / "out.h5", results.Stamp(""))
        print(*comm.recv(source=1), (time.perf_counter() - started) / len(done))


def efficiency(
    tasks: np.ndarray, ranks: int, fixed: float, answer: float, wait: float, gather: float
) -> float:
    """Replay the hand-out: each task goes to the rank that is free first."""
    free, server = [0.0] * ranks, 0.0
    for seconds in tasks:
        server = max(server + answer, heapq.heappop(free) + wait)
        heapq.heappush(free, server + seconds)
    serial = fixed + gather * len(tasks)
    return (serial + tasks.sum()) / (serial + max(free)) / ranks


def main() -> int:
    with tempfile.NamedTemporaryFile("w", suffix=".toml") as file:
        file.write(CAMPAIGN)
        file.flush()
        runs = [run(ranks, Path(file.name)) for ranks in (1, 2, 1, 2)]
        command = ["mpiexec", "-n", "2", sys.executable, __file__, file.name]
        answer, wait, gather = map(float, subprocess.check_output(command).split())
    (one, tasks), (two, _) = min(runs[::2]), min(runs[1::2])
    fixed = one - sum(tasks) - gather * len(tasks)
    print(machine(), end="\n\n")
    print(f"{len(tasks)} tasks, from {min(tasks):.2f} s to {max(tasks):.2f} s")
    print(f"one rank {one:.1f} s, two ranks {two:.1f} s: {one / two:.2f}× (target {TARGET}×)")
    print(
        f"start-up {fixed:.1f} s; for each task, a wait of {wait * 1e3:.1f} ms, an answer of "
        f"{answer * 1e3:.3f} ms and {gather * 1e3:.1f} ms to gather it\n"
    )
    print("Projected efficiency, not measured, with task times drawn from those above:\n")
    draw = np.random.default_rng(0).choice
    rows = []
    for count, longer in ((len(tasks), 1), (10**4, 1), (10**5, 1), (10**5, 100)):
        sample = longer * draw(tasks, count)
        shares = [efficiency(sample, ranks, fixed, answer, wait, gather) for ranks in (64, 1024)]
        rows.append([count, f"{sample.mean():.2g} s", *(f"{share:.0%}" for share in shares)])
    print_table(("tasks", "mean task", "64 ranks", "1024 ranks"), rows)
    return 0 if one / two >= TARGET else 1


if __name__ == "__main__":
    sys.exit(measure_overheads(Path(sys.argv[1])) if sys.argv[1:] else main())
