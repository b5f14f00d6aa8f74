"""The picture of one wave: its profile, its far field or its angle, and its spectrum."""

from typing import Any

import numpy as np

from ...numerics.fft import Array
from ...results.wave import Wave, checks_of
from .figures import BLUE, length_axis, new_figure, title_of

# A pulse is shown down to this share of its height.
VISIBLE_SHARE = 0.01
# The wavelengths shown on each side of a crest.
WAVELENGTHS = 0.75
# Above this angle, in degrees, a profile is drawn to scale, so that its shape can be judged.
TRUE_SCALE_ANGLE = 45
# What stands this many times above the tail belongs to the pulse.
ABOVE_TAIL = 1.5
# So much of a tail shows its shape.
TAIL_HALF_PERIODS = 10
# In capillary lengths; nearer the centre there is no decay to see.
FIRST_ON_LOG_AXIS = 0.5


def _curve(wave: Wave) -> tuple[Array, Array]:
    """x and η, on a grid fine enough to look smooth; three wavelengths of a periodic wave."""
    surface = checks_of(wave).state.surface
    surface = surface.resampled(max(min(4 * surface.bandwidth, 2**18), 2048))
    if surface.domain.periodic:
        return np.add.outer(surface.length_in_x * np.arange(-1, 2), surface.x).ravel(), np.tile(
            surface.eta, 3
        )
    return surface.x, surface.listed_eta


def extent(wave: Wave) -> tuple[float, float]:
    """The range of x that holds the pulse and a little of the far field, or one whole wave."""
    surface, tail = checks_of(wave).state.surface, checks_of(wave).tail
    if surface.domain.periodic:
        return -WAVELENGTHS * surface.length_in_x, WAVELENGTHS * surface.length_in_x
    return visible_range(*_curve(wave), tail.level, tail.amplitude)


def visible_range(x: Array, eta: Array, level: float, tail: float) -> tuple[float, float]:
    """Where a pulse stands out from its far field, of this `level` and `tail` amplitude."""
    size = np.abs(eta - level)
    visible = VISIBLE_SHARE * size.max()
    tall = x[size >= min(max(visible, ABOVE_TAIL * tail), size.max() / 2)]
    # Show ten depths of a tail, and else two; less beside a ripple far narrower than the depth.
    margin = max(0.3 * np.ptp(tall), 10.0 if tail > visible else min(2.0, np.ptp(tall)))
    return max(tall.min() - margin, x[0]), min(tall.max() + margin, x[-1])


def draw_profile(
    axes: Any, wave: Wave, lengths: tuple[float, str] | None = None, **style: Any
) -> None:
    """η against x. `lengths` holds the scale and the unit of both, as `length_axis` gives them."""
    scale, unit = lengths or length_axis(wave)
    x, eta = _curve(wave)
    axes.plot(scale * x, scale * eta, **style)
    axes.set(xlabel="x" + unit, ylabel="η" + unit, xlim=scale * np.array(extent(wave)))


def draw_tail(axes: Any, wave: Wave) -> None:
    scale, unit = length_axis(wave)
    tail = checks_of(wave).tail
    x, eta = _curve(wave)
    if tail.measurable:
        shown = x >= max(x[-1] - TAIL_HALF_PERIODS * np.pi / tail.wavenumber_in_x, x[-1] / 2)
        axes.plot(scale * x[shown], scale * eta[shown], color=BLUE, linewidth=1.2)
        axes.axhline(scale * tail.level, color="grey", linewidth=0.8, linestyle="--")
        axes.set(title=f"tail, of amplitude {scale * tail.amplitude_in_x:.3g}", ylabel="η" + unit)
    else:
        deep = checks_of(wave).state.domain.deep  # it then decays as 1/x²
        shown = x >= (FIRST_ON_LOG_AXIS if deep else 0)
        (axes.loglog if deep else axes.semilogy)(
            scale * x[shown], scale * (np.abs(eta[shown]) + 1e-18), color=BLUE, linewidth=1
        )
        title = "tail, too small to measure" if wave.kind == "generalised" else "decay of the tail"
        axes.set(title=title, ylabel="|η|" + unit)
    axes.set_xlabel("x" + unit)
    axes.grid(alpha=0.25)


def draw_angle(axes: Any, wave: Wave) -> None:
    """To the right of the crest; on a logarithmic axis if the grid crowds there."""
    scale, unit = length_axis(wave)
    surface = checks_of(wave).state.surface
    surface = surface.resampled(max(surface.points, 1024))
    stretch, slope = surface.derivatives[:2]
    shown = surface.alpha > 0
    angle = -np.degrees(np.arctan2(slope, 1 + stretch))
    axes.plot(scale * surface.x[shown], angle[shown], color=BLUE, linewidth=1.2)
    axes.set(title="fall of the surface", xlabel="x" + unit, ylabel="angle [degrees]")
    axes.set_xscale("log" if surface.grid.mapped else "linear")
    axes.grid(alpha=0.25)


def draw_spectrum(axes: Any, wave: Wave) -> None:
    surface = checks_of(wave).state.surface
    size = np.abs(surface.unknowns)[1:]
    across, label = surface.k[1:], "k d"
    if surface.grid.mapped or surface.domain.periodic:
        across, label = np.arange(1, len(size) + 1), "mode"
    axes.semilogy(across, size / (size.max() + 1e-300) + 1e-19, color=BLUE, linewidth=0.8)
    title = "spectrum on the mapped grid" if surface.grid.mapped else "spectrum in α"
    axes.set(title=title, xlabel=label, ylabel="|coefficient| / largest")
    axes.grid(alpha=0.25)


def wave_picture(wave: Wave) -> Any:
    surface = checks_of(wave).state.surface
    figure = new_figure(9, 6)
    axes = figure.subplot_mosaic([["profile", "profile"], ["detail", "spectrum"]])
    draw_profile(axes["profile"], wave, color=BLUE, linewidth=1.2)
    axes["profile"].grid(alpha=0.25)
    axes["profile"].set_title(title_of(wave), parse_math=False)
    if surface.domain.periodic and wave.summary()["steepest_angle"] > TRUE_SCALE_ANGLE:
        axes["profile"].set_aspect("equal")
    has_tail = not (surface.domain.periodic or surface.level_at_edge)
    (draw_tail if has_tail else draw_angle)(axes["detail"], wave)
    draw_spectrum(axes["spectrum"], wave)
    return figure
