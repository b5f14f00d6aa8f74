"""A run in time. The functions at the end open it to the other rooms, not to users."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from copy import deepcopy
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np

from ..analysis.flow.fields import as_numbers
from ..base.errors import InputError, PetscwaveError
from ..model.units import Units
from ..model.unsteady.sampling import elevation
from ..model.unsteady.surface import MovingSurface, Water
from ..numerics.fft import Array
from ..request.values import whole_number

STATUSES = ("completed", "under_resolved", "unphysical")
INVARIANTS = ("mass", "momentum", "energy")


@dataclass(frozen=True, eq=False)
class Frame:
    """The surface at one time, in the waves' own units.

    `nodes` has the rows x, η and u = φ_ξ over one period `length`. `readings` has a row for each
    step since the frame before: its time, and η at each gauge.
    """

    time: float
    length: float
    nodes: Array
    readings: Array

    def elevation(self, water: Water, places: Array) -> Array:
        return elevation(water, self.length, self.nodes[0], self.nodes[1], places)

    def surface(self, water: Water) -> MovingSurface:
        x = self.nodes[0]
        origin = float(x.mean()) - self.length * (1 - 1 / len(x)) / 2  # x − ξ has no other mean
        return MovingSurface.from_nodes(water, self.length, origin, self.nodes[1:])


@dataclass(frozen=True)
class EvolutionRecord:
    """What a run carries besides its frames. Velocities are those left without the `current`."""

    water: Water
    units: Units | None
    gauges: tuple[float, ...]
    frame_speed: float
    current: float
    fingerprint: str
    summary: Mapping[str, Any]
    provenance: Mapping[str, str] = field(default_factory=dict)

    def scale(self, quantity: str) -> float:
        return self.units.scale(quantity) if self.units else 1.0


class Evolution:
    """A run, in metres and seconds if its waves were. Get it from `evolve` or `load`.

    The frames of a stored run stay in its file, and are read when they are asked for.
    """

    def __init__(self, record: EvolutionRecord, frames: Callable[[], Iterable[Frame]]) -> None:
        self._record, self._frames = record, frames

    def __repr__(self) -> str:
        return f"<Evolution {self.name!r}: {self.status}, to t = {self.time:.8g}>"

    @property
    def name(self) -> str:
        return self._record.summary["name"]

    @property
    def status(self) -> str:
        """completed, or else under_resolved or unphysical."""
        return self._record.summary["status"]

    @property
    def time(self) -> float:
        """The time that was reached."""
        return self._record.summary["time"]

    def summary(self) -> dict[str, Any]:
        """Every number that describes the run, as strict JSON values."""
        return deepcopy(dict(self._record.summary))

    @cached_property
    def _records(self) -> tuple[Array, Array]:
        pairs = [(frame.time, frame.readings) for frame in self._frames()]
        return np.array([time for time, _ in pairs]), np.concatenate([rows for _, rows in pairs])

    @property
    def times(self) -> Array:
        """Of the frames."""
        return self._records[0] * self._record.scale("t")

    @property
    def gauges(self) -> Array:
        """Where they stand."""
        return np.array(self._record.summary["gauges"], float)

    def gauge_records(self) -> tuple[Array, Array]:
        """The time of every step, and η with a row for each step and a column for each gauge."""
        readings, scale = self._records[1], self._record.scale
        return readings[:, 0] * scale("t"), readings[:, 1:] * scale("eta")

    def surface(self, frame: int = -1) -> tuple[Array, Array]:
        """x and η on the nodes of one frame; by default the last."""
        count = self._record.summary["frames"]
        index = whole_number("frame", frame, -count, count - 1) % count
        x, eta = next(islice(self._frames(), index, None)).nodes[:2] * self._record.scale("x")
        return x, eta

    def elevation(self, x: Any) -> Array:
        """η at any x, with one more axis in front for the frames."""
        (places,), length = as_numbers(x), self._record.scale("x")
        if not np.isfinite(places).all():
            raise InputError("x must be finite: remove the values that are not.")
        rows = [f.elevation(self._record.water, places.ravel() / length) for f in self._frames()]
        return length * np.reshape(rows, (len(rows), *places.shape))


class EvolutionError(PetscwaveError, RuntimeError):
    """A run stopped before its last time. ``evolution`` holds all that was good."""

    def __init__(self, message: str, evolution: Evolution) -> None:
        super().__init__(message)
        self.evolution = evolution

    def __reduce__(self) -> tuple:
        return type(self), (str(self), self.evolution)


@dataclass(frozen=True)
class KeptFrames:
    """Frames in memory, in a form that can be pickled."""

    frames: list[Frame]

    def __call__(self) -> list[Frame]:
        return self.frames


def record_of_run(evolution: Evolution) -> EvolutionRecord:
    return evolution._record


def frames_of(evolution: Evolution) -> Iterator[Frame]:
    return iter(evolution._frames())


def last_frame(evolution: Evolution) -> Frame:
    return deque(frames_of(evolution), maxlen=1)[0]
