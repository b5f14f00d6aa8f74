"""The equations that one SNES solves: the wave's, bordered by free parameters and constraints.

The unknowns are z = (u, s, μ): the coefficients, the scaled changes of the free parameters, and
a force for each pin. With a function aᵢ for each constraint and a shape tᵢ for each pin,

    F(u, p) + Σ μᵢtᵢ = 0,    aᵢ(u, p) = bᵢ,    tᵢ·(u − u₀) = 0.

A free parameter without a constraint leaves a zero row, which only least squares can solve.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ..engine.runtime import log_event
from ..engine.snes import MOST_KRYLOV_STEPS
from ..model.parameters import BY_NAME, is_signed
from ..model.state import MEASURES, State
from ..model.steady.choice import equations_for
from ..numerics.fft import Array
from ..numerics.series import on_nodes, resized
from .formulation import Constraint, Formulation

# The relative step of a finite difference in a parameter: about the square root of the rounding.
DIFFERENCE_STEP = 3e-8
# A measure that misses its value by less than this share has met it.
MEASURE_ROUNDING = 1e-15
# The weight of the slope at α = 0 in the error. A shift off the crest changes the height only to
# second order, and the slope carries much rounding.
SHIFT_WEIGHT = 1e-3
# Above this Fr the rows of the border are scaled by Fr², as the equation itself grows that way.
FAST_FROUDE = 2.0


class System:
    """The residual and the Jacobian of one solve.

    z has `count` coefficients and then a `border` of further unknowns. The Jacobian is bordered by
    `columns` and `rows`. This is also the context of PETSc's matrix, which calls `mult`.
    """

    most_krylov_steps = MOST_KRYLOV_STEPS
    # The norm to which each row of the border is scaled.
    border_weight = 1.0

    def __init__(self, start: State, formulation: Formulation) -> None:
        surface = start.surface
        self.start, self.formulation = start, formulation
        self.operator = equations_for(
            start, formulation.even, formulation.parameters, formulation.modes
        )
        self.basis = self.operator.basis
        self.products = 0
        self.count = count = self.basis.size
        u = self.operator.pack(surface.unknowns)
        self.norm = math.sqrt(u.dot(u)) + 1e-300
        pins = [self._pack(pin) for pin in formulation.pins]
        if not formulation.even and not pins:  # the phase condition
            pins = [self._pack(1j * surface.k * surface.unknowns)]
        free = len(formulation.parameters)
        self.border = free + len(pins)
        self.size = count + self.border
        self.initial = np.concatenate((u, np.zeros(self.border))) if self.border else u
        self._held, self._lengths = start.parameters, surface.grid.parameters
        self._evaluated, self._fresh = np.zeros(0), False
        self._event = log_event("BabenkoProduct")
        self.rows, self.columns = np.zeros((2, 0, count))
        if not self.border:
            self.operator.set_parameters(start.froude, start.fluid, self._lengths)
            return
        # Each parameter is scaled so that its column of the Jacobian has a norm near one.
        self._stiffness = max(1.0, (start.froude / FAST_FROUDE) ** 2)
        units = {name: max(1.0, abs(value)) for name, value in start.fluid.parameters.items()}
        units |= dict.fromkeys(BY_NAME, 1.0)
        units |= {"froude": math.sqrt(self._stiffness), "bond": self._stiffness}
        self._scales = [
            units.get(name, self._held[name]) / (2 * self.norm) for name in formulation.parameters
        ]
        self.columns = np.zeros((self.border, count))
        self._linear_rows = np.zeros((self.border, self.size))
        self._values = np.zeros(self.border)
        self._measures: list[tuple[int, str, float]] = []
        for index, constraint in enumerate(formulation.constraints):
            self._add_constraint(index, constraint)
        for index, pin in enumerate(pins, free):
            self.columns[index] = pin / (np.linalg.norm(pin) + 1e-300)
            self._linear_rows[index, :count] = self.columns[index]
            self._values[index] = self.columns[index] @ u
        self._holds_slope = formulation.centred and not formulation.even and not formulation.pins
        if self._holds_slope:  # the slope at 0 vanishes
            self._linear_rows[free, :count], self._values[free] = self._pack(1j * surface.k), 0
        self._normalise_rows()

    def _pack(self, shape: Array) -> Array:
        return self.operator.pack(resized(shape, self.start.surface.points))

    def _add_constraint(self, index: int, constraint: Constraint) -> None:
        row, value = self._linear_rows[index], constraint.value
        if constraint.shape is not None:
            row[: self.count] = self._pack(constraint.shape)
        for name, slope in constraint.slopes.items():
            if name in MEASURES:
                self._measures.append((index, name, slope))
                continue
            value -= slope * self._held[name]
            if name in self.formulation.parameters:
                place = self.formulation.parameters.index(name)
                row[self.count + place] = slope * self._scales[place]
        self._values[index] = value

    def _normalise_rows(self) -> None:
        """Scale each row to unit length at the start, and weigh it so that `error` undoes that."""
        self._row_scales, self.rows = np.ones(self.border), self._linear_rows
        if self._measures:
            with np.errstate(all="ignore"):
                self.linearise(self.initial)
        lengths = np.linalg.norm(self.rows, axis=1)
        for index, name, _ in self._measures:
            # Near the limiting wave the entry for Fr would swamp the rest of the height's row.
            if (
                name in ("amplitude", "height")
                and self.formulation.constraints[index].shape is None
            ):
                lengths[index] = np.linalg.norm(self.rows[index, : self.count])
        if self._holds_slope:  # scale by its response to a shift, not by its top modes
            lengths[-1] = abs(self.rows[-1, : self.count] @ self.columns[-1])
        lengths[~(lengths > 0)] = 1
        lengths /= self._stiffness * self.border_weight
        self._row_scales, self._row_weights = 1 / lengths, np.ones(self.border)
        self.rows = self.rows / lengths[:, None]
        self._fresh = bool(self._measures)
        if self._holds_slope:
            self._row_weights[-1] = SHIFT_WEIGHT
        for index, constraint in enumerate(self.formulation.constraints):
            if constraint.shape is None:
                self._row_weights[index] = lengths[index] / max(1, abs(constraint.value))

    def _parameters(self, z: Array) -> dict[str, float]:
        values = self._held.copy()
        for place, name in enumerate(self.formulation.parameters):
            value = values[name] + self._scales[place] * float(z[self.count + place])
            values[name] = value if is_signed(name) else abs(value)
        return values

    def state(self, z: Array) -> State:
        """The wave that these unknowns describe."""
        surface = self.start.surface.with_unknowns(self.operator.unpack(z[: self.count]))
        state = self.start.with_surface(surface)
        return state.with_parameters(**self._parameters(z)) if self.border else state

    def residual(self, z: Array) -> Array:
        """The modes of F, followed by the scaled misses of the constraints and pins."""
        self._evaluated = z = z.copy()
        if not self.border:
            self._residual = self.operator.residual(z)
            return self._residual
        parameters = self._parameters(z)
        if not math.isfinite(sum(parameters.values())):  # the solve has diverged: no grid fits
            self._residual = np.full(self.size, np.nan)
            return self._residual
        fluid = self.start.fluid.with_parameters(parameters)
        lengths = {name: parameters[name] for name in self._lengths}
        self.operator.set_parameters(parameters["froude"], fluid, lengths)
        values = self.operator.residual(z[: self.count])
        free = len(self._scales)
        if self.border > free:
            values += z[self.count + free :] @ self.columns[free:]
        misses = self._linear_rows @ z - self._values
        for index, name, slope in self._measures:
            misses[index] += slope * self.operator.measure(name).value
        if self._measures:  # the rounding of a measure must not hide the progress of the rest
            misses[abs(misses) <= MEASURE_ROUNDING * abs(self._values)] = 0
        self._residual = np.concatenate((values, misses * self._row_scales))
        return self._residual

    def error(self, residual: Array) -> float:
        """A bound on the `residual` check: the sum of the weighted modes."""
        total = 2**0.5 * float(np.abs(residual[: self.count]).dot(self.operator.inverse_weight))
        if self.border:
            total += float(np.abs(residual[self.count :]).dot(self._row_weights))
        return total

    def peak_error(self, residual: Array) -> float:
        """The largest weighted residual on the nodes, which `error` bounds. It costs an FFT."""
        weighted = residual[: self.count] * self.operator.inverse_weight
        peak = np.abs(on_nodes(self.operator.unpack(weighted))).max()
        if self.border:
            peak += np.abs(residual[self.count :]) @ self._row_weights
        return float(peak)

    def unknowns(self, x: Array) -> Array:
        """The unknowns z at this vector of SNES. Here they are the same."""
        return x

    def start_step(self, x: Array) -> None:
        """Form the Jacobian for a step from this vector of SNES."""
        self.linearise(x)

    def linearise(self, z: Array) -> None:
        """Form the Jacobian at these unknowns, with its border."""
        fresh, self._fresh = self._fresh, False
        if fresh and np.array_equal(z, self.initial):  # done already, to scale the rows
            return
        if z.tobytes() != self._evaluated.tobytes():
            self.residual(z)
        self.linearised_at = self._evaluated
        self.operator.freeze()
        if not self.border:
            return
        rows = self._linear_rows.copy()
        for index, name, slope in self._measures:
            rows[index, : self.count] += slope * self.operator.measure(name, True).gradient
        differenced = []
        for place, parameter in enumerate(self.formulation.parameters):
            if parameter not in self.operator.differentiable:
                differenced.append(place)
                continue
            scale = self._scales[place]
            self.columns[place] = scale * self.operator.derivative(parameter)
            for index, name, slope in self._measures:
                rate = self.operator.measure_rate(name, parameter)
                rows[index, self.count + place] += scale * slope * rate
        self.rows, here = rows * self._row_scales[:, None], self._residual
        for place in differenced:
            step, moved = DIFFERENCE_STEP * 2 * self.norm, z.copy()
            moved[self.count + place] += step
            column = (self.residual(moved) - here) / step
            self.columns[place] = column[: self.count]
            self.rows[:, self.count + place] = column[self.count :]

    def multiply(self, v: Array, out: Array, transpose: bool = False) -> None:
        """out = Jv or Jᵀv, for the Jacobian with its border."""
        self._event.begin()
        self.products += 1
        count = self.count
        if not self.border:
            self.operator.product(v, out, transpose)
        elif transpose:
            self.operator.product(v[:count], out[:count], True)
            out[count:] = self.columns @ v[:count]
            out += v[count:] @ self.rows
        else:
            self.operator.product(v[:count], out[:count])
            out[:count] += v[count:] @ self.columns
            out[count:] = self.rows @ v
        self._event.end()

    def multiply_crossed(self, v: Array, out: Array) -> None:
        """out[0] = J v[1] and out[1] = Jᵀv[0], as Levenberg–Marquardt needs them."""
        self._event.begin()
        self.products += 2
        count = self.count
        if not self.border:
            self.operator.crossed_products(v, out)
        else:
            self.operator.crossed_products(v[:, :count], out[:, :count])
            out[0, :count] += v[1, count:] @ self.columns
            out[0, count:], out[1, count:] = self.rows @ v[1], self.columns @ v[0, :count]
            out[1] += v[0, count:] @ self.rows
        self._event.end()

    def mult(self, mat: Any, x: Any, y: Any) -> None:
        self.multiply(x.array_r, y.array_w)

    def multTranspose(self, mat: Any, x: Any, y: Any) -> None:
        self.multiply(x.array_r, y.array_w, transpose=True)
