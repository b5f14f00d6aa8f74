"""Integrals over the box, and means over a wavelength, measured from y = 0."""

import numpy as np

from ..model.state import State
from ..model.steady.babenko import tension_terms

# Beyond this kd the motion on the bed is below rounding. It is taken as 0, or the depth would
# multiply that rounding.
OUT_OF_REACH = 18.0


def integrals(state: State, speed: float) -> dict[str, float]:
    """Over the box, for c = `speed`, as seen from the Eulerian current at y = 0.

    With shear, the impulse and the kinetic energy are the excess over those of the current alone.
    """
    surface, fluid = state.surface, state.fluid
    eta, weights, stretch = surface.eta, surface.grid.weights, surface.derivatives[0]
    eta_dx = eta * weights * (1 + stretch)
    mass, eulerian = float(eta_dx.sum()), state.speeds(speed).eulerian
    half_square = eta * eta / 2
    stream = float(weights @ (speed * eta - fluid.shear * half_square))
    circulation, impulse = state.domain.circulation_and_impulse(stream, speed, mass)
    # By Green's theorem the energy is ½∫ψ dφ, for the stream function and the potential that the
    # wave adds to the current. Shear adds the cross term of the two flows, and the current's own.
    potential_slope = eulerian * stretch + (eulerian - speed)
    kinetic_energy = 0.0
    if fluid.shear:
        potential_slope -= fluid.shear * surface.square_conjugate
        kinetic_energy = fluid.shear / 2 * float(weights @ (half_square * potential_slope))
        kinetic_energy += fluid.shear**2 / 3 * float(half_square @ eta_dx)
        kinetic_energy -= circulation and fluid.shear * circulation * state.domain.depth**2 / 2
    kinetic_energy += eulerian / 2 * float((weights * eta) @ potential_slope)
    values = {
        "mass": mass,
        "circulation": circulation,
        "impulse": impulse,
        "kinetic_energy": kinetic_energy,
        "potential_energy": fluid.gravity / 2 * float(eta @ eta_dx),
        "capillary_energy": 0.0,
    }
    for force in fluid.forces:
        name = force.energy_name
        values[name] = values.get(name, 0.0) + force.stored_energy(surface.geometry)
    return values


def means(state: State, speed: float) -> dict[str, float]:
    """A periodic wave's means per unit of surface area, seen from the Eulerian current.

    The fluxes of energy and momentum follow from the energies and the mean of u² on the bed.
    """
    surface, depth = state.surface, state.domain.depth
    values = {name: total / surface.length_in_x for name, total in integrals(state, speed).items()}
    del values["mass"], values["circulation"]
    if not state.fluid.is_gravity_capillary:  # the formulas below hold only for such waves
        return values | {"energy_flux": np.nan, "radiation_stress": np.nan}
    kinetic, potential = values["kinetic_energy"], values["potential_energy"]
    eulerian = speed / surface.mean_stretch
    on_bed = _mean_square_on_bed(state, speed)
    over_depth = on_bed and on_bed * depth
    stretch, slope = surface.derivatives[:2]
    # At an angle θ, tension pulls along x with τ cos θ, and its pressure adds −τ sin θ tan θ.
    lost_pull = tension_terms(stretch, slope)[0] * (1 + stretch)
    lost_pull -= slope * slope / np.hypot(1 + stretch, slope)
    film = state.bond * float(surface.grid.weights @ lost_pull) / surface.length_in_x
    stress = 4 * kinetic - 3 * potential + over_depth + film
    flux = (
        eulerian * (3 * kinetic - 2 * potential + over_depth / 2) + on_bed * values["impulse"] / 2
    )
    return values | {"energy_flux": flux, "radiation_stress": stress}


def _mean_square_on_bed(state: State, speed: float) -> float:
    """The mean of u² on the bed, B − c_e².

    It is computed as c_e² Re⟨ε²/z_α⟩/⟨X⟩ with ε = z_α − ⟨X⟩, which keeps the digits of a low wave.
    """
    surface = state.surface
    if np.pi * state.domain.depth / surface.half_length > OUT_OF_REACH:
        return 0.0
    stretch, slope = surface.derivatives[:2]
    wiggle = stretch - surface.mean / state.domain.depth + 1j * slope
    total = surface.grid.weights @ (wiggle * wiggle / (surface.mean_stretch + wiggle)).real
    return max(float((speed / surface.mean_stretch) ** 2 * total / surface.length_in_x), 0.0)


def identity_error(state: State, c_squared: float) -> float:
    """The relative defect of the domain's identity, which the solver does not impose."""
    left, right = state.domain.identity(state, c_squared, integrals(state, state.froude))
    return abs(left - right) / max(abs(left), abs(right), 1e-300)
