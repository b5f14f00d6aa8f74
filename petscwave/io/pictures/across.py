"""Disturbances across the crest: growth over μ and ℓ, and the disturbed surface from above."""

import math
from typing import Any

import numpy as np

from ...numerics.fft import Array
from ...results.findings import Findings
from ...results.wave import Wave, record_of
from .figures import BLUE, length_axis

# The mark of a confirmed mode.
RING: dict[str, Any] = {
    "color": "#c8372d",
    "fillstyle": "none",
    "markersize": 9,
    "markeredgewidth": 1.5,
}
# The colours of the map span this factor in growth rate.
COLOUR_RANGE = 1e3
# The view from above shows the mode at this share of the wave's height, on so many points in x
# and along the crest.
SHOWN_SHARE, VIEW_POINTS = 0.35, (600, 121)


def draw_growth_map(axes: Any, wave: Wave, rates: tuple[float, str]) -> None:
    """Growth over (μ, ℓ), or against ℓ where μ is fixed. `rates` is their scale and unit."""
    findings = record_of(wave).stability
    assert findings
    units = record_of(wave).units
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
    """Dots, as a band is mostly far narrower than the distance between two surveys."""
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


def draw_from_above(
    axes: Any, wave: Wave, profile: tuple[Array, Array, Array], limits: tuple[float, float]
) -> None:
    """The surface with its fastest mode, between the walls or over two periods along the crest.

    `profile` holds x, η and the mode's displacement, whose largest value is 1.
    """
    findings = record_of(wave).stability
    assert findings and findings.fastest
    (x, eta, shift), across = profile, findings.fastest.across
    scale, unit = length_axis(wave)
    periods = 4 * math.pi / across
    z = np.linspace(0, min(findings.width or periods, 2 * periods), VIEW_POINTS[1])
    places = np.linspace(max(limits[0], x[0]), min(limits[1], x[-1]), VIEW_POINTS[0])
    rising = np.maximum.accumulate(x)  # an overhang is seen from above as a step
    level, change = (np.interp(places, rising, values) for values in (eta, shift.real))
    surface = level + SHOWN_SHARE * np.ptp(eta) * np.outer(np.cos(across * z), change)
    top = scale * np.abs(surface).max()
    style = {"cmap": "RdBu_r", "vmin": -top, "vmax": top, "aspect": "auto", "origin": "lower"}
    box = scale * np.array([places[0], places[-1], 0, z[-1]])
    image = axes.imshow(scale * surface, extent=box, interpolation="bilinear", **style)
    axes.figure.colorbar(image, ax=axes, label="η" + unit, pad=0.01)
    axes.set(xlabel="x" + unit, ylabel="z" + unit, title="from above, with the mode enlarged")
