"""When a wave is a wave. Everything is computed afresh from η on the nodes."""

from dataclasses import dataclass, replace

import numpy as np

from ..model.babenko import tension_terms
from ..model.dispersion import linear_theory
from ..model.fft import Array
from ..model.surface import State, Surface, on_nodes, spectrum_of
from .integrals import integrals
from .shape import crosses_itself
from .tail import Tail, fit_tail

DEFAULT_TOL = 1e-12
FLAT_HEIGHT = 1e-8
# The share of the pulse that may be left at the edge. The profile errs by about its square.
EDGE_LIMIT = 1e-6


@dataclass(frozen=True)
class CheckedState:
    """A state with the results of its checks. `reason` says why it is not converged."""

    state: State
    status: str
    reason: str | None
    residual: float
    bernoulli_error: float
    spectral_decay: float
    c_squared: float
    tail: Tail
    stalled: bool = False

    @property
    def converged(self) -> bool:
        return self.status == "converged"

    def rejected(self, reason: str, status: str = "not_converged") -> "CheckedState":
        return replace(self, status=status, reason=reason)


def residual_limit(tol: float, height: float) -> float:
    """`tol`, or less for a small wave, whose nonlinear terms are only height² in size."""
    return min(tol, min(1e4 * tol, 1e-4) * height * height)


def resolution_limit(tol: float) -> float:
    """The bound on `spectral_decay` and `bernoulli_error`."""
    return min(1e3 * max(tol, DEFAULT_TOL), 1e-3)


def spectral_decay(surface: Surface) -> float:
    """The top twentieth of the spectrum over its peak."""
    size = np.abs(surface.spectrum)
    return float(size[-max(2, len(size) // 20) :].max() / (size.max() + 1e-300))


def residual_spectrum(state: State) -> Array:
    """The Fourier coefficients of F, collocated on the nodes."""
    surface = state.surface
    eta, (stretch, slope) = surface.eta, surface.derivatives[:2]
    rows = [-eta * stretch, -eta * eta / 2]
    if state.bond:
        versine, sine = tension_terms(stretch, slope)
        rows = [rows[0], rows[1] + state.bond * versine, state.bond * sine]
    terms = spectrum_of(np.array(rows))
    total = (state.froude**2 * surface.spectrum + terms[1]) * surface.k_coth
    total += terms[0] - surface.spectrum
    if state.bond:
        total[:-1] -= 1j * surface.k[:-1] * terms[2, :-1]
    return total


def bernoulli_function(state: State) -> Array:
    """(B − 2η + 2τκ)R², which equals c² all along the surface of an exact wave."""
    stretch, slope, x_bend, y_bend = state.surface.derivatives
    x_alpha = 1 + stretch
    arc_squared = x_alpha * x_alpha + slope * slope
    values = (state.froude**2 - 2 * state.surface.eta) * arc_squared
    if state.bond:
        values += 2 * state.bond * (x_alpha * y_bend - slope * x_bend) / np.sqrt(arc_squared)
    return values


def is_bare_train(surface: Surface, tail: Tail) -> bool:
    """Whether a shift by one period of the tail leaves the whole surface as it was."""
    if not tail.measurable or tail.amplitude < surface.height / 100:
        return False
    size = np.abs(surface.spectrum[1:])
    change = size * np.sin(np.pi * surface.k[1:] / tail.wavenumber)
    return bool(np.linalg.norm(change) < 1e-3 * np.linalg.norm(size))


def identity_error(state: State) -> float:
    """The relative defect of (Fr² − 1)·mass = 3·potential energy + capillary energy."""
    values = integrals(state, state.froude)
    left = (state.froude**2 - 1) * values["mass"]
    right = 3 * values["potential_energy"] + values["capillary_energy"]
    return abs(left - right) / max(abs(left), abs(right), 1e-300)


def verify(state: State, tol: float) -> CheckedState:
    surface = Surface.from_nodes(state.surface.half_length, state.surface.eta)
    state = state.with_surface(surface)
    with np.errstate(all="ignore"):
        spectrum = residual_spectrum(state)
        weight = 1 + state.froude**2 * surface.k_coth + state.bond * surface.k**2
        residual = float(np.abs(on_nodes(spectrum / weight)).max())
        bernoulli = bernoulli_function(state)
        spread, decay = float(bernoulli.max() - bernoulli.min()), spectral_decay(surface)
        tail = fit_tail(state, spectrum)
        status, reason = (
            _fault_of_shape(surface)
            or _fault_of_accuracy(surface, tol, residual, spread, decay)
            or _fault_of_far_field(state, tol, tail)
            or ("converged", None)
        )
        c_squared = float(bernoulli.mean())
    return CheckedState(state, status, reason, residual, spread, decay, c_squared, tail)


def _fault_of_shape(surface: Surface) -> tuple[str, str] | None:
    lowest, highest = surface.eta.min(), surface.eta.max()
    if not highest - lowest > FLAT_HEIGHT:
        return "flat", "the surface is flat"
    if lowest <= -1:
        return "unphysical", "the surface dips below the bed"
    if crosses_itself(surface):
        return "unphysical", "the surface crosses itself"
    return None


def _fault_of_accuracy(
    surface: Surface, tol: float, residual: float, spread: float, decay: float
) -> tuple[str, str] | None:
    coarse = f"{surface.points} points are too few"
    if not decay <= resolution_limit(tol):
        return "under_resolved", f"{coarse}: the spectrum has decayed only to {decay:.1e}"
    limit = residual_limit(tol, surface.height)
    if not residual <= limit:
        return "not_converged", f"the residual is {residual:.1e}, above {limit:.1e}"
    if not spread <= resolution_limit(tol):
        return "under_resolved", f"{coarse}: Bernoulli's constant varies by {spread:.1e}"
    return None


def _fault_of_far_field(state: State, tol: float, tail: Tail) -> tuple[str, str] | None:
    surface = state.surface
    if is_bare_train(surface, tail):
        return "unphysical", "the surface is a bare periodic train, with no pulse"
    left = tail.fit_error / surface.height
    if not left <= max(EDGE_LIMIT, resolution_limit(tol)):
        return "under_resolved", (
            f"the box of half-length {surface.half_length:.6g} is too short: "
            f"{left:.1e} of the pulse is left at its edge"
        )
    linear = linear_theory(state.froude, state.bond)
    if linear.kind == "generalised":
        # η = 2(B − 1)/3 solves the equation too: a second uniform flow, of the other criticality.
        if not abs(tail.level) < abs(state.froude**2 - 1) / 3:
            return "unphysical", "the far field lies on the conjugate flow, not on the given depth"
    elif not (defect := identity_error(state)) <= max(EDGE_LIMIT, resolution_limit(tol)):
        return "not_converged", f"the identity between mass and energies fails by {defect:.1e}"
    return None
