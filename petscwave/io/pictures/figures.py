"""What all pictures share: a figure, its file, and the units on its axes."""

import warnings
from typing import Any

from ...results.wave import Wave, checks_of, record_of
from ..files import PathLike, suffix_of, writing

PICTURE_SUFFIXES = (".png", ".pdf", ".svg", ".jpg", ".jpeg", ".eps")
BLUE = "#1f5fa8"
# How a length is made dimensionless; ℓ is the capillary length √(σ/ρg).
PER_LENGTH = {"depth": " / d", "wavenumber": " k", "capillary": " / ℓ"}
# Below this unit of length, in metres, axes are in millimetres.
SMALL_UNIT = 0.1


def new_figure(width: float, height: float) -> Any:
    from matplotlib.figure import Figure

    return Figure(figsize=(width, height), layout="constrained")


def save_picture(path: PathLike, figure: Any, force: bool) -> None:
    kind = suffix_of(path, PICTURE_SUFFIXES)[1:]
    with writing(path, force) as file, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # a name in a script that the font lacks
        figure.savefig(file, format=kind, dpi=130)


def length_axis(wave: Wave, like: Wave | None = None) -> tuple[float, str]:
    """The scale of lengths on an axis, and the text after their symbol; `like` shares the axis."""
    units = record_of(wave).units
    if units is None:
        return 1.0, PER_LENGTH[checks_of(wave).state.domain.length_unit]
    is_small = (record_of(like or wave).units or units).length < SMALL_UNIT
    return (1e3 * units.length, " [mm]") if is_small else (units.length, " [m]")


def title_of(wave: Wave) -> str:
    state, units = checks_of(wave).state, record_of(wave).units
    numbers = f"Fr = {wave.froude:.6g}, Bo = {wave.bond:.6g}"
    if state.domain.periodic:
        summary = wave.summary()
        train, si = summary["periodic"], summary["si"]
        numbers = f"H/λ = {train['steepness']:.6g}, "
        numbers += f"kd = {train['kd']:.4g}" if train["kd"] else "deep water"
        if wave.bond:
            numbers += f", σk²/ρg = {wave.bond:.4g}" if state.domain.gravity else ", no gravity"
        if si:
            numbers += f", T = {si['period']:.4g} s"
    elif state.domain.deep:
        speed = wave.froude * (units.scale("speed") if units else 1)
        numbers = f"deep water, c = {speed:.6g}" + " m/s" * bool(units)
    status = "" if wave.status == "converged" else f"  (NOT VERIFIED: {wave.status})"
    return f"{wave.name}: {wave.kind}, {numbers}{status}"
