"""The picture of one wave: its profile, a detail such as its tail, and its Fourier coefficients."""

from typing import Any

import numpy as np

from ...results.wave import Wave, checks_of
from .figures import BLUE, length_axis, new_figure, title_of
from .framing import framing_of


def extent(wave: Wave) -> tuple[float, float]:
    """The range of x that holds a pulse and a little of its far field, or a period and a half."""
    return framing_of(wave).extent


def draw_profile(
    axes: Any, wave: Wave, lengths: tuple[float, str] | None = None, **style: Any
) -> None:
    """η against x. `lengths` holds the scale and the unit of both, as `length_axis` gives them."""
    (scale, unit), framing = lengths or length_axis(wave), framing_of(wave)
    axes.plot(*(scale * values for values in framing.curve), **style)
    axes.set(xlabel="x" + unit, ylabel="η" + unit, xlim=scale * np.array(framing.extent))


def _draw_coefficients(axes: Any, wave: Wave) -> None:
    """They fall to the level of rounding if the grid resolves the wave."""
    size = np.abs(checks_of(wave).state.surface.unknowns)[1:]
    modes = np.arange(1, len(size) + 1)
    axes.semilogy(modes, size / (size.max() + 1e-300) + 1e-19, color=BLUE, linewidth=0.8)
    title = f"Fourier coefficients on the {wave.summary()['grid']} grid"
    axes.set(title=title, xlabel="mode", ylabel="|coefficient| / largest")


def wave_picture(wave: Wave) -> Any:
    figure, framing = new_figure(9, 6), framing_of(wave)
    axes = figure.subplot_mosaic([["profile", "profile"], ["detail", "coefficients"]])
    draw_profile(axes["profile"], wave, color=BLUE, linewidth=1.2)
    axes["profile"].set_title(title_of(wave), parse_math=False)
    axes["profile"].set_aspect(framing.aspect)
    framing.draw_detail(axes["detail"])
    _draw_coefficients(axes["coefficients"], wave)
    for panel in axes.values():
        panel.grid(alpha=0.25)
    return figure
