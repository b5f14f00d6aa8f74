"""The water that a wave lives in."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...numerics.fft import Array
from ..theory.dispersion import Linear, deep_theory, k_coth, linear_theory

CURRENT_KINDS = ("eulerian", "mass")


@dataclass(frozen=True)
class Domain:
    """Water over a bed at y = −depth, which is also the depth of the conformal strip.

    A pulse stands on water that is at y = 0 far away. A `periodic` train has one wavelength in
    its box and its mean level at y = 0, and may ride on a `current`: the mean velocity below the
    troughs ("eulerian"), or the mean flux over the depth ("mass"). `gravity` is 1 or 0.
    """

    depth: float = 1.0
    periodic: bool = False
    gravity: float = 1.0
    current: float = 0.0
    current_kind: str = "eulerian"

    @property
    def deep(self) -> bool:
        return math.isinf(self.depth)

    @property
    def boxed(self) -> bool:
        """Whether a box stands in for the whole line, so that its edge must be far enough."""
        return not (self.periodic or self.deep)

    @property
    def length_unit(self) -> str:
        if self.periodic:
            return "wavenumber"
        return "capillary" if self.deep else "depth"

    @property
    def length_scale(self) -> float:
        """What errors in η are measured against: the unit of length, or the depth if less."""
        return min(1.0, self.depth)

    def dirichlet(self, k: Array) -> Array:
        """The symbol of C, k coth(k·depth), which gives x_α = 1 + Cη."""
        return k if self.deep else k_coth(k * self.depth) / self.depth

    def conjugate(self, k: Array) -> Array:
        """coth(k·depth), for k > 0."""
        return 1 / np.tanh(k * self.depth)

    def linear(self, froude: float, bond: float) -> Linear:
        """How a wave of this speed and tension meets its far field."""
        if self.periodic:
            return Linear("periodic", 0.0)
        return deep_theory(froude, bond) if self.deep else linear_theory(froude, bond)

    def travel_speed(self, speed_mass: Any, mean_stretch: Any) -> Any:
        """A train's speed past a fixed point, from c and the mean of x_α.

        The flux under it is c·depth, so c is its speed where there is no mass flux. Its potential
        falls by c·2Λ a wavelength, so c/⟨x_α⟩ is its speed where there is no Eulerian current.
        """
        relative = speed_mass if self.current_kind == "mass" else speed_mass / mean_stretch
        return relative + self.current

    def speed_factor(self, lengths: float, bond: float) -> float:
        """By which speeds grow if lengths do, so that g, or without gravity τ, is 1."""
        return lengths**0.5 if self.gravity else (lengths * bond) ** -0.5

    def rescaled(self, lengths: float, speeds: float) -> Domain:
        return replace(self, depth=self.depth * lengths, current=self.current * speeds)


UNIT_DEPTH = Domain()
DEEP_WATER = Domain(math.inf)
