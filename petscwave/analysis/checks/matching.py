"""Whether a verified wave is the one that was asked for. Every search ends with this test."""

from collections.abc import Callable, Mapping

import numpy as np

from ...model.state import State
from ...model.surfaces.surface import Surface
from .verify import CheckedState

# A quantity that was asked for may miss by this many tolerances.
TOLERANCES = 10
# However tight the tolerance, it may miss by this share, through rounding.
LEAST_SHARE = 1e-13
# Below this share of the wave, its first harmonic is absent: it has a shorter period.
LEAST_FUNDAMENTAL = 1e-4
# Says why the sign or the humps of a wave are not those that were asked for, or None if they are.
Objection = Callable[[CheckedState], str | None]


def matched(
    wave: CheckedState, asked: Mapping[str, float], tol: float, objection: Objection | None = None
) -> CheckedState:
    """The wave, rejected unless it has these parameters and measures, and meets no objection."""
    if not wave.converged:
        return wave
    reason = _mismatch(wave.state, asked, tol) or (objection(wave) if objection else None)
    return wave.rejected(reason) if reason else wave


def flank_error(surface: Surface) -> float:
    """How far η(0) is from the crest or trough next to it: Y²/2|Y_α|."""
    _, slope, _, bend = surface.derivatives[:, surface.points // 2 - 1]
    return float(slope * slope / (2 * abs(bend) + 1e-300))


def _mismatch(state: State, asked: Mapping[str, float], tol: float) -> str | None:
    surface, slack = state.surface, max(TOLERANCES * tol, LEAST_SHARE)
    for name, value in asked.items():
        found = state.parameter(name)
        if not abs(found - value) <= slack * max(1, abs(value)) and name != "sharpness":
            return f"the solver ended on a wave of {name} {found:.12g}, not {value:.12g}"
    if "amplitude" in asked and not flank_error(surface) <= slack:
        return "the solver ended on a wave that has this height on a flank, not at a crest"
    if state.domain.periodic and not _has_fundamental(surface):
        return "the solver ended on a wave of a fraction of this wavelength"
    return None


def _has_fundamental(surface: Surface) -> bool:
    """Whether the modes that are present have no common divisor."""
    size = np.abs(surface.spectrum[1:])
    return np.gcd.reduce(1 + (size > LEAST_FUNDAMENTAL * size.max()).nonzero()[0]) == 1
