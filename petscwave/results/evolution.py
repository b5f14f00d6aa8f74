"""A run in time. The functions at the end give the rest of the package its private parts."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from copy import deepcopy
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import TYPE_CHECKING, Any

import numpy as np

from ..analysis.flow.fields import as_numbers
from ..analysis.frames import EvolutionRecord, Frame
from ..base.errors import InputError, PetscwaveError
from ..display.naming import as_keywords, fluid_of_run, in_words
from ..display.run import View, plot_run
from ..numerics.fft import Array
from ..request.values import whole_number
from .notebook import Displayed
from .run_flow import FlowUnderRun

if TYPE_CHECKING:
    from matplotlib.axes import Axes

STATUSES = ("completed", "under_resolved", "unphysical")
INVARIANTS = ("mass", "momentum", "energy")


class Evolution(FlowUnderRun, Displayed):
    """A run in time, as `evolve` and `load` give it.

    It is in metres and seconds if its waves were named in SI units, and else in their own units.
    It keeps the whole surface at a number of times, its frames, and η at its gauges at every step.
    The frames of a stored run stay in its file, and are read when they are asked for.

    Examples
    --------
    >>> run = petscwave.evolve(petscwave.solve(steepness=0.05), until=1, frames=4)
    >>> run.times
    array([0.  , 0.25, 0.5 , 0.75, 1.  ])
    """

    def __init__(self, record: EvolutionRecord, frames: Callable[[], Iterable[Frame]]) -> None:
        self._record, self._frames = record, frames

    def __repr__(self) -> str:
        time = in_words(self.time, "s" if self._record.units else "")
        fluid = as_keywords(fluid_of_run(self._record.summary))
        return f"<Evolution {self.name!r}: {self.status}, to t = {time}{fluid and ', ' + fluid}>"

    def _overview(self) -> tuple[str, Mapping[str, Any]]:
        summary = self.summary()
        metres, seconds = ("m", "s") if summary["units"] else ("", "")
        return f"Evolution {self.name!r}", {
            "status": self.status,
            "reason": summary["reason"],
            "time": in_words(self.time, seconds),
            **fluid_of_run(summary),
            **{key: in_words(summary[key], metres) for key in ("eta_max", "eta_min")},
            **{key: summary[key] for key in ("ends", "frames", "steps", "points")},
            "drift of the energy": in_words(summary["drift"]["energy"], digits=2),
        }

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the elevation η as a colour over x and t, with a colour bar.

        Where the picture moves with the wave, the label of its horizontal axis says so.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, in a new figure of pyplot's.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> run = petscwave.evolve(petscwave.solve(steepness=0.05), until=1, frames=4)
        >>> run.plot().figure.savefig("run.png")
        """
        return plot_run(view_of(self), ax)

    @property
    def name(self) -> str:
        """Its name in a file and in the titles of pictures."""
        return self._record.summary["name"]

    @property
    def status(self) -> str:
        """The word "completed"; or, if it stopped early, "under_resolved" or "unphysical"."""
        return self._record.summary["status"]

    @property
    def time(self) -> float:
        """The time that was reached."""
        return self._record.summary["time"]

    def summary(self) -> dict[str, Any]:
        """Every number that describes the run: what `petscwave evolve --json` prints.

        Returns
        -------
        dict
            A new one, of strict JSON values. docs/evolution.md explains each key.

        Examples
        --------
        >>> run = petscwave.evolve(petscwave.solve(steepness=0.05), until=1, frames=4)
        >>> run.summary()["drift"]["energy"] < 1e-9
        True
        """
        summary = deepcopy(dict(self._record.summary))
        if unchecked := self._record.water.fluid.unchecked:
            summary["note"] = "; ".join(filter(None, [summary.get("note"), unchecked]))
        return summary

    @cached_property
    def _records(self) -> tuple[Array, Array]:
        pairs = [(frame.time, frame.readings) for frame in self._frames()]
        return np.array([time for time, _ in pairs]), np.concatenate([rows for _, rows in pairs])

    @property
    def times(self) -> Array:
        """The time of each frame, as an array of shape (frames,)."""
        return self._records[0] * self._record.scale("t")

    @property
    def gauges(self) -> Array:
        """The x of each gauge, as an array of shape (gauges,)."""
        return np.array(self._record.summary["gauges"], float)

    def gauge_records(self) -> tuple[Array, Array]:
        """What the gauges recorded, at every step in time.

        Returns
        -------
        times : array of shape (steps + 1,)
        eta : array of shape (steps + 1, gauges)

        Examples
        --------
        >>> wave = petscwave.solve(steepness=0.05)
        >>> run = petscwave.evolve(wave, until=1, frames=4, gauges=[0, 1])
        >>> times, eta = run.gauge_records()
        >>> eta.shape == (len(times), 2)
        True
        """
        readings, scale = self._records[1], self._record.scale
        return readings[:, 0] * scale("t"), readings[:, 1 : 1 + self.gauges.size] * scale("eta")

    def wall_forces(self) -> tuple[Array, Array]:
        """The force of the water on the left and on the right wall, at every step in time.

        It is the integral of the pressure from the bed to the surface, and ρgd²/2 in still water.

        Returns
        -------
        times : array of shape (steps + 1,)
        forces : array of shape (steps + 1, 2)
            Per unit of width: in N/m for a run in SI units, and else in units of ρgd².

        Examples
        --------
        >>> wave = petscwave.solve(amplitude=0.1)
        >>> run = petscwave.evolve(wave, ends="walls", half_length=15, until=16, frames=8)
        >>> times, forces = run.wall_forces()
        >>> print(f"{forces[:, 1].max():.1f}")
        0.7
        """
        if not self._record.water.ends.walls:
            raise InputError(f"{self.name} has no walls: evolve with ends = walls.")
        readings, scale = self._records[1], self._record.scale
        return readings[:, 0] * scale("t"), readings[:, 1 + self.gauges.size :] * scale("force")

    def surface(self, frame: int = -1) -> tuple[Array, Array]:
        """The surface of one frame, on its own nodes. It may overhang.

        Parameters
        ----------
        frame : int
            Its index in `times`; by default the last.

        Returns
        -------
        x, eta : arrays of shape (nodes,)
            The number of nodes may differ from frame to frame.

        Examples
        --------
        >>> run = petscwave.evolve(petscwave.solve(steepness=0.05), until=1, frames=4)
        >>> x, eta = run.surface(0)
        >>> print(f"H/λ = {np.ptp(eta) / (2 * np.pi):.2f}")
        H/λ = 0.05
        """
        count = self._record.summary["frames"]
        index = whole_number("frame", frame, -count, count - 1) % count
        chosen = next(islice(self._frames(), index, None))
        x, eta = chosen.outline(self._record.water) * self._record.scale("x")
        return x, eta

    def elevation(self, x: Any) -> Array:
        """The elevation η in every frame.

        Parameters
        ----------
        x : float or array
            The places, which do not move with the waves.

        Returns
        -------
        array of shape (frames, *x.shape)
            Over an overhang, the highest surface; NaN beyond a wall.

        Examples
        --------
        >>> run = petscwave.evolve(petscwave.solve(steepness=0.05), until=1, frames=4)
        >>> run.elevation(np.linspace(-3, 3, 61)).shape
        (5, 61)
        """
        (places,), length = as_numbers(x), self._record.scale("x")
        if not np.isfinite(places).all():
            raise InputError("x must be finite: remove the values that are not.")
        rows = [f.elevation(self._record.water, places.ravel() / length) for f in self._frames()]
        return length * np.reshape(rows, (len(rows), *places.shape))


