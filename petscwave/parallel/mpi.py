"""MPI itself: starting it, waiting without spinning, and ending all ranks after a fault."""

import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from ..base.errors import InputError
from ..engine import runtime

NAP = 2e-4  # seconds; MPI's own waiting would spin, and take a core from a rank that has work
LONGEST_NAP = 0.01


class Alone:
    """Stands in for the communicator of one rank, without MPI."""

    rank, size = 0, 1

    def Barrier(self) -> None:
        pass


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
    """Whether mpi4py was built for Open MPI; None if it cannot tell. This does not start MPI."""
    try:
        import mpi4py

        mpi4py.rc.initialize = False
        from mpi4py import MPI
    except Exception:  # reported by the command that needs mpi4py
        return None
    return MPI.get_vendor()[0] == "Open MPI"


def world() -> Any:
    """The communicator of all ranks. This starts PETSc, and with it MPI."""
    return _mpi().COMM_WORLD


def mpi_version() -> str:
    name, version = _mpi().get_vendor()
    return f"{name} {'.'.join(map(str, version))}"


def new_status() -> Any:
    return _mpi().Status()


def sleep_until(condition: Callable[[], object]) -> None:
    """Sleep in naps of a twentieth of the time waited so far, so as to wake soon and cheaply."""
    started = time.monotonic()
    while not condition():
        time.sleep(min(NAP + (time.monotonic() - started) / 20, LONGEST_NAP))


def broadcast(comm: Any, value: Any = None) -> Any:
    """Rank 0's value. The others sleep until it has one."""
    if comm.size == 1:
        return value
    arrival = comm.Ibarrier()
    sleep_until(arrival.Test)
    return comm.bcast(value)


@contextmanager
def aborting_on_error(comm: Any) -> Iterator[None]:
    """End all ranks after an unforeseen error, for they would wait for this one for ever."""
    try:
        yield
    except Exception:
        if comm.size == 1:
            raise
        traceback.print_exc()
        comm.Abort(1)
