"""A long job's claim on its output: the folder OUTPUT.parts, and the lock in it.

The system drops a lock when its process dies, so it is never stale. A folder whose lock is free
holds the work of a job that was interrupted. `journal/workspace.py` fills the folder.
"""

import errno
import fcntl
import os
import shutil
import time
from contextlib import suppress
from pathlib import Path

from ..base.errors import InputError

LOCK_NAME = "lock"
# This file holds a fingerprint of the job's input, which says whose work the folder holds.
OWNER_NAME = "campaign"
WORK_SUFFIXES = (".h5", ".npz")
# Seconds to wait for a lock, as the ranks of a killed run take a moment to end.
LOCK_WAIT = 3.0
# Seconds between two attempts to take it.
POLL = 0.1
# A file that is removed while it is open lives on under such a name, on NFS and on FUSE.
_STILL_OPEN = (".nfs", ".fuse_hidden")


def folder_of(output: str | os.PathLike) -> Path:
    return Path(f"{os.path.realpath(output)}.parts")


def lock(folder: Path) -> int:
    """Make the folder if need be, and lock it. Closing the returned descriptor unlocks it."""
    deadline, path = time.monotonic() + LOCK_WAIT, folder / LOCK_NAME
    while True:
        folder.mkdir(exist_ok=True)
        with suppress(FileNotFoundError):  # a job that has just ended is removing the folder
            names = [name for name in os.listdir(folder) if not name.startswith(_STILL_OPEN)]
            if LOCK_NAME not in names and any(not name.endswith(".tmp") for name in names):
                raise InputError(f"{folder} is not petscwave's: move it, or change -o.")
            if (descriptor := _try_lock(path, os.O_CREAT)) is not None:
                return descriptor
        _wait(folder, deadline)


def _wait(folder: Path, deadline: float) -> None:
    if time.monotonic() > deadline:
        raise InputError(f"another run is writing to {folder}: wait for it, or choose another -o.")
    time.sleep(POLL)


def _try_lock(path: Path, flags: int = 0) -> int | None:
    """The descriptor of the locked file, or None if another process holds it."""
    descriptor = os.open(path, os.O_RDWR | flags, 0o666)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        # A job that has just ended may have removed the file that was opened.
        if os.path.samestat(os.fstat(descriptor), path.stat()):
            return descriptor
    except (BlockingIOError, PermissionError, FileNotFoundError):
        pass
    except OSError as error:
        if error.errno != errno.ESTALE:
            if os.listdir(path.parent) == [LOCK_NAME]:
                remove(path.parent, descriptor)
            else:
                os.close(descriptor)
            raise InputError(
                f"cannot lock {path}: {error.strerror}. Put the output on a file system with locks "
                "(on Lustre, one mounted with -o flock)."
            ) from None
    os.close(descriptor)
    return None


def empty(folder: Path) -> None:
    """Remove all but the lock."""
    (folder / OWNER_NAME).unlink(
        missing_ok=True
    )  # first, so that a kill leaves no work that counts
    for path in folder.iterdir():
        if path.name != LOCK_NAME:
            try:
                path.unlink()
            except OSError:
                shutil.rmtree(path, ignore_errors=True)


def remove(folder: Path, descriptor: int) -> None:
    """Remove a locked folder with all that is in it, and close its lock."""
    with suppress(OSError):
        empty(folder)
        (folder / LOCK_NAME).unlink()
    # NFS keeps the open lock file under a hidden name, until a moment after it is closed.
    os.close(descriptor)
    deadline = time.monotonic() + LOCK_WAIT
    with suppress(OSError):
        while time.monotonic() < deadline and any(
            name.startswith(_STILL_OPEN) for name in os.listdir(folder)
        ):
            time.sleep(POLL)
        folder.rmdir()  # fails if the next job has moved in meanwhile


def require_unclaimed(output: str | os.PathLike, force: bool) -> None:
    """Refuse the output of a running job, and unless `force`, that of an interrupted one."""
    folder, deadline = folder_of(output), time.monotonic() + LOCK_WAIT
    if not os.path.isfile(folder / LOCK_NAME):
        return
    with suppress(FileNotFoundError):
        while (descriptor := _try_lock(folder / LOCK_NAME)) is None:
            _wait(folder, deadline)
        os.close(descriptor)
        names = os.listdir(folder)
        if not force and any(n == OWNER_NAME or n.endswith(WORK_SUFFIXES) for n in names):
            raise InputError(
                f"{output} belongs to unfinished work, which is saved in {folder}. Repeat its "
                "command to finish it, choose another name, or discard it with --force "
                "(force=True)."
            )


def discard_claim(output: str | os.PathLike) -> None:
    """Remove the work of an interrupted job, now that another result has taken its output."""
    path = folder_of(output) / LOCK_NAME
    with suppress(OSError, InputError):
        if (descriptor := _try_lock(path)) is not None:
            remove(path.parent, descriptor)
