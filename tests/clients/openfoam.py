"""Run interFoam on exported waves, and compare what arrives with the wave. `make test-openfoam`.

The case is `flume/`, which lacks constant/waveProperties and system/sizes. Each flume below runs in
a folder of output/flumes, and is measured over its last two periods.
"""

import os
import re
import shutil
import subprocess
import sys
import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import petscwave

HOME = Path(__file__).parents[2] / "output" / "flumes"
DEPTH = 0.4
STEPS_PER_PERIOD, FRAMES_PER_PERIOD = 200, 10
# The gauge stands this far along the flume, and its probe this high above the bed, in metres.
GAUGE, PROBE = 1.5, 0.2
# The current, the level and the reflection are measured between these shares of the length.
MIDDLE = (0.15, 0.85)
# The rms difference at the gauge, over the range of the record. A cell is H/8 or H/5 high.
ALLOWED_RMS = 0.04
# In m/s, and as a share of the height. An outlet without the current errs by 0.1 and by 0.33.
ALLOWED_CURRENT, ALLOWED_LEVEL = 0.01, 0.03
# Between the measured and the predicted share of the height that is reflected.
ALLOWED_REFLECTION = 0.05


@dataclass(frozen=True)
class Flume:
    height: float
    period: float
    current: float  # the mass current; a closed flume has none
    length: float
    top: float
    columns: int
    layers: int
    periods: int
    checks: tuple[str, ...]


MEANS = ("mass current", "Eulerian current", "level")
FLUMES = {
    # This one is measured before a reflection reaches its gauge.
    "closed": Flume(0.1, 2, 0, 10, 0.55, 200, 44, 5, ("elevation", "velocity", *MEANS)),
    "following": Flume(0.06, 2, 0.2, 6, 0.5, 100, 40, 6, ("elevation", *MEANS)),
    "opposing": Flume(0.06, 2, -0.2, 6, 0.5, 100, 40, 6, ("elevation", *MEANS)),
    "short": Flume(0.04, 0.75, 0, 2.5, 0.48, 125, 60, 16, ("reflection", *MEANS)),
}


def prepare(case, flume):
    shutil.rmtree(case, ignore_errors=True)
    shutil.copytree(Path(__file__).with_name("flume"), case)
    sizes = {name: getattr(flume, name) for name in ("length", "top", "columns", "layers")}
    sizes |= {
        "depth": DEPTH,
        "duration": flume.periods * flume.period,
        "longestStep": flume.period / STEPS_PER_PERIOD,
        "betweenFrames": flume.period / FRAMES_PER_PERIOD,
    }
    (case / "system" / "sizes").write_text("".join(f"{k} {v};\n" for k, v in sizes.items()))
    asked = {"height": flume.height, "period": flume.period, "current": flume.current}
    return petscwave.solve(**asked, depth=DEPTH, gravity=9.81, current_kind="mass")


def run(case, program):
    # Debian's programs are on the PATH, and need only to be told where their settings are.
    environment = {"WM_PROJECT_DIR": "/usr/share/openfoam", **os.environ, "PWD": str(case)}
    with open(case / f"{program}.log", "w") as log:
        if subprocess.run([program], cwd=case, env=environment, stdout=log, stderr=log).returncode:
            sys.exit(f"{program} failed: see {log.name}")


def field(case, flume, times, name):
    """The first component in the cells, as times by layers by columns."""
    frames = []
    for time in times:
        text = (case / f"{time:g}" / name).read_text()
        listed = re.search(r"internalField[^(]*\((.*?)\)\s*;", text, re.S)[1]
        frames.append(re.sub("[()]", " ", listed).split())
    return np.array(frames, float).reshape(len(times), flume.layers, flume.columns, -1)[..., 0]


def rms_difference(theirs, ours):
    return np.sqrt(np.mean((theirs - ours) ** 2)) / np.ptp(ours)


def reflection(wave, x, times, eta):
    """Fit the first harmonic with a wave that runs each way, which holds without a current."""
    si = wave.summary()["si"]
    harmonic = np.exp(2j * np.pi * times / si["period"]) @ eta
    each_way = np.exp(2j * np.pi / si["wavelength"] * np.outer(x, [1, -1]))
    forward, back = np.linalg.lstsq(each_way, harmonic, rcond=None)[0]
    return abs(back / forward)


def measure(case, flume, wave, report):
    """For each check: what was found, what it should be, and the difference that is allowed."""
    frames = FRAMES_PER_PERIOD * flume.periods - np.arange(2 * FRAMES_PER_PERIOD)
    times = frames * flume.period / FRAMES_PER_PERIOD
    water, u = (field(case, flume, times, name) for name in ("alpha.water", "U"))
    x = (np.arange(flume.columns) + 0.5) * flume.length / flume.columns
    y = (np.arange(flume.layers) + 0.5) * flume.top / flume.layers - DEPTH
    eta, flux = flume.top * water.mean(axis=1) - DEPTH, flume.top * (water * u).mean(axis=1)
    column, layer = np.searchsorted(x, GAUGE), np.searchsorted(y, PROBE - DEPTH)
    middle = slice(*np.searchsorted(x, flume.length * np.array(MIDDLE)))
    true_eta = wave.si.elevation(x[column], times)
    true_u = wave.si.velocity(x[column], y[layer], times)[0]
    reflected = reflection(wave, x[middle], times, eta[:, middle])
    return {
        "elevation": (rms_difference(eta[:, column], true_eta), 0, ALLOWED_RMS),
        "velocity": (rms_difference(u[:, layer, column], true_u), 0, ALLOWED_RMS),
        "Eulerian current": (u[:, layer, middle].mean(), true_u.mean(), ALLOWED_CURRENT),
        "mass current": (flux[:, middle].mean() / DEPTH, flume.current, ALLOWED_CURRENT),
        "level": (eta[:, middle].mean() / flume.height, 0, ALLOWED_LEVEL),
        "reflection": (reflected, report["reflection"], ALLOWED_REFLECTION),
    }


def main():
    warnings.filterwarnings("ignore", ".*will reflect")
    failed = []
    for name, flume in FLUMES.items():
        print(f"{name}: H = {flume.height} m, T = {flume.period} s", flush=True)
        wave = prepare(case := HOME / name, flume)
        report = petscwave.export(wave, case / "constant" / "waveProperties", format="openfoam")
        for program in ("blockMesh", "setFields", "interFoam"):
            run(case, program)
        measured = measure(case, flume, wave, report)
        for check in flume.checks:
            found, expected, allowed = measured[check]
            print(f"  {check:17}{found:8.4f}, and should be {expected:.3g} ± {allowed}")
            if not abs(found - expected) < allowed:
                failed.append(f"the {check} of the flume {name}")
    if failed:
        sys.exit(f"Too far off: {', '.join(failed)}.")


if __name__ == "__main__":
    main()
