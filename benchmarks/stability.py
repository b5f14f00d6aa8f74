"""The searches for growth that people wait for, on one rank and on two.

    PATH=.venv/bin:$PATH python benchmarks/stability.py [--ranks] [--against CHECKOUT]

Each case is a whole command, from the start of Python. They take under a minute together.
`--ranks` times a longer one instead, on one rank and on two. `--against` also runs them with the
package of another checkout, and compares the times and the answers.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from common import machine, print_table

ROOT = Path(__file__).resolve().parent.parent
CASES = (
    "stability --froude 1.1 --bond 0.25 --half-length 60",
    "stability --froude 1.1 --bond 0.15",
    "stability --steepness 0.001 --kd 0.02",
    "branch --amplitude 0.7 --vary amplitude --to 0.82 --stability",
)
LONGEST = "stability --froude 1.1 --bond 0.25 --half-length 200"


def run(case: str, checkout: Path = ROOT, ranks: int = 1) -> tuple[float, dict]:
    """The seconds that the command takes, and the `stability` of its last wave."""
    launcher = ["mpiexec", "-n", str(ranks)] if ranks > 1 else []
    command = [*launcher, sys.executable, "-m", "petscwave", *case.split(), "--json"]
    with tempfile.TemporaryDirectory() as folder:
        started = time.perf_counter()
        output = subprocess.check_output(
            command, cwd=folder, env=os.environ | {"PYTHONPATH": str(checkout)}
        )
        seconds = time.perf_counter() - started
    answer = json.loads(output)
    return seconds, answer.get("waves", [answer])[-1]["stability"]


def row(case: str, other: Path | None) -> list[str]:
    seconds, answer = run(case)
    cells = [f"`{case}`", f"{answer['growth_rate']:.7g}", f"{seconds:.1f}"]
    if other:
        their_seconds, theirs = run(case, other)
        change = abs(answer["growth_rate"] / theirs["growth_rate"] - 1)
        cells += [f"{their_seconds:.1f}", f"{their_seconds / seconds:.1f}", f"{change:.0e}"]
    return cells


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--ranks", action="store_true")
    parser.add_argument("--against", type=lambda text: Path(text).resolve())
    arguments = parser.parse_args()
    print(machine(), "\n")
    if arguments.ranks:
        (one, alone), (two, shared) = (run(LONGEST, ranks=ranks) for ranks in (1, 2))
        print_table(
            ["command", "one rank, s", "two ranks, s", "ratio", "same result"],
            [[f"`{LONGEST}`", f"{one:.1f}", f"{two:.1f}", f"{one / two:.2f}", alone == shared]],
        )
        return
    compared = ["the other's", "ratio", "relative change of the rate"] * bool(arguments.against)
    print_table(
        ["command", "growth rate", "seconds", *compared],
        (row(case, arguments.against) for case in CASES),
    )


if __name__ == "__main__":
    main()
