"""What can be said of the ripples of a high wave before it is computed."""

import math

import numpy as np

from ...model.state import State
from ...model.theory.limiting import HIGHEST_SOLITARY
from .phase import steepness_of

# A fit to computed waves of least tail: the tail's steepness is 0.01 at the amplitude
# limit·(1 − tanh(ONSET·Bo^ONSET_POWER)). `scripts/fitted_constants.py` finds 0.008 to 0.010 there
# for Bo from 0.003 to 0.1.
ONSET, ONSET_POWER = 3.3, 0.59
# Along the valley the cube root of the steepness grows about linearly, or a little more slowly.
# So only this share of the extrapolated growth is taken as sure.
SURE_SHARE = 0.8
# Neighbouring ripples touch at about this steepness: at 2.9 to 3.3 in water 1.2 to 2.5 cm deep.
TOUCHING_STEEPNESS = 3.2
# A verified wave needs a box of about this half-length. Its grid carries this many harmonics of a
# gentle tail, and the second number more for each unit of steepness. Read off verified tank waves.
FINISHED_LENGTH, GENTLE_HARMONICS, STEEP_HARMONICS = 15.0, 6.0, 18.0


def onset_amplitude(bond: float) -> float:
    """The amplitude at which the tail begins to matter."""
    return HIGHEST_SOLITARY * (1 - math.tanh(ONSET * bond**ONSET_POWER))


def past_onset(amplitude: float, bond: float) -> float:
    """Where the amplitude lies between the onset of the tail (0) and the limiting wave (1)."""
    onset = onset_amplitude(bond)
    return (amplitude - onset) / (HIGHEST_SOLITARY - onset)


def finished_points(state: State, steepness: float | None = None) -> float:
    """The nodes of the verified wave that this rough one leads to, or one with a steeper tail."""
    harmonics = GENTLE_HARMONICS + STEEP_HARMONICS * (steepness or steepness_of(state))
    return harmonics * state.linear.tail_wavenumber * 2 * FINISHED_LENGTH / math.pi


def steepness_at(states: list[State], vary: str, target: float) -> float:
    """The least steepness to expect at the target, from two or more waves along the valley."""
    places = np.array([state.parameter(vary) for state in states])
    roots = np.cbrt([*map(steepness_of, states)])
    slope = ((roots[-1] - roots[:-1]) / (places[-1] - places[:-1])).min()
    root = roots[-1] + max(SURE_SHARE * slope * (target - places[-1]), 0)
    return min(root**3, TOUCHING_STEEPNESS)
