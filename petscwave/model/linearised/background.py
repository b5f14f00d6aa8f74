"""The coefficients that a steady wave puts into the linearised equations, on any grid."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ...numerics import series
from ...numerics.fft import Array
from ...numerics.series import on_nodes, spectrum_of
from ..fluid import PURE_GRAVITY, Fluid
from ..forces.curve import Geometry
from ..forces.force import total_stiffness
from ..grids.grid import Grid
from ..state import State

# A wave counts as even if the odd part of U is below this share of U's largest harmonic. Leaving
# that part out moves the eigenvalues by only its square.
EVEN_WITHIN = 1e-9
# A restoring force below this share of its greatest value may have the wrong sign by errors alone.
FORCE_ROUNDING = 1e-6


@dataclass(frozen=True, eq=False)
class Background:
    """`rows` holds U, P and Q on the nodes. With w = 1/(R α_s), the inverse arc length per s,

        U = F/(R² α_s),    ∫ P b² + Q b_s² ds = ∫ (κF²/R² + gX/R) w b² + b δp ds.

    U is the speed at which the stream along the surface moves backward through s. The integral is
    twice the potential energy of a normal displacement w·b, which changes the pressure of the
    forces by δp, and κ is the curvature. F/R is the speed of the stream; F is the constant c,
    unless the current of the `fluid` varies with depth. A force that resists bending adds a row
    Q₂, the factor of b_ss², and so on.

    Only disturbances across the crest need `log_arc`, which is ln R on the nodes.
    """

    grid: Grid
    rows: Array
    log_arc: Array = field(default_factory=lambda: np.zeros(0))
    fluid: Fluid = PURE_GRAVITY

    @staticmethod
    def of(state: State, c_squared: float) -> Background:
        """On the wave's own grid. c is the speed of the stream in the conformal strip."""
        surface = state.surface
        return from_shape(surface.grid, surface.derivatives, state, c_squared)

    @cached_property
    def spectra(self) -> Array:
        return spectrum_of(self.rows)

    @cached_property
    def is_even(self) -> bool:
        return bool(np.abs(self.spectra[0].imag).max() <= EVEN_WITHIN * self._largest_harmonic)

    @property
    def _largest_harmonic(self) -> float:
        return float(np.abs(self.spectra[0, 1:]).max())

    @cached_property
    def mean_log_arc(self) -> float:
        """The mean of ln R over α, which ln |z′| tends to far below the surface."""
        return float(np.average(self.log_arc, weights=self.grid.weights))

    @cached_property
    def crest_stiffness(self) -> Array:
        """τw on the nodes. Bending the crest stretches the surface, which adds ℓ²τw to P."""
        return self.fluid.tension * np.exp(-self.log_arc) / self.grid.node_metric

    def repels(self, wavenumber: float) -> bool:
        """Whether the force P + Qk² anywhere drives a disturbance of this k in s outward.

        That is Rayleigh and Taylor's instability, which a strong shear can bring about.
        """
        force = np.polyval(self.rows[:0:-1], wavenumber**2)
        return bool(force.min() < -FORCE_ROUNDING * np.abs(force).max())

    def wavenumber_for(self, decay: float) -> float:
        """The wavenumber in s beyond which U's harmonics stay below `decay` times the largest."""
        size = np.abs(self.spectra[0])
        rounding = series.CLEAR_OF_NOISE * series.EPSILON * size[0]
        clear = size > max(decay * self._largest_harmonic, rounding)
        return float(self.grid.k[clear.nonzero()[0][-1]])

    def reach_for(self, decay: float) -> float:
        """The |s| beyond which a pulse has fallen to `decay` of its size, as measured by ln U."""
        departure = np.abs(np.log(self.rows[0] / self.rows[0, -1]))
        return float(np.abs(self.grid.s[departure >= decay * departure.max()]).max())

    def on(self, grid: Grid) -> Background:
        """The same wave on other nodes: under the same map, or from a uniform grid under any.

        A pulse's box may differ too: it is cut short, or continued by the values at its edge.
        """
        own = self.grid
        spectra = np.vstack([self.spectra, spectrum_of(self.log_arc)])
        changes_map = grid.name != own.name
        if not changes_map and grid.span == own.span and grid.points >= own.points:
            values = on_nodes(series.resized(spectra, grid.points))
        else:
            places = np.clip(grid.alpha if changes_map else grid.s, -own.span, own.span)
            values = np.array([series.sample(row, own.span, places) for row in spectra])
        rows = values[:-1]
        if changes_map:  # U and P go as 1/α_s; Q is 0, as only waves without tension change map
            rows = rows / grid.metric(grid.s)
        return Background(grid, rows, values[-1], self.fluid)


def restoring_rows(geometry: Geometry, state: State, flux: Array | float, shape: Array) -> Array:
    """The rows P, Q, … of the potential energy, for a displacement shape·b along the normal.

    Besides the forces, the pressure κF²/R² + gX/R opposes a unit displacement. `flux` is F.
    """
    arc, gravity = geometry.arc, state.fluid.gravity
    pressure = geometry.curvature * (flux / arc) ** 2 + gravity * geometry.along / arc
    rows = total_stiffness(state.fluid.forces, geometry, shape)
    rows[0] += pressure * shape * shape / geometry.nodes_per_arc
    return rows


def from_shape(grid: Grid, derivatives: Array, state: State, c_squared: float) -> Background:
    """From x_α − 1, η_α, x_αα and η_αα on the nodes of `grid`.

    Only on the wave's own grid is η known too, which a force other than tension may need.
    """
    own = state.surface
    geometry = own.geometry if grid is own.grid else Geometry.on(grid, 0 * grid.s, derivatives)
    w, flux = geometry.nodes_per_arc, state.signed_speed(c_squared) + state.flux_excess
    rows = np.vstack([flux * w / geometry.arc, restoring_rows(geometry, state, flux, w)])
    return Background(grid, rows, np.log(geometry.arc), state.fluid)


def taper(share: Array) -> Array:
    """A smooth window in α/Λ: 1 in the inner half of the box and 0 from its edge on, to 1e-10."""
    return (1 + np.tanh(48 * (0.75 - np.abs(share)))) / 2
