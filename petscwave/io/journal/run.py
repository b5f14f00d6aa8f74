"""The frames of a run that is under way, with what it needs to go on from the last."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import asdict
from typing import Any

import numpy as np

from ...evolution.march import Tally
from ...model.unsteady.surface import MovingSurface, Water
from ...results.evolution import Frame, KeptFrames
from .steps import Steps

# Frames wait in memory for no longer than this, and up to this size.
SAVE_SECONDS, SAVE_BYTES = 1.0, 2**22


class Journal:
    """Saves into `steps`; without those, the frames stay in memory."""

    def __init__(self, steps: Steps | None) -> None:
        self._steps = steps
        self._waiting: list[Frame] = []
        self._state: tuple[MovingSurface, dict[str, Any]] | None = None
        self._saved_at = time.monotonic()

    def last_saved(self, water: Water) -> tuple[MovingSurface, Tally] | None:
        saved = None
        for arrays, notes in self._steps or ():
            surface = MovingSurface(water, notes["length"], notes["origin"], arrays["spectra"])
            saved = surface, Tally(**notes["tally"])
        return saved

    def add(self, frame: Frame, surface: MovingSurface, tally: Tally) -> None:
        self._waiting.append(frame)
        if self._steps is not None:
            self._state = surface, asdict(tally)
            self.save_if_due()

    def save_if_due(self) -> None:
        if self._state is not None:
            size = sum(frame.nodes.nbytes + frame.readings.nbytes for frame in self._waiting)
            if size > SAVE_BYTES or time.monotonic() > self._saved_at + SAVE_SECONDS:
                self.save()

    def save(self) -> None:
        if self._steps is None or self._state is None:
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
        self._steps.append(arrays, notes | {"frames": listed})
        self._saved_at = time.monotonic()

    def frames(self) -> Callable[[], Iterable[Frame]]:
        """All of them, for as long as the steps are on the disk."""
        self.save()
        return KeptFrames(self._waiting) if self._steps is None else self._replay

    def _replay(self) -> Iterator[Frame]:
        for arrays, notes in self._steps or ():
            node = reading = 0
            for moment, length, count, steps in notes["frames"]:
                nodes, readings = arrays["nodes"][:, node:], arrays["readings"][reading:]
                yield Frame(moment, length, nodes[:, :count], readings[:steps])
                node, reading = node + count, reading + steps
