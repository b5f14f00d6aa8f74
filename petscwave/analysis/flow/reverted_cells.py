"""ζ(z) without iteration: each cell's series is reverted, once, when a point first falls in it."""

import numpy as np

from ...numerics.fft import Array
from .cells import TERMS, Mesh

# In widths of a cell, whose corners are 0.71 away: how far a reverted series is used at most.
REACH = 0.9
# It is used only as far as its last terms stay below the first of these, and without the terms
# that stay below the second share of the wave's slope.
LAST_TERM, NEGLIGIBLE = 5e-14, 5e-14
# A point moves this often to the cell that its linear term points at.
MOST_MOVES = 5
CELLS_AT_ONCE = 512


def _reverted(series: Array) -> Array:
    """b with t = Σ bₙτⁿ, if τ = t + Σ aₙtⁿ. powers[n, k] is the term in τⁿ of tᵏ."""
    powers = np.zeros((TERMS, TERMS, series.shape[1]), complex)
    inverse = powers[:, 1]
    inverse[1] = 1
    for n in range(2, TERMS):
        for m in range(1, n):
            powers[n, 2 : m + 2] += powers[m, 1 : m + 1] * inverse[n - m]
        inverse[n] = -(series[2 : n + 1] * powers[n, 2 : n + 1]).sum(axis=0)
    return inverse


class RevertedCells:
    """A point is known by its cell and τ = (z − z₀)/(width·dz/dζ), both at the cell's centre."""

    def __init__(self, mesh: Mesh) -> None:
        self._mesh = mesh
        self._places, self._inverse_sizes = mesh.series[0], 1 / mesh.series[1]
        self._negligible = NEGLIGIBLE * min(np.ptp(np.angle(mesh.series[1])), 1.0)
        self._rates = np.zeros((TERMS - 1, len(mesh.centres)), complex)  # the series of dζ/dz
        self._reach = np.full(len(mesh.centres), np.nan)
        self._terms = np.zeros(len(mesh.centres), int)

    def _revert(self, cells: Array) -> None:
        is_wanted = np.zeros(len(self._reach), bool)
        is_wanted[cells] = True
        cells, orders = np.flatnonzero(is_wanted), np.arange(1, TERMS)[:, None]
        for first in range(0, len(cells), CELLS_AT_ONCE):
            part = cells[first : first + CELLS_AT_ONCE]
            inverse_size = self._inverse_sizes[part]
            rates = _reverted(self._mesh.series[:, part] * inverse_size)[1:] * orders
            size = abs(rates) + 1e-300
            reach = ((LAST_TERM / size[-2:]) ** (1 / (orders[-2:] - 1))).min(axis=0)
            self._reach[part] = np.fmax(np.minimum(reach, REACH), 0)
            matters = size * REACH ** (orders - 1) > self._negligible
            self._terms[part] = (matters * orders).max(axis=0)
            self._rates[:, part] = rates * matters * (inverse_size * self._mesh.widths[part])

    def locate(self, z: Array, alpha: Array, beta: Array) -> tuple[Array, Array, Array]:
        """From a guess of ζ: the cells, τ, and the indices of the points that none reaches."""
        mesh = self._mesh
        cells = mesh.cells_at(alpha, beta)
        tau = (z - self._places.take(cells)) * self._inverse_sizes.take(cells)
        size = np.sqrt(tau.real**2 + tau.imag**2)
        far = np.flatnonzero(size > REACH)
        for _ in range(MOST_MOVES):
            if not far.size:
                break
            near = cells[far]
            zeta = mesh.centres.take(near) + mesh.widths.take(near) * tau[far]
            cells[far] = near = mesh.cells_at(zeta.real, zeta.imag)
            tau[far] = moved = (z[far] - self._places.take(near)) * self._inverse_sizes.take(near)
            size[far] = moved = np.sqrt(moved.real**2 + moved.imag**2)
            far = far[moved > REACH]
        reach = self._reach.take(cells)
        if (is_new := np.isnan(reach)).any():
            self._revert(cells[is_new])
            reach = self._reach.take(cells)
        return cells, tau, np.flatnonzero(~(size <= reach))

    def derivative(self, order: int, cells: Array, tau: Array) -> Array:
        """ζ, dζ/dz or d²ζ/dz², by Horner's rule."""
        total, term = np.zeros_like(tau), np.empty_like(tau)
        for n in range(self._terms.take(cells).max(initial=0) - 1, (order == 2) - 1, -1):
            total *= tau
            self._rates[n].take(cells, out=term, mode="clip")
            if order != 1:
                term *= n if order else 1 / (n + 1)
            total += term
        if order == 0:
            return self._mesh.centres.take(cells) + total * tau * self._mesh.series[1].take(cells)
        return total if order == 1 else total * self._inverse_sizes.take(cells)
