"""Setting numbers out as text: in the lines of a report, and in tables."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from ...display.naming import Summary

Columns = Mapping[str, Callable[[Summary], str]]
# A report fits a terminal of 90 columns.
LINE_WIDTH = 86
# The lines of a report begin with a label, or else with as many spaces.
INDENT = " " * 12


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


def listing(label: str, values: Summary, style: str = ".10g", units: Summary | None = None) -> str:
    """A label and then each key with its value, over as many lines as it takes."""
    lines = [f"  {label:<10}"]
    for index, (key, value) in enumerate(values.items()):
        item = f"{key} {cell(value, style)}" + (
            f" {units[key]}" if units and value is not None else ""
        )
        if index and len(lines[-1]) + len(item) > LINE_WIDTH:
            lines.append(INDENT)
        lines[-1] += item + "   "
    return "\n".join(line.rstrip() for line in lines)


def pick(source: Summary, *keys: str) -> dict[str, Any]:
    return {key: source[key] for key in keys}


def table_of(summaries: Sequence[Summary], columns: Columns) -> str:
    """A row for each summary. A column that is empty in every row is left out."""
    cells = [[name, *map(column, summaries)] for name, column in columns.items()]
    return table(list(zip(*(column for column in cells if set(column[1:]) != {"-"}), strict=True)))
