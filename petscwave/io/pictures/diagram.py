"""The diagram of one branch or of many, with a few profiles beside it."""

from collections.abc import Sequence
from string import ascii_uppercase
from typing import Any

import numpy as np

from ...results.wave import Wave
from .figures import GREY, length_axis
from .quantities import Quantities
from .wave import draw_profile, extent

LINE_STYLES = {"stable": "-", "unstable": "--", "undecided": ":", "not assessed": "-."}
EVENT_MARKS = {
    "fold": ("o", "#d1495b"),
    "fork": ("s", "#111111"),
    "jump": ("x", "#7b3fa0"),
    "tail_minimum": ("v", "#2a9d5c"),
    "stability_change": ("D", "#e08a00"),
}
# Tails that differ by more than this factor go on a logarithmic axis.
LOG_RANGE = 5
FEWEST_PROFILES, MOST_PROFILES = 4, 8
# More dots than this on a branch would fill the gaps of a dashed line, so they are left out.
MOST_DOTS = 30
ONE_BRANCH_INCHES, MANY_BRANCHES_INCHES = 3.6, 6.0
LONGEST_TITLE = 40


def draw_diagram(
    axes: Any, quantities: Quantities, keys: tuple[str, str], **style: Any
) -> list[Any]:
    """Draw the branches and mark their events. Returns the colour of each branch."""
    across, upward = (quantities.columns[key] for key in keys)
    is_alone = len(quantities.branches) == 1
    colours: list[Any] = []
    for rows in quantities.branches.values():
        own = style if not colours else {k: v for k, v in style.items() if k != "label"}
        (line,) = axes.plot([], [], **own)  # takes the next colour, and stands in a user's legend
        colours.append(line.get_color())
        if len(rows) <= MOST_DOTS:
            dots = {"color": colours[-1], "alpha": line.get_alpha(), "markersize": 4}
            axes.plot(across[rows], upward[rows], ".", **dots)
        for piece, verdict in quantities.pieces(rows):
            (part,) = axes.plot(across[piece], upward[piece], color=colours[-1])
            part.update_from(line)
            part.set(label="_piece", linestyle=LINE_STYLES[verdict] if verdict else line.get_ls())
    if keys[1].endswith("tail_amplitude") and upward.max() > LOG_RANGE * upward.min() > 0:
        axes.set_yscale("log")
    axes.set(xlabel=quantities.label(keys[0]), ylabel=quantities.label(keys[1]))
    _mark_events(axes, quantities, keys, size=9 if is_alone else 6)
    return colours


def _mark_events(axes: Any, quantities: Quantities, keys: tuple[str, str], size: float) -> None:
    """With a legend for the marks and for the styles of the lines."""
    across, upward = (quantities.columns[key] for key in keys)
    labelled = axes.get_legend_handles_labels()[1]

    def label(text: str) -> str | None:
        return None if text in labelled else text  # an earlier diagram may share the axes

    verdicts = {v for rows in quantities.branches.values() for _, v in quantities.pieces(rows)}
    for verdict, dashes in LINE_STYLES.items():
        if verdict in verdicts:
            axes.plot([], [], dashes, color=GREY, label=label(quantities.in_legend(verdict)))
    for event, (marker, colour) in EVENT_MARKS.items():
        if (at := quantities.columns["event"] == event).any():
            style = {"markersize": size, "fillstyle": "none", "markeredgewidth": size / 5}
            style |= {"color": colour, "label": label(event.replace("_", " ")), "zorder": 3}
            axes.plot(across[at], upward[at], marker, **style)
    if axes.get_legend_handles_labels()[1]:
        axes.legend(fontsize="small")


