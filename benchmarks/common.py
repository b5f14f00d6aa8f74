"""What the benchmarks share. Import this before NumPy: it holds every library to one thread."""

import os
import platform
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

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
