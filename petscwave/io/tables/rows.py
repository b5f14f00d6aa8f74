"""Checks that the rows of a table are one surface. A row that is not is refused by its line."""

import math

import numpy as np

from ...analysis.measured.noise import noise_level
from ...base.errors import InputError
from ...numerics.fft import Array
from .table import MOST_ROWS, Table

# Fewer rows than this cannot describe a wave.
FEWEST_ROWS = 8
# A larger value is refused: no length comes near it, in depths or in metres.
ABSURD = 1e9
# A row is an outlier only if it is off the curve by this share of the wave's height.
OUTLIER_SHARE = 0.05
# It must also be off by this many times what the noise and the rows around it would explain.
OUTLIER_FACTOR = 10
# A first or last row is an outlier if its gap in x is this many times that between the next rows.
FAR_OFF = 30
# If sorting the rows by x makes Σ|Δη| this many times larger, η has several values at one x.
LONGER_WHEN_SORTED = 1.5


def require_numbers(table: Table, names: list[str]) -> None:
    """These columns have one length, within the limits, and hold only sensible numbers."""
    counts = {len(table.columns[name].values) for name in names}
    if len(counts) > 1 or not FEWEST_ROWS <= min(counts) <= MOST_ROWS:
        raise InputError(
            f"{table.source} holds {' and '.join(map(str, counts))} values: give columns of one "
            f"length, from {FEWEST_ROWS} up to the limit of {MOST_ROWS}."
        )
    for name in names:
        values = table.columns[name].values
        if (bad := np.flatnonzero(~(abs(values) < ABSURD))).size:
            value = values[bad[0]]
            cause = f"{name} is {value}" + " (missing or unreadable)" * math.isnan(value)
            raise table.error_at(bad[0], f"{cause}. Correct or remove that row")


def require_one_instant(table: Table, abscissa: Array) -> None:
    """Refuse the frames of a run, and the record of a flow: both have a column t."""
    if "t" not in table.columns:
        return
    if {"y", "pressure"} <= set(table.names):
        raise InputError(f"{table.source} holds a flow, not a surface: write one with `export`.")
    times, back = table.columns["t"].values, _turns_back(abscissa)
    if back.size and abs(times[back[0]] - times[back[0] - 1]) > 0:
        raise table.error_at(
            back[0],
            "the surface begins again here, at another time t. Keep the rows of one time; to go "
            "on from a run, give its HDF5 file",
        )


def _turns_back(abscissa: Array) -> Array:
    """The rows at which the abscissa moves against its usual direction."""
    steps = np.sign(np.diff(abscissa))
    return 1 + np.flatnonzero(steps == (-1 if steps.sum() >= 0 else 1))


def in_order(table: Table, against: str, abscissa: Array, *columns: Array) -> list[Array]:
    """The rising abscissa, the row of each place, and the columns there. The first column is η.

    Readings at one place are averaged, unless they contradict each other.
    """
    places, rows, inverse, repeats = np.unique(abscissa, True, True, True)
    if len(places) < FEWEST_ROWS:
        raise InputError(
            f"{table.source}: {against} takes {len(places)} values, which cannot hold a wave. "
            "Check the column."
        )
    means = [np.bincount(inverse, column) / repeats for column in columns]
    eta = columns[0]
    least = OUTLIER_SHARE * np.ptp(eta)
    if repeats.max() > 1:
        off = np.abs(eta - means[0][inverse])
        if off.max() > max(least / 2, OUTLIER_FACTOR / 2 * noise_level(places, means[0])):
            place = inverse[off.argmax()]
            twins = np.flatnonzero(inverse == place)
            expected = np.median(means[0][max(place - 2, 0) : place + 3])
            other, *_, outlier = twins[np.argsort(np.abs(eta[twins] - expected))]
            raise table.error_at(
                outlier,
                f"{against} has the same value in {table.place(other)}, with quite another eta. "
                "Remove the row that does not belong",
            )
    sorted_steps = np.sort(np.abs(np.diff(means[0])))[:-2]  # one outlier makes two large steps
    is_longer = sorted_steps.sum() > LONGER_WHEN_SORTED * np.abs(np.diff(eta)).sum()
    if is_longer and sorted_steps.max() > 2 * least and (back := _turns_back(abscissa)).size:
        raise table.error_at(
            back[0],
            f"{against} turns back here, so the surface overhangs or the table holds several. "
            f"Give one surface on which eta is a function of {against}",
        )
    return [places, rows, *means]


def require_no_outliers(table: Table, rows: Array, abscissa: Array, eta: Array) -> None:
    """Refuse a single row that lies far off the curve of the others. `rows` are from `in_order`."""
    least = max(OUTLIER_SHARE * np.ptp(eta), OUTLIER_FACTOR * noise_level(abscissa, eta))
    cure = "Correct or remove it; if it is right, give more rows around it"
    off = _off_the_chord(abscissa, eta)
    for index in 1 + np.argsort(-off)[:3]:
        near = np.setdiff1d(np.arange(max(index - 4, 0), min(index + 5, len(eta))), index)
        usual = _off_the_chord(abscissa[near], eta[near]).max()
        if off[index - 1] > max(least, OUTLIER_FACTOR * usual):
            raise table.error_at(rows[index], f"eta lies far off the rows around it. {cure}")
    for end in (slice(None, 8), slice(None, -9, -1)):
        gaps, steps = np.abs(np.diff(abscissa[end])), np.abs(np.diff(eta[end]))
        farther = max(gaps[0] / gaps[1:].max(), 1)
        if farther > FAR_OFF or steps[0] > max(least, OUTLIER_FACTOR * farther * steps[1:].max()):
            raise table.error_at(rows[end][0], f"this row lies far off the others. {cure}")


def _off_the_chord(abscissa: Array, eta: Array) -> Array:
    """How far each inner row lies from the straight line through its two neighbours."""
    share = (abscissa[1:-1] - abscissa[:-2]) / (abscissa[2:] - abscissa[:-2])
    return np.abs(eta[1:-1] - (1 - share) * eta[:-2] - share * eta[2:])
