"""What the index says of a suspected fold, and of a branch that has been lost."""

import numpy as np

from ...analysis.checks.verify import CheckedState
from ...analysis.shape import pulse_positions
from ..corrector import Corrector
from ..ends import BranchEnd, OutOfWork
from .determinant import is_singular_between
from .grids import hessian_of, truncation_for
from .hessian import MOST_MODES
from .sectors import own_sector
from .signs import sign_changes

# An eigenvalue below this lets an error of 1e-12 in the equations move the wave by 1e-4.
UNDETERMINED = 1e-8
# A trough can near the bed for ever. Rounding stops the solves below about this share of the depth.
THINNEST_FILM = 2e-3


def changes_at_fold(
    corrector: Corrector, before: CheckedState, fold: CheckedState, after: CheckedState
) -> bool:
    """Whether an eigenvalue changes sign between the waves on the two sides of a fold.

    A wave that is too large for a matrix gets the benefit of the doubt.
    """
    if not (hessian := hessian_of(fold)).is_exact:
        modes = hessian.solver_modes
        return modes > MOST_MODES or is_singular_between(
            corrector, before.state, after.state, modes
        )
    size, sector = truncation_for(fold), own_sector(corrector.base.even)
    if size.modes > MOST_MODES:
        return True
    sides = (hessian_of(wave, size.grid).levels(sector, size.modes) for wave in (before, after))
    return bool(sign_changes(*sides))


def with_cause(end: BranchEnd, last: CheckedState, even: bool) -> BranchEnd:
    """The same end, unless the branch was lost for a cause that ends it anyway."""
    if end.name != "lost" or not last.state.bond or isinstance(end, OutOfWork):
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
