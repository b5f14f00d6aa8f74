"""The flow under a steady wave: that of its box, repeated or continued by its far field.

In the wave's frame, the irrotational part of the flow under one box has the complex potential
f = −cζ − SP(ζ), where Im P = η²/2 on the surface and P is real on the bed. With the current's own
Sy²/2, the stream function is then 0 all along the surface.
"""

from collections.abc import Iterator
from datetime import date, timedelta
from functools import cached_property
from typing import Any

import numpy as np

from ...base.errors import InputError, suggest
from ...model.surfaces.surface import Surface
from ...numerics.fft import Array
from ...numerics.series import spectrum_of
from ..checks.verify import CheckedState
from .cauchy_map import CauchyMap
from .cells import StripFunction
from .conformal_map import NOT_A_NUMBER, ConformalMap

FRAMES = ("lab", "wave", "tail")
FIELDS = ("u", "v", "pressure", "ax", "ay", "potential", "stream_function", "dynamic_pressure")


def as_numbers(*values: Any) -> list[Array]:
    """Coordinates as arrays of floats, broadcast to one shape."""
    try:
        return list(np.broadcast_arrays(*map(_as_floats, values)))
    except (TypeError, ValueError) as error:
        raise InputError(f"x, y and t must be numbers or arrays that broadcast: {error}") from None


def _as_floats(value: Any) -> Array:
    """Refuses dates and complex numbers, which NumPy would convert silently. Masked is NaN."""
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
    """x + iy, set by parts: multiplying an infinite y by 1j would turn x into NaN."""
    z = np.empty(len(x), complex)
    z.real, z.imag = x, y
    return z


class BoxFlow:
    """f under one box; it is 0 on the surface at α = 0. `chart` inverts the conformal map."""

    def __init__(self, surface: Surface, speed: float, shear: float) -> None:
        self.surface, self._shear = surface, shear
        # The mean of P grows as ζ/depth, and so adds to c.
        self._mean_square = float(np.mean(surface.eta**2)) / 2 if shear else 0.0
        self._speed = speed + shear * self._mean_square / surface.domain.depth

    @cached_property
    def chart(self) -> ConformalMap | CauchyMap:
        return CauchyMap(self.surface) if self.surface.grid.mapped else ConformalMap(self.surface)

    @property
    def eulerian_speed(self) -> float:
        """The mean of −∂φ/∂x at any level below the troughs."""
        return self._speed / self.surface.mean_stretch

    @property
    def gain(self) -> float:
        """The change of the potential from one box to the next on its right."""
        return -self._speed * 2 * self.surface.half_length

    @cached_property
    def _wavy_part(self) -> tuple[StripFunction, float]:
        """P without its mean, and the real part of that at ζ = 0."""
        surface = self.surface
        part = StripFunction(surface.domain, surface.half_length, spectrum_of(surface.eta**2 / 2))
        return part, float(part.at(np.zeros(1, complex))[0, 0].real)

    def in_strip(self, zeta: Array) -> list[Array]:
        """f, df/dζ and d²f/dζ² at points ζ, some of which may be NaN."""
        rows = [-self._speed * zeta, np.full_like(zeta, -self._speed), np.zeros_like(zeta)]
        if self._shear:
            (part, at_origin), length = self._wavy_part, self.surface.half_length
            inside = np.flatnonzero(np.isfinite(zeta))
            wavy = part.at(zeta[inside] - 2 * length * np.rint(zeta[inside].real / (2 * length)))
            wavy[0] += 1j * self._mean_square - at_origin
            for row, values in zip(rows, wavy, strict=True):
                row[inside] -= self._shear * values
        return rows

    def potential(self, z: Array) -> Array:
        """The rows f, df/dz = u − iv and d²f/dz² at points z of the box; NaN outside the fluid."""
        zeta, slope, bend = self.chart.invert(z)
        value, first, second = self.in_strip(zeta)
        velocity = first / slope
        return np.array([value, velocity, (second - velocity * bend) / slope**2])

    def velocity(self, z: Array) -> Array:
        """df/dz alone, which without shear takes a third of the work."""
        return self.potential(z)[1] if self._shear else -self._speed * self.chart.rate(z)


