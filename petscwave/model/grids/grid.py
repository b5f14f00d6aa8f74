"""Grids: nodes evenly spaced in a variable s, and a map α(s) that is conformal below the surface.

Conjugate functions therefore stay a multiplier in s, and every operator stays an FFT.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import replace
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np

from ...base.lazy import cached_property
from ...numerics.fft import Array
from ...numerics.series import nodes
from ..domains import Domain
from ..fluid import Fluid

if TYPE_CHECKING:
    from ..state import State
    from ..theory.dispersion import Linear

# Automatic refinement stops at this number of nodes on a mapped grid.
MOST_MAPPED_POINTS = 2**16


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
        return self.spacing * self.node_metric

    @cached_property
    def node_metric(self) -> Array:
        """α_s on the nodes."""
        return self.metric(self.s)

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
