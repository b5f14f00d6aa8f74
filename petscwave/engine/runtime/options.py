"""What every call into PETSc and SLEPc runs under: one lock, and the user's options."""

import ctypes
import re
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from functools import cache
from typing import Any

from ...base.errors import InputError
from . import option_sources
from .process import flush_output
from .startup import LOCK, describe, first_cause, library, start

Options = Mapping[str, str | None]
# PETSc reads these only as it starts or shuts down.
READ_AT_EXIT = ("options_", "log_", "malloc_", "memory_", "citations", "objects_dump", "mpidump")
# These only report. PETSc takes their value for a viewer, so they are off only when absent.
_REPORTS = re.compile(r"monitor|view|converged_r|_test_jacobian|^(help|info|log_|options_left)")
_OFF = ("false", "no", "off", "0")
# PETSc's code for being out of memory.
PETSC_ERR_MEM = 55
# Where each option of the calls in progress came from.
_origins: dict[str, str] = {}


@cache
def version() -> str:
    return ".".join(map(str, start().Sys.getVersion()))


@cache
def log_event(name: str) -> Any:
    return start().Log.Event(name)


def _contents(database: Any, spell: Callable[[str], str] = str.lower) -> dict[str, str]:
    given = database.getAll().items()
    return {spell(name): value or "" for name, value in given if name != "no_signal_handler"}


def given_options(spell: Callable[[str], str] = str.lower) -> dict[str, str]:
    """Every option in force, from whatever source; in lower case, as PETSc ignores the case."""
    return _contents(start().Options(), spell)


def is_off(value: str | None) -> bool:
    return value is not None and value.lower() in _OFF


def _read_file(option: str, path: str) -> dict[str, str]:
    petsc = start()
    database = petsc.Options().create()
    try:
        database.insertString(f'-{option} "{path}"')
        return _contents(database)
    except petsc.Error as error:
        raise InputError(f"PETSc cannot read the options in {path}: {describe(error)}.") from None
    finally:
        database.destroy()


def _with_origins(options: Options) -> dict[str, tuple[str | None, str]]:
    """The options with those of their files, over which they win."""
    found: dict[str, tuple[str | None, str]] = {}
    for option in option_sources.FILE_OPTIONS:
        if option in options and options[option] != "false":
            path = option_sources.require_file(option, options[option], "petsc_options")
            found |= {n: (v, f"the file {path}") for n, v in _read_file(option, path).items()}
    found |= {name: (value, "petsc_options") for name, value in options.items()}
    return {name: entry for name, entry in found.items() if name not in option_sources.FILE_OPTIONS}


@contextmanager
def options_in_force(options: Options) -> Iterator[None]:
    """Put options into PETSc's database, and afterwards put back what was there.

    Other threads wait meanwhile, so every PETSc object is to be made, used and destroyed in here.
    """
    with LOCK:
        database = start().Options()
        standing, outer = _contents(database), dict(_origins)
        added = _with_origins(options)
        values = {name: value for name, (value, _) in added.items()}
        off = {n for n, v in (standing | values).items() if is_off(v) and _REPORTS.search(n)}
        changed = values.keys() | off
        before = {name: database.getString(name) for name in changed if name in standing}
        logged = "log_view" in values.keys() - off and "log_view" not in outer
        try:
            _origins.update({name: origin for name, (_, origin) in added.items()})
            for name, value in values.items():
                database.setValue(name, value or None)
            for name in off:
                database.delValue(name)
            with _log_viewed(values["log_view"]) if logged else nullcontext():
                yield
        finally:
            now = set(_contents(database) if values else ())
            if values.keys() - off - now:  # PETSc has given a deprecated one its new name
                changed |= now - standing.keys()
            for name in changed:
                database.delValue(name)
            for name, value in before.items():
                database.setValue(name, value or None)
            _origins.clear()
            _origins.update(outer)


