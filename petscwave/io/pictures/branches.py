"""The diagram of one branch or of many, with a few profiles beside it.

A letter ties each profile to its wave in the diagram. It stands aside, joined by a thin stalk.
"""

from collections.abc import Sequence
from string import ascii_uppercase
from typing import Any

import numpy as np

from ...display.axes import GREY
from ...display.diagram import Diagram
from ...display.quantities import evenly_along
from ...numerics.fft import Array
from ...results.wave import Wave, framing_of, record_of

# One branch gets this many profiles.
FEWEST_PROFILES = 4
# Several branches get one each, but at least the number above and at most this.
MOST_PROFILES = 8
# A longer name over a profile loses its beginning.
LONGEST_TITLE = 40
# The radius of a letter's circle, in typographic points.
LETTER_RADIUS = 7
# A letter keeps this far from the centre of a mark, in points.
MARK_RADIUS = 8
# The lengths of stalk that are tried, in points.
STALK_LENGTHS = (17, 25, 35, 50, 70)
# Each length is tried in this many directions.
DIRECTIONS = 24
# The layout is not known before a figure is saved, but its axes take at least this share of their
# part of it, each way. In larger axes everything only moves further apart.
LEAST_SHARE = 0.65
# A letter outside the axes is as bad as a stalk of this length; one on a mark is twice as bad.
COST_OF_COVERING = 1000
# A stalk that runs over marks all the way is as bad as one that is this much longer.
COST_OF_CROSSING = 100
# A letter on a branch's line is as bad as a stalk that is this much longer.
COST_OF_A_LINE = 30


def _distance(points: Array, others: Array) -> Array:
    """From each of `points`, of shape (..., 2), to the nearest of `others`, of shape (n, 2)."""
    return np.linalg.norm(points[..., None, :] - others, axis=-1).min(axis=-1, initial=np.inf)


def _best_place(wave: Array, taken: Array, lines: Array, size: Array) -> Array:
    """A place for a letter: near its `wave`, inside the axes, and off marks, letters and lines."""
    turns = np.exp(2j * np.pi * np.arange(DIRECTIONS) / DIRECTIONS)
    offsets = np.outer(STALK_LENGTHS, turns).ravel()
    stalks = np.column_stack([offsets.real, offsets.imag])
    places = wave + stalks
    along_stalks = wave + np.linspace(0, 1, 15)[:, None, None] * stalks
    is_outside = ((places < LETTER_RADIUS) | (places > size - LETTER_RADIUS)).any(axis=1)
    covers = _distance(places, taken) < LETTER_RADIUS + MARK_RADIUS
    crosses = np.mean(_distance(along_stalks, taken) < MARK_RADIUS, axis=0)
    is_on_a_line = _distance(places, lines) < LETTER_RADIUS + 1
    cost = COST_OF_COVERING * (2 * covers + is_outside) + COST_OF_CROSSING * crosses
    return places[np.argmin(cost + COST_OF_A_LINE * is_on_a_line + np.abs(offsets))]


def _draw_letters(
    axes: Any, diagram: Diagram, rows: Sequence[int], colours: Sequence[Any], width: float
) -> list[str]:
    """Give the waves of these `rows` a letter each, when all else is drawn.

    Returns what goes before the name of each profile.
    `width` is the share of the figure's width that these axes have.
    """
    if "letter" in diagram.hidden:
        return [""] * len(rows)
    figure, letters = axes.figure, ascii_uppercase[: len(rows)]
    size = LEAST_SHARE * 72 / figure.dpi * figure.bbox.size * (width, 1)
    axes.autoscale_view()

    def in_points(data: Any) -> Array:
        points = (axes.transScale + axes.transLimits).transform(np.reshape(data, (-1, 2))) * size
        return points[np.isfinite(points).all(axis=1)]

    marks, lines = [np.empty((0, 2))], [np.empty((0, 2))]
    for line in axes.lines:
        points = in_points(line.get_xydata())
        if line.get_fillstyle() == "none":
            marks.append(points)
        elif len(points):
            lines.append(evenly_along(points))
    taken, on_lines = np.concatenate(marks), np.concatenate(lines)
    for letter, point, colour in zip(letters, diagram.points[list(rows)], colours, strict=True):
        for wave in in_points(point):  # none, if the wave lacks one of the two numbers
            place = _best_place(wave, taken, on_lines, size)
            taken = np.vstack([taken, place])
            axes.annotate(
                letter,
                point,
                place / size,
                textcoords="axes fraction",
                ha="center",
                va="center",
                fontsize="small",
                bbox={"boxstyle": "circle,pad=0.15", "facecolor": "white", "edgecolor": colour},
                arrowprops={"arrowstyle": "-", "linewidth": 0.7, "shrinkA": 0, "shrinkB": 0},
                zorder=2.5,
                in_layout=False,
            )
    return [f"{letter}: " for letter in letters]


