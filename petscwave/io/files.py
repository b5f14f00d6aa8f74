"""Reading within a size limit, and writing so that a file is whole or absent."""

import errno
import io
import os
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from ..base.errors import InputError

PathLike = str | os.PathLike
MEBIBYTE = 2**20
TABLE_LIMIT = 256 * MEBIBYTE


def path_and_name(source: str) -> tuple[str, str | None]:
    """FILE::NAME picks one result of a file, unless a file has that whole name."""
    path, marked, name = source.partition("::")
    return (path, name) if marked and not os.path.exists(source) else (source, None)


def read_bytes(path: PathLike, limit: int = TABLE_LIMIT) -> bytes:
    try:
        with open(path, "rb") as file:
            too_big = os.fstat(file.fileno()).st_size > limit
            content = b"" if too_big else file.read(limit + 1)
    except (OSError, ValueError) as error:
        raise cannot_read(path, error) from None
    if too_big or len(content) > limit:
        raise InputError(f"{path} is over the size limit of {limit // MEBIBYTE} MiB: thin it out.")
    return content


def cannot_read(path: PathLike, error: Exception) -> InputError:
    cause = getattr(error, "strerror", None) or error
    return InputError(f"cannot read {path}: {cause}. Check the file's name.")


def cannot_write(path: PathLike, error: OSError) -> InputError:
    full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
    cure = "Free some space" if full else "Choose a folder that exists and that you may write to"
    return InputError(f"cannot write {path}: {error.strerror or error}. {cure}.")


def _already_there(path: PathLike) -> InputError:
    return InputError(
        f"{path} exists: choose another name, or overwrite it with --force (force=True)."
    )


def _temporary_beside(target: Path) -> Path:
    return target.with_name(f".{target.name[:40]}.{uuid.uuid4().hex[:12]}.tmp")


def _target(path: PathLike, force: bool) -> Path:
    target = Path(os.path.realpath(path))
    if target.exists() and not target.is_file():
        raise InputError(f"cannot write {path}: it is a folder or a device. Name a file.")
    if target.exists() and not force:
        raise _already_there(path)
    return target


def check_output(path: PathLike, force: bool) -> None:
    """Fail now, before any work, if `path` could not be written later."""
    try:
        probe = _temporary_beside(_target(path, force))
        probe.touch()
        probe.unlink()
    except OSError as error:
        raise cannot_write(path, error) from None


@contextmanager
def writing(path: PathLike, force: bool, scratch: Path | None = None) -> Iterator[BinaryIO]:
    """A file that takes the name `path` only once it is complete and on the disk.

    Until then it lies beside `path`, or in the folder `scratch` of the same file system.
    """
    temporary = None
    try:
        target = _target(path, force)
        temporary = _temporary_beside(scratch / target.name if scratch else target)
        with open(temporary, "x+b") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if not force:
            try:  # a link, unlike a rename, fails if another process has taken the name meanwhile
                os.link(temporary, target)
                return
            except OSError:
                if target.exists():
                    raise _already_there(path) from None
        os.replace(temporary, target)
    except OSError as error:
        raise cannot_write(path, error) from None
    finally:
        if temporary:
            with suppress(OSError):
                temporary.unlink()


def write_npz(file: BinaryIO, arrays: Mapping[str, Any]) -> None:
    """By way of memory, as a zip archive cannot be closed quietly on a full disk."""
    archive = io.BytesIO()
    np.savez(archive, **arrays)
    file.write(archive.getbuffer())


def suffix_of(path: PathLike, choices: tuple[str, ...]) -> str:
    suffix = Path(path).suffix.lower()
    if suffix not in choices:
        raise InputError(f"cannot tell what to write to {path}: end it in {', '.join(choices)}.")
    return suffix