class Flow:
    """Inside the box, the flow of the wave's own surface; beyond it, that of the far field."""

    def __init__(self, wave: CheckedState) -> None:
        self._wave, self._shear = wave, wave.state.fluid.shear
        self._c, _, self.speed = wave.speeds

    @cached_property
    def _box(self) -> BoxFlow:
        return BoxFlow(self._wave.state.surface, self._c, self._shear)

    @cached_property
    def _far_field(self) -> BoxFlow:
        """What repeats beyond the box: a period of the tail, level water, or a train's own box."""
        if self._wave.state.domain.periodic:
            return self._box
        return BoxFlow(self._wave.tail.train, self._c, self._shear)

    @property
    def overhangs(self) -> bool:
        return bool(self._wave.state.surface.derivatives[0].min() < -1)

    def frame_speed(self, frame: str) -> float:
        """The speed at which the wave travels in a frame."""
        if frame not in FRAMES:
            raise InputError(f"frame = {frame!r} is unknown. {suggest(str(frame), FRAMES)}")
        if frame == "tail":  # no mean current below the troughs
            return self._far_field.eulerian_speed
        return self.speed if frame == "lab" else 0.0

    def _pieces(self, x: Array) -> Iterator[tuple[Array | slice, BoxFlow, Array, Any]]:
        """Split the points into those in the wave's own box and those in its far field.

        For each group: the indices, the flow that serves it, x relative to the nearest copy of that
        flow's box, and the potential at the centre of that copy.
        """
        box, far, is_finite = self._box, self._far_field, np.isfinite(x)
        right, period = box.chart.right_edge, box.chart.period
        if far is box:
            index = slice(None) if is_finite.all() else np.flatnonzero(is_finite)
            periods = np.ceil((x[index] - right) / period)
            yield index, box, x[index] - periods * period, periods * box.gain
            return
        left = right - period if np.isfinite(right) else -right
        if (inside := np.flatnonzero(is_finite & (x >= left) & (x <= right))).size:
            yield inside, box, x[inside], 0.0
        if (beyond := np.flatnonzero(is_finite & ((x < left) | (x > right)))).size:
            is_right = x[beyond] > right
            local = x[beyond] - np.where(is_right, right, left)
            periods = np.ceil((local - far.chart.right_edge) / far.chart.period)
            at_edge = box.in_strip(np.array([box.surface.half_length + 0j]))[0].real
            origin = at_edge - ~is_right * box.gain + periods * far.gain
            yield beyond, far, local - periods * far.chart.period, origin

    def surface(self, x: Any, t: Any, frame: str) -> dict[str, Any]:
        """eta and slope at x and t."""
        x, t = as_numbers(x, t)
        steady = (x - self.frame_speed(frame) * t).ravel()
        rows = np.full((2, steady.size), np.nan)
        for index, box, local, _ in self._pieces(steady):
            rows[:, index] = box.chart.on_surface(local)[1:]
        return {"eta": rows[0].reshape(x.shape)[()], "slope": rows[1].reshape(x.shape)[()]}

    def alpha_at(self, x: Array) -> Array:
        """α on the surface above these x at t = 0, with the box continued periodically."""
        chart = self._box.chart
        if not np.isfinite(chart.right_edge):  # the box is the whole line
            return chart.on_surface(x)[0]
        turns = np.ceil((x - chart.right_edge) / chart.period)
        alpha = chart.on_surface(x - turns * chart.period)[0]
        return alpha + turns * 2 * self._box.surface.half_length

    def velocity(self, x: Any, y: Any, t: Any, frame: str) -> tuple[Any, Any]:
        """u and v of `fields`, for less work."""
        x, y, t = as_numbers(x, y, t)
        frame_speed = self.frame_speed(frame)
        with np.errstate(all="ignore"):
            w, heights = np.full(x.size, NOT_A_NUMBER), y.ravel()
            for index, box, local, _ in self._pieces((x - frame_speed * t).ravel()):
                w[index] = box.velocity(_points(local, heights[index]))
            w = w.reshape(x.shape)
            current = frame_speed + self._shear * y if self._shear else frame_speed
        return (current + w.real)[()], (-w.imag)[()]

    def fields(self, x: Any, y: Any, t: Any, frame: str) -> dict[str, Any]:
        """Everything in FIELDS at x, y and t; NaN outside the fluid.

        With shear, the potential is that of the flow without its part Sy.
        """
        x, y, t = as_numbers(x, y, t)
        frame_speed, state, shear = self.frame_speed(frame), self._wave.state, self._shear
        with np.errstate(all="ignore"):
            z = (x - frame_speed * t + 1j * y).ravel()
            rows, height = np.full((3, z.size), NOT_A_NUMBER), z.imag
            for index, box, local, origin in self._pieces(z.real):
                rows[:, index] = box.potential(_points(local, height[index]))
                rows[0, index] += origin
            f, w, w_slope = rows
            velocity = w.conj() + shear * height  # u + iv, in the wave's frame
            acceleration = w_slope * velocity + shear * velocity.imag  # ax − i·ay
            stream = f.imag + shear * height * height / 2
            # Bernoulli's constant changes from one streamline to the next by S·dψ.
            dynamic = (state.bernoulli - abs(velocity) ** 2) / 2 + shear * stream
            values = {
                "u": velocity.real + frame_speed,
                "v": velocity.imag,
                "pressure": dynamic - state.fluid.gravity * height,
                "ax": acceleration.real,
                "ay": -acceleration.imag,
                "potential": f.real + frame_speed * z.real,
                "stream_function": stream + frame_speed * height,
                "dynamic_pressure": dynamic,
            }
        return {name: row.reshape(x.shape)[()] for name, row in values.items()}

    def on_nodes(self) -> dict[str, Array]:
        """The surface and the flow on it at the nodes, in the lab frame."""
        state, surface = self._wave.state, self._wave.state.surface
        stretch, slope = map(surface.grid.listed, surface.derivatives[:2])
        w = self.speed - (self._c + state.flux_excess) / (1 + stretch + 1j * slope)
        return {
            "alpha": surface.alpha,
            "x": surface.x,
            "eta": surface.listed_eta,
            "u": w.real,
            "v": -w.imag,
            "potential": self.speed * surface.x + self._box.in_strip(surface.alpha + 0j)[0].real,
            "stream_function": self.speed * surface.listed_eta,
        }
