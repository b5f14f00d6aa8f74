"""What `show`, `verify` and `run` print of spectra and of runs in time."""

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


def count_verdicts(waves: Sequence[Summary]) -> list[str]:
    """One line, if any wave has a spectrum."""
    verdicts = Counter(wave["stability"]["verdict"] for wave in waves if wave.get("stability"))
    counts = ", ".join(f"{count} {verdict}" for verdict, count in sorted(verdicts.items()))
    return [f"stability: {counts}"] if verdicts else []
