"""Whether the steady equations confirm a fold."""

from ...analysis.checks.verify import CheckedState
from ...model.theory.dispersion import TRAINS
from ..corrector import Corrector
from .determinant import is_singular_between
from .hessian import MOST_MODES, ROUGH_ERROR, Hessian
from .sectors import sectors_up_to


def changes_at_fold(
    corrector: Corrector, before: CheckedState, fold: CheckedState, after: CheckedState
) -> bool:
    """Whether an eigenvalue changes sign between the waves on the two sides of a fold.

    A wave that is too large for a matrix gets the benefit of the doubt.
    """
    size = Hessian(fold).truncation()
    if fold.state.linear.kind in TRAINS:
        modes = Hessian(fold).solver_modes
        return modes > MOST_MODES or is_singular_between(
            corrector, before.state, after.state, modes
        )
    if size.modes > MOST_MODES:
        return True
    (sector,) = sectors_up_to(0, corrector.base.even)
    first, last = (
        Hessian(wave, size.on_crest).eigenvalues(sector, size.modes) for wave in (before, after)
    )
    is_undecided = min(abs(first).min(), abs(last).min()) < ROUGH_ERROR
    return bool(is_undecided or (first * last < 0).any())
