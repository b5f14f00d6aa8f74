"""An even surface given by its angle θ, where z_α = R exp(iθ).

Near a sharp crest η hardly changes from node to node, so its rounding would swamp the slope. The
angle has no such fault: ln R is its conjugate, and x and η are integrals from the crest.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...numerics import fft, series
from ...numerics.fft import Array
from ...numerics.series import on_nodes, sample, spectrum_of
from ..domains.domain import Domain
from ..grids.crest import GAUSS_SHARES, CrestGrid, mirrored
from ..grids.grid import Grid
from .surface import Surface


@dataclass(frozen=True, eq=False)
class AngleSurface(Surface):
    """`unknowns` is the series of θ. The size and the level follow from the domain."""

    grid: CrestGrid
    level_at_edge = True

    @classmethod
    def from_values(cls, grid: Grid, values: Array) -> Surface:
        assert isinstance(grid, CrestGrid)
        surface = cls(grid, 1j * spectrum_of(values).imag)
        surface.__dict__["values"] = values
        return surface

    @staticmethod
    def values_of(other: Surface, alpha: Array) -> Array:
        stretch, slope = other.derivatives[:2]
        angle = spectrum_of(np.arctan2(slope, 1 + stretch))
        return sample(angle, other.grid.span, other.grid.s_at(alpha))

    @cached_property
    def values(self) -> Array:
        """θ on the nodes."""
        return on_nodes(self.unknowns)

    @cached_property
    def _logarithm(self) -> Array:
        """The series of ln(R/R(0)) and of θ."""
        rows = np.array([self.unknowns, self.unknowns])
        rows[0, 1:] *= -1j * self.grid.dirichlet[1:] / self.k[1:]
        rows[:, -1] = 0
        rows[0, 0] = -2 * rows[0, 1:].sum()
        return rows

    @cached_property
    def _unit_shape(self) -> tuple[Array, Array]:
        """The shape scaled to R(0) = 1: z_α on the nodes, and z − z(0) at those with s ≥ 0."""
        shifts = np.exp(1j * self.spacing * np.outer(GAUSS_SHARES, self.k))
        between = fft.to_values(self._logarithm[:, None] * shifts)[..., : self.points // 2]
        log_size, angle = on_nodes(self._logarithm)
        curve = self.grid.integral_from_crest(np.exp(between[0] + 1j * between[1]))
        return np.exp(log_size + 1j * angle), curve

    @cached_property
    def _crest(self) -> tuple[float, float]:
        """R(0) and η(0)."""
        slope, curve = self._unit_shape
        if not self.domain.periodic:  # R = 1 and η = 0 at the edge
            return self.crest_stretch, -self.crest_stretch * curve[-1].imag
        # The mean of η over x is 0, and ⟨X⟩ = 1 + ⟨η⟩/depth puts the bed in its place.
        weights, y = self.grid.weights / (2 * self.half_length), mirrored(curve.imag, 1)
        stretch = weights @ slope.real
        crest = -(weights @ (y * slope.real)) / stretch
        size = 1 / (stretch - (weights @ y + crest) / self.domain.depth)
        return size, size * crest

    @property
    def crest_stretch(self) -> float:
        """R(0). In the frame of the wave, the fluid at the crest moves at c/R(0)."""
        if self.domain.periodic:
            return float(self._crest[0])
        return float(np.exp(4 * self._logarithm[0, 1::2].real.sum()))  # R = 1 at the edge

    @cached_property
    def drop(self) -> Array:
        """η(0) − η, with a small relative error even next to the crest."""
        return -self.crest_stretch * mirrored(self._unit_shape[1].imag, 1)

    @cached_property
    def centre_value(self) -> float:
        return float(self._crest[1])

    @cached_property
    def eta(self) -> Array:
        return self.centre_value - self.drop

    @cached_property
    def x(self) -> Array:
        return self.crest_stretch * mirrored(self._unit_shape[1].real, -1)

    @cached_property
    def curve(self) -> Array:
        return self.x - 1j * self.drop

    @cached_property
    def displacement(self) -> Array:
        return self.x - self.mean_stretch * self.alpha + 1j * self.eta

    @cached_property
    def spectrum(self) -> Array:
        return spectrum_of(self.eta)

    @cached_property
    def mean(self) -> float:
        return float(self.grid.weights @ self.eta) / (2 * self.half_length)

    @cached_property
    def crest_and_trough(self) -> tuple[float, float]:
        """Both lie on nodes, as a gravity wave falls all the way from its crest to the edge."""
        return float(self.eta.max()), float(self.eta.min())

    @cached_property
    def bandwidth(self) -> int:
        return series.bandwidth(self.unknowns, float(np.abs(self.values).max()))

    @cached_property
    def derivatives(self) -> Array:
        slope = self.crest_stretch * self._unit_shape[0]
        growth, turn = on_nodes(1j * self.k * self._logarithm) * (self.spacing / self.grid.weights)
        bend = slope * (growth + 1j * turn)
        return np.array([slope.real - 1, slope.imag, bend.real, bend.imag])

    def rescaled(self, lengths: float, domain: Domain) -> Surface:
        return AngleSurface(self._rescaled_grid(lengths, domain), self.unknowns)
