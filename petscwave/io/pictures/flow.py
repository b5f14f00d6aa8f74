"""The picture of the flow under a wave or a run."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ...numerics.fft import Array
from ...results.evolution import Frame, record_of_run
from ...results.wave import Wave, checks_of, flow_of, record_of
from .figures import length_axis, new_figure, title_of
from .run import View

PER_PRESSURE = {"depth": " / ρgd", "wavenumber": " k / ρg", "capillary": " / ρgℓ"}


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


def _draw(
    fields: Mapping[str, Array],
    outline: tuple[Array, Array],
    length: tuple[float, str],
    pressure: tuple[float, str],
    title: str,
) -> Any:
    """`length` and `pressure` are each a factor and the unit for a label. `outline` is scaled."""
    x, y = length[0] * fields["x"], length[0] * fields["y"]
    figure = new_figure(10, 6)
    panels = figure.subplots(2, 1, sharex=True)
    for axes, name in zip(panels, ("pressure", "dynamic_pressure"), strict=True):
        if np.isfinite(values := pressure[0] * fields[name]).any():
            colours: dict[str, Any] = {"cmap": "Blues"}
            if name != "pressure":
                size = np.nanmax(np.abs(values)) + 1e-300
                colours = {"cmap": "RdBu_r", "vmin": -1.2 * size, "vmax": 1.2 * size}
            shading = axes.contourf(x, y, values, 24, **colours)
            figure.colorbar(shading, ax=axes, label=name.replace("_", " ") + pressure[1])
            stream = fields["stream_function"]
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
    length, units, state = length_axis(wave), record_of(wave).units, checks_of(wave).state
    per_unit = PER_PRESSURE[state.domain.length_unit] if state.fluid.gravity else " / σk"
    pressure = (units.scale("pressure"), " [Pa]") if units else (1.0, per_unit)
    x, eta = _outline(wave, fields["x"], frame, time)
    title = f"{title_of(wave)}; streamlines in the {frame} frame"
    return _draw(fields, (length[0] * x, length[0] * eta), length, pressure, title)


def run_flow_picture(view: View, frame: Frame, fields: Mapping[str, Array]) -> Any:
    """The same under one frame of a run."""
    record = record_of_run(view.run)
    x, eta = replace(view, speed=0.0, left=fields["x"].min(), right=fields["x"].max()).curve(frame)
    pressure = record.scale("pressure"), " [Pa]" * bool(record.units)
    time = f"t = {view.time * frame.time:.6g}{' s' * bool(record.units)}"
    title = f"{view.run.name} at {time}; streamlines of that instant"
    return _draw(fields, (x, eta), (view.length, view.length_unit), pressure, title)
