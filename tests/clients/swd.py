"""Read exported SWD files back with Raschii, and compare them with the wave. `make test-swd`.

    python tests/clients/swd.py [PYTHON]

Raschii needs NumPy 2, so it runs in the environment of PYTHON, or in one made in output/raschii.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

import petscwave

RASCHII, HOME = "raschii==2.0.0", Path(__file__).parents[2] / "output" / "raschii"
WAVES = [
    {"height": 4, "period": 8, "depth": 10},
    {"height": 12, "wavelength": 100, "depth": np.inf},
]
GAUGE = 17.0
# The file is in single precision. Its wavenumber alone shifts the phase by 1e-7.
ALLOWED = 3e-6
# Prints Raschii's reading of our file, and of the file that it writes for its own wave.
READER = """
import json, sys, raschii
from raschii.swd import SwdReaderForRaschiiTests as Reader
path, (x, height, depth, length) = sys.argv[1], map(float, sys.argv[2:])
ours = Reader(path)
wave = raschii.FentonWave(height, depth, length, N=24, g=9.80665)
wave.write_swd(path + ".own", dt=ours.dt, nperiods=1)
print(json.dumps([
    [r.shp, r.depth, r.dt, r.surface_elevation(x).tolist(), r.surface_potential(x).tolist()]
    for r in (ours, Reader(path + ".own"))
]))
"""


def python_with_raschii():
    if len(sys.argv) > 1:
        return sys.argv[1]
    subprocess.run([sys.executable, "-m", "venv", HOME], check=True)
    subprocess.run([HOME / "bin" / "python", "-m", "pip", "install", "-q", RASCHII], check=True)
    return HOME / "bin" / "python"


def differences(python, keywords, path):
    wave = petscwave.solve(**keywords)
    petscwave.export(wave, path, format="swd", force=True)
    si = wave.summary()["si"]
    numbers = GAUGE, si["height"], si["depth"] or -1, si["wavelength"]
    command = [python, "-I", "-c", READER, path, *map(str, numbers)]
    ours, own = json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)
    if ours[:3] != own[:3]:
        sys.exit(f"The shape, depth and step are {ours[:3]} here and {own[:3]} in Raschii's file.")
    (eta, potential), times = np.array(ours[3:]), np.arange(len(ours[3])) * ours[2]
    true = wave.si.potential(GAUGE, 0.0, times)  # NaN while the level y = 0 is dry
    pairs = {
        "elevation against the wave": (eta, wave.si.elevation(GAUGE, times)),
        "potential against the wave": (potential, true),
        "potential against Raschii's own file": (potential[: len(own[4])], np.array(own[4])),
    }
    return {name: np.nanmax(abs(a - b)) / np.ptp(a) for name, (a, b) in pairs.items()}


def main():
    python, worst = python_with_raschii(), 0.0
    with tempfile.TemporaryDirectory() as folder:
        for keywords in WAVES:
            print(keywords)
            for name, error in differences(python, keywords, f"{folder}/wave.swd").items():
                print(f"  {name}: {error:.1e}")
                worst = max(worst, error)
    if not worst < ALLOWED:
        sys.exit(f"They differ by more than {ALLOWED:g} of their range.")


if __name__ == "__main__":
    main()
