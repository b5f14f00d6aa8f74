"""K for a disturbance that also goes as exp(iℓz) along the crest.

In the conformal strip −depth < β < 0, Laplace's equation in three dimensions becomes

    Φ_αα + Φ_ββ = ℓ² J Φ,        J = |z′(α + iβ)|²,

with Φ = φ at the surface and Φ_β = 0 on the bed; Kφ is Φ_β at the surface. Write J = J₀ + E with a
constant J₀. For E = 0 each mode exp(iκα) has the exact profile Φ₀ = cosh γ(β + depth)/cosh(γ·depth)
with γ² = κ² + ℓ²J₀. The rest, Ψ = Φ − Φ₀φ, vanishes at the surface and solves

    (−∂β² + γ² + ℓ²E) Ψ = −ℓ² E Φ₀ φ,        and then  Kφ = γ tanh(γ·depth) φ + ℓ² ∫ Φ₀ E Φ dβ.

Ψ is found on horizontal `Layers` by conjugate gradients, with E = 0 as the preconditioner.
On a uniform grid a step costs two FFTs a layer. Only the part that is due to ℓ is approximated, so
K tends to that of the plane as ℓ → 0. This needs no PETSc, as `verify` runs without it.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.polynomial import legendre

from ...base.lazy import cached_property
from ...numerics import fft
from ...numerics.fft import Array
from .background import Background
from .kinetic import Kinetic, level_symbol
from .strip_modes import from_centre, strip_modes, times

# The digits to which the part of K that is due to ℓ is computed for a confirmed mode.
MODE_DIGITS = 11.0
# The same for a dense spectrum.
DENSE_DIGITS = 6.0
# The same for a preconditioner.
ROUGH_DIGITS = 2.5
# The residual at which conjugate gradients stop for a mode. SLEPc needs K linear to rounding.
MODE_RESIDUAL = 1e-13
# Conjugate gradients take about 15·√(max J/min J) steps at worst, and as a rule 5 to 15.
MOST_STEPS = 2000
# A dense matrix is solved for so many columns at a time, which bounds the memory.
COLUMNS_AT_A_TIME = 64
# The scale h of the `Layers`, times the largest wavenumber. Lobatto's nodes crowd at the ends by
# themselves, so h can be several times the depth that the shortest mode reaches.
THINNEST_SCALE = 8.0
# The layers that even the shallowest strip gets, besides those that the accuracy asks for.
BASE_LAYERS = 2
# Each layer is taken to divide the error by at most exp(2·MOST_GAIN); in a shallow strip theory
# promises more. With this cap K meets an exact harmonic function to the digits asked for.
MOST_GAIN = 1.2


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
    def _strips(self) -> dict[bytes, _DenseStrip]:
        return {}

    def _dense(self, orders: Array) -> _DenseStrip:
        """The matrix and its two derivatives share one solution."""
        if (key := orders.tobytes()) not in self._strips:
            self._strips[key] = _DenseStrip(self, orders, DENSE_DIGITS)
        return self._strips[key]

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
        profiles = np.sqrt(layers.weights)[:, None] * layers.profiles(gamma, depth)
        self.profiles = profiles[..., None]  # Φ₀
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
        """The conjugate, as the equations are Hermitian; but for a complex μ they are symmetric."""
        return field if self.is_weighted or np.isrealobj(field) else field.conj()

    def correction(self, source: Array, tol: float) -> tuple[Array, Array]:
        """Ψ and its residual for the given ℓ²EΦ₀φ, by conjugate gradients on all columns."""
        residual = -source
        direction = self._level_solve(residual)
        level_product = residual.copy()  # (−∂β² + γ²) times the direction, kept by recurrence
        size = self.dual(residual).ravel() @ direction.ravel()
        enough = tol**2 * abs(complex(np.vdot(residual, direction)))
        solution, smoothed = np.zeros_like(direction), direction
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


@dataclass(frozen=True, eq=False)
class Layers:
    """Nodes at the levels `beta`, from the surface down, with the quadrature `weights`.

    A mode of wavenumber γ falls off as exp(γβ) below the surface, and γ spans several decades. So
    β = −h(exp(Lt) − 1), with Gauss–Lobatto nodes in 0 ≤ t ≤ 1: each decade of depth gets about the
    same number of nodes, and the error falls exponentially with that number.

    The columns of `shapes` are √weights times the eigenfunctions of −∂β² that vanish at the
    surface and have no slope at the bottom. They are orthonormal; `eigenvalues` belongs to them.
    """

    beta: Array
    weights: Array
    shapes: Array
    eigenvalues: Array

    @staticmethod
    def down_to(depth: float, wavenumber: float, digits: float) -> Layers:
        """Layers that integrate exp(2γβ) to about `digits` digits, for γ up to `wavenumber`."""
        scale = min(THINNEST_SCALE / wavenumber, depth)
        grading = math.log1p(depth / scale)
        # exp(2γβ) stays bounded for |Im t| < π/2L. That is Bernstein's ellipse of this log-radius,
        # and Lobatto's rule gains twice as much with each node.
        gain = math.asinh(math.pi / grading)
        count = BASE_LAYERS + math.ceil(digits * math.log(10) / (2 * min(gain, MOST_GAIN)))
        t, weights, slope = _lobatto(count)
        thickness = scale * grading * np.exp(grading * t)  # |dβ/dt|
        weights = weights * thickness
        roots = np.sqrt(weights)
        # The singular values of ∂β keep the small eigenvalues of −∂β² accurate.
        gradient = (roots / thickness)[:, None] * slope[:, 1:] / roots[1:]
        _, singular, shapes = np.linalg.svd(gradient, full_matrices=False)
        shapes = np.vstack([np.zeros(count - 1), shapes.T])
        return Layers(-scale * np.expm1(grading * t), weights, shapes, singular**2)

    def profiles(self, wavenumber: Array, depth: float) -> Array:
        """cosh γ(β + depth)/cosh(γ·depth) for Re γ ≥ 0: a row for each layer."""
        falling = np.exp(np.outer(self.beta, wavenumber))
        if math.isinf(depth):
            return falling
        reflected = np.exp(-np.outer(self.beta + 2 * depth, wavenumber))
        return (falling + reflected) / (1 + reflected[0])


@lru_cache
def _lobatto(count: int) -> tuple[Array, Array, Array]:
    """The Gauss–Lobatto nodes on [0, 1], their weights, and the matrix of d/dt."""
    polynomial = legendre.Legendre.basis(count - 1)
    x = np.concatenate([[-1], polynomial.deriv().roots().real, [1]])
    x[1:-1] -= polynomial.deriv()(x[1:-1]) / polynomial.deriv(2)(x[1:-1])  # Newton, to rounding
    values = polynomial(x)
    slope = np.outer(values, 1 / values) / (x[:, None] - x + np.eye(count))
    slope -= np.diag(slope.sum(axis=1))
    return (x + 1) / 2, 1 / (count * (count - 1) * values**2), 2 * slope
