"""The waves that are beyond the reach of the equations across the crest."""

from ..discretisation import Discretisation

# A grid may crowd its nodes at the crest by up to this factor. The wavenumbers of its modes span
# the same factor, and beyond it their rounding keeps K from the accuracy that a mode needs.
MOST_CROWDING = 1e4


def obstacle_across(discretisation: Discretisation, is_scan: bool) -> str | None:
    """Why this wave cannot be judged across its crest, at one ℓ or in a scan; or None if it can."""
    discretisation = discretisation.at(1.0)
    weights = discretisation.background.grid.weights
    if weights.max() > MOST_CROWDING * weights.min():
        return (
            "its crest is too sharp for disturbances across it, which are computed up to an "
            "amplitude of 0.8315, or in deep water a steepness of 0.1405"
        )
    plan = discretisation.scan_plan()
    if is_scan and plan.modes < plan.needed:
        return (
            f"it needs {plan.needed} Fourier modes, and a search across the crest holds "
            f"{plan.modes}; give across as a number, or take a shorter box or wave"
        )
    return None
