"""What the commands print."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from .console import complain
from .stability import describe_stability

Summary = Mapping[str, Any]
NO_WAVE = 3  # the exit status
# An asymmetry below this is rounding.
LOPSIDED = 1e-8
OUTCOMES = {
    "branch_ends": "there is no such wave on this branch",
    "not_found": "no wave was found, though one may exist",
}
CURRENTS = {"eulerian": "mean Eulerian current", "mass": "mean mass-transport current"}
# A report fits a terminal of 90 columns, and lists this many humps at most.
LINE_WIDTH = 86
MOST_HUMPS_SHOWN = 12


def refuse_unverified(wave: Any) -> int:
    """Complain, and give the exit status, if a stored wave is not to be used."""
    if wave.status == "converged":
        return 0
    complain(f"{wave.name} is not a verified wave: {wave.summary()['reason']}. Solve it again.")
    return NO_WAVE


def cell(value: Any, style: str = ".10g") -> str:
    if value is None:
        return "-"
    return format(value + 0.0, style) if isinstance(value, float) else str(value)


def table(rows: Sequence[Sequence[str]]) -> str:
    """The first column to the left, the others to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]).rstrip()
        for row in rows
    )


def _listing(label: str, values: Summary, style: str = ".10g", units: Summary | None = None) -> str:
    lines = [f"  {label:<10}"]
    for index, (key, value) in enumerate(values.items()):
        item = f"{key} {cell(value, style)}" + (f" {units[key]}" if units else "")
        if index and len(lines[-1]) + len(item) > LINE_WIDTH:
            lines.append(" " * 12)
        lines[-1] += item + "   "
    return "\n".join(line.rstrip() for line in lines)


def _pick(source: Summary, *keys: str) -> dict[str, Any]:
    return {key: source[key] for key in keys}


def _describe_pulse(summary: Summary) -> list[str]:
    humps, far = summary["humps"], summary["far_field"]
    deep = summary["length_unit"] == "capillary"
    numbers = _pick(summary, "froude", "bond", "half_length")
    if deep:
        numbers = {"speed": summary["froude"], "in units of": "g = sigma/rho = 1"}
    lines = [
        "{name}: {status}, {kind}, {humps} hump".format(**summary)
        + "s" * (humps != 1)
        + ", in deep water" * deep,
        _listing("wave", numbers | _pick(summary, "points", "grid")),
        _listing("height", _pick(summary, "eta_centre", "eta_min", "eta_max"), ".12g"),
        _listing("slope", {"steepest_angle": f"{cell(summary['steepest_angle'], '.6g')} degrees"}),
    ]
    if humps > 1 or (summary["asymmetry"] or 0) > LOPSIDED:
        places = ", ".join(
            f"{round(place, 2) + 0:g}" for place in summary["hump_positions"][:MOST_HUMPS_SHOWN]
        )
        more = ", ..." * (humps > MOST_HUMPS_SHOWN)
        shown = {"at alpha": places + more, "asymmetry": round(summary["asymmetry"], 6)}
        lines.append(_listing("humps", shown))
    if far["tail_measurable"]:
        keys = ("depth", "froude", "froude_paper", "bond", "tail_amplitude", "tail_wavenumber")
        lines.append(_listing("far field", _pick(far, *keys), ".7g"))
    elif summary["kind"] == "generalised" and summary["status"] == "converged":
        lines.append(f"  far field the tail is too small to measure: below {far['tail_noise']:.0e}")
    lines.append(_listing("integrals", summary["integrals"]))
    if si := summary["si"]:
        hidden = ("units", "height", "unit_time", *["unit_length"] * (not deep))
        shown = {key: value for key, value in si.items() if key not in hidden and value}
        lines.append(_listing("in SI", shown, ".7g", si["units"]))
    return lines


def _describe_train(summary: Summary) -> list[str]:
    """In SI units if it has them. Each speed is said in words, as they are easily confused."""
    crests, train, current, si = (summary[key] for key in ("humps", "periodic", "current", "si"))
    source, units = (si, si["units"]) if si else (train, None)
    scale = si["unit_length"] / si["unit_time"] if si else 1.0

    def speed(value: float | None) -> str:
        return f"{cell(value and value * scale)}{' m/s' if si else ''}"

    numbers = _pick(train, "steepness") | {"kd": train["kd"] or "inf"}
    lines = [
        "{name}: {status}, periodic, {humps} crest".format(**summary)
        + "s" * (crests != 1)
        + " a wavelength",
        _listing("wave", numbers | _pick(summary, "bond", "points", "grid")),
        _listing("size", _pick(source, "height", "wavelength", "period"), units=units),
        _listing("levels", _pick(source, "crest", "trough"), units=units)
        + "   from the mean level",
        _listing("slope", {"steepest_angle": f"{cell(summary['steepest_angle'], '.6g')} degrees"}),
        f"  speed     {speed(current['speed'])} past a fixed point, on a given "
        f"{CURRENTS[current['kind']]} of {speed(current[current['kind']])}",
    ]
    for kind, name in CURRENTS.items():
        lines.append(
            f"            speed_{kind} {speed(train[f'speed_{kind}'])}, relative to the "
            f"{name} of {speed(current[kind])}"
        )
    means = summary["means"]
    if si:
        means = {key: si.get(f"mean_{key}", si.get(key)) for key in means}
        units = {key: si["units"].get(f"mean_{key}") or si["units"][key] for key in means}
    lines.append(_listing("means", means, ".7g", units))
    if current["eulerian"]:
        lines.append(
            " " * 12 + f"those are in the frame that moves with the {CURRENTS['eulerian']}"
        )
    if si:
        water = {
            key: si[key] for key in ("depth", "gravity", "density", "surface_tension") if si[key]
        }
        lines.append(_listing("water", water, ".7g", si["units"]))
    return lines


