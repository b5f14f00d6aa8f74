"""What the page knows of the waves, but for their profiles, as plain JSON values.

- `numbers`: for each key of the summaries its `label` and its `values`, one for each wave.
- `axes`: the two keys that are shown at first, and `principal` those listed for a chosen wave.
- `waves`: for each its name, its words, its verdict and the command that exports it.
- `branches`: for each its `name`, its `rows` among the waves, and the `pieces` of its line.
- `marks` and `legend`: the marker and colour of each event, and the words for each verdict.
"""

import os
import re
import shlex
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...numerics.fft import Array
from ...results.display import in_words
from ...results.findings import scope_of
from ...results.naming import as_keywords, event_in_words, naming_of
from ..pictures.diagram import EVENT_MARKS, LINE_STYLES
from ..pictures.figures import PER_LENGTH
from ..pictures.quantities import Quantities

Summary = Mapping[str, Any]
DIGITS = 12
LEFT_OUT = ("nearest.", "solver.", "si.unit_", "tol")
PRINCIPAL = (
    *("speed", "speed_eulerian", "steepness", "kd", "wavelength", "period"),
    *("eta_max", "eta_min", "energy", "humps", "asymmetry", "growth_rate", "residual"),
)
LONGEST_FILE_NAME = 80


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


def _wave_entry(summary: Summary, file: str | None) -> dict[str, Any]:
    is_verified = summary["status"] == "converged"
    entry = {
        "name": summary["name"],
        "naming": f"{summary['kind']}, {as_keywords(naming_of(summary, [summary['vary']]))}",
        "fault": None if is_verified else f"NOT VERIFIED, {summary['status']}: {summary['reason']}",
        "event": summary["event"],
        "eventInWords": event_in_words(summary),
        "verdict": (summary["stability"] or {}).get("verdict"),
        "verdictInWords": _verdict_in_words(summary),
        "note": summary["note"],
        "unit": " [m]" if summary["si"] else PER_LENGTH[summary["length_unit"]],
        "command": export_command(file, summary["name"]) if file and is_verified else None,
    }
    return {key: value for key, value in entry.items() if value is not None}


def contents_of(
    summaries: Sequence[Summary], file: str | None, x: str | None, y: str | None
) -> dict[str, Any]:
    quantities = Quantities(summaries)
    axes = quantities.axes(x, y)
    keys = [key for key in quantities.numeric if key in axes or not key.startswith(LEFT_OUT)]
    return {
        "numbers": {
            key: {"label": quantities.label(key), "values": _rounded(quantities.columns[key])}
            for key in keys
        },
        "axes": axes,
        "principal": list(filter(None, map(quantities.find, PRINCIPAL))),
        "waves": [_wave_entry(summary, file) for summary in summaries],
        "branches": [
            {"name": name, "rows": rows, "pieces": quantities.pieces(rows)}
            for name, rows in quantities.branches.items()
        ],
        "marks": EVENT_MARKS,
        "legend": {verdict: quantities.in_legend(verdict) for verdict in LINE_STYLES},
    }
