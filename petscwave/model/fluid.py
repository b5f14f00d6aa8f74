"""The fluid's own parameters: its surface tension, its weight and the shear of its current."""

from __future__ import annotations

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Fluid:
    """In the units of the wave, with density 1.

    `tension` is τ, the Bond number. `gravity` is 1, or 0 for a pure capillary wave. `shear` is S in
    the current U₀ + Sy, with y upward from the still level and the wave going right.
    """

    tension: float = 0.0
    gravity: float = 1.0
    shear: float = 0.0

    def restoring(self, speed: float) -> float:
        """g − Sc, which takes the place of gravity for a small wave that travels at c."""
        return self.gravity - self.shear * speed

    def phase_speed(self, k: float, depth: float) -> float:
        """Of a small wave, relative to U₀: the positive root of c²k coth kd + Sc = g + τk²."""
        tanh = math.tanh(k * depth)
        drift = self.shear * tanh / (2 * k)
        return math.sqrt((self.gravity + self.tension * k * k) * tanh / k + drift * drift) - drift

    @property
    def long_wave_speed(self) -> float:
        """The phase speed as k → 0 in unit depth, which is 1 without shear."""
        return math.sqrt(self.gravity + self.shear**2 / 4) - self.shear / 2

    @property
    def critical_tension(self) -> float:
        """Above this τ the long waves are the slowest, in unit depth. It is 1/3 without shear."""
        return self.long_wave_speed**2 / 3

    @property
    def steepening(self) -> float:
        """The quadratic term of the long-wave equation, over its value without shear."""
        return 1 + self.shear**2 / 3

    def speed_factor(self, lengths: float) -> float:
        """The factor on speeds that keeps g (without gravity, τ) at 1 as lengths are multiplied."""
        return lengths**0.5 if self.gravity else (lengths * self.tension) ** -0.5

    def rescaled(self, lengths: float) -> Fluid:
        """The same fluid after lengths are multiplied by this, and speeds by `speed_factor`."""
        tension = self.tension * lengths**2 if self.gravity else 1.0
        return Fluid(tension, self.gravity, self.shear * self.speed_factor(lengths) / lengths)


PURE_GRAVITY = Fluid()
