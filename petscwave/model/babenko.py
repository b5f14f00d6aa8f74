"""Babenko's equation and its derivatives. With X = 1 + Cη, Y = η_α and R² = X² + Y²,

    F(η) = C{Bη − η²/2 + τ(1 − X/R)} − ηX + ∂α{τY/R}.

Let S = (1, C, ∂α). Then F = (BC − 1)η + Sᵀg(Sη) with g pointwise, and the Jacobian is
J = SᵀDS with D a symmetric 3×3 matrix at each grid point. Without tension ∂α drops out.
"""

import numpy as np

from .basis import Basis
from .dispersion import k_coth
from .fft import Array


def tension_terms(stretch: Array, slope: Array) -> tuple[Array, Array]:
    """1 − X/R and −Y/R from Cη and Y, without cancellation where the surface is nearly level."""
    x_alpha, slope_squared = 1 + stretch, slope * slope
    arc = np.sqrt(x_alpha * x_alpha + slope_squared)
    # R − X = Y²/(R + |X|) + |X| − X
    size = np.abs(x_alpha)
    return (slope_squared / (arc + size) + (size - x_alpha)) / arc, -slope / arc


class Babenko:
    """The operator on one basis. `residual` sets the point at which the rest is taken."""

    def __init__(self, basis: Basis, tension: bool) -> None:
        self.basis = basis
        self._count = 3 if tension else 2
        self._in = np.empty((self._count, basis.size))
        self._out = np.empty_like(self._in)
        self._frozen = np.zeros((self._count, self._count, basis.size))
        self._scale = basis.size**0.5
        self._parameters = (np.nan, np.nan, np.nan)

    def set_parameters(self, froude: float, bond: float, half_length: float) -> None:
        if (froude, bond, half_length) == self._parameters:
            return
        if half_length != self._parameters[2]:
            self.k = self.basis.modes * (np.pi / half_length)
            self._slope = self.basis.slope_modes * (np.pi / half_length)
            self._symbols = np.array(
                [np.ones_like(self.k), k_coth(self.k), self._slope][: self._count]
            )
        self._parameters = froude, bond, half_length
        self.froude, self.bond, self.half_length = self._parameters
        inertia, capillarity = froude**2 * self._symbols[1], bond * self._slope**2
        self._gravity_symbol = inertia - 1
        self.symbol = self._gravity_symbol - capillarity
        self.inverse_weight = 1 / (1 + inertia + capillarity)

    def _spread(self, u: Array, symbols: Array) -> Array:
        rows = symbols * (self._scale * u)
        self.basis.to_grid(rows)
        return rows

    def _modes(self, rows: Array) -> Array:
        self.basis.from_grid(rows)
        return rows / self._scale

    def residual(self, u: Array) -> Array:
        self._u = u
        self._fields = self._spread(u, self._symbols)
        eta, stretch = self._fields[:2]
        terms = np.empty_like(self._fields)
        np.multiply(self._fields[1::-1], -eta, out=terms[:2])
        terms[1] *= 0.5
        if self._count == 3:
            versine, sine = tension_terms(stretch, self._fields[2])
            terms[1] += self.bond * versine
            terms[2] = self.bond * sine
        self._terms = self._modes(terms)
        return self._gravity_symbol * u + np.einsum("in,in->n", self._symbols, self._terms)

    def freeze(self) -> None:
        """Form D, once a Newton step."""
        self._frozen_symbols = self._symbols
        frozen, x_alpha = self._frozen, 1 + self._fields[1]
        frozen[0, 0] = -x_alpha
        frozen[0, 1] = frozen[1, 0] = self.froude**2 / 2 - self._fields[0]
        if self._count == 3:
            slope = self._fields[2]
            arc_squared = x_alpha * x_alpha + slope * slope
            stiffness = -self.bond / (arc_squared * np.sqrt(arc_squared))
            frozen[1, 1] = stiffness * slope * slope
            frozen[1, 2] = frozen[2, 1] = -stiffness * slope * x_alpha
            frozen[2, 2] = stiffness * x_alpha * x_alpha

    def metric_squared(self) -> Array:
        """R² on the grid."""
        x_alpha = 1 + self._fields[1]
        return x_alpha * x_alpha + (self._fields[2] ** 2 if self._count == 3 else 0)

    def product(self, v: Array, out: Array) -> None:
        """out = J v."""
        np.multiply(self._frozen_symbols, v, out=self._in)
        self.basis.to_grid(self._in)
        np.einsum("ijn,jn->in", self._frozen, self._in, out=self._out)
        self.basis.from_grid(self._out)
        np.einsum("in,in->n", self._frozen_symbols, self._out, out=out)

    def derivative(self, parameter: str) -> Array:
        """∂F/∂froude, ∂F/∂bond or ∂F/∂half_length at fixed coefficients, after `freeze`."""
        coth = self._symbols[1]
        if parameter == "froude":
            return 2 * self.froude * coth * self._u
        if parameter == "bond":
            terms = np.array([np.zeros(self.basis.size), *tension_terms(*self._fields[1:])])
            return np.einsum("in,in->n", self._symbols, self._modes(terms))
        # Λ enters through S alone: Λ dk/dΛ = −k, and k dC/dk = C + k² − C².
        rates = np.array([0 * coth, coth * coth - coth - self.k**2, -self._slope][: self._count])
        rates /= self.half_length
        moved = np.einsum("ijn,jn->in", self._frozen, self._spread(self._u, rates))
        # D holds B/2 twice, so S'ᵀ must act on g + Bη/2.
        total = self._symbols * self._modes(moved) + rates * self._terms
        return total.sum(axis=0) + self.froude**2 / 2 * rates[1] * self._u
