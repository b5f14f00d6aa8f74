"""Whether a suspected fold, fork or jump is real, and why a branch has been lost.

A periodic wave holds its height and its length, and a generalised one its box in α. The index of
`hessian.py` holds other quantities, so it may change where nothing happens to such a branch. The
determinant of the solver's own Jacobian settles that, as it has the very constraints of the branch.
It also tells a fork from a fold that has not been located.
"""

import numpy as np

from ...analysis.checks.verify import CheckedState
from ...analysis.shape import pulse_positions
from ...model.state import MEASURES, State
from ...numerics import fft
from ...problem.formulation import Constraint, Formulation
from ...problem.system import System
from ..arclength import plane_through
from ..corrector import Corrector
from ..ends import BranchEnd, OutOfWork
from .crossing import sign_changes
from .grids import hessian_of, truncation_for
from .hessian import MOST_MODES
from .sectors import own_sector

# An eigenvalue below this lets an error of 1e-12 in the equations move the wave by 1e-4.
UNDETERMINED = 1e-8
# A trough can near the bed for ever. Rounding stops the solves below about this share of the depth.
THINNEST_FILM = 2e-3


def _determinant_sign(state: State, formulation: Formulation, modes: int) -> float:
    surface = state.surface.resampled(fft.fast_size(2 * modes))
    system = System(state.with_surface(surface), formulation)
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
    first, last = (_determinant_sign(state, formulation, modes) for state in (before, after))
    return first == last


def changes_at_fold(
    corrector: Corrector, before: CheckedState, fold: CheckedState, after: CheckedState
) -> bool:
    """Whether an eigenvalue changes sign between the waves on the two sides of a fold.

    Where the index holds other quantities than the branch, the determinant of the Jacobian at a
    held value of the varied quantity must change sign instead. The answer is True, unchecked, for
    a wave that is too large for a matrix.
    """
    if not (hessian := hessian_of(fold)).is_exact:
        if (modes := hessian.solver_modes) > MOST_MODES:
            return True
        formulation, vary = corrector.base, corrector.vary
        if vary in MEASURES and vary != "amplitude":
            held = Constraint(before.state.parameter(vary), {vary: 1.0})
            formulation = formulation.constrained(held, corrector.unknown)
        first, last = (_determinant_sign(w.state, formulation, modes) for w in (before, after))
        return first != last
    size, sector = truncation_for(fold), own_sector(corrector.base.even)
    if size.modes > MOST_MODES:
        return True
    sides = (hessian_of(wave, size.grid).levels(sector, size.modes) for wave in (before, after))
    return bool(sign_changes(*sides))


def with_cause(end: BranchEnd, last: CheckedState, even: bool) -> BranchEnd:
    """The same end; or, for a lost branch, "bed" or "apart" if its last wave shows that cause."""
    if end.name != "lost" or not last.state.fluid.has_ripples or isinstance(end, OutOfWork):
        return end
    if last.state.surface.crest_and_trough[1] < (THINNEST_FILM - 1) * last.state.domain.depth:
        return BranchEnd.named("bed")
    hessian = hessian_of(last)
    if not hessian.is_exact or hessian.modes_needed() > MOST_MODES:
        return end
    least = np.abs(hessian.levels(own_sector(even), hessian.modes_needed()).values).min()
    humps = pulse_positions(last.state.surface, last.tail.level, packets=False)
    if least < UNDETERMINED and len(humps) > 1:
        return BranchEnd.named("apart", "solve for the wave that you want directly, with humps")
    return end
