"""Babenko's equation and its derivatives. With X = 1 + Cη, Y = η_α and R² = X² + Y²,

    F(η) = C{Bη − gη²/2 + τ(1 − X/R)} − gηX + ∂α{τY/R}.

Let S = (1, C, ∂α). Then F = (BC − g)η + Sᵀg(Sη) with g pointwise, and the Jacobian is
J = SᵀDS with D a 3×3 matrix at each grid point. Without tension ∂α drops out. For a periodic
wave F need only be constant, and its mean gives way to that of the level, −⟨ηX⟩.
"""

from functools import cached_property

import numpy as np

from . import series
from .basis import ROOT_TWO, Basis, CosineBasis
from .equations import Dual, Equations
from .fft import Array
from .grid import Grid, UniformGrid

# Beyond this k·depth a mode does not reach the bed, and sinh would overflow.
OUT_OF_REACH = 300.0


def tension_terms(stretch: Array, slope: Array) -> tuple[Array, Array]:
    """1 − X/R and −Y/R from Cη and Y, without cancellation where the surface is nearly level."""
    x_alpha, slope_squared = 1 + stretch, slope * slope
    arc = np.sqrt(x_alpha * x_alpha + slope_squared)
    # R − X = Y²/(R + |X|) + |X| − X
    size = np.abs(x_alpha)
    return (slope_squared / (arc + size) + (size - x_alpha)) / arc, -slope / arc


class Babenko(Equations):
    """On a uniform grid."""

    differentiable = ("froude", "bond", "half_length")

    def __init__(self, basis: Basis, grid: Grid, tension: bool) -> None:
        self.basis, self._first_grid = basis, grid
        self._gravity = grid.domain.gravity
        self._count = 3 if tension else 2
        self._in = np.empty((self._count, basis.size))
        self._out = np.empty_like(self._in)
        self._frozen = np.zeros((self._count, self._count, basis.size))
        self._scale = basis.size**0.5
        self._lengths: dict[str, float] | None = None
        self.froude = self.bond = np.nan

    def set_parameters(self, froude: float, bond: float, **lengths: float) -> None:
        if lengths != self._lengths:
            self._lengths, self.grid = lengths, self._first_grid.with_parameters(**lengths)
            self._set_symbols()
        elif (froude, bond) == (self.froude, self.bond):
            return
        self.froude, self.bond = froude, bond
        inertia, capillarity = froude**2 * self._outer[1], bond * self._slope**2
        self._gravity_symbol = inertia - self._outer[0]
        self.symbol = self._gravity_symbol - capillarity
        self.inverse_weight = 1 / (1 + inertia + capillarity)

    def _set_symbols(self) -> None:
        """S as it acts on η (inner) and on the pointwise terms (outer)."""
        domain, first = self.grid.domain, np.pi / self.grid.span
        self.k, self._slope = self.basis.modes * first, self.basis.slope_modes * first
        rows = [np.ones_like(self.k), domain.dirichlet(self.k), self._slope]
        self._inner = self._outer = np.array(rows[: self._count])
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
        """The modes of the nonlinear pointwise terms."""
        eta, stretch = fields[:2]
        terms = np.empty_like(fields)
        np.multiply(fields[1::-1], -eta, out=terms[:2])
        terms[1] *= self._gravity / 2
        if self._count == 3:
            versine, sine = tension_terms(stretch, fields[2])
            terms[1] += self.bond * versine
            terms[2] = self.bond * sine
        return self._modes(terms)

    def residual(self, u: Array) -> Array:
        self._u, self._fields = u, self._spread(u, self._inner)
        self._terms = self._terms_at(self._fields)
        return self._gravity_symbol * u + np.einsum("in,in->n", self._outer, self._terms)

    def freeze(self) -> None:
        self._frozen_symbols = self._inner, self._outer
        frozen, eta, x_alpha = self._frozen, self._fields[0], 1 + self._fields[1]
        frozen[0, 0], frozen[0, 1] = -x_alpha, -eta
        frozen[1, 0] = self.froude**2 - self._gravity * eta
        if self._count == 3:
            slope = self._fields[2]
            arc_squared = x_alpha * x_alpha + slope * slope
            stiffness = -self.bond / (arc_squared * np.sqrt(arc_squared))
            frozen[1, 1] = stiffness * slope * slope
            frozen[1, 2] = frozen[2, 1] = -stiffness * slope * x_alpha
            frozen[2, 2] = stiffness * x_alpha * x_alpha

    def metric_squared(self) -> Array:
        x_alpha = 1 + self._fields[1]
        return x_alpha * x_alpha + (self._fields[2] ** 2 if self._count == 3 else 0)

    def _through_grid(self, transpose: bool) -> None:
        """_out = D·_in, from modes to modes."""
        self.basis.to_grid(self._in)
        np.einsum(
            "jin,jn->in" if transpose else "ijn,jn->in", self._frozen, self._in, out=self._out
        )
        self.basis.from_grid(self._out)

    def product(self, v: Array, out: Array, transpose: bool = False) -> None:
        first, last = self._frozen_symbols[:: -1 if transpose else 1]
        np.multiply(first, v, out=self._in)
        self._through_grid(transpose)
        np.einsum("in,in->n", last, self._out, out=out)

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
        growth = 1 / self.froude if parameter == "froude" else 0.0  # of ln c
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
        """η at the crest less η at the trough. Their motion is of second order."""
        eta, last = self._fields[0], self.basis.size - 1
        rows = []
        for sign, at in ((1, eta.argmax()), (-1, eta.argmin())):
            row, bend = self._on_axes[int(at == last)]
            if 0 < at < last or sign * (bend @ self._u) < 0:
                spectrum = sign * self.basis.unpack(self._u)
                share = series.highest_point(spectrum, series.on_nodes(spectrum))[0] / (last + 1)
                row = self.basis.at_centre * np.cos(np.pi * share * self.basis.modes)
            rows.append(row)
        return rows[0] - rows[1]

    @cached_property
    def _on_axes(self) -> list[tuple[Array, Array]]:
        """The rows that give η and a multiple of −η″, at the centre and at the edge."""
        modes, centre = self.basis.modes, self.basis.at_centre
        return [(row, row * modes**2) for row in (centre, centre * (1 - 2 * (modes % 2)))]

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


