"""An endless train of equal waves."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ...numerics.fft import Array
from ..fluid import Fluid
from ..theory.dispersion import Linear
from .domain import Domain, Speeds

if TYPE_CHECKING:
    from ..state import State
    from ..surfaces.surface import Surface

CURRENT_KINDS = ("eulerian", "mass")
# A picture that spans more periods than this could not show them apart.
MOST_COPIES = 200


@dataclass(frozen=True)
class PeriodicTrain(Domain):
    """The box is one period, and the mean level is at y = 0.

    The train may ride on a `current`: the mean velocity below the troughs ("eulerian"), or the mean
    flux over the depth ("mass"). With shear, it is U₀ of the profile U₀ + Sy that has that mean.

    A wave that has branched off another repeats after `multiple` wavelengths of that parent, and
    keeps the units, the steepness and the kd of the parent.
    """

    sort = "periodic"
    length_unit = "wavenumber"
    periodic = True
    fading_height = 0.0  # a low train exists at any depth and tension

    depth: float = math.inf
    current: float = 0.0
    current_kind: str = "eulerian"
    multiple: float = 1

    def linear(self, froude: float, fluid: Fluid) -> Linear:
        return Linear("periodic", 0.0)

    @property
    def parameters(self) -> dict[str, float]:
        return {"depth": self.depth}

    def to_plain(self) -> dict[str, Any]:
        """Saved runs are known by a digest of these notes, so the usual multiple is left out."""
        return super().to_plain() | ({"multiple": self.multiple} if self.multiple != 1 else {})

    def with_depth(self, depth: float) -> Domain:
        return replace(self, depth=depth)

    def rescaled(self, lengths: float, speeds: float) -> Domain:
        return replace(self, depth=self.depth * lengths, current=self.current * speeds)

    def speeds(self, state: State, speed: float) -> Speeds:
        """Over one period the potential falls by 2Λ(c + S⟨η²/2⟩/depth), and x grows by 2Λ⟨X⟩."""
        surface, fall = state.surface, speed
        if state.fluid.shear:
            fall += state.fluid.shear * float(surface.square_conjugate.mean())
        eulerian = fall / surface.mean_stretch
        return Speeds(speed, eulerian, self.travel_speed(speed, eulerian))

    def reach(self, half_length: float) -> float:
        return math.inf

    def copies(self, length: float, left: float, right: float) -> Array:
        count = min((right - left) / length + 2, MOST_COPIES)
        return length * (np.floor(left / length) + np.arange(count))

    def unrolled(self, surface: Surface, periods: range) -> tuple[Array, Array]:
        x = np.add.outer(surface.length_in_x * np.array(periods), surface.x)
        return x.ravel(), np.tile(surface.eta, len(periods))

    def speed_scale(self, froude: float) -> float:
        return froude

    def bernoulli_scale(self, state: State) -> float:
        """B itself, as the unit of speed can be far from the speed of the wave."""
        return state.bernoulli

    def close_mean(self, residual: Array, weight: Array, mean_level: complex) -> None:
        """F need only be constant, so mode 0 demands instead that the mean level is 0."""
        residual[0], weight[0] = mean_level, 1

    def circulation_and_impulse(
        self, stream: float, speed: float, mass: float
    ) -> tuple[float, float]:
        """Seen from the Eulerian current, where the flux under the wave is (c_e − c)·depth."""
        return 0.0, -stream

    def identity(
        self, state: State, c_squared: float, integrals: Mapping[str, float]
    ) -> tuple[float, float]:
        """The means of η and κ over x vanish, so B is that of q² + 2p without tension's p."""
        geometry = state.surface.geometry
        speed = (state.signed_speed(c_squared) + state.flux_excess) / geometry.arc
        dx = geometry.weights * geometry.along
        return state.bernoulli, float(dx @ (speed**2 + 2 * state.other_pressure) / dx.sum())
