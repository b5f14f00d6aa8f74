"""What the page knows of the waves, but for their profiles, as plain JSON values.

- `missing`: the sentences that say what the map lacks.
- `numbers`: for each key of the summaries its `label` and its `values`, one for each wave.
- `axes`: the two keys that are shown at first.
- `tables`: for each system of units, what to list of a wave and in which units.
- `waves`: for each its name, its words, its verdict, its `table` and the command that exports it.
- `branches`: for each its `name`, its `colour`, its `rows` and the `pieces` of its line.
- `marks`: for each kind its look and its `rows`. Those in `hiddenMarks` are switched off at first.
- `legend`: the words for each verdict.
"""

import os
import re
import shlex
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from ...analysis.checks.maps import left_out_by_limits
from ...display.axes import PER_LENGTH
from ...display.diagram import LINE_STYLES, distinct_colours
from ...display.marks import MARKS, End, Lists, ends_of, marked_rows
from ...display.naming import (
    Summary,
    as_keywords,
    event_in_words,
    in_words,
    naming_of,
    scope_of,
    some_of,
)
from ...display.quantities import Quantities
from ...numerics.fft import Array
from .tables import System, table_for

# The page holds each number to this many digits.
DIGITS = 12
# Keys that begin with these are not offered for the axes.
LEFT_OUT = ("nearest.", "solver.", "si.unit_", "tol")
# The file that a wave's command exports to is named by at most this many letters of its name.
LONGEST_FILE_NAME = 80


def _what_is_missing(waves: Sequence[Summary], lists: Lists, ends: Sequence[End]) -> list[str]:
    """What the map lacks, gravest first, so that an incomplete one never looks complete."""
    lost = [end for end in ends if end.is_lost]
    already_named = {end.branch for end in lost}
    sentences = [_loss_in_words(end) for end in lost]
    sentences += [
        f"{failure['name']} failed: {failure['reason']}"
        for failure in lists.get("failed", ())
        if failure["name"] not in already_named
    ]
    sentences += [
        f"Not followed from {some_of(names)}: {reason}"
        for reason, names in left_out_by_limits(lists.get("explorations", ())).items()
    ]
    sentences += [
        f"{wave['branch']} has a gap: it jumps to a neighbouring branch at {wave['name']}"
        for wave in waves
        if wave["event"] == "jump"
    ]
    verdicts = {wave["name"]: (wave["stability"] or {}).get("verdict") for wave in waves}
    names_by_lack = {
        "Not verified": [wave["name"] for wave in waves if wave["status"] != "converged"],
        "Stability could not be decided": [n for n, v in verdicts.items() if v == "undecided"],
        "No verdict on stability": [name for name, verdict in verdicts.items() if not verdict],
    }
    if not any(verdicts.values()):
        del names_by_lack["No verdict on stability"]
        sentences.append("No wave has a verdict on stability: a solid line does not mean stable")
    sentences += [f"{lack}: {some_of(names)}" for lack, names in names_by_lack.items() if names]
    if runs := [run["name"] for run in lists.get("evolutions", ())]:
        sentences.append(f"Runs in time are not shown: {some_of(runs)}")
    return [sentence.rstrip(".") + "." for sentence in sentences]


def _loss_in_words(end: End) -> str:
    """A branch of an exploration "was lost"; one that missed its target "ended early"."""
    reason = end.words.removeprefix("it was lost: ")
    how = "ended early" if reason == end.words else "was lost"
    return f"{end.branch} {how} at its wave {end.wave}: {reason}"


def export_command(file: str, name: str) -> str:
    """For a POSIX shell. Each word is quoted, and none can be taken for a flag."""
    table = re.sub(r"[^A-Za-z0-9_.-]+", "_", name).lstrip(".-")[:LONGEST_FILE_NAME] or "wave"
    source = os.path.join(os.curdir, file) if file.startswith("-") else file
    return shlex.join(["petscwave", "export", source, f"--wave={name}", "-o", f"{table}.csv"])


def _rounded(values: Array) -> list[float | None]:
    return [float(f"{v:.{DIGITS}g}") if np.isfinite(v) else None for v in values.tolist()]


def _verdict_in_words(summary: Summary) -> str | None:
    if not (found := summary["stability"]):
        return None
    si = summary["si"] or {}
    per_time, unit = 1 / si.get("unit_time", 1), "1/s" if si else ""
    words = f"{found['verdict']} {scope_of(found, si)}"
    if found["growth_rate"]:
        words += f", with the growth rate {in_words(per_time * found['growth_rate'], unit, 6)}"
    elif found["verdict"] == "stable":
        words += f": nothing grows faster than {in_words(per_time * found['resolution'], unit, 2)}"
    return f"{words} ({found['reason']})" if found["reason"] else words


def _naming_in_words(summary: Summary) -> str:
    naming = naming_of(summary, [summary["vary"]])
    if not System.of(summary).has_gravity:  # the tension then sets the units, and Bo is 1
        naming = {name: naming[name] for name in naming if name != "bond"} | {"gravity": "0"}
    return f"{summary['kind']}, {as_keywords(naming)}"


def _wave_entry(summary: Summary, file: str | None, table: int, end: str | None) -> dict[str, Any]:
    is_verified = summary["status"] == "converged"
    entry = {
        "name": summary["name"],
        "naming": _naming_in_words(summary),
        "fault": None if is_verified else f"NOT VERIFIED, {summary['status']}: {summary['reason']}",
        "event": summary["event"],
        "eventInWords": event_in_words(summary),
        "end": end,
        "verdict": (summary["stability"] or {}).get("verdict"),
        "verdictInWords": _verdict_in_words(summary),
        "note": summary["note"],
        "unit": " [m]" if summary["si"] else PER_LENGTH[summary["length_unit"]],
        "table": table,
        "command": export_command(file, summary["name"]) if file and is_verified else None,
    }
    return {key: value for key, value in entry.items() if value is not None}


def contents_of(
    summaries: Sequence[Summary],
    file: str | None,
    asked_axes: tuple[str | None, str | None],
    hidden: Collection[str],
    lists: Lists,
) -> dict[str, Any]:
    quantities, ends = Quantities(summaries), list(ends_of(summaries, lists))
    axes = quantities.axes(*asked_axes)
    keys = [key for key in quantities.numeric if key in axes or not key.startswith(LEFT_OUT)]
    systems = list(dict.fromkeys(map(System.of, summaries)))
    end_at = {end.wave: end.words for end in ends}
    marked = marked_rows(quantities, {end.wave for end in ends if end.is_lost})
    colours = distinct_colours(len(quantities.branches))
    return {
        "missing": _what_is_missing(summaries, lists, ends),
        "numbers": {
            key: {"label": quantities.label(key), "values": _rounded(quantities.columns[key])}
            for key in keys
        },
        "axes": axes,
        "tables": [table_for(system, quantities, keys) for system in systems],
        "waves": [
            _wave_entry(s, file, systems.index(System.of(s)), end_at.get(s["name"]))
            for s in summaries
        ],
        "branches": [
            {"name": name, "colour": colour, "rows": rows, "pieces": quantities.pieces(rows)}
            for (name, rows), colour in zip(quantities.branches.items(), colours, strict=True)
        ],
        "marks": {kind: MARKS[kind]._asdict() | {"rows": rows} for kind, rows in marked.items()},
        "hiddenMarks": sorted(hidden),
        "legend": {verdict: quantities.in_legend(verdict) for verdict in LINE_STYLES},
    }
