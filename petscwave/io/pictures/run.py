"""A run as a picture in space and time, and as a movie."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ...base import progress
from ...display.axes import BLUE
from ...display.naming import name_of_run
from ...display.run import View, draw_space_time
from ...results.evolution import Evolution, view_of
from ..files import PathLike, suffix_of, writing
from .figures import new_figure

MOVIE_SUFFIXES = (".gif",)
# A movie lasts about this long.
MOVIE_SECONDS = 10
# It has about this many frames at most. Each then lasts 20 ms; viewers slow down any shorter one.
MOST_MOVIE_FRAMES = 400
# A panel with more gauges than this has no legend.
MOST_IN_LEGEND = 8
RED = "#d1495b"
# The highest frame is drawn too if it exceeds the first and the last by this factor.
WORTH_SHOWING = 1.05


def _title(run: Evolution) -> str:
    summary = run.summary()
    stopped = "" if run.status == "completed" else f" (STOPPED: {run.status})"
    return f"{name_of_run(summary)}{stopped}: energy kept to {summary['drift']['energy']:.0e}"


def _draw_profiles(axes: Any, view: View) -> None:
    """The first frame and the last; and that of the greatest |η|, if it clearly exceeds both."""
    first = last = furthest = None
    for last in view.all_frames():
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


def _draw_gauges(axes: Any, run: Evolution, view: View) -> None:
    times, records = run.gauge_records()
    scale = view.length / view.record.scale("x")
    for place, values in zip(run.gauges, records.T, strict=True):
        axes.plot(times, scale * values, linewidth=1.1, label=f"x = {scale * place:g}")
    _label_records(axes, view, "η at the gauges" + view.length_unit)


def _draw_forces(axes: Any, run: Evolution, view: View) -> None:
    record, (times, forces) = view.record, run.wall_forces()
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
    view = view_of(run)
    records = [_draw_gauges] * bool(run.gauges.size)
    records += [_draw_forces] * bool(view.record.water.ends.walls)
    heights = [1.0, 2.3, *[1.0] * len(records)]
    figure = new_figure(9, 2 * sum(heights))
    profiles, space_time, *below = figure.subplots(len(heights), height_ratios=heights)
    _draw_profiles(profiles, view)
    profiles.set_title(_title(run), parse_math=False)
    mesh = draw_space_time(space_time, view)
    bar = space_time.inset_axes((1.02, 0, 0.025, 1))
    figure.colorbar(mesh, cax=bar, label="η" + view.length_unit)
    for axes, draw in zip(below, records, strict=True):
        draw(axes, run, view)
    return figure


def save_movie(path: PathLike, run: Evolution, force: bool) -> None:
    """Write a GIF. For speed the axes are drawn once, and only the surface for each frame."""
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from PIL import Image  # comes with Matplotlib

    suffix_of(path, MOVIE_SUFFIXES)
    view, figure = view_of(run), new_figure(8, 3.2)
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
    duration = round(1e3 * MOVIE_SECONDS / count, -1)  # in ms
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
