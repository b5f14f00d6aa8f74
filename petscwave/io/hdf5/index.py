"""The dataset `index`: every summary of a file, as the checks gave it when the file was written.

It spares reading and checking thousands of waves, and is believed only under an unbroken seal.
"""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...base.version import VERSION
from .groups import read_whole, write_json
from .opening import FORMAT_VERSION

Summaries = dict[str, list[dict[str, Any]]]
GROUPS = ("waves", "evolutions")
# What a file says of its explorations, if it holds any.
MAP_LISTS = ("branches", "explorations")
# An index by another release is not used, as that may have checked less or listed fewer keys.
_HEADING = json.dumps(["petscwave", VERSION]).encode()


@dataclass(frozen=True)
class Entry:
    """A summary and the list that it belongs to: one of GROUPS, of MAP_LISTS, or "failed"."""

    kind: str
    summary: dict[str, Any]
    line: bytes  # its JSON; making that anew would add a tenth to the time of copying a result

    @staticmethod
    def of(kind: str, summary: dict[str, Any]) -> "Entry":
        return Entry(kind, summary, json.dumps([kind, summary]).encode())


def entries_of(summaries: Mapping[str, Sequence[dict[str, Any]]]) -> list[Entry]:
    return [Entry.of(kind, summary) for kind, listed in summaries.items() for summary in listed]


def summaries_of(entries: Iterable[Entry]) -> Summaries:
    summaries: Summaries = {"waves": [], "failed": []}
    for entry in entries:
        summaries.setdefault(entry.kind, []).append(entry.summary)
    return summaries


def has_forces(summaries: Summaries) -> bool:
    """Whether a user's force acts in any of the waves or runs."""
    return any(summary.get("forces") for kind in GROUPS for summary in summaries.get(kind, ()))


def write_lists(file: Any, entries: Sequence[Entry]) -> Summaries:
    """Write the index, and the lists that have no groups: the failures and the MAP_LISTS."""
    summaries = summaries_of(entries)
    if has_forces(summaries):
        file.attrs["format_version"] = FORMAT_VERSION
    write_json(file, "failed", summaries["failed"])
    for kind in filter(summaries.get, MAP_LISTS):
        write_json(file, kind, summaries[kind])
    text = b"\n".join([_HEADING, *(entry.line for entry in entries)])
    file["index"] = np.frombuffer(text, np.uint8)
    return summaries


def read_index(file_id: Any) -> list[Entry] | None:
    """The index of a sealed file; None unless this release wrote it."""
    try:
        heading, *lines = read_whole(file_id, "index").tobytes().split(b"\n")
    except KeyError:
        return None
    if heading != _HEADING:
        return None
    return [Entry(*json.loads(line), line) for line in lines]  # type: ignore[call-arg]
