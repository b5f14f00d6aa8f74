"""The gauge records and the frames of a run, for other programs."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...base.errors import InputError
from ...results.evolution import Evolution, frames_of, record_of_run, view_of
from ..files import PathLike, suffix_of
from .columns import TABLE_SUFFIXES, write_columns

MOST_VALUES = 2**26


def _labels(run: Evolution) -> tuple[str, str]:
    """What follows the name of a time, and of a length, in a header."""
    return (" [s]", " [m]") if record_of_run(run).units else ("", "")


def write_gauges(path: PathLike, run: Evolution, force: bool) -> None:
    """A row for each step, with η at the gauges and the force on the walls, if there are any.

    A CSV file has a column for each gauge, and the other formats a matrix.
    """
    (times, records), (seconds, metres) = run.gauge_records(), _labels(run)
    names = [f"force_{wall}" for wall in record_of_run(run).water.ends.walls]
    forces = dict(zip(names, run.wall_forces()[1].T, strict=True)) if names else {}
    table: dict[str, Any] = {"t": times, "x": run.gauges, "eta": records, **forces}
    if suffix_of(path, TABLE_SUFFIXES) == ".csv":
        names = [f"eta at {place:.15g}{metres}" for place in run.gauges]
        table = {"t" + seconds: times, **dict(zip(names, records.T, strict=True))}
        table |= {name + " [N/m]" * bool(metres): values for name, values in forces.items()}
    elif metres:
        table["units"] = "; ".join(["t: s; x: m; eta: m", *(f"{name}: N/m" for name in forces)])
    write_columns(path, table, force)


def write_frames(path: PathLike, run: Evolution, uniform: int | None, force: bool) -> None:
    """A row of t, x and η for each node of each frame, or for `uniform` even steps in x."""
    record, summary, (seconds, metres) = record_of_run(run), run.summary(), _labels(run)
    if (count := summary["frames"] * (uniform or summary["points"])) > MOST_VALUES:
        raise InputError(f"the table would have {count} rows: take fewer with --uniform N.")
    if uniform:
        view = view_of(run)
        travelled = view.speed * run.time / record.scale("t")
        even = np.linspace(*record.water.ends.swept(view.left, view.right, travelled), uniform)
    rows = []
    for frame in frames_of(run):
        x, eta = (
            (even, frame.elevation(record.water, even)) if uniform else frame.outline(record.water)
        )
        rows.append(np.array([np.full_like(x, frame.time), x, eta]))
    t, x, eta = np.concatenate(rows, axis=1) * [[record.scale(n)] for n in ("t", "x", "eta")]
    table: dict[str, Any] = {"t": t, "x": x, "eta": eta}
    if suffix_of(path, TABLE_SUFFIXES) == ".csv":
        table = {"t" + seconds: t, "x" + metres: x, "eta" + metres: eta}
    else:
        if uniform:
            table = {"t": t[::uniform], "x": x[:uniform], "eta": eta.reshape(-1, uniform)}
        if metres:
            table["units"] = "t: s; x: m; eta: m"
    write_columns(path, table, force)
