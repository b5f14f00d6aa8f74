"""A pulse in deep water, moved from the whole line into a box.

The pulse decays only as 1/α², so it is faded out toward the edge of the box. A disturbance across
the crest decays exponentially, and feels little of that: its eigenvalue errs by about 1/Λ³.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np

from ...numerics import fft, series
from ..grids.grid import Grid
from ..grids.uniform import UniformGrid
from ..state import State
from .background import Background, from_shape, taper

# The first box leaves the pulse as it is until it has fallen to this share of its size.
KEPT_SHARE = 5e-3
# Its grid holds the pulse's Fourier modes down to this share of the largest.
KEPT_DECAY = 1e-9
# That grid begins with this many points, and is doubled until it does.
FIRST_POINTS = 256
# It is not doubled beyond this many.
MOST_POINTS = 2**15


@dataclass(frozen=True, eq=False)
class BoxedBackground(Background):
    """The pulse in a first box. Any other box is filled from the whole line, not from this one."""

    state: State = field(kw_only=True)
    c_squared: float = field(kw_only=True)

    @staticmethod
    def around(state: State, c_squared: float) -> BoxedBackground:
        """In a box, and on a grid, that are just large enough to show the pulse."""
        line = Background.of(state, c_squared)
        size = np.abs(line.log_arc)
        reach = float(np.abs(line.grid.alpha[size >= KEPT_SHARE * size.max()]).max())
        points = FIRST_POINTS
        while True:
            boxed = _in_box(state, c_squared, UniformGrid(2 * reach, points, line.grid.domain))
            needed = 2 * boxed.wavenumber_for(KEPT_DECAY) * boxed.grid.span / math.pi
            if needed < 0.9 * points or points >= MOST_POINTS:
                return BoxedBackground(
                    boxed.grid,
                    boxed.rows,
                    boxed.log_arc,
                    boxed.fluid,
                    state=state,
                    c_squared=c_squared,
                )
            points = fft.fast_size(2 * points)

    def on(self, grid: Grid) -> Background:
        # The coefficients hold derivatives, so they are formed on a grid as fine as the first.
        points = fft.fast_size(max(self.grid.points * grid.span / self.grid.span, grid.points))
        return _in_box(self.state, self.c_squared, grid.resized(points)).on(grid)


def _in_box(state: State, c_squared: float, grid: Grid) -> Background:
    line = state.surface.grid
    spectra = series.spectrum_of(state.surface.derivatives)
    derivatives = np.array(
        [series.sample(row, line.span, line.s_at(grid.alpha)) for row in spectra]
    )
    return from_shape(grid, derivatives * taper(grid.alpha / grid.half_length), state, c_squared)
