"""The frames of a run that is under way, with what it needs to go on from the last."""

import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import asdict
from typing import Any

import numpy as np

from ...analysis.frames import Frame
from ...evolution.march import Tally
from ...model.unsteady.surface import MovingSurface
from ...results.evolution import KeptFrames
from .journal import Journal, Step, StepLost

# Frames wait in memory for no longer than this before they are saved.
SAVE_SECONDS = 1.0
# They are saved sooner if they take more memory than this.
SAVE_BYTES = 2**22
# A saved first frame is this run's start if their η differ by at most this times tol × height.
SAME_START = 100


def _frames_in(step: Step) -> Iterator[Frame]:
    node = reading = 0
    for moment, length, count, steps in step.notes["frames"]:
        nodes, readings = step.arrays["nodes"][:, node:], step.arrays["readings"][reading:]
        yield Frame(moment, length, nodes[:, :count], readings[:steps])
        node, reading = node + count, reading + steps


def _follows(step: Step, frames_before: int) -> bool:
    return step.notes["tally"]["frames"] == frames_before + len(step.notes["frames"])


def _is_start(frame: Frame, start: MovingSurface, tol: float) -> bool:
    saved = frame.surface(start.water)
    difference = saved.resampled(start.points).eta - start.eta
    return bool(np.abs(difference).max() <= SAME_START * tol * np.ptp(start.eta))


class FrameLog:
    """Gathers the frames of a run and saves them in `journal`; without one they stay in memory."""

    def __init__(self, journal: Journal | None) -> None:
        self._journal = journal
        self._waiting: list[Frame] = []
        self._state: tuple[MovingSurface, dict[str, Any]] | None = None
        self._saved_at = time.monotonic()

    def last_saved(self, start: MovingSurface, tol: float) -> tuple[MovingSurface, Tally] | None:
        """Where to go on from. Steps that do not lead there from `start` are removed."""
        if self._journal is None:
            return None
        saved, frames = None, 0
        for number, step in enumerate(self._journal.resume()):
            begins_well = number > 0 or _is_start(next(_frames_in(step)), start, tol)
            if not (begins_well and _follows(step, frames)):
                self._journal.cut(number)
                break
            notes, spectra = step.notes, step.arrays["spectra"]
            surface = MovingSurface(start.water, notes["length"], notes["origin"], spectra)
            saved, frames = (surface, Tally(**notes["tally"])), notes["tally"]["frames"]
        return saved

    def add(self, frame: Frame, surface: MovingSurface, tally: Tally) -> None:
        self._waiting.append(frame)
        if self._journal is not None:
            self._state = surface, asdict(tally)
            self.save_if_due()

    def save_if_due(self) -> None:
        if self._state is not None:
            size = sum(frame.nodes.nbytes + frame.readings.nbytes for frame in self._waiting)
            if size > SAVE_BYTES or time.monotonic() > self._saved_at + SAVE_SECONDS:
                self.save()

    def save(self) -> None:
        if self._journal is None or self._state is None:
            return
        (surface, tally), frames = self._state, self._waiting
        self._state, self._waiting = None, []
        arrays = {
            "spectra": surface.spectra,
            "nodes": np.concatenate([frame.nodes for frame in frames], axis=1),
            "readings": np.concatenate([frame.readings for frame in frames]),
        }
        listed = [(f.time, f.length, f.nodes.shape[1], len(f.readings)) for f in frames]
        notes = {"length": surface.length, "origin": surface.origin, "tally": tally}
        self._journal.append(arrays, notes | {"frames": listed})
        self._saved_at = time.monotonic()

    def discard(self) -> None:
        """Drop every frame, saved or not."""
        self._state, self._waiting = None, []
        if self._journal is not None:
            self._journal.cut(0)

    def frames(self) -> Callable[[], Iterable[Frame]]:
        """A function that gives every frame in order, or raises StepLost if one has gone."""
        self.save()
        if (journal := self._journal) is None:
            return KeptFrames(self._waiting)
        steps = len(journal)

        def replay() -> Iterator[Frame]:
            frames = number = 0
            for step in journal.replay():
                if not _follows(step, frames):
                    break
                yield from _frames_in(step)
                frames, number = step.notes["tally"]["frames"], number + 1
            if number < steps:
                raise StepLost("the saved frames of the run do not follow each other.")

        return replay
