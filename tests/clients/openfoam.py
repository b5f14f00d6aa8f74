"""Run interFoam on an exported wave, and compare a gauge with the wave. `make test-openfoam`.

The case is `flume/`, which lacks only constant/waveProperties. It runs in output/flume.
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np

import petscwave

CASE = Path(__file__).parents[2] / "output" / "flume"
# A closed flume carries no mean flux of mass.
WAVE = {"height": 0.1, "period": 2.0, "depth": 0.4, "gravity": 9.81, "current_kind": "mass"}
LENGTH, TOP, COLUMNS, LAYERS = 10.0, 0.55, 200, 44  # as in blockMeshDict
GAUGE_COLUMN, PROBE_LAYER = 30, 16
# Two periods: after the ramp has passed the gauge, and before a reflection reaches it.
TIMES = np.arange(50, 90) / 10
# As shares of the range of each record. A cell is an eighth of the wave's height.
ALLOWED_RMS = 0.04


def run(program):
    # Debian's programs are on the PATH, and need only to be told where their settings are.
    environment = {"WM_PROJECT_DIR": "/usr/share/openfoam", **os.environ, "PWD": str(CASE)}
    with open(CASE / f"{program}.log", "w") as log:
        if subprocess.run([program], cwd=CASE, env=environment, stdout=log, stderr=log).returncode:
            sys.exit(f"{program} failed: see {log.name}")


def field(time, name):
    """The values in the cells, as layers by columns by components."""
    text = (CASE / f"{time:g}" / name).read_text()
    listed = re.search(r"internalField[^(]*\((.*?)\)\s*;", text, re.S)[1]
    return np.array(re.sub("[()]", " ", listed).split(), float).reshape(LAYERS, COLUMNS, -1)


def main():
    shutil.rmtree(CASE, ignore_errors=True)
    shutil.copytree(Path(__file__).with_name("flume"), CASE)
    wave = petscwave.solve(**WAVE)
    report = petscwave.export(wave, CASE / "constant" / "waveProperties", format="openfoam")
    print(f"Running interFoam on a series of order {report['order']}, for a minute or so.")
    for program in ("blockMesh", "setFields", "interFoam"):
        run(program)

    x = (GAUGE_COLUMN + 0.5) * LENGTH / COLUMNS
    y = (PROBE_LAYER + 0.5) * TOP / LAYERS - WAVE["depth"]
    levels = [TOP * field(t, "alpha.water")[:, GAUGE_COLUMN].mean() for t in TIMES]
    speeds = [field(t, "U")[PROBE_LAYER, GAUGE_COLUMN, 0] for t in TIMES]
    records = {
        f"elevation at x = {x:g} m": (
            np.array(levels) - WAVE["depth"],
            wave.si.elevation(x, TIMES),
        ),
        f"velocity there at y = {y:.2f} m": (np.array(speeds), wave.si.velocity(x, y, TIMES)[0]),
    }
    errors = []
    for name, (theirs, ours) in records.items():
        errors.append(np.sqrt(np.mean((theirs - ours) ** 2)) / np.ptp(ours))
        print(
            f"{name}: from {theirs.min():.4f} to {theirs.max():.4f} in interFoam, and from "
            f"{ours.min():.4f} to {ours.max():.4f} in the wave; rms difference {errors[-1]:.1%}"
        )
    if not max(errors) < ALLOWED_RMS:
        sys.exit(f"They differ by more than {ALLOWED_RMS:.0%}.")


if __name__ == "__main__":
    main()
