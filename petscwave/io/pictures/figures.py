"""What all pictures share: a figure, its file, and the units on its axes."""

import warnings
from collections.abc import Mapping
from typing import Any

from ...results.wave import Wave, checks_of, naming, record_of
from ..files import PathLike, suffix_of, writing

PICTURE_SUFFIXES = (".png", ".pdf", ".svg", ".jpg", ".jpeg", ".eps")
BLUE, GREY = "#1f5fa8", "0.35"
SYMBOLS = {"froude": "Fr", "bond": "Bo", "steepness": "H/λ"}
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
    """The factor from the wave's lengths to those on an axis, and the unit for its label.

    A wave that shares its axis with another, `like`, takes metres or millimetres as that does.
    """
    units = record_of(wave).units
    if units is None:
        return 1.0, PER_LENGTH[checks_of(wave).state.domain.length_unit]
    is_small = (record_of(like or wave).units or units).length < SMALL_UNIT
    return (1e3 * units.length, " [mm]") if is_small else (units.length, " [m]")


def as_symbols(values: Mapping[str, str]) -> list[str]:
    """Keywords with their values, as in "Fr = 1.2"."""
    return [f"{SYMBOLS.get(name, name)} = {text}" for name, text in values.items()]


def title_of(wave: Wave, width: int = 85) -> str:
    """Its name, its kind and the values by which the user named it, in lines of `width` letters."""
    heading, parts = f"{wave.name}: {wave.kind}", as_symbols(naming(wave, digits=6))
    parts += [f"NOT VERIFIED: {wave.status}"] * (wave.status != "converged")
    if len(in_one_line := ", ".join([heading, *parts])) <= width:
        return in_one_line
    lines = [heading, parts[0]]
    for part in parts[1:]:
        if len(f"{lines[-1]}, {part}") > width:
            lines.append(part)
        else:
            lines[-1] += f", {part}"
    return "\n".join(lines)
