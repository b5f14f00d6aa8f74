"""The saved steps of an unfinished branch: one small file a step, each whole or absent."""

import io
import json
import zipfile
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np

from ..analysis.checks import CheckedState, verify
from ..base.errors import InputError
from ..continuation.events import Point
from ..continuation.history import BranchHistory
from ..io.files import write_npz, writing
from ..io.steps import NotSaved
from ..jobs.steady import BranchProgress
from ..model.state import State


def _read_archive(path: Path) -> dict[str, Any]:
    """Each member whole, for only then is its checksum tested; np.load may stop short of it."""
    with zipfile.ZipFile(io.BytesIO(path.read_bytes())) as archive:
        return {
            name.removesuffix(".npy"): np.load(io.BytesIO(archive.read(name)))
            for name in archive.namelist()
        }


def _state(described: dict[str, Any] | list[float], values: Any) -> State:
    if isinstance(described, list):  # as format version 1 has it
        described = dict(zip(("froude", "bond", "half_length"), described, strict=True))
    return State.from_plain(described, values)


class Checkpoints:
    def __init__(self, stem: Path, tol: float) -> None:
        self._stem, self._tol = stem, tol
        self._files = self._points = 0

    def _path(self, index: int) -> Path:
        return self._stem.with_suffix(f".{index:05d}.npz")

    def save(self, progress: BranchProgress) -> None:
        """The points that are new since the last call, and the history."""
        fresh = progress.points[self._points :]
        states = [
            wave.state for wave in (*(point.wave for point, _ in fresh), *progress.history.waves)
        ]
        plain = [state.to_plain() for state in states]
        notes = {
            "states": [described for described, _ in plain],
            "points": [(point.position, point.event, work) for point, work in fresh],
            "cursor": {
                key: value for key, value in vars(progress.history).items() if key != "waves"
            },
        }
        arrays = {f"eta_{place}": values for place, (_, values) in enumerate(plain)}
        try:
            with writing(self._path(self._files), force=True) as file:
                write_npz(file, {**arrays, "notes": json.dumps(notes)})
        except InputError as error:
            raise NotSaved(str(error)) from None
        self._files, self._points = self._files + 1, len(progress.points)

    def load(self) -> BranchProgress | None:
        """Everything up to the first step that is missing or damaged."""
        points: list[tuple[Point, dict[str, Any]]] = []
        last = None
        for index in count():
            try:
                arrays = _read_archive(self._path(index))
                notes = json.loads(str(arrays["notes"]))
                states = [
                    _state(described, arrays[f"eta_{place}"])
                    for place, described in enumerate(notes["states"])
                ]
            except MemoryError:
                raise
            except Exception:  # a damaged archive can raise nearly anything
                break
            for state, (position, event, work) in zip(states, notes["points"], strict=False):
                points.append((Point(self._check(state), position, event), work))
            last = states[len(notes["points"]) :], notes["cursor"]
        self._remove_from(index)
        if last is None:
            return None
        self._files, self._points = index, len(points)
        return BranchProgress(
            BranchHistory([self._check(state) for state in last[0]], **last[1]), points
        )

    def _check(self, state: State) -> CheckedState:
        return verify(state, self._tol)

    def _remove_from(self, first: int) -> None:
        """Steps beyond a damaged one would not fit those that replace it."""
        end = next(index for index in count(first + 1) if not self._path(index).exists())
        for index in reversed(range(first, end)):
            self._path(index).unlink(missing_ok=True)

    def discard(self) -> None:
        if self._files:
            self._remove_from(0)
