"""The files of finished tasks, and merging files into one."""

import json
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from ..base.errors import InputError
from ..io import store
from ..io.files import PathLike
from ..io.groups import read_json, write_json
from ..io.hdf5 import creating, opening

Summaries = dict[str, list[dict[str, Any]]]


@dataclass(frozen=True)
class Stamp:
    """Which campaign a file holds, and which of its `parts`, counted from 0."""

    fingerprint: str
    part: int = 0
    parts: int = 1

    def __str__(self) -> str:
        return json.dumps(vars(self))

    @staticmethod
    def of(file: Any) -> "Stamp | None":
        return Stamp(**json.loads(file.attrs["campaign"])) if "campaign" in file.attrs else None


def stamp_of(path: PathLike) -> Stamp | None:
    try:
        with opening(path) as file:
            return Stamp.of(file)
    except InputError:
        return None


def write_task(path: Path, index: int, contents: store.Contents) -> None:
    """The summaries go in as well, so that rank 0 need not check every wave again."""
    with creating(path, force=True) as file:
        contents.failed = [failure | {"task": index} for failure in contents.failed]
        store.write_contents(file, contents)
        for group in file["waves"].values():
            group.attrs["task"] = index
        write_json(file, "summaries", contents.summary())


def is_sound(path: Path) -> bool:
    """Whether a task's file is there and can be read whole."""
    try:
        with opening(path) as file:
            for group in file["waves"].values():
                for dataset in group.values():
                    dataset[()]  # reading tests the checksum
            return bool(read_json(file, "summaries", None))
    except InputError:
        return False


def _copy(group: Any, target: Any, key: str) -> str:
    """Copy a wave into a file under its name or, if that is taken, the next free one."""
    unused = store.unused_name(key, target["waves"])
    target.copy(group, target["waves"], unused)
    if unused != key:
        target["waves"][unused].attrs["name"] = unquote(unused)
    return unquote(unused)


def gather(paths: Sequence[Path], output: PathLike, stamp: Stamp, force: bool = False) -> Summaries:
    """Join the files of a run's tasks."""
    total: Summaries = {"waves": [], "failed": []}
    with creating(output, force, scratch=paths[0].parent if paths else None) as target:
        for path in paths:
            with opening(path) as source:
                summaries = read_json(source, "summaries", None)
                groups = source["waves"].items()
                for (key, group), summary in zip(groups, summaries["waves"], strict=True):
                    total["waves"].append(summary | {"name": _copy(group, target, key)})
                total["failed"] += summaries["failed"]
        write_json(target, "failed", total["failed"])
        target.attrs["campaign"] = str(stamp)
    return total


def merge(paths: Sequence[PathLike], output: PathLike, force: bool) -> None:
    """Join files. The parts of one campaign must all be there, and join in the tasks' order."""
    entries, failed, stamps = [], [], []
    for number, path in enumerate(paths):
        with opening(path) as source:
            stamps.append(Stamp.of(source))
            groups = source["waves"].items()
            entries += [(int(g.attrs.get("task", 0)), number, key) for key, g in groups]
            failed += read_json(source, "failed", [])
    stamp = _common_stamp(paths, stamps)
    if stamp:
        entries.sort(key=lambda entry: entry[:2])
        failed.sort(key=lambda failure: failure["task"])
    with creating(output, force) as target, ExitStack() as stack:
        current = None
        for _, number, key in entries:
            if number != current:
                stack.close()
                source, current = stack.enter_context(opening(paths[number])), number
            _copy(source["waves"][key], target, key)
        write_json(target, "failed", failed)
        if stamp:
            target.attrs["campaign"] = str(stamp)


def _common_stamp(paths: Sequence[PathLike], stamps: list[Stamp | None]) -> Stamp | None:
    first = next((stamp for stamp in stamps if stamp and stamp.parts > 1), None)
    if first is None:
        return None
    for path, stamp in zip(paths, stamps, strict=True):
        if stamp is None or (stamp.fingerprint, stamp.parts) != (first.fingerprint, first.parts):
            raise InputError(
                f"{path} is not a part of the same campaign as the others: leave it out."
            )
    found = [stamp.part for stamp in stamps if stamp]
    if missing := sorted(set(range(first.parts)) - set(found)):
        raise InputError(
            f"of {first.parts} parts, these are missing: {', '.join(map(str, missing[:20]))}. "
            "Run them, then merge again."
        )
    if len(found) > first.parts:
        raise InputError("a part is named twice: name each once.")
    return Stamp(first.fingerprint)
