"""Events that stop a walk before a step: its work is used up, or its end is in sight."""

import math

from ...analysis.gaps import has_bound_humps, has_unbound_humps
from ...problem.solver import NonlinearSolver
from ..ends import BranchEnd, OutOfWork
from ..history import BranchHistory
from ..tracer import Tracer
from ..walk import Event

# A periodic wave counts as linear below this height, in units of its length scale, if it is nearly
# a cosine.
LINEAR_HEIGHT = 0.02
# It is nearly a cosine if its higher harmonics are below this share of the first.
NEGLIGIBLE = 0.02
# At this sharpness a wave is within 1e-7 of the highest.
CORNER_SHARPNESS = 8.0
# A target is out of reach if it lies this many times farther off than the highest wave does.
CORNER_MARGIN = 3.0


class StepLimit(Event):
    """Stops with `reason` after `most` steps, or once the work of `nonlinear` is used up."""

    def __init__(self, most: int, reason: str, nonlinear: NonlinearSolver | None = None) -> None:
        self._most, self._reason, self._nonlinear = most, reason, nonlinear

    def before(self, history: BranchHistory) -> None:
        if history.steps_taken >= self._most or (self._nonlinear and self._nonlinear.exhausted):
            raise OutOfWork(self._reason)


class KnownEnds(Event):
    """The flat surface and the highest wave, which steps would approach but never reach."""

    def __init__(self, tracer: Tracer) -> None:
        self._vary, self._tracer = tracer.corrector.vary, tracer

    def before(self, history: BranchHistory) -> None:
        target = self._tracer.target_toward(history.heading)
        is_linear = self._tracer.bounds and _is_linear_above(history, self._vary, target)
        if is_linear or _fades_before(history, self._vary, target):
            raise BranchEnd.named("flat")
        if _reaches_corner_before(history, self._vary, target):
            raise BranchEnd.named("corner")
        if _comes_apart(history):
            raise BranchEnd.named("apart", "solve for the wave that you want directly, with humps")


def _comes_apart(history: BranchHistory) -> bool:
    """Whether the next step would part packets so far that the checks pass at any gap."""
    last = history.waves[-1].state
    if len(history.waves) < 2 or not last.linear.carrier or has_unbound_humps(last):
        return False
    return has_bound_humps(last) and has_unbound_humps(history.ahead(history.step))


def _is_linear_above(history: BranchHistory, vary: str, target: float) -> bool:
    """Whether a periodic wave has shrunk to a low cosine, and the target is far lower still."""
    state = history.waves[-1].state
    if vary != "height" or history.heading > 0:
        return False
    height, harmonics = state.parameter("height"), abs(state.surface.spectrum[1:])
    is_low = target / NEGLIGIBLE < height < LINEAR_HEIGHT * state.domain.length_scale
    return bool(is_low and harmonics[1:].max() < NEGLIGIBLE * harmonics[0])


def _reaches_corner_before(history: BranchHistory, vary: str, target: float) -> bool:
    """Whether the target lies beyond the highest wave, which is about exp(−2·sharpness) away."""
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
    height, before = (s.surface.largest_elevation for s in (state, history.waves[0].state))
    if vary == "half_length" or not height < min(before, state.domain.fading_height):
        return False
    if vary == "amplitude":
        return target * state.surface.centre_value <= 0
    there = state.with_parameters(**{vary: target})
    sides = {wave.froude > wave.fluid.long_wave_speed for wave in (state, there)}
    same_side = state.domain.deep or len(sides) == 1
    return not (same_side and there.linear.decay)
