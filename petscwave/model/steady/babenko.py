"""Babenko's equation and its derivatives. With X = 1 + Cη, Y = η_α and R² = X² + Y²,

    F(η) = C{Bη − gη²/2 + τ(1 − X/R)} − gηX + ∂α{τY/R}.

Let S = (1, C, ∂α). Then F = (BC − g)η + Sᵀg(Sη) with g pointwise, and the Jacobian is
J = SᵀDS with D a 3×3 matrix at each grid point. Without tension ∂α drops out. For a periodic
wave F need only be constant, and its mean gives way to that of the level, −⟨ηX⟩.

Tension is fused into these pointwise terms for speed. Any other force adds a `ForceTerm`.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...base.lazy import cached_property
from ...numerics import peaks, series
from ...numerics.basis import Basis, CosineBasis
from ...numerics.fft import Array
from ..fluid import Fluid
from ..forces.curve import shortfall
from ..grids.grid import Grid
from .equations import Dual, Equations
from .force_term import ForceTerm
from .product import CrossedProducts, Product, product_on

# Beyond this k·depth a mode does not reach the bed, and sinh would overflow.
OUT_OF_REACH = 300.0
# Up to this many modes, two products are faster in one batch, as that saves calls to NumPy.
LARGEST_BATCH = 768


def tension_terms(stretch: Array, slope: Array) -> tuple[Array, Array]:
    """1 − X/R and −Y/R from Cη and Y."""
    x_alpha, slope_squared = 1 + stretch, slope * slope
    arc = np.sqrt(x_alpha * x_alpha + slope_squared)
    return shortfall(x_alpha, slope_squared, arc) / arc, -slope / arc


class Babenko(Equations):
    """On a uniform grid, for fluids like `fluid`. Without `slope`, the row of ∂α is left out."""

    differentiable: tuple[str, ...] = ("froude", "bond", "half_length")

    def __init__(self, basis: Basis, grid: Grid, fluid: Fluid, slope: bool = True) -> None:
        self.basis, self._first_grid = basis, grid
        self._gravity = fluid.gravity
        self._count = 3 if slope else 2
        self._products: dict[bool, Product] = {}
        self._batch: CrossedProducts | None = None
        is_symmetric = grid.domain.boxed and isinstance(basis, CosineBasis)
        self._may_batch = is_symmetric and basis.size <= LARGEST_BATCH
        self._may_batch &= not fluid.other_forces
        self._frozen_symbols: tuple[Any, Any] = None, None
        self._frozen = np.zeros((self._count, self._count, basis.size))
        self._scale = basis.size**0.5
        self._lengths: Mapping[str, float] | None = None
        self.froude, self.fluid = np.nan, fluid
        self._term: ForceTerm | None = None
        self._frozen_term: ForceTerm | None = None
        if fluid.other_forces:  # their term changes with the box, but not with Fr or Bo
            self.differentiable = tuple(set(self.differentiable) - {"half_length"})

    def set_parameters(self, froude: float, fluid: Fluid, lengths: Mapping[str, float]) -> None:
        if lengths != self._lengths:
            self._lengths, self.grid = lengths, self._first_grid.with_parameters(**lengths)
            self._set_symbols()
        elif froude == self.froude and fluid is self.fluid:
            return
        self.froude, self.fluid, self.bond = froude, fluid, fluid.tension
        inertia = froude**2 * self._outer[1]
        self.symbol = self._gravity_symbol = inertia - self._outer[0]
        weight = 1 + inertia
        if fluid.forces:
            pressure = fluid.bending(self._slope * self._slope)
            if fluid.other_forces:
                pressure += (fluid.stiffness[0] - self._gravity) * self._is_dynamic
            self.symbol, weight = self.symbol - pressure, weight + np.abs(pressure)
        self.inverse_weight = np.reciprocal(weight)

    @cached_property
    def _is_dynamic(self) -> Array:
        """False for the mean of a periodic wave, whose equation is that of the level."""
        return (self.basis.modes > 0) | (not self.grid.domain.periodic)

    def _set_symbols(self) -> None:
        """S as it acts on η (inner) and on the pointwise terms (outer)."""
        domain, first = self.grid.domain, np.pi / self.grid.span
        self.k, self._slope = self.basis.modes * first, self.basis.slope_modes * first
        self._inner = self._outer = np.empty((self._count, self.basis.size))
        self._inner[0], self._inner[1], self._inner[2:] = 1, domain.dirichlet(self.k), self._slope
        if domain.periodic:
            self._outer = self._inner.copy()
            self._outer[0, 1:], self._outer[1, 0] = self._gravity, 0

    def _spread(self, u: Array, symbols: Array) -> Array:
        rows = symbols * (self._scale * u)
        self.basis.to_grid(rows)
        return rows

    def _modes(self, rows: Array) -> Array:
        self.basis.from_grid(rows)
        return rows / self._scale

    def _terms_at(self, fields: Array) -> Array:
        """The modes of the nonlinear pointwise terms. X and R² are kept for the Jacobian."""
        eta, stretch, terms = fields[0], fields[1], np.empty_like(fields)
        self._x_alpha = x_alpha = 1 + stretch
        self._arc_squared = x_alpha * x_alpha
        lowered = eta * (-1 / self._scale)  # −η, divided by the scale of the transform
        np.multiply(lowered, stretch, terms[0])
        lowered *= self._gravity / 2
        second = np.multiply(lowered, eta, terms[1])
        if self._count == 3:
            slope = fields[2]
            slope_squared = slope * slope
            self._arc_squared += slope_squared
            arc = np.sqrt(self._arc_squared)
            self._pull = pull = (-self.bond / self._scale) / arc
            second -= pull * shortfall(x_alpha, slope_squared, arc)
            np.multiply(pull, slope, terms[2])
        self.basis.from_grid(terms)
        return terms

    def residual(self, u: Array) -> Array:
        self._u, self._fields = u, self._spread(u, self._inner)
        self._terms = self._terms_at(self._fields)
        total = np.einsum("in,in->n", self._outer, self._terms)
        total += self._gravity_symbol * u
        return self._with_force_term(total) if self.fluid.other_forces else total

    def _with_force_term(self, total: Array) -> Array:
        self._term = ForceTerm(self.fluid.other_forces, self.basis, self.grid, self._u)
        self.force_has_failed |= np.isfinite(total[0]) and not np.isfinite(self._term.residual[0])
        return total + self._is_dynamic * self._term.residual

    def _add_force_product(self, v: Array, out: Array, transpose: bool) -> None:
        assert self._frozen_term
        if transpose:
            out += self._frozen_term.transposed_product(self._is_dynamic * v)
        else:
            out += self._is_dynamic * self._frozen_term.product(v)

    def freeze(self) -> None:
        self._frozen_term = self._term
        self.force_has_failed |= bool(self._term and not self._term.has_finite_response)
        if self._frozen_symbols[0] is not self._inner:
            self._frozen_symbols, self._products, self._batch = (self._inner, self._outer), {}, None
        self._batch_is_stale = True
        frozen, x_alpha = self._frozen, self._x_alpha
        np.negative(x_alpha, frozen[0, 0])
        lowered = np.negative(self._fields[0], frozen[0, 1])
        np.add(lowered if self._gravity else 0.0, self.froude**2, frozen[1, 0])
        if self._count == 3:
            slope, stiffness = self._fields[2], self._scale * self._pull / self._arc_squared
            np.multiply(stiffness * x_alpha, x_alpha, frozen[2, 2])
            stiffness *= slope
            np.multiply(stiffness, slope, frozen[1, 1])
            frozen[2, 1] = np.multiply(stiffness, frozen[0, 0], frozen[1, 2])

    def metric_squared(self) -> Array:
        return self._arc_squared

    def _prepare(self, transpose: bool) -> Product:
        first, last = self._frozen_symbols[:: -1 if transpose else 1]
        frozen = self._frozen.swapaxes(0, 1) if transpose else self._frozen
        return self._products.setdefault(transpose, product_on(self.basis, first, frozen, last))

    def product(self, v: Array, out: Array, transpose: bool = False) -> None:
        (self._products.get(transpose) or self._prepare(transpose))(v, out)
        if self._frozen_term:
            self._add_force_product(v, out, transpose)

    def crossed_products(self, v: Array, out: Array) -> None:
        if not self._may_batch:
            return super().crossed_products(v, out)
        if self._batch is None:
            self._batch = CrossedProducts(self._frozen_symbols[0])
        if self._batch_is_stale:
            self._batch.freeze(self._frozen)
            self._batch_is_stale = False
        return self._batch(v, out)

    def derivative(self, parameter: str) -> Array:
        if parameter == "froude":
            return 2 * self.froude * self._outer[1] * self._u
        if parameter == "bond":
            terms = np.array([np.zeros(self.basis.size), *tension_terms(*self._fields[1:])])
            return np.einsum("in,in->n", self._outer, self._modes(terms))
        # Λ enters through S alone: Λ dk/dΛ = −k, and k dC/dk = C − d(k/sinh kd)².
        rates = self._inner / -self.grid.half_length
        rates[0] = 0
        if not self.grid.domain.deep:
            rates[1] += self._to_bed() ** 2 * (self.grid.domain.depth / self.grid.half_length)
        moved = np.einsum("ijn,jn->in", self._frozen, self._spread(self._u, rates))
        total = self._outer * self._modes(moved) + rates * self._terms
        return total.sum(axis=0) + self.froude**2 * rates[1] * self._u

    def measure_rate(self, name: str, parameter: str) -> float:
        if name not in ("wavelength", "period") or parameter == "bond":
            return 0.0
        grid, value = self.grid, self.measure(name).value
        rate = value / grid.half_length if parameter == "half_length" else 0.0
        if name == "wavelength":
            return rate
        growth = 1 / self.froude if parameter == "froude" else 0.0  # the derivative of ln c
        if parameter == "half_length" and not grid.domain.deep:
            speed = self._speed(gradient=True)
            moved = (self._inner[1] * grid.domain.depth - 1) * self._u / grid.half_length
            growth = speed.gradient @ moved / speed.value
        wavelength = self.measure("wavelength").value
        return rate - value * (1 - grid.domain.current * value / wavelength) * growth

    def _measure(self, name: str, gradient: bool) -> Dual:
        if name == "speed":
            return self._speed(gradient)
        if name == "mean_stretch":
            row = np.zeros(self.basis.size)
            row[0] = 1 / self.grid.domain.depth
            return Dual(1 + row[0] * self._u[0], row)
        row = self.basis.at_centre if name == "amplitude" else self._height_row()
        return Dual(row @ self._u, row)

    def _height_row(self) -> Array:
        """The row that gives η at the crest less η at the trough. To first order neither moves."""
        if isinstance(self.basis, CosineBasis):
            is_plain = self._count == 2 and self.grid.domain.multiple == 1
            eta = self._fields[0]
            if is_plain or self._falls_from_centre(eta):
                return self._centre_less_edge
        spectrum = self.basis.unpack(self._u)
        eta, turn = series.on_nodes(spectrum), np.arange(len(spectrum)) * (-2j * np.pi)
        crest, trough = (
            np.exp(turn * (peaks.highest_point(sign * spectrum, sign * eta)[0] / len(eta)))
            for sign in (1, -1)
        )
        return self.basis.pack(crest - trough)

    def _falls_from_centre(self, eta: Array) -> bool:
        """Whether η falls from node to node, and has neither a dimple at 0 nor a bump at Λ."""
        bend = self.basis.at_centre * self.basis.modes**2 * self._u  # the terms of −η″(0)
        even, odd = bend[::2].sum(), bend[1::2].sum()
        return bool(odd > abs(even) and (eta[1:] < eta[:-1]).all())

    @cached_property
    def _centre_less_edge(self) -> Array:
        return 2 * self.basis.at_centre * (self.basis.modes % 2)

    def _to_bed(self) -> Array:
        """k/sinh kd, the symbol that gives X − 1 on the bed."""
        reach = np.minimum(self.k * self.grid.domain.depth + 1e-100, OUT_OF_REACH)
        return reach / np.sinh(reach) / self.grid.domain.depth

    def _speed(self, gradient: bool) -> Dual:
        """c from the mean of Bernoulli's law along the bed: B⟨X⟩ = c²⟨1/X_bed⟩."""
        if self.grid.domain.deep:
            return Dual(self.froude)
        to_bed = self._to_bed()
        inverse = 1 / (1 + self._spread(self._u, to_bed[None]))
        mean = Dual(inverse.mean(), -to_bed * self._modes(inverse**2)[0] if gradient else 0.0)
        return self.froude * (self._measure("mean_stretch", gradient) / mean) ** 0.5


class DealiasedBabenko(Babenko):
    """For the modes below number `modes` alone; the others are held at zero.

    Aliasing among the top modes leaves the Jacobian one small eigenvalue for each steep ripple, and
    each of those costs a Krylov method an iteration.
    """

    def __init__(self, basis: Basis, grid: Grid, fluid: Fluid, modes: int) -> None:
        super().__init__(basis, grid, fluid)
        self._kept, self._may_batch = basis.modes < modes, False

    def residual(self, u: Array) -> Array:
        return np.where(self._kept, super().residual(u * self._kept), self.symbol * u)

    def product(self, v: Array, out: Array, transpose: bool = False) -> None:
        super().product(v * self._kept, out, transpose)
        np.multiply(self.symbol, v, out=out, where=~self._kept)

    def derivative(self, parameter: str) -> Array:
        return super().derivative(parameter) * self._kept
