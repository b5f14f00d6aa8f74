"""Where each option was set, so that a message can name the place."""

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import zip_longest
from pathlib import Path

from ...base.errors import InputError

FILE_OPTIONS = ("options_file", "options_file_yaml")
# The words of each place that PETSc read as it started, in order of priority.
_places: dict[str, list[str]] = {}
# The origin of each option that a call in progress has added.
call_origins: dict[str, str] = {}


def require_file(option: str, path: str | None, place: str) -> str:
    """The path of an options file, or an `InputError` if PETSc could not read it."""
    if not path:
        raise InputError(f"-{option} in {place} needs the name of a file after it.")
    if os.path.isdir(path) or not os.access(path, os.R_OK):
        cause = "it cannot be read" if os.path.exists(path) else "there is no such file"
        raise InputError(f"-{option} {path} (from {place}): {cause}. Check its name.")
    if Path(path).is_fifo():  # PETSc would pass over it in silence
        raise InputError(f"-{option} {path} (from {place}): PETSc cannot read a pipe. Save it.")
    return path


def _words_in(path: str) -> list[str]:
    with suppress(OSError):
        if os.path.isfile(path):  # reading a pipe would leave nothing for PETSc
            return re.sub("#.*", "", Path(path).read_text(errors="replace")).split()
    return []


def _with_files(place: str, words: list[str], seen: set[str]) -> Iterator[tuple[str, list[str]]]:
    """This place, then every options file that it includes, each with its words."""
    yield place, words
    for word, value in zip_longest(words, words[1:]):
        if (option := word.lower().removeprefix("-")) in FILE_OPTIONS and word.startswith("-"):
            if value and (value[0] in "\"'~" or "$" in value):  # PETSc expands these itself
                continue
            path = require_file(option, value, place)
            if path in seen:
                raise InputError(f"the options file {path} includes itself: remove that line.")
            yield from _with_files(f"the file {path}", _words_in(path), seen | {path})


def note_command_line(arguments: Sequence[str]) -> None:
    """Record the places before PETSc starts, and refuse an options file that it could not read."""
    places = {"the command line": list(arguments)}
    for variable in ("PETSC_OPTIONS_YAML", "PETSC_OPTIONS"):
        places[variable] = os.environ.get(variable, "").split()
    if not any(word.lower() == "-skip_petscrc" for words in places.values() for word in words):
        for path in ("petscrc", ".petscrc", "~/.petscrc"):
            path = os.path.abspath(os.path.expanduser(path))
            places[f"the file {path}"] = _words_in(path)
    _places.clear()
    for place, words in places.items():
        _places.update(_with_files(place, words, set()))


def in_use() -> list[str]:
    """The places that held any option when PETSc started."""
    return [place for place, words in _places.items() if words]


def origin(name: str) -> str:
    """The place that set this option."""
    if name in call_origins:
        return call_origins[name]
    for place, words in _places.items():
        if any(word.lower() in (f"-{name}", f"{name}:") for word in words):
            return place
    return "this program's PETSc options, PETSC_OPTIONS or a .petscrc"
