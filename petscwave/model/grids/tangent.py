"""A grid over the whole line, for a pulse in deep water, which decays too slowly for a box."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ...base.lazy import cached_property
from ...numerics.fft import Array, fast_size
from ...numerics.series import spectrum_of
from ..domains import DEEP_WATER, Domain
from ..fluid import Fluid
from .grid import Grid

if TYPE_CHECKING:
    from ..state import State
    from ..theory.dispersion import Linear

# The map's length L, in decay lengths of the packet.
TANGENT_DECAY_LENGTHS = 7.0
# The highest wavenumber that the first grid holds at the centre.
TANGENT_WAVENUMBER = 24.0
# L is chosen anew once it is off by this factor.
TANGENT_SLACK = 1.6


@dataclass(frozen=True)
class TangentGrid(Grid):
    """The whole line over deep water: α = L tan(s/L), with span = πL/2.

    The last node is at infinity, where η = 0. It is listed half a spacing short of that.
    """

    name = "tangent"
    span: float
    points: int
    domain: Domain = DEEP_WATER

    @classmethod
    def for_packet(cls, linear: Linear) -> TangentGrid:
        """The first grid for a packet with this rate of decay."""
        length = TANGENT_DECAY_LENGTHS / linear.decay
        return cls(math.pi * length / 2, fast_size(TANGENT_WAVENUMBER * length))

    def better_for(self, state: State, margin: float = 1.0) -> Grid | None:
        span = self.for_packet(state.linear).span if state.linear.decay else self.span
        if 1 / TANGENT_SLACK < self.span / span < TANGENT_SLACK:
            return None
        return TangentGrid(span, fast_size(self.points * span / self.span))

    @property
    def half_length(self) -> float:  # type: ignore[override]
        return math.inf

    def can_hold(self, fluid: Fluid) -> bool:
        return self.domain == DEEP_WATER and fluid.has_ripples and not fluid.has_direction

    @cached_property
    def alpha(self) -> Array:
        return self.alpha_at(np.minimum(self.s, self.span - self.spacing / 2))

    @cached_property
    def weights(self) -> Array:
        """The midpoint rule on every other node, which avoids the node at infinity."""
        weights = np.zeros(self.points)
        weights[::2] = 2 * self.spacing * self.metric(self.s[::2])
        return weights

    def metric(self, s: Array) -> Array:
        """α_s = 1 + (α/L)². In this form α_s/α² has its true limit at the node at infinity."""
        return 1 + (self.alpha_at(s) * (np.pi / 2 / self.span)) ** 2

    def alpha_at(self, s: Array) -> Array:
        length = 2 * self.span / np.pi
        return length * np.tan(np.clip(s / length, -np.pi / 2, np.pi / 2))

    def s_at(self, alpha: Array) -> Array:
        length = 2 * self.span / np.pi
        return length * np.arctan(alpha / length)

    def over_metric(self, spectrum: Array) -> Array:
        """1/α_s = (1 + cos(πs/span))/2 mixes each mode with its two neighbours."""
        mixed = spectrum / 2
        mixed[..., 1:] += spectrum[..., :-1] / 4
        mixed[..., :-1] += spectrum[..., 1:] / 4
        mixed[..., 0] += spectrum[..., 1].conj() / 4
        return mixed

    def listed(self, values: Array) -> Array:
        spectrum = spectrum_of(values)
        terms = (spectrum * np.exp(1j * self.k * (self.span - self.spacing / 2))).real
        return np.append(values[:-1], 2 * terms.sum() - terms[0] - terms[-1])

    def unlisted(self, eta: Array) -> Array:
        return np.append(eta[:-1], 0.0)
