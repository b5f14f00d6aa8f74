"""An eigenvalue of the linearised equations with its eigenvector, and how good the two are."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...numerics import series
from ...numerics.fft import Array
from ..grids.grid import Grid, TangentGrid
from .operator import Linearised

# The share of the modes, at the top, by which an eigenvector's resolution is judged.
TOP_SHARE = 0.15
# What an eigenpair must meet to count. The eigenvalue errs by about the square of the second.
MOST_RESIDUAL, MOST_SPECTRAL_DECAY = 1e-7, 1e-4


@dataclass(frozen=True, eq=False)
class Eigenpair:
    operator: Linearised
    value: complex
    vector: Array

    @cached_property
    def residual(self) -> float:
        """|Lv − λv|/|v| in energy, with each mode divided by 1 + |λ| + its frequency."""
        operator = self.operator
        scales = operator.scales
        frequency = scales[0] * scales[1] + np.abs(operator.level_water[0] * operator.k)
        defect = (operator.apply(self.vector) - self.value * self.vector) * scales
        defect /= 1 + abs(self.value) + frequency
        return float(np.linalg.norm(defect) / np.linalg.norm(self.vector * scales))

    @cached_property
    def spectral_decay(self) -> float:
        return float(top_share(self.operator, self.operator.orders, self.vector[..., None])[0])

    def carried_to(self, operator: Linearised) -> Array:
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
        """The operator that has −λ̄, and the start that is its eigenvector if the wave is even."""
        operator = Linearised(self.operator.background, self.operator.floquet.conjugate())
        return operator, self.vector.conj() * [[1], [-1]]


def sample_floquet(
    grid: Grid, floquet: complex, values: Array, places: Array, order: int = 0
) -> Array:
    """At any s, from rows of nodal values that repeat with μ; for `order` 1 their slope in s."""
    rate = 1j * np.pi * floquet / grid.span
    periodic = values * np.exp(-rate * grid.s)
    spectra = series.spectrum_of(np.concatenate([periodic.real, periodic.imag]))

    def sampled(rows: Array) -> Array:
        real, imaginary = np.split(np.array([series.sample(r, grid.span, places) for r in rows]), 2)
        return (real + 1j * imaginary) * np.exp(rate * places)

    return rate * sampled(spectra) + sampled(1j * grid.k * spectra) if order else sampled(spectra)


def taper(share: Array) -> Array:
    """1 within half the box and 0 from its edge on, to 1e-10, and smooth between."""
    return (1 + np.tanh(48 * (0.75 - np.abs(share)))) / 2


def top_share(operator: Linearised, orders: Array, vectors: Array) -> Array:
    """The largest of the top modes over the largest of all, in energy, for each last index."""
    size = np.abs(vectors) * operator.scales[:, orders, None]
    if isinstance(operator.grid, TangentGrid):  # there the energy of b fades toward infinity
        size = size[1:]
    top = np.abs(orders + 0.5) > (1 - TOP_SHARE) * len(orders) / 2
    return size[:, top].max(axis=(0, 1)) / size.max(axis=(0, 1))
