"""The file of each finished task, and the joining of these pieces into a run's output."""

import io
import json
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import h5py

from ...base.errors import InputError
from ...io.files import MEBIBYTE, cannot_read
from ...io.hdf5 import store
from ...io.hdf5.groups import read_json
from ...io.hdf5.index import GROUPS, Summaries, read_index, summaries_of
from ...io.hdf5.joining import Copy, Joiner
from ...io.hdf5.opening import creating, opening_source, reporting_damage
from ...io.hdf5.seal import inspect
from ...io.journal.workspace import Workspace
from ...results.wave import checks_of
from ..plan.tasks import SteadyTask, Task
from .stamp import Stamp

# The status of a task that says nothing about its wave, and is tried again by the next run.
OUT_OF_MEMORY = "out_of_memory"
SMALL_PIECE = 8 * MEBIBYTE  # is read in one call, which a parallel file system likes best


def is_provisional(failed: Iterable[Mapping[str, Any]]) -> bool:
    return any(failure["status"] == OUT_OF_MEMORY for failure in failed)


def write_piece(path: Path, index: int, contents: store.Contents, stamp: Stamp) -> None:
    contents.failed = [failure | {"task": index} for failure in contents.failed]
    with creating(path, force=True) as file:
        store.write_contents(file, contents)
        for kind in GROUPS:
            for group in file.get(kind, {}).values():
                group.attrs["task"] = index
        stamp.put_on(file)


def saved_piece(path: Path, index: int, stamp: Stamp, task: Task | None = None) -> Summaries | None:
    """What an earlier run saved for a task; None if the task must be computed (again)."""
    try:
        with opening_source(path) as source:
            if source.untouched and Stamp.of(source.file) != stamp:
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
        if first and isinstance(task, SteadyTask) and not task.may_begin_with(checks_of(first)):
            return None
        write_piece(path, index, contents, stamp)
    except InputError:
        return None
    return contents.summary()


def _is_sound(contents: store.Contents, recorded: Summaries | None) -> bool:
    """For a piece by another release. Format 1 has no digest, but holds each label twice."""

    def labels(summaries: Summaries) -> list:
        keys = ("name", "status", "branch", "vary", "event", "solver")
        return [[wave[key] for key in keys] for wave in summaries["waves"]] + summaries["failed"]

    found = contents.summary()
    return (
        (recorded is None or json.dumps(labels(found)) == json.dumps(labels(recorded)))
        and all(wave["status"] == "converged" for wave in found["waves"])
        and not any(run["reason"] for run in found.get("evolutions", ()))
        and not any(failure["reason"].startswith("MemoryError") for failure in found["failed"])
        and not is_provisional(found["failed"])
    )


@contextmanager
def _opening_piece(path: Path) -> Iterator[Any]:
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

    def __init__(self, target: Any, workspace: Workspace, indices: Iterable[int]) -> None:
        self._joiner, self._workspace = Joiner(target), workspace
        self._unplaced = deque(indices)
        self._finished: deque[int] = deque()
        self._copied: dict[int, list[Copy]] = {}

    def add(self, index: int) -> None:
        self._finished.append(index)

    def step(self) -> bool:
        """Join one piece, if one is waiting."""
        if not self._finished:
            return False
        path = self._workspace.result(index := self._finished.popleft())
        with _opening_piece(path) as source:
            if source is None or (entries := read_index(source)) is None:
                raise InputError(f"{path} was changed during the run.")
            self._copied[index] = [self._joiner.copy(source, entry) for entry in entries]
        while self._unplaced and self._unplaced[0] in self._copied:
            for copy in self._copied.pop(self._unplaced.popleft()):
                self._joiner.place(copy)
        return True

    def finish(self) -> Summaries:
        if self._unplaced:
            raise RuntimeError(f"task {self._unplaced[0]} was never reported")
        return self._joiner.finish()
