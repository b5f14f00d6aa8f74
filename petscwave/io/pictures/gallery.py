"""The picture of any set of waves: one in detail, or branches and a gallery."""

import math
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from ...analysis.distinct import distinct
from ...base.errors import InputError
from ...display.axes import BLUE
from ...display.diagram import Diagram
from ...display.marks import Lists, lost_waves
from ...display.spectrum import verdict_of
from ...results.wave import Wave, checks_of, framing_of, title_of
from .branches import draw_many_branches, draw_one_branch
from .figures import new_figure
from .spectrum import spectrum_picture

# A gallery shows at most this many waves.
MOST_IN_GALLERY = 150
# More waves than this are drawn small, without axes.
MOST_WITH_AXES = 12
# One picture holds at most this many diagrams.
MOST_DIAGRAMS = 8
# The height of the diagram of one branch.
ONE_BRANCH_INCHES = 3.9
# The height of the diagram of several.
MANY_BRANCHES_INCHES = 6.2
# A periodic wave with a steeper slope, in degrees, is drawn to scale, so that its shape is true.
TRUE_SCALE_ANGLE = 45


def _draw_coefficients(axes: Any, wave: Wave) -> None:
    """They fall to the level of rounding if the grid resolves the wave."""
    size = np.abs(checks_of(wave).state.surface.unknowns)[1:]
    modes = np.arange(1, len(size) + 1)
    axes.semilogy(modes, size / (size.max() + 1e-300) + 1e-19, color=BLUE, linewidth=0.8)
    title = f"Fourier coefficients on the {wave.summary()['grid']} grid"
    axes.set(title=title, xlabel="mode", ylabel="|coefficient| / largest")


def _wave_picture(wave: Wave) -> Any:
    """The profile, a detail such as the tail, and the Fourier coefficients."""
    figure, framing = new_figure(9, 6), framing_of(wave)
    axes = figure.subplot_mosaic([["profile", "profile"], ["detail", "coefficients"]])
    framing.draw_profile(axes["profile"], color=BLUE, linewidth=1.2)
    axes["profile"].set_title(title_of(wave), parse_math=False)
    if wave.wavelength and (wave.summary()["steepest_angle"] or 0) > TRUE_SCALE_ANGLE:
        axes["profile"].set_aspect("equal")
    framing.draw_detail(axes["detail"])
    _draw_coefficients(axes["coefficients"], wave)
    for panel in axes.values():
        panel.grid(alpha=0.25)
    return figure


def _draw_gallery(figure: Any, waves: Sequence[Wave]) -> None:
    columns = _gallery_columns(len(waves))
    cells = figure.subplots(math.ceil(len(waves) / columns), columns, squeeze=False).ravel()
    for cell, wave in zip(cells, waves, strict=False):
        is_small = len(waves) > MOST_WITH_AXES
        framing_of(wave).draw_profile(cell, color=BLUE, linewidth=0.8 if is_small else 1.2)
        if is_small:
            cell.set_axis_off()
            title = f"{wave.name} {verdict_of(wave.summary()).split(':')[0]}"
            cell.set_title(title.rstrip(), parse_math=False, fontsize=6, pad=1)
        else:
            cell.grid(alpha=0.25)
            title = f"{title_of(wave, width=130 // columns)}\n{verdict_of(wave.summary())}"
            cell.set_title(title.rstrip(), parse_math=False, fontsize=9)
    for cell in cells[len(waves) :]:
        cell.set_axis_off()


def _gallery_columns(count: int) -> int:
    return min(count, 3) if count <= MOST_WITH_AXES else math.ceil(math.sqrt(count / 2))


def picture_of(
    waves: Sequence[Wave],
    x: str | None = None,
    y: str | None = None,
    hidden: Collection[str] = (),
    lists: Lists | None = None,
) -> Any:
    """One wave in detail. Or diagrams of the branches, and a gallery of the distinct other waves.

    Branches share a diagram if they vary the same quantity and have the same units. `x` and `y`
    name what its axes show, and `hidden` the kinds of mark to leave out. The `lists` of the
    waves' file tell where a branch was lost.
    """
    groups: dict[tuple, list[Wave]] = {}
    summaries, alone = [wave.summary() for wave in waves], []
    for wave, summary in zip(waves, summaries, strict=True):
        if summary["branch"] is None:
            alone.append((wave, summary))
        else:
            sort = summary["vary"], summary["length_unit"], bool(summary["si"])
            groups.setdefault(sort, []).append(wave)
    if (x or y) and (len(waves) == 1 or not groups):
        raise InputError(
            "--x-axis and --y-axis are for the diagram of a branch, and here is none: leave them "
            "out, or write a page (.html), whose axes serve any waves."
        )
    if len(waves) == 1:
        return (spectrum_picture if waves[0].stability else _wave_picture)(waves[0])
    different = {summary["name"] for summary in distinct(summary for _, summary in alone)}
    singles = [w for w, _ in alone if w.name in different or w.status != "converged"]
    gallery = singles[:MOST_IN_GALLERY]
    lost = lost_waves(summaries, lists or {})
    shown = list(groups.values())[:MOST_DIAGRAMS]
    diagrams = [Diagram([wave.summary() for wave in own], x, y, hidden, lost) for own in shown]
    is_single = [len(diagram.quantities.branches) == 1 for diagram in diagrams]
    heights = [ONE_BRANCH_INCHES if single else MANY_BRANCHES_INCHES for single in is_single]
    if gallery:
        rows = math.ceil(len(gallery) / _gallery_columns(len(gallery)))
        heights.insert(0, rows * (2.7 if len(gallery) <= MOST_WITH_AXES else 0.75))
    figure = new_figure(11, sum(heights) + 0.3)
    parts = list(figure.subfigures(len(heights), 1, height_ratios=heights, squeeze=False).ravel())
    if gallery:
        _draw_gallery(parts.pop(0), gallery)
    for part, diagram, own, single in zip(parts, diagrams, shown, is_single, strict=True):
        (draw_one_branch if single else draw_many_branches)(part, diagram, own)
    if len(gallery) < len(singles) or len(diagrams) < len(groups):
        figure.suptitle(
            f"the first {len(gallery)} of {len(singles)} distinct waves "
            f"and {len(diagrams)} of {len(groups)} diagrams"
        )
    return figure
