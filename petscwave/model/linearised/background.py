"""A steady wave as a small disturbance feels it: three coefficients on a grid."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...numerics import series
from ...numerics.fft import Array
from ...numerics.series import on_nodes, spectrum_of
from ..grids.grid import Grid, UniformGrid
from ..state import State

# An odd part below this share of the stream changes the eigenvalues by its square.
EVEN_WITHIN = 1e-9


@dataclass(frozen=True, eq=False)
class Background:
    """`rows` holds U, P and Q on the nodes. With w = 1/(R α_s), the inverse arc length per s,

        U = c/(R² α_s),    ∫ P b² + Q b_s² ds = ∫ (κc²/R² + gX/R − τκ²) w b² + τ w (w b)_s² ds,

    which is twice the potential energy of a normal displacement w·b.
    """

    grid: Grid
    rows: Array

    @staticmethod
    def of(state: State, c_squared: float) -> Background:
        grid, bond = state.surface.grid, state.bond
        stretch, slope, x_bend, y_bend = state.surface.derivatives
        x_alpha = 1 + stretch
        arc = np.hypot(x_alpha, slope)
        curvature = (x_alpha * y_bend - slope * x_bend) / arc**3
        w = 1 / (arc * grid.metric(grid.s))
        restoring = curvature * (c_squared / arc**2 - bond * curvature)
        restoring = w * (restoring + state.domain.gravity * x_alpha / arc)
        if bond:
            w_s = _slope(grid, w)
            restoring += bond * (w * w_s**2 - _slope(grid, w * w * w_s))
        return Background(grid, np.array([c_squared**0.5 * w / arc, restoring, bond * w**3]))

    @cached_property
    def spectra(self) -> Array:
        return spectrum_of(self.rows)

    @cached_property
    def is_even(self) -> bool:
        return bool(np.abs(self.spectra[0].imag).max() < EVEN_WITHIN * self._variation)

    @property
    def _variation(self) -> float:
        return float(np.abs(self.spectra[0, 1:]).max())

    def wavenumber_for(self, decay: float) -> float:
        """Beyond which, in s, the modes of U stay below this share of its largest."""
        size = np.abs(self.spectra[0])
        clear = size > max(
            decay * self._variation, series.CLEAR_OF_NOISE * series.EPSILON * size[0]
        )
        return float(self.grid.k[clear.nonzero()[0][-1]])

    def reach_for(self, decay: float) -> float:
        """Beyond which |s| a pulse's ln U has less than this share of its range left."""
        departure = np.abs(np.log(self.rows[0] / self.rows[0, -1]))
        return float(np.abs(self.grid.s[departure >= decay * departure.max()]).max())

    def on(self, grid: Grid) -> Background:
        """On other nodes under the same map, or from a uniform grid under any.

        A pulse's box may differ too: it is cut short, or continued by the values at its edge.
        """
        own = self.grid
        if grid.name == own.name and grid.span == own.span and grid.points >= own.points:
            rows = [on_nodes(series.resized(row, grid.points)) for row in self.spectra]
            return Background(grid, np.array(rows))
        from_uniform = isinstance(own, UniformGrid)
        places = np.clip(grid.alpha if from_uniform else grid.s, -own.span, own.span)
        values = np.array([series.sample(row, own.span, places) for row in self.spectra])
        if from_uniform:  # only waves without tension change their map
            values /= grid.metric(grid.s)
        return Background(grid, values)


def _slope(grid: Grid, values: Array) -> Array:
    """d/ds, without the modes that hold only rounding."""
    spectrum = spectrum_of(values)
    spectrum[series.bandwidth(spectrum, float(np.abs(values).max())) :] = 0
    return on_nodes(1j * grid.k * spectrum)
