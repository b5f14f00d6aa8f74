"""Work that is saved as it goes: one small HDF5 file a step, each whole or absent."""

import json
from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

from ...base.errors import InputError
from ..hdf5.groups import write_array
from ..hdf5.opening import creating, opening_source


class Step(NamedTuple):
    arrays: Mapping[str, Any]
    notes: Any  # anything that JSON holds


class NotSaved(InputError):
    """A step could not be written. This is no failure of the work, which can go on later."""


class Steps:
    """The files STEM.00000.h5, STEM.00001.h5, …. To resume, iterate to the end, then append."""

    def __init__(self, stem: Path) -> None:
        self.stem = stem
        self._next = 0

    def _path(self, index: int) -> Path:
        return self.stem.with_name(f"{self.stem.name}.{index:05d}.h5")

    def append(self, arrays: Mapping[str, Any], notes: Any) -> None:
        try:
            with creating(self._path(self._next), force=True) as file:
                group = file.create_group("arrays")
                for name, values in arrays.items():
                    write_array(group, name, values)
                file["notes"] = json.dumps(notes)
        except InputError as error:
            raise NotSaved(str(error)) from None
        self._next += 1

    def __iter__(self) -> Iterator[Step]:
        """One step at a time, up to the first that is missing or damaged; the rest are removed."""
        for index in count():
            try:
                with opening_source(self._path(index)) as source:
                    if not source.untouched:
                        break
                    arrays = {name: data[()] for name, data in source.file["arrays"].items()}
                    step = Step(arrays, json.loads(source.file["notes"][()]))
            except InputError:
                break
            yield step
        self._remove_from(index)

    def _remove_from(self, first: int) -> None:
        """From the last backwards, so that a kill leaves no step beyond a gap."""
        end = next(index for index in count(first + 1) if not self._path(index).exists())
        for index in reversed(range(first, end)):
            with suppress(OSError):
                self._path(index).unlink()
        self._next = first

    def discard(self) -> None:
        self._remove_from(0)
