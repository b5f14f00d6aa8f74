"""A spectrum: the fastest mode on its wave, the complex plane, and growth over μ and ℓ."""

import math
from typing import Any

import numpy as np

from ...display.axes import BLUE, VISIBLE_SHARE
from ...display.spectrum import RED, RING, draw_eigenvalues, rate_axis, verdict_of
from ...model.theory.dispersion import TRAINS
from ...numerics.fft import Array
from ...results.findings import Findings
from ...results.wave import Wave, framing_of, record_of, title_of
from .figures import new_figure

# On the profile, the mode is enlarged to this share of the wave's height.
MODE_ON_PROFILE = 0.15
# In the view from above, it is enlarged to this share.
MODE_FROM_ABOVE = 0.35
# The view from above has this many points in x.
POINTS_IN_X = 600
# And it has this many along the crest.
POINTS_ALONG_CREST = 121
# The colours of the map over μ and ℓ span this factor in growth rate.
COLOUR_RANGE = 1e3


def _draw_mode(on_wave: Any, alone: Any, above: Any | None, wave: Wave) -> None:
    """The fastest mode: added to the wave in the axes `on_wave`, by itself in `alone`, and, if
    it varies along the crest, seen from `above`."""
    assert wave.stability
    mode, framing = wave.stability.modes[0], framing_of(wave)
    scale = framing.length_axis()[0]
    x, eta, shift = framing.mode_curves(mode.x, mode.eta, mode.displacement, mode.floquet)
    shift = shift / shift[np.abs(shift).argmax()]
    tangent = np.gradient(x) + 1j * np.gradient(eta)
    normal = 1j * tangent / np.abs(tangent)
    moved = x + 1j * eta + normal * shift.real * MODE_ON_PROFILE * np.ptp(eta)
    on_wave.plot(scale * moved.real, scale * moved.imag, "--", color=RED, linewidth=1)
    on_wave.legend(["the wave", "with the mode, enlarged"], fontsize=8)
    alone.plot(scale * x, shift.real, color=RED, linewidth=1, label="real part")
    if np.abs(shift.imag).max() > VISIBLE_SHARE:
        alone.plot(scale * x, shift.imag, color="0.5", linewidth=1, label="imaginary part")
        alone.legend(fontsize=8)
    limits, title = framing.extent, "the fastest mode"
    if wave.kind in TRAINS:
        limits, title = (x[0], x[-1]), f"{title}, at μ = {mode.floquet:.4g}"
    for axes in (on_wave, alone):
        axes.set_xlim(scale * np.array(limits))
    alone.set(title=title, ylabel="normal displacement")
    alone.set_xlabel(on_wave.get_xlabel())
    alone.grid(alpha=0.25)
    if above is not None:
        _draw_from_above(above, wave, (x, eta, shift), limits)


def _draw_scan(axes: Any, wave: Wave, findings: Findings) -> None:
    """Growth against μ, as dots: a line would suggest growth in the gaps between narrow bands."""
    scale, unit = rate_axis(wave.summary())
    floquet, growth, _ = findings.coarse[:, findings.coarse[1] > (findings.resolution or 0)]
    axes.plot(floquet, scale * growth, ".", color="0.65", markersize=4, label="other modes")
    axes.plot(findings.curve[0], scale * findings.curve[1], ".", color=BLUE, label="fastest mode")
    if fastest := findings.fastest:
        axes.plot(fastest.floquet, scale * fastest.eigenvalue.real, "o", **RING)
        axes.legend(fontsize=8)
    axes.set(title="the scan", xlabel="Floquet exponent μ", ylabel="growth rate" + unit)
    axes.grid(alpha=0.25)


def _draw_growth_map(axes: Any, wave: Wave, findings: Findings) -> None:
    """Growth over (μ, ℓ), or against ℓ where μ is fixed."""
    units, rates = record_of(wave).units, rate_axis(wave.summary())
    scale, label = (1 / units.length, " [1/m]") if units else (1.0, "")
    label = f"wavenumber along the crest{label}"
    if findings.floquet is None:
        _draw_over_both(axes, findings, scale, rates)
        axes.set(xlabel="Floquet exponent μ", ylabel=label)
    else:
        _draw_against_across(axes, findings, scale, rates)
        axes.set(xlabel=label, ylabel="growth rate" + rates[1])
        axes.grid(alpha=0.25)
    axes.set_title("growth across the crest")


