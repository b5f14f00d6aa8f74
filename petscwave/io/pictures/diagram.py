"""The diagram of one branch or of many, with a few profiles beside it."""

from collections.abc import Collection, Sequence
from string import ascii_uppercase
from typing import Any

import numpy as np

from ...results.wave import Wave
from .colours import distinct_colours
from .figures import GREY, length_axis
from .letters import draw_letters
from .marks import MARKS, marked_rows
from .quantities import Quantities
from .wave import draw_profile, extent

LINE_STYLES = {"stable": "-", "unstable": "--", "undecided": ":", "not assessed": "-."}
# Tails that differ by more than this factor go on a logarithmic axis.
LOG_RANGE = 5
FEWEST_PROFILES, MOST_PROFILES = 4, 8
# More dots than this on a branch would fill the gaps of a dashed line, so they are left out.
MOST_DOTS = 30
ONE_BRANCH_INCHES, MANY_BRANCHES_INCHES = 3.9, 6.2
LONGEST_TITLE = 40
# A legend under the axes begins so many of its own lines below them, clear of the axis's label.
LINES_ABOVE_LEGEND = 4
LEGEND_COLUMNS = 3


class Diagram:
    """Branches that share their axes.

    `x` and `y` name what those show, if not the defaults. `hidden` holds the kinds of mark to
    leave out, and `lost` the names of the waves at lost ends.
    """

    def __init__(
        self,
        waves: Sequence[Wave],
        x: str | None,
        y: str | None,
        hidden: Collection[str],
        lost: Collection[str],
    ) -> None:
        self._waves, self._hidden = waves, hidden
        self.quantities = Quantities([wave.summary() for wave in waves])
        self._keys = self.quantities.axes(x, y)
        self._points = np.column_stack([self.quantities.columns[key] for key in self._keys])
        marked = marked_rows(self.quantities, lost)
        self._marked = {kind: rows for kind, rows in marked.items() if kind not in hidden}
        self._is_alone = len(self.quantities.branches) == 1
        self.inches = ONE_BRANCH_INCHES if self._is_alone else MANY_BRANCHES_INCHES

    def draw(self, figure: Any) -> None:
        """With its profiles, into a figure or a subfigure that is `inches` high."""
        (self._draw_one_branch if self._is_alone else self._draw_many_branches)(figure)

    def draw_into(self, axes: Any, is_ours: bool = True, **style: Any) -> list[Any]:
        """The branches, their marks and a legend. Returns the colour of each branch.

        The legend goes under axes that are ours, where it covers nothing. A user's layout may
        have no room there.
        """
        colours = self._draw_lines(axes, style)
        upward = self._points[:, 1]
        if self._keys[1].endswith("tail_amplitude") and upward.max() > LOG_RANGE * upward.min() > 0:
            _make_logarithmic(axes)
        across_label, upward_label = map(self.quantities.label, self._keys)
        axes.set(xlabel=across_label, ylabel=upward_label)
        self._draw_marks(axes)
        if axes.get_legend_handles_labels()[1]:
            under = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "frameon": False}
            under |= {"borderaxespad": LINES_ABOVE_LEGEND, "ncol": LEGEND_COLUMNS}
            axes.legend(fontsize="small", **(under if is_ours else {})).set_zorder(2.5)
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
            if len(rows) <= MOST_DOTS and "dot" not in self._hidden:
                dots = {"color": colours[-1], "alpha": line.get_alpha(), "markersize": 4}
                axes.plot(*self._points[rows].T, ".", **dots)
            for piece, verdict in self.quantities.pieces(rows):
                (part,) = axes.plot(*self._points[piece].T, color=colours[-1])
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
        for kind, rows in self._marked.items():
            mark = MARKS[kind]
            style = {"markersize": mark.size, "fillstyle": "none", "markeredgewidth": 1.2}
            style |= {"color": mark.colour, "label": label(mark.words), "zorder": 3}
            axes.plot(*self._points[rows].T, mark.marker, **style)

    def _draw_letters(
        self, axes: Any, rows: Sequence[int], colours: Sequence[Any], width: float
    ) -> list[str]:
        """Tie these waves to their profiles. Returns what goes before the name of each."""
        if "letter" in self._hidden:
            return [""] * len(rows)
        places = zip(self._points[rows], colours, strict=True)
        letters = dict(zip(ascii_uppercase, places, strict=False))
        draw_letters(axes, letters, width)
        return [f"{letter}: " for letter in letters]

    def _draw_one_branch(self, figure: Any) -> None:
        """A few profiles along the branch, one over the other."""
        from matplotlib import colormaps

        waves, across = self._waves, self._points[:, 0]
        diagram, profiles = figure.subplots(1, 2)
        self.draw_into(diagram, color=GREY, linewidth=1.1)
        diagram.set_title(self.quantities.title(), parse_math=False, fontsize="medium")
        shown = sorted({round(row) for row in np.linspace(0, len(waves) - 1, FEWEST_PROFILES)})
        enough = (
            n for n in range(5, 12) if len({f"{v:.{n}g}" for v in across[shown]}) == len(shown)
        )
        digits = next(enough, 5)
        colours = colormaps["viridis"](np.linspace(0, 0.8, len(shown)))
        letters = self._draw_letters(diagram, shown, colours, width=1 / 2)
        limits = []
        for row, colour, letter in zip(shown, colours, letters, strict=True):
            lengths, label = length_axis(waves[row], waves[0]), f"{letter}{across[row]:.{digits}g}"
            draw_profile(profiles, waves[row], lengths, color=colour, linewidth=1.2, label=label)
            limits.append(lengths[0] * np.array(extent(waves[row])))
        # The smaller profiles go on top, as a large tail would hide them.
        for order, line in enumerate(
            sorted(profiles.lines, key=lambda line: -np.std(line.get_ydata()))
        ):
            line.set_zorder(2 + order / 10)
        profiles.set_xlim(np.median(limits, axis=0))
        profiles.legend(title=self.quantities.label(self._keys[0]), fontsize="small")
        for axes in (diagram, profiles):
            axes.grid(alpha=0.25)

    def _draw_many_branches(self, figure: Any) -> None:
        """The diagram, and beside it a few profiles, which letters tie to their places in it."""
        quantities, names = self.quantities, list(self.quantities.branches)
        wanted = int(np.clip(len(names), FEWEST_PROFILES, MOST_PROFILES))
        marked = [row for rows in self._marked.values() for row in rows]
        numbers, rows = zip(*quantities.examples(*self._keys, wanted, marked), strict=True)
        columns = 1 if len(rows) <= MOST_PROFILES // 2 else 2
        left, right = figure.subfigures(1, 2, width_ratios=[3 - columns / 2, columns])
        diagram = left.subplots()
        cells = right.subplots(-(-len(rows) // columns), columns, squeeze=False)
        colours = self.draw_into(diagram, linewidth=1.4)
        diagram.set_title(quantities.title())
        diagram.grid(alpha=0.25)
        letters = self._draw_letters(diagram, list(rows), [colours[n] for n in numbers], width=1)
        for number, row, cell, letter in zip(numbers, rows, cells.flat, letters, strict=False):
            name = names[number]
            draw_profile(cell, self._waves[row], color=colours[number], linewidth=1)
            title = name if len(name) <= LONGEST_TITLE else "…" + name[-LONGEST_TITLE:]
            cell.set_title(letter + title, parse_math=False, fontsize=8, loc="left", pad=2)
            cell.tick_params(labelsize=7)
            for axis in (cell.xaxis, cell.yaxis):
                axis.label.set_fontsize(7)
                axis.offsetText.set_fontsize(7)
        for cell in cells.flat[len(rows) :]:
            cell.set_axis_off()


def _make_logarithmic(axes: Any) -> None:
    """Upward. Less than two decades also get numbers between the powers of ten."""
    from matplotlib.ticker import LogFormatterSciNotation

    axes.set_yscale("log")
    axes.yaxis.set_minor_formatter(LogFormatterSciNotation(minor_thresholds=(2, 0.4)))
