"""Nekrasov's equation for the angle θ of an even gravity wave, on a crest grid.

With r = ln(R/R(0)) the conjugate of θ, Bernoulli's law differentiated along the surface is

    F(θ) = (k coth k)θ − ν α_s exp(3r) sin θ,      ν = R(0)³/c².

No term is a small difference of large ones, however sharp the crest. The domain fixes R(0) and c.
"""

from collections.abc import Mapping

import numpy as np

from ...numerics.basis import ROOT_TWO, CosineBasis
from ...numerics.fft import Array
from ..fluid import Fluid
from ..grids.grid import Grid
from ..theory.dispersion import k_coth
from .equations import Dual, Equations

# The preconditioner replaces ν α_s exp(3r) by this constant. Away from the crest that factor falls
# to 1/Fr², which is 0.6 for the highest solitary wave.
MEAN_FORCING = 0.6


class Nekrasov(Equations):
    """u holds the coefficients of the sines of θ, so u[0] is unused.

    On the grid θ carries the sign (−1)^j that `CosineBasis` leaves on an odd function.
    """

    basis: CosineBasis

    def __init__(self, basis: CosineBasis, grid: Grid) -> None:
        self.basis, self._first_grid = basis, grid
        self._scale = basis.size**0.5
        self._rows = np.empty((2, basis.size))
        self._lengths: Mapping[str, float] | None = None
        self.differentiable = () if grid.domain.periodic else ("froude",)

    def pack(self, unknowns: Array) -> Array:
        return -ROOT_TWO * unknowns[:-1].imag

    def unpack(self, u: Array) -> Array:
        unknowns = np.zeros(len(u) + 1, complex)
        unknowns[1:-1] = u[1:] * (-1j / ROOT_TWO)
        return unknowns

    def set_parameters(self, froude: float, fluid: Fluid, lengths: Mapping[str, float]) -> None:
        self.froude = froude
        if lengths == self._lengths:
            return
        self._lengths, self.grid = lengths, self._first_grid.with_parameters(**lengths)
        self.k = self.basis.modes * (np.pi / self.grid.span)
        self._stiffness = k_coth(self.k)
        self._coth = np.append(0, self._stiffness[1:] / self.k[1:])
        self._metric = self.grid.metric(self.basis.places(self.grid.span))
        self.symbol, self.inverse_weight = self._stiffness - MEAN_FORCING, 1 / self._stiffness
        self._to_edge = np.zeros(self.basis.size)  # r at the edge is this row times u
        self._to_edge[1::2] = 2 * ROOT_TWO * self._coth[1::2]

    def _spread(self, u: Array, coth: Array) -> Array:
        """The rows r and θ on the grid, divided by √size as the transform is orthonormal."""
        rows = self._rows
        np.multiply(coth, u, out=rows[0])
        rows[0, 0] = -ROOT_TWO * rows[0].sum()
        rows[0] *= -1
        rows[1], rows[1, 0] = u, 0
        self.basis.to_grid(rows, odd_row=1)
        return rows

    def _gather(self, rows: Array, coth: Array) -> Array:
        """The transpose of `_spread`."""
        self.basis.from_grid(rows, odd_row=1)
        total = rows[1] + coth * (ROOT_TWO * rows[0, 0] - rows[0])
        total[0] = 0
        return total

    def _sines(self, values: Array) -> Array:
        self.basis.from_grid(values[None], odd_row=0)
        values[0] = 0
        return values

    def residual(self, u: Array) -> Array:
        log_size, angle = self._scale * self._spread(u, self._coth)
        self._u, self._size = u, np.exp(log_size)
        self._sine, self._cosine = np.sin(angle), np.cos(angle)
        self._weight = self._metric * self._size * self._size * self._size
        self._forcing = self._sines(self._weight * self._sine) / self._scale
        self._numbers = self._scalars(gradient=False)
        return self._stiffness * u - self._numbers["nu"].value * self._forcing

    def _mean(self, power: int, with_cosine: bool, gradient: bool) -> Dual:
        """The mean over α of exp(power·r), times cos θ if so asked."""
        weight = self._metric * self._size**power / self._metric.sum()
        values = weight * self._cosine if with_cosine else weight
        if not gradient:
            return Dual(values.sum())
        rows = np.array([power * values, -weight * self._sine * with_cosine])
        return Dual(values.sum(), self._scale * self._gather(rows, self._coth))

    def _scalars(self, gradient: bool) -> dict[str, Dual]:
        """ν and the measures. They follow from R(0) and c, as Bernoulli gives η = (B − c²/R²)/2."""
        bernoulli = self.froude**2
        sharpness = Dual(-self._to_edge @ self._u, -self._to_edge if gradient else 0.0)
        growth = np.exp(sharpness.value)
        contrast = Dual(growth, growth * sharpness.gradient)  # R(0) over R at the edge
        crest, stretch, speed_squared = contrast, Dual(1.0), Dual(bernoulli)
        if self.grid.domain.periodic:  # ⟨ηX⟩ = 0, and ⟨X⟩ = 1 + ⟨η⟩/depth
            along = self._mean(1, True, gradient)
            slowness = along / self._mean(-1, True, gradient)
            mean_eta = (self._mean(-2, False, gradient) * slowness - 1) * (-bernoulli / 2)
            stretch = mean_eta / self.grid.domain.depth + 1
            crest = stretch / along
            speed_squared = bernoulli * crest**2 * slowness
        head = speed_squared / crest**2  # the squared speed of the fluid at the crest
        # 1 − 1/contrast², without the cancellation that a low wave would suffer
        fall = Dual(-np.expm1(-2 * sharpness.value), 2 / growth**2 * sharpness.gradient)
        height = head * contrast**2 * fall * 0.5
        return {
            "nu": crest / head,
            "sharpness": sharpness,
            "amplitude": (head - bernoulli) * -0.5 if self.grid.domain.periodic else height,
            "height": height,
            "mean_stretch": stretch,
            "speed": speed_squared**0.5,
        }

    def freeze(self) -> None:
        self._gradients = self._scalars(gradient=True)
        nu = self._gradients["nu"]
        weight = nu.value * self._weight
        self._frozen = np.array([3 * weight * self._sine, weight * self._cosine])
        self._frozen_parts = self._stiffness, self._coth, self._forcing, nu.gradient

    def product(self, v: Array, out: Array, transpose: bool = False) -> None:
        stiffness, coth, column, row = self._frozen_parts
        if transpose:
            values = np.append(0, v[1:])
            self.basis.to_grid(values[None], odd_row=0)
            local, column, row = self._gather(self._frozen * values, coth), row, column
        else:
            rows = self._spread(v, coth)
            rows *= self._frozen
            local = self._sines(rows[0] + rows[1])
        local += row.dot(v) * column
        np.multiply(stiffness, v, out=out)
        out -= local

    def derivative(self, parameter: str) -> Array:
        """The derivative of F by the speed of a pulse, from ν ∝ 1/Fr²."""
        return 2 * self._numbers["nu"].value / self.froude * self._forcing

    def measure_rate(self, name: str, parameter: str) -> float:
        """The derivative of the measure by Fr, from height ∝ Fr²."""
        return 0.0 if name == "sharpness" else 2 * self._numbers[name].value / self.froude

    def _measure(self, name: str, gradient: bool) -> Dual:
        """The gradient is known only after `freeze`."""
        return (self._gradients if gradient else self._numbers)[name]
