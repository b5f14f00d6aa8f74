"""Reading with retries and within a size limit, and writing so that a file is whole or absent."""

import errno
import io
import os
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO, TypeVar

import numpy as np

from ..base.errors import InputError
from .claims import discard_claim, folder_of, require_unclaimed
from .temporary import remove_abandoned, temporary_file

PathLike = str | os.PathLike
Result = TypeVar("Result")
MEBIBYTE = 2**20
# A larger table is refused.
TABLE_LIMIT = 256 * MEBIBYTE
# Seconds to wait before each new attempt to read saved work. A shared file system may fail for a
# moment, or show a file to one node a little after another has written it.
PAUSES = (0.05, 0.25, 1.0, 2.0)


class Unreadable(InputError):
    """The operating system failed to read a file, whose content may well be sound."""


class Missing(Unreadable):
    """The system says that there is no such file."""


def path_and_name(source: str) -> tuple[str, str | None]:
    """Split FILE::NAME, which picks one result of a file.

    Both parts may hold "::" themselves, so the file is the longest beginning that exists.
    """
    parts = source.split("::")
    count = next((n for n in range(len(parts), 1, -1) if os.path.exists("::".join(parts[:n]))), 1)
    return "::".join(parts[:count]), "::".join(parts[count:]) if parts[count:] else None


def read_bytes(path: PathLike, limit: int = TABLE_LIMIT) -> bytes:
    try:
        with open(path, "rb") as file:
            size = os.fstat(file.fileno()).st_size  # 0 for a pipe
            content = b"" if size > limit else file.read() if size else file.read(limit + 1)
    except (OSError, ValueError) as error:
        raise cannot_read(path, error) from None
    if max(size, len(content)) > limit:
        raise InputError(f"{path} is over the size limit of {limit // MEBIBYTE} MiB: thin it out.")
    return content


def patiently(read: Callable[..., Result], *arguments: Any) -> Result:
    """`read(*arguments)` of something that should be there, tried again while it is Unreadable."""
    for pause in PAUSES:
        with suppress(Unreadable):
            return read(*arguments)
        time.sleep(pause)
    return read(*arguments)


def names_in(folder: Path) -> list[str]:
    def listing() -> list[str]:
        try:
            return os.listdir(folder)
        except OSError as error:
            raise cannot_read(folder, error) from None

    return patiently(listing)


def cannot_read(path: PathLike, error: Exception) -> Unreadable:
    cause = getattr(error, "strerror", None) or error
    is_failing = getattr(error, "errno", None) in (errno.EIO, errno.ESTALE, errno.ETIMEDOUT)
    cure = "Try again when its file system answers" if is_failing else "Check the file's name"
    kind = Missing if isinstance(error, FileNotFoundError) else Unreadable
    return kind(f"cannot read {path}: {cause}. {cure}.")


def cannot_write(path: PathLike, error: OSError) -> InputError:
    full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
    cure = "Free some space" if full else "Choose a folder that exists and that you may write to"
    return InputError(f"cannot write {path}: {error.strerror or error}. {cure}.")


def _already_there(path: PathLike) -> InputError:
    return InputError(
        f"{path} exists: choose another name, or overwrite it with --force (force=True)."
    )


def _target(path: PathLike, force: bool) -> Path:
    target = Path(os.path.realpath(path))
    if target.exists() and not target.is_file():
        raise InputError(f"cannot write {path}: it is a folder or a device. Name a file.")
    if target.exists() and not force:
        raise _already_there(path)
    return target


def require_apart(outputs: Iterable[PathLike], inputs: Iterable[PathLike]) -> None:
    """Refuse an output that would replace an input or another output, even under --force."""
    taken = [Path(os.path.realpath(path)) for path in inputs]
    for output in outputs:
        target = Path(os.path.realpath(output))
        workspace = folder_of(target)
        for path in taken:
            with suppress(OSError):  # samefile also knows a file system that ignores letter case
                if path == target or workspace in path.parents or path.samefile(target):
                    raise InputError(
                        f"{output} is named twice, as an input or an output, and would be lost: "
                        "choose another name."
                    )
        taken.append(target)


def check_output(path: PathLike, force: bool) -> None:
    """Fail now, before any work, if `path` could not be written later."""
    try:
        target = _target(path, force)
        require_unclaimed(path, force)
        remove_abandoned(target)
        with temporary_file(target.parent, target.name):
            pass
    except OSError as error:
        raise cannot_write(path, error) from None


@contextmanager
def writing(path: PathLike, force: bool, scratch: Path | None = None) -> Iterator[BinaryIO]:
    """A file that takes the name `path` only once it is complete and on the disk.

    Until then it lies beside `path`, or in `scratch`: a folder on the same file system, whose
    owner clears away what a kill has left there. Only a writer with a `scratch` may hold the claim
    on `path`; for any other, a long job's claim is in the way.
    """
    try:
        target = _target(path, force)
        if scratch is None:
            require_unclaimed(path, force)
            remove_abandoned(target)
        with temporary_file(scratch or target.parent, target.name) as (temporary, file):
            yield file
            file.flush()
            os.fsync(file.fileno())
            if force:
                os.replace(temporary, target)
            else:
                _link_or_rename(temporary, target, path)
        if force and scratch is None:
            discard_claim(path)
    except OSError as error:
        raise cannot_write(path, error) from None


def _link_or_rename(temporary: Path, target: Path, shown: PathLike) -> None:
    try:  # unlike a rename, a link fails if another process has taken the name
        os.link(temporary, target)
    except OSError:
        if target.exists():
            raise _already_there(shown) from None
        os.replace(temporary, target)


class _NeverClosed(io.BytesIO):
    """An interrupt leaves NumPy's archive unfinished. It still writes here when it is collected."""

    def close(self) -> None:
        pass


def write_npz(file: BinaryIO, arrays: Mapping[str, Any]) -> None:
    """By way of memory, as a zip archive cannot be closed quietly on a full disk."""
    archive = _NeverClosed()
    np.savez(archive, **arrays)
    file.write(archive.getbuffer())


def suffix_of(path: PathLike, choices: tuple[str, ...]) -> str:
    suffix = Path(path).suffix.lower()
    if suffix not in choices:
        raise InputError(f"cannot tell what to write to {path}: end it in {', '.join(choices)}.")
    return suffix
