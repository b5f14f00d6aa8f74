"""Euler's equations linearised about a steady wave, in its frame:

    b_t = ∂s(U b) + α_s K φ,        φ_t = U φ_s − P b + ∂s(Q b_s).

φ disturbs the potential at the surface, b = α_s·a with a = R·(normal displacement), and
K = k tanh(k·depth). A disturbance is two rows of coefficients of exp(iπ(m + μ)s/span), with m in
the order of an FFT. The imaginary part of the Floquet exponent μ weights it by an exponential.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...numerics import fft
from ...numerics.fft import Array
from ..grids.crest import CrestGrid
from ..grids.grid import Grid
from .background import Background
from .kernel import kinetic_matrix


@dataclass(frozen=True, eq=False)
class Linearised:
    background: Background
    floquet: complex

    @property
    def grid(self) -> Grid:
        return self.background.grid

    @cached_property
    def orders(self) -> Array:
        return np.fft.ifftshift(np.arange(self.grid.points) - self.grid.points // 2)

    @cached_property
    def k(self) -> Array:
        return (self.orders + complex(self.floquet)) * (np.pi / self.grid.span)

    @cached_property
    def kinetic_symbol(self) -> Array:
        """Of α_s·K; on a crest grid only for short waves."""
        if isinstance(self.grid, CrestGrid):
            return self.k * np.tanh(self.k)
        domain = self.grid.domain
        return np.abs(self.k) if domain.deep else self.k * np.tanh(self.k * domain.depth)

    @cached_property
    def _kinetic_matrix(self) -> Array:
        return kinetic_matrix(self.grid, self.orders, self.floquet)

    @cached_property
    def rows(self) -> Array:
        """U, P and Q from s = 0 on, as an FFT has them."""
        return np.roll(self.background.rows, 1 - self.grid.points // 2, axis=1)

    @cached_property
    def _slope(self) -> Array:
        return 1j * self.k

    @cached_property
    def has_tension(self) -> bool:
        return bool(self.rows[2].any())

    def apply(self, disturbance: Array) -> Array:
        """Its rate of change."""
        (b, phi), slope = disturbance, self._slope
        stream, restoring, stiffness = self.rows
        work = np.empty((2 + self.has_tension, len(b)), complex)
        work[0], work[1] = b, slope * phi
        work[2:] = slope * b
        work = fft.complex_to_values(work)
        work[1] = stream * work[1] - restoring * work[0]
        work[0] *= stream
        work[2:] *= stiffness
        work = fft.complex_to_spectrum(work)
        work[0] *= slope
        if isinstance(self.grid, CrestGrid):
            work[0] += self._kinetic_matrix @ phi
        else:
            work[0] += self.kinetic_symbol * phi
        if self.has_tension:
            work[1] += slope * work[2]
        return work[:2]

    def longest(self, count: int) -> Array:
        """The orders m of about `count` modes of least wavenumber, rising."""
        half = min(count // 2, self.grid.points // 2 - 1)
        orders = np.arange(-half, half + 1)
        return orders[np.abs(orders + self.floquet.real) <= half + 0.25]

    def matrix(self, orders: Array) -> Array:
        """The operator among these modes alone: Galerkin's, so still Hamiltonian."""
        apart = orders[:, None] - orders
        stream, restoring, stiffness = (row[apart] for row in fft.complex_to_spectrum(self.rows))
        k = self.k[orders]
        if isinstance(self.grid, CrestGrid):
            is_whole = orders is self.orders
            kinetic = (
                self._kinetic_matrix
                if is_whole
                else kinetic_matrix(self.grid, orders, self.floquet)
            )
        else:
            kinetic = np.diag(self.kinetic_symbol[orders])
        potential = restoring + k[:, None] * stiffness * k
        return np.block([[1j * k[:, None] * stream, kinetic], [-potential, stream * (1j * k)]])

    @cached_property
    def level_water(self) -> tuple[float, Array]:
        """U, and the symbol P + Qk², where the coefficients take their typical values."""
        stream, restoring, stiffness = np.median(self.rows, axis=1)
        if restoring <= 0:  # without gravity, or on a very steep wave
            restoring = np.abs(self.rows[1]).mean()
        return stream, restoring + stiffness * self.k**2

    @cached_property
    def scales(self) -> Array:
        """Weights on b and φ that make the norm of a disturbance about its energy."""
        kinetic = np.abs(self.kinetic_symbol)
        least = np.partition(kinetic, 2)[2] / 4  # so that a constant φ has a weight too
        return np.sqrt([np.abs(self.level_water[1]), np.maximum(kinetic, least)])

    @cached_property
    def _floquet_factor(self) -> Array:
        return np.exp(1j * np.pi * self.floquet / self.grid.span * self.grid.s)

    def on_nodes(self, disturbance: Array) -> Array:
        """b and φ at the grid's nodes."""
        periodic = np.roll(fft.complex_to_values(disturbance), self.grid.points // 2 - 1, axis=1)
        return periodic * self._floquet_factor

    def from_nodes(self, values: Array) -> Array:
        periodic = np.roll(values / self._floquet_factor, 1 - self.grid.points // 2, axis=1)
        return fft.complex_to_spectrum(periodic)
