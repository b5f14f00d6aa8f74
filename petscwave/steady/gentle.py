"""A gentle wave, from which to follow the branch where no limiting height is known."""

from ..analysis.checks.verify import CheckedState
from ..analysis.shape import steepest_angle
from ..continuation.events.sharpening import crest_head
from ..model.state import State
from .search import WaveSearch

# The shares of the wave's size at which a weakly nonlinear start is tried, until one converges.
SHARES = (1.0, 0.7, 0.4, 0.15, 0.04, 0.01, 1e-3)
# On the branches that were tried, no fold came before the surface was this steep, in degrees, or
# `crest_head` this low. Past a fold, a speed or a height names two waves.
GENTLE_ANGLE, GENTLE_HEAD = 60.0, 0.2
# In products × points. A start that converges needs a fraction of this.
WORK_ON_A_START = 4e6


def gentle_wave(search: WaveSearch, start: State) -> CheckedState:
    """The wave that Newton's method finds with little work, rejected if it may lie past a fold."""
    with search.nonlinear.stage(WORK_ON_A_START):
        wave = search.first([next(search.from_start(start))])
    if wave.converged and (
        steepest_angle(wave.state.surface) > GENTLE_ANGLE or crest_head(wave.state) < GENTLE_HEAD
    ):
        return wave.rejected("a steep wave was found, which may not be the first of its branch")
    return wave
