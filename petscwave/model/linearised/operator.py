"""Euler's equations linearised about a steady wave, in its frame:

    b_t = ∂s(U b) + α_s K φ,        φ_t = U φ_s − P b + ∂s(Q b_s) − S ∂s⁻¹ α_s K φ.

φ disturbs the potential at the surface, and b = α_s·R·(normal displacement). `background.py`
defines U, P and Q, and `kinetic.py` K. A disturbance that goes as exp(iℓz) along the crest has
another K, that of `across.py`, and tension adds ℓ²τw to P. The last term is the shear S times the
disturbance of the stream function; on a uniform grid it is S·i tanh(k·depth) φ. A force that
resists bending adds −∂s²(Q₂ b_ss), and so on.

A disturbance is two rows of coefficients of exp(iπ(m + μ)s/span), with m in the order of an FFT.
An imaginary part of the Floquet exponent μ multiplies these modes by a falling exponential.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...base.lazy import cached_property
from ...numerics import fft
from ...numerics.fft import Array
from ..grids.grid import Grid
from .across import MODE_DIGITS, AcrossCrest
from .background import Background
from .kinetic import IN_PLANE, Kinetic
from .strip_modes import from_centre

# LAPACK's blocked factorisation wants this many columns of work space.
LAPACK_BLOCK = 64


@dataclass(frozen=True, eq=False)
class Linearised:
    """The operator L of (b, φ)_t = L (b, φ), at the Floquet exponent μ and at ℓ = `across`.

    For ℓ > 0 the water below the surface is resolved to `depth_digits` digits.
    """

    background: Background
    floquet: complex
    across: float = 0.0
    depth_digits: float = MODE_DIGITS

    @property
    def grid(self) -> Grid:
        return self.background.grid

    @cached_property
    def kinetic(self) -> Kinetic:
        """α_s·K. This is the one place that chooses among its forms."""
        grid, floquet = self.grid, complex(self.floquet)
        plane = IN_PLANE[grid.name](grid, floquet)
        if not self.across:
            return plane
        return AcrossCrest(grid, floquet, plane, self.background, self.across, self.depth_digits)

    @cached_property
    def orders(self) -> Array:
        """The m of all modes."""
        return self.kinetic.orders

    @cached_property
    def k(self) -> Array:
        """Their wavenumbers in s."""
        return self.kinetic.k

    @cached_property
    def rows(self) -> Array:
        """U, P and Q from s = 0 on, as an FFT has them."""
        rows = from_centre(self.background.rows)
        if self.across:
            rows[1] += self.across**2 * from_centre(self.background.crest_stiffness)
        return rows

    @cached_property
    def _slope(self) -> Array:
        return 1j * self.k

    @cached_property
    def _shear(self) -> float:
        return self.background.fluid.shear

    @cached_property
    def turning(self) -> Array:
        """The symbol of −S ∂s⁻¹, by which the current's vorticity enters.

        It is set to 0 at k = 0, as a constant in φ moves nothing.
        """
        return np.divide(1j * self._shear, self.k, out=0 * self.k, where=self.k != 0)

    @cached_property
    def has_tension(self) -> bool:
        return bool(self._stiff_rows)

    @cached_property
    def _stiff_rows(self) -> int:
        """How many rows there are from Q on, if they are not 0."""
        return len(self.rows) - 2 if self.rows[-1].any() else 0

    def apply(self, disturbance: Array) -> Array:
        """L times a disturbance: its rate of change. In the wave's plane it may be a stack of them,
        of shape (2, count, points)."""
        (b, phi), slope = disturbance, self._slope
        stream, restoring = self.rows[:2]
        work = np.empty((2 + self._stiff_rows, *b.shape), complex)
        work[0], work[1] = b, slope * phi
        for order in range(self._stiff_rows):
            work[2 + order] = slope * (work[1 + order] if order else b)
        work = fft.complex_to_values(work)
        work[1] = stream * work[1] - restoring * work[0]
        work[0] *= stream
        for row in range(2, len(work)):
            work[row] *= self.rows[row]
        work = fft.complex_to_spectrum(work)
        work[0] *= slope
        work[0] += (rise := self.kinetic.apply(phi))
        if self._shear:
            work[1] += self.turning * rise
        for row in range(len(work) - 1, 1, -1):  # Horner's rule for −Σ (−∂s)ᵐ (Qₘ ∂sᵐ b)
            work[row - 1] += (slope if row == 2 else -slope) * work[row]
        return work[:2]

    def stream_and_potential(self, orders: Array, is_even: bool = False) -> tuple[Array, Array]:
        """The matrices of U, and of the restoring force P + kQk + k²Q₂k² + …, among these modes."""
        stream, potential, *stiffness = products(self.rows, orders, is_even)
        k = np.real_if_close(self.k[orders])
        for power, matrix in enumerate(stiffness[: self._stiff_rows], 1):
            potential = potential + k[:, None] ** power * matrix * k**power
        return stream, potential

    def longest(self, count: int) -> Array:
        """The orders m of about `count` modes of least wavenumber, rising."""
        half = min(count // 2, self.grid.points // 2 - 1)
        orders = np.arange(-half, half + 1)
        return orders[np.abs(orders + self.floquet.real) <= half + 0.25]

    def matrix(self, orders: Array, rough: bool = False) -> Array:
        """L among these modes alone. As Galerkin's matrix it is still Hamiltonian.

        A `rough` one is for a preconditioner, and may hold K to only a few digits.
        """
        (stream, potential), k = self.stream_and_potential(orders), self.k[orders]
        kinetic = self.kinetic.rough_matrix(orders) if rough else self.kinetic.matrix(orders)
        advection = stream * (1j * k) + self.turning[orders, None] * kinetic
        return np.block([[1j * k[:, None] * stream, kinetic], [-potential, advection]])

    def symplectic(self, orders: Array, vectors: Array) -> Array:
        """Ω times `vectors`, of shape (2, modes, count). Twice the energy of v is ⟨v, ΩLv⟩."""
        b, phi = vectors
        product = np.empty_like(vectors)
        np.negative(phi, out=product[0])
        product[1] = b
        if self._shear:
            product[0] += self.turning[orders, None] * b
        return product

    def duals(self, orders: Array, values: Array, vectors: Array) -> Array:
        """`symplectic` of eigenvectors, whose eigenvalues are `values`."""
        duals = self.symplectic(orders, vectors)
        if self._shear and not self.floquet:
            # Ω holds iS·b/k, which is 0/0 at k = 0. The equation for b gives its limit.
            stream = fft.complex_to_spectrum(self.rows[0] + 0j)[-orders]
            flux = -self._shear * (stream @ vectors[0])
            duals[0, orders == 0] += flux / np.where(values == 0, np.inf, values)
        return duals

    def energy_index(self, orders: Array) -> int:
        """In how many directions among these modes the energy is negative. μ is real, and not 0.

        The kinetic part is positive, so minimising over φ leaves the count unchanged.
        """
        stream, potential = self.stream_and_potential(orders, self.background.is_even)
        flux = self.k[orders, None].real * stream
        energy = potential - self._shear * stream
        return negative_count(energy - flux.conj().T @ self.kinetic.solve(orders, flux))

    def residuals(self, orders: Array, values: Array, vectors: Array, rates: Array) -> Array:
        """|Lv − λv|/|v| in energy, for `vectors` v and `rates` Lv of shape (2, modes, count).

        Each mode of Lv − λv is divided by 1 + |λ| + its own frequency, as L amplifies the
        rounding of a short mode by that much.
        """
        scales = self.scales[:, orders, None]
        frequency = scales[0] * scales[1] + np.abs(self.level_water[0] * self.k[orders, None])
        defects = np.abs(rates - values * vectors) * scales / (1 + np.abs(values) + frequency)
        sizes = np.abs(vectors) * scales
        return np.sqrt(
            np.einsum("rmj,rmj->j", defects, defects) / np.einsum("rmj,rmj->j", sizes, sizes)
        )

    def by_floquet(self, orders: Array) -> Array:
        """The derivative of `matrix` by μ."""
        rows, k = np.delete(self.rows, 1, axis=0), self.k[orders]
        stream, *stiffness = products(rows, orders) * (np.pi / self.grid.span)
        potential = np.add.outer(k, k) * stiffness[0]
        for power, matrix in enumerate(stiffness[1:], 2):
            potential += power * np.add.outer(k, k) * np.outer(k, k) ** (power - 1) * matrix
        kinetic, advection = self.kinetic.by_floquet(orders), 1j * stream
        if shear := self._shear:  # the derivative of iS K/k
            factor = self.turning[orders, None]
            by_k = 1j * factor / shear * (np.pi / self.grid.span) * self.kinetic.matrix(orders)
            advection = advection + factor * (kinetic + by_k)
        return np.block([[1j * stream, kinetic], [-potential, advection]])

    def by_across(self, orders: Array) -> Array:
        """The derivative of `matrix` by ℓ, for ℓ > 0."""
        potential = products(from_centre(self.background.crest_stiffness)[None], orders)[0]
        kinetic, zero = self.kinetic.by_across_squared(orders), np.zeros_like(potential)
        return 2 * self.across * np.block([[zero, kinetic], [-potential, zero]])

    @cached_property
    def level_water(self) -> tuple[float, Array]:
        """U and the symbol P + Qk² of the level water that is most like the wave: its medians."""
        stream, *restoring = np.median(self.rows, axis=1)
        if restoring[0] <= 0:  # without gravity, or on a very steep wave
            restoring[0] = np.abs(self.rows[1]).mean()
        return stream, np.polyval(restoring[::-1], self.k**2)

    @cached_property
    def least_kinetic(self) -> float:
        """What stands in for K at the longest modes, where it may vanish."""
        return float(np.partition(np.abs(self.kinetic.symbol), 2)[2] / 4)

    @cached_property
    def scales(self) -> Array:
        """Weights on b and φ that make the norm of a disturbance about its energy."""
        kinetic = np.maximum(np.abs(self.kinetic.symbol), self.least_kinetic)
        return np.sqrt([np.abs(self.level_water[1]), kinetic])

    @cached_property
    def _floquet_factor(self) -> Array:
        return np.exp(1j * np.pi * self.floquet / self.grid.span * self.grid.s)

    def on_nodes(self, disturbance: Array) -> Array:
        """b and φ at the grid's nodes."""
        periodic = np.roll(fft.complex_to_values(disturbance), self.grid.points // 2 - 1, axis=1)
        return periodic * self._floquet_factor

    def from_nodes(self, values: Array) -> Array:
        """The inverse of `on_nodes`."""
        return fft.complex_to_spectrum(from_centre(values / self._floquet_factor))


def products(rows: Array, orders: Array, is_even: bool = False) -> Array:
    """For each row of values from s = 0 on, the matrix that multiplies the modes `orders` by it."""
    spectra = fft.complex_to_spectrum(rows + 0j)
    return (spectra.real if is_even else spectra).take(orders[:, None] - orders, axis=1)


def negative_count(matrix: Array) -> int:
    """The number of negative eigenvalues of a Hermitian matrix, which is overwritten.

    By Sylvester's law of inertia it is that of D in LDLᴴ.
    """
    from scipy.linalg import lapack

    factorise = lapack.zhetrf if np.iscomplexobj(matrix) else lapack.dsytrf
    factors, pivots, _ = factorise(matrix.T, lwork=LAPACK_BLOCK * len(matrix), overwrite_a=True)
    # A negative pivot marks a row of a 2×2 block, which has one eigenvalue of each sign.
    return int((factors.diagonal().real[pivots > 0] < 0).sum() + (pivots < 0).sum() // 2)
