"""Pictures of a wave, of branches, of many waves and of the flow."""

import math
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..analysis.distinct import distinct
from ..model.fft import Array
from ..model.units import VARIED_IN_SI, unit_of
from ..results.wave import Wave, checks_of, record_of
from .files import PathLike, suffix_of, writing

PICTURE_SUFFIXES = (".png", ".pdf", ".svg", ".jpg", ".jpeg", ".eps")
MOST_IN_GALLERY = 150
BLUE = "#1f5fa8"
SYMBOLS = {"froude": "Fr", "bond": "Bo", "half_length": "Λ / d"}
EVENT_MARKS = {"fold": ("o", "#d1495b"), "tail_minimum": ("v", "#2a9d5c")}


def _figure(width: float, height: float) -> Any:
    from matplotlib.figure import Figure

    return Figure(figsize=(width, height), layout="constrained")


def save_picture(path: PathLike, figure: Any, force: bool) -> None:
    kind = suffix_of(path, PICTURE_SUFFIXES)[1:]
    with writing(path, force) as file, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # a name in a script that the font lacks
        figure.savefig(file, format=kind, dpi=130)


def _length(wave: Wave) -> tuple[float, str]:
    """The scale of lengths on an axis, and the text that follows their symbol."""
    units = record_of(wave).units
    if units is None:
        return 1.0, " / d"
    return (1e3 * units.length, " [mm]") if units.length < 0.1 else (units.length, " [m]")


def _title(wave: Wave) -> str:
    status = "" if wave.status == "converged" else f"  (NOT VERIFIED: {wave.status})"
    return f"{wave.name}: {wave.kind}, Fr = {wave.froude:.6g}, Bo = {wave.bond:.6g}{status}"


def _curve(wave: Wave) -> tuple[Array, Array]:
    """x and η, on a grid fine enough to look smooth."""
    surface = checks_of(wave).state.surface
    surface = surface.resampled(max(min(4 * surface.bandwidth, 2**18), 2048))
    return surface.x, surface.eta


def extent(wave: Wave) -> tuple[float, float]:
    """The range of x that holds the pulse and a little of the far field."""
    x, eta = _curve(wave)
    size = np.abs(eta - checks_of(wave).tail.level)
    tall = x[
        size >= min(max(size.max() / 100, 1.5 * checks_of(wave).tail.amplitude), size.max() / 2)
    ]
    margin = max(0.3 * np.ptp(tall), 2.0)
    if checks_of(wave).tail.amplitude > size.max() / 100:
        margin = max(margin, 10.0)
    return max(tall.min() - margin, x[0]), min(tall.max() + margin, x[-1])


def draw_profile(axes: Any, wave: Wave, **style: Any) -> None:
    scale, unit = _length(wave)
    x, eta = _curve(wave)
    axes.plot(scale * x, scale * eta, **{"color": BLUE, "linewidth": 1.2} | style)
    axes.set(xlabel="x" + unit, ylabel="η" + unit, xlim=scale * np.array(extent(wave)))
    axes.grid(alpha=0.25)


def draw_tail(axes: Any, wave: Wave) -> None:
    scale, unit = _length(wave)
    tail = checks_of(wave).tail
    x, eta = _curve(wave)
    if tail.measurable:
        shown = x >= max(x[-1] - 10 * np.pi / tail.wavenumber_in_x, x[-1] / 2)
        axes.plot(scale * x[shown], scale * eta[shown], color=BLUE, linewidth=1.2)
        axes.axhline(scale * tail.level, color="grey", linewidth=0.8, linestyle="--")
        axes.set(title=f"tail, of amplitude {scale * tail.amplitude_in_x:.3g}", ylabel="η" + unit)
    else:
        shown = x >= 0
        axes.semilogy(
            scale * x[shown], scale * (np.abs(eta[shown]) + 1e-18), color=BLUE, linewidth=1
        )
        title = "tail, too small to measure" if wave.kind == "generalised" else "decay of the tail"
        axes.set(title=title, ylabel="|η|" + unit)
    axes.set_xlabel("x" + unit)
    axes.grid(alpha=0.25)


