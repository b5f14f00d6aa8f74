"""Opening petscwave's HDF5 files, with short messages for what can go wrong."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import h5py

from ..base.errors import InputError
from .files import PathLike, cannot_read, writing

FORMAT_VERSION = 1


class _PatientFile:
    """Keeps a failed write from HDF5, which cannot close a file cleanly after one."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file.raw  # type: ignore[attr-defined]
        self.error: OSError | None = None

    def __getattr__(self, name: str) -> Any:
        return getattr(self._file, name)

    def write(self, data: Any) -> int:
        rest = memoryview(data)
        try:
            while len(rest) and not self.error:
                rest = rest[self._file.write(rest) :]
        except OSError as error:
            self.error = error
        return len(data)

    def truncate(self, size: int) -> int:
        try:
            self._file.truncate(size)
        except OSError as error:
            self.error = error
        return size


@contextmanager
def creating(path: PathLike, force: bool, scratch: Path | None = None) -> Iterator[Any]:
    """A new file with its version and an empty `waves` group, written atomically."""
    with writing(path, force, scratch) as raw:
        sink = _PatientFile(raw)
        try:
            # The 1.8 format puts checksums on the metadata.
            with h5py.File(sink, "w", libver=("v108", "v108")) as file:
                file.attrs["format_version"] = FORMAT_VERSION
                file.create_group("waves", track_order=True)
                yield file
        finally:
            if sink.error:
                raise sink.error


def create_wave_group(file: Any, name: str) -> Any:
    """A group that keeps its attributes in its header, provided that none passes 64 KiB.

    With "dense" attributes, the default beyond eight, copying the group crashes older HDF5
    libraries at random (https://github.com/HDFGroup/hdf5/issues/2414).
    """
    layout, link = (h5py.h5p.create(kind) for kind in (h5py.h5p.GROUP_CREATE, h5py.h5p.LINK_CREATE))
    layout.set_attr_phase_change(1000, 1000)
    link.set_char_encoding(h5py.h5t.CSET_UTF8)
    return h5py.Group(h5py.h5g.create(file["waves"].id, name.encode(), link, layout))


@contextmanager
def opening(path: PathLike) -> Iterator[Any]:
    """An existing file of a known version. Any error in reading it is reported as damage."""
    try:
        open(path, "rb").close()
    except (OSError, ValueError) as error:
        raise cannot_read(path, error) from None
    try:
        with h5py.File(path, "r", locking=False) as file:
            version = int(file.attrs["format_version"])
            if version > FORMAT_VERSION:
                raise InputError(
                    f"{path} has format version {version}, and this petscwave reads up to "
                    f"{FORMAT_VERSION}. Upgrade petscwave to open the newer file."
                )
            if version < 1:
                raise ValueError(f"format version {version}")
            yield file
    except InputError:
        raise
    except (OSError, KeyError, ValueError, TypeError, RuntimeError, AttributeError) as error:
        cause = str(error).strip("'\"").splitlines()[0][:120]
        raise InputError(
            f"{path} is damaged or is not a petscwave file ({cause}). "
            "Restore it from a copy, or compute it again."
        ) from None