class EvolutionError(PetscwaveError, RuntimeError):
    """A run stopped before its last time, as when a wave breaks. The message says why.

    Attributes
    ----------
    evolution : Evolution
        The run up to its last good frame.

    Examples
    --------
    >>> try:
    ...     run = petscwave.evolve(petscwave.solve(steepness=0.05), until=1, frames=4)
    ... except petscwave.EvolutionError as error:
    ...     run = error.evolution
    """

    def __init__(self, message: str, evolution: Evolution) -> None:
        super().__init__(message)
        self.evolution = evolution


@dataclass(frozen=True)
class KeptFrames:
    """Frames in memory, in a form that can be pickled."""

    frames: list[Frame]

    def __call__(self) -> list[Frame]:
        return self.frames


def record_of_run(evolution: Evolution) -> EvolutionRecord:
    return evolution._record


def view_of(evolution: Evolution) -> View:
    return View.of(evolution._record, evolution._frames)


def frames_of(evolution: Evolution) -> Iterator[Frame]:
    return iter(evolution._frames())


def frame_numbers(evolution: Evolution, times: Any) -> Array:
    """The indices of the frames at these times, in the run's units; InputError if one has none."""
    return evolution._frame_numbers(np.asarray(times))


def frame_at(evolution: Evolution, time: float) -> Frame:
    return next(islice(frames_of(evolution), int(frame_numbers(evolution, time)), None))


def last_frame(evolution: Evolution) -> Frame:
    return deque(frames_of(evolution), maxlen=1)[0]
