"""Moving a steep gravity wave from its uniform grid to one that crowds the nodes at its crest."""

import math

import numpy as np

from ..model.grids.uniform import UniformGrid
from ..model.linearised.background import Background
from ..model.state import State
from ..refinement.regrid import core_of, crest_grid
from .discretisation import FINE_DECAY, SURVEY_DECAY

# A gravity wave that needs more modes than the first figure moves to a crest grid, provided that
# it needs less than the second, as a share of them, there.
MOST_UNIFORM_MODES, CREST_ADVANTAGE = 100, 0.7
# A grid resolves the wave if that needs less than this share of its modes.
RESOLVED_SHARE = 0.95


def on_best_map(background: Background, state: State) -> Background:
    """Interpolate a steep gravity wave onto a crest grid, if it needs fewer modes there."""
    grid = background.grid

    def modes(of: Background, decay: float = SURVEY_DECAY) -> float:
        return 2 * of.wavenumber_for(decay) * of.grid.span / math.pi

    if (
        not isinstance(grid, UniformGrid)
        or state.bond
        or modes(background) <= MOST_UNIFORM_MODES
        or not background.is_even
        or np.argmin(background.rows[0]) != grid.points // 2 - 1  # the crest is not in the middle
    ):
        return background
    # The first size suits one crest without shear. A second crest, say, needs more points.
    first = crest_grid(core_of(state), grid.half_length, grid.domain)
    for factor in (1, 2, 4):
        crowded = background.on(first.resized(factor * first.points))
        if modes(crowded, FINE_DECAY) < RESOLVED_SHARE * crowded.grid.points:
            break
    most = min(CREST_ADVANTAGE * modes(background), RESOLVED_SHARE * crowded.grid.points)
    return crowded if modes(crowded) < most else background
