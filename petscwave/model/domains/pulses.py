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


def _stored_energy(integrals: Mapping[str, float]) -> float:
    """3V + E, with the potential energy V and the capillary energy E."""
    return 3 * integrals["potential_energy"] + integrals["capillary_energy"]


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
        """(c² − 1)·mass + S(Γ + 2cV − ∫η² dφ) − ⅔S² ∫η³ dx = 3V + E.

        Γ is the circulation, and φ the potential that the wave adds to the current.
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
        return left, _stored_energy(integrals)


@dataclass(frozen=True)
class PulseInDeepWater(Domain):
    """In units of the capillary length, on the whole line, as the wave decays only as 1/x²."""

    sort = "deep-water solitary"
    length_unit = "capillary"
    depth = math.inf
    fading_height = 0.03  # a low packet is very wide, and so dear to follow

    def linear(self, froude: float, fluid: Fluid) -> Linear:
        return deep_theory(froude, fluid)

    def identity(
        self, state: State, c_squared: float, integrals: Mapping[str, float]
    ) -> tuple[float, float]:
        """2T = 3V + E, with the kinetic energy T."""
        return 2 * integrals["kinetic_energy"], _stored_energy(integrals)


UNIT_DEPTH: Domain = PulseOverBed()
DEEP_WATER: Domain = PulseInDeepWater()
