"""Merging files into one."""

from collections.abc import Callable, Sequence
from typing import Any
from urllib.parse import unquote

from ..base.errors import InputError
from ..io.files import PathLike
from ..io.hdf5 import store
from ..io.hdf5.index import GROUPS, Summaries, entries_of, read_index
from ..io.hdf5.joining import Copy, Joiner
from ..io.hdf5.opening import creating, opening, opening_source
from .resume.stamp import Stamp


class Incomplete(InputError):
    """The files are not all the parts of one campaign."""


def common_stamp(paths: Sequence[PathLike]) -> Stamp | None:
    """That of the whole campaign, if the files are its parts."""
    stamps = []
    for path in paths:
        with opening(path) as file:
            stamps.append(Stamp.of(file))
    first = next((stamp for stamp in stamps if stamp and stamp.parts > 1), None)
    if first is None:
        return stamps[0] if len(stamps) == 1 else None
    for path, stamp in zip(paths, stamps, strict=True):
        if stamp is None or (stamp.fingerprint, stamp.parts) != (first.fingerprint, first.parts):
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
    """Each with its task. A file without a seal is read whole first, lest damage gain one."""
    with opening_source(path) as source:
        file = source.file
        entries = read_index(file.id) if source.untouched else None
        if entries is None:
            entries = entries_of(store.contents_of(source, path, heartbeat=heartbeat).summary())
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
        copies = [copy for path in paths for copy in _copies(path, joiner, heartbeat)]
        for _, copy in sorted(copies, key=lambda pair: pair[0]) if stamp else copies:
            joiner.place(copy)
        if stamp:
            stamp.put_on(target)
        heartbeat()
        return joiner.finish()
