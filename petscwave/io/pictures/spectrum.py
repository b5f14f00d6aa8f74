"""A spectrum: the fastest mode on its wave, the complex plane, and growth over μ and ℓ."""

from typing import Any

import numpy as np

from ...results.findings import Findings, scope_of
from ...results.wave import Wave, record_of
from .across import RING, draw_from_above, draw_growth_map
from .figures import BLUE, length_axis, new_figure, title_of
from .framing import framing_of
from .wave import draw_profile

RED = RING["color"]
# The mode is enlarged to this share of the wave's height.
SHOWN_SHARE = 0.15
# The complex plane shows growth down to this share of the fastest.
VISIBLE_GROWTH = 0.01


def _rate_axis(wave: Wave) -> tuple[float, str]:
    units = record_of(wave).units
    return (units.scale("growth_rate"), " [1/s]") if units else (1.0, "")


def verdict_of(wave: Wave) -> str:
    """A few words for a title; none if the wave has no spectrum."""
    spectrum, (scale, unit) = wave.stability, _rate_axis(wave)
    if spectrum is None or spectrum.verdict == "undecided":
        return spectrum.verdict if spectrum else ""
    unit = unit.replace("[", "").replace("]", "")
    scope = scope_of(spectrum.summary(), wave.summary()["si"])
    if spectrum.growth_rate:
        return f"unstable {scope}, growth rate {scale * spectrum.growth_rate:.5g}{unit}"
    resolution = scale * (spectrum.resolution or 0)
    return f"stable {scope}: nothing grows faster than {resolution:.0e}{unit}"


def _draw_mode(on_wave: Any, alone: Any, above: Any | None, wave: Wave) -> None:
    """The fastest mode: added to the wave in the axes `on_wave`, by itself in `alone`, and, if
    it varies along the crest, seen from `above`."""
    assert wave.stability
    mode, scale = wave.stability.modes[0], length_axis(wave)[0]
    framing = framing_of(wave)
    x, eta, shift = framing.mode_curves(mode)
    shift = shift / shift[np.abs(shift).argmax()]
    tangent = np.gradient(x) + 1j * np.gradient(eta)
    moved = x + 1j * eta + 1j * tangent / np.abs(tangent) * shift.real * SHOWN_SHARE * np.ptp(eta)
    on_wave.plot(scale * moved.real, scale * moved.imag, "--", color=RED, linewidth=1)
    on_wave.legend(["the wave", "with the mode, enlarged"], fontsize=8)
    alone.plot(scale * x, shift.real, color=RED, linewidth=1, label="real part")
    if np.abs(shift.imag).max() > VISIBLE_GROWTH:
        alone.plot(scale * x, shift.imag, color="0.5", linewidth=1, label="imaginary part")
        alone.legend(fontsize=8)
    limits, title = framing.mode_view(mode)
    for axes in (on_wave, alone):
        axes.set_xlim(scale * np.array(limits))
    alone.set(title=title, ylabel="normal displacement")
    alone.set_xlabel(on_wave.get_xlabel())
    alone.grid(alpha=0.25)
    if above is not None:
        draw_from_above(above, wave, (x, eta, shift), limits)


def draw_eigenvalues(axes: Any, wave: Wave) -> None:
    """The complex plane, with the confirmed eigenvalues and those of the coarse grid."""
    findings = record_of(wave).stability
    assert findings
    scale, unit = _rate_axis(wave)
    confirmed = scale * np.array(findings.eigenvalues, complex)
    surveyed = scale * (findings.survey[1] + 1j * findings.survey[2])
    if findings.floquet is None:  # a scan covers μ ≥ 0, and −μ has the conjugate eigenvalues
        surveyed = np.append(surveyed, surveyed.conj())
    free_waves = framing_of(wave).imaginary_axis
    axes.axvline(0, color="0.75", zorder=0, linewidth=3 if free_waves else 1.5, label=free_waves)
    if surveyed.size:
        axes.plot(surveyed.real, surveyed.imag, ".", color=BLUE, markersize=4, label="coarse grid")
    if confirmed.size:
        axes.plot(confirmed.real, confirmed.imag, "o", label="confirmed", **RING)
    fastest = np.abs(confirmed.real).max(initial=0)
    visible = surveyed[surveyed.real > VISIBLE_GROWTH * fastest] if fastest else []
    upward = np.abs(np.append(confirmed, visible)).max(initial=0) or scale
    sideways = fastest or upward / 10
    axes.set(xlim=(-1.3 * sideways, 1.3 * sideways), ylim=(-1.3 * upward, 1.3 * upward))
    axes.set(xlabel="Re λ" + unit, ylabel="Im λ" + unit)
    axes.locator_params(axis="x", nbins=5)
    if surveyed.size or confirmed.size or free_waves:
        axes.legend(fontsize=8)


def _draw_scan(axes: Any, wave: Wave, findings: Findings) -> None:
    """Growth against μ, as dots: a line would suggest growth in the gaps between narrow bands."""
    scale, unit = _rate_axis(wave)
    floquet, growth, _ = findings.survey[:, findings.survey[1] > (findings.resolution or 0)]
    axes.plot(floquet, scale * growth, ".", color="0.65", markersize=4, label="other modes")
    axes.plot(findings.curve[0], scale * findings.curve[1], ".", color=BLUE, label="fastest mode")
    if fastest := findings.fastest:
        axes.plot(fastest.floquet, scale * fastest.eigenvalue.real, "o", **RING)
        axes.legend(fontsize=8)
    axes.set(title="the scan", xlabel="Floquet exponent μ", ylabel="growth rate" + unit)
    axes.grid(alpha=0.25)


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
    draw_profile(axes["wave"], wave, color=BLUE, linewidth=1.2)
    axes["wave"].set_title(f"{title_of(wave)}\n{verdict_of(wave)}", parse_math=False)
    if fastest:
        _draw_mode(axes["wave"], axes["mode"], axes.get("above"), wave)
    draw_eigenvalues(axes["plane"], wave)
    axes["plane"].set_title("eigenvalues")
    for name in ("wave", "plane"):
        axes[name].grid(alpha=0.25)
    if has_map:
        draw_growth_map(axes["scan"], wave, _rate_axis(wave))
    elif findings.curve.size:
        _draw_scan(axes["scan"], wave, findings)
    return figure
