"""What the nonlinear solver needs of a steady equation, whichever form it has."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any

from ...numerics.basis import Basis
from ...numerics.fft import Array
from ..fluid import Fluid
from ..grids.grid import Grid


class Dual:
    """A number with its gradient by the unknowns; the gradient is 0.0 where it is not wanted."""

    __slots__ = ("gradient", "value")
    __array_ufunc__ = None  # so that NumPy's scalars leave the arithmetic to this class

    def __init__(self, value: Any, gradient: Any = 0.0) -> None:
        self.value, self.gradient = value, gradient

    def __add__(self, other: Dual | float) -> Dual:
        if isinstance(other, Dual):
            return Dual(self.value + other.value, self.gradient + other.gradient)
        return Dual(self.value + other, self.gradient)

    def __mul__(self, other: Dual | float) -> Dual:
        if isinstance(other, Dual):
            gradient = self.gradient * other.value + other.gradient * self.value
            return Dual(self.value * other.value, gradient)
        return Dual(self.value * other, self.gradient * other)

    def __pow__(self, power: float) -> Dual:
        return Dual(self.value**power, self.gradient * (power * self.value ** (power - 1)))

    def __sub__(self, other: Dual | float) -> Dual:
        return self + other * -1

    def __truediv__(self, other: Dual | float) -> Dual:
        return self * other**-1

    __radd__, __rmul__ = __add__, __mul__


class Equations(ABC):
    """F(u) = 0 for the coefficients u. All other methods work at the u of the last `residual`.

    `symbol` approximates the Jacobian by a diagonal, and `inverse_weight` turns a mode of F into an
    error of the unknown. `differentiable` lists the parameters that `derivative` knows. For any
    other the solver takes a finite difference.
    """

    basis: Basis
    grid: Grid
    k: Array
    symbol: Array
    inverse_weight: Array
    differentiable: tuple[str, ...] = ()
    # Whether the pressure of a force was not finite at some u.
    force_has_failed = False

    def pack(self, unknowns: Array) -> Array:
        return self.basis.pack(unknowns)

    def unpack(self, u: Array) -> Array:
        return self.basis.unpack(u)

    @abstractmethod
    def set_parameters(self, froude: float, fluid: Fluid, lengths: Mapping[str, float]) -> None:
        """Take a state's speed, its fluid, and the `parameters` of its grid."""

    @abstractmethod
    def residual(self, u: Array) -> Array:
        """F(u)."""

    @abstractmethod
    def freeze(self) -> None:
        """Form the Jacobian's coefficients at this u, for all the products of one Newton step."""

    @abstractmethod
    def product(self, v: Array, out: Array, transpose: bool = False) -> None:
        """out = J v."""

    def crossed_products(self, v: Array, out: Array) -> None:
        """out[0] = J v[1] and out[1] = Jᵀv[0]."""
        self.product(v[1], out[0])
        self.product(v[0], out[1], transpose=True)

    def derivative(self, parameter: str) -> Array:
        """∂F/∂parameter at fixed coefficients, after `freeze`."""
        raise NotImplementedError

    def measure_rate(self, name: str, parameter: str) -> float:
        """The derivative of a measure by a parameter, at fixed coefficients."""
        raise NotImplementedError

    def rest_bands(self) -> Array | None:
        """The diagonals of the Jacobian about η = 0, uppermost first; None if it has only one."""
        return None

    def metric_squared(self) -> Array | None:
        """R² on the basis's grid, if the Jacobian's leading term varies with it."""
        return None

    def measure(self, name: str, gradient: bool = False) -> Dual:
        """One of a state's MEASURES, such as the height, with its gradient by u if wanted."""
        if name not in ("wavelength", "period"):
            return self._measure(name, gradient)
        stretch = self._measure("mean_stretch", gradient)
        wavelength = 2 * self.grid.half_length * stretch
        if name == "wavelength":
            return wavelength
        speed = self._measure("speed", gradient)
        return wavelength / self.grid.domain.travel_speed(
            speed, self._potential_fall(speed) / stretch
        )

    def _potential_fall(self, speed: Dual) -> Dual:
        """The mean of −φ_α along the surface, which in irrotational flow is c."""
        return speed

    @abstractmethod
    def _measure(self, name: str, gradient: bool) -> Dual:
        """The amplitude, height, mean_stretch or speed, from which the other measures follow."""
