"""What the commands print of steady waves: one in full, or several as a table."""

from collections.abc import Mapping, Sequence
from operator import itemgetter
from types import ModuleType
from typing import Any

from ...display.naming import event_in_words
from . import pulse, train
from .console import complain
from .layout import Columns, Summary, cell, listing, pick, table_of
from .stability import describe_stability

NO_WAVE = 3  # the exit status
OUTCOMES = {
    "branch_ends": "there is no such wave on this branch",
    "not_found": "no wave was found, though one may exist",
}
# A table has these columns before and after those of its sort of wave.
FIRST_COLUMNS: Columns = {key: itemgetter(key) for key in ("name", "status", "kind")}
LAST_COLUMNS: Columns = {
    "shear": lambda s: cell(s.get("shear") or None, ".6g"),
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


def refuse_unverified(wave: Any) -> int:
    """Complain, and give the exit status, if a stored wave is not to be used."""
    if wave.status == "converged":
        return 0
    complain(f"{wave.name} is not a verified wave: {wave.summary()['reason']}. Solve it again.")
    return NO_WAVE


def _sort_of(summary: Summary) -> ModuleType:
    """The module that describes this sort of wave."""
    return train if summary["periodic"] else pulse


def _describe_nearest(summary: Summary) -> str:
    text = listing("nearest", _sort_of(summary).size_and_speed(summary) | pick(summary, "bond"))
    if si := summary["si"]:
        text += "\n" + listing("", pick(si, "height", "speed"), ".7g", si["units"])
    return text + "\n" + " " * 12 + "that is the nearest verified wave that was reached"


def describe_wave(summary: Summary) -> str:
    if nearest := summary["nearest"]:  # the attempt's own numbers would only mislead
        heading = f"{summary['name']}: {summary['status']}, {OUTCOMES[summary['outcome']]}"
        return "\n".join([heading, f"  reason    {summary['reason']}", _describe_nearest(nearest)])
    lines = _sort_of(summary).describe(summary)
    checks = pick(summary, "residual", "bernoulli_error", "spectral_decay")
    lines += [listing("checks", checks, ".1e"), listing("solver", summary["solver"], ".3f")]
    if summary["event"]:
        lines.append(f"  event     {event_in_words(summary)}, on the branch {summary['branch']}")
    lines += describe_stability(summary)
    lines += [f"  {key:<10}{summary[key]}" for key in ("note", "reason") if summary.get(key)]
    return "\n".join(lines)


def describe_waves(waves: Sequence[Summary]) -> str:
    """A table of the solitary ones and a table of the periodic ones, whose columns differ."""
    tables = []
    for sort in (pulse, train):
        if rows := [wave for wave in waves if _sort_of(wave) is sort]:
            tables.append(table_of(rows, {**FIRST_COLUMNS, **sort.COLUMNS, **LAST_COLUMNS}))
    return "\n\n".join(tables)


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
