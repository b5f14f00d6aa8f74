"""The geometry of a surface on its nodes, steady or moving, as a force needs it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ...base.lazy import cached_property
from ...numerics import fft, series
from ...numerics.fft import Array

if TYPE_CHECKING:
    from ..grids.grid import Grid


@dataclass(frozen=True, eq=False)
class Curve:
    """The surface as `SurfaceForce.pressure` gets it: arrays of one shape, from left to right.

    `angle` is that of the tangent to the horizontal, in radians. `curvature` is its derivative by
    arclength, which is negative at a crest. `d_ds(f)` is that derivative of any such array.
    """

    x: Array
    y: Array
    angle: Array
    curvature: Array
    d_ds: Callable[[Array], Array]


def shortfall(x_alpha: Array, slope_squared: Array, arc: Array) -> Array:
    """R − X = Y²/(R + |X|) + |X| − X, without cancellation where the surface is nearly level."""
    if x_alpha.flat[x_alpha.argmin()] > 0:
        return slope_squared / (arc + x_alpha)
    size = np.abs(x_alpha)
    return slope_squared / (arc + size) + (size - x_alpha)


@dataclass(frozen=True, eq=False)
class Geometry:
    """A surface on nodes that are evenly spaced in a periodic variable ξ with the wavenumbers `k`.

    The nodes are at `alpha`, where `metric` is dα/dξ and Σ `weights`·f = ∫ f dα. `along` is X = x_α
    and `up` is Y = y_α. The curvature comes from `bends`, which are X_α and Y_α, or without them
    from the angle. If `denoised`, derivatives leave out the modes that hold only rounding.
    """

    y: Array
    along: Array
    up: Array
    k: Array
    alpha: Array
    weights: Array
    metric: Array | float = 1.0
    bends: Array | None = None
    denoised: bool = False

    @staticmethod
    def level() -> Geometry:
        """Water at rest."""
        zeros, ones, places = np.zeros(2), np.ones(2), np.arange(2.0)
        return Geometry(zeros, ones, zeros, places, places, ones)

    @staticmethod
    def on(grid: Grid, eta: Array, derivatives: Array, denoised: bool = True) -> Geometry:
        """On the nodes of a grid, from X − 1, Y and, if they are known, X_α and Y_α."""
        nodes = grid.k, grid.alpha, grid.weights, grid.node_metric
        bends = derivatives[2:] if len(derivatives) > 2 else None
        return Geometry(eta, 1 + derivatives[0], derivatives[1], *nodes, bends, denoised)

    @cached_property
    def arc(self) -> Array:
        """R = ds/dα."""
        return np.sqrt(self.along * self.along + self.up * self.up)

    @cached_property
    def nodes_per_arc(self) -> Array:
        """dξ/ds."""
        return 1 / (self.arc * self.metric)

    @cached_property
    def angle(self) -> Array:
        return np.arctan2(self.up, self.along)

    @cached_property
    def curvature(self) -> Array:
        if self.bends is None:
            return self.d_ds(self.angle)
        turning = self.along * self.bends[1] - self.up * self.bends[0]
        return turning / (self.arc * self.arc * self.arc)

    @cached_property
    def mean_along(self) -> float:
        """X̄, the mean of X over α."""
        return float(self.weights @ self.along / self.weights.sum())

    @cached_property
    def curve(self) -> Curve:
        """With x = 0 at α = 0."""
        stretch = (self.along - self.mean_along) * self.metric
        stretch[-1] = -stretch[:-1].sum()  # it has no mean, and the last node may be at infinity
        offset = self.antiderivative(stretch)
        x = self.mean_along * self.alpha + offset - offset[np.abs(self.alpha).argmin()]
        return Curve(x, self.y, self.angle, self.curvature, self.d_ds)

    def slope(self, values: Array) -> Array:
        """d/dξ."""
        spectrum = fft.to_spectrum(values)
        if self.denoised:
            spectrum[series.bandwidth(spectrum, float(np.abs(values).max())) :] = 0
        return fft.to_values(1j * self.k * spectrum)

    def d_ds(self, values: Array) -> Array:
        """The derivative by arclength."""
        return self.nodes_per_arc * self.slope(values)

    def antiderivative(self, values: Array) -> Array:
        """The periodic ∫ values dξ that has no mean."""
        spectrum = fft.to_spectrum(values)
        spectrum[0] = 0
        spectrum[1:] /= 1j * self.k[1:]
        return fft.to_values(spectrum)

    def thrust(self, pressure: Array) -> Array:
        """I = ∫ p dy from the last node, which is the edge of the box: the push of p along x."""
        integral = self.antiderivative(pressure * self.slope(self.y))
        return integral - integral[-1]

    def babenko_term(self, pressure: Array, dirichlet: Array) -> Array:
        """−pX − CI, which p adds to Babenko's equation. `dirichlet` is the symbol of metric·C."""
        conjugate = fft.to_values(dirichlet * fft.to_spectrum(self.thrust(pressure)))
        return -pressure * self.along - conjugate / self.metric
