"""PETSc's log of times and counts, which -log_view prints."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from ...base.errors import InputError
from .messages import blaming_options
from .process import flush_output
from .startup import start


@cache
def log_event(name: str) -> Any:
    """The event that has this row in the log. Time work with its `begin` and `end`."""
    return start().Log.Event(name)


@contextmanager
def log_viewed(target: str | None) -> Iterator[None]:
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
