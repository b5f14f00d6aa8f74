"""What the commands print of steady waves: one in full, or several as a table."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from operator import itemgetter
from textwrap import wrap
from typing import Any

from ...display.naming import Summary, as_keywords, event_in_words, forces_in_words, scope_of
from ...model.fluid import NOT_CHECKED
from ...model.parameters import IN_EITHER_UNITS
from ...model.theory.dispersion import TRAINS
from .console import complain
from .layout import INDENT, LINE_WIDTH, Columns, cell, listing, pick, table_of

# The exit status of a command that has no verified result.
NO_WAVE = 3
OUTCOMES = {
    "branch_ends": "there is no such wave on this branch",
    "not_found": "no wave was found, though one may exist",
}


def _unless_zero(name: str, summary: Summary) -> str:
    return cell(summary.get(name) or None, ".6g")


# A table has these columns before and after those for solitary or for periodic waves.
FIRST_COLUMNS: Columns = {key: itemgetter(key) for key in ("name", "status", "kind")}
LAST_COLUMNS: Columns = {
    **{name: partial(_unless_zero, name) for name in IN_EITHER_UNITS},
    "forces": lambda s: as_keywords(forces_in_words(s, 6)).replace(" ", "") or cell(None),
    "residual": lambda s: cell(s["residual"], ".0e"),
    "speed [m/s]": lambda s: cell(s["si"] and s["si"]["speed"], ".6g"),
    "height [m]": lambda s: cell(s["si"] and s["si"]["height"], ".6g"),
    "period [s]": lambda s: cell(s["si"] and s["si"].get("period"), ".6g"),
    "wavelength [m]": lambda s: cell(s["si"] and s["si"].get("wavelength"), ".6g"),
    "stability": lambda s: cell(s["stability"] and s["stability"]["verdict"]),
    "growth_rate": lambda s: cell(s["stability"] and s["stability"]["growth_rate"], ".6g"),
    "growth [1/s]": lambda s: cell(s["si"] and s["si"].get("growth_rate"), ".6g"),
    "event": lambda s: cell(event_in_words(s) if s.get("fork") else s["event"]),
}
# This many eigenvalues fit on a line.
VALUES_A_LINE = 3
CURRENTS = {"eulerian": "mean Eulerian current", "mass": "mean mass-transport current"}
TRAIN_COLUMNS: Columns = {
    "steepness": lambda s: cell(s["periodic"]["steepness"], ".8f"),
    "kd": lambda s: cell(s["periodic"]["kd"] or "inf", ".6g"),
    "speed_eulerian": lambda s: cell(s["periodic"]["speed_eulerian"], ".10f"),
    "bond": lambda s: cell(s["bond"], ".6g"),
    "points": lambda s: cell(s["points"]),
    "humps": lambda s: cell(s["humps"]),
}
# An asymmetry below this is rounding error.
LEAST_ASYMMETRY = 1e-8
# The places of further humps are not printed.
MOST_HUMPS_SHOWN = 12
PULSE_COLUMNS: Columns = {
    "froude": lambda s: cell(s["froude"], ".8f"),
    "bond": lambda s: cell(s["bond"], ".6g"),
    "half_length": lambda s: cell(s["half_length"], ".4f"),
    "points": lambda s: cell(s["points"]),
    "humps": lambda s: cell(s["humps"]),
    "eta_centre": lambda s: cell(s["eta_centre"], ".10f"),
    "tail": lambda s: cell(s["far_field"]["tail_amplitude"] or None, ".4e"),
    "smallest_tail": lambda s: cell({True: "yes", False: "no", None: None}[s.get("smallest_tail")]),
}


def _fluid_lines(summary: Summary) -> list[str]:
    """A line for all that acts besides gravity and tension."""
    lines, si = [], summary["si"]
    for name, parameter in IN_EITHER_UNITS.items():
        if summary.get(name):
            value = f"{cell(si[name])} {si['units'][name]}" if si else cell(summary[name])
            lines.append(f"  {name:<10}{parameter.metavar} = {value}: {parameter.meaning}")
    return [*lines, listing("forces", forces)] if (forces := forces_in_words(summary)) else lines


def _describe_pulse(summary: Summary) -> list[str]:
    humps, far = summary["humps"], summary["far_field"]
    deep = summary["length_unit"] == "capillary"
    numbers = pick(summary, "froude", "bond", "half_length")
    if deep:
        numbers = {"speed": summary["froude"], "in units of": "g = sigma/rho = 1"}
    lines = [
        "{name}: {status}, {kind}, {humps} hump".format(**summary)
        + "s" * (humps != 1)
        + ", in deep water" * deep,
        listing("wave", numbers | pick(summary, "points", "grid")),
        *_fluid_lines(summary),
        listing("height", pick(summary, "eta_centre", "eta_min", "eta_max"), ".12g"),
        listing("slope", {"steepest_angle": f"{cell(summary['steepest_angle'], '.6g')} degrees"}),
    ]
    if humps > 1 or (summary["asymmetry"] or 0) > LEAST_ASYMMETRY:
        places = ", ".join(
            f"{round(place, 2) + 0:g}" for place in summary["hump_positions"][:MOST_HUMPS_SHOWN]
        )
        more = ", ..." * (humps > MOST_HUMPS_SHOWN)
        shown = {"at alpha": places + more, "asymmetry": round(summary["asymmetry"], 6)}
        lines.append(listing("humps", shown))
    if far["tail_measurable"]:
        keys = ("depth", "froude", "froude_paper", "bond", "tail_amplitude", "tail_wavenumber")
        lines.append(listing("far field", pick(far, *keys), ".7g"))
    elif summary["kind"] == "generalised" and summary["status"] == "converged":
        lines.append(f"  far field the tail is too small to measure: below {far['tail_noise']:.0e}")
    if summary.get("smallest_tail") is False:
        lines.append("  warning   the tail was not made least: another box may give a smaller one")
    lines.append(listing("integrals", summary["integrals"]))
    if si := summary["si"]:
        hidden = ("units", "height", *IN_EITHER_UNITS, "unit_time", *["unit_length"] * (not deep))
        shown = {key: value for key, value in si.items() if key not in hidden and value}
        lines.append(listing("in SI", shown, ".7g", si["units"]))
    return lines


def _describe_train(summary: Summary) -> list[str]:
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
        *_fluid_lines(summary),
        listing("size", pick(source, "height", "wavelength", "period"), units=units),
        listing("levels", pick(source, "crest", "trough"), units=units) + "   from the mean level",
        listing("slope", {"steepest_angle": f"{cell(summary['steepest_angle'], '.6g')} degrees"}),
        f"  speed     {speed(current['speed'])} past a fixed point, on a given "
        f"{CURRENTS[current['kind']]} of {speed(current[current['kind']])}",
    ]
    for kind, name in CURRENTS.items():
        lines.append(
            f"{INDENT}speed_{kind} {speed(train[f'speed_{kind}'])}, relative to the "
            f"{name} of {speed(current[kind])}"
        )
    means = summary["means"]
    if si:
        means = {key: si.get(f"mean_{key}", si.get(key)) for key in means}
        units = {key: si["units"].get(f"mean_{key}") or si["units"][key] for key in means}
    lines.append(listing("means", means, ".7g", units))
    if current["eulerian"]:
        lines.append(f"{INDENT}those are in the frame that moves with the {CURRENTS['eulerian']}")
    if si:
        water = {
            key: si[key] for key in ("depth", "gravity", "density", "surface_tension") if si[key]
        }
        lines.append(listing("water", water, ".7g", si["units"]))
    return lines


def _describe_stability(summary: Summary) -> list[str]:
    found, si = summary["stability"], summary["si"]
    if not found:
        return []
    repeats = summary["kind"] in TRAINS
    is_across = any(found["across_range"])
    lines = [f"  stability {found['verdict']}"]
    if found["verdict"] == "stable":
        lines[0] += f": nothing grows faster than {found['resolution']:.1e}"
        if si:
            lines[0] += f" ({found['resolution'] / si['unit_time']:.1e} 1/s)"
    lines[0] += f" {scope_of(found, si)}"
    if found["verdict"] == "stable" and repeats:
        lines[0] += ", at any floquet" if found["scanned"] else f", at floquet {found['floquet']:g}"
    elif found["verdict"] == "unstable":
        keys = ("growth_rate", "frequency", *["floquet"] * repeats, *["across"] * is_across)
        numbers = "".join(f"{key} {found[key]:.8g}   " for key in keys)
        lines.append(f"{INDENT}{numbers}error {found['error']:.0e}")
        if si:
            lines.append(
                f"{INDENT}growth_rate {si['growth_rate']:.7g} 1/s, "
                f"so by a factor e in {1 / si['growth_rate']:.4g} s"
            )
            if found["across"]:
                period = 2 * math.pi * si["unit_length"] / found["across"]
                lines.append(f"{INDENT}it repeats every {period:.4g} m along the crest")
    for remark in (found["reason"], _what_was_searched(found, summary)):
        lines += wrap(remark or "", LINE_WIDTH, initial_indent=INDENT, subsequent_indent=INDENT)
    values = [f"{complex(*pair):.8g}" for pair in found["eigenvalues"]]
    for first in range(0, len(values), VALUES_A_LINE):
        label = INDENT if first else "  spectrum  "
        lines.append(label + "   ".join(values[first : first + VALUES_A_LINE]))
    return lines


def _what_was_searched(found: Summary, wave: Summary) -> str | None:
    """The range of ℓ that was searched, or else a hint at --across if the fluid allows that."""
    low, high = found["across_range"]
    if not high:
        hint = "--across scan also tries disturbances that vary along the crest"
        return None if _fluid_lines(wave) else hint
    has_searched = low < high and found["resolution"]
    return f"across was searched from 0 to {high:.4g}" if has_searched else None


def refuse_unverified(wave: Any) -> int:
    """Complain, and give the exit status, if a stored wave is not to be used."""
    if wave.status == "converged":
        return 0
    complain(f"{wave.name} is not a verified wave: {wave.summary()['reason']}. Solve it again.")
    return NO_WAVE


def _describe_nearest(summary: Summary) -> str:
    if train := summary["periodic"]:
        numbers = pick(train, "steepness", "speed_eulerian")
    else:
        numbers = pick(summary, "froude", "eta_centre")
    text = listing("nearest", numbers | pick(summary, "bond"))
    if si := summary["si"]:
        text += "\n" + listing("", pick(si, "height", "speed"), ".7g", si["units"])
    return f"{text}\n{INDENT}that is the nearest verified wave that was reached"


def describe_wave(summary: Summary) -> str:
    if nearest := summary["nearest"]:  # the attempt's own numbers would only mislead
        heading = f"{summary['name']}: {summary['status']}, {OUTCOMES[summary['outcome']]}"
        return "\n".join([heading, f"  reason    {summary['reason']}", _describe_nearest(nearest)])
    lines = (_describe_train if summary["periodic"] else _describe_pulse)(summary)
    checks = pick(summary, "residual", "bernoulli_error", "spectral_decay")
    lines += [listing("checks", checks, ".1e"), listing("solver", summary["solver"], ".3f")]
    if summary["event"]:
        lines.append(f"  event     {event_in_words(summary)}, on the branch {summary['branch']}")
    lines += _describe_stability(summary)
    lines += [f"  {key:<10}{summary[key]}" for key in ("note", "reason") if summary.get(key)]
    return "\n".join(lines)


def is_unchecked(summary: Summary) -> bool:
    """Whether a stored wave or run was read without the class of its force."""
    return NOT_CHECKED in (summary.get("note") or "")


def describe_waves(waves: Sequence[Summary]) -> str:
    """A table of the solitary ones and a table of the periodic ones, whose columns differ."""
    tables = []
    for is_periodic, columns in ((False, PULSE_COLUMNS), (True, TRAIN_COLUMNS)):
        if rows := [wave for wave in waves if bool(wave["periodic"]) == is_periodic]:
            tables.append(table_of(rows, {**FIRST_COLUMNS, **columns, **LAST_COLUMNS}))
    unchecked = {wave["note"].rpartition("; ")[2] for wave in waves if is_unchecked(wave)}
    return "\n\n".join(tables) + "".join(
        f"\nnote on a wave with forces: {why}" for why in sorted(unchecked)
    )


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
