"""The inverse map ζ(z) without iteration.

Reverting the Taylor series of z(ζ) in a cell gives that of ζ(z). Each cell's series is reverted
once, when a point first falls in it.
"""

import numpy as np

from ...numerics.fft import Array
from .cells import TERMS, Mesh

# A reverted series is used up to this many widths from the centre. The corners are at 0.71.
REACH = 0.9
# Its reach is less if its last terms would pass this size before that.
LAST_TERM = 5e-14
# Terms that stay below this share of the wave's slope are dropped, to save time.
NEGLIGIBLE = 5e-14
# A point that is out of a cell's reach moves to the cell that the linear term predicts, at most
# this many times.
MOST_MOVES = 5
CELLS_AT_ONCE = 512


def _reverted(series: Array) -> Array:
    """The coefficients bₙ of t = Σ bₙτⁿ, from the aₙ of τ = t + Σ aₙtⁿ; a column for each cell."""
    # powers[n, k] is the coefficient of τⁿ in tᵏ.
    powers = np.zeros((TERMS, TERMS, series.shape[1]), complex)
    inverse = powers[:, 1]
    inverse[1] = 1
    for n in range(2, TERMS):
        for m in range(1, n):
            powers[n, 2 : m + 2] += powers[m, 1 : m + 1] * inverse[n - m]
        inverse[n] = -(series[2 : n + 1] * powers[n, 2 : n + 1]).sum(axis=0)
    return inverse


class RevertedCells:
    """Gives ζ and its derivatives at points that are located by a cell and an offset τ.

    τ = (z − z₀)/(width·dz/dζ), with z₀ and dz/dζ taken at the centre of the cell.
    """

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
        """The cell and τ of each z, and the indices of the points that no series reaches.

        `alpha` and `beta` are a first guess of ζ.
        """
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
        """ζ, dζ/dz or d²ζ/dz² for `order` 0, 1 or 2, by Horner's rule."""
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
