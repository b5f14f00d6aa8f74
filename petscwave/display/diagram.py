"""The diagram of branches: a line for each, in a colour of its own, with its events marked."""

from collections.abc import Collection, Sequence
from itertools import product
from typing import Any

import numpy as np

from ..numerics.fft import Array
from .axes import GREY
from .marks import MARKS, marked_rows
from .naming import Summary
from .quantities import Quantities

LINE_STYLES = {"stable": "-", "unstable": "--", "undecided": ":", "not assessed": "-."}
# Tails whose amplitudes differ by more than this factor go on a logarithmic axis.
LOG_RANGE = 5
# More dots than this on a branch would fill the gaps of a dashed line, so they are left out.
MOST_DOTS = 30
# A legend under the axes. Its padding, in lines of text, keeps it clear of the axis's label.
LEGEND_BELOW = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "borderaxespad": 4, "ncol": 3}
# Matplotlib's ten come first, so that a few branches look as they do in any other plot.
USUAL = (
    *("#1f77b4", "#ff7f0e", "#2ca02c", "#d62728", "#9467bd"),
    *("#8c564b", "#e377c2", "#7f7f7f", "#bcbd22", "#17becf"),
)
# Further colours are chosen among those whose red, green and blue (0 to 255) are multiples of this.
LATTICE_STEP = 17
# A line of a lower lightness, on a scale from 0 to 1, looks black.
LEAST_LIGHTNESS = 0.36
# One of a higher lightness fades into the paper.
GREATEST_LIGHTNESS = 0.84
# More vivid colours than this are nearly all violet, and hard to tell apart on a thin line.
GREATEST_CHROMA = 0.22
# The two matrices of Björn Ottosson's colour space Oklab.
TO_CONES = np.array([[0.412, 0.536, 0.051], [0.212, 0.681, 0.107], [0.088, 0.282, 0.630]])
TO_OKLAB = np.array([[0.210, 0.794, -0.004], [1.978, -2.429, 0.451], [0.026, 0.783, -0.809]])


def _in_oklab(colours: Array) -> Array:
    """From sRGB, of shape (n, 3), to Oklab, in which equal distances look equally different.

    The first column is the lightness.
    """
    return np.cbrt((colours / 255) ** 2.2 @ TO_CONES.T) @ TO_OKLAB.T


def distinct_colours(count: int) -> list[str]:
    """As "#rrggbb". After the usual ten, each is the one farthest from all before it."""
    colours = list(USUAL[:count])
    if len(colours) == count:
        return colours
    lattice = np.array(list(product(range(0, 256, LATTICE_STEP), repeat=3)))
    places = _in_oklab(lattice)
    is_legible = (places[:, 0] > LEAST_LIGHTNESS) & (places[:, 0] < GREATEST_LIGHTNESS)
    is_legible &= np.hypot(places[:, 1], places[:, 2]) < GREATEST_CHROMA
    lattice, places = lattice[is_legible], places[is_legible]
    usual = _in_oklab(np.array([list(bytes.fromhex(colour[1:])) for colour in USUAL]))
    gaps = np.linalg.norm(places[:, None] - usual, axis=2).min(axis=1)
    while len(colours) < count:
        farthest = gaps.argmax()
        colours.append("#" + bytes(lattice[farthest].tolist()).hex())
        gaps = np.minimum(gaps, np.linalg.norm(places - places[farthest], axis=1))
    return colours


class Diagram:
    """Branches that share their axes.

    `x` and `y` name what those show, if not the defaults. `hidden` holds the kinds of mark to
    leave out, and `lost` the names of the waves at lost ends. `points` has a row for each wave.
    """

    def __init__(
        self,
        summaries: Sequence[Summary],
        x: str | None,
        y: str | None,
        hidden: Collection[str],
        lost: Collection[str],
    ) -> None:
        self.quantities, self.hidden = Quantities(summaries), hidden
        self.keys = self.quantities.axes(x, y)
        self.points = np.column_stack([self.quantities.columns[key] for key in self.keys])
        marked = marked_rows(self.quantities, lost)
        self.marked = {kind: rows for kind, rows in marked.items() if kind not in hidden}

    def draw_into(self, axes: Any, is_ours: bool = True, **style: Any) -> list[Any]:
        """The branches, their marks and a legend. Returns the colour of each branch.

        If the figure `is_ours`, the legend goes under the axes, where it covers nothing. A user's
        figure may have no room there.
        """
        colours = self._draw_lines(axes, style)
        heights = self.points[:, 1]
        if (
            self.keys[1].endswith("tail_amplitude")
            and heights.max() > LOG_RANGE * heights.min() > 0
        ):
            _make_logarithmic(axes)
        x_label, y_label = map(self.quantities.label, self.keys)
        axes.set(xlabel=x_label, ylabel=y_label)
        self._draw_marks(axes)
        if axes.get_legend_handles_labels()[1]:
            place = LEGEND_BELOW | {"frameon": False} if is_ours else {}
            axes.legend(fontsize="small", **place).set_zorder(2.5)
        return colours

    def _draw_lines(self, axes: Any, style: dict[str, Any]) -> list[Any]:
        from matplotlib import rcParams

        branches = list(self.quantities.branches.values())
        has_enough_colours = len(branches) <= len(rcParams["axes.prop_cycle"])
        colours: list[Any] = []
        for rows, spare in zip(branches, distinct_colours(len(branches)), strict=True):
            own = style if not colours else {k: v for k, v in style.items() if k != "label"}
            own = own if has_enough_colours else {"color": spare} | own
            (line,) = axes.plot([], [], **own)  # takes the next colour, and stands in a legend
            colours.append(line.get_color())
            if len(rows) <= MOST_DOTS and "dot" not in self.hidden:
                dots = {"color": colours[-1], "alpha": line.get_alpha(), "markersize": 4}
                axes.plot(*self.points[rows].T, ".", **dots)
            for piece, verdict in self.quantities.pieces(rows):
                (part,) = axes.plot(*self.points[piece].T, color=colours[-1])
                part.update_from(line)
                dashes = LINE_STYLES[verdict] if verdict else line.get_ls()
                part.set(label="_piece", linestyle=dashes)
        return colours

    def _draw_marks(self, axes: Any) -> None:
        """With entries in the legend for them, and for the styles of the lines."""
        quantities, labelled = self.quantities, axes.get_legend_handles_labels()[1]

        def label(text: str) -> str | None:
            return None if text in labelled else text  # an earlier diagram may share the axes

        verdicts = {v for rows in quantities.branches.values() for _, v in quantities.pieces(rows)}
        for verdict, dashes in LINE_STYLES.items():
            if verdict in verdicts:
                axes.plot([], [], dashes, color=GREY, label=label(quantities.in_legend(verdict)))
        for kind, rows in self.marked.items():
            mark = MARKS[kind]
            style = {"markersize": mark.size, "fillstyle": "none", "markeredgewidth": 1.2}
            style |= {"color": mark.colour, "label": label(mark.words), "zorder": 3}
            axes.plot(*self.points[rows].T, mark.marker, **style)


def _make_logarithmic(axes: Any) -> None:
    """The vertical axis. Over less than two decades it gets numbers between the powers of ten."""
    from matplotlib.ticker import LogFormatterSciNotation

    axes.set_yscale("log")
    axes.yaxis.set_minor_formatter(LogFormatterSciNotation(minor_thresholds=(2, 0.4)))
