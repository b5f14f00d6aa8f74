"""Integrals over the whole box, measured from y = 0 in the frame that the wave passes at c."""

import numpy as np

from ..model.babenko import tension_terms
from ..model.surface import State


def integrals(state: State, speed: float) -> dict[str, float]:
    surface = state.surface
    eta, (stretch, slope) = surface.eta, surface.derivatives[:2]
    step = surface.spacing
    eta_dx = eta * (1 + stretch)
    mass = step * float(eta_dx.sum())
    added_length = 0.0
    if state.bond:  # R − X = R(1 − X/R)
        added_length = float(np.hypot(1 + stretch, slope) @ tension_terms(stretch, slope)[0])
    return {
        "mass": mass,
        "circulation": speed * 2 * surface.half_length * surface.mean,
        "impulse": speed * mass,
        "kinetic_energy": speed**2 / 2 * step * float(eta @ stretch),
        "potential_energy": step / 2 * float(eta @ eta_dx),
        "capillary_energy": state.bond * step * added_length,
    }
