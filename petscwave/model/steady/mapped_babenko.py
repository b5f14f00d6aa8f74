"""Babenko's equation over the whole line, in deep water."""

import numpy as np

from ...numerics.basis import ROOT_TWO, CosineBasis
from ...numerics.fft import Array
from ..fluid import Fluid
from ..grids.grid import Grid
from .babenko import Babenko


class MappedBabenko(Babenko):
    """On the tangent grid, for even waves: C and ∂α are those in s, times W = 1/α_s.

    On the grid W is a plain factor. On the cosines it mixes each with its two neighbours.
    """

    differentiable = ("froude",)

    def __init__(self, basis: CosineBasis, grid: Grid, fluid: Fluid) -> None:
        super().__init__(basis, grid, fluid)
        self._inverse_metric = 1 / grid.metric(basis.places(grid.span))
        self._coupling = np.full(basis.size - 1, 0.25)
        self._coupling[0] *= ROOT_TWO
        self._in, self._out = np.empty((2, 3, basis.size))

    def _over_metric(self, u: Array) -> Array:
        mixed = u / 2
        mixed[1:] += self._coupling * u[:-1]
        mixed[:-1] += self._coupling * u[1:]
        return mixed

    def rest_bands(self) -> Array:
        """The Jacobian about rest is the polynomial σ of the three diagonals Wk: Wk(B − τWk) − 1.

        Its n diagonals come from n products, each with 1 in every nth place.
        """
        reach, size = 2 * len(self.fluid.stiffness) - 2, self.basis.size
        sigma, count = np.zeros(reach + 1), 2 * reach + 1
        sigma[::2], sigma[1] = np.negative(self.fluid.stiffness), self.froude**2
        bands, columns = np.zeros((count, size)), np.arange(size)
        for first in range(count):
            comb = 1.0 * (columns % count == first)
            image = sigma[-1] * comb
            for coefficient in sigma[-2::-1]:
                image = self._over_metric(self.k * image) + coefficient * comb
            rows = columns[first::count] + np.arange(count)[:, None]
            bands[:, first::count] = np.pad(image, reach)[rows]
        return bands

    def _gathered(self, modes: Array) -> Array:
        return modes[0] + self._over_metric(self.k * (modes[1] + modes[2]))

    def residual(self, u: Array) -> Array:
        self._u, self._fields = u, self._spread(u, self._inner)
        self._fields[1:] *= self._inverse_metric
        terms = self._terms_at(self._fields)
        terms[1] += self.froude**2 * u
        total = self._gathered(terms) - u
        return self._with_force_term(total) if self.fluid.other_forces else total

    def freeze(self) -> None:
        super().freeze()
        self._frozen[:, 1:] *= self._inverse_metric

    def product(self, v: Array, out: Array, transpose: bool = False) -> None:
        self._in[0], self._in[1:] = v, self.k * (self._over_metric(v) if transpose else v)
        self.basis.to_grid(self._in)
        frozen = self._frozen.swapaxes(0, 1) if transpose else self._frozen
        np.einsum("ijn,jn->in", frozen, self._in, out=self._out)
        self.basis.from_grid(self._out)
        out[:] = (self._inner * self._out).sum(axis=0) if transpose else self._gathered(self._out)
        if self._frozen_term:
            self._add_force_product(v, out, transpose)

    def derivative(self, parameter: str) -> Array:
        return 2 * self.froude * self._over_metric(self.k * self._u)