def draw_spectrum(axes: Any, wave: Wave) -> None:
    surface = checks_of(wave).state.surface
    size = np.abs(surface.spectrum)
    axes.semilogy(surface.k, size / (size.max() + 1e-300) + 1e-19, color=BLUE, linewidth=0.8)
    axes.set(title="spectrum in α", xlabel="k d", ylabel="|coefficient| / largest")
    axes.grid(alpha=0.25)


def wave_picture(wave: Wave) -> Any:
    figure = _figure(9, 6)
    axes = figure.subplot_mosaic([["profile", "profile"], ["tail", "spectrum"]])
    draw_profile(axes["profile"], wave)
    axes["profile"].set_title(_title(wave), parse_math=False)
    draw_tail(axes["tail"], wave)
    draw_spectrum(axes["spectrum"], wave)
    return figure


def _draw_branch(diagram: Any, profiles: Any, waves: Sequence[Wave]) -> None:
    from matplotlib import colormaps

    vary, units = record_of(waves[0]).vary, record_of(waves[0]).units
    across = vary if vary in SYMBOLS else "froude"
    scale, unit = _length(waves[0])
    values, label = np.array([getattr(wave, across) for wave in waves]), SYMBOLS[across]
    for name, twin in VARIED_IN_SI.items():
        if units and twin == across:
            values, label = (
                values * units.scale(name),
                f"{name.replace('_', ' ')} [{unit_of(name)}]",
            )
    by_tail = across == "half_length" and all(checks_of(wave).tail.measurable for wave in waves)
    if by_tail:
        sizes = scale * np.array([checks_of(wave).tail.amplitude_in_x for wave in waves])
        diagram.set_yscale("log" if sizes.max() > 5 * sizes.min() else "linear")
    else:
        sizes = scale * np.array([wave.eta[wave.points // 2 - 1] for wave in waves])
    diagram.plot(values, sizes, ".-", color="0.4", linewidth=1, markersize=4)
    diagram.set(xlabel=label, ylabel=("tail amplitude" if by_tail else "η at the centre") + unit)
    diagram.set_title(str(record_of(waves[0]).branch), parse_math=False)
    diagram.grid(alpha=0.25)
    shown = np.unique(np.linspace(0, len(waves) - 1, 4).round().astype(int))
    for index, colour in zip(
        shown, colormaps["viridis"](np.linspace(0, 0.8, len(shown))), strict=True
    ):
        draw_profile(profiles, waves[index], color=colour, label=f"{values[index]:.5g}")
        diagram.plot(values[index], sizes[index], "s", color=colour, markersize=6)
    for line in profiles.lines:  # a large tail would hide the smaller ones
        line.set_zorder(3 - np.std(line.get_ydata()) / scale)
    limits = scale * np.array([extent(waves[index]) for index in shown])
    profiles.set_xlim(np.median(limits, axis=0))
    profiles.legend(title=label, fontsize=8, loc="best")
    for event, (marker, colour) in EVENT_MARKS.items():
        if at := [index for index, wave in enumerate(waves) if wave.event == event]:
            style = {"color": colour, "markersize": 10, "fillstyle": "none", "markeredgewidth": 2}
            diagram.plot(values[at], sizes[at], marker, label=event.replace("_", " "), **style)
            diagram.legend(fontsize=8)


def _draw_gallery(figure: Any, waves: Sequence[Wave]) -> None:
    columns = _gallery_columns(len(waves))
    cells = figure.subplots(math.ceil(len(waves) / columns), columns, squeeze=False).ravel()
    for cell, wave in zip(cells, waves, strict=False):
        draw_profile(cell, wave, linewidth=0.8 if len(waves) > 12 else 1.2)
        if len(waves) > 12:
            cell.set_axis_off()
            cell.set_title(wave.name, parse_math=False, fontsize=6, pad=1)
        else:
            cell.set_title(_title(wave).replace(": ", "\n", 1), parse_math=False, fontsize=9)
    for cell in cells[len(waves) :]:
        cell.set_axis_off()


def _gallery_columns(count: int) -> int:
    return min(count, 3) if count <= 12 else math.ceil(math.sqrt(count / 2))


def picture_of(waves: Sequence[Wave]) -> Any:
    """One wave in detail; else a diagram for each branch and a gallery of the distinct others."""
    if len(waves) == 1:
        return wave_picture(waves[0])
    branches: dict[str | None, list[Wave]] = {None: []}
    for wave in waves:
        branches.setdefault(record_of(wave).branch, []).append(wave)
    singles = branches.pop(None)
    different = {summary["name"] for summary in distinct(wave.summary() for wave in singles)}
    singles = [wave for wave in singles if wave.name in different or wave.status != "converged"]
    gallery, diagrams = singles[:MOST_IN_GALLERY], list(branches.values())[:8]
    heights = [3.6] * len(diagrams)
    if gallery:
        rows = math.ceil(len(gallery) / _gallery_columns(len(gallery)))
        heights.insert(0, rows * (2.7 if len(gallery) <= 12 else 0.75))
    figure = _figure(11, sum(heights) + 0.3)
    parts = list(figure.subfigures(len(heights), 1, height_ratios=heights, squeeze=False).ravel())
    if gallery:
        _draw_gallery(parts.pop(0), gallery)
    for part, branch in zip(parts, diagrams, strict=True):
        diagram, profiles = part.subplots(1, 2)
        _draw_branch(diagram, profiles, branch)
    if len(gallery) < len(singles) or len(diagrams) < len(branches):
        figure.suptitle(
            f"the first {len(gallery)} of {len(singles)} distinct waves "
            f"and {len(diagrams)} of {len(branches)} branches"
        )
    return figure


def flow_picture(wave: Wave, fields: Mapping[str, Array], frame: str, time: float) -> Any:
    """Pressure and streamlines from fields on a grid."""
    scale, unit = _length(wave)
    units = record_of(wave).units
    x, y = scale * fields["x"], scale * fields["y"]
    figure = _figure(10, 6)
    panels = figure.subplots(2, 1, sharex=True)
    pressures = {
        "pressure": fields["pressure"],
        "dynamic pressure": fields["pressure"] + fields["y"],
    }
    for axes, (name, pressure) in zip(panels, pressures.items(), strict=True):
        if np.isfinite(pressure).any():
            values = pressure * (units.scale("pressure") if units else 1)
            colours: dict[str, Any] = {"cmap": "Blues"}
            if name != "pressure":
                size = np.nanmax(np.abs(values)) + 1e-300
                colours = {"cmap": "RdBu_r", "vmin": -1.2 * size, "vmax": 1.2 * size}
            shading = axes.contourf(x, y, values, 24, **colours)
            figure.colorbar(shading, ax=axes, label=name + (" [Pa]" if units else " / ρgd"))
            stream = fields["stream_function"]
            levels = np.linspace(np.nanmin(stream), np.nanmax(stream) + 1e-15, 14)[1:-1]
            axes.contour(x, y, stream, levels, colors="0.15", linewidths=0.6, linestyles="solid")
        along = np.linspace(fields["x"].min(), fields["x"].max(), 2000)
        axes.plot(
            scale * along, scale * wave.elevation(along, time, frame=frame), "k", linewidth=1.2
        )
        axes.set(ylabel="y" + unit, ylim=(y.min(), y.max() + 0.05 * np.ptp(y)))
    panels[0].set_title(f"{_title(wave)}; streamlines in the {frame} frame", parse_math=False)
    panels[1].set_xlabel("x" + unit)
    return figure
