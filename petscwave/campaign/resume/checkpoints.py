"""The saved steps of an unfinished branch: one small file a step, each whole or absent."""

import io
import json
import zipfile
from collections.abc import Iterable
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np

from ...analysis.checks.verify import CheckedState, verify
from ...base.errors import InputError
from ...continuation.events import Point
from ...continuation.history import BranchHistory
from ...io.files import write_npz, writing
from ...io.hdf5.spectrum_layout import arrays_of, findings_from
from ...io.journal.steps import NotSaved
from ...jobs.steady import BranchProgress
from ...model.state import State
from ...results.findings import Findings
from ...steady.periodic.wave import as_shown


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
        self._assessed: set[float] = set()

    def _path(self, index: int) -> Path:
        return self._stem.with_suffix(f".{index:05d}.npz")

    def save(self, progress: BranchProgress) -> None:
        """The points and the spectra that are new since the last call, and the history."""
        fresh = progress.points[self._points :]
        waves = *(point.wave for point, _ in fresh), *progress.history.waves
        plain = [wave.state.to_plain() for wave in waves]
        spectra = [item for item in progress.findings.items() if item[0] not in self._assessed]
        notes = {
            "states": [described for described, _ in plain],
            "points": [(point.position, point.event, work) for point, work in fresh],
            "cursor": {
                key: value for key, value in vars(progress.history).items() if key != "waves"
            },
            "spectra": [(position, findings.summary()) for position, findings in spectra],
        }
        arrays = {f"eta_{place}": values for place, (_, values) in enumerate(plain)}
        for place, (_, findings) in enumerate(spectra):
            arrays |= {f"{place}:{name}": values for name, values in arrays_of(findings).items()}
        try:
            with writing(self._path(self._files), force=True) as file:
                write_npz(file, {**arrays, "notes": json.dumps(notes, default=np.generic.item)})
        except InputError as error:
            raise NotSaved(str(error)) from None
        self._files, self._points = self._files + 1, len(progress.points)
        self._assessed = set(progress.findings)

    def load(self) -> BranchProgress | None:
        """Everything up to the first step that is missing or damaged."""
        points: list[tuple[Point, dict[str, Any]]] = []
        findings: dict[float, Findings] = {}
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
            findings |= self._findings(arrays, notes.get("spectra", ()), points)
            last = states[len(notes["points"]) :], notes["cursor"]
        self._remove_from(index)
        if last is None:
            return None
        self._files, self._points, self._assessed = index, len(points), set(findings)
        history = BranchHistory([self._check(state) for state in last[0]], **last[1])
        return BranchProgress(history, points, findings)

    def _findings(
        self, arrays: dict[str, Any], spectra: Iterable[Any], points: list[tuple[Point, Any]]
    ) -> dict[float, Findings]:
        found = {}
        for place, (position, summary) in enumerate(spectra):
            wave = next(point.wave for point, _ in reversed(points) if point.position == position)
            if wave.state.domain.periodic:  # a spectrum is in the units that the user gets
                wave = as_shown(wave, self._tol)[0]
            prefix = f"{place}:"
            own = {n.removeprefix(prefix): v for n, v in arrays.items() if n.startswith(prefix)}
            attrs = {f"stability.{k}": value for k, value in summary.items() if value is not None}
            if findings := findings_from(own, attrs, wave.state.domain):
                found[position] = findings
        return found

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
        self._files, self._points, self._assessed = 0, 0, set()
