"""Pieces: the file of each finished task. They are joined into the campaign's output."""

import io
import json
from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from typing import Any

import h5py

from ...base.errors import InputError
from ...io.files import MEBIBYTE, Unreadable, cannot_read, patiently
from ...io.hdf5 import store
from ...io.hdf5.groups import read_json
from ...io.hdf5.index import GROUPS, Summaries, entries_of, read_index, summaries_of
from ...io.hdf5.joining import Copy, Joiner
from ...io.hdf5.opening import creating, opening_source, reporting_damage
from ...io.hdf5.seal import inspect
from ...results.wave import checks_of
from ..plan.tasks import Task
from .stamp import Stamp

# These two statuses of a task say nothing about its wave. The next run tries such a task again.
OUT_OF_MEMORY = "out_of_memory"
UNREADABLE = "unreadable"
# A piece up to this size is read in one call, which is quickest on a parallel file system.
SMALL_PIECE = 8 * MEBIBYTE


class PieceLost(InputError):
    """A piece of the task `index` was reported as saved, but is missing or damaged."""

    def __init__(self, index: int, path: Path) -> None:
        super().__init__(f"{path} keeps vanishing or changing. Check that nothing else uses it.")
        self.index, self.path = index, path


def is_provisional(failed: Iterable[Mapping[str, Any]]) -> bool:
    """Whether one of these failures is to be tried again."""
    return any(failure["status"] in (OUT_OF_MEMORY, UNREADABLE) for failure in failed)


def write_piece(path: Path, index: int, contents: store.Contents, stamp: Stamp) -> None:
    contents.failed = [failure | {"task": index} for failure in contents.failed]
    with creating(path, force=True, scratch=path.parent) as file:
        store.write_contents(file, contents)
        for kind in GROUPS:
            for group in file.get(kind, {}).values():
                group.attrs["task"] = index
        stamp.put_on(file)


def saved_piece(path: Path, index: int, stamp: Stamp, task: Task | None = None) -> Summaries | None:
    """What an earlier run saved for a task; None if it is missing, damaged or to be tried again.

    Raises Unreadable if the file system keeps failing, for the piece may well be sound.
    """
    try:
        return patiently(_read_piece, path, index, stamp, task)
    except InputError as error:
        if type(error) is Unreadable:
            raise
        return None


def _read_piece(path: Path, index: int, stamp: Stamp, task: Task | None) -> Summaries | None:
    """A piece of an earlier release is checked, and written again as one of this release."""
    with opening_source(path) as source:
        if source.untouched and not stamp.owns(Stamp.of(source.file)):
            return None
        if source.untouched and (entries := read_index(source.file.id)) is not None:
            summaries = summaries_of(entries)
            return None if is_provisional(summaries["failed"]) else summaries
        if not source.untouched and source.file.attrs["format_version"] != 1:
            return None
        contents = store.contents_of(source, path, audit=True)
        if not _is_sound(contents, read_json(source.file, "summaries", None)):
            return None
    first = next(iter(contents.waves.values()), None)
    if first and task and not task.may_begin_with(checks_of(first)):
        return None
    write_piece(path, index, contents, stamp)
    return contents.summary()


def _is_sound(contents: store.Contents, recorded: Summaries | None) -> bool:
    """Format 1 has no seal, but holds each label twice, so that damage shows as a difference."""

    def labels(summaries: Summaries) -> list:
        keys = ("name", "status", "branch", "vary", "event", "solver")
        return [[wave[key] for key in keys] for wave in summaries["waves"]] + summaries["failed"]

    found = contents.summary()
    temporary = ("MemoryError", "cannot read")  # earlier releases stored these as final failures
    return (
        (recorded is None or json.dumps(labels(found)) == json.dumps(labels(recorded)))
        and all(wave["status"] == "converged" for wave in found["waves"])
        and not any(run["reason"] for run in found.get("evolutions", ()))
        and not any(failure["reason"].startswith(temporary) for failure in found["failed"])
        and not is_provisional(found["failed"])
    )


@contextmanager
def _opening_piece(path: Path) -> Iterator[Any]:
    """HDF5's identifier of the file, or None if the file has lost its seal."""
    try:
        content = path.read_bytes() if path.stat().st_size <= SMALL_PIECE else None
    except OSError as error:
        raise cannot_read(path, error) from None
    if content is None:
        with opening_source(path) as source:
            yield source.file.id if source.untouched else None
        return
    with reporting_damage(path):
        # HDF5 closes it with the last reference; close() would search all open objects.
        yield h5py.h5f.open_file_image(content) if inspect(io.BytesIO(content)) else None


class Gatherer:
    """Joins pieces in whatever order they are finished. The output has the order of `indices`."""

    def __init__(self, target: Any, indices: Iterable[int]) -> None:
        self._joiner = Joiner(target)
        self._unplaced = deque(indices)
        self._waiting: deque[tuple[int, Path]] = deque()
        self._pieces: dict[int, tuple[Sequence[Path], list[Copy]]] = {}  # of each finished task
        self._copied: dict[Path, list[Copy]] = {}

    def add(self, index: int, path: Path) -> None:
        """A piece of the task `index` is on the disk."""
        self._waiting.append((index, path))

    def complete(self, index: int, paths: Sequence[Path], lists: Summaries) -> None:
        """These are all the pieces of the task `index`. The `lists` come after them."""
        self._pieces[index] = paths, [Copy(entry, None) for entry in entries_of(lists)]
        self._place()

    def step(self) -> bool:
        """Join one piece, if one is waiting. After PieceLost, write it anew and `add` it again."""
        if not self._waiting:
            return False
        index, path = self._waiting.popleft()
        try:
            self._copied[path] = patiently(self._copy, path)
        except InputError as error:
            raise error if type(error) is Unreadable else PieceLost(index, path) from None
        self._place()
        return True

    def _copy(self, path: Path) -> list[Copy]:
        with _opening_piece(path) as source:
            if source is None or (entries := read_index(source)) is None:
                raise InputError(f"{path} was changed during the run.")
            return [self._joiner.copy(source, entry) for entry in entries]

    def _place(self) -> None:
        while self._unplaced and (index := self._unplaced[0]) in self._pieces:
            paths, listed = self._pieces[index]
            if not all(path in self._copied for path in paths):
                return
            del self._pieces[self._unplaced.popleft()]
            for copy in chain(*map(self._copied.pop, paths), listed):
                self._joiner.place(copy, index)

    def finish(self) -> Summaries:
        if self._unplaced:
            raise RuntimeError(f"task {self._unplaced[0]} was never reported")
        return self._joiner.finish()
