"""Overviews of many waves: the branches of an exploration, and a count of the verdicts."""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import partial

from ...analysis.checks.maps import left_out_by_limits
from ...display.naming import Summary, some_of
from .layout import Columns, cell, table_of


def describe_maps(summaries: Mapping[str, Sequence[Summary]]) -> list[str]:
    """A table of the explored branches, if there are any, and what the user's limits left out."""
    left_out = left_out_by_limits(summaries.get("explorations", ()))
    lines = [f"not followed from {some_of(names)}: {reason}" for reason, names in left_out.items()]
    branches = summaries.get("branches")
    return [_table_of_branches(branches, summaries["waves"]), *lines] if branches else lines


def _table_of_branches(branches: Sequence[Summary], waves: Sequence[Summary]) -> str:
    events = Counter((wave["branch"], wave["event"]) for wave in waves)
    stable = Counter(
        wave["branch"] for wave in waves if (wave["stability"] or {}).get("verdict") == "stable"
    )
    has_verdicts = any(wave["stability"] for wave in waves)
    columns: Columns = {
        "branch": lambda s: s["name"],
        "from": lambda s: s["parent"] or "a start",
        "waves": lambda s: cell(s["waves"]),
        "stable": lambda s: cell(stable[s["name"]] if has_verdicts else None),
        "folds": lambda s: cell(events[s["name"], "fold"]),
        "forks": lambda s: cell(events[s["name"], "fork"]),
        "ends": lambda s: ", ".join(s["end_names"]),
    }
    return table_of(branches, columns)


def describe_unfinished(saved: Sequence[Summary]) -> list[str]:
    """A table of the work whose steps are saved, if there is any."""
    if not saved:
        return []
    keys = ("task", "start", "generation", "steps", "folds", "forks", "reached", "end")
    columns: Columns = {key: partial(lambda key, s: cell(s[key]), key) for key in keys}
    is_explored = any(entry["start"] for entry in saved)
    row = "task, or for each side of a branch that is explored" if is_explored else "task"
    return [f"saved steps, with a row for each {row}:", table_of(saved, columns)]


def count_verdicts(waves: Sequence[Summary]) -> list[str]:
    """One line, if any wave has a spectrum."""
    verdicts = Counter(wave["stability"]["verdict"] for wave in waves if wave.get("stability"))
    counts = ", ".join(f"{count} {verdict}" for verdict, count in sorted(verdicts.items()))
    return [f"stability: {counts}"] if verdicts else []
