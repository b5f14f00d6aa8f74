"""Temporary files and folders, which are cleared away even after their process was killed.

A process holds a lock on each temporary thing that it uses, and the system drops that lock when
the process dies. So one whose lock is free was left behind, and the next writer removes it.
"""

import fcntl
import glob
import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

# The name of each has this many random hexadecimal digits.
_ID_DIGITS = 12
_FOLDER_NAME = "petscwave"


def _name_for(name: str, identifier: str) -> str:
    return f".{name[:40]}.{identifier}.tmp"


def _new_name(name: str) -> str:
    return _name_for(name, uuid.uuid4().hex[:_ID_DIGITS])


def _siblings(folder: Path, name: str) -> list[Path]:
    """All that `_new_name` may have made for this name."""
    pattern = glob.escape(_name_for(name, "/")).replace("/", "[0-9a-f]" * _ID_DIGITS)
    return list(folder.glob(pattern))


@contextmanager
def _if_abandoned(path: Path) -> Iterator[bool]:
    """Whether no living process holds the lock of this file. The block then holds it."""
    try:
        descriptor = os.open(path, os.O_RDWR | os.O_NOFOLLOW)
    except OSError:
        yield False
        return
    try:
        is_free = False
        with suppress(OSError):
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            is_free = True
        yield is_free
    finally:
        os.close(descriptor)


def remove_abandoned(target: Path) -> None:
    """Remove what killed writers of `target` have left beside it."""
    for path in _siblings(target.parent, target.name):
        with _if_abandoned(path) as is_abandoned, suppress(OSError):
            if is_abandoned:
                path.unlink()


@contextmanager
def temporary_file(folder: Path, name: str) -> Iterator[tuple[Path, BinaryIO]]:
    """A new hidden file, with its path. It is removed at the end, unless it has been renamed."""
    while True:
        path = folder / _new_name(name)
        try:
            with open(path, "x+b") as file:
                with suppress(OSError):  # without locks, nobody can take it for abandoned either
                    fcntl.flock(file, fcntl.LOCK_EX)
                if path.exists():  # else it was taken for abandoned just before it was locked
                    yield path, file
                    return
        finally:
            with suppress(OSError):
                path.unlink()


@contextmanager
def temporary_folder(parent: Path) -> Iterator[Path]:
    """A new hidden folder in `parent`, which is removed with its content at the end."""
    for old in _siblings(parent, _FOLDER_NAME):
        for owner in _siblings(old, "owner"):
            with _if_abandoned(owner) as is_abandoned, suppress(OSError):
                if is_abandoned and owner.stat().st_size:
                    shutil.rmtree(old, ignore_errors=True)
    folder = parent / _new_name(_FOLDER_NAME)
    folder.mkdir(0o700)
    try:
        with temporary_file(folder, "owner") as (_, mark):
            mark.write(b"in use")  # only once it is locked
            mark.flush()
            yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)