def _draw_one_branch(
    figure: Any, waves: Sequence[Wave], quantities: Quantities, keys: tuple[str, str]
) -> None:
    """A few profiles along the branch, one over the other."""
    from matplotlib import colormaps

    diagram, profiles = figure.subplots(1, 2)
    draw_diagram(diagram, quantities, keys, color=GREY, linewidth=1.1)
    diagram.set_title(quantities.title(), parse_math=False, fontsize="medium")
    across, upward = (quantities.columns[key] for key in keys)
    shown = np.unique(np.linspace(0, len(waves) - 1, FEWEST_PROFILES).round().astype(int))
    enough = (n for n in range(5, 12) if len({f"{v:.{n}g}" for v in across[shown]}) == len(shown))
    digits = next(enough, 5)
    colours = colormaps["viridis"](np.linspace(0, 0.8, len(shown)))
    limits = []
    for row, colour in zip(shown, colours, strict=True):
        scale, unit = length_axis(waves[row], like=waves[0])
        label = f"{across[row]:.{digits}g}"
        draw_profile(profiles, waves[row], (scale, unit), color=colour, linewidth=1.2, label=label)
        diagram.plot(across[row], upward[row], "o", color=colour, markersize=6)
        limits.append(scale * np.array(extent(waves[row])))
    # The smaller profiles go on top, as a large tail would hide them.
    for order, line in enumerate(
        sorted(profiles.lines, key=lambda line: -np.std(line.get_ydata()))
    ):
        line.set_zorder(2 + order / 10)
    profiles.set_xlim(np.median(limits, axis=0))
    profiles.legend(title=quantities.label(keys[0]), fontsize="small")
    for axes in (diagram, profiles):
        axes.grid(alpha=0.25)


def _draw_many_branches(
    figure: Any, waves: Sequence[Wave], quantities: Quantities, keys: tuple[str, str]
) -> None:
    """The diagram, and beside it a few profiles, which letters tie to their places in it."""
    wanted = int(np.clip(len(quantities.branches), FEWEST_PROFILES, MOST_PROFILES))
    examples, names = quantities.examples(*keys, wanted), list(quantities.branches)
    count = len(examples)
    columns = 1 if count <= MOST_PROFILES // 2 else 2
    left, right = figure.subfigures(1, 2, width_ratios=[3 - columns / 2, columns])
    diagram, cells = left.subplots(), right.subplots(-(-count // columns), columns, squeeze=False)
    colours = draw_diagram(diagram, quantities, keys, linewidth=1.4)
    diagram.set_title(quantities.title())
    diagram.grid(alpha=0.25)
    for (number, row), cell, letter in zip(examples, cells.flat, ascii_uppercase, strict=False):
        name = names[number]
        place = [quantities.columns[key][row] for key in keys]
        ring = {"boxstyle": "circle,pad=0.15", "facecolor": "white", "edgecolor": colours[number]}
        diagram.annotate(letter, place, ha="center", va="center", fontsize="small", bbox=ring)
        draw_profile(cell, waves[row], color=colours[number], linewidth=1)
        title = name if len(name) <= LONGEST_TITLE else "…" + name[-LONGEST_TITLE:]
        cell.set_title(f"{letter}: {title}", parse_math=False, fontsize=8, loc="left", pad=2)
        cell.tick_params(labelsize=7)
        for axis in (cell.xaxis, cell.yaxis):
            axis.label.set_fontsize(7)
            axis.offsetText.set_fontsize(7)
    for cell in cells.flat[count:]:
        cell.set_axis_off()


class Diagram:
    """Branches that share their axes. `x` and `y` name what those show, if not the defaults."""

    def __init__(self, waves: Sequence[Wave], x: str | None = None, y: str | None = None) -> None:
        self._waves, self._quantities = waves, Quantities([wave.summary() for wave in waves])
        self._keys = self._quantities.axes(x, y)
        is_alone = len(self._quantities.branches) == 1
        self.inches = ONE_BRANCH_INCHES if is_alone else MANY_BRANCHES_INCHES
        self._draw = _draw_one_branch if is_alone else _draw_many_branches

    def draw(self, figure: Any) -> None:
        """Into a figure or a subfigure that is `inches` high."""
        self._draw(figure, self._waves, self._quantities, self._keys)
