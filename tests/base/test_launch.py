import os
import subprocess

import pytest

from petscwave.base import launch

STEP = {"SLURM_PROCID": "0", "SLURM_STEP_ID": "0", "SLURM_STEP_NUM_TASKS": "4"}
SHELL = STEP | {"SLURM_PTY_PORT": "4711"}


@pytest.mark.parametrize(
    ("variables", "place", "wired"),
    [
        ({}, (0, 1), False),
        ({"SLURM_PROCID": "0", "SLURM_NTASKS": "8"}, (0, 1), False),
        (STEP, (0, 4), False),
        (STEP | {"I_MPI_PMI_LIBRARY": "libpmi2.so"}, (0, 4), True),
        (STEP | {"PMIX_RANK": "0"}, (0, 4), True),
        (STEP | {"PMIX_MCA_gds": "hash"}, (0, 4), False),
        (SHELL, (0, 1), False),
        (SHELL | {"PMI_RANK": "0", "PMI_SIZE": "4"}, (0, 1), True),
        (SHELL | {"PMI_RANK": "1", "PMI_SIZE": "2", "MPI_LOCALRANKID": "1"}, (1, 2), True),
        (SHELL | {"OMPI_COMM_WORLD_RANK": "0", "OMPI_COMM_WORLD_SIZE": "3"}, (0, 3), True),
        (SHELL | {"SLURM_PROCID": "2"}, (2, 4), False),
        (SHELL | {"SLURM_TASK_PID": str(os.getpid())}, (0, 4), False),
    ],
)
def test_what_the_launcher_has_started(variables, place, wired, monkeypatch):
    monkeypatch.setattr(os, "environ", variables)
    assert (launch.rank_and_size(), launch.is_wired()) == (place, wired)
    assert set(launch.misleading_variables()) == set(
        variables if place == (0, 1) and "SLURM_STEP_ID" in variables else ()
    )


@pytest.mark.skipif(not os.path.isdir("/proc/self"), reason="SLURM runs on Linux")
def test_an_srun_typed_into_an_interactive_step_has_its_own_tasks(monkeypatch):
    with subprocess.Popen(["cat"], stdin=subprocess.PIPE) as task:
        monkeypatch.setattr(os, "environ", SHELL | {"SLURM_TASK_PID": str(task.pid)})
        assert launch.rank_and_size() == (0, 4)
