"""K for a disturbance that also goes as exp(iℓz) along the crest.

In the conformal strip −depth < β < 0, Laplace's equation in three dimensions becomes

    Φ_αα + Φ_ββ = ℓ² J Φ,        J = |z′(α + iβ)|²,

with Φ = φ at the surface and Φ_β = 0 on the bed; Kφ is Φ_β at the surface. Write J = J₀ + E with a
constant J₀. For E = 0 each mode exp(iκα) has the exact profile Φ₀ = cosh γ(β + depth)/cosh(γ·depth)
with γ² = κ² + ℓ²J₀. The rest, Ψ = Φ − Φ₀φ, vanishes at the surface and solves

    (−∂β² + γ² + ℓ²E) Ψ = −ℓ² E Φ₀ φ,        and then  Kφ = γ tanh(γ·depth) φ + ℓ² ∫ Φ₀ E Φ dβ.

Ψ is found on the layers of `layers.py` by conjugate gradients, with E = 0 as the preconditioner.
On a uniform grid a step costs two FFTs a layer. Only the part that is due to ℓ is approximated, so
K tends to that of the plane as ℓ → 0. This needs no PETSc, as `verify` runs without it.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...base.lazy import cached_property
from ...numerics import fft
from ...numerics.fft import Array
from .background import Background
from .kinetic import Kinetic, level_symbol
from .layers import Layers
from .strip_modes import from_centre, strip_modes, times

# The digits of the part of K that is due to ℓ: for a mode, for a survey and for a preconditioner.
MODE_DIGITS, SURVEY_DIGITS, ROUGH_DIGITS = 11.0, 6.0, 2.5
# The residual at which conjugate gradients stop for a mode. SLEPc needs K linear to rounding.
MODE_RESIDUAL = 1e-13
# They take about 15·√(max J/min J) steps at the very worst, and as a rule 5 to 15.
MOST_STEPS = 2000
# A dense matrix is solved for so many columns at a time, which bounds the memory.
COLUMNS_AT_A_TIME = 64


@dataclass(frozen=True, eq=False)
class AcrossCrest(Kinetic):
    """K at the wavenumber ℓ = `across`, as that of the `plane` plus what ℓ adds to it.

    `digits` is the accuracy in depth of `apply`.
    """

    plane: Kinetic
    background: Background
    across: float
    digits: float = MODE_DIGITS

    @cached_property
    def symbol(self) -> Array:
        metric = float(np.median(self.grid.metric(self.grid.s)))
        across = self.across * metric * math.exp(np.median(self.background.log_arc))
        return level_symbol(np.sqrt(self.k**2 + across**2), self.grid.domain.depth / metric)

    @cached_property
    def _whole(self) -> _Strip:
        return _Strip(self, self.orders, self.digits)

    def apply(self, potential: Array) -> Array:
        return self.plane.apply(potential) + self._whole.added_flow(potential)

    @cached_property
    def _surveyed(self) -> dict[bytes, _DenseStrip]:
        return {}

    def _dense(self, orders: Array) -> _DenseStrip:
        """The matrix and its two derivatives share one solution."""
        if (key := orders.tobytes()) not in self._surveyed:
            self._surveyed[key] = _DenseStrip(self, orders, SURVEY_DIGITS)
        return self._surveyed[key]

    def matrix(self, orders: Array) -> Array:
        return self.plane.matrix(orders) + self._dense(orders).added

    @cached_property
    def _rough(self) -> dict[bytes, Array]:
        return {}

    def rough_matrix(self, orders: Array) -> Array:
        if (key := orders.tobytes()) not in self._rough:
            self._rough[key] = _DenseStrip(self, orders, ROUGH_DIGITS).added
        return self.plane.matrix(orders) + self._rough[key]

    def by_floquet(self, orders: Array) -> Array:
        return self._dense(orders).by_floquet()

    def by_across_squared(self, orders: Array) -> Array:
        return self._dense(orders).by_across_squared()


class _Strip:
    """The water under the wave. A field has the axes (layer, mode, column), times √weights."""

    def __init__(self, kinetic: AcrossCrest, orders: Array, digits: float) -> None:
        background, depth = kinetic.background, kinetic.grid.domain.depth
        self.modes = strip_modes(kinetic.grid, orders, kinetic.floquet)
        self.across_squared, self.is_weighted = kinetic.across**2, bool(kinetic.floquet.imag)
        self.level = math.exp(2 * background.mean_log_arc)  # J₀
        kappa = self.modes.wavenumbers
        gamma = np.sqrt(kappa**2 + self.across_squared * self.level)
        self.level_part = level_symbol(gamma, depth) - level_symbol(kappa, depth)
        # Below this depth the energy of even the longest mode has fallen by all the digits.
        reach = digits * math.log(10) / 2 / max(gamma.real.min(), 1e-300)
        layers = Layers.down_to(min(depth, reach), np.abs(gamma).max(), digits)
        self.excess = _jacobian(background, layers) - self.level  # E
        self.profiles = (np.sqrt(layers.weights)[:, None] * layers.profiles(gamma, depth))[
            ..., None
        ]
        self._shapes = layers.shapes
        self._inverse = 1 / np.add.outer(layers.eigenvalues, gamma**2)[..., None]

    def added_flow(self, potential: Array) -> Array:
        """What ℓ adds to α_s·Kφ."""
        amplitudes = self.modes.amplitudes(potential)
        source = self._source(self.profiles * amplitudes[:, None])
        source += self._source(self.correction(source, MODE_RESIDUAL)[0])
        flow = self.level_part * amplitudes + (self.profiles * source).sum(axis=0)[:, 0]
        return self.modes.loads(flow)

    def _source(self, field: Array) -> Array:
        """ℓ²E times a field of one column."""
        values = self.modes.on_nodes(field[..., 0]) * self.excess
        return self.across_squared * self.modes.from_nodes(values)[..., None]

    def _level_solve(self, source: Array) -> Array:
        """(−∂β² + γ²)⁻¹, with the value 0 at the surface."""
        parts = times(self._shapes.T, source.reshape(len(source), -1))
        parts = parts.reshape(-1, *source.shape[1:]) * self._inverse
        return times(self._shapes, parts.reshape(len(parts), -1)).reshape(source.shape)

    def dual(self, field: Array) -> Array:
        """Under a weight the equations are complex symmetric, and otherwise Hermitian."""
        return field if self.is_weighted or np.isrealobj(field) else field.conj()

    def correction(self, source: Array, tol: float) -> tuple[Array, Array]:
        """Ψ and its residual for the given ℓ²EΦ₀φ, by conjugate gradients on all columns."""
        residual = -source
        direction = self._level_solve(residual)
        level_product = residual.copy()  # (−∂β² + γ²) times the direction, kept by recurrence
        size = self.dual(residual).ravel() @ direction.ravel()
        solution, enough = (
            np.zeros_like(direction),
            tol**2 * abs(complex(np.vdot(residual, direction))),
        )
        smoothed = direction
        for _ in range(MOST_STEPS):
            if not abs(complex(np.vdot(residual, smoothed) if self.is_weighted else size)) > enough:
                return solution, residual
            product = level_product + self._source(direction)
            step = size / (self.dual(direction).ravel() @ product.ravel())
            solution += step * direction
            residual -= step * product
            smoothed = self._level_solve(residual)
            before, size = size, self.dual(residual).ravel() @ smoothed.ravel()
            direction = smoothed + size / before * direction
            level_product = residual + size / before * level_product
        raise ArithmeticError("the potential below the surface did not converge")


class _DenseStrip(_Strip):
    """The same for every mode at once. `added` is what ℓ adds to Galerkin's matrix of α_s·K."""

    def __init__(self, kinetic: AcrossCrest, orders: Array, digits: float) -> None:
        super().__init__(kinetic, orders, digits)
        self._products = self.modes.products(self.excess, kinetic.background.is_even)
        count, profiles = len(orders), self.profiles
        own = np.arange(count)
        self._fields = np.empty(
            (len(profiles), count, count), (profiles + self._products[0, 0]).dtype
        )
        defects, added = np.empty_like(self._fields), np.empty_like(self._fields[0])
        for first in range(0, count, COLUMNS_AT_A_TIME):
            part = slice(first, first + COLUMNS_AT_A_TIME)
            weights = self.across_squared * profiles[:, None, part, 0]
            source = self._products[..., part] * weights
            self._fields[..., part], residual = self.correction(source, 10 ** (-digits / 2))
            added[:, part] = (profiles * source).sum(axis=0)
            defects[..., part] = source - residual
        # This is the energy of Φ₀ + Ψ. It is stationary, so it errs by the square of Ψ's error.
        added += self._integral(defects) + np.diag(self.level_part)
        self.added = self._in_fourier_modes((added + self.dual(added).T) / 2)
        self._fields[:, own, own] += profiles[..., 0]

    def _source(self, field: Array) -> Array:
        return self.across_squared * times(self._products, field)

    def _integral(self, other: Array) -> Array:
        """∫ Φᴴ·other dα dβ, for each pair of columns."""
        count = other.shape[-1]
        return self.dual(self._fields.reshape(-1, count)).T @ other.reshape(-1, count)

    def _in_fourier_modes(self, matrix: Array) -> Array:
        return self.modes.loads(self.modes.loads(matrix).T).T

    def by_floquet(self) -> Array:
        """K is the least energy for a given φ, so its derivatives need none of Φ."""
        return self._in_fourier_modes(self._integral(self.modes.squares_by_floquet(self._fields)))

    def by_across_squared(self) -> Array:
        """∫ J |Φ|² dα dβ."""
        weighted = self.level * self._fields + times(self._products, self._fields)
        return self._in_fourier_modes(self._integral(weighted))


def _jacobian(background: Background, layers: Layers) -> Array:
    """J on the layers, from s = 0 on. ln J is harmonic, and has no slope on the bed."""
    grid = background.grid
    orders = np.fft.ifftshift(np.arange(grid.points) - grid.points // 2)
    modes = strip_modes(grid, orders, 0.0)
    amplitudes = modes.amplitudes(fft.complex_to_spectrum(from_centre(background.log_arc) + 0j))
    below = layers.profiles(np.abs(modes.wavenumbers), grid.domain.depth) * amplitudes
    return np.exp(2 * modes.on_nodes(below).real)
