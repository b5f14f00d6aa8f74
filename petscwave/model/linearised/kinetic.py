"""K, the Dirichlet–Neumann operator: from the potential φ at the surface to φ_β there.

½⟨φ, Kφ⟩ is the kinetic energy of a disturbance. Each class here gives α_s·K on the coefficients of
exp(iπ(m + μ)s/span), for one grid and one Floquet exponent μ. For a disturbance in the wave's plane
K = k tanh(k·depth), where k is the wavenumber in α. `across.py` adds the third dimension.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from ...base.lazy import cached_property
from ...numerics import fft
from ...numerics.fft import Array
from ..grids.grid import Grid
from .kernel import kinetic_matrix

# The step in μ of a central difference. Its error and its rounding are both about 1e-10.
FLOQUET_STEP = 1e-5


@dataclass(frozen=True, eq=False)
class Kinetic(ABC):
    """What the linearised equations ask of K."""

    grid: Grid
    floquet: complex

    # The rows of a disturbance (b, φ) whose spectra show whether it is resolved.
    judged_rows = slice(0, 2)
    # The most points of a grid on which this form fits in memory.
    most_points = math.inf

    @cached_property
    def orders(self) -> Array:
        """The m of all modes of the grid, in the order of an FFT."""
        return np.fft.ifftshift(np.arange(self.grid.points) - self.grid.points // 2)

    @cached_property
    def k(self) -> Array:
        """Their wavenumbers in s."""
        return (self.orders + complex(self.floquet)) * (np.pi / self.grid.span)

    @property
    @abstractmethod
    def symbol(self) -> Array:
        """A multiplier that resembles α_s·K, for norms and preconditioners."""

    @abstractmethod
    def apply(self, potential: Array) -> Array:
        """α_s·Kφ, from and to the coefficients of all modes."""

    @abstractmethod
    def matrix(self, orders: Array) -> Array:
        """Galerkin's matrix among the modes `orders`."""

    @staticmethod
    def coupled_modes(points: int, by_wave: int) -> int:
        """How many modes differ much from those of level water, if the wave couples `by_wave`.

        A map that stretches the grid couples all of them.
        """
        return points

    @staticmethod
    def cheap_size(points: float) -> int:
        """The number of points, at least `points`, on which this form is cheapest to use."""
        return fft.fast_size(points)

    def rough_matrix(self, orders: Array) -> Array:
        """`matrix`, or a cheaper one that is good enough for a preconditioner."""
        return self.matrix(orders)

    def solve(self, orders: Array, columns: Array) -> Array:
        """The inverse of `matrix` times `columns`."""
        return np.linalg.solve(self.matrix(orders), columns)

    def by_floquet(self, orders: Array) -> Array:
        """The derivative of `matrix` by μ."""
        above, below = (
            replace(self, floquet=self.floquet + step).matrix(orders)
            for step in (FLOQUET_STEP, -FLOQUET_STEP)
        )
        return (above - below) / (2 * FLOQUET_STEP)

    def by_across_squared(self, orders: Array) -> Array:
        """The derivative of `matrix` by ℓ². It needs the water below, so ℓ must be above 0."""
        raise NotImplementedError("K in the wave's plane does not know its derivative by ℓ²")


class Multiplier(Kinetic):
    """On a uniform grid each Fourier mode is only multiplied by k tanh(k·depth)."""

    @cached_property
    def symbol(self) -> Array:
        return level_symbol(self.k, self.grid.domain.depth)

    def apply(self, potential: Array) -> Array:
        return self.symbol * potential

    def matrix(self, orders: Array) -> Array:
        return np.diag(self.symbol[orders])

    @staticmethod
    def coupled_modes(points: int, by_wave: int) -> int:
        return by_wave

    def solve(self, orders: Array, columns: Array) -> Array:
        return columns / np.real_if_close(self.symbol[orders, None])


class WholeLineMultiplier(Multiplier):
    """The tangent grid's map is conformal in deep water, so α_s·K is still |k| in s."""

    # The energy of b fades toward infinity, so its high modes say nothing: judge φ alone.
    judged_rows = slice(1, 2)
    coupled_modes = staticmethod(Kinetic.coupled_modes)


class CrestKernel(Kinetic):
    """On a crest grid K couples all modes. It is a dense matrix, from its kernel in α."""

    most_points = 3072  # 150 MB

    @staticmethod
    def cheap_size(points: float) -> int:
        """The dense matrix costs far more than the transforms, so round up only a little."""
        return 32 * math.ceil(max(points, 64) / 32)

    @cached_property
    def symbol(self) -> Array:
        return level_symbol(self.k, 1.0)  # the strip in s has the depth 1

    @cached_property
    def _whole(self) -> Array:
        return kinetic_matrix(self.grid, self.orders, self.floquet)

    def apply(self, potential: Array) -> Array:
        return potential @ self._whole.T

    def matrix(self, orders: Array) -> Array:
        if np.array_equal(orders, self.orders):
            return self._whole
        return _kept_matrix(self.grid, tuple(orders), self.floquet)


@lru_cache(maxsize=1)
def _kept_matrix(grid: Grid, orders: tuple[int, ...], floquet: complex) -> Array:
    """A search over ℓ asks for the same matrix many times in a row."""
    return kinetic_matrix(grid, np.array(orders), floquet)


def level_symbol(wavenumber: Array, depth: float) -> Array:
    """k tanh(k·depth), which is |k| in deep water."""
    return np.abs(wavenumber) if np.isinf(depth) else wavenumber * np.tanh(wavenumber * depth)


IN_PLANE: dict[str, type[Kinetic]] = {
    "uniform": Multiplier,
    "tangent": WholeLineMultiplier,
    "crest": CrestKernel,
}
