"""The questions that every kind of domain answers."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np

from ...numerics.fft import Array
from ..fluid import Fluid
from ..theory.dispersion import Linear, k_coth

if TYPE_CHECKING:
    from ..state import State
    from ..surfaces.surface import Surface


class Speeds(NamedTuple):
    """A wave's speed relative to three observers. For a pulse all three are the same.

    `mass` is relative to the current that carries the same flux, and is the c of the equations.
    `eulerian` is relative to the mean current at a fixed depth. `travel` is past a fixed point.
    """

    mass: float
    eulerian: float
    travel: float


class Domain(ABC):
    """Water over a bed at y = −depth, which is also the depth of the conformal strip.

    The defaults here are those of a pulse, which stands on water that is at y = 0 far away.
    `sort` names the kind in messages, and `length_unit` in summaries. A domain is `periodic` if its
    box is one period of an endless train, and `boxed` if the box only stands in for the whole line.
    """

    sort: ClassVar[str]
    length_unit: ClassVar[str]
    periodic: ClassVar[bool] = False
    boxed: ClassVar[bool] = False
    # A wave below this height that is still shrinking is taken to fade to the flat surface.
    fading_height: ClassVar[float] = 1e-3

    depth: float
    current: float = 0.0
    current_kind: str = "eulerian"
    multiple: float = 1

    @property
    def deep(self) -> bool:
        return math.isinf(self.depth)

    @property
    def length_scale(self) -> float:
        """The length against which errors in η are measured: 1, or the depth if that is less."""
        return min(1.0, self.depth)

    def dirichlet(self, k: Array) -> Array:
        """The symbol of C, k coth(k·depth), which gives x_α = 1 + Cη."""
        return k if self.deep else k_coth(k * self.depth) / self.depth

    def conjugate(self, k: Array) -> Array:
        """coth(k·depth), for k > 0."""
        return 1 / np.tanh(k * self.depth)

    @abstractmethod
    def linear(self, froude: float, fluid: Fluid) -> Linear:
        """How a wave of this speed meets its far field."""

    @property
    def parameters(self) -> dict[str, float]:
        """The lengths of the domain that a solve or a branch may change."""
        return {}

    def with_depth(self, depth: float) -> Domain:
        """The same kind of domain over another bed, if `parameters` lists the depth."""
        raise NotImplementedError(f"the depth of a {self.sort} wave is fixed")

    def rescaled(self, lengths: float, speeds: float) -> Domain:
        """The same water after its lengths and speeds are multiplied by these."""
        raise NotImplementedError(f"the units of a {self.sort} wave are fixed")

    def speeds(self, state: State, speed: float) -> Speeds:
        """The three speeds of a wave whose equations have c = `speed`."""
        return Speeds(speed, speed, speed)

    def travel_speed(self, speed_mass: Any, speed_eulerian: Any) -> Any:
        """The speed past a fixed point, from the other two of `Speeds`."""
        return (speed_mass if self.current_kind == "mass" else speed_eulerian) + self.current

    def reach(self, half_length: float) -> float:
        """How far in α the wave in a box of this half-length extends; beyond, η = 0."""
        return half_length

    def copies(self, length: float, left: float, right: float) -> Array:
        """The shifts in x of those copies of a box of this length that reach into [left, right]."""
        return np.zeros(1)

    def unrolled(self, surface: Surface, periods: range) -> tuple[Array, Array]:
        """x and η on the nodes; of a train over these periods, where number 0 is the box."""
        return surface.x, surface.listed_eta

    def speed_scale(self, froude: float) -> float:
        """Twice the change of speed that alters a wave of this speed by about its own size."""
        return max(1, froude / 2)

    def bernoulli_scale(self, state: State) -> float:
        """The squared speed against which errors in Bernoulli's constant are measured."""
        # Under gravity and tension B is near 1. Under other forces it may have any size.
        return 1.0 if state.fluid.is_gravity_capillary else state.bernoulli

    def close_mean(self, residual: Array, weight: Array, mean_level: complex) -> None:
        """Set, in place, mode 0 of Babenko's equation. For a pulse it is that of F itself."""
        return

    def circulation_and_impulse(
        self, stream: float, speed: float, mass: float
    ) -> tuple[float, float]:
        """Both integrals over the box, from c, the mass and `stream` = ∫(cη − Sη²/2) dα."""
        return stream / self.depth, speed * mass

    @abstractmethod
    def identity(
        self, state: State, c_squared: float, integrals: Mapping[str, float]
    ) -> tuple[float, float]:
        """The two sides of an identity between integrals, which the solver does not impose."""

    def to_plain(self) -> dict[str, Any]:
        """JSON values, as files hold them."""
        return {
            "depth": None if self.deep else self.depth,
            "periodic": self.periodic,
            "current": self.current,
            "current_kind": self.current_kind,
        }
