"""Babenko's equation on a current with constant shear S. With W = C(η²/2), F gains

    N(η) = Scη + S²{ηW − η²X/2 − C(η³/6)}.

Unlike the rest of F, this holds the speed c as well as Bernoulli's constant B. The speed along the
surface is q = (c + G)/R with G = S(W − ηX), and the curvature has no mean over the arc length, so

    ⟨(c + G)²/R⟩ = ⟨(B − 2gη − 2p)R⟩

gives c for any η, where p is the pressure of any force but tension. That adds a term of rank one to
the Jacobian, which is otherwise symmetric.
"""

from collections.abc import Mapping

import numpy as np

from ...numerics.basis import Basis
from ...numerics.fft import Array
from ..fluid import Fluid
from ..grids.grid import Grid
from .babenko import Babenko
from .equations import Dual


class ShearedBabenko(Babenko):
    """On a uniform grid. The solver takes its derivatives by the parameters from differences."""

    differentiable = ()

    def __init__(self, basis: Basis, grid: Grid, fluid: Fluid) -> None:
        super().__init__(basis, grid, fluid)
        self._may_batch = False  # a branch may start from no shear

    def set_parameters(self, froude: float, fluid: Fluid, lengths: Mapping[str, float]) -> None:
        before = getattr(self, "symbol", None)
        super().set_parameters(froude, fluid, lengths)
        self.shear = fluid.shear
        if self.symbol is not before:
            self.symbol = self.symbol + fluid.shear * froude * self._is_dynamic

    def _conjugate(self, values: Array, dirichlet: Array) -> Array:
        """C of a function on the grid."""
        return self._spread(self._modes(values[None].copy())[0], dirichlet[None])[0]

    def residual(self, u: Array) -> Array:
        total = super().residual(u)
        eta, x_alpha, shear = self._fields[0], self._x_alpha, self.shear
        half_square, self._arc = eta * eta / 2, np.sqrt(self._arc_squared)
        conjugate = self._conjugate(half_square, self._inner[1])
        flux = shear * (conjugate - eta * x_alpha)
        self._head = self.froude**2 - 2 * self._gravity * eta
        weights = 1 / self._arc
        weights /= (weight_sum := weights.sum())
        mean = weights @ flux
        square = self._head @ self._arc / weight_sum - weights @ (flux - mean) ** 2
        if self._term:
            square -= 2 * self._term.load * self.basis.size / weight_sum
        # A poor iterate may have no real c. Any value then lets the solver go on.
        self._c = np.sqrt(abs(square)) - mean
        self._flux = self._c + flux
        rows = self._modes(np.array([eta * conjugate - half_square * x_alpha, half_square * eta]))
        added = shear * self._c * u + shear**2 * (rows[0] - self._inner[1] * rows[1] / 3)
        return total + self._is_dynamic * added

    def _speed_gradient(self) -> Array:
        """∂c/∂u, by differentiating the mean over the arc length."""
        (eta, _, slope), x_alpha, arc = self._fields, self._x_alpha, self._arc
        speed = self._flux / arc
        by_arc = (speed * speed + self._head) / (2 * arc)
        by_eta = self.shear * (eta * self._conjugate(speed, self._inner[1]) - x_alpha * speed)
        rows = [by_eta + self._gravity * arc, -self.shear * eta * speed - by_arc * x_alpha]
        modes = self._modes(np.array([*rows, -by_arc * slope]))
        of_forces = self._term.load_gradient if self._term else 0.0
        return ((self._inner * modes).sum(axis=0) + of_forces) / -speed.mean()

    def freeze(self) -> None:
        super().freeze()
        eta = self._fields[0]
        self._frozen_shear = self.shear, eta, eta * eta / 2, self._flux
        self._by_speed = self.shear * self._is_dynamic * self._u
        self._frozen_gradient = self._speed_gradient()

    def _symmetric_part(self, v: Array) -> Array:
        """S(c + G)v + S²{ηC(ηv) − η²Cv/2 − C(η²v/2)}."""
        (shear, eta, half_square, flux), symbols = self._frozen_shear, self._frozen_symbols[0][:2]
        values, stretch = self._spread(v, symbols)
        local = flux * values
        local += shear * (eta * self._conjugate(eta * values, symbols[1]) - half_square * stretch)
        rows = self._modes(np.array([local, half_square * values]))
        return shear * (rows[0] - shear * symbols[1] * rows[1])

    def product(self, v: Array, out: Array, transpose: bool = False) -> None:
        super().product(v, out, transpose)
        if transpose:
            out += self._symmetric_part(self._is_dynamic * v)
            out += self._by_speed.dot(v) * self._frozen_gradient
        else:
            out += self._is_dynamic * self._symmetric_part(v)
            out += self._frozen_gradient.dot(v) * self._by_speed

    def metric_squared(self) -> Array:
        """Without tension the leading term of J is q²k, so B/q² takes the place of R²."""
        return self._arc_squared * (
            1 if self.fluid.has_ripples else (self.froude / self._flux) ** 2
        )

    def _speed(self, gradient: bool) -> Dual:
        return Dual(self._c, self._speed_gradient() if gradient else 0.0)

    def _potential_fall(self, speed: Dual) -> Dual:
        """c + S⟨W⟩, where ⟨η²⟩ = |u|²."""
        factor = self.shear / self.grid.domain.depth
        return speed + Dual(factor * self._u.dot(self._u) / 2, factor * self._u)
