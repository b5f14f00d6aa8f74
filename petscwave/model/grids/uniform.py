"""Even nodes in α: the grid of every wave that it can resolve."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ...base.lazy import cached_property
from ...numerics.fft import Array, fast_size
from ..domains import DEEP_WATER, UNIT_DEPTH, Domain
from ..fluid import Fluid
from .grid import Grid

if TYPE_CHECKING:
    from ..theory.dispersion import Linear

# Automatic refinement stops at this number of nodes.
MOST_AUTOMATIC_POINTS = 2**18
# A long box may have more: this many nodes per unit of α.
MOST_DENSITY = 128
# A packet whose trough is about to close needs this many nodes per radian of its carrier.
CARRIER_DENSITY = 64


@dataclass(frozen=True)
class UniformGrid(Grid):
    """α = s."""

    name = label = "uniform"
    mapped = False
    half_length: float
    points: int
    domain: Domain = UNIT_DEPTH

    @property
    def span(self) -> float:  # type: ignore[override]
        return self.half_length

    def can_hold(self, fluid: Fluid) -> bool:
        return self.domain != DEEP_WATER

    def most_points(self, linear: Linear) -> int:
        density = max(MOST_DENSITY, CARRIER_DENSITY * linear.carrier)
        return max(MOST_AUTOMATIC_POINTS, fast_size(2 * density * self.half_length))

    def metric(self, s: Array) -> Array:
        return np.ones_like(s)

    @cached_property
    def weights(self) -> Array:
        return np.full(self.points, self.spacing)

    def alpha_at(self, s: Array) -> Array:
        return s

    def s_at(self, alpha: Array) -> Array:
        return alpha

    def over_metric(self, spectrum: Array) -> Array:
        return spectrum
