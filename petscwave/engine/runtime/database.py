"""Reading PETSc's database of options, and saying what is wrong with one.

Each error or warning names the option and the place where it was set.
"""

import ctypes
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from ...base.errors import InputError
from .option_sources import call_origins, origin
from .startup import describe, first_cause, library, start

# PETSc reads options with these prefixes only as it starts or shuts down.
READ_AT_EXIT = ("options_", "log_", "malloc_", "memory_", "citations", "objects_dump", "mpidump")
# PETSc's error code for a lack of memory.
PETSC_ERR_MEM = 55
# Options that only print. PETSc reads their value as a viewer, so "false" does not turn them off.
_REPORTS = re.compile(r"monitor|view|converged_r|_test_jacobian|^(help|info|log_|options_left)")


def contents(database: Any, spell: Callable[[str], str] = str.lower) -> dict[str, str]:
    """The options in a database, without the one that petscwave sets as it starts PETSc."""
    given = database.getAll().items()
    return {spell(name): value or "" for name, value in given if name != "no_signal_handler"}


def given_options(spell: Callable[[str], str] = str.lower) -> dict[str, str]:
    """Every option in force, from any source. PETSc ignores case, so names come in lower case."""
    return contents(start().Options(), spell)


def is_off(value: str | None) -> bool:
    """Whether the value is one of PETSc's words for false."""
    return value is not None and value.lower() in ("false", "no", "off", "0")


def is_report(name: str) -> bool:
    """Whether the option only prints something, as monitors and viewers do."""
    return bool(_REPORTS.search(name))


def was_used(name: str) -> bool:
    """Whether PETSc has read the option."""
    petsc = start()
    if hasattr(petsc.Options, "used"):
        return bool(petsc.Options().used(name))
    used = ctypes.c_int(0)  # petsc4py 3.18 does not wrap this call
    library(petsc).PetscOptionsUsed(None, name.encode(), ctypes.byref(used))
    return bool(used.value)


def _quoted(name: str) -> str:
    """For example "-pc_type lu (from PETSC_OPTIONS)"."""
    setting = f"-{name} {given_options().get(name, '')}".rstrip()
    return f"{setting} (from {origin(name)})"


def refusal(name: str, cause: str) -> InputError:
    """The error to raise for an option that petscwave itself cannot use."""
    return InputError(f"{_quoted(name)} cannot be used: {cause}.")


def _suspects(message: str) -> list[str]:
    """The options that PETSc's error message mentions, or else all that could have caused it."""
    given, words = given_options(), set(re.findall(r"[\w.+-]*\w", message.lower()))
    by_name = [name for name in given if f"-{name}" in words]
    by_value = [name for name in given if words & set(given[name].lower().split(":"))]
    # A monitor or viewer without a value cannot be at fault.
    can_fail = [name for name in given if not is_report(name) or given[name]]
    return by_name or by_value or [name for name in can_fail if was_used(name)] or can_fail


@contextmanager
def blaming_options(clean_up: Callable[[], None] = lambda: None) -> Iterator[None]:
    """Turn an error of PETSc's into an `InputError` that names the option at fault.

    Put it around `setFromOptions` and around a solve. `clean_up` runs after any error. Our own
    errors, Ctrl-C and a lack of memory are raised unchanged, even from inside PETSc's callbacks.
    """
    try:
        yield
    except BaseException as error:
        clean_up()
        cause = first_cause(error)
        if isinstance(cause, InputError | MemoryError) or not isinstance(cause, Exception):
            raise cause from cause.__cause__
        if getattr(cause, "ierr", None) == PETSC_ERR_MEM:
            raise MemoryError from None
        if re.search(r"fflush|fprintf|fwrite", describe(error)):
            raise InputError(
                f"PETSc cannot write what it was asked to print ({describe(error)}). "
                "Send it to a file that has room."
            ) from None
        # A Python class that the user names in an option can fail with the four built-in errors,
        # and the newest slepc4py wraps PETSc's error in a SystemError.
        kinds = start().Error, ImportError, AttributeError, TypeError, ValueError, SystemError
        if not isinstance(error, kinds) or not (suspects := _suspects(describe(error))):
            raise
        raise InputError(
            f"PETSc cannot use {', '.join(map(_quoted, suspects))}: {describe(error).rstrip('.')}. "
            "Correct or remove the option; -help lists the choices."
        ) from None


def unused_options() -> list[str]:
    """The options that nothing has read so far, and so are most likely mistyped."""
    given = given_options(spell=str)  # PETSc 3.18 finds a used option only as it was spelled
    unused = [name.lower() for name in given if not was_used(name)]
    turned_off = [name.lower() for name in given if is_off(given[name]) and is_report(name)]
    return [
        name
        for name in unused
        if name in call_origins or not (name.startswith(READ_AT_EXIT) or name in turned_off)
    ]


def unused_warning(name: str) -> str:
    """What to tell the user about one of the `unused_options`."""
    if name.startswith(READ_AT_EXIT) or name in ("info", "history", "fp_trap"):
        return f"PETSc reads -{name} only as it starts or ends: put it into PETSC_OPTIONS."
    return f"PETSc did not use the option -{name}. Check its spelling; -help lists the options."


def warn_of_unused(stacklevel: int = 2) -> None:
    """Warn of the call's own options that nothing read. They must still be in force."""
    for name in unused_options() if call_origins else ():
        if name in call_origins:
            warnings.warn(unused_warning(name), stacklevel=stacklevel + 1)
