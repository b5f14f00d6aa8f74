"""An unfinished branch in a journal. Each step holds the new points and what the next one needs."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from ...analysis.checks.verify import verify
from ...continuation.history import BranchHistory
from ...continuation.walk import Point
from ...io.hdf5.spectrum_layout import arrays_of, findings_from
from ...io.journal.journal import Journal
from ...jobs.branch import BranchProgress
from ...model.state import State
from ...results.findings import Findings
from ...steady.periodic.wave import as_shown


def _state(described: dict[str, Any] | list[float], values: Any) -> State:
    if isinstance(described, list):  # as format version 1 has it
        described = dict(zip(("froude", "bond", "half_length"), described, strict=True))
    return State.from_plain(described, values)


class BranchSteps:
    """Saves a `BranchProgress` after each step, and gives it back after a kill."""

    def __init__(self, stem: Path, tol: float) -> None:
        self.journal, self._tol = Journal(stem, ".npz"), tol
        self._points = 0
        self._assessed: set[float] = set()

    def save(self, progress: BranchProgress) -> None:
        """The points and the spectra that are new since the last call, and the history."""
        fresh = progress.points[self._points :]
        waves = *(point.wave for point, _ in fresh), *progress.history.waves
        plain = [wave.state.to_plain() for wave in waves]
        spectra = [item for item in progress.findings.items() if item[0] not in self._assessed]
        notes = {
            "states": [described for described, _ in plain],
            "points": [(p.position, p.event, work, p.fork, p.end) for p, work in fresh],
            "cursor": {
                key: value for key, value in vars(progress.history).items() if key != "waves"
            },
            "spectra": [(position, findings.summary()) for position, findings in spectra],
        }
        arrays = {f"eta_{place}": values for place, (_, values) in enumerate(plain)}
        for place, (_, findings) in enumerate(spectra):
            arrays |= {f"{place}:{name}": values for name, values in arrays_of(findings).items()}
        self.journal.append(arrays, notes)
        self._points, self._assessed = len(progress.points), set(progress.findings)

    def load(self) -> BranchProgress | None:
        """Everything up to the first step that is missing or damaged."""
        points: list[tuple[Point, dict[str, Any]]] = []
        findings: dict[float, Findings] = {}
        last = None
        for number, (arrays, notes) in enumerate(self.journal.resume()):
            try:
                states = [
                    _state(described, arrays[f"eta_{place}"])
                    for place, described in enumerate(notes["states"])
                ]
            except KeyError:  # the archive's list of its members has no checksum
                self.journal.cut(number)
                break
            for state, listed in zip(states, notes["points"], strict=False):
                position, event, work, *labels = listed  # formats 1 and 2 have no more labels
                points.append((Point(verify(state, self._tol), position, event, *labels), work))
            findings |= self._findings(arrays, notes.get("spectra", ()), points)
            last = states[len(notes["points"]) :], notes["cursor"]
        self._points, self._assessed = len(points), set(findings)
        if last is None:
            return None
        history = BranchHistory([verify(state, self._tol) for state in last[0]], **last[1])
        return BranchProgress(history, points, findings)

    def _findings(
        self, arrays: Mapping[str, Any], spectra: Iterable[Any], points: list[tuple[Point, Any]]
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

    def discard(self) -> None:
        self.journal.cut(0)
        self._points, self._assessed = 0, set()
