"""Opening a campaign of 5000 waves, against release 0.1.0 (2 minutes).

PATH=.venv/bin:$PATH python benchmarks/stored.py [--release FOLDER] [--waves N]
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from common import machine, print_table, timed

# isort: split
import h5py
import numpy as np

PROJECT = Path(__file__).resolve().parents[1]
RELEASE = "94f557f"
LOAD = "import petscwave; waves = petscwave.load('out.h5').values(); "
VERIFIED = "assert all(wave.status == 'converged' for wave in waves)"
RUN = ("-m", "petscwave", "run", "campaign.toml", "-o", "out.h5")
WORK = {
    "`show`": ("-m", "petscwave", "show", "out.h5"),
    "`load`, and each status": ("-c", LOAD + VERIFIED),
    "`load`, and each `eta`": ("-c", LOAD + "[wave.eta for wave in waves]"),
    "the finished `run` again": RUN,
}


def check_out_release(folder: Path) -> Path | None:
    try:
        archive = subprocess.run(
            ["git", "-C", PROJECT, "archive", RELEASE, "petscwave"], capture_output=True, check=True
        )
        subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
    except (OSError, subprocess.CalledProcessError):
        return None
    return folder


def seconds(code: Path, folder: Path, *command: str) -> float:
    """Of a whole process in `folder`, with the package that lies in `code`."""
    how = {"cwd": folder, "env": os.environ | {"PYTHONPATH": str(code)}, "capture_output": True}
    return timed(lambda: subprocess.run(command, check=True, **how))


def compute(new: Path, old: Path, count: int) -> None:
    """Once: format 2 holds all that format 1 did, so the release reads a copy marked as 1."""
    (new / "campaign.toml").write_text(
        f"[[solve]]\nfroude = {np.linspace(0.5, 0.9, count // 10).tolist()}\n"
        f"bond = {np.linspace(0.4, 0.6, 10).tolist()}"
    )
    seconds(PROJECT, new, "mpiexec", "-n", str(min(2, os.cpu_count() or 1)), sys.executable, *RUN)
    shutil.copytree(new, old)
    with h5py.File(old / "out.h5", "r+") as file:
        file.attrs["format_version"] = 1


def rows(new: Path, old: Path, release: Path | None) -> Iterator[list[str]]:
    for label, words in WORK.items():
        ours = min(seconds(PROJECT, new, sys.executable, *words) for _ in range(2))
        theirs = seconds(release, old, sys.executable, *words) if release else None
        compared = [f"{theirs:.1f} s", f"{theirs / ours:.1f}×"] if theirs else ["-", "-"]
        yield [label, f"{ours:.2f} s", *compared]


def main(scratch: Path) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--release", type=Path, help="a checkout of it; else git provides one")
    parser.add_argument("--waves", type=int, default=5000)
    arguments = parser.parse_args()
    release = arguments.release.resolve() if arguments.release else check_out_release(scratch)
    if release and not (release / "petscwave").is_dir():
        parser.error(f"{release} holds no folder petscwave")
    print(machine(), end="\n\n")
    if release is None:
        print(f"git cannot provide commit {RELEASE}, so nothing is compared: give --release.\n")
    new, old = scratch / "new", scratch / "old"
    new.mkdir()
    compute(new, old, arguments.waves)
    size = (new / "out.h5").stat().st_size / 1e6
    print(f"{arguments.waves} waves in {size:.0f} MB; whole processes, start-up included:\n")
    print_table(("work", "now", "release 0.1.0", "gain"), rows(new, old, release))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
