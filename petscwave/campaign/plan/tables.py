"""The tables of a campaign file, each with its defaults and its lists of choices."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any

from ...base.errors import InputError, suggest
from ...io.files import PathLike
from ...request.evolution import EVOLVE_KEYWORDS, WATER_KEYWORDS
from ...request.exploration import EXPLORE_KEYWORDS, FOR_ANY_START
from ...request.keywords import ROUTE_KEYWORDS, SOLVE_KEYWORDS, STABILITY_KEYWORDS, WAVE_KEYWORDS
from ...request.values import checked_name
from ...request.waves.trains import SOLITARY_KEYWORDS, TRAIN_KEYWORDS
from .toml_file import read_toml

KEYS = {
    "solve": SOLVE_KEYWORDS,
    "branch": (*WAVE_KEYWORDS, *ROUTE_KEYWORDS),
    "explore": ("waves", *EXPLORE_KEYWORDS),
    "evolve": ("waves", *EVOLVE_KEYWORDS),
}
# A force is a Python class, which no campaign file can name.
KEYS = {kind: tuple(key for key in keys if key != "forces") for kind, keys in KEYS.items()}
DEFAULT_KEYS = tuple({key: None for keys in KEYS.values() for key in keys if key != "name"})
# Keys that exclude each other. A table that gives one does not inherit the others from [defaults].
RIVALS = (
    ("froude", "amplitude", "speed", "height", "steepness"),
    ("wavelength", "period", "steepness"),
    ("humps", "guess"),
)
# A solitary wave does not inherit the keys of periodic waves, nor the reverse. But depth, tension
# and current are never set aside: without them it would be another wave. A conflict is refused.
_PERIODIC_ONLY = tuple(key for key in TRAIN_KEYWORDS if key != "current")
# These keys mean something else to a run in time than to a steady wave.
_STEADY_MEANING = set(SOLVE_KEYWORDS) - {"petsc_options", *WATER_KEYWORDS}
# The value of these keys is itself a list. Only a list of lists, or of texts with commas, fans out.
_LISTS = ("humps", "at", "heading", "gauges", "between")


@dataclass(frozen=True)
class Table:
    """One [[solve]] or the like. It gives a task for each combination of its `choices`.

    `label` points to it in messages, and `inherited` lists the keys that [defaults] gave it.
    """

    kind: str
    label: str
    name: str
    choices: dict[str, list[Any]]
    inherited: list[str]

    @property
    def count(self) -> int:
        return math.prod(len(values) for values in self.choices.values())

    def names(self) -> list[str]:
        if (count := self.count) == 1:
            return [self.name]
        return [f"{self.name}-{index:0{len(str(count))}d}" for index in range(1, count + 1)]

    def combinations(self) -> Iterator[dict[str, Any]]:
        for name, values in zip(self.names(), product(*self.choices.values()), strict=True):
            yield dict(zip(self.choices, values, strict=True)) | {"name": name}

    def blamed_for(self, error: InputError) -> InputError:
        """The error with this table's label, and with the defaults that may have caused it."""
        cause = str(error).partition(":")[0]
        suspects = {*re.findall(r"\w+", cause), *(TRAIN_KEYWORDS if "periodic" in cause else ())}
        keys = [key for key in self.inherited if key in suspects]
        origin = f" [defaults] gives {' and '.join(keys)}." if keys else ""
        return InputError(f"{self.label}: {error}{origin}")


def _normalised(table: Any, known: tuple[str, ...], label: str) -> dict[str, Any]:
    if not isinstance(table, dict):
        raise InputError(f"{label} must be a table of key = value lines.")
    result: dict[str, Any] = {}
    for given, value in table.items():
        key = given.lower().replace("-", "_")
        if key not in known:
            homes = " or ".join(f"[[{kind}]]" for kind, keys in KEYS.items() if key in keys)
            hint = f"It belongs in {homes}." if homes else suggest(key, known)
            if key in ("file", "files", "wave") and "waves" in known:
                hint = "Did you mean 'waves'?"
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
    is_nested = any(isinstance(item, list) for item in value)
    has_commas = any("," in str(item) for item in value)
    if not is_nested and (key == "waves" or (key in _LISTS and not has_commas)):
        return [value]
    return value


def _set_aside(kind: str, own: Mapping[str, Any]) -> set[str]:
    """The keys of [defaults] that a table with its `own` keys does not inherit."""
    if kind == "evolve":
        return _STEADY_MEANING
    aside = {key for rivals in RIVALS if own.keys() & set(rivals) for key in rivals}
    if kind == "explore":  # its starts are given by `waves` or by the keys of a wave, never both
        aside |= set(WAVE_KEYWORDS) - set(FOR_ANY_START) if "waves" in own else {"waves"}
    if own.get("stability") is False:
        aside |= set(STABILITY_KEYWORDS)
    if own.keys() & set(TRAIN_KEYWORDS):
        return aside | set(SOLITARY_KEYWORDS)
    if any(own.get(key, False) is not False for key in SOLITARY_KEYWORDS):
        return aside | set(_PERIODIC_ONLY)
    return aside


def read_tables(path: PathLike) -> Iterator[Table]:
    document = _normalised(read_toml(path), ("defaults", *KEYS), str(path))
    defaults = _normalised(document.pop("defaults", {}), DEFAULT_KEYS, f"{path}, [defaults]")
    for kind, tables in document.items():
        for number, table in enumerate(tables if isinstance(tables, list) else [tables], 1):
            label = f"{path}, [[{kind}]] {number}"
            if isinstance(table, dict) and isinstance(table.get("name"), str):
                label += f" ({table['name'][:60]!r})"
            own = _normalised(table, KEYS[kind], label)
            taken = {*_set_aside(kind, own), *own}
            inherited = [key for key in defaults if key in KEYS[kind] and key not in taken]
            values = own | {key: defaults[key] for key in inherited}
            if all(isinstance(part.get("petsc_options"), dict) for part in (defaults, own)):
                values["petsc_options"] = defaults["petsc_options"] | own["petsc_options"]
            try:
                name = checked_name(values.pop("name", f"{kind}{number}"))
            except InputError as error:
                raise InputError(f"{label}: {error}") from None
            choices = {key: _fan_out(key, value, label) for key, value in values.items()}
            yield Table(kind, label, name, choices, inherited)
