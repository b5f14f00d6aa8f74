"""Putting one call's options into PETSc's database, and taking them out again."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, nullcontext

from ...base.errors import InputError
from .database import contents, is_off, is_report
from .log import log_viewed
from .option_sources import FILE_OPTIONS, call_origins, require_file
from .startup import LOCK, describe, start

Options = Mapping[str, str | None]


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
            with log_viewed(values["log_view"]) if logged else nullcontext():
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
