"""Putting one call's options into PETSc's database and taking them out again; and its log."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, nullcontext
from functools import cache
from typing import Any

from ...base.errors import InputError
from .database import blaming_options, contents, is_off, is_report
from .option_sources import FILE_OPTIONS, call_origins, require_file
from .process import flush_output
from .startup import LOCK, describe, start

Options = Mapping[str, str | None]


@cache
def log_event(name: str) -> Any:
    """The event that has this row in the log. Time work with its `begin` and `end`."""
    return start().Log.Event(name)


@contextmanager
def _log_viewed(target: str | None) -> Iterator[None]:
    """Print the log when the block ends. `target` is the value of -log_view.

    PETSc itself prints it only at exit, when the options of one call are long gone.
    """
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


def _read_file(option: str, path: str) -> dict[str, str]:
    petsc = start()
    database = petsc.Options().create()
    try:
        database.insertString(f'-{option} "{path}"')
        return contents(database)
    except petsc.Error as error:
        raise InputError(f"PETSc cannot read the options in {path}: {describe(error)}.") from None
    finally:
        database.destroy()


def _with_origins(options: Options) -> dict[str, tuple[str | None, str]]:
    """The value and origin of each option, with files read. A named option overrides a file's."""
    found: dict[str, tuple[str | None, str]] = {}
    for option in FILE_OPTIONS:
        if option in options and options[option] != "false":
            path = require_file(option, options[option], "petsc_options")
            found |= {n: (v, f"the file {path}") for n, v in _read_file(option, path).items()}
    found |= {name: (value, "petsc_options") for name, value in options.items()}
    return {name: entry for name, entry in found.items() if name not in FILE_OPTIONS}


@contextmanager
def options_in_force(options: Options) -> Iterator[None]:
    """Put options into PETSc's database, and afterwards put back what was there.

    Other threads wait meanwhile, so make, use and destroy every PETSc object inside this block.
    """
    with LOCK:
        database = start().Options()
        standing, outer = contents(database), dict(call_origins)
        added = _with_origins(options)
        values = {name: value for name, (value, _) in added.items()}
        off = {n for n, v in (standing | values).items() if is_off(v) and is_report(n)}
        changed = values.keys() | off
        before = {name: database.getString(name) for name in changed if name in standing}
        logged = "log_view" in values.keys() - off and "log_view" not in outer
        try:
            call_origins.update({name: origin for name, (_, origin) in added.items()})
            for name, value in values.items():
                database.setValue(name, value or None)
            for name in off:
                database.delValue(name)
            with _log_viewed(values["log_view"]) if logged else nullcontext():
                yield
        finally:
            now = set(contents(database) if values else ())
            if values.keys() - off - now:  # PETSc has renamed a deprecated option
                changed |= now - standing.keys()
            for name in changed:
                database.delValue(name)
            for name, value in before.items():
                database.setValue(name, value or None)
            call_origins.clear()
            call_origins.update(outer)
