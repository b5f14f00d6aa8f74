"""The letters that tie profiles to their waves in a diagram. Each stands aside, on a stalk."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...numerics.fft import Array
from .quantities import evenly_along

# All lengths are in points.
LETTER_RADIUS = 7
MARK_RADIUS = 8
STALK_LENGTHS = (17, 25, 35, 50, 70)
DIRECTIONS = 24
# The layout is not known before a figure is saved, but its axes take at least this share of their
# part of it, each way. In larger axes everything only moves further apart.
LEAST_SHARE = 0.65
# Each fault of a place counts as so many points of stalk.
COST_OF_COVERING = 1000
COST_OF_CROSSING = 100
COST_OF_A_LINE = 30


def _distance(points: Array, others: Array) -> Array:
    """From each of `points`, of shape (..., 2), to the nearest of `others`, of shape (n, 2)."""
    return np.linalg.norm(points[..., None, :] - others, axis=-1).min(axis=-1, initial=np.inf)


def _best_place(wave: Array, taken: Array, lines: Array, size: Array) -> Array:
    """Near the wave and within axes of this `size`; off the `taken` places, and off the lines."""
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


def draw_letters(axes: Any, letters: Mapping[str, tuple[Array, Any]], width: float) -> None:
    """Call this when all else is drawn.

    `letters` gives for each the point of its wave, in the data's coordinates, and its colour.
    `width` is the share of the figure's width that these axes have.
    """
    figure = axes.figure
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
    for letter, (point, colour) in letters.items():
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
