"""The eigenvalues of a wave in the complex plane, and its verdict as a title."""

from typing import Any

import numpy as np

from ..model.theory.dispersion import TRAINS
from ..numerics.fft import Array
from .axes import BLUE, VISIBLE_SHARE, axes_for
from .naming import Summary, scope_of

RED = "#c8372d"
# The mark of a confirmed mode.
RING: dict[str, Any] = {"color": RED, "fillstyle": "none", "markersize": 9, "markeredgewidth": 1.5}


def rate_axis(summary: Summary) -> tuple[float, str]:
    """The factor from the wave's rates to those on an axis, and the unit for its label."""
    return (1 / summary["si"]["unit_time"], " [1/s]") if summary["si"] else (1.0, "")


def verdict_of(summary: Summary) -> str:
    """A few words for a title; none if the wave has no spectrum."""
    found = summary["stability"]
    if not found or found["verdict"] == "undecided":
        return found["verdict"] if found else ""
    scale, unit = rate_axis(summary)[0], " 1/s" if summary["si"] else ""
    scope = scope_of(found, summary["si"])
    if found["growth_rate"]:
        return f"unstable {scope}, growth rate {scale * found['growth_rate']:.5g}{unit}"
    return (
        f"stable {scope}: nothing grows faster than {scale * (found['resolution'] or 0):.0e}{unit}"
    )


def draw_eigenvalues(axes: Any, summary: Summary, coarse: Array) -> None:
    """The confirmed eigenvalues of the summary, and those that were found on the `coarse` grid."""
    scale, unit = rate_axis(summary)
    confirmed = scale * np.array([complex(*pair) for pair in summary["stability"]["eigenvalues"]])
    coarse = scale * coarse
    # Small waves far from a pulse that decays fill the imaginary axis of its spectrum.
    free_waves = None if summary["kind"] in TRAINS else "continuous spectrum"
    axes.axvline(0, color="0.75", zorder=0, linewidth=3 if free_waves else 1.5, label=free_waves)
    if coarse.size:
        axes.plot(coarse.real, coarse.imag, ".", color=BLUE, markersize=4, label="coarse grid")
    if confirmed.size:
        axes.plot(confirmed.real, confirmed.imag, "o", label="confirmed", **RING)
    fastest = np.abs(confirmed.real).max(initial=0)
    visible = coarse[coarse.real > VISIBLE_SHARE * fastest] if fastest else []
    upward = np.abs(np.append(confirmed, visible)).max(initial=0) or scale
    sideways = fastest or upward / 10
    axes.set(xlim=(-1.3 * sideways, 1.3 * sideways), ylim=(-1.3 * upward, 1.3 * upward))
    axes.set(xlabel="Re λ" + unit, ylabel="Im λ" + unit)
    axes.locator_params(axis="x", nbins=5)
    if coarse.size or confirmed.size or free_waves:
        axes.legend(fontsize=8)


def plot_spectrum(axes: Any, summary: Summary, coarse: Array) -> Any:
    """For `Spectrum.plot`."""
    axes = axes_for(axes, f"{summary['name']}: {verdict_of(summary)}")
    draw_eigenvalues(axes, summary, coarse)
    return axes
