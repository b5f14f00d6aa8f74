"""The folder OUTPUT.parts, in which a command keeps its lock and the work done so far.

The file `campaign` in it holds a fingerprint of the input, which says whose work that is.
"""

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
from ..files import (
    Missing,
    PathLike,
    cannot_write,
    check_output,
    names_in,
    patiently,
    read_bytes,
    writing,
)

LOCK_WAIT = 3.0  # seconds; the ranks of a killed run take a moment to go


def is_same_work(saved: str | None, fingerprint: str) -> bool:
    """Whether work that was saved under the fingerprint `saved` belongs to `fingerprint`.

    A fingerprint is two digests joined by a colon. Files of formats 1 and 2 hold only the first.
    """
    return saved in (fingerprint, fingerprint.partition(":")[0])


class Workspace:
    def __init__(self, output: PathLike) -> None:
        output = Path(os.path.realpath(output))
        self.folder = output.with_name(output.name + ".parts")
        self._lock: int | None = None

    def __getstate__(self) -> dict:
        return {"folder": self.folder, "_lock": None}

    def result(self, index: int) -> Path:
        """The piece that holds the result of a campaign's task."""
        return self.folder / f"{index:06d}.h5"

    def saved_results(self) -> frozenset[int]:
        names = (re.fullmatch(r"(\d{6})\.h5", name) for name in names_in(self.folder))
        return frozenset(int(name[1]) for name in names if name)

    def remove_results(self, indices: Iterable[int]) -> None:
        for index in indices:
            with suppress(OSError):
                self.result(index).unlink()

    def holds_work(self) -> bool:
        return any(name.endswith((".h5", ".npz")) for name in names_in(self.folder))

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
            with suppress(InputError):
                if self.folder.exists() and not self.holds_work() and self.fingerprint() is None:
                    self.remove()
            os.close(self._lock)
            self._lock = None

    def fingerprint(self) -> str | None:
        """Of the work that is here; None if the folder has none, or was being emptied."""
        path = self.folder / "campaign"
        try:
            if path.exists() or self.holds_work():
                return patiently(read_bytes, path).decode(errors="replace")
        except Missing:
            pass
        return None

    def start_afresh(self, fingerprint: str) -> None:
        self._empty()
        self.take_over(fingerprint)

    def take_over(self, fingerprint: str) -> None:
        """Keep the work, but not the half-written files of a run that was killed."""
        for path in self.folder.glob(".*.tmp"):
            with suppress(OSError):
                path.unlink()
        with writing(self.folder / "campaign", force=True, scratch=self.folder) as file:
            file.write(fingerprint.encode())

    def _empty(self) -> None:
        (self.folder / "campaign").unlink(missing_ok=True)  # first, so that a kill voids the rest
        for path in self.folder.iterdir():
            if path.name != "lock":
                with suppress(OSError):
                    path.unlink()

    def remove(self) -> None:
        with suppress(OSError):
            self._empty()
        shutil.rmtree(self.folder, ignore_errors=True)


def remove_finished(output: PathLike, fingerprint: str) -> None:
    """Remove the folder that a job has left if it was killed just after it wrote `output`."""
    if (workspace := Workspace(output)).folder.exists():
        with suppress(InputError):
            workspace.lock()
            try:
                if is_same_work(workspace.fingerprint() or fingerprint, fingerprint):
                    workspace.remove()
            finally:
                workspace.unlock()


@contextmanager
def resuming(output: PathLike, fingerprint: str, force: bool) -> Iterator[Workspace]:
    """The workspace of one long job, under a lock. Write and check `output` inside the block.

    The saved work stays if the block raises, and serves the next job of the same `fingerprint`.
    """
    check_output(output, force)
    workspace = Workspace(output)
    workspace.lock()
    try:
        unfinished = workspace.fingerprint()
        if is_same_work(unfinished, fingerprint):
            workspace.take_over(fingerprint)
        elif unfinished is not None and workspace.holds_work() and not force:
            raise InputError(
                f"{output} was begun with other input, or {workspace.folder / 'campaign'} is "
                "damaged. Repeat the first command to resume it, choose another -o, or start "
                "afresh with --force (force=True)."
            )
        else:
            workspace.start_afresh(fingerprint)
        yield workspace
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
