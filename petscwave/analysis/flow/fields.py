"""The flow under a wave. In the wave's own frame the complex potential is f = −cζ."""

from collections.abc import Iterator
from datetime import date, timedelta
from functools import cached_property
from typing import Any

import numpy as np

from ...base.errors import InputError, suggest
from ...model.surfaces.surface import Surface
from ...numerics.fft import Array
from ..checks.verify import CheckedState
from .cauchy_map import CauchyMap
from .conformal_map import NOT_A_NUMBER, ConformalMap

FRAMES = ("lab", "wave", "tail")
FIELDS = ("u", "v", "pressure", "ax", "ay", "potential", "stream_function")


Chart = ConformalMap | CauchyMap


def as_numbers(*values: Any) -> list[Array]:
    try:
        return list(np.broadcast_arrays(*map(_as_floats, values)))
    except (TypeError, ValueError) as error:
        raise InputError(f"x, y and t must be numbers or arrays that broadcast: {error}") from None


def _as_floats(value: Any) -> Array:
    """NumPy would read a time as its count of ticks, and drop a mask or an imaginary part."""
    array = np.asarray(value)
    objects = array.ravel().tolist() if array.dtype.kind == "O" else []
    kinds = {array.dtype.kind, *(np.asarray(item).dtype.kind for item in objects)}
    if kinds & set("mM") or any(isinstance(item, date | timedelta) for item in objects):
        raise TypeError(
            "a date or a duration is no number. Give seconds: t / np.timedelta64(1, 's')"
        )
    if "c" in kinds:
        raise TypeError("a complex number is no coordinate. Give its real and imaginary part apart")
    numbers = np.asarray(array, float)
    return np.where(value.mask, np.nan, numbers) if np.ma.isMA(value) else numbers


def _points(x: Array, y: Array) -> Array:
    z = np.empty(len(x), complex)
    z.real, z.imag = x, y
    return z


def _chart(surface: Surface) -> Chart:
    return CauchyMap(surface) if surface.grid.mapped else ConformalMap(surface)


class Flow:
    """Inside the box, the wave's own map; beyond it, that of the far field."""

    def __init__(self, wave: CheckedState) -> None:
        self._wave = wave
        self._c, _, self.speed = wave.speeds

    @cached_property
    def _box(self) -> Chart:
        return _chart(self._wave.state.surface)

    @property
    def overhangs(self) -> bool:
        return bool(self._wave.state.surface.derivatives[0].min() < -1)

    @property
    def _far_field(self) -> Surface:
        state = self._wave.state
        return state.surface if state.domain.periodic else self._wave.tail.train

    @cached_property
    def _train(self) -> Chart:
        return _chart(self._far_field)

    def frame_speed(self, frame: str) -> float:
        """The speed at which the wave travels in a frame."""
        if frame not in FRAMES:
            raise InputError(f"frame = {frame!r} is unknown. {suggest(str(frame), FRAMES)}")
        if frame == "tail":  # no mean current below the troughs
            return self._c / self._far_field.mean_stretch
        return self.speed if frame == "lab" else 0.0

    def _pieces(self, x: Array) -> Iterator[tuple[Array | slice, Chart, Array, Any]]:
        """Groups of points: their indices, their map, x within its period, and α at its origin."""
        right = self._box.right_edge
        left = right - self._box.period if np.isfinite(right) else -right
        if self._wave.state.domain.periodic:  # a train repeats the box itself
            index = slice(None) if np.isfinite(x).all() else np.flatnonzero(np.isfinite(x))
            periods = np.ceil((x[index] - right) / self._box.period)
            local = x[index] - periods * self._box.period
            yield index, self._box, local, periods * 2 * self._far_field.half_length
            return
        if (inside := np.flatnonzero(np.isfinite(x) & (x >= left) & (x <= right))).size:
            yield inside, self._box, x[inside], 0.0
        if (beyond := np.flatnonzero(np.isfinite(x) & ((x < left) | (x > right)))).size:
            train, side = self._train, np.where(x[beyond] > right, 1, -1)
            local = x[beyond] - np.where(side > 0, right, left)
            periods = np.ceil((local - train.right_edge) / train.period)
            origin = side * self._wave.state.surface.half_length
            origin += periods * 2 * self._wave.tail.train.half_length
            yield beyond, train, local - periods * train.period, origin

    def surface(self, x: Any, t: Any, frame: str) -> dict[str, Any]:
        """alpha, eta and slope at x and t."""
        x, t = as_numbers(x, t)
        steady = (x - self.frame_speed(frame) * t).ravel()
        rows = np.full((3, steady.size), np.nan)
        for index, chart, local, origin in self._pieces(steady):
            rows[:, index] = chart.on_surface(local)
            rows[0, index] += origin
        names = ("alpha", "eta", "slope")
        return {name: row.reshape(x.shape)[()] for name, row in zip(names, rows, strict=True)}

    def velocity(self, x: Any, y: Any, t: Any, frame: str) -> tuple[Any, Any]:
        """u and v of `fields`, for a third of the work."""
        x, y, t = as_numbers(x, y, t)
        frame_speed = self.frame_speed(frame)
        with np.errstate(all="ignore"):
            rate, heights = np.full(x.size, NOT_A_NUMBER), y.ravel()
            for index, chart, local, _ in self._pieces((x - frame_speed * t).ravel()):
                rate[index] = chart.rate(_points(local, heights[index]))
        rate = rate.reshape(x.shape)
        return (frame_speed - self._c * rate.real)[()], (self._c * rate.imag)[()]

    def fields(self, x: Any, y: Any, t: Any, frame: str) -> dict[str, Any]:
        """Everything in FIELDS at x, y and t; NaN outside the fluid."""
        x, y, t = as_numbers(x, y, t)
        frame_speed = self.frame_speed(frame)
        with np.errstate(all="ignore"):
            z = (x - frame_speed * t + 1j * y).ravel()
            rows = np.full((3, z.size), NOT_A_NUMBER)
            for index, chart, local, origin in self._pieces(z.real):
                rows[:, index] = chart.invert(_points(local, z.imag[index]))
                rows[0, index] += origin
            zeta, slope, bend = rows
            w = -self._c / slope  # u − iv
            acceleration = -w * bend / slope**2 * w.conj()  # (dw/dz)(u + iv) = ax − i·ay
            potential = frame_speed * z - self._c * zeta
            state = self._wave.state
            pressure = (state.bernoulli - abs(w) ** 2) / 2 - state.fluid.gravity * z.imag
        values = (
            *(w.real + frame_speed, -w.imag, pressure),
            *(acceleration.real, -acceleration.imag, potential.real, potential.imag),
        )
        return {name: row.reshape(x.shape)[()] for name, row in zip(FIELDS, values, strict=True)}

    def on_nodes(self) -> dict[str, Array]:
        """The surface and the flow on it at the nodes, in the lab frame."""
        surface = self._wave.state.surface
        stretch, slope = map(surface.grid.listed, surface.derivatives[:2])
        w = self.speed - self._c / (1 + stretch + 1j * slope)
        return {
            "alpha": surface.alpha,
            "x": surface.x,
            "eta": surface.listed_eta,
            "u": w.real,
            "v": -w.imag,
            "potential": self.speed * surface.x - self._c * surface.alpha,
            "stream_function": self.speed * surface.listed_eta,
        }
