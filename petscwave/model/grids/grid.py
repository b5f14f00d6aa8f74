"""Grids: nodes evenly spaced in a variable s, and a map α(s) that is conformal below the surface.

Conjugate functions therefore stay a multiplier in s, and every operator stays an FFT.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np

from ...base.lazy import cached_property
from ...numerics.fft import Array, fast_size
from ...numerics.series import nodes, spectrum_of
from ..domains import DEEP_WATER, UNIT_DEPTH, Domain
from ..fluid import Fluid

if TYPE_CHECKING:
    from ..state import State
    from ..theory.dispersion import Linear

# Automatic refinement stops at these numbers of nodes on a mapped grid and on a uniform one.
MOST_MAPPED_POINTS, MOST_AUTOMATIC_POINTS = 2**16, 2**18
# A long box may have more: this many nodes per unit of α, or the second number per radian of a
# packet, which a trough that is about to close needs.
MOST_DENSITY, CARRIER_DENSITY = 128, 64
# The tangent map's length L in decay lengths of the packet, and its first grid's top wavenumber.
TANGENT_DECAY_LENGTHS, TANGENT_WAVENUMBER = 7.0, 24.0
# L is chosen anew once it is off by this factor.
TANGENT_SLACK = 1.6


class Grid(ABC):
    """`points` nodes on one box. `span` is half the period in s, and `half_length` that in α.

    A `mapped` grid crowds its nodes where the wave needs them, and holds only waves that are even
    about α = 0. `name` stands for the map in files, and `label` for it in summaries.
    """

    name: ClassVar[str]
    label: ClassVar[str] = "mapped"
    mapped: ClassVar[bool] = True
    points: int
    domain: Domain
    span: float
    half_length: float

    @property
    def spacing(self) -> float:
        """The distance in s from one node to the next."""
        return 2 * self.span / self.points

    @cached_property
    def s(self) -> Array:
        return nodes(self.span, self.points)

    @cached_property
    def k(self) -> Array:
        """The wavenumbers in s."""
        return np.arange(self.points // 2 + 1) * (np.pi / self.span)

    @cached_property
    def dirichlet(self) -> Array:
        """The Fourier multiplier, in s, of the operator α_s·C."""
        return self.domain.dirichlet(self.k)

    @cached_property
    def alpha(self) -> Array:
        return self.alpha_at(self.s)

    @cached_property
    def weights(self) -> Array:
        """Σ weights·f = ∫ f dα over the box."""
        return self.spacing * self.metric(self.s)

    @abstractmethod
    def metric(self, s: Array) -> Array:
        """α_s, the stretching of the map, at these s."""

    @abstractmethod
    def alpha_at(self, s: Array) -> Array:
        """The map α(s)."""

    @abstractmethod
    def s_at(self, alpha: Array) -> Array:
        """The inverse map."""

    @abstractmethod
    def can_hold(self, fluid: Fluid) -> bool:
        """Whether a wave of this fluid, in the grid's domain, may be given on such a grid."""

    def over_metric(self, spectrum: Array) -> Array:
        """The series divided by α_s, which turns a derivative in s into one in α."""
        raise NotImplementedError(f"a {self.name} grid holds no series of η")

    def listed(self, values: Array) -> Array:
        """Nodal values as users and files get them, at the places `alpha`.

        They differ from the nodal values themselves only where a node lies at infinity.
        """
        return values

    def unlisted(self, eta: Array) -> Array:
        """The inverse of `listed`, for η."""
        return eta

    def most_points(self, linear: Linear) -> int:
        """The number of nodes at which automatic refinement stops, for a wave of this far field."""
        return MOST_MAPPED_POINTS

    def better_for(self, state: State, margin: float = 1.0) -> Grid | None:
        """A grid whose map suits this wave, or None if its own still does.

        The new one leaves room for the crest to become `margin` times sharper.
        """
        return None

    def resized(self, points: int) -> Self:
        return self if points == self.points else replace(self, points=points)  # type: ignore[type-var]

    @property
    def parameters(self) -> dict[str, float]:
        """The lengths that a solve or a branch may change."""
        lengths = {"half_length": self.half_length} | self.domain.parameters
        return {name: value for name, value in lengths.items() if value < math.inf}

    def with_parameters(self, **values: float) -> Self:
        changes: dict[str, Any] = {}
        if values.get("half_length", self.half_length) != self.half_length:
            changes["half_length"] = values["half_length"]
        if values.get("depth", self.domain.depth) != self.domain.depth:
            changes["domain"] = self.domain.with_depth(values["depth"])
        return replace(self, **changes) if changes else self  # type: ignore[type-var]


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
        return self.domain == DEEP_WATER and fluid.tension > 0 and not fluid.shear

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
