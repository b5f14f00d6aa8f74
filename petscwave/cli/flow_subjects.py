"""What `petscwave flow` looks under: a steady wave, or a run in time.

Both answer the same questions, with lengths and times in the waves' own units.
"""

from typing import Any

import numpy as np

from ..base.errors import InputError
from ..io.pictures.flow import flow_picture, run_flow_picture
from ..numerics.fft import Array
from ..results.evolution import Evolution, frame_at, frame_numbers, record_of_run, view_of
from ..results.wave import Wave, flow_of, framing_of, record_of

# A paddle is sampled this many times by default, while one wave passes.
PADDLE_INSTANTS = 129


class UnderWave:
    """A steady wave, as seen in `frame`. With `si` the user gives metres and seconds."""

    default_time = 0.0

    def __init__(self, wave: Wave, frame: str, si: bool) -> None:
        self._wave, self._frame, self._speed = wave, frame, flow_of(wave).frame_speed(frame)
        self.name, self.units, self.si = wave.name, record_of(wave).units, si
        self._framing = framing_of(wave)
        self.lowest, self.highest = self._framing.lowest, float(wave.eta.max())

    def extent(self, time: float) -> Array:
        """The range of x that shows the waves."""
        return np.add(self._framing.extent, self._speed * time)

    def overhangs(self, time: float) -> bool:
        return flow_of(self._wave).overhangs

    def paddle_times(self, x: float) -> Array:
        """One period, or the time that a pulse takes to pass x."""
        if not self._speed:
            raise InputError("in the wave's frame nothing passes a paddle: leave out --frame.")
        return np.linspace(*self._framing.passage(x), PADDLE_INSTANTS) / self._speed

    def elevation(self, x: Array, times: Array) -> Array:
        """η with a row for each of the times, or without rows for a single time."""
        return self._wave.elevation(x, times[..., None], frame=self._frame)

    def flow(self, x: Array, y: Array, t: Array) -> dict[str, Any]:
        return self._wave.flow(x, y, t, frame=self._frame)

    def picture(self, fields: dict[str, Any], time: float) -> Any:
        return flow_picture(self._wave, fields, self._frame, time)


class UnderRun:
    """The frames of a run. If its waves are in SI units, the user gives metres and seconds."""

    def __init__(self, run: Evolution, frame: str) -> None:
        if frame != "lab":
            raise InputError("a run has no one speed to travel with: leave out --frame.")
        self._run, self._view, self._record = run, view_of(run), record_of_run(run)
        self.name, self.units, self.si = run.name, self._record.units, bool(self._record.units)
        self._length, self._time = self._record.scale("x"), self._record.scale("t")
        self.default_time = run.time / self._time
        self.highest, trough = (run.summary()[key] / self._length for key in ("eta_max", "eta_min"))
        # The motion reaches down half the longest wavelength. Walls hold half of such a wave.
        water = self._record.water
        longest = np.ptp(self.extent(0.0)) / water.ends.water_length(1.0)
        self.lowest = -min(water.depth, longest / 2 - trough)

    def extent(self, time: float) -> Array:
        return np.add([self._view.left, self._view.right], self._view.speed * time)

    def overhangs(self, time: float) -> bool:
        return bool(np.diff(frame_at(self._run, time * self._time).nodes[0]).min() < 0)

    def paddle_times(self, x: float) -> Array:
        return self._run.times / self._time

    def elevation(self, x: Array, times: Array) -> Array:
        numbers = frame_numbers(self._run, times * self._time)
        return self._run.elevation(x * self._length)[numbers] / self._length

    def flow(self, x: Array, y: Array, t: Array) -> dict[str, Any]:
        fields = self._run.flow(x * self._length, y * self._length, t * self._time)
        return {name: values / self._record.scale(name) for name, values in fields.items()}

    def picture(self, fields: dict[str, Any], time: float) -> Any:
        return run_flow_picture(self._view, frame_at(self._run, time * self._time), fields)


Subject = UnderWave | UnderRun
