"""What `show`, `verify` and `run` print of spectra, of explorations and of runs in time."""

from collections import Counter
from collections.abc import Sequence

from .layout import Columns, Summary, cell, table_of


def describe_runs(runs: Sequence[Summary]) -> str:
    """One in full, or several as a table."""
    if len(runs) == 1:
        from ..commands.evolve import describe_evolution

        return describe_evolution(runs[0])
    columns: Columns = {
        "name": lambda s: s["name"],
        "status": lambda s: s["status"],
        "time": lambda s: cell(s["time"], ".8g"),
        "steps": lambda s: cell(s["steps"]),
        "eta_max": lambda s: cell(s["eta_max"]),
        "eta_min": lambda s: cell(s["eta_min"]),
        "energy drift": lambda s: cell(s["drift"]["energy"], ".0e"),
        "growth_rate": lambda s: cell(s["growth_rate"], ".6g"),
        "units": lambda s: "m, s" if s["units"] else "-",
    }
    return table_of(runs, columns)


def describe_branches(branches: Sequence[Summary], waves: Sequence[Summary]) -> list[str]:
    """A table of the branches of an exploration, if there is one."""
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
    return [table_of(branches, columns)] if branches else []


def count_verdicts(waves: Sequence[Summary]) -> list[str]:
    """One line, if any wave has a spectrum."""
    verdicts = Counter(wave["stability"]["verdict"] for wave in waves if wave.get("stability"))
    counts = ", ".join(f"{count} {verdict}" for verdict, count in sorted(verdicts.items()))
    return [f"stability: {counts}"] if verdicts else []
