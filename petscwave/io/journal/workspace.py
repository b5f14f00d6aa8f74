"""The folder OUTPUT.parts, in which a command keeps its lock and the work done so far."""

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ...base.errors import InputError
from .. import claims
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


def is_same_work(saved: str | None, fingerprint: str) -> bool:
    """Whether work that was saved under the fingerprint `saved` belongs to `fingerprint`.

    A fingerprint is two digests joined by a colon. Files of formats 1 and 2 hold only the first.
    """
    return saved in (fingerprint, fingerprint.partition(":")[0])


class Workspace:
    """As a context it holds the lock. A job that is refused before it saves work leaves nothing."""

    def __init__(self, output: PathLike) -> None:
        self.folder = claims.folder_of(output)
        self._lock: int | None = None

    def __enter__(self) -> "Workspace":
        self.lock()
        return self

    def __exit__(self, _: object, error: BaseException | None, __: object) -> None:
        self.unlock(is_refused=isinstance(error, InputError))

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
        return any(name.endswith(claims.WORK_SUFFIXES) for name in names_in(self.folder))

    def lock(self) -> None:
        try:
            self._lock = claims.lock(self.folder)
        except OSError as error:
            raise cannot_write(self.folder, error) from None

    def unlock(self, is_refused: bool = False) -> None:
        with suppress(InputError):
            is_there = self._lock is not None and self.folder.exists()
            if is_there and not self.holds_work() and (is_refused or self.fingerprint() is None):
                self.remove()
        if self._lock is not None:
            os.close(self._lock)
            self._lock = None

    def fingerprint(self) -> str | None:
        """Of the work that is here; None if the folder has none, or was being emptied."""
        path = self.folder / claims.OWNER_NAME
        try:
            if path.exists() or self.holds_work():
                return patiently(read_bytes, path).decode(errors="replace")
        except Missing:
            pass
        return None

    def start_afresh(self, fingerprint: str) -> None:
        claims.empty(self.folder)
        self.take_over(fingerprint)

    def take_over(self, fingerprint: str) -> None:
        """Keep the work, but not the half-written files of a run that was killed."""
        for path in self.folder.glob(".*.tmp"):
            with suppress(OSError):
                path.unlink()
        with writing(self.folder / claims.OWNER_NAME, force=True, scratch=self.folder) as file:
            file.write(fingerprint.encode())

    def remove(self) -> None:
        """Remove the folder, which must be locked, and so end the lock."""
        descriptor, self._lock = self._lock, None
        assert descriptor is not None
        claims.remove(self.folder, descriptor)


def remove_finished(output: PathLike, fingerprint: str) -> None:
    """Remove the folder that a job has left if it was killed just after it wrote `output`."""
    if (workspace := Workspace(output)).folder.exists():
        with suppress(InputError), workspace:
            if is_same_work(workspace.fingerprint() or fingerprint, fingerprint):
                workspace.remove()


@contextmanager
def resuming(output: PathLike, fingerprint: str, force: bool) -> Iterator[Workspace]:
    """The workspace of one long job, under a lock. Write and check `output` inside the block.

    The saved work stays if the block raises, and serves the next job of the same `fingerprint`.
    """
    # Unfinished work may be this job's own, so only a finished output is in the way here.
    check_output(output, force or not os.path.exists(output))
    with Workspace(output) as workspace:
        unfinished = workspace.fingerprint()
        if is_same_work(unfinished, fingerprint):
            workspace.take_over(fingerprint)
        elif unfinished is not None and workspace.holds_work() and not force:
            raise InputError(
                f"{output} was begun with other input, or {workspace.folder / claims.OWNER_NAME} "
                "is damaged. Repeat the first command to resume it, choose another -o, or start "
                "afresh with --force (force=True)."
            )
        else:
            workspace.start_afresh(fingerprint)
        yield workspace
        workspace.remove()
