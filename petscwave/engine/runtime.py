"""Starting PETSc, and its database of options."""

import ctypes
import os
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import cache
from itertools import pairwise
from typing import Any

from ..base.errors import InputError

CURE = "Run `make install` and use .venv/bin/python, or load your cluster's PETSc module."
# PETSc reads these only as it shuts down.
READ_AT_EXIT = ("options_", "log_", "malloc_", "memory_", "citations", "objects_dump", "mpidump")


def start(arguments: Sequence[str] = ()) -> Any:
    """Initialise PETSc, and with it MPI, unless that has been done; return the PETSc module."""
    if "petsc4py.PETSc" not in sys.modules or not sys.modules["petsc4py.PETSc"].Sys.isInitialized():
        for option, value in pairwise(arguments):
            if option == "-options_file" and not os.path.isfile(value):
                raise InputError(f"-options_file {value}: there is no such file. Check its name.")
        try:
            import petsc4py

            petsc4py.init(["petscwave", *arguments, "-no_signal_handler"])
        except Exception as error:  # a broken library can raise anything
            raise InputError(f"PETSc did not start ({describe(error)}). {CURE}") from None
    from petsc4py import PETSc

    if PETSc.ScalarType.__name__ != "float64":
        raise InputError(f"this PETSc is not built for real double precision. {CURE}")
    return PETSc


def start_slepc() -> Any:
    """Initialise SLEPc on top of PETSc; return the SLEPc module."""
    start()
    try:
        from slepc4py import SLEPc
    except Exception as error:  # a broken library can raise anything
        raise InputError(
            f"stability needs SLEPc, which did not start ({describe(error)}). Run `make install`, "
            "or install the slepc4py that matches your petsc4py: `apt install python3-slepc4py` "
            "on Debian, else `pip install 'petscwave[stability]'`."
        ) from None
    return SLEPc


def first_cause(error: BaseException) -> BaseException:
    return first_cause(error.__cause__) if error.__cause__ else error


def describe(error: BaseException) -> str:
    """The last line of the first error, which for PETSc's is the one that names the cause."""
    error = first_cause(error)
    lines = [line.split("] ", 1)[-1].strip() for line in str(error).splitlines()]
    return next((line for line in reversed(lines) if line), type(error).__name__)


@cache
def version() -> str:
    return ".".join(map(str, start().Sys.getVersion()))


@cache
def log_event(name: str) -> Any:
    return start().Log.Event(name)


@contextmanager
def options_in_force(options: Mapping[str, str | None]) -> Iterator[None]:
    """Put options into PETSc's database, and afterwards put back what was there."""
    database = start().Options()
    before = {name: database.getString(name) for name in options if database.hasName(name)}
    try:
        for name, value in options.items():
            database.setValue(name, value)
        yield
    finally:
        for name in options:
            database.delValue(name)
        for name, value in before.items():
            database.setValue(name, value or None)


@cache
def _thread_pools() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def one_thread() -> AbstractContextManager:
    """BLAS threads only slow these short vectors, and would make results depend on their number."""
    if os.environ.get("OPENBLAS_NUM_THREADS") == os.environ.get("OMP_NUM_THREADS") == "1":
        return nullcontext()
    return _thread_pools().limit(limits=1, user_api="blas")


@contextmanager
def silenced() -> Iterator[None]:
    """Discard what PETSc prints."""
    flush = ctypes.CDLL(None).fflush
    sys.stdout.flush()
    flush(None)
    saved = os.dup(1)
    with open(os.devnull, "w") as sink:
        os.dup2(sink.fileno(), 1)
    try:
        yield
    finally:
        flush(None)
        os.dup2(saved, 1)
        os.close(saved)


def given_options() -> dict[str, str]:
    given = start().Options().getAll()
    return {name: value for name, value in given.items() if name != "no_signal_handler"}


def was_used(name: str) -> bool:
    petsc = start()
    if hasattr(petsc.Options, "used"):
        return bool(petsc.Options().used(name))
    used = ctypes.c_int(0)  # petsc4py 3.18 does not wrap this call
    ctypes.CDLL(petsc.__file__).PetscOptionsUsed(None, name.encode(), ctypes.byref(used))
    return bool(used.value)


def unused_options() -> list[str]:
    """The options that nothing has read so far: most likely mistyped."""
    names = [name for name in given_options() if not name.startswith(READ_AT_EXIT)]
    return [name for name in names if not was_used(name)]


def unused_warning(name: str) -> str:
    return f"PETSc did not use the option -{name}. Check its spelling; -help lists the options."
