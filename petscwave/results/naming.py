"""The keywords that name a wave, with their values: what its `repr` and its titles say."""

import math
from collections.abc import Collection, Mapping
from typing import Any

from ..model.units import STANDARD_GRAVITY, VARIED_IN_SI, WATER_DENSITY
from .display import in_words

Summary = Mapping[str, Any]
# A keyword that has its default value is not worth a mention.
DEFAULTS = {"bond": 0, "shear": 0, "multiple": 1, "kd": math.inf, "current": 0}
DEFAULTS |= {"surface_tension": 0, "density": WATER_DENSITY, "gravity": STANDARD_GRAVITY}
WATER_IN_SI = ("depth", "current", "shear", "surface_tension", "density", "gravity")


def _values(summary: Summary) -> dict[str, Any]:
    """The summary's numbers under the keywords of `solve`, in the wave's own units."""
    centre = summary["eta_centre"]
    values = {**summary, "amplitude": centre, "height": centre, "wavelength": None, "period": None}
    return values | (summary["periodic"] or {})


def sizes_of(summary: Summary) -> dict[str, Any]:
    """height, crest, trough, wavelength and period, in the wave's own units."""
    sizes = {name: _values(summary)[name] for name in ("height", "wavelength", "period")}
    return sizes | {"crest": summary["eta_max"], "trough": summary["eta_min"]}


def _first_asked(asked: Collection[str], *choices: str) -> str:
    """Of keywords that exclude each other, the one that the user gave; by default the first."""
    return next((name for name in asked if name in choices), choices[0])


def _keywords(summary: Summary, asked: list[str]) -> tuple[str, ...]:
    """The keywords that name this sort of wave, in the order in which they are shown."""
    if summary["periodic"]:
        if not summary["si"]:
            return "steepness", "kd", "bond", "shear", "multiple"
        size = _first_asked(asked, "height", "steepness")
        return size, _first_asked(asked, "wavelength", "period"), *WATER_IN_SI, "multiple"
    if summary["si"]:
        in_si = {twin: name for name, twin in VARIED_IN_SI.items()}
        asked = [in_si.get(name, name) for name in asked]
        return _first_asked(asked, "speed", "height"), *WATER_IN_SI
    return _first_asked(asked, "froude", "amplitude"), "bond", "shear"


def naming_of(summary: Summary, asked: Collection[str], digits: int = 8) -> dict[str, str]:
    """Each keyword that names the wave, with its value and unit in words; its size comes first.

    `asked` holds the keywords that the user gave. They decide, for instance, whether a swell is
    named by its period or by its wavelength.
    """
    si = summary["si"] or {}
    values = _values(summary) | si
    naming = {}
    for name in _keywords(summary, list(asked)):
        value = values.get(name)
        if value is None and name in ("depth", "kd"):  # JSON has no infinity
            value = math.inf
        if value is not None and not math.isclose(value, DEFAULTS.get(name, math.nan)):
            naming[name] = in_words(value, si.get("units", {}).get(name, ""), digits)
    return naming


def event_in_words(summary: Summary) -> str | None:
    """Such as "fold", or "fork to asymmetric waves"."""
    if fork := summary.get("fork"):
        lengths = f" of {fork['multiple']} wavelengths" * (fork["multiple"] > 1)
        return f"fork to {fork['kind']} waves{lengths}"
    return summary["event"] and summary["event"].replace("_", " ")


def as_keywords(naming: Mapping[str, str]) -> str:
    return ", ".join(f"{name} = {value}" for name, value in naming.items())
