"""Opening a campaign of 5000 waves, and making a web page of it (1 minute).

PATH=.venv/bin:$PATH python benchmarks/stored.py [--waves N]
"""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from common import machine, print_table, timed

# isort: split
import numpy as np

PROJECT = Path(__file__).resolve().parents[1]
LOAD = "import petscwave; waves = petscwave.load('out.h5').values(); "
VERIFIED = "assert all(wave.status == 'converged' for wave in waves)"
RUN = ("-m", "petscwave", "run", "campaign.toml", "-o", "out.h5")
WORK = {
    "`show`": ("-m", "petscwave", "show", "out.h5"),
    "`load`, and each status": ("-c", LOAD + VERIFIED),
    "`load`, and each `eta`": ("-c", LOAD + "[wave.eta for wave in waves]"),
    "the finished `run` again": RUN,
    "`plot -o page.html`": ("-m", "petscwave", "plot", "out.h5", "-o", "page.html", "--force"),
}


def seconds(folder: Path, *command: str) -> float:
    """The time of a whole process that runs in `folder`."""
    how = {"cwd": folder, "env": os.environ | {"PYTHONPATH": str(PROJECT)}, "capture_output": True}
    return timed(lambda: subprocess.run(command, check=True, **how))


def compute(folder: Path, count: int) -> None:
    (folder / "campaign.toml").write_text(
        f"[[solve]]\nfroude = {np.linspace(0.5, 0.9, count // 10).tolist()}\n"
        f"bond = {np.linspace(0.4, 0.6, 10).tolist()}"
    )
    seconds(folder, "mpiexec", "-n", str(min(2, os.cpu_count() or 1)), sys.executable, *RUN)


def main(folder: Path) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--waves", type=int, default=5000)
    count = parser.parse_args().waves
    print(machine(), end="\n\n")
    compute(folder, count)
    rows = [
        [label, f"{min(seconds(folder, sys.executable, *words) for _ in range(2)):.2f} s"]
        for label, words in WORK.items()
    ]
    file, page = ((folder / name).stat().st_size / 1e6 for name in ("out.h5", "page.html"))
    print(f"{count} waves in {file:.0f} MB, and their page in {page:.1f} MB; whole processes:\n")
    print_table(("work", "time"), rows)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
