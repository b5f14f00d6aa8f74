"""The picture of any set of waves: one in detail, or branches and a gallery."""

import math
from collections.abc import Sequence
from typing import Any

from ...analysis.distinct import distinct
from ...results.wave import Wave, record_of
from .branch import draw_branch
from .figures import new_figure, title_of
from .spectrum import spectrum_picture, verdict_of
from .wave import draw_profile, wave_picture

MOST_IN_GALLERY = 150
# More waves than this are drawn small, without axes.
MOST_WITH_AXES = 12


def _draw_gallery(figure: Any, waves: Sequence[Wave]) -> None:
    columns = _gallery_columns(len(waves))
    cells = figure.subplots(math.ceil(len(waves) / columns), columns, squeeze=False).ravel()
    for cell, wave in zip(cells, waves, strict=False):
        draw_profile(cell, wave, linewidth=0.8 if len(waves) > MOST_WITH_AXES else 1.2)
        if len(waves) > MOST_WITH_AXES:
            cell.set_axis_off()
            cell.set_title(
                f"{wave.name} {verdict_of(wave).split(':')[0]}".rstrip(),
                parse_math=False,
                fontsize=6,
                pad=1,
            )
        else:
            title = f"{title_of(wave)}\n{verdict_of(wave)}".rstrip()
            cell.set_title(
                title.replace(f": {wave.kind}, ", f": {wave.kind}\n", 1),
                parse_math=False,
                fontsize=9,
            )
    for cell in cells[len(waves) :]:
        cell.set_axis_off()


def _gallery_columns(count: int) -> int:
    return min(count, 3) if count <= MOST_WITH_AXES else math.ceil(math.sqrt(count / 2))


def picture_of(waves: Sequence[Wave]) -> Any:
    """One wave in detail; else a diagram for each branch and a gallery of the distinct others."""
    if len(waves) == 1:
        return (spectrum_picture if waves[0].stability else wave_picture)(waves[0])
    branches: dict[str | None, list[Wave]] = {None: []}
    for wave in waves:
        branches.setdefault(record_of(wave).branch, []).append(wave)
    singles = branches.pop(None)
    different = {summary["name"] for summary in distinct(wave.summary() for wave in singles)}
    singles = [wave for wave in singles if wave.name in different or wave.status != "converged"]
    gallery, diagrams = singles[:MOST_IN_GALLERY], list(branches.values())[:8]
    heights = [3.6] * len(diagrams)
    if gallery:
        rows = math.ceil(len(gallery) / _gallery_columns(len(gallery)))
        heights.insert(0, rows * (2.7 if len(gallery) <= MOST_WITH_AXES else 0.75))
    figure = new_figure(11, sum(heights) + 0.3)
    parts = list(figure.subfigures(len(heights), 1, height_ratios=heights, squeeze=False).ravel())
    if gallery:
        _draw_gallery(parts.pop(0), gallery)
    for part, branch in zip(parts, diagrams, strict=True):
        diagram, profiles = part.subplots(1, 2)
        draw_branch(diagram, profiles, branch)
    if len(gallery) < len(singles) or len(diagrams) < len(branches):
        figure.suptitle(
            f"the first {len(gallery)} of {len(singles)} distinct waves "
            f"and {len(diagrams)} of {len(branches)} branches"
        )
    return figure
