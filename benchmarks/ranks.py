"""An uneven campaign on one rank and on two, sleeping tasks on more, and a projection (2 minutes).

PATH=.venv/bin:$PATH python benchmarks/ranks.py
"""

import heapq
import json
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from common import machine, print_table

# isort: split
import numpy as np
from sleeping import durations

import petscwave
from petscwave.campaign.resume.pieces import write_piece
from petscwave.campaign.resume.stamp import Stamp
from petscwave.io.hdf5.store import Contents
from petscwave.parallel.queue import RANKS_FOR_A_MANAGER
from petscwave.results.wave import relabelled

HERE = Path(__file__).parent
# The gallery's 111 solves, some long branches and some solves of a few milliseconds.
UNEVEN = f"""{(HERE.parent / "examples" / "gallery.toml").read_text()}
[[branch]]
froude = [1.04, 1.06, 1.08, 1.1, 1.12, 1.14]
bond = [0.1, 0.32]
vary = "bond"
to = 0.21

[[solve]]
froude = {np.linspace(0.3, 0.99, 50).tolist()}
bond = 0.5
"""
SLEEPERS = 1000
SLEEPING_RUNS = ((2, 0.005), (8, 0.05), (RANKS_FOR_A_MANAGER, 0.2))  # ranks, mean seconds a task
PROJECTED = ((10**3, 0.2), (10**4, 0.2), (10**5, 0.2), (10**4, 10), (10**5, 2), (10**5, 10))


@dataclass(frozen=True)
class Costs:
    """Seconds: once, and for each task on rank 0 before, during and after the computing."""

    start: float
    plan: float
    join: float
    finish: float

    @property
    def serial(self) -> float:
        return self.plan + self.join + self.finish


def launch(ranks: int, *words: object, crowded: bool = False) -> subprocess.CompletedProcess:
    sharing = {"OMPI_MCA_rmaps_base_oversubscribe": "1", "OMPI_MCA_mpi_yield_when_idle": "1"}
    return subprocess.run(
        ["mpiexec", "-n", str(ranks), sys.executable, *map(str, words)],
        env=os.environ | (sharing if crowded else {}),
        capture_output=True,
        text=True,
        check=True,
    )


def real_run(ranks: int, folder: Path, campaign: str) -> tuple[float, list[float]]:
    """The time of the whole command, and of each task as its log gives it."""
    (folder / "real.toml").write_text(campaign)
    words = "-m", "petscwave", "run", folder / "real.toml", "-o", folder / "real.h5", "--force"
    started = time.perf_counter()
    log = launch(ranks, *words).stderr
    return time.perf_counter() - started, [*map(float, re.findall(r" in ([\d.]+) s", log))]


def prepare_sleepers(folder: Path) -> None:
    amplitudes = np.linspace(0.25, 0.3, SLEEPERS).tolist()
    (folder / "campaign.toml").write_text(f"[[solve]]\namplitude = {amplitudes}")
    (folder / "pieces").mkdir()
    for index, amplitude in enumerate(amplitudes):
        wave = relabelled(petscwave.solve(amplitude=amplitude), name=f"wave-{index}")
        contents = Contents({wave.name: wave})
        write_piece(folder / "pieces" / f"{index:06d}.h5", index, contents, Stamp(""))


def sleeping_run(ranks: int, folder: Path, mean: float) -> list[float]:
    """Rank 0's time before, during and after the hand-out."""
    output = launch(ranks, HERE / "sleeping.py", folder, mean, crowded=True).stdout
    return json.loads(output.splitlines()[-1])


def replay(tasks: Sequence[float], ranks: int, costs: Costs) -> float:
    """The time of a run: each task goes to the rank that is free first, and rank 0 joins it.

    Where rank 0 computes, the joins come out of its time; otherwise they queue up for it.
    """
    if ranks < RANKS_FOR_A_MANAGER:
        share = max(1 - costs.join * ranks / (np.mean(tasks) + costs.join), 1e-9)
        speeds = [share] + [1.0] * (ranks - 1)
    else:
        speeds = [1.0] * (ranks - 1)
    free, ends = [(0.0, -speed) for speed in speeds], []
    heapq.heapify(free)
    for seconds in tasks:
        begin, slowness = heapq.heappop(free)
        ends.append(begin - seconds / slowness)
        heapq.heappush(free, (ends[-1], slowness))
    joined = 0.0
    for end in sorted(ends):
        joined = max(joined, end) + costs.join
    return costs.start + joined + (costs.plan + costs.finish) * len(tasks)


def checks_of_the_model(folder: Path, costs: Costs) -> Iterator[list[object]]:
    for ranks, mean in SLEEPING_RUNS:
        measured = sum(sleeping_run(ranks, folder, mean))
        model = replay(durations(SLEEPERS, mean), ranks, costs) - costs.start
        yield [f"{SLEEPERS} sleeping for {mean} s", ranks, f"{measured:.2f} s", f"{model:.2f} s"]


def projections(costs: Costs) -> Iterator[list[object]]:
    for count, mean in PROJECTED:
        tasks = durations(count, mean)
        alone = costs.start + tasks.sum() + costs.serial * count
        shares = [alone / replay(tasks, ranks, costs) / ranks for ranks in (64, 1024)]
        yield [count, f"{mean} s", *(f"{share:.0%}" for share in shares)]


def main(folder: Path) -> None:
    print(machine(), end="\n\n")
    prepare_sleepers(folder)
    start = min(real_run(2, folder, "[[solve]]\nfroude = 1.1")[0] for _ in range(3))
    stages = np.min([sleeping_run(1, folder, 0) for _ in range(3)], axis=0)
    costs = Costs(start, *stages / SLEEPERS)
    print(
        f"Start-up takes {start:.1f} s. A task costs rank 0 {costs.serial * 1e3:.2f} ms: "
        f"{costs.plan * 1e3:.2f} to plan, {costs.join * 1e3:.2f} to join while others compute, "
        f"and {costs.finish * 1e3:.2f} at the end.\n"
    )
    (one, tasks), (two, _) = (real_run(ranks, folder, UNEVEN) for ranks in (1, 2))
    print(
        f"{len(tasks)} real tasks of {min(tasks):.2f} s to {max(tasks):.2f} s take {one:.1f} s on "
        f"one rank and {two:.1f} s on two: {one / two:.2f}×.\n"
    )
    real = [f"{len(tasks)} real", 2, f"{two:.2f} s", f"{replay(tasks, 2, costs):.2f} s"]
    print_table(
        ("tasks", "ranks", "measured", "model"), [real, *checks_of_the_model(folder, costs)]
    )
    print("Projected efficiency, not measured, for tasks of 0.5 to 1.5 times their mean:\n")
    print_table(("tasks", "mean task", "64 ranks", "1024 ranks"), projections(costs))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
