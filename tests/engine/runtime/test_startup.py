"""petscwave in someone else's program."""

import subprocess
import sys

import pytest
from support import command, environment, python


def output(words, **variables):
    result = subprocess.run(
        words, capture_output=True, text=True, timeout=120, env=environment(**variables)
    )
    assert result.returncode == 0, result.stderr
    return result.stdout


def test_one_rank_may_solve_alone_and_the_program_may_end_mpi():
    script = """
from mpi4py import MPI
import petscwave
world = MPI.COMM_WORLD
kinds = world.gather(petscwave.solve(froude=1.1).kind if world.rank else None)
MPI.Finalize()
try:
    petscwave.solve(froude=1.1)
except petscwave.InputError as error:
    assert "MPI.Finalize" in str(error)
    if kinds:
        print(kinds)
"""
    launcher = command(ranks=2)[:-2]
    assert output([*launcher, "-c", script]) == "[None, 'classical']\n"


def test_the_programs_own_petsc_keeps_its_options():
    script = """
import petsc4py
petsc4py.init(["program", "-snes_type", "newtontr", "-mine", "7"])
from petsc4py import PETSc
import petscwave
for options in ({"snes_type": "newtonls"}, {}):
    print(petscwave.solve(froude=1.1, petsc_options=options).summary()["solver"]["snes_type"])
print(PETSc.Options().getInt("mine"))
"""
    assert python(script).split() == ["newtonls", "newtontr", "7"]


def test_a_lone_task_of_srun_needs_no_ssh_and_keeps_its_environment():
    script = """
import os, petscwave
before = dict(os.environ)
print(petscwave.solve(froude=1.1).status, before == dict(os.environ))
"""
    step = {"SLURM_JOBID": "5", "SLURM_NODELIST": "localhost", "SLURM_STEP_ID": "0"}
    step |= {"SLURM_PROCID": "0", "SLURM_NTASKS": "1"}
    assert output([sys.executable, "-c", script], PATH="/nowhere", **step) == "converged True\n"


def test_a_rank_that_alone_has_started_slepc_does_not_wait_at_exit():
    pytest.importorskip("slepc4py")
    script = """
from petsc4py import PETSc
from petscwave.engine import runtime
if PETSc.COMM_WORLD.rank:
    runtime.start_slepc().EPS().create(PETSc.COMM_SELF).destroy()
    from slepc4py import SLEPc
    print(SLEPc is runtime.start_slepc())
"""
    assert output([*command(ranks=2)[:-2], "-c", script]) == "True\n"
