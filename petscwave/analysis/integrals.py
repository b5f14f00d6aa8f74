"""Integrals over the box, and means over a wavelength, measured from y = 0."""

import numpy as np

from ..model.state import State
from ..model.steady.babenko import tension_terms

# Beyond this kd the motion on the bed is lost in rounding, which the depth would multiply.
OUT_OF_REACH = 18.0


def integrals(state: State, speed: float) -> dict[str, float]:
    """In the frame that a pulse passes at c; for a train, in that without Eulerian current."""
    surface, domain = state.surface, state.domain
    eta, (stretch, slope) = surface.eta, surface.derivatives[:2]
    eta_d_alpha = eta * surface.grid.weights
    eta_dx = eta_d_alpha * (1 + stretch)
    mass, area = float(eta_dx.sum()), float(eta_d_alpha.sum())
    added_length = 0.0
    if state.bond:  # R − X = R(1 − X/R)
        arc = np.hypot(1 + stretch, slope) * surface.grid.weights
        added_length = float(arc @ tension_terms(stretch, slope)[0])
    circulation, impulse = speed * area / domain.depth, speed * mass
    kinetic_energy = speed**2 / 2 * float(eta_d_alpha @ stretch)
    if domain.periodic:  # the flux is (c_e − c)·depth = −c_e⟨η⟩, and Levi-Civita's 2T = c_e·I
        circulation, impulse = 0.0, -speed * area
        kinetic_energy = speed / surface.mean_stretch * impulse / 2
    return {
        "mass": mass,
        "circulation": circulation,
        "impulse": impulse,
        "kinetic_energy": kinetic_energy,
        "potential_energy": domain.gravity / 2 * float(eta @ eta_dx),
        "capillary_energy": state.bond * added_length,
    }


def means(state: State, speed: float) -> dict[str, float]:
    """Of a periodic wave, per unit of surface area, in the frame without Eulerian current.

    The fluxes of energy and momentum follow from the energies and the mean of u² on the bed.
    """
    surface, depth = state.surface, state.domain.depth
    values = {name: total / surface.length_in_x for name, total in integrals(state, speed).items()}
    del values["mass"], values["circulation"]
    kinetic, potential = values["kinetic_energy"], values["potential_energy"]
    eulerian = speed / surface.mean_stretch
    on_bed = _mean_square_on_bed(state, speed)
    over_depth = on_bed and on_bed * depth
    stretch, slope = surface.derivatives[:2]
    # The film's pull falls short of τ by τ(1 − cos θ), and its pressure adds −τ sin θ tan θ.
    lost_pull = tension_terms(stretch, slope)[0] * (1 + stretch)
    lost_pull -= slope * slope / np.hypot(1 + stretch, slope)
    film = state.bond * float(surface.grid.weights @ lost_pull) / surface.length_in_x
    stress = 4 * kinetic - 3 * potential + over_depth + film
    flux = (
        eulerian * (3 * kinetic - 2 * potential + over_depth / 2) + on_bed * values["impulse"] / 2
    )
    return values | {"energy_flux": flux, "radiation_stress": stress}


def _mean_square_on_bed(state: State, speed: float) -> float:
    """B − c_e² = c_e² Re⟨ε²/z_α⟩/⟨X⟩, with ε = z_α − ⟨X⟩, which keeps a low wave's digits."""
    surface = state.surface
    if np.pi * state.domain.depth / surface.half_length > OUT_OF_REACH:
        return 0.0
    stretch, slope = surface.derivatives[:2]
    wiggle = stretch - surface.mean / state.domain.depth + 1j * slope
    total = surface.grid.weights @ (wiggle * wiggle / (surface.mean_stretch + wiggle)).real
    return max(float((speed / surface.mean_stretch) ** 2 * total / surface.length_in_x), 0.0)


def identity_error(state: State, c_squared: float) -> float:
    """The relative defect of an identity that the solver does not impose.

    Over a bed, (Fr² − 1)·mass = 3V + E, with the potential and the capillary energy. In deep water
    2T = 3V + E. For a train, B is the mean over x of the squared speed along the surface.
    """
    if state.domain.periodic:
        left, right = state.train_speed**2, c_squared
    else:
        values = integrals(state, state.froude)
        left = (state.froude**2 - 1) * values["mass"]
        if state.domain.deep:
            left = 2 * values["kinetic_energy"]
        right = 3 * values["potential_energy"] + values["capillary_energy"]
    return abs(left - right) / max(abs(left), abs(right), 1e-300)
