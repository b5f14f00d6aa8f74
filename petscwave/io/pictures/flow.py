"""The picture of the flow under a wave."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...numerics.fft import Array
from ...results.wave import Wave, checks_of, flow_of, record_of
from .figures import length_axis, new_figure, title_of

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


def flow_picture(wave: Wave, fields: Mapping[str, Array], frame: str, time: float) -> Any:
    """Pressure and streamlines from fields on a grid."""
    scale, unit = length_axis(wave)
    units, state = record_of(wave).units, checks_of(wave).state
    per_unit = PER_PRESSURE[state.domain.length_unit] if state.fluid.gravity else " / σk"
    x, y = scale * fields["x"], scale * fields["y"]
    figure = new_figure(10, 6)
    panels = figure.subplots(2, 1, sharex=True)
    pressures = {
        "pressure": fields["pressure"],
        "dynamic pressure": fields["pressure"] + state.fluid.gravity * fields["y"],
    }
    outline = _outline(wave, fields["x"], frame, time)
    for axes, (name, pressure) in zip(panels, pressures.items(), strict=True):
        if np.isfinite(pressure).any():
            values = pressure * (units.scale("pressure") if units else 1)
            colours: dict[str, Any] = {"cmap": "Blues"}
            if name != "pressure":
                size = np.nanmax(np.abs(values)) + 1e-300
                colours = {"cmap": "RdBu_r", "vmin": -1.2 * size, "vmax": 1.2 * size}
            shading = axes.contourf(x, y, values, 24, **colours)
            figure.colorbar(shading, ax=axes, label=name + (" [Pa]" if units else per_unit))
            stream = fields["stream_function"]
            levels = np.linspace(np.nanmin(stream), np.nanmax(stream) + 1e-15, 14)[1:-1]
            axes.contour(x, y, stream, levels, colors="0.15", linewidths=0.6, linestyles="solid")
        axes.plot(*(scale * part for part in outline), "k", linewidth=1.2)
        axes.set(xlim=(x.min(), x.max()))
        axes.set(ylabel="y" + unit, ylim=(y.min(), y.max() + 0.05 * np.ptp(y)))
    panels[0].set_title(f"{title_of(wave)}; streamlines in the {frame} frame", parse_math=False)
    panels[1].set_xlabel("x" + unit)
    return figure