def _draw_over_both(axes: Any, findings: Findings, scale: float, rates: tuple[float, str]) -> None:
    """As dots, since a band of instability is mostly far narrower than the steps in μ and ℓ."""
    from matplotlib.colors import LogNorm

    floquet, across, growth, measured = findings.growth_map[:, np.argsort(findings.growth_map[2])]
    top = max(growth[measured > 0].max(), findings.resolution or 0)
    is_shown = growth > top / COLOUR_RANGE
    quiet = (measured > 0) & ~is_shown
    axes.plot(floquet[quiet], scale * across[quiet], ".", color="0.8", markersize=2, zorder=0)
    colours = {"norm": LogNorm(rates[0] * top / COLOUR_RANGE, rates[0] * top), "cmap": "viridis_r"}
    for flag, marker, label in ((0, "+", "foreseen"), (1, "o", "computed")):
        part = is_shown & (measured == flag)
        points = floquet[part], scale * across[part]
        dots = axes.scatter(*points, 16, rates[0] * growth[part], marker, **colours)
        axes.plot([], [], marker, color="0.4", markersize=4, label=label)
    axes.figure.colorbar(dots, ax=axes, label="growth rate" + rates[1])
    if fastest := findings.fastest:
        axes.plot(fastest.floquet, scale * fastest.across, "o", label="confirmed", **RING)
    if is_shown.any() and (highest := across[is_shown].max()):
        axes.set_ylim(-0.03 * scale * highest, 1.25 * scale * highest)
    axes.legend(fontsize=7, ncol=3, loc="upper center", columnspacing=0.6, handletextpad=0.1)


def _draw_against_across(
    axes: Any, findings: Findings, scale: float, rates: tuple[float, str]
) -> None:
    _, across, growth, measured = findings.growth_map
    for flag, marker, colour, label in ((0, "+", "0.6", "foreseen"), (1, ".", BLUE, "computed")):
        if (part := measured == flag).any():
            axes.plot(
                scale * across[part], rates[0] * growth[part], marker, color=colour, label=label
            )
    if fastest := findings.fastest:
        point = scale * fastest.across, rates[0] * fastest.eigenvalue.real
        axes.plot(*point, "o", label="confirmed", **RING)
    axes.legend(fontsize=8)


def _draw_from_above(
    axes: Any, wave: Wave, profile: tuple[Array, Array, Array], limits: tuple[float, float]
) -> None:
    """The surface with its fastest mode, between the walls or over two periods along the crest.

    `profile` holds x, η and the mode's displacement, whose largest value is 1.
    """
    findings = record_of(wave).stability
    assert findings and findings.fastest
    (x, eta, shift), across = profile, findings.fastest.across
    scale, unit = framing_of(wave).length_axis()
    periods = 4 * math.pi / across
    z = np.linspace(0, min(findings.width or periods, 2 * periods), POINTS_ALONG_CREST)
    places = np.linspace(max(limits[0], x[0]), min(limits[1], x[-1]), POINTS_IN_X)
    rising = np.maximum.accumulate(x)  # an overhang is seen from above as a step
    level, change = (np.interp(places, rising, values) for values in (eta, shift.real))
    surface = level + MODE_FROM_ABOVE * np.ptp(eta) * np.outer(np.cos(across * z), change)
    top = scale * np.abs(surface).max()
    style = {"cmap": "RdBu_r", "vmin": -top, "vmax": top, "aspect": "auto", "origin": "lower"}
    box = scale * np.array([places[0], places[-1], 0, z[-1]])
    image = axes.imshow(scale * surface, extent=box, interpolation="bilinear", **style)
    axes.figure.colorbar(image, ax=axes, label="η" + unit, pad=0.01)
    axes.set(xlabel="x" + unit, ylabel="z" + unit, title="from above, with the mode enlarged")


def spectrum_picture(wave: Wave) -> Any:
    """The figure of a wave that has a spectrum. It has only the panels that there is data for."""
    findings = record_of(wave).stability
    assert findings
    fastest, has_map = findings.fastest, bool(findings.growth_map.size)
    rows = [["wave", "wave"]]
    rows += [["mode", "mode"]] * bool(fastest) + [["above"] * 2] * bool(fastest and fastest.across)
    rows.append(["plane", "scan" if has_map or findings.curve.size else "plane"])
    heights = [2.4] * (len(rows) - 1) + [3.2]
    figure = new_figure(9, sum(heights) + 0.4)
    axes = figure.subplot_mosaic(rows, height_ratios=heights)
    framing_of(wave).draw_profile(axes["wave"], color=BLUE, linewidth=1.2)
    axes["wave"].set_title(f"{title_of(wave)}\n{verdict_of(wave.summary())}", parse_math=False)
    if fastest:
        _draw_mode(axes["wave"], axes["mode"], axes.get("above"), wave)
    draw_eigenvalues(axes["plane"], wave.summary(), findings.coarse_eigenvalues)
    axes["plane"].set_title("eigenvalues")
    for name in ("wave", "plane"):
        axes[name].grid(alpha=0.25)
    if has_map:
        _draw_growth_map(axes["scan"], wave, findings)
    elif findings.curve.size:
        _draw_scan(axes["scan"], wave, findings)
    return figure