def draw_one_branch(figure: Any, diagram: Diagram, waves: Sequence[Wave]) -> None:
    """A few profiles along the branch, one over the other."""
    from matplotlib import colormaps

    varied = diagram.points[:, 0]
    panel, profiles = figure.subplots(1, 2)
    diagram.draw_into(panel, color=GREY, linewidth=1.1)
    panel.set_title(diagram.quantities.title(), parse_math=False, fontsize="medium")
    shown = sorted({round(row) for row in np.linspace(0, len(waves) - 1, FEWEST_PROFILES)})
    enough = (n for n in range(5, 12) if len({f"{v:.{n}g}" for v in varied[shown]}) == len(shown))
    digits = next(enough, 5)
    colours = colormaps["viridis"](np.linspace(0, 0.8, len(shown)))
    letters = _draw_letters(panel, diagram, shown, colours, width=1 / 2)
    limits = []
    for row, colour, letter in zip(shown, colours, letters, strict=True):
        framing, label = framing_of(waves[row]), f"{letter}{varied[row]:.{digits}g}"
        lengths = framing.length_axis(record_of(waves[0]).units)
        framing.draw_profile(profiles, lengths, color=colour, linewidth=1.2, label=label)
        limits.append(lengths[0] * np.array(framing.extent))
    # The smaller profiles go on top, as a large tail would hide them.
    for order, line in enumerate(
        sorted(profiles.lines, key=lambda line: -np.std(line.get_ydata()))
    ):
        line.set_zorder(2 + order / 10)
    profiles.set_xlim(np.median(limits, axis=0))
    profiles.legend(title=diagram.quantities.label(diagram.keys[0]), fontsize="small")
    for axes in (panel, profiles):
        axes.grid(alpha=0.25)


def draw_many_branches(figure: Any, diagram: Diagram, waves: Sequence[Wave]) -> None:
    """The diagram, and beside it a few profiles, which letters tie to their places in it."""
    quantities, names = diagram.quantities, list(diagram.quantities.branches)
    wanted = int(np.clip(len(names), FEWEST_PROFILES, MOST_PROFILES))
    marked = [row for rows in diagram.marked.values() for row in rows]
    numbers, rows = zip(*quantities.examples(*diagram.keys, wanted, marked), strict=True)
    columns = 1 if len(rows) <= MOST_PROFILES // 2 else 2
    left, right = figure.subfigures(1, 2, width_ratios=[3 - columns / 2, columns])
    panel = left.subplots()
    cells = right.subplots(-(-len(rows) // columns), columns, squeeze=False)
    colours = diagram.draw_into(panel, linewidth=1.4)
    panel.set_title(quantities.title())
    panel.grid(alpha=0.25)
    letters = _draw_letters(panel, diagram, rows, [colours[n] for n in numbers], width=1)
    for number, row, cell, letter in zip(numbers, rows, cells.flat, letters, strict=False):
        name = names[number]
        framing_of(waves[row]).draw_profile(cell, color=colours[number], linewidth=1)
        title = name if len(name) <= LONGEST_TITLE else "…" + name[-LONGEST_TITLE:]
        cell.set_title(letter + title, parse_math=False, fontsize=8, loc="left", pad=2)
        cell.tick_params(labelsize=7)
        for axis in (cell.xaxis, cell.yaxis):
            axis.label.set_fontsize(7)
            axis.offsetText.set_fontsize(7)
    for cell in cells.flat[len(rows) :]:
        cell.set_axis_off()
