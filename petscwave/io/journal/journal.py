"""The journal of a long task: one small file a step, each whole or absent.

A step that is missing or damaged is computed again, with all that follow it. A step that merely
cannot be read is never removed: the read is tried again, and if it still fails the task stops.
"""

import io
import json
import re
import zipfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ...base.errors import InputError
from ..files import Missing, Unreadable, names_in, patiently, read_bytes, write_npz, writing
from ..hdf5.groups import write_array
from ..hdf5.opening import creating, opening_source

Result = TypeVar("Result")
# A task whose steps have vanished this many times is given up: something keeps removing them.
MOST_ATTEMPTS = 4


class Step(NamedTuple):
    arrays: Mapping[str, Any]
    notes: Any  # anything that JSON holds


class StorageFault(InputError):
    """Saved work could not be written or read. The work itself is sound, and can go on later."""


class StepLost(StorageFault):
    """A step that this process has saved or read is now missing or damaged."""


def until_whole(compute_and_store: Callable[[], Result]) -> Result:
    """Call this again after each lost step. It must resume from its journal, which ends there."""
    for _ in range(MOST_ATTEMPTS - 1):
        with suppress(StepLost):
            return compute_and_store()
    return compute_and_store()


def _write_hdf5(path: Path, arrays: Mapping[str, Any], notes: str) -> None:
    with creating(path, force=True, scratch=path.parent) as file:
        group = file.create_group("arrays")
        for name, values in arrays.items():
            write_array(group, name, values)
        file["notes"] = notes


def _read_hdf5(path: Path) -> Step:
    with opening_source(path) as source:
        if not source.untouched:
            raise ValueError("it has no seal")
        arrays = {name: data[()] for name, data in source.file["arrays"].items()}
        return Step(arrays, json.loads(source.file["notes"][()]))


def _write_zip(path: Path, arrays: Mapping[str, Any], notes: str) -> None:
    with writing(path, force=True, scratch=path.parent) as file:
        write_npz(file, {**arrays, "notes": notes})


def _read_zip(path: Path) -> Step:
    # Each member is read whole, for only then is its checksum tested. np.load may stop short.
    with zipfile.ZipFile(io.BytesIO(read_bytes(path, 2**40))) as archive:
        arrays = {
            name.removesuffix(".npy"): np.load(io.BytesIO(archive.read(name)))
            for name in archive.namelist()
        }
    return Step(arrays, json.loads(str(arrays.pop("notes"))))


# HDF5 takes large arrays without a copy in memory; a zip archive is quicker for many small ones.
_WRITERS = {".h5": _write_hdf5, ".npz": _write_zip}
_READERS = {".h5": _read_hdf5, ".npz": _read_zip}


class Journal:
    """The files STEM.00000.h5, STEM.00001.h5, …, or the same with the suffix .npz.

    To resume, go through `resume()` to its end, and then `append`.
    """

    def __init__(self, stem: Path, suffix: str = ".h5") -> None:
        self._stem, self._suffix = stem, suffix
        self._count = 0

    def __len__(self) -> int:
        return self._count

    def append(self, arrays: Mapping[str, Any], notes: Any) -> None:
        text = json.dumps(notes, default=np.generic.item)
        try:
            _WRITERS[self._suffix](self._path(self._count), arrays, text)
        except InputError as error:
            raise StorageFault(str(error)) from None
        self._count += 1

    def resume(self) -> Iterator[Step]:
        """The steps on the disk, up to the first that is missing or damaged.

        Those beyond it are removed, as they would not fit the steps that take its place.
        """
        self._count = max(self._numbers(), default=-1) + 1
        with suppress(StepLost):
            yield from self.replay()

    def replay(self) -> Iterator[Step]:
        """All the steps so far. At a lost one the journal is cut short, and StepLost is raised."""
        for number in range(self._count):
            if (step := self._read(number)) is None:
                self.cut(number)
                raise StepLost(
                    f"{self._path(number)} has vanished or was damaged. Check that nothing clears "
                    "its folder."
                )
            yield step

    def peek(self) -> tuple[int, Step | None]:
        """The number of steps on the disk, and the last if it is whole. This removes nothing."""
        last = max(self._numbers(), default=-1)
        return last + 1, self._read(last)

    def cut(self, count: int) -> None:
        """Keep only the first `count` steps."""
        # From the last backwards, so that a kill leaves no step beyond a gap.
        for number in reversed(range(count, self._count)):
            with suppress(OSError):
                self._path(number).unlink()
        self._count = min(count, self._count)

    def _path(self, number: int) -> Path:
        return self._stem.with_name(f"{self._stem.name}.{number:05d}{self._suffix}")

    def _numbers(self) -> list[int]:
        prefix, form = f"{self._stem.name}.", re.compile(rf"(\d{{5,}}){re.escape(self._suffix)}")
        try:
            names = [name for name in names_in(self._stem.parent) if name.startswith(prefix)]
        except Unreadable as error:
            raise StorageFault(str(error)) from None
        return [int(found[1]) for name in names if (found := form.fullmatch(name, len(prefix)))]

    def _read(self, number: int) -> Step | None:
        try:
            return patiently(_READERS[self._suffix], self._path(number))
        except Missing:
            return None
        except Unreadable as error:
            raise StorageFault(str(error)) from None
        except MemoryError:
            raise
        except Exception:  # a damaged file can raise nearly anything
            return None
