"""The picture of any set of waves: one in detail, or branches and a gallery."""

import math
from collections.abc import Collection, Sequence
from typing import Any

from ...analysis.distinct import distinct
from ...base.errors import InputError
from ...results.wave import Wave
from .diagram import Diagram
from .ends import Lists, lost_waves
from .figures import BLUE, new_figure, title_of
from .spectrum import spectrum_picture, verdict_of
from .wave import draw_profile, wave_picture

MOST_IN_GALLERY, MOST_DIAGRAMS = 150, 8
# More waves than this are drawn small, without axes.
MOST_WITH_AXES = 12


def _draw_gallery(figure: Any, waves: Sequence[Wave]) -> None:
    columns = _gallery_columns(len(waves))
    cells = figure.subplots(math.ceil(len(waves) / columns), columns, squeeze=False).ravel()
    for cell, wave in zip(cells, waves, strict=False):
        is_small = len(waves) > MOST_WITH_AXES
        draw_profile(cell, wave, color=BLUE, linewidth=0.8 if is_small else 1.2)
        if is_small:
            cell.set_axis_off()
            title = f"{wave.name} {verdict_of(wave).split(':')[0]}"
            cell.set_title(title.rstrip(), parse_math=False, fontsize=6, pad=1)
        else:
            cell.grid(alpha=0.25)
            title = f"{title_of(wave, width=130 // columns)}\n{verdict_of(wave)}"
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
        return (spectrum_picture if waves[0].stability else wave_picture)(waves[0])
    different = {summary["name"] for summary in distinct(summary for _, summary in alone)}
    singles = [w for w, _ in alone if w.name in different or w.status != "converged"]
    gallery = singles[:MOST_IN_GALLERY]
    lost = lost_waves(summaries, lists or {})
    diagrams = [
        Diagram(group, x, y, hidden, lost) for group in list(groups.values())[:MOST_DIAGRAMS]
    ]
    heights = [diagram.inches for diagram in diagrams]
    if gallery:
        rows = math.ceil(len(gallery) / _gallery_columns(len(gallery)))
        heights.insert(0, rows * (2.7 if len(gallery) <= MOST_WITH_AXES else 0.75))
    figure = new_figure(11, sum(heights) + 0.3)
    parts = list(figure.subfigures(len(heights), 1, height_ratios=heights, squeeze=False).ravel())
    if gallery:
        _draw_gallery(parts.pop(0), gallery)
    for part, diagram in zip(parts, diagrams, strict=True):
        diagram.draw(part)
    if len(gallery) < len(singles) or len(diagrams) < len(groups):
        figure.suptitle(
            f"the first {len(gallery)} of {len(singles)} distinct waves "
            f"and {len(diagrams)} of {len(groups)} diagrams"
        )
    return figure
