"""Reading PETSc's database of options."""

import ctypes
import re
from collections.abc import Callable
from typing import Any

from .startup import library, start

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
