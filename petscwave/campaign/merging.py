"""Merging files into one."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any
from urllib.parse import unquote

from ..base.errors import InputError
from ..io.files import PathLike
from ..io.hdf5 import store
from ..io.hdf5.edits import refuse_edited
from ..io.hdf5.index import GROUPS, Summaries, entries_of, read_index
from ..io.hdf5.joining import Copy, Joiner
from ..io.hdf5.opening import creating, opening, opening_source
from .resume.stamp import Stamp


class Incomplete(InputError):
    """The files are not all the parts of one campaign."""


def common_stamp(paths: Sequence[PathLike]) -> Stamp | None:
    """The stamp of the whole campaign, if the files are its parts. Raises Incomplete for some."""
    stamps = []
    for path in paths:
        with opening(path) as file:
            stamps.append(Stamp.of(file))
    parts = [stamp for stamp in stamps if stamp and stamp.parts > 1]
    if not parts:
        return stamps[0] if len(stamps) == 1 else None
    first = max(parts, key=lambda stamp: len(stamp.fingerprint))  # one of format 3, if there is
    for path, stamp in zip(paths, stamps, strict=True):
        if stamp is None or not replace(first, part=stamp.part).owns(stamp):
            raise Incomplete(
                f"{path} is not a part of the same campaign as the others: leave it out."
            )
    found = [stamp.part for stamp in stamps if stamp]
    if missing := sorted(set(range(first.parts)) - set(found)):
        raise Incomplete(
            f"of {first.parts} parts, these are missing: {', '.join(map(str, missing[:20]))}. "
            "Run them, then merge again."
        )
    if len(found) > first.parts:
        raise InputError("a part is named twice: name each once.")
    return Stamp(first.fingerprint)


def _copies(
    path: PathLike, joiner: Joiner, heartbeat: Callable[[], None]
) -> list[tuple[Any, Copy]]:
    """Copy the results of a file, and give each with the index of its task."""
    with opening_source(path) as source:
        file = source.file
        entries = read_index(file.id) if source.untouched else None
        if entries is None:
            contents = store.contents_of(source, path, None, not source.untouched, heartbeat)
            entries = entries_of(contents.summary())
            for entry in entries:
                if entry.kind in GROUPS and not source.untouched:
                    refuse_edited(path, entry.summary)
        keys = {(kind, unquote(key)): key for kind in GROUPS for key in file.get(kind, ())}
        copies = []
        for entry in entries:
            heartbeat()
            key = keys.get((entry.kind, entry.summary["name"]))
            labels = entry.summary if key is None else file[entry.kind][key].attrs
            copies.append((labels.get("task", 0), joiner.copy(file.id, entry, key)))
        return copies


def merge(
    paths: Sequence[PathLike],
    output: PathLike,
    stamp: Stamp | None,
    force: bool,
    heartbeat: Callable[[], None],
) -> Summaries:
    """Join files in the order given or, with their `common_stamp`, in that of the tasks."""
    with creating(output, force) as target:
        joiner = Joiner(target)
        copies = [
            (task, source, copy)
            for source, path in enumerate(paths)
            for task, copy in _copies(path, joiner, heartbeat)
        ]
        for _, source, copy in sorted(copies, key=lambda item: item[0]) if stamp else copies:
            joiner.place(copy, source)
        if stamp:
            stamp.put_on(target)
        heartbeat()
        return joiner.finish()
