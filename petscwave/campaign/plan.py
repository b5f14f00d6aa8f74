"""From a campaign file to a checked list of tasks."""

import hashlib
import json
import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from itertools import product
from pathlib import Path
from typing import Any

from ..analysis.profile import Profile
from ..base.errors import InputError, suggest
from ..engine.option_sources import FILE_OPTIONS
from ..io.files import PathLike, read_bytes
from ..io.guesses import read_guess
from ..jobs.requests import make_branch_request, make_request
from ..request.keywords import (
    ROUTE_KEYWORDS,
    SOLVE_KEYWORDS,
    STABILITY_KEYWORDS,
    WAVE_KEYWORDS,
)
from ..request.naming import dimensionless
from ..request.records import Request, Route, identifying_fields, identity_of
from ..request.trains import SOLITARY_KEYWORDS, TRAIN_KEYWORDS
from ..request.values import checked_name, checked_options
from ..results.wave import Wave
from .toml_file import read_toml

MOST_TASKS = 100_000
KEYS = {"solve": SOLVE_KEYWORDS, "branch": (*WAVE_KEYWORDS, *ROUTE_KEYWORDS)}
DEFAULT_KEYS = tuple(key for key in (*SOLVE_KEYWORDS, *ROUTE_KEYWORDS) if key != "name")
# A table that gives one of a set of rivals sets aside the defaults for the others.
RIVALS = (
    ("froude", "amplitude", "speed", "height", "steepness"),
    ("wavelength", "period", "steepness"),
    ("humps", "guess"),
)
# Nor does a wave inherit what only the other sort can have. Depth, tension and current are never
# set aside: without them it would be another wave, so a conflict is refused.
_PERIODIC_ONLY = tuple(key for key in TRAIN_KEYWORDS if key != "current")
# PETSc's options that only print, and so may differ when a run resumes.
_PRINTING = re.compile(r"monitor|view|reason|^log_|^info|^help|^options_")


@dataclass(frozen=True)
class Task:
    request: Request
    route: Route | None

    @property
    def name(self) -> str:
        return self.request.name

    @property
    def is_long(self) -> bool:
        return self.route is not None

    def describe(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "task": "branch" if self.route else "solve",
        } | self.request.keywords


@dataclass(frozen=True)
class _Table:
    kind: str
    label: str
    name: str
    choices: dict[str, list[Any]]
    inherited: list[str]

    @property
    def count(self) -> int:
        return math.prod(len(values) for values in self.choices.values())

    def blamed_for(self, error: InputError) -> InputError:
        cause = str(error).partition(":")[0]
        suspects = {*re.findall(r"\w+", cause), *(TRAIN_KEYWORDS if "periodic" in cause else ())}
        keys = [key for key in self.inherited if key in suspects]
        origin = f" [defaults] gives {' and '.join(keys)}." if keys else ""
        return InputError(f"{self.label}: {error}{origin}")

    def combinations(self) -> Iterator[dict[str, Any]]:
        digits = len(str(self.count))
        for index, values in enumerate(product(*self.choices.values()), 1):
            name = f"{self.name}-{index:0{digits}d}" if self.count > 1 else self.name
            yield dict(zip(self.choices, values, strict=True)) | {"name": name}


def _normalised(table: Any, known: tuple[str, ...], label: str) -> dict[str, Any]:
    if not isinstance(table, dict):
        raise InputError(f"{label} must be a table of key = value lines.")
    result: dict[str, Any] = {}
    for given, value in table.items():
        key = given.lower().replace("-", "_")
        if key not in known:
            hint = "It belongs in [[branch]]." if key in ROUTE_KEYWORDS else suggest(key, known)
            raise InputError(f"{label}: the key {given!r} is unknown here. {hint}")
        if key in result:
            raise InputError(f"{label}: {key} is given twice. Keep one.")
        result[key] = value
    return result


def _fan_out(key: str, value: Any, label: str) -> list[Any]:
    if not isinstance(value, list):
        return [value]
    if not value:
        raise InputError(f"{label}: {key} is an empty list. Give it a value, or remove it.")
    # One list of humps is one value; several are lists, or words with commas, in a list.
    if key == "humps" and not any(isinstance(v, list) or "," in str(v) for v in value):
        return [value]
    return value


