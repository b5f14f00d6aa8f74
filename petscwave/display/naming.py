"""A summary in words: what the `repr` of a result, its titles and its legends say."""

import math
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from ..model.parameters import BY_NAME, IN_EITHER_UNITS, PARAMETERS, force_parameters
from ..model.units import STANDARD_GRAVITY, VARIED_IN_SI, WATER_DENSITY

Summary = Mapping[str, Any]
# A keyword that has its default value is not worth a mention.
DEFAULTS = {name: 0.0 for parameter in PARAMETERS for name in (parameter.name, parameter.si_name)}
DEFAULTS |= {"multiple": 1, "kd": math.inf, "current": 0}
DEFAULTS |= {"density": WATER_DENSITY, "gravity": STANDARD_GRAVITY}
WATER_IN_SI = ("depth", "current", *(p.si_name for p in PARAMETERS[::-1]), "density", "gravity")
SYMBOLS = {"froude": "Fr", "bond": "Bo", "steepness": "H/λ"}


def in_words(value: Any, unit: str = "", digits: int = 8) -> str:
    """A value and its unit, as in "1.154678 m". The unit "1", of a pure number, is left out."""
    text = f"{value + 0.0:.{digits}g}" if isinstance(value, float) else str(value)
    return text if unit in ("", "1") or text == "inf" else f"{text} {unit}"


def some_of(names: Sequence[str], most: int = 3) -> str:
    """The first few, and the number of the others."""
    others = len(names) - most
    return ", ".join(names[:most]) + (f" and {others} more" if others > 0 else "")


def _values(summary: Summary) -> dict[str, Any]:
    """The value of each keyword of `solve` for this wave, in its dimensionless units."""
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
            return "steepness", "kd", *BY_NAME, "multiple"
        size = _first_asked(asked, "height", "steepness")
        return size, _first_asked(asked, "wavelength", "period"), *WATER_IN_SI, "multiple"
    if summary["si"]:
        in_si = {twin: name for name, twin in VARIED_IN_SI.items()}
        asked = [in_si.get(name, name) for name in asked]
        return _first_asked(asked, "speed", "height"), *WATER_IN_SI
    return _first_asked(asked, "froude", "amplitude"), *BY_NAME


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
    return naming | forces_in_words(summary, digits)


def forces_in_words(summary: Summary, digits: int = 8) -> dict[str, str]:
    """The fields of the user's forces in a wave or a run; a force that has none, by its name."""
    words = {key: in_words(value, "", digits) for key, value in force_parameters(summary).items()}
    plain = [label for label, fields in (summary.get("forces") or {}).items() if not fields]
    return words | ({"forces": ", ".join(plain)} if plain else {})


def event_in_words(summary: Summary) -> str | None:
    """Such as "fold", or "fork to asymmetric waves"."""
    if fork := summary.get("fork"):
        lengths = f" of {fork['multiple']} wavelengths" * (fork["multiple"] > 1)
        return f"fork to {fork['kind']} waves{lengths}"
    return summary["event"] and summary["event"].replace("_", " ")


def as_keywords(naming: Mapping[str, str]) -> str:
    return ", ".join(f"{name} = {value}" for name, value in naming.items())


def as_symbols(values: Mapping[str, str]) -> list[str]:
    """Keywords with their values, as in "Fr = 1.2"."""
    return [f"{SYMBOLS.get(name, name)} = {text}" for name, text in values.items()]


def title_in_lines(summary: Summary, naming: Mapping[str, str], width: int) -> str:
    """A wave's name, its kind and its `naming`, in lines of at most `width` letters."""
    heading, parts = "{name}: {kind}".format(**summary), as_symbols(naming)
    if summary["status"] != "converged":
        parts.append(f"NOT VERIFIED: {summary['status']}")
    if len(in_one_line := ", ".join([heading, *parts])) <= width:
        return in_one_line
    lines = [heading, parts[0]]
    for part in parts[1:]:
        if len(f"{lines[-1]}, {part}") > width:
            lines.append(part)
        else:
            lines[-1] += f", {part}"
    return "\n".join(lines)


def scope_of(found: Mapping[str, Any], si: Mapping[str, Any] | None) -> str:
    """Which disturbances a verdict holds for, from the parts "stability" and "si" of a summary."""
    (low, high), width = found["across_range"], found["width"]
    if width:
        shown = f"{width * si['unit_length']:.6g} m" if si else f"{width:.6g}"
        return f"in a channel {shown} wide"
    if low < high:
        return "in open water"
    return f"at across = {high:g}" if high else "in its plane"


def fluid_of_run(run: Summary, digits: int = 8) -> dict[str, str]:
    """What acts in a run besides gravity and tension, each with its value and unit in words."""
    words = {
        name: in_words(run[name], parameter.dimension.unit if run["units"] else "", digits)
        for name, parameter in IN_EITHER_UNITS.items()
        if run.get(name)
    }
    return words | forces_in_words(run, digits)


def name_of_run(run: Summary) -> str:
    """Its name, and then `fluid_of_run`."""
    return ", ".join(filter(None, [run["name"], as_keywords(fluid_of_run(run))]))
