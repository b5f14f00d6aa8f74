"""The summaries of several results as one table, with a row for each."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ..analysis.summary import flattened
from ..model.units import unit_of
from ..numerics.fft import Array

# These keys hold text, even where every row has None.
TEXT_KEYS = ("reason", "event", "branch", "vary", "outcome", "note", "stability.reason")
# These keys hold a group of further keys, or None. They get no column of their own.
GROUPS = (
    "si",
    "periodic",
    "current",
    "means",
    "nearest",
    "stability",
    "fork",
    "mode",
    "units",
    "forces",
)


def columns_of(summaries: Iterable[Mapping[str, Any]]) -> dict[str, Array]:
    """A column for each number or word, under its dotted key, such as "integrals.mass".

    Lists are left out. A missing number is NaN, and a missing word is "".
    """
    rows = [
        {key: value for key, value in flattened(summary) if not isinstance(value, list)}
        for summary in summaries
    ]
    columns = {}
    for key in dict.fromkeys(key for row in rows for key in row):
        if key not in GROUPS and not key.startswith("si.units."):
            values = [row.get(key) for row in rows]
            is_text = key in TEXT_KEYS or any(isinstance(value, str) for value in values)
            blank = "" if is_text else np.nan
            columns[key] = np.array([blank if value is None else value for value in values])
    return columns


def heading_of(key: str) -> str:
    """A quantity in SI units goes by its name and unit: "si.height" is "height [m]"."""
    name = key.removeprefix("si.")
    return key if name == key else f"{name} [{unit_of(name)}]"


def table_of(summaries: Iterable[Mapping[str, Any]]) -> dict[str, Array]:
    """The columns under their headings, as users get them."""
    return {heading_of(key): values for key, values in columns_of(summaries).items()}