def _set_aside(own: Mapping[str, Any]) -> set[str]:
    aside = {key for rivals in RIVALS if own.keys() & set(rivals) for key in rivals}
    if own.get("stability") is False:
        aside |= set(STABILITY_KEYWORDS)
    if own.keys() & set(TRAIN_KEYWORDS):
        return aside | set(SOLITARY_KEYWORDS)
    if any(own.get(key, False) is not False for key in SOLITARY_KEYWORDS):
        return aside | set(_PERIODIC_ONLY)
    return aside


def _tables(path: PathLike) -> Iterator[_Table]:
    document = _normalised(read_toml(path), ("defaults", *KEYS), str(path))
    defaults = _normalised(document.pop("defaults", {}), DEFAULT_KEYS, f"{path}, [defaults]")
    for kind, tables in document.items():
        for number, table in enumerate(tables if isinstance(tables, list) else [tables], 1):
            label = f"{path}, [[{kind}]] {number}"
            if isinstance(table, dict) and isinstance(table.get("name"), str):
                label += f" ({table['name'][:60]!r})"
            own = _normalised(table, KEYS[kind], label)
            aside = _set_aside(own)
            inherited = [key for key in defaults if key in KEYS[kind] and key not in {*aside, *own}]
            values = own | {key: defaults[key] for key in inherited}
            if all(isinstance(part.get("petsc_options"), dict) for part in (defaults, own)):
                values["petsc_options"] = defaults["petsc_options"] | own["petsc_options"]
            try:
                name = checked_name(values.pop("name", f"{kind}{number}"))
            except InputError as error:
                raise InputError(f"{label}: {error}") from None
            choices = {key: _fan_out(key, value, label) for key, value in values.items()}
            yield _Table(kind, label, name, choices, inherited)


def read_plan(path: PathLike) -> list[Task]:
    """Check the whole file, and give its tasks in order."""
    tables = list(_tables(path))
    if not (count := sum(table.count for table in tables)):
        raise InputError(f"{path} holds no task. Add a [[solve]] or a [[branch]] table.")
    if count > MOST_TASKS:
        raise InputError(
            f"{path} fans out into {count} tasks, over the limit of {MOST_TASKS}. "
            "Shorten its lists, or split it into several campaigns."
        )
    tasks: dict[str, Task] = {}
    guesses: dict[tuple, Wave | Profile] = {}
    for table in tables:
        for given in table.combinations():
            try:
                if given["name"] in tasks:
                    raise InputError(f"the name {given['name']!r} is taken. Choose another.")
                tasks[given["name"]] = _task(table.kind, given, Path(path).parent, guesses)
            except InputError as error:
                raise table.blamed_for(error) from None
    return list(tasks.values())


def _task(kind: str, given: dict[str, Any], folder: Path, guesses: dict) -> Task:
    source = given.get("guess")
    if source is not None:
        if not isinstance(source, str):
            raise InputError(f"guess must be the name of a file, not {source!r}.")
        is_periodic = given.keys() & set(TRAIN_KEYWORDS)
        key = str(folder / source), None if is_periodic else dimensionless(given)[1]
        if key not in guesses:
            guesses[key] = read_guess(*key)
        given["guess"] = guesses[key]
    task = (
        Task(*make_branch_request(given)) if kind == "branch" else Task(make_request(given), None)
    )
    if source is not None:
        task.request.keywords["guess"] = source
    return task


def fingerprint(tasks: list[Task], options: Mapping[str, str]) -> str:
    """Changes with anything that could change a result, and not with comments or layout."""

    def steering(chosen: Mapping[str, Any]) -> list:
        return sorted(
            item for item in checked_options(chosen).items() if not _PRINTING.search(item[0])
        )

    @cache
    def in_file(path: str) -> bytes:
        return b" ".join(re.sub(rb"#.*", b"", read_bytes(path)).split())

    digest = hashlib.sha256(json.dumps(steering(options)).encode())
    for task in tasks:
        request = task.request
        fields = identifying_fields(request)
        fields["petsc_options"] = steering(request.petsc_options)
        digest.update(repr((fields, identity_of(task.route))).encode())
        for option in FILE_OPTIONS:
            if (path := request.petsc_options.get(option)) and path != "false":
                digest.update(in_file(path))
        if request.guess is not None:
            digest.update(request.guess.abscissa.tobytes() + request.guess.eta.tobytes())
    return digest.hexdigest()
