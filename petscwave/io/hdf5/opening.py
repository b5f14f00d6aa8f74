"""Opening petscwave's HDF5 files, with short messages for what can go wrong."""

import errno
import io
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

import h5py

from ...base.errors import InputError
from ..files import Missing, PathLike, cannot_read, writing
from .seal import append_seal, inspect

FORMAT_VERSION = 4
# A file that holds no user's force is written in this version, which older releases read too.
VERSION_WITHOUT_FORCES = 3
_SIGNS_OF_DAMAGE = (
    *(OSError, LookupError, ValueError, TypeError),
    *(RuntimeError, AttributeError, OverflowError),
)
# HDF5's own errors have no errno, and a damaged address gives a seek that the system refuses.
# Any other errno is a failure of the file system, not of the file.
_ERRNOS_OF_DAMAGE = (None, errno.EINVAL, errno.EOVERFLOW)


class _ErrorKeepingFile:
    """Hides a failed write from HDF5 until the end, as HDF5 cannot close a file after one."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file.raw  # type: ignore[attr-defined]
        self.seek, self.tell = self._file.seek, self._file.tell  # HDF5 calls these at each write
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
    """A new file with its version and an empty `waves` group, sealed and written atomically."""
    with writing(path, force, scratch) as raw:
        sink = _ErrorKeepingFile(raw)
        try:
            # The 1.8 format puts checksums on the metadata.
            with h5py.File(sink, "w", libver=("v108", "v108")) as file:
                file.attrs["format_version"] = VERSION_WITHOUT_FORCES
                file.create_group("waves", track_order=True)
                yield file
        finally:
            if sink.error:
                raise sink.error
        append_seal(raw)


@dataclass(frozen=True)
class Source:
    """An open file. It is `untouched` if every byte is as petscwave wrote it."""

    file: Any
    untouched: bool
    raw: BinaryIO


@contextmanager
def reporting_damage(path: PathLike) -> Iterator[None]:
    """Turn whatever reading a broken file raises into an InputError that names the file."""
    try:
        yield
    except InputError:
        raise
    except _SIGNS_OF_DAMAGE as error:
        if getattr(error, "errno", None) not in _ERRNOS_OF_DAMAGE:
            raise cannot_read(path, error) from None
        cause = (str(error).strip("'\"") or type(error).__name__).splitlines()[0][:120]
        raise InputError(
            f"{path} is damaged or is not a petscwave file ({cause}). "
            "Restore it from a copy, or compute it again."
        ) from None


def not_finished(path: PathLike) -> Missing:
    return Missing(
        f"{path} is not finished: wait for the command that writes it, or repeat that command to "
        "resume it."
    )


def _open_for_reading(path: PathLike) -> BinaryIO:
    try:
        file = open(path, "rb")  # noqa: SIM115
        if file.seekable():
            return file
        with file:  # a pipe
            return io.BytesIO(file.read())
    except (OSError, ValueError) as error:
        if isinstance(error, FileNotFoundError) and os.path.isdir(f"{os.fspath(path)}.parts"):
            raise not_finished(path) from None
        raise cannot_read(path, error) from None


@contextmanager
def opening_source(path: PathLike) -> Iterator[Source]:
    """An existing file of a known version. Errors in the block count as its damage."""
    # Given a path, HDF5 would refuse a file that this process has open with other settings.
    with _open_for_reading(path) as raw, reporting_damage(path):
        untouched = inspect(raw)
        with h5py.File(raw, "r") as file:
            version = int(file.attrs["format_version"])
            if version > FORMAT_VERSION:
                raise InputError(
                    f"{path} has format version {version}, and this petscwave reads up to "
                    f"{FORMAT_VERSION}. Upgrade petscwave to open the newer file."
                )
            if version < 1:
                raise ValueError(f"format version {version}")
            yield Source(file, untouched, raw)


@contextmanager
def opening(path: PathLike) -> Iterator[Any]:
    with opening_source(path) as source:
        yield source.file
