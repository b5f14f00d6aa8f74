"""The coefficients that a steady wave puts into the linearised equations, on any grid."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ...numerics import series
from ...numerics.fft import Array
from ...numerics.series import on_nodes, spectrum_of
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

        U = F/(R² α_s),    ∫ P b² + Q b_s² ds = ∫ (κF²/R² + gX/R − τκ²) w b² + τ w (w b)_s² ds.

    U is the speed at which the stream along the surface moves backward through s. The integral is
    twice the potential energy of a normal displacement w·b, and κ is the curvature. F/R is the
    speed of the stream; F is the constant c, unless the current has a `shear` S.

    Only disturbances across the crest need `log_arc`, which is ln R on the nodes, and the
    `tension` τ.
    """

    grid: Grid
    rows: Array
    log_arc: Array = field(default_factory=lambda: np.zeros(0))
    tension: float = 0.0
    shear: float = 0.0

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
        return self.tension * np.exp(-self.log_arc) / self.grid.metric(self.grid.s)

    def repels(self, wavenumber: float) -> bool:
        """Whether the force P + Qk² anywhere drives a disturbance of this k in s outward.

        That is Rayleigh and Taylor's instability, which a strong shear can bring about.
        """
        force = self.rows[1] + self.rows[2] * wavenumber**2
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
        return Background(grid, rows, values[-1], self.tension, self.shear)


def restoring_pressure(derivatives: Array, state: State, flux: Array | float) -> Array:
    """K = κF²/R² + gX/R − τκ², the pressure that opposes a unit displacement along the normal.

    `derivatives` are x_α − 1, η_α, x_αα and η_αα on the nodes, and `flux` is F.
    """
    stretch, slope, x_bend, y_bend = derivatives
    x_alpha = 1 + stretch
    arc = np.hypot(x_alpha, slope)
    curvature = (x_alpha * y_bend - slope * x_bend) / arc**3
    centrifugal = curvature * ((flux / arc) ** 2 - state.bond * curvature)
    return centrifugal + state.fluid.gravity * x_alpha / arc


def from_shape(grid: Grid, derivatives: Array, state: State, c_squared: float) -> Background:
    """From x_α − 1, η_α, x_αα and η_αα on the nodes of `grid`."""
    bond, arc = state.bond, np.hypot(1 + derivatives[0], derivatives[1])
    w = 1 / (arc * grid.metric(grid.s))
    flux = state.signed_speed(c_squared) + state.shear_flux
    restoring = w * restoring_pressure(derivatives, state, flux)
    if bond:
        w_s = slope_in_s(grid, w)
        restoring += bond * (w * w_s**2 - slope_in_s(grid, w * w * w_s))
    rows = np.array([flux * w / arc, restoring, bond * w**3])
    return Background(grid, rows, np.log(arc), bond, state.fluid.shear)


def slope_in_s(grid: Grid, values: Array) -> Array:
    """d/ds, without the modes that hold only rounding."""
    spectrum = spectrum_of(values)
    spectrum[series.bandwidth(spectrum, float(np.abs(values).max())) :] = 0
    return on_nodes(1j * grid.k * spectrum)


def taper(share: Array) -> Array:
    """A smooth window in α/Λ: 1 in the inner half of the box and 0 from its edge on, to 1e-10."""
    return (1 + np.tanh(48 * (0.75 - np.abs(share)))) / 2