@contextmanager
def _log_viewed(target: str | None) -> Iterator[None]:
    """PETSc would print its log only at exit, when a call's options are long gone."""
    petsc = start()
    kind, path, style, mode, *_ = [*(target or "").split(":"), "", "", ""]
    if kind not in ("", "ascii", "true") or style not in ("", "default", "ascii_csv"):
        raise InputError(
            f"log_view = {target!r} cannot be used for one call: give True, ':FILE' or "
            "':FILE:ascii_csv', or put the option into PETSC_OPTIONS."
        )
    petsc.Options().hasName("log_view")  # marks it as used
    petsc.Log.begin()
    with blaming_options():
        how = "a" if mode == "append" else "w"
        viewer = petsc.Viewer().createASCII(path or "stdout", how, comm=petsc.COMM_SELF)
    try:
        yield
        if style == "ascii_csv":
            viewer.pushFormat(petsc.Viewer.Format.ASCII_CSV)
        flush_output()
        petsc.Log.view(viewer)
        viewer.flush()
    finally:
        viewer.destroy()


def named(name: str) -> str:
    """An option as a message names it: with its value, and where it came from."""
    setting = f"-{name} {given_options().get(name, '')}".rstrip()
    return f"{setting} (from {_origins.get(name) or option_sources.origin(name)})"


def refusal(name: str, cause: str) -> InputError:
    return InputError(f"{named(name)} cannot be used: {cause}.")


def _suspects(message: str) -> list[str]:
    """The options that a message of PETSc's mentions, or else all that could have caused it."""
    given, words = given_options(), set(re.findall(r"[\w.+-]*\w", message.lower()))
    by_name = [name for name in given if f"-{name}" in words]
    by_value = [name for name in given if words & set(given[name].lower().split(":"))]
    steering = [name for name in given if not _REPORTS.search(name) or given[name]]
    return by_name or by_value or [name for name in steering if was_used(name)] or steering


@contextmanager
def blaming_options(clean_up: Callable[[], None] = lambda: None) -> Iterator[None]:
    """Around `setFromOptions` and a solve: turn PETSc's error into one that names the option.

    Our own errors, Ctrl-C and a lack of memory come out of PETSc's callbacks as they went in.
    """
    try:
        yield
    except BaseException as error:
        clean_up()
        cause = first_cause(error)
        if isinstance(cause, InputError | MemoryError) or not isinstance(cause, Exception):
            raise cause from None
        if getattr(cause, "ierr", None) == PETSC_ERR_MEM:
            raise MemoryError from None
        if re.search(r"fflush|fprintf|fwrite", describe(error)):
            raise InputError(
                f"PETSc cannot write what it was asked to print ({describe(error)}). "
                "Send it to a file that has room."
            ) from None
        # A Python type that the user names can fail in these ways too.
        # The newest slepc4py wraps PETSc's error in a SystemError.
        kinds = start().Error, ImportError, AttributeError, TypeError, ValueError, SystemError
        if not isinstance(error, kinds) or not (suspects := _suspects(describe(error))):
            raise
        raise InputError(
            f"PETSc cannot use {', '.join(map(named, suspects))}: {describe(error).rstrip('.')}. "
            "Correct or remove the option; -help lists the choices."
        ) from None


def was_used(name: str) -> bool:
    petsc = start()
    if hasattr(petsc.Options, "used"):
        return bool(petsc.Options().used(name))
    used = ctypes.c_int(0)  # petsc4py 3.18 does not wrap this call
    library(petsc).PetscOptionsUsed(None, name.encode(), ctypes.byref(used))
    return bool(used.value)


def unused_options() -> list[str]:
    """The options that nothing has read so far: most likely mistyped."""
    given = start().Options().getAll()  # 3.18 finds a used option only by its own spelling
    unused = [name.lower() for name in given if name != "no_signal_handler" and not was_used(name)]
    standing_off = [name.lower() for name in given if is_off(given[name]) and _REPORTS.search(name)]
    return [
        name
        for name in unused
        if name in _origins or not (name.startswith(READ_AT_EXIT) or name in standing_off)
    ]


def unused_warning(name: str) -> str:
    if name.startswith(READ_AT_EXIT) or name in ("info", "history", "fp_trap"):
        return f"PETSc reads -{name} only as it starts or ends: put it into PETSC_OPTIONS."
    return f"PETSc did not use the option -{name}. Check its spelling; -help lists the options."


def warn_of_unused(stacklevel: int = 2) -> None:
    """At the end of a call, with its options still in force: warn of those that nothing read."""
    for name in unused_options() if _origins else ():
        if name in _origins:
            warnings.warn(unused_warning(name), stacklevel=stacklevel + 1)
