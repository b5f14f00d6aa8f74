"""The water in which a run takes place."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...numerics.fft import Array
from ..domains import PeriodicTrain
from ..fluid import Fluid
from .ends import ENDS, PERIODIC, Ends


@dataclass(frozen=True)
class Water:
    """The periodic `domain` that the equations see, the `fluid` in it, and what its `ends` mean."""

    domain: PeriodicTrain
    fluid: Fluid
    ends: Ends = PERIODIC

    @property
    def depth(self) -> float:
        return self.domain.depth

    def tanh(self, k: Array, level: float = 0.0) -> Array:
        """tanh(kD) under a mean `level`. At k = 0 it is given as 1, so that it can divide."""
        values = np.ones_like(k)
        values[1:] = np.tanh(k[1:] * (self.depth + level))
        return values

    def frequency(self, k: Array) -> Array:
        """ω of a small wave on level water; with shear, of the faster of the two directions."""
        fluid, tanh = self.fluid, self.tanh(k)
        turning = abs(fluid.shear) * tanh / 2
        restoring = fluid.stiffness[0] + fluid.bending(k * k)
        return turning + np.sqrt(restoring * k * tanh + turning**2)

    def elevation_per_velocity(self, k: Array) -> Array:
        """y/u in a small travelling wave, which makes the two unknowns comparable."""
        ratio = self.tanh(k)
        ratio[1:] /= self.frequency(k)[1:]
        ratio[0] = ratio[1]
        return ratio

    def turned(self) -> Water:
        """With its current turned round, by a mirror or by running time backwards."""
        return replace(self, fluid=self.fluid.mirrored())

    def to_plain(self) -> dict[str, Any]:
        """As files hold it."""
        # A digest of saved runs takes these values in turn, so the first four keep their places.
        first = dict.fromkeys(("depth", "gravity", "tension", "ends"))
        return first | {"depth": self.depth, "ends": self.ends.name} | self.fluid.to_plain("field")

    @staticmethod
    def from_plain(notes: Mapping[str, Any]) -> Water:
        """Raises KeyError, TypeError or ValueError for notes that no water has."""
        fluid = Fluid.from_plain(notes, "field")
        return Water(PeriodicTrain(float(notes["depth"])), fluid, ENDS[str(notes["ends"])])
