"""The part of a run that is worth showing, and its elevation as a colour over x and t."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..analysis.frames import EvolutionRecord, Frame
from ..model.unsteady.ends import OPEN
from ..numerics import fft
from ..numerics.fft import Array
from .axes import SMALL_UNIT, VISIBLE_SHARE, axes_for
from .naming import name_of_run

# The picture over x and t shows about this many frames at most.
MOST_ROWS = 600
# It has this many points in x.
COLUMNS = 1200
# Several waves are shown to a fixed observer, unless moving with them narrows the range of x to
# this share or less.
WORTH_FOLLOWING = 0.6
# A surface looks smooth with this many points across the picture.
SMOOTH_POINTS = 2048


@dataclass(frozen=True)
class View:
    """The part of a run that is shown: x − speed·t from `left` to `right`, in the waves' own units.

    `length` and `time` are the factors to the units of the picture, `length_unit` and `time_unit`.
    """

    record: EvolutionRecord
    all_frames: Callable[[], Iterable[Frame]]
    speed: float
    left: float
    right: float
    length: float
    time: float
    length_unit: str
    time_unit: str

    @staticmethod
    def of(record: EvolutionRecord, frames: Callable[[], Iterable[Frame]]) -> View:
        summary, speed = record.summary, record.frame_speed + record.current
        length, time = record.scale("x"), record.scale("t")
        visible = VISIBLE_SHARE * max(summary["eta_max"], -summary["eta_min"]) / length

        def extent(speed: float) -> tuple[float, float]:
            """The range of x − speed·t that holds all that is ever visible."""
            outlines = ((f.nodes[0] - speed * f.time, f.nodes[1], f.length) for f in frames())
            return record.water.ends.extent(outlines, visible)

        left, right = extent(speed)
        if speed and record.water.ends == OPEN and summary["shape_error"] is None:
            at_rest = extent(0.0)
            if right - left > WORTH_FOLLOWING * np.ptp(at_rest):
                speed, (left, right) = 0.0, at_rest
        units = ("", "") if record.units is None else (" [m]", " [s]")
        if record.units and length < SMALL_UNIT:
            length, units = 1e3 * length, (" [mm]", " [s]")
        return View(record, frames, speed, left, right, length, time, *units)

    @property
    def x_label(self) -> str:
        record = self.record
        speed = self.speed * record.scale("speed")
        moving = f" {'−' if speed > 0 else '+'} {abs(speed):.4g}{' m/s ·' * bool(record.units)} t"
        return "x" + moving * bool(speed) + self.length_unit

    @property
    def limits(self) -> dict[str, Any]:
        summary, scale = self.record.summary, self.length / self.record.scale("x")
        low, high = scale * summary["eta_min"], scale * summary["eta_max"]
        return {
            "xlim": (self.length * self.left, self.length * self.right),
            "ylim": (low - 0.08 * (high - low), high + 0.08 * (high - low)),
        }

    def frames(self, most: int) -> Iterator[Frame]:
        """About `most` frames at even steps, and the last one."""
        count = self.record.summary["frames"]
        stride = -(-count // most)
        kept = {*range(0, count, stride), count - 1}
        return (frame for index, frame in enumerate(self.all_frames()) if index in kept)

    def curve(self, frame: Frame) -> tuple[Array, Array]:
        """The surface across the whole view, overhangs and all."""
        water = self.record.water
        surface = frame.surface(water)
        wanted = SMOOTH_POINTS * min(frame.length / (self.right - self.left), 8)
        surface = surface.resampled(max(surface.points, fft.fast_size(wanted)))
        outline = surface.x - self.speed * frame.time, surface.eta, frame.length
        x, eta = water.ends.continued(outline, self.left, self.right)
        return self.length * x, self.length * eta


def draw_space_time(axes: Any, view: View) -> Any:
    """η as a colour over x and t; returns the mesh, for a colour bar."""
    from matplotlib import colormaps

    water, x = view.record.water, np.linspace(view.left, view.right, COLUMNS)
    rows = {f.time: f.elevation(water, x + view.speed * f.time) for f in view.frames(MOST_ROWS)}
    times, eta = view.time * np.array(list(rows)), view.length * np.array(list(rows.values()))
    edges = np.r_[times[0], (times[1:] + times[:-1]) / 2, max(times[-1], 1e-9)]
    cells = np.linspace(view.left, view.right, COLUMNS + 1) * view.length
    # With an odd number of shades, η = 0 lies in the middle of one and not between two.
    most, colours = np.abs(eta).max(), colormaps["RdBu_r"].resampled(255)
    axes.set(xlabel=view.x_label, ylabel="t" + view.time_unit)
    return axes.pcolormesh(cells, edges, eta, cmap=colours, vmin=-most, vmax=most, rasterized=True)


def plot_run(view: View, axes: Any) -> Any:
    """For `Evolution.plot`."""
    axes = axes_for(axes, name_of_run(view.record.summary))
    if units := view.record.units:
        view = replace(view, length=units.length, length_unit=" [m]")
    axes.figure.colorbar(draw_space_time(axes, view), ax=axes, label="η" + view.length_unit)
    axes.locator_params(axis="x", nbins=5)  # lengths in metres may have many digits
    return axes
