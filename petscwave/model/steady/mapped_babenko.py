"""Babenko's equation over the whole line, in deep water."""

import numpy as np

from ...numerics.basis import ROOT_TWO, CosineBasis
from ...numerics.fft import Array
from ..grids.grid import Grid
from .babenko import Babenko


class MappedBabenko(Babenko):
    """On the tangent grid, for even waves: C and ∂α are those in s, times W = 1/α_s.

    On the grid W is a plain factor. On the cosines it mixes each with its two neighbours.
    """

    def __init__(self, basis: CosineBasis, grid: Grid) -> None:
        super().__init__(basis, grid, tension=True)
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
        """The Jacobian about rest, Wk(B − τWk) − 1.

        Its five diagonals come from five products, each with 1 in every fifth place.
        """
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
        self.basis.to_grid(self._in)
        frozen = self._frozen.swapaxes(0, 1) if transpose else self._frozen
        np.einsum("ijn,jn->in", frozen, self._in, out=self._out)
        self.basis.from_grid(self._out)
        out[:] = (self._inner * self._out).sum(axis=0) if transpose else self._gathered(self._out)

    def derivative(self, parameter: str) -> Array:
        """The derivative by Fr. No other parameter is free, as τ sets the unit of length."""
        return 2 * self.froude * self._over_metric(self.k * self._u)
