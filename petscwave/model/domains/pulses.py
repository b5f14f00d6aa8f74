"""A single wave on water that is undisturbed far away: over a bed, or in deep water."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

from ..fluid import Fluid
from ..theory.dispersion import Linear, deep_theory, linear_theory
from .domain import Domain

if TYPE_CHECKING:
    from ..state import State


def _virial(state: State, integrals: Mapping[str, float]) -> float:
    """3V + E: how fast the stored energy grows if the wave is enlarged, as by `Force.virial`.

    V is the potential energy. For tension alone, E is the capillary energy.
    """
    of_others = sum(force.virial(state.surface.geometry) for force in state.fluid.other_forces)
    return 3 * integrals["potential_energy"] + integrals["capillary_energy"] + of_others


@dataclass(frozen=True)
class PulseOverBed(Domain):
    """In units of the depth. The box must be so long that the pulse has died out at its edge."""

    sort = "solitary"
    length_unit = "depth"
    boxed = True
    depth = 1.0

    def linear(self, froude: float, fluid: Fluid) -> Linear:
        return linear_theory(froude, fluid)

    def identity(
        self, state: State, c_squared: float, integrals: Mapping[str, float]
    ) -> tuple[float, float]:
        """(c² − 1)·mass + S(Γ + 2cV − ∫η² dφ) − ⅔S² ∫η³ dx = 3V + E + ∫p dx.

        Γ is the circulation, and φ the potential that the wave adds to the current. The pressure p
        of tension has no integral.
        """
        left = (state.bernoulli - 1) * integrals["mass"]
        if shear := state.fluid.shear:
            surface, speed = state.surface, state.froude
            squared, stretch = surface.eta**2 * surface.grid.weights, surface.derivatives[0]
            potential_slope = speed * stretch - shear * surface.square_conjugate
            left += shear * (integrals["circulation"] + 2 * speed * integrals["potential_energy"])
            left -= (
                shear * squared @ (potential_slope + 2 / 3 * shear * surface.eta * (1 + stretch))
            )
        geometry = state.surface.geometry
        weight = float(geometry.weights @ (state.other_pressure * geometry.along))
        return left, _virial(state, integrals) + weight


@dataclass(frozen=True)
class PulseInDeepWater(Domain):
    """In units of the capillary length, on the whole line, as the wave decays only as 1/x²."""

    sort = "deep-water solitary"
    length_unit = "capillary"
    depth = math.inf
    fading_height = 0.03  # a low packet is very wide, so it needs too many nodes

    def linear(self, froude: float, fluid: Fluid) -> Linear:
        return deep_theory(froude, fluid)

    def identity(
        self, state: State, c_squared: float, integrals: Mapping[str, float]
    ) -> tuple[float, float]:
        """2T = 3V + E, with the kinetic energy T."""
        return 2 * integrals["kinetic_energy"], _virial(state, integrals)


UNIT_DEPTH: Domain = PulseOverBed()
DEEP_WATER: Domain = PulseInDeepWater()
