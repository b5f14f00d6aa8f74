"""A run as a picture in space and time, and as a movie."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...base import progress
from ...model.unsteady.ends import OPEN
from ...numerics import fft
from ...numerics.fft import Array
from ...results.evolution import Evolution, Frame, frames_of, record_of_run, shear_in_words
from ..files import PathLike, suffix_of, writing
from .figures import BLUE, SMALL_UNIT, new_figure

MOVIE_SUFFIXES = (".gif",)
MOST_ROWS, MOST_MOVIE_FRAMES, COLUMNS = 600, 400, 1200
MOVIE_SECONDS, SHORTEST_FRAME_MS = 10, 20  # viewers slow down any shorter frame
# In open water, show every x at which |η| ever reaches this share of its greatest value.
VISIBLE_SHARE = 0.01
# Several waves are shown to a fixed observer, unless moving with them narrows the range of x to
# this share or less.
WORTH_FOLLOWING = 0.6
SMOOTH_POINTS = 2048
MOST_IN_LEGEND = 8
RED = "#d1495b"
# The highest frame is drawn too if it exceeds the first and the last by this factor.
WORTH_SHOWING = 1.05


def _extent(run: Evolution, speed: float, visible: float) -> tuple[float, float]:
    """The range of x that shows all that is ever `visible`, while moving at `speed`."""
    outlines = ((f.nodes[0] - speed * f.time, f.nodes[1], f.length) for f in frames_of(run))
    return record_of_run(run).water.ends.extent(outlines, visible)


@dataclass(frozen=True)
class View:
    """The window on a run: x − speed·t from `left` to `right`, in the waves' own units.

    `length` and `time` turn those into the units of the picture, which the last two fields name.
    """

    run: Evolution
    speed: float
    left: float
    right: float
    length: float
    time: float
    length_unit: str
    time_unit: str

    @staticmethod
    def of(run: Evolution) -> View:
        record, summary = record_of_run(run), run.summary()
        speed = record.frame_speed + record.current
        length, time = record.scale("x"), record.scale("t")
        visible = VISIBLE_SHARE * max(summary["eta_max"], -summary["eta_min"]) / length
        left, right = _extent(run, speed, visible)
        if speed and record.water.ends == OPEN and summary["shape_error"] is None:
            at_rest = _extent(run, 0.0, visible)
            if right - left > WORTH_FOLLOWING * np.ptp(at_rest):
                speed, (left, right) = 0.0, at_rest
        units = ("", "") if record.units is None else (" [m]", " [s]")
        if record.units and length < SMALL_UNIT:
            length, units = 1e3 * length, (" [mm]", " [s]")
        return View(run, speed, left, right, length, time, *units)

    @property
    def x_label(self) -> str:
        record = record_of_run(self.run)
        speed = self.speed * record.scale("speed")
        moving = f" {'−' if speed > 0 else '+'} {abs(speed):.4g}{' m/s ·' * bool(record.units)} t"
        return "x" + moving * bool(speed) + self.length_unit

    @property
    def limits(self) -> dict[str, Any]:
        summary, scale = self.run.summary(), self.length / record_of_run(self.run).scale("x")
        low, high = scale * summary["eta_min"], scale * summary["eta_max"]
        return {
            "xlim": (self.length * self.left, self.length * self.right),
            "ylim": (low - 0.08 * (high - low), high + 0.08 * (high - low)),
        }

    def frames(self, most: int) -> Iterator[Frame]:
        """About `most` frames at even steps, and the last one."""
        count = self.run.summary()["frames"]
        stride = -(-count // most)
        kept = {*range(0, count, stride), count - 1}
        return (frame for index, frame in enumerate(frames_of(self.run)) if index in kept)

    def curve(self, frame: Frame) -> tuple[Array, Array]:
        """The surface across the whole view, overhangs and all."""
        water = record_of_run(self.run).water
        surface = frame.surface(water)
        wanted = SMOOTH_POINTS * min(frame.length / (self.right - self.left), 8)
        surface = surface.resampled(max(surface.points, fft.fast_size(wanted)))
        outline = surface.x - self.speed * frame.time, surface.eta, frame.length
        x, eta = water.ends.continued(outline, self.left, self.right)
        return self.length * x, self.length * eta


def name_of_run(run: Evolution) -> str:
    """With the shear of its current, if it has one."""
    shear = shear_in_words(run)
    return f"{run.name}, shear = {shear}" if shear else run.name


def _title(run: Evolution) -> str:
    stopped = "" if run.status == "completed" else f" (STOPPED: {run.status})"
    return f"{name_of_run(run)}{stopped}: energy kept to {run.summary()['drift']['energy']:.0e}"


def draw_space_time(axes: Any, view: View) -> Any:
    """η as a colour over x and t; returns the mesh, for a colour bar."""
    from matplotlib import colormaps

    water, x = record_of_run(view.run).water, np.linspace(view.left, view.right, COLUMNS)
    rows = {f.time: f.elevation(water, x + view.speed * f.time) for f in view.frames(MOST_ROWS)}
    times, eta = view.time * np.array(list(rows)), view.length * np.array(list(rows.values()))
    edges = np.r_[times[0], (times[1:] + times[:-1]) / 2, max(times[-1], 1e-9)]
    cells = np.linspace(view.left, view.right, COLUMNS + 1) * view.length
    # With an odd number of shades, η = 0 lies in the middle of one and not between two.
    most, colours = np.abs(eta).max(), colormaps["RdBu_r"].resampled(255)
    axes.set(xlabel=view.x_label, ylabel="t" + view.time_unit)
    return axes.pcolormesh(cells, edges, eta, cmap=colours, vmin=-most, vmax=most, rasterized=True)


def _draw_profiles(axes: Any, view: View) -> None:
    """The first frame and the last; and that of the greatest |η|, if it clearly exceeds both."""
    first = last = furthest = None
    for last in frames_of(view.run):
        first = first or last
        if furthest is None or np.abs(last.nodes[1]).max() > np.abs(furthest.nodes[1]).max():
            furthest = last
    assert first and last and furthest
    shown = [(first, "0.55", 2.4), (last, BLUE, 1.1)]
    at_ends = max(np.abs(frame.nodes[1]).max() for frame in (first, last))
    if np.abs(furthest.nodes[1]).max() > WORTH_SHOWING * at_ends:
        shown.insert(1, (furthest, RED, 1.1))
    for frame, colour, width in shown:
        label = f"t = {view.time * frame.time:.4g}"
        axes.plot(*view.curve(frame), color=colour, linewidth=width, label=label)
    axes.set(ylabel="η" + view.length_unit, **view.limits)
    axes.legend(fontsize="small", loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    axes.grid(alpha=0.25)


def _draw_gauges(axes: Any, view: View) -> None:
    times, records = view.run.gauge_records()
    scale = view.length / record_of_run(view.run).scale("x")
    for place, values in zip(view.run.gauges, records.T, strict=True):
        axes.plot(times, scale * values, linewidth=1.1, label=f"x = {scale * place:g}")
    _label_records(axes, view, "η at the gauges" + view.length_unit)


def _draw_forces(axes: Any, view: View) -> None:
    record, (times, forces) = record_of_run(view.run), view.run.wall_forces()
    for wall, values in zip(record.water.ends.walls, forces.T, strict=True):
        axes.plot(times, values, linewidth=1.1, label=f"{wall} wall")
    axes.ticklabel_format(axis="y", useOffset=False)
    _label_records(axes, view, "force" + (" [N/m]" if record.units else " / ρgd²"))


def _label_records(axes: Any, view: View, quantity: str) -> None:
    axes.set(xlabel="t" + view.time_unit, ylabel=quantity)
    if len(axes.lines) <= MOST_IN_LEGEND:
        axes.legend(fontsize="small", loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    axes.margins(x=0)
    axes.grid(alpha=0.25)


def evolution_picture(run: Evolution) -> Any:
    """Some profiles, η over x and t, and below them what the gauges and the walls recorded."""
    records = [_draw_gauges] * bool(run.gauges.size)
    records += [_draw_forces] * bool(record_of_run(run).water.ends.walls)
    view, heights = View.of(run), [1.0, 2.3, *[1.0] * len(records)]
    figure = new_figure(9, 2 * sum(heights))
    profiles, space_time, *below = figure.subplots(len(heights), height_ratios=heights)
    _draw_profiles(profiles, view)
    profiles.set_title(_title(run), parse_math=False)
    mesh = draw_space_time(space_time, view)
    bar = space_time.inset_axes((1.02, 0, 0.025, 1))
    figure.colorbar(mesh, cax=bar, label="η" + view.length_unit)
    for axes, draw in zip(below, records, strict=True):
        draw(axes, view)
    return figure


def save_movie(path: PathLike, run: Evolution, force: bool) -> None:
    """Write a GIF. For speed the axes are drawn once, and only the surface for each frame."""
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from PIL import Image  # comes with Matplotlib

    suffix_of(path, MOVIE_SUFFIXES)
    view, figure = View.of(run), new_figure(8, 3.2)
    canvas, axes = FigureCanvasAgg(figure), figure.subplots()
    axes.set(xlabel=view.x_label, ylabel="η" + view.length_unit, **view.limits)
    axes.set_title(_title(run), parse_math=False)
    (water,) = axes.fill(
        [0], [0], facecolor="#cfe2f5", edgecolor=BLUE, linewidth=1.4, animated=True
    )
    clock = axes.text(0, 1.03, "", transform=axes.transAxes, animated=True)
    canvas.draw()
    background, bottom = canvas.copy_from_bbox(figure.bbox), view.limits["ylim"][0]
    bottom -= np.ptp(view.limits["ylim"])

    def pictures() -> Iterator[Any]:
        palette = None
        for frame in view.frames(MOST_MOVIE_FRAMES):
            progress.report(f"drawing {path} at t = {view.time * frame.time:.4g}")
            x, eta = view.curve(frame)
            water.set_xy(np.column_stack((np.r_[x[0], x, x[-1]], np.r_[bottom, eta, bottom])))
            clock.set_text(f"t = {view.time * frame.time:.4g}{' s' * bool(view.time_unit)}")
            canvas.restore_region(background)
            for artist in (water, clock, *axes.spines.values()):
                axes.draw_artist(artist)
            picture = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
            palette = palette or picture.quantize(64)
            yield picture.quantize(palette=palette, dither=Image.Dither.NONE)

    count = min(run.summary()["frames"], MOST_MOVIE_FRAMES)
    duration = max(round(1e3 * MOVIE_SECONDS / count, -1), SHORTEST_FRAME_MS)
    with writing(path, force) as file:
        next(rest := pictures()).save(
            file,
            "GIF",
            save_all=True,
            append_images=rest,
            duration=duration,
            loop=0,
            optimize=False,
        )
