"""MPI itself: starting it, and the few calls of it that are not plain sends."""

import time
from collections.abc import Callable
from typing import Any

from ..base.errors import InputError
from ..engine import runtime

NAP = 2e-4  # seconds; MPI's own waiting would spin, and take a core from a rank that has work
LONGEST_NAP = 0.01


def _mpi() -> Any:
    runtime.start()
    try:
        from mpi4py import MPI
    except Exception as error:  # a broken library can raise anything
        raise InputError(
            f"MPI did not start ({runtime.describe(error)}). Install mpi4py for the MPI that PETSc "
            "was built with, as `make install` does, or load your cluster's module."
        ) from None
    return MPI


def is_open_mpi() -> bool | None:
    """Without starting MPI, which PETSc will do; None if mpi4py cannot tell."""
    try:
        import mpi4py

        mpi4py.rc.initialize = False
        from mpi4py import MPI
    except Exception:  # reported by the command that needs mpi4py
        return None
    return MPI.get_vendor()[0] == "Open MPI"


def world() -> Any:
    return _mpi().COMM_WORLD


def mpi_version() -> str:
    name, version = _mpi().get_vendor()
    return f"{name} {'.'.join(map(str, version))}"


def new_status() -> Any:
    return _mpi().Status()


def sleep_until(condition: Callable[[], object]) -> None:
    """The naps grow with the wait, which they prolong by a twentieth at most."""
    started = time.monotonic()
    while not condition():
        time.sleep(min(NAP + (time.monotonic() - started) / 20, LONGEST_NAP))


def broadcast(comm: Any, value: Any = None) -> Any:
    """Rank 0's value. The others sleep until it has one."""
    arrival = comm.Ibarrier()
    sleep_until(arrival.Test)
    return comm.bcast(value)
