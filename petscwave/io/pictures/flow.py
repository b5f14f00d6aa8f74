"""The picture of the flow under a wave or a run."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ...analysis.frames import Frame
from ...display.run import View
from ...numerics.fft import Array
from ...results.wave import Wave, checks_of, flow_of, framing_of, record_of, title_of
from .figures import new_figure

PER_PRESSURE = {"depth": " / ρgd", "wavenumber": " k / ρg", "capillary": " / ρgℓ"}
EDDY_COLOUR = "#e07000"
# Closed streamlines are sought on a grid with this many points in x.
EDDY_COLUMNS = 601
# It has this many in y.
EDDY_ROWS = 101
# They are drawn at these shares of the way in ψ from an eddy's centre to its edge. Near the centre
# ψ grows as the square of the distance, so squares space the lines evenly.
EDDY_LEVELS = np.array([0.25, 0.5, 0.75, 0.97]) ** 2


def _outline(wave: Wave, x: Array, frame: str, time: float) -> tuple[Array, Array]:
    """The surface over this range of x; an overhanging one as a curve, with its repeats."""
    flow, surface = flow_of(wave), checks_of(wave).state.surface
    if not flow.overhangs:
        along = np.linspace(x.min(), x.max(), 2000)
        return along, wave.elevation(along, time, frame=frame)
    surface = surface.resampled(max(surface.points, 2048))
    travelled = flow.frame_speed(frame) * time
    left, right = x.min() - travelled, x.max() - travelled
    shifts = travelled + surface.domain.copies(surface.length_in_x, left, right)
    return np.add.outer(shifts, surface.x).ravel(), np.tile(surface.listed_eta, len(shifts))


def closed_streamlines(wave: Wave, left: float, right: float) -> list[Array]:
    """The streamlines in the wave's frame that close between these x, each of shape (points, 2).

    They surround the critical layer, where a sheared current is as fast as the wave: u = 0. Along
    that layer ψ varies between its values at the centre and at the edge of an eddy.
    """
    from contourpy import contour_generator  # comes with Matplotlib

    if not (shear := checks_of(wave).state.fluid.shear):
        return []
    x, lowest, highest = np.linspace(left, right, EDDY_COLUMNS), framing_of(wave).lowest, wave.crest
    y = np.linspace(lowest, highest, EDDY_ROWS)
    flow = wave.flow(x, y[:, None], frame="wave")
    u, psi = flow["u"], flow["stream_function"]
    rows, columns = np.nonzero(u[:-1] * u[1:] < 0)
    if not rows.size:
        return []
    below, above = u[rows, columns], u[rows + 1, columns]
    rise = (y[1] - y[0]) * below / (below - above)
    on_layer = psi[rows, columns] + below * rise / 2  # ψ_y = u, which is nearly linear in y
    centre, edge = np.sort(on_layer)[[0, -1] if shear > 0 else [-1, 0]]
    # An eddy may be thinner than a row. Across it ψ changes by Sy²/2, which gives its half-height.
    reach = 2 * np.sqrt(2 * abs((edge - centre) / shear))
    layer = y[rows] + rise
    y = np.linspace(max(layer.min() - reach, lowest), min(layer.max() + reach, highest), EDDY_ROWS)
    psi = np.ma.masked_invalid(wave.stream_function(x, y[:, None], frame="wave"))
    contours = contour_generator(x, y, psi, line_type="Separate")
    lines = (
        line for share in EDDY_LEVELS for line in contours.lines(centre + share * (edge - centre))
    )
    return [line for line in lines if np.array_equal(line[0], line[-1])]


def _draw(
    fields: Mapping[str, Array],
    outline: tuple[Array, Array],
    length: tuple[float, str],
    pressure: tuple[float, str],
    title: str,
    lower_stream: Array | None = None,
) -> Any:
    """Two panels with streamlines, over the pressure and over its dynamic part.

    `length` and `pressure` are each a factor and the unit for a label; `outline` has been scaled.
    `lower_stream` is the stream function for the lower panel, if not that of `fields`.
    """
    x, y = length[0] * fields["x"], length[0] * fields["y"]
    figure = new_figure(10, 6)
    panels = figure.subplots(2, 1, sharex=True)
    streams = [fields["stream_function"]] * 2
    streams[1] = streams[1] if lower_stream is None else lower_stream
    for axes, name, stream in zip(panels, ("pressure", "dynamic_pressure"), streams, strict=True):
        if np.isfinite(values := pressure[0] * fields[name]).any():
            colours: dict[str, Any] = {"cmap": "Blues"}
            if name != "pressure":
                size = np.nanmax(np.abs(values)) + 1e-300
                colours = {"cmap": "RdBu_r", "vmin": -1.2 * size, "vmax": 1.2 * size}
            shading = axes.contourf(x, y, values, 24, **colours)
            figure.colorbar(shading, ax=axes, label=name.replace("_", " ") + pressure[1])
            levels = np.linspace(np.nanmin(stream), np.nanmax(stream) + 1e-15, 14)[1:-1]
            axes.contour(x, y, stream, levels, colors="0.15", linewidths=0.6, linestyles="solid")
        axes.plot(*outline, "k", linewidth=1.2)
        axes.set(xlim=(x.min(), x.max()))
        axes.set(ylabel="y" + length[1], ylim=(y.min(), y.max() + 0.05 * np.ptp(y)))
    panels[0].set_title(title, parse_math=False)
    panels[1].set_xlabel("x" + length[1])
    return figure


def flow_picture(wave: Wave, fields: Mapping[str, Array], frame: str, time: float) -> Any:
    """Pressure and streamlines under a steady wave, from fields on a grid."""
    length, units, state = (
        framing_of(wave).length_axis(),
        record_of(wave).units,
        checks_of(wave).state,
    )
    per_unit = PER_PRESSURE[state.domain.length_unit] if state.fluid.gravity else " / σk"
    pressure = (units.scale("pressure"), " [Pa]") if units else (1.0, per_unit)
    x, eta = _outline(wave, fields["x"], frame, time)
    title = f"{title_of(wave)}\nstreamlines in the {frame} frame"
    speed = flow_of(wave).frame_speed(frame)
    left, right = fields["x"].min() - speed * time, fields["x"].max() - speed * time
    margin = (right - left) / 2  # so that an eddy which the picture cuts is still seen to close
    eddies = closed_streamlines(wave, left - margin, right + margin)
    eddies = [line for line in eddies if line[:, 1].max() > fields["y"].min()]
    steady = fields["stream_function"] - speed * fields["y"] if eddies else None
    figure = _draw(fields, (length[0] * x, length[0] * eta), length, pressure, title, steady)
    if eddies:
        lower = figure.axes[1]
        lower.set_title(
            "streamlines in the wave's frame, with the closed ones of its eddies in orange"
        )
        for line in eddies:
            x, y = length[0] * (line + np.array([speed * time, 0])).T
            lower.plot(x, y, color=EDDY_COLOUR, linewidth=1.1, label="closed streamline")
    return figure


def run_flow_picture(view: View, frame: Frame, fields: Mapping[str, Array]) -> Any:
    """The same under one frame of a run."""
    record = view.record
    x, eta = replace(view, speed=0.0, left=fields["x"].min(), right=fields["x"].max()).curve(frame)
    pressure = record.scale("pressure"), " [Pa]" * bool(record.units)
    time = f"t = {view.time * frame.time:.6g}{' s' * bool(record.units)}"
    title = f"{record.summary['name']} at {time}; streamlines of that instant"
    return _draw(fields, (x, eta), (view.length, view.length_unit), pressure, title)
