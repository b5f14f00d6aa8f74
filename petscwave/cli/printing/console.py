"""Standard output and standard error, made safe to write to.

A full disk or a closed pipe does not stop a command before it has written its files, and a terminal
without Greek letters gets them spelled out.
"""

import codecs
import io
import json
import os
import sys
import unicodedata
import warnings
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from typing import Any, TextIO

from ...base.errors import InputError
from .status_line import StatusLine, on_a_terminal

_SIGNS = {"−": "-", "–": "-", "—": "-", "…": "...", "≈": "~", "≤": "<=", "≥": ">=", "∞": "inf"}
_SIGNS |= {"√": "sqrt", "×": "x", "²": "^2", "³": "^3", "°": " deg", "±": "+-", "λ": "lambda"}
_status_line = StatusLine()
# The first failure to write the result. The command goes on, so that its files are still written.
_failures: list[OSError] = []


def _spelled(letter: str) -> str:
    name = unicodedata.name(letter, "")
    if letter not in _SIGNS and name.startswith("GREEK"):
        return name.split()[-1].capitalize() if letter.isupper() else name.split()[-1].lower()
    return _SIGNS.get(letter) or letter.encode("ascii", "backslashreplace").decode()


def _spell(error: Any) -> tuple[str, int]:
    return "".join(map(_spelled, error.object[error.start : error.end])), error.end


codecs.register_error("petscwave.spell", _spell)


class _Outlet(io.FileIO):
    """A stream that erases the status line before it writes, and never raises an OSError.

    If it `holds_result`, its first failure is kept, to be reported when the command ends.
    """

    holds_result = False

    def write(self, data: Any, /) -> int:
        # The status line must not come back over a progress bar, whose line is unfinished, nor
        # over a pager that is showing the result.
        ends_line = bytes(data[-1:]) == b"\n"
        _status_line.make_way(may_return=ends_line and not self.holds_result)
        try:
            return super().write(data)
        except OSError as error:
            if self.holds_result and not _failures:
                _failures.append(error)
            return len(data)


def _stream(descriptor: int, like: TextIO | None, holds_result: bool) -> TextIO:
    outlet = _Outlet(descriptor, "w", closefd=False)
    outlet.holds_result = holds_result
    encoding = getattr(like, "encoding", "utf-8")
    return io.TextIOWrapper(
        io.BufferedWriter(outlet), encoding, "petscwave.spell", line_buffering=True
    )


def _fill_closed_descriptors() -> None:
    """Point any closed standard stream at /dev/null.

    Otherwise the next file to be opened would get its number, and PETSc would print into that file.
    """
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= 2:
        os.set_inheritable(descriptor, True)
    os.close(descriptor)


@contextmanager
def sturdy_streams() -> Iterator[None]:
    """Use the safe streams for a whole command, unless a calling program has set its own."""
    _fill_closed_descriptors()
    _failures.clear()
    before = sys.stdout, sys.stderr, warnings.formatwarning
    if sys.stdout is sys.__stdout__:
        _flush(sys.stdout)
        sys.stdout = _stream(1, sys.stdout, holds_result=True)
    if sys.stderr is sys.__stderr__:
        sys.stderr = _stream(2, sys.stderr, holds_result=False)
    warnings.formatwarning = _short_warning
    try:
        yield
    finally:
        _flush(sys.stdout)
        _flush(sys.stderr)
        sys.stdout, sys.stderr, warnings.formatwarning = before


def _short_warning(message: Any, *_: Any, **__: Any) -> str:
    return f"petscwave: warning: {message}\n"


def _flush(stream: TextIO | None) -> None:
    with suppress(OSError, ValueError):
        if stream:
            stream.flush()


def require_output_written() -> None:
    """Raise the error, if any, that kept the result from standard output."""
    _flush(sys.stdout)
    if _failures and isinstance(_failures[0], BrokenPipeError):
        raise _failures[0]
    if _failures:
        raise InputError(
            f"cannot write to standard output: {_failures[0].strerror}. Send it elsewhere; "
            "the files that were asked for are not affected."
        )


def showing_progress(label: str) -> AbstractContextManager:
    """Show the reports of `base.progress` in a status line, if there is a terminal."""
    return _status_line.shown(label, sys.stderr.encoding) if on_a_terminal() else nullcontext()


class Console:
    """Standard output. For JSON, whatever else is written there, by PETSc too, goes to stderr."""

    def __init__(self, as_json: bool) -> None:
        self.as_json = as_json
        self._stream: TextIO = sys.stdout
        if as_json:
            sys.stdout.flush()
            self._stream = _stream(os.dup(1), sys.stdout, holds_result=True)
            os.dup2(2, 1)  # never undone, as PETSc prints -log_view as the process ends

    def show(self, value: Any, text: str) -> None:
        """Print the result: `value` with --json, and else `text`."""
        print(json.dumps(value, allow_nan=False) if self.as_json else text, file=self._stream)
        self._stream.flush()


def complain(message: object) -> None:
    print(f"petscwave: {message}", file=sys.stderr, flush=True)
