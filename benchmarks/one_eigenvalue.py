"""SLEPc's side of the comparisons with dense eigenvalue solvers."""

from petscwave.engine import runtime
from petscwave.engine.eigenvalues import EigenSolver
from petscwave.linear_stability.confirmation import ModeConfirmer
from petscwave.linear_stability.discretisation import Discretisation


def growth_rate_on(discretisation: Discretisation, points: int) -> float:
    """From nothing: a mode of the dense spectrum, then that on the grid, with its residual."""
    found = discretisation.spectrum_at(None)[1]
    candidate = found.pair(found.growing(discretisation.noise)[0])
    grid = discretisation.background.grid.resized(points)
    with runtime.options_in_force({}):
        confirmer = ModeConfirmer(discretisation, EigenSolver())
        return confirmer.follow(candidate, grid, None, candidate.value.real).value.real
