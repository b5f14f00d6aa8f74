"""Whether a surface is a wave. Everything is computed afresh from the values on the nodes."""

from dataclasses import dataclass, replace

import numpy as np

from ...model.domains import Speeds
from ...model.state import State
from ...model.surfaces.surface import Surface
from ...model.theory.shapes import long_wave_height
from ...numerics.series import on_nodes
from ..integrals import identity_error
from ..shape import crosses_itself
from ..tail import Tail, fit_tail
from .residuals import bernoulli_check, residual_spectrum

DEFAULT_TOL = 1e-12
# A surface whose range is below this is flat.
FLAT_HEIGHT = 1e-8
# This share of a pulse may be left at the edge of its box. The profile then errs by its square.
EDGE_LIMIT = 1e-6
# The residual of a small wave must stay below this factor times tol·height².
SMALL_WAVE_FACTOR = 1e4
# At any tolerance it must stay below this share of height².
SMALL_WAVE_SHARE = 1e-4
# Checks that take second derivatives are allowed this many times the tolerance.
RESOLUTION_FACTOR = 1e3
# They are never allowed more than this.
COARSEST_RESOLUTION = 1e-3
# A surface may be a bare train of ripples, with no pulse, if its tail has this share of its height.
TRAIN_SHARE = 0.01
# It is one if a shift by one wavelength of the tail changes it by less than this share.
TRAIN_CHANGE = 1e-3
NOT_FINITE = "the pressure of a force is not finite on this surface"
Fault = tuple[str, str] | None


@dataclass(frozen=True)
class CheckedState:
    """A state with the results of its checks. `reason` says why it is not converged.

    `stalled` tells that the solver stopped short, so that the state is no solution at all.

    A search that failed leaves the `nearest` verified wave that it reached, and its `outcome`:
    "branch_ends" if the branch was shown to end short of the wave, else "not_found".

    `smallest_tail` tells whether no other box gives a smaller tail; None if that was not sought.
    """

    state: State
    status: str
    reason: str | None
    residual: float
    bernoulli_error: float
    spectral_decay: float
    c_squared: float
    tail: Tail
    stalled: bool = False
    nearest: "CheckedState | None" = None
    outcome: str = "not_found"
    smallest_tail: bool | None = None

    @property
    def converged(self) -> bool:
        return self.status == "converged"

    @property
    def speeds(self) -> Speeds:
        return self.state.speeds(self.state.signed_speed(self.c_squared))

    def rejected(self, reason: str, status: str = "not_converged") -> "CheckedState":
        return replace(self, status=status, reason=reason)


def residual_limit(tol: float, height: float) -> float:
    """`tol`, or less for a small wave, whose nonlinear terms are only height² in size."""
    return min(tol, min(SMALL_WAVE_FACTOR * tol, SMALL_WAVE_SHARE) * height * height)


def resolution_limit(tol: float) -> float:
    """The bound on `spectral_decay` and `bernoulli_error`."""
    return min(RESOLUTION_FACTOR * max(tol, DEFAULT_TOL), COARSEST_RESOLUTION)


def edge_limit(surface: Surface, tol: float) -> float:
    """The share of the pulse that may be left at the edge."""
    if surface.level_at_edge:  # η = 0 is imposed there, so the profile errs by all that is left
        return resolution_limit(tol) / 100
    return max(EDGE_LIMIT, resolution_limit(tol))


def spectral_decay(surface: Surface) -> float:
    """The top twentieth of the spectrum over its peak."""
    size = np.abs(surface.unknowns)
    return float(size[-max(2, len(size) // 20) :].max() / (size.max() + 1e-300))


def is_bare_train(surface: Surface, tail: Tail) -> bool:
    """Whether a shift by one period of the tail leaves the whole surface as it was."""
    if not tail.measurable or tail.amplitude < TRAIN_SHARE * surface.largest_elevation:
        return False
    size = np.abs(surface.spectrum[1:])
    change = size * np.sin(np.pi * surface.k[1:] / tail.wavenumber)
    return bool(np.linalg.norm(change) < TRAIN_CHANGE * np.linalg.norm(size))


def verify(state: State, tol: float) -> CheckedState:
    """Run every check. docs/method.md lists them, with their limits."""
    with np.errstate(all="ignore"):
        surface = state.surface.from_values(state.surface.grid, state.surface.values)
        state = state.with_surface(surface)
        spectrum, weight = residual_spectrum(state)
        residual = float(np.abs(on_nodes(spectrum / weight)).max())
        c_squared, spread = bernoulli_check(state)
        spread /= state.domain.bernoulli_scale(state)
        decay, tail = spectral_decay(surface), fit_tail(state, spectrum)
        status, reason = (
            _fault_of_shape(surface)
            or _fault_of_forces(state)
            or _fault_of_accuracy(surface, tol, residual, spread, decay)
            or _fault_of_far_field(state, tol, tail, c_squared)
            or ("converged", None)
        )
    return CheckedState(state, status, reason, residual, spread, decay, c_squared, tail)


def _fault_of_shape(surface: Surface) -> Fault:
    lowest, highest = surface.eta.min(), surface.eta.max()
    if not highest - lowest > FLAT_HEIGHT * surface.domain.length_scale:
        return "flat", "the surface is flat"
    if lowest <= -surface.domain.depth:
        return "unphysical", "the surface dips below the bed"
    if crosses_itself(surface):
        return "unphysical", "the surface crosses itself"
    return None


def _fault_of_forces(state: State) -> Fault:
    if state.fluid.other_forces and not np.isfinite(state.other_pressure).all():
        return "not_converged", NOT_FINITE
    return None


def _fault_of_accuracy(
    surface: Surface, tol: float, residual: float, spread: float, decay: float
) -> Fault:
    coarse = f"{surface.points} points are too few"
    if not decay <= resolution_limit(tol):
        return "under_resolved", f"{coarse}: the spectrum has decayed only to {decay:.1e}"
    limit = residual_limit(tol, surface.largest_elevation / surface.domain.length_scale)
    if not residual <= limit:
        return "not_converged", f"the residual is {residual:.1e}, above {limit:.1e}"
    if not spread <= resolution_limit(tol):
        return "under_resolved", f"{coarse}: Bernoulli's constant varies by {spread:.1e}"
    return None


def _fault_of_far_field(state: State, tol: float, tail: Tail, c_squared: float) -> Fault:
    surface = state.surface
    if is_bare_train(surface, tail):
        return "unphysical", "the surface is a bare periodic train, with no pulse"
    left = tail.fit_error / surface.largest_elevation
    if not left <= edge_limit(surface, tol):
        return "under_resolved", (
            f"the box of half-length {surface.half_length:.6g} is too short: "
            f"{left:.1e} of the pulse is left at its edge"
        )
    if state.linear.tail_wavenumber:
        # A level at 2/3 of the long wave's height solves the equation too: it is a second uniform
        # flow, of the other criticality.
        if not abs(tail.level) < abs(long_wave_height(state.froude, state.fluid)) / 3:
            return "unphysical", "the far field lies on the conjugate flow, not on the given depth"
    elif not (defect := identity_error(state, c_squared)) <= max(EDGE_LIMIT, resolution_limit(tol)):
        return "not_converged", f"the identity between its integrals fails by {defect:.1e}"
    return None
