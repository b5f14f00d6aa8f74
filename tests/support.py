"""What the tests share."""

import json
import os
import shutil
import subprocess
import sys
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pytest

import petscwave
from petscwave.io.journal.journal import Journal

ROOT = Path(__file__).parents[1]
LM = {"snes_type": "python", "snes_python_type": "petscwave.LevenbergMarquardt"}
KINDS = {
    "gravity": {"froude": 1.2},
    "depression": {"froude": 0.75, "bond": 0.4},
    "damped": {"froude": 0.83, "bond": 0.15},
    "generalised": {"froude": 1.1, "bond": 0.25},
}
MERCURY = {"depth": 0.002, "speed": 0.12, "surface_tension": 0.484, "density": 13534}


@cache
def solved(**keywords):
    return petscwave.solve(**keywords)


def failure(**keywords):
    with pytest.raises(petscwave.SolveError) as caught:
        petscwave.solve(**keywords)
    return caught.value


def centre(wave):
    return wave.summary()["eta_centre"]


def euler_defect(wave):
    """The spread of Bernoulli's constant, from wave.eta and NumPy alone."""
    k = np.arange(wave.points // 2 + 1) * np.pi / wave.half_length
    coth, modes = np.append(1, k[1:] / np.tanh(k[1:])), np.fft.rfft(wave.eta)
    x_a, y_a, x_aa, y_aa = np.fft.irfft(np.array([coth, 1j * k, 1j * k * coth, -k * k]) * modes)
    arc = np.hypot(1 + x_a, y_a)
    curvature = ((1 + x_a) * y_aa - y_a * x_aa) / arc**3
    return np.ptp((wave.froude**2 - 2 * wave.eta + 2 * wave.bond * curvature) * arc**2)


def jacobian_products(system, v, w, step):
    """Jv by a central difference, and the system's own Jv and Jᵀw, at its initial point."""
    z = system.initial
    difference = (system.residual(z + step * v) - system.residual(z - step * v)) / (2 * step)
    system.linearise(z)
    forward, backward = np.empty((2, system.size))
    system.multiply(v, forward)
    system.multiply(w, backward, transpose=True)
    return difference, forward, backward


def environment(**extra):
    """Without what this process's own MPI has put there, which would confuse a child's."""
    kept = {k: v for k, v in os.environ.items() if not k.startswith(("OMPI_", "PMI", "SLURM_"))}
    if os.geteuid() == 0:
        kept |= {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}
    # More ranks than cores, which Open MPI 4 and 5 would refuse, and without spinning on them.
    kept |= {"OMPI_MCA_rmaps_base_oversubscribe": "1", "OMPI_MCA_mpi_yield_when_idle": "1"}
    kept |= {"PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe"}
    kept |= {"OMPI_MCA_hwloc_base_binding_policy": "none"}
    kept |= extra
    # The child must run this checkout, whichever one is installed.
    paths = filter(None, (kept.get("PYTHONPATH"), str(ROOT)))
    return kept | {"PYTHONPATH": os.pathsep.join(paths)}


def command(*words, ranks=None):
    launcher = []
    if ranks:
        path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
        launcher = [shutil.which("mpiexec", path=path), "-n", str(ranks)]
    return [*launcher, sys.executable, "-m", "petscwave", *map(str, words)]


def cli(line, *words, status=0, ranks=None, env=None, **options):
    result = subprocess.run(
        command(*line.split(), *words, ranks=ranks),
        capture_output=True,
        text=True,
        timeout=200,
        env=environment(**env or {}),
        **options,
    )
    assert result.returncode == status, result.stdout + result.stderr
    assert "Traceback" not in result.stderr, result.stderr
    return result


def strict_json(result):
    return json.loads(result.stdout, parse_constant=pytest.fail)


def python(script, *words):
    result = subprocess.run(
        [sys.executable, "-c", script, *words], capture_output=True, text=True, env=environment()
    )
    assert result.returncode == 0, result.stderr
    return result.stdout


@contextmanager
def stopping_after(count, error):
    """Raise `error` once so many steps of long work are saved. Gives the list of those steps."""
    append, saved = Journal.append, []

    def appending(journal, *step):
        append(journal, *step)
        saved.append(step)
        if len(saved) == count:
            raise error

    with patch.object(Journal, "append", appending):
        yield saved
