"""What the benchmarks share. Import this before NumPy: it holds every library to one thread."""

import json
import math
import os
import platform
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

for library in ("OMP", "OPENBLAS", "MKL"):
    os.environ[f"{library}_NUM_THREADS"] = "1"

OUTPUT = Path("output")


def best_times(*contestants: Callable[[], object], seconds: float = 1.5) -> list[float]:
    """The least time of each. They take turns, so that a slow spell of the machine hits all."""
    best = [float("inf")] * len(contestants)
    deadline, rounds = time.perf_counter() + seconds, 0
    while rounds < 3 or time.perf_counter() < deadline:
        for index, contestant in enumerate(contestants):
            best[index] = min(best[index], timed(contestant))
        rounds += 1
    return best


def timed(action: Callable[[], object]) -> float:
    started = time.perf_counter()
    action()
    return time.perf_counter() - started


def python(*words: object) -> str:
    command = [sys.executable, *map(str, words)]
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """In Markdown, each row as soon as it is there."""
    print("|", " | ".join(header), "|\n" + "| --- " * len(header) + "|", flush=True)
    for row in rows:
        print("|", " | ".join(map(str, row)), "|", flush=True)
    print()


class Dice:
    """Seeded random choices."""

    def __init__(self, seed: int) -> None:
        from numpy.random import default_rng

        self.uniform = default_rng(seed).uniform

    def spread(self, low: float, high: float) -> float:
        """Uniform in the logarithm."""
        return math.exp(self.uniform(math.log(low), math.log(high)))

    def either(self, *choices: Any) -> Any:
        return choices[int(self.uniform(0, len(choices)))]


def surveyed(
    name: str,
    words: list[str],
    count: int,
    sample: Callable[[int], Iterable[tuple]],
    judged: Callable[[Any], tuple[Counter, list[str]]],
    header: Sequence[str],
) -> None:
    """Run the survey of a command line [COUNT [SEED [FIRST LAST]]] [--report], and print its table.

    Each case begins with its group. `judged` gives its counts and its faults, which are saved.
    """
    numbers = [int(word) for word in words if word != "--report"]
    count, seed = [*numbers, *(count, 2024)[len(numbers) :]][:2]
    first, last = numbers[2:] or (0, count)
    folder = OUTPUT / f"{name}_{seed}"
    folder.mkdir(parents=True, exist_ok=True)
    cases = list(zip(range(count), sample(seed), strict=False))
    for index, case in [] if "--report" in words else cases[first:last]:
        started = time.process_time()
        counts, faults = judged(case)
        result = {"counts": counts, "faults": faults, "seconds": time.process_time() - started}
        (folder / f"{index}.json").write_text(json.dumps(result | {"case": case}))
        if faults:
            print(index, case, *faults, sep="\n  ", flush=True)
    tallies: dict[str, Counter] = {}
    for index, case in cases:
        if (path := folder / f"{index}.json").exists():
            tallies.setdefault(case[0], Counter()).update(json.loads(path.read_text())["counts"])
    tallies["all"] = sum(tallies.values(), Counter())
    print_table(
        header, ([group, *map(own.__getitem__, header[1:])] for group, own in tallies.items())
    )


def machine() -> str:
    import numpy
    import scipy

    from petscwave.engine import runtime
    from petscwave.numerics import fft

    info = Path("/proc/cpuinfo").read_text().splitlines() if sys.platform == "linux" else []
    model = next((line.split(": ")[1] for line in info if "model name" in line), platform.machine())
    return (
        f"{model}, {os.cpu_count()} cores; Python {platform.python_version()}, "
        f"PETSc {runtime.version()}, NumPy {numpy.__version__}, SciPy {scipy.__version__}, "
        f"transforms by {'ducc0' if fft.ducc else 'SciPy'}"
    )
