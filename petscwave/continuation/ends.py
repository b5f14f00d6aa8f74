"""How a branch ends."""

import math

from ..analysis.checks.verify import CheckedState
from ..analysis.shape import crosses_itself
from .history import BranchHistory

# A wave this low that is still shrinking is on its way to the flat surface.
FADING_HEIGHT, FADING_DEEP_HEIGHT = 1e-3, 0.03
# At this sharpness a wave is within 1e-7 of the highest, and a target within the margin times that.
CORNER_SHARPNESS, CORNER_MARGIN = 8.0, 3.0
TOUCHES = "the surface touches itself, and farther on it crosses itself"


class BranchEnd(Exception):
    """The branch cannot go on; the message says why.

    It is `proven` if the branch itself ends or turns back there, and not just our means.
    """

    def __init__(self, reason: object, proven: bool = False) -> None:
        super().__init__(reason)
        self.proven = proven


def unphysical_end(beyond: CheckedState) -> str | None:
    """What a branch has run into, if its next point solves the equations and yet is no wave."""
    if beyond.status != "unphysical" or beyond.stalled:
        return None
    surface = beyond.state.surface
    if surface.eta.min() <= -surface.domain.depth:
        return "the trough reaches the bed"
    if crosses_itself(surface):
        return TOUCHES
    return f"the tail swallows the pulse: {beyond.reason}"


def known_end(history: BranchHistory, vary: str, target: float) -> str | None:
    """The end that a branch is running into, where steps would never quite arrive."""
    if _fades_before(history, vary, target):
        return "the wave fades to a flat surface"
    if _reaches_corner_before(history, vary, target):
        return "it has reached the highest wave, whose crest is a corner"
    return None


def _reaches_corner_before(history: BranchHistory, vary: str, target: float) -> bool:
    """What is left of the way falls as exp(−2·sharpness)."""
    before, last = history.waves[0].state, history.waves[-1].state
    if not last.surface.level_at_edge:
        return False
    sharpness = last.parameter("sharpness")
    left = CORNER_MARGIN * math.exp(-2 * sharpness) * abs(target)
    is_near = sharpness > max(CORNER_SHARPNESS, before.parameter("sharpness"))
    return is_near and abs(target - last.parameter(vary)) > left


def _fades_before(history: BranchHistory, vary: str, target: float) -> bool:
    """Whether a small wave is shrinking toward a target at which there is none of its sort."""
    state = history.waves[-1].state
    height, before = (
        state.surface.largest_elevation,
        history.waves[0].state.surface.largest_elevation,
    )
    if state.domain.periodic or vary == "half_length":
        return False
    if not height < min(before, FADING_DEEP_HEIGHT if state.domain.deep else FADING_HEIGHT):
        return False
    if vary == "amplitude":
        return target * state.surface.centre_value <= 0
    there = state.with_parameters(**{vary: target})
    same_side = state.domain.deep or (there.froude > 1) == (state.froude > 1)
    return not (same_side and there.linear.decay)
