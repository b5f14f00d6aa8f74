"""The picture of the flow under a wave."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..model.fft import Array
from ..results.wave import Wave, checks_of, record_of
from .figures import length_axis, new_figure, title_of

PER_PRESSURE = {"depth": " / ρgd", "wavenumber": " k / ρg", "capillary": " / ρgℓ"}


def flow_picture(wave: Wave, fields: Mapping[str, Array], frame: str, time: float) -> Any:
    """Pressure and streamlines from fields on a grid."""
    scale, unit = length_axis(wave)
    units, domain = record_of(wave).units, checks_of(wave).state.domain
    per_unit = PER_PRESSURE[domain.length_unit] if domain.gravity else " / σk"
    x, y = scale * fields["x"], scale * fields["y"]
    figure = new_figure(10, 6)
    panels = figure.subplots(2, 1, sharex=True)
    pressures = {
        "pressure": fields["pressure"],
        "dynamic pressure": fields["pressure"] + domain.gravity * fields["y"],
    }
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
        along = np.linspace(fields["x"].min(), fields["x"].max(), 2000)
        axes.plot(
            scale * along, scale * wave.elevation(along, time, frame=frame), "k", linewidth=1.2
        )
        axes.set(ylabel="y" + unit, ylim=(y.min(), y.max() + 0.05 * np.ptp(y)))
    panels[0].set_title(f"{title_of(wave)}; streamlines in the {frame} frame", parse_math=False)
    panels[1].set_xlabel("x" + unit)
    return figure
