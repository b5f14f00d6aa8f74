"""What the commands print about stability."""

import math
from collections.abc import Mapping
from textwrap import wrap
from typing import Any

from ...display.naming import scope_of
from ...model.theory.dispersion import TRAINS

INDENT, WIDTH, VALUES_A_LINE = " " * 12, 88, 3


def describe_stability(summary: Mapping[str, Any]) -> list[str]:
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
    for remark in (found["reason"], _what_was_searched(found, summary["shear"])):
        lines += wrap(remark or "", WIDTH, initial_indent=INDENT, subsequent_indent=INDENT)
    values = [f"{complex(*pair):.8g}" for pair in found["eigenvalues"]]
    for first in range(0, len(values), VALUES_A_LINE):
        label = INDENT if first else "  spectrum  "
        lines.append(label + "   ".join(values[first : first + VALUES_A_LINE]))
    return lines


def _what_was_searched(found: Mapping[str, Any], shear: float) -> str | None:
    """The range of ℓ; or after a plane verdict the flag for more, unless shear rules that out."""
    low, high = found["across_range"]
    if not high:
        return None if shear else "--across scan also tries disturbances that vary along the crest"
    has_searched = low < high and found["resolution"]
    return f"across was searched from 0 to {high:.4g}" if has_searched else None
