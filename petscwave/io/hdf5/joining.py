"""Copying results from many files into one.

Each is copied into a waiting group as soon as it comes, and later moved to its place in the order.
A campaign's rank 0 does this alone for every task, so it uses h5py's low-level calls.
"""

from dataclasses import dataclass
from itertools import count
from typing import Any

import h5py

from .groups import link_name
from .index import GROUPS, Entry, Summaries, write_lists
from .store import unused_name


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
        self._given_names: dict[str, str] = {}  # to the last result that came under each name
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

    def place(self, copy: Copy) -> None:
        """Next in the file's order, under its name or, if that is taken, the next free one."""
        entry = copy.entry
        if copy.link is not None:
            if entry.kind not in self._parents:
                group = self._target.create_group(entry.kind, track_order=True)
                self._parents[entry.kind] = group.id
            name = unused_name(entry.summary["name"], self._names)
            self._names.add(name)
            self._given_names[entry.summary["name"]] = name
            key, parent = link_name(name), self._parents[entry.kind]
            self._waiting.links.move(copy.link, parent, key.encode(), lcpl=self._in_utf8)
            if name != entry.summary["name"]:
                self._target[entry.kind][key].attrs["name"] = name
                entry = Entry.of(entry.kind, entry.summary | {"name": name})
        elif fork := self._given_names.get(entry.summary.get("parent", "")):
            # An explored branch comes after the fork that it left, which may have been renamed.
            entry = Entry.of(entry.kind, entry.summary | {"parent": fork})
        self._entries.append(entry)

    def finish(self) -> Summaries:
        del self._target["waiting"]
        return write_lists(self._target, self._entries)
