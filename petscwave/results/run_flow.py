"""The flow under the frames of a run, as methods."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from ..analysis.flow.fields import FIELDS, as_numbers
from ..analysis.flow.moving import MovingFlow
from ..analysis.frames import EvolutionRecord, Frame
from ..base import progress
from ..base.errors import InputError
from ..numerics.fft import Array

# A given time may miss that of a frame by this share of the interval between frames, so that it
# can be typed with a few digits.
FRAME_TOLERANCE = 1e-3


class FlowUnderRun:
    """The part of `Evolution` that gives the flow. Its lengths and times are those of the run."""

    _record: EvolutionRecord
    _frames: Callable[[], Iterable[Frame]]
    _latest_flow: tuple[int, MovingFlow] | None = None

    if TYPE_CHECKING:

        @property
        def times(self) -> Array: ...

    def _frame_numbers(self, t: Array) -> Array:
        """Raises InputError for a time at which there is no frame."""
        times, unit = self.times, " s" if self._record.units else ""
        numbers = np.asarray(np.searchsorted((times[1:] + times[:-1]) / 2, t))
        between = times[1] if len(times) > 1 else 0.0
        if (missed := t[~(np.abs(times[numbers] - t) <= FRAME_TOLERANCE * between)]).size:
            nearest = np.sort(times[np.abs(times - missed[0]).argsort()[:2]])
            raise InputError(
                f"{self._record.summary['name']} has no frame at t = {missed[0]:g}{unit}: the "
                f"nearest are at {' and '.join(f'{time:.9g}' for time in nearest)}{unit}. Take "
                "one of those, or evolve again with another until or other frames."
            )
        return numbers

    def _flows(self, numbers: set[int]) -> Iterable[tuple[int, MovingFlow]]:
        if self._latest_flow and numbers == {self._latest_flow[0]}:
            yield self._latest_flow
            return
        for number, frame in zip(range(max(numbers, default=-1) + 1), self._frames(), strict=False):
            if number in numbers:
                progress.report(f"the flow under frame {number} of {len(self.times) - 1}")
                flow = MovingFlow(frame.surface(self._record.water), self._record.current)
                self._latest_flow = number, flow
                yield number, flow

    def flow(self, x: Any, y: Any, t: Any = None) -> dict[str, Any]:
        """Every field of the flow, at points in the water and at the times of frames.

        Parameters
        ----------
        x, y : float or array
            The points, with y upward from the still level. In metres for a run in SI units.
        t : float or array, optional
            Each must be one of `times`; by default the last. x, y and t broadcast.

        Returns
        -------
        dict of arrays of the broadcast shape
            u, v, pressure, dynamic_pressure, ax, ay, potential and stream_function, as for a
            steady wave; the last two up to a constant. They are NaN outside the water.

        Examples
        --------
        >>> run = petscwave.evolve(petscwave.solve(steepness=0.05), until=1, frames=4)
        >>> run.flow(0, [-1, -2, -3], t=0.5)["u"].shape
        (3,)
        """
        scale = self._record.scale
        x, y, t = as_numbers(x, y, self.times[-1] if t is None else t)
        numbers = self._frame_numbers(t)
        fields = {name: np.empty(x.shape) for name in FIELDS}
        for number, flow in self._flows(set(np.unique(numbers).tolist())):
            chosen = numbers == number
            for name, values in flow.fields(x[chosen] / scale("x"), y[chosen] / scale("y")).items():
                fields[name][chosen] = values * scale(name)
        return {name: values[()] for name, values in fields.items()}

    def velocity(self, x: Any, y: Any, t: Any = None) -> tuple[Any, Any]:
        """The velocity of the water, as a fixed observer sees it.

        Parameters
        ----------
        x, y, t : float or array
            As for `flow`: the points, and the times of frames.

        Returns
        -------
        u, v : arrays of the broadcast shape
            In m/s for a run in SI units, and NaN outside the water.

        Examples
        --------
        >>> run = petscwave.evolve(petscwave.solve(steepness=0.05), until=1, frames=4)
        >>> u, v = run.velocity(0, -1, run.times)
        >>> u.shape
        (5,)
        """
        fields = self.flow(x, y, t)
        return fields["u"], fields["v"]

    def pressure(self, x: Any, y: Any, t: Any = None) -> Any:
        """The pressure above the atmosphere's, with its hydrostatic part.

        Parameters
        ----------
        x, y, t : float or array
            As for `flow`, which also gives the `dynamic_pressure`.

        Returns
        -------
        array of the broadcast shape
            In Pa for a run in SI units, and NaN outside the water.

        Examples
        --------
        >>> run = petscwave.evolve(petscwave.solve(steepness=0.05), until=1, frames=4)
        >>> print(f"{run.pressure(0, -20):.2f}")
        20.00
        """
        return self.flow(x, y, t)["pressure"]