class MappedBabenko(Babenko):
    """On the tangent grid, for even waves: C and ∂α are those in s, times W = 1/α_s.

    W is a factor on the grid going in, and three diagonals on the cosines coming out.
    """

    def __init__(self, basis: CosineBasis, grid: Grid) -> None:
        super().__init__(basis, grid, tension=True)
        self._inverse_metric = 1 / grid.metric(basis.places(grid.span))
        self._coupling = np.full(basis.size - 1, 0.25)
        self._coupling[0] *= ROOT_TWO

    def _over_metric(self, u: Array) -> Array:
        mixed = u / 2
        mixed[1:] += self._coupling * u[:-1]
        mixed[:-1] += self._coupling * u[1:]
        return mixed

    def rest_bands(self) -> Array:
        """Wk(B − τWk) − 1, from its products with five combs."""
        size = self.basis.size
        bands, columns = np.zeros((5, size)), np.arange(size)
        for first in range(5):
            comb = 1.0 * (columns % 5 == first)
            inner = self.froude**2 * comb - self.bond * self._over_metric(self.k * comb)
            image = np.pad(self._over_metric(self.k * inner) - comb, 2)
            bands[:, first::5] = image[columns[first::5] + np.arange(5)[:, None]]
        return bands

    def _gathered(self, modes: Array) -> Array:
        return modes[0] + self._over_metric(self.k * (modes[1] + modes[2]))

    def residual(self, u: Array) -> Array:
        self._u, self._fields = u, self._spread(u, self._inner)
        self._fields[1:] *= self._inverse_metric
        terms = self._terms_at(self._fields)
        terms[1] += self.froude**2 * u
        return self._gathered(terms) - u

    def freeze(self) -> None:
        super().freeze()
        self._frozen[:, 1:] *= self._inverse_metric

    def product(self, v: Array, out: Array, transpose: bool = False) -> None:
        self._in[0], self._in[1:] = v, self.k * (self._over_metric(v) if transpose else v)
        self._through_grid(transpose)
        out[:] = (self._inner * self._out).sum(axis=0) if transpose else self._gathered(self._out)

    def derivative(self, parameter: str) -> Array:
        """Only the speed is free: the tension sets the unit of length."""
        return 2 * self.froude * self._over_metric(self.k * self._u)


def babenko_on(basis: Basis, grid: Grid, tension: bool) -> Babenko:
    if isinstance(grid, UniformGrid):
        return Babenko(basis, grid, tension)
    assert isinstance(basis, CosineBasis)
    return MappedBabenko(basis, grid)
