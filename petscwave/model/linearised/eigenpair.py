"""An eigenvalue of the linearised equations with its eigenvector, and how good the two are."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...numerics import series
from ...numerics.fft import Array
from ..grids.grid import Grid
from .background import taper
from .operator import Linearised

# An eigenvector's resolution is judged by this share of its modes: those of highest wavenumber.
TOP_SHARE = 0.15
# The largest `residual` with which an eigenpair counts.
MOST_RESIDUAL = 1e-7
# The largest `spectral_decay` with which it counts. The eigenvalue errs by about its square.
MOST_SPECTRAL_DECAY = 1e-4


@dataclass(frozen=True, eq=False)
class Eigenpair:
    """L·`vector` ≈ `value`·`vector`, for the `operator` L. The vector holds b and φ as two rows."""

    operator: Linearised
    value: complex
    vector: Array

    @cached_property
    def residual(self) -> float:
        """|Lv − λv|/|v|, as `Linearised.residuals` measures it."""
        operator, values = self.operator, np.array([self.value])
        vector, rate = self.vector[..., None], operator.apply(self.vector)[..., None]
        return float(operator.residuals(operator.orders, values, vector, rate)[0])

    @cached_property
    def spectral_decay(self) -> float:
        """The size of the vector's shortest modes, relative to its largest mode."""
        return float(top_share(self.operator, self.operator.orders, self.vector[..., None])[0])

    def interpolated_to(self, operator: Linearised) -> Array:
        """The eigenvector as a start on another grid, in another box, or for another μ."""
        own, other = self.operator.grid, operator.grid
        if own.span == other.span and operator.floquet == self.operator.floquet:
            shared = self.operator.longest(min(own.points, other.points))
            vector = np.zeros((2, other.points), complex)
            vector[:, shared] = self.vector[:, shared]
            return vector
        inside = np.abs(other.s) < own.span
        values = np.zeros((2, other.points), complex)
        nodal, places = self.operator.on_nodes(self.vector), other.s[inside]
        values[:, inside] = sample_floquet(own, self.operator.floquet, nodal, places)
        values *= taper(other.s / own.span)
        return operator.from_nodes(values)

    def partner_start(self) -> tuple[Linearised, Array]:
        """The operator that has the eigenvalue −λ̄, and a start for its eigenvector.

        The start is the mode mirrored in α and run backward in time: exact for an even wave.
        """
        operator = (
            replace(self.operator, floquet=self.operator.floquet.conjugate())
            if self.operator.floquet.imag
            else self.operator
        )
        return operator, self.vector.conj() * [[1], [-1]]


def sample_floquet(
    grid: Grid, floquet: complex, values: Array, places: Array, order: int = 0
) -> Array:
    """Interpolate rows of nodal values that repeat with the exponent μ to the `places` in s.

    With `order` 1, give their derivative by s instead.
    """
    rate = 1j * np.pi * floquet / grid.span
    periodic = values * np.exp(-rate * grid.s)
    spectra = series.spectrum_of(np.concatenate([periodic.real, periodic.imag]))

    def sampled(rows: Array) -> Array:
        real, imaginary = np.split(np.array([series.sample(r, grid.span, places) for r in rows]), 2)
        return (real + 1j * imaginary) * np.exp(rate * places)

    return rate * sampled(spectra) + sampled(1j * grid.k * spectra) if order else sampled(spectra)


def top_share(operator: Linearised, orders: Array, vectors: Array) -> Array:
    """How poorly each of `vectors`, of shape (2, modes, count), is resolved.

    That is its largest mode among the shortest over its largest of all, in the energy norm.
    """
    size = (np.abs(vectors) * operator.scales[:, orders, None])[operator.kinetic.judged_rows]
    top = np.abs(orders + 0.5) > (1 - TOP_SHARE) * len(orders) / 2
    return size[:, top].max(axis=(0, 1)) / size.max(axis=(0, 1))
