"""Copying results from many files into one.

Each is copied into a waiting group as soon as it comes, and later moved to its place in the order.
A campaign's rank 0 does this alone for every task, so it uses h5py's low-level calls.
"""

from collections import defaultdict
from dataclasses import dataclass
from itertools import count
from typing import Any

import h5py

from ...analysis.checks.maps import MapCheck, unexplained
from ...model.state import State
from ...results.wave import checks_of
from .groups import link_name, replace_text
from .index import GROUPS, Entry, Summaries, summaries_of, write_lists
from .names import NewNames, unused_name
from .reading import read_wave


@dataclass(frozen=True)
class Copy:
    """An entry whose group, if it has one, lies in the new file under the name `link`."""

    entry: Entry
    link: bytes | None


class Joiner:
    def __init__(self, target: Any) -> None:
        self._target = target
        self._waiting = target.create_group("waiting").id
        self._parents = {"waves": target["waves"].id}
        self._numbers = count()
        self._names: set[str] = set()
        self._branch_names: set[str] = set()
        self._new_names: dict[int, NewNames] = defaultdict(NewNames)
        self._entries: list[Entry] = []
        self._in_utf8 = h5py.h5p.create(h5py.h5p.LINK_CREATE)
        self._in_utf8.set_char_encoding(h5py.h5t.CSET_UTF8)

    def copy(self, source_id: Any, entry: Entry, key: str | None = None) -> Copy:
        """`key` is the group's link, if that is not the one that its name implies."""
        if entry.kind not in GROUPS:
            return Copy(entry, None)
        link = b"%d" % next(self._numbers)
        path = f"{entry.kind}/{key or link_name(entry.summary['name'])}"
        h5py.h5o.copy(source_id, path.encode(), self._waiting, link)
        return Copy(entry, link)

    def place(self, copy: Copy, source: int) -> None:
        """Next in the file's order, under its name or, if that is taken, the next free one.

        Likewise its branch, if another `source` has one of that name.
        """
        entry, new_names = copy.entry, self._new_names[source]
        if copy.link is None:  # it comes after the waves that it refers to
            self._entries.append(Entry.of(entry.kind, new_names.applied(entry.summary)))
            return
        if entry.kind not in self._parents:
            group = self._target.create_group(entry.kind, track_order=True)
            self._parents[entry.kind] = group.id
        summary = entry.summary
        names = {"name": unused_name(summary["name"], self._names)}
        self._names.add(names["name"])
        new_names.waves[summary["name"]] = names["name"]
        if summary.get("branch"):
            names["branch"] = new_names.of_branch(summary["branch"], self._branch_names)
        key, parent = link_name(names["name"]), self._parents[entry.kind]
        self._waiting.links.move(copy.link, parent, key.encode(), lcpl=self._in_utf8)
        if changed := {label: name for label, name in names.items() if name != summary[label]}:
            for label, name in changed.items():
                replace_text(self._target[entry.kind][key], label, name)
            entry = Entry.of(entry.kind, summary | changed)
        self._entries.append(entry)

    def finish(self) -> Summaries:
        """Write the lists. A new exploration is first checked, from the waves in the file."""
        del self._target["waiting"]
        for place, entry in enumerate(list(self._entries)):
            if entry.kind == "explorations" and "left_out" not in entry.summary:
                self._check_map(place, entry.summary)
        return write_lists(self._target, self._entries)

    def _check_map(self, place: int, exploration: dict[str, Any]) -> None:
        def state_of(name: str) -> State:
            key = link_name(name)
            return checks_of(read_wave(key, self._target["waves"][key], False, True)).state

        summaries = summaries_of(self._entries)
        left_out = MapCheck(exploration, summaries, state_of).left_out()
        self._entries[place] = Entry.of("explorations", exploration | {"left_out": left_out})
        for failure in unexplained(left_out, summaries["failed"]):
            self._entries.append(Entry.of("failed", failure | {"task": exploration["task"]}))
