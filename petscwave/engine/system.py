"""The equations that one SNES solves: Babenko's, bordered by free parameters and constraints.

The unknowns are z = (u, s, μ): the coefficients, the scaled changes of the free parameters, and
a force for each pin. With a row aᵢ for each constraint and a shape tᵢ for each pin,

    F(u, p) + Σ μᵢtᵢ = 0,    aᵢ·(u, s) = bᵢ,    tᵢ·(u − u₀) = 0.

A free parameter without a constraint leaves a zero row, which only least squares can solve.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..model.babenko import Babenko
from ..model.basis import make_basis
from ..model.fft import Array
from ..model.surface import State, Surface
from .runtime import log_event


@dataclass(frozen=True)
class Constraint:
    """mean(shape·η) + Σ slopes[name]·parameter = value; "amplitude" counts as a parameter."""

    value: float
    slopes: Mapping[str, float]
    shape: Surface | None = None


@dataclass(frozen=True)
class Freedom:
    """What a solve may change. A pin is a shape along which the surface must not move."""

    even: bool = True
    parameters: tuple[str, ...] = ()
    constraints: tuple[Constraint, ...] = ()
    pins: tuple[Surface, ...] = field(default=())

    @classmethod
    def at_amplitude(cls, amplitude: float | None, even: bool = True) -> Freedom:
        """The speed is unknown if an amplitude is given."""
        if amplitude is None:
            return cls(even)
        return cls(even, ("froude",), (Constraint(amplitude, {"amplitude": 1.0}),))

    @property
    def underdetermined(self) -> bool:
        return len(self.parameters) > len(self.constraints)

    def with_free_box(self) -> Freedom:
        return Freedom(self.even, (*self.parameters, "half_length"), self.constraints, self.pins)


class System:
    """Also the context of the matrix-free Jacobian: PETSc calls `mult` and `multTranspose`."""

    def __init__(self, start: State, freedom: Freedom) -> None:
        surface = start.surface
        self.start, self.freedom = start, freedom
        self.basis = make_basis(surface.points, freedom.even)
        self.operator = Babenko(self.basis, start.bond != 0 or "bond" in freedom.parameters)
        self.products = 0
        self.count = count = self.basis.size
        u = self.basis.pack(surface.spectrum)
        self.norm = float(np.sqrt(u @ u)) + 1e-300
        pins = [self._pack(pin) for pin in freedom.pins]
        if not freedom.even and not pins:  # the phase condition
            pins = [self.basis.pack(1j * surface.k * surface.spectrum)]
        free = len(freedom.parameters)
        self.border = free + len(pins)
        self.size = count + self.border
        self.initial = np.concatenate((u, np.zeros(self.border)))
        # Each parameter is scaled so that its column of the Jacobian has a norm near one.
        self._scales = [
            (surface.half_length if name == "half_length" else 1) / (2 * self.norm)
            for name in freedom.parameters
        ]
        self._columns = np.zeros((self.border, count))
        self._rows = np.zeros((self.border, self.size))
        self._values = np.zeros(self.border)
        self._row_weights = np.ones(self.border)
        for index, constraint in enumerate(freedom.constraints):
            self._add_constraint(index, constraint)
        for index, pin in enumerate(pins, free):
            self._columns[index] = self._rows[index, :count] = pin / (np.linalg.norm(pin) + 1e-300)
            self._values[index] = self._columns[index] @ u
        self._evaluated = np.zeros(0)
        self._event = log_event("BabenkoProduct")

    def _pack(self, shape: Surface) -> Array:
        return self.basis.pack(shape.resampled(self.start.surface.points).spectrum)

    def _add_constraint(self, index: int, constraint: Constraint) -> None:
        row, value = self._rows[index], constraint.value
        if constraint.shape is not None:
            row[: self.count] = self._pack(constraint.shape)
        for name, slope in constraint.slopes.items():
            if name == "amplitude":
                row[: self.count] += slope * self.basis.pack(
                    np.ones_like(self.start.surface.k, complex)
                )
                continue
            value -= slope * self.start.parameter(name)
            if name in self.freedom.parameters:
                place = self.freedom.parameters.index(name)
                row[self.count + place] = slope * self._scales[place]
        length = np.linalg.norm(row)
        row /= length
        self._values[index] = value / length
        if constraint.shape is None:  # an amplitude is to be met to the tolerance, not its unit row
            self._row_weights[index] = length

    def _parameters(self, z: Array) -> dict[str, float]:
        start = self.start
        values = {
            "froude": start.froude,
            "bond": start.bond,
            "half_length": start.surface.half_length,
        }
        for place, name in enumerate(self.freedom.parameters):
            values[name] = abs(values[name] + self._scales[place] * float(z[self.count + place]))
        return values

    def state(self, z: Array) -> State:
        values = self._parameters(z)
        surface = self.basis.unpack(z[: self.count], values["half_length"])
        return State(surface, values["froude"], values["bond"])

    def residual(self, z: Array) -> Array:
        self._evaluated = z = z.copy()
        self.operator.set_parameters(**self._parameters(z))
        values = self.operator.residual(z[: self.count])
        if not self.border:
            return values
        free = len(self._scales)
        if self.border > free:
            values += z[self.count + free :] @ self._columns[free:]
        return np.concatenate((values, self._rows @ z - self._values))

    def error(self, residual: Array) -> float:
        """A bound on the `residual` check: the sum of the weighted modes."""
        total = 2**0.5 * np.abs(residual[: self.count]) @ self.operator.inverse_weight
        if self.border:
            total += np.abs(residual[self.count :]) @ self._row_weights
        return float(total)

    def linearise(self, z: Array) -> None:
        if not np.array_equal(z, self._evaluated):
            self.residual(z)
        self.operator.freeze()
        for place, name in enumerate(self.freedom.parameters):
            self._columns[place] = self._scales[place] * self.operator.derivative(name)

    def multiply(self, v: Array, out: Array, transpose: bool = False) -> None:
        self._event.begin()
        self.products += 1
        count = self.count
        if not self.border:
            self.operator.product(v, out)
        elif transpose:
            self.operator.product(v[:count], out[:count])
            out[count:] = self._columns @ v[:count]
            out += v[count:] @ self._rows
        else:
            self.operator.product(v[:count], out[:count])
            out[:count] += v[count:] @ self._columns
            out[count:] = self._rows @ v
        self._event.end()

    def mult(self, mat: Any, x: Any, y: Any) -> None:
        self.multiply(x.array_r, y.array_w)

    def multTranspose(self, mat: Any, x: Any, y: Any) -> None:
        self.multiply(x.array_r, y.array_w, transpose=True)
