"""Starting PETSc, SLEPc and MPI so that the program around them is not disturbed."""

import atexit
import ctypes
import os
import shutil
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any

from ...base import launch
from ...base.errors import InputError
from . import option_sources

CURE = "Run `make install` and use .venv/bin/python, or load your cluster's PETSc module."
NO_DAEMON = "OMPI_MCA_ess_singleton_isolated"

# PETSc is not safe for threads, and has one database of options for the whole process.
LOCK = threading.RLock()
# Take the lock before a fork. If another thread held it, the child could never release it.
os.register_at_fork(before=LOCK.acquire, after_in_parent=LOCK.release, after_in_child=LOCK.release)


def start(arguments: Sequence[str] = (), *, owns_process: bool = False) -> Any:
    """Initialise PETSc, and with it MPI, unless that has been done; return the PETSc module.

    Starting is collective, so only the command line, which owns its process, does it on all
    ranks. In someone's program each rank starts a PETSc of its own, if and when it needs one.
    """
    with LOCK:
        petsc = sys.modules.get("petsc4py.PETSc")
        if petsc is None or not petsc.Sys.isInitialized():
            petsc = _initialise(arguments, owns_process)
        if _mpi_has_ended(petsc):
            raise _too_late("MPI.Finalize()")
        if petsc.ScalarType.__name__ != "float64":
            raise InputError(
                f"this PETSc computes in {petsc.ScalarType.__name__}, but petscwave needs real "
                "double precision: load a real build instead, or run `make install PETSC=pypi`."
            )
        return petsc


def _too_late(call: str) -> InputError:
    return InputError(f"nothing can be solved after {call}: move that to the end of the program.")


def _initialise(arguments: Sequence[str], owns_process: bool) -> Any:
    if "petsc4py.PETSc" in sys.modules and sys.modules["petsc4py.PETSc"].Sys.isFinalized():
        raise _too_late("PETSc has been finalised")
    option_sources.note_command_line(arguments)
    try:
        import petsc4py

        with _without_daemon(owns_process), _hidden(launch.misleading_variables()):
            comm = None if owns_process else _this_rank_alone()
            petsc4py.init(["petscwave", *arguments, "-no_signal_handler"], comm=comm)
        from petsc4py import PETSc
    except InputError:
        raise
    except Exception as error:  # a broken library can raise anything
        places = option_sources.in_use() if hasattr(error, "ierr") else []
        cure = f"Check the options in {' and '.join(places)}." if places else CURE
        raise InputError(f"PETSc did not start ({describe(error)}). {cure}") from None
    atexit.register(_leave_quietly, PETSc)
    return PETSc


@contextmanager
def _without_daemon(owns_process: bool) -> Iterator[None]:
    """Stop Open MPI from starting its daemon, which aborts the process if there is no ssh.

    Only MPI_Comm_spawn needs the daemon. A user's program may call that, so there the daemon is
    left on if it can work.
    """
    can_work = shutil.which("orted") and (shutil.which("ssh") or shutil.which("rsh"))
    if NO_DAEMON in os.environ or (can_work and not owns_process):
        yield
        return
    os.environ[NO_DAEMON] = "1"
    try:
        yield
    finally:
        del os.environ[NO_DAEMON]


@contextmanager
def _hidden(names: Sequence[str]) -> Iterator[None]:
    """Remove these variables from the environment until the block ends."""
    values = {name: os.environ.pop(name) for name in names}
    try:
        yield
    finally:
        os.environ.update(values)


def _this_rank_alone() -> Any:
    """COMM_SELF if the program uses MPI; else None, which lets PETSc start MPI by itself."""
    if "mpi4py.MPI" not in sys.modules and not launch.is_wired():
        return None
    try:
        from mpi4py import MPI
    except ImportError:
        return None
    if MPI.Is_finalized():
        raise _too_late("MPI.Finalize()")
    return MPI.COMM_SELF if MPI.Is_initialized() else None


@cache
def library(petsc: Any) -> ctypes.CDLL:
    """PETSc's C functions and MPI's, for the few that petsc4py does not wrap."""
    return ctypes.CDLL(petsc.__file__)


def _mpi_has_ended(petsc: Any) -> bool:
    ended = ctypes.c_int(0)
    if ask := getattr(library(petsc), "MPI_Finalized", None):  # a PETSc without MPI has none
        ask(ctypes.byref(ended))
    return bool(ended.value)


@cache
def version() -> str:
    """PETSc's version, such as "3.18.5"."""
    return ".".join(map(str, start().Sys.getVersion()))


def is_running() -> bool:
    """Whether PETSc has started and can still be called."""
    petsc = sys.modules.get("petsc4py.PETSc")
    return petsc is not None and petsc.Sys.isInitialized() and not _mpi_has_ended(petsc)


def _leave_quietly(petsc: Any) -> None:
    """If the program has ended MPI, PETSc's own shutdown would call it and abort: skip that."""
    if _mpi_has_ended(petsc):
        ctypes.c_bool.in_dll(library(petsc), "PetscFinalizeCalled").value = True


def start_slepc() -> Any:
    """Initialise SLEPc on top of PETSc; return the SLEPc module."""
    with LOCK:
        start()
        try:
            from slepc4py.lib import ImportSLEPc

            # `from slepc4py import SLEPc` would start PETSc again, and so add a collective call
            # at exit, in which this rank would wait for ever for those that needed no SLEPc.
            SLEPc = sys.modules.get("slepc4py.SLEPc") or ImportSLEPc()
            SLEPc._initialize()
        except Exception as error:  # a broken library can raise anything
            raise InputError(
                f"stability needs SLEPc, which did not start ({describe(error)}). Run `make "
                "install`, or add the slepc4py that matches your petsc4py, as docs/install.md says."
            ) from None
        return SLEPc


def first_cause(error: BaseException) -> BaseException:
    """The error at the bottom of a chain of `raise … from`, or the first of our own on the way."""
    if error.__cause__ and not isinstance(error, InputError):
        return first_cause(error.__cause__)
    return error


def describe(error: BaseException) -> str:
    """The last line of the first error of a chain. That is where PETSc names the cause."""
    error = first_cause(error)
    lines = [line.split("] ", 1)[-1].strip() for line in str(error).splitlines()]
    return next((line for line in reversed(lines) if line), type(error).__name__)
