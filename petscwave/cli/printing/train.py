"""What is printed of a periodic wave. `pulse.py` has the same functions for a solitary one."""

from typing import Any

from .layout import Columns, Summary, cell, listing, pick, shear_lines

CURRENTS = {"eulerian": "mean Eulerian current", "mass": "mean mass-transport current"}
COLUMNS: Columns = {
    "steepness": lambda s: cell(s["periodic"]["steepness"], ".8f"),
    "kd": lambda s: cell(s["periodic"]["kd"] or "inf", ".6g"),
    "speed_eulerian": lambda s: cell(s["periodic"]["speed_eulerian"], ".10f"),
    "bond": lambda s: cell(s["bond"], ".6g"),
    "points": lambda s: cell(s["points"]),
    "humps": lambda s: cell(s["humps"]),
}


def size_and_speed(summary: Summary) -> dict[str, Any]:
    return pick(summary["periodic"], "steepness", "speed_eulerian")


def describe(summary: Summary) -> list[str]:
    """The report's lines, in SI units if the wave has them.

    Each speed is said in words, as they are easily confused.
    """
    crests, train, current, si = (summary[key] for key in ("humps", "periodic", "current", "si"))
    source, units = (si, si["units"]) if si else (train, None)
    scale = si["unit_length"] / si["unit_time"] if si else 1.0

    def speed(value: float | None) -> str:
        return f"{cell(value and value * scale)}{' m/s' if si else ''}"

    numbers = pick(train, "steepness") | {"kd": train["kd"] or "inf"}
    multiple = train["multiple"]
    repeat = f"in {multiple:g} wavelengths of its parent" if multiple != 1 else "a wavelength"
    lines = [
        "{name}: {status}, periodic, ".format(**summary)
        + f"{crests} crest{'s' * (crests != 1)} {repeat}",
        listing("wave", numbers | pick(summary, "bond", "points", "grid")),
        *shear_lines(summary),
        listing("size", pick(source, "height", "wavelength", "period"), units=units),
        listing("levels", pick(source, "crest", "trough"), units=units) + "   from the mean level",
        listing("slope", {"steepest_angle": f"{cell(summary['steepest_angle'], '.6g')} degrees"}),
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
    lines.append(listing("means", means, ".7g", units))
    if current["eulerian"]:
        lines.append(
            " " * 12 + f"those are in the frame that moves with the {CURRENTS['eulerian']}"
        )
    if si:
        water = {
            key: si[key] for key in ("depth", "gravity", "density", "surface_tension") if si[key]
        }
        lines.append(listing("water", water, ".7g", si["units"]))
    return lines
