"""The sign of the determinant of the solver's own bordered Jacobian.

A periodic wave holds its height and its length, and a generalised one its box in α. The index of
`hessian.py` holds other quantities, so it may change where nothing happens to such a branch. The
determinant settles that, as it has the very constraints of the branch. It also tells a fork from a
fold that has not been located.
"""

import numpy as np

from ...engine.nonlinear.formulation import Constraint, Formulation
from ...engine.nonlinear.system import System
from ...model.state import MEASURES, State
from ...numerics import fft
from ..arclength import plane_through
from ..corrector import Corrector


def _determinant_sign(state: State, formulation: Formulation, modes: int) -> float:
    system = System(state.with_surface(state.surface.resampled(2 * modes)), formulation)
    system.linearise(system.initial)
    transposed = np.empty((system.size, system.size))
    for unit, column in zip(np.eye(system.size), transposed, strict=True):
        system.multiply(unit, column)
    return float(np.linalg.slogdet(transposed)[0])


def keeps_orientation(corrector: Corrector, before: State, after: State, modes: int) -> bool:
    """Whether the Jacobian, bordered by the chord between two waves, has the same sign at both.

    It does all along a smooth branch, round its folds too. A fork or a jump reverses it.
    """
    chord = plane_through(after, before, corrector.unknown)
    formulation = corrector.base.constrained(chord, corrector.unknown)
    modes = fft.fast_size(2 * modes) // 2
    signs = [_determinant_sign(state, formulation, modes) for state in (before, after)]
    return signs[0] == signs[1]


def is_singular_between(corrector: Corrector, before: State, after: State, modes: int) -> bool:
    """Whether the Jacobian at a held value of the varied quantity changes sign, as at a fold."""
    formulation = corrector.base
    if corrector.vary in MEASURES and corrector.vary != "amplitude":
        held = Constraint(before.parameter(corrector.vary), {corrector.vary: 1.0})
        formulation = formulation.constrained(held, corrector.unknown)
    modes = fft.fast_size(2 * modes) // 2
    signs = [_determinant_sign(state, formulation, modes) for state in (before, after)]
    return signs[0] != signs[1]
