"""The folder OUTPUT.parts, in which a run keeps its lock and the work done so far."""

import errno
import fcntl
import os
import re
import shutil
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ...base.errors import InputError
from ..files import PathLike, cannot_write, check_output, writing
from .steps import Steps

LOCK_WAIT = 3.0  # seconds; the ranks of a killed run take a moment to go


class Workspace:
    def __init__(self, output: PathLike) -> None:
        output = Path(os.path.realpath(output))
        self.folder = output.with_name(output.name + ".parts")
        self._lock: int | None = None

    def __getstate__(self) -> dict:
        return {"folder": self.folder, "_lock": None}

    def result(self, index: int) -> Path:
        return self.folder / f"{index:06d}.h5"

    def saved_results(self) -> frozenset[int]:
        names = (re.fullmatch(r"(\d{6})\.h5", name) for name in os.listdir(self.folder))
        return frozenset(int(name[1]) for name in names if name)

    def remove_results(self, indices: Iterable[int]) -> None:
        for index in indices:
            with suppress(OSError):
                self.result(index).unlink()

    def holds_work(self) -> bool:
        return any(name.endswith((".h5", ".npz")) for name in os.listdir(self.folder))

    def lock(self) -> None:
        """The system drops this lock when its process dies, so it is never stale."""
        deadline = time.monotonic() + LOCK_WAIT
        path = self.folder / "lock"
        while True:
            try:
                self.folder.mkdir(exist_ok=True)
                if not path.exists() and any(p.suffix != ".tmp" for p in self.folder.iterdir()):
                    raise InputError(f"{self.folder} is not petscwave's: move it, or change -o.")
                descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
            except OSError as error:
                raise cannot_write(self.folder, error) from None
            with suppress(FileNotFoundError):
                # A run that has just ended may have removed the file that was opened.
                if _try_lock(descriptor, path) and os.path.samestat(
                    os.fstat(descriptor), path.stat()
                ):
                    self._lock = descriptor
                    return
            os.close(descriptor)
            if time.monotonic() > deadline:
                raise InputError(
                    f"another run is writing to {self.folder}: wait for it, or choose another -o."
                )
            time.sleep(0.1)

    def unlock(self) -> None:
        if self._lock is not None:
            if self.fingerprint() is None:
                self.remove()
            os.close(self._lock)
            self._lock = None

    def fingerprint(self) -> str | None:
        """Of the campaign whose work is here, if any."""
        try:
            return (self.folder / "campaign").read_text(errors="replace")
        except OSError:
            return None

    def start_afresh(self, fingerprint: str) -> None:
        self._empty()
        self.take_over(fingerprint)

    def take_over(self, fingerprint: str) -> None:
        """Keep the work, but not the half-written files of a run that was killed."""
        for path in self.folder.glob(".*.tmp"):
            with suppress(OSError):
                path.unlink()
        with writing(self.folder / "campaign", force=True) as file:
            file.write(fingerprint.encode())

    def _empty(self) -> None:
        (self.folder / "campaign").unlink(missing_ok=True)  # first, so that the rest is void
        for path in self.folder.iterdir():
            if path.name != "lock":
                with suppress(OSError):
                    path.unlink()

    def remove(self) -> None:
        with suppress(OSError):
            self._empty()
        shutil.rmtree(self.folder, ignore_errors=True)


@contextmanager
def resuming(output: PathLike, fingerprint: str, force: bool) -> Iterator[Steps]:
    """The saved steps of one long job, under a lock. Write `output` inside the block.

    The steps stay if the block raises, and serve the next job of the same `fingerprint`.
    """
    check_output(output, force)
    workspace = Workspace(output)
    workspace.lock()
    try:
        unfinished = workspace.fingerprint()
        if unfinished == fingerprint:
            workspace.take_over(fingerprint)
        elif unfinished is not None and workspace.holds_work() and not force:
            raise InputError(
                f"{output} was begun with other input, or {workspace.folder / 'campaign'} is "
                "damaged. Repeat the first command to resume it, choose another -o, or start "
                "afresh with --force (force=True)."
            )
        else:
            workspace.start_afresh(fingerprint)
        yield Steps(workspace.folder / "step")
        workspace.remove()
    finally:
        workspace.unlock()


def _try_lock(descriptor: int, path: Path) -> bool:
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        if error.errno in (errno.EAGAIN, errno.EACCES):
            return False
        raise InputError(
            f"cannot lock {path}: {error.strerror}. Put the output on a file system with locks "
            "(on Lustre, one mounted with -o flock)."
        ) from None
    return True
