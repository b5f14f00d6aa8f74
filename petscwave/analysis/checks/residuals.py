"""The steady equations collocated on the nodes. They share no operator with the solver's."""

from functools import singledispatch

import numpy as np

from ...model.state import State
from ...model.steady.babenko import tension_terms
from ...model.surfaces.angle import AngleSurface
from ...model.surfaces.surface import Surface
from ...numerics.fft import Array
from ...numerics.series import spectrum_of

# With shear and tension, the speed q along the surface can pass through 0, and so can c. As scales
# for an error, q² then counts as at least this share of B − 2gη, and c² as this share of B.
SLOW_STREAM = 0.01


def residual_spectrum(state: State) -> tuple[Array, Array]:
    """The Fourier coefficients of F, and the weights that turn them into errors of the surface."""
    return _residual(state.surface, state)


def bernoulli_check(state: State) -> tuple[float, float]:
    """c², and the spread of (B − 2gη − 2p)R², which equals c² all along an exact wave.

    With shear it equals (c + G)², which can be far larger or smaller than c². Its error at each
    node is then taken relative to that, and scaled back to c².
    """
    geometry = state.surface.geometry
    arc_squared = geometry.along * geometry.along + geometry.up * geometry.up
    values = head = _head(state.surface, state) * arc_squared
    for force in state.fluid.forces:
        values = values - 2 * force.pressure_on(geometry) * arc_squared
    if not state.fluid.shear:
        return float(values.mean()), float(np.ptp(values))
    c_squared, flux_squared = state.train_speed**2, (state.train_speed + state.flux_excess) ** 2
    errors = (values - flux_squared) / np.maximum(flux_squared, SLOW_STREAM * np.abs(head))
    return c_squared, float(np.ptp(errors)) * max(c_squared, SLOW_STREAM * state.bernoulli)


@singledispatch
def _residual(surface: Surface, state: State) -> tuple[Array, Array]:
    """Babenko's equation, for a surface that is given by η."""
    grid, domain = surface.grid, surface.domain
    eta, (stretch, slope) = surface.eta, surface.derivatives[:2]
    rows = [-eta * stretch, eta * eta * (-state.fluid.gravity / 2)]
    if state.bond:  # tension's term in the form that needs no second derivative
        versine, sine = tension_terms(stretch, slope)
        rows = [rows[0], rows[1] + state.bond * versine, state.bond * sine]
    terms = spectrum_of(np.array(rows))
    total = (state.bernoulli * surface.spectrum + terms[1]) * grid.dirichlet
    if state.bond:
        total[:-1] -= 1j * grid.k[:-1] * terms[2, :-1]
    level = terms[0] - surface.spectrum
    total = grid.over_metric(total) + state.fluid.gravity * level
    if state.fluid.shear:
        total += _shear_terms(state)
    if state.fluid.other_forces:
        pressure = np.asarray(state.other_pressure)
        total += spectrum_of(surface.geometry.babenko_term(pressure, grid.dirichlet))
    weight = 1 + state.bernoulli * grid.dirichlet + np.abs(state.fluid.bending(grid.k**2))
    domain.close_mean(total, weight, level[0])
    return total, weight * domain.length_scale


def _shear_terms(state: State) -> Array:
    """The series of Sη(c + G) + S²{η²X/2 − C(η³/6)}."""
    surface, shear = state.surface, state.fluid.shear
    eta, x_alpha = surface.eta, 1 + surface.derivatives[0]
    local = eta * (state.train_speed + state.flux_excess + shear * eta * x_alpha / 2)
    return shear * (spectrum_of(local) - shear * surface.grid.dirichlet * spectrum_of(eta**3 / 6))


@_residual.register
def _(surface: AngleSurface, state: State) -> tuple[Array, Array]:
    """Nekrasov's equation, for a surface that is given by its angle."""
    grid, (stretch, slope) = surface.grid, surface.derivatives[:2]
    forcing = grid.weights / grid.spacing * ((1 + stretch) ** 2 + slope**2) * slope
    total = grid.dirichlet * surface.unknowns - spectrum_of(forcing) / _c_squared(surface, state)
    return total, grid.dirichlet


@singledispatch
def _head(surface: Surface, state: State) -> Array:
    """B − 2gη."""
    return state.bernoulli - 2 * state.fluid.gravity * surface.eta


@_head.register
def _(surface: AngleSurface, state: State) -> Array:
    """From its value c²/R² at the crest, where B − 2η itself would be all rounding."""
    return _c_squared(surface, state) / surface.crest_stretch**2 + 2 * surface.drop


def _c_squared(surface: Surface, state: State) -> float:
    """c² from Bernoulli's law at the edge of the box."""
    return (state.bernoulli - 2 * surface.eta[-1]) * (1 + surface.derivatives[0, -1]) ** 2