def _describe_nearest(summary: Summary) -> str:
    keys = ("steepness", "speed_eulerian") if summary["periodic"] else ("froude", "eta_centre")
    numbers = _pick(summary["periodic"] or summary, *keys) | _pick(summary, "bond")
    text = _listing("nearest", numbers)
    if si := summary["si"]:
        text += "\n" + _listing("", _pick(si, "height", "speed"), ".7g", si["units"])
    return text + "\n" + " " * 12 + "that is the nearest verified wave that was reached"


def describe_wave(summary: Summary) -> str:
    if nearest := summary["nearest"]:  # the attempt's own numbers would only mislead
        heading = f"{summary['name']}: {summary['status']}, {OUTCOMES[summary['outcome']]}"
        return "\n".join([heading, f"  reason    {summary['reason']}", _describe_nearest(nearest)])
    lines = (_describe_train if summary["periodic"] else _describe_pulse)(summary)
    checks = _pick(summary, "residual", "bernoulli_error", "spectral_decay")
    lines += [_listing("checks", checks, ".1e"), _listing("solver", summary["solver"], ".3f")]
    lines += describe_stability(summary)
    lines += [f"  {key:<10}{summary[key]}" for key in ("note", "reason") if summary.get(key)]
    return "\n".join(lines)


def describe_waves(waves: Sequence[Summary]) -> str:
    """A table of the solitary ones and a table of the periodic ones, whose columns differ."""
    sorts = ([wave for wave in waves if bool(wave["periodic"]) == sort] for sort in (False, True))
    return "\n\n".join(_table_of(sort) for sort in sorts if sort)


def _table_of(waves: Sequence[Summary]) -> str:
    def of_pulse(key: str, style: str) -> Callable[[Summary], str]:
        return lambda s: cell(None if s["periodic"] else s[key], style)

    def of_train(key: str, style: str) -> Callable[[Summary], str]:
        return lambda s: cell(s["periodic"] and s["periodic"][key], style)

    columns: dict[str, Callable[[Summary], str]] = {
        "name": lambda s: s["name"],
        "status": lambda s: s["status"],
        "kind": lambda s: s["kind"],
        "steepness": of_train("steepness", ".8f"),
        "kd": lambda s: cell(s["periodic"] and (s["periodic"]["kd"] or "inf"), ".6g"),
        "speed_eulerian": of_train("speed_eulerian", ".10f"),
        "froude": of_pulse("froude", ".8f"),
        "bond": lambda s: cell(s["bond"], ".6g"),
        "half_length": of_pulse("half_length", ".4f"),
        "points": lambda s: cell(s["points"]),
        "humps": lambda s: cell(s["humps"]),
        "eta_centre": of_pulse("eta_centre", ".10f"),
        "tail": lambda s: cell(s["far_field"]["tail_amplitude"] or None, ".4e"),
        "residual": lambda s: cell(s["residual"], ".0e"),
        "speed [m/s]": lambda s: cell(s["si"] and s["si"]["speed"], ".6g"),
        "height [m]": lambda s: cell(s["si"] and s["si"]["height"], ".6g"),
        "period [s]": lambda s: cell(s["si"] and s["si"].get("period"), ".6g"),
        "wavelength [m]": lambda s: cell(s["si"] and s["si"].get("wavelength"), ".6g"),
        "stability": lambda s: cell(s["stability"] and s["stability"]["verdict"]),
        "growth_rate": lambda s: cell(s["stability"] and s["stability"]["growth_rate"], ".6g"),
        "growth [1/s]": lambda s: cell(s["si"] and s["si"].get("growth_rate"), ".6g"),
        "event": lambda s: cell(s["event"]),
    }
    cells = [[name, *map(column, waves)] for name, column in columns.items()]
    used = [column for column in cells if set(column[1:]) != {"-"}]
    return table(list(zip(*used, strict=True)))


def describe_failures(failed: Sequence[Summary], most: int | None = None) -> list[str]:
    lines = [
        f"failed: {entry['name']} ({entry['status']}): {entry['reason']}" for entry in failed[:most]
    ]
    if len(lines) < len(failed):
        lines.append(f"... and {len(failed) - len(lines)} more; `petscwave show` lists them all.")
    return lines


def describe_file(summaries: Mapping[str, Sequence[Summary]]) -> str:
    waves = summaries["waves"]
    parts = [describe_wave(waves[0]) if len(waves) == 1 else describe_waves(waves)] if waves else []
    return "\n".join([*parts, *describe_failures(summaries["failed"])])
