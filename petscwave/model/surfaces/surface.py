"""A free surface: a Fourier series of η on a grid."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np

from ...base.lazy import cached_property
from ...numerics import peaks, series
from ...numerics.fft import Array
from ...numerics.series import on_nodes, spectrum_of
from ..domains import UNIT_DEPTH, Domain
from ..forces.curve import Geometry
from ..grids.grid import Grid
from ..grids.uniform import UniformGrid


@dataclass(frozen=True, eq=False)
class Surface:
    """η = Σ c_m exp(i k_m s) over −N/2 < m ≤ N/2, in the grid's variable s.

    `unknowns` is the series that defines the surface, for m ≥ 0: here that of η itself.
    """

    grid: Grid
    unknowns: Array
    # True if a pulse is defined to have η = 0 at the edge of its box. Otherwise it must decay to 0.
    level_at_edge: ClassVar[bool] = False

    @staticmethod
    def uniform(half_length: float, spectrum: Array, domain: Domain = UNIT_DEPTH) -> Surface:
        """From the series of η, on a uniform grid."""
        return Surface(UniformGrid(half_length, 2 * (len(spectrum) - 1), domain), spectrum)

    @staticmethod
    def from_nodes(half_length: float, eta: Array, domain: Domain = UNIT_DEPTH) -> Surface:
        """From the values of η on the nodes of a uniform grid."""
        return Surface.from_values(UniformGrid(float(half_length), len(eta), domain), eta)

    @classmethod
    def from_values(cls, grid: Grid, values: Array) -> Surface:
        """From the array that `values` gives."""
        eta = grid.unlisted(values)
        surface = cls(grid, spectrum_of(eta))
        surface.__dict__["eta"] = eta  # kept exactly, as two transforms would add rounding
        return surface

    @cached_property
    def values(self) -> Array:
        """The array that defines the surface in a file. Here it is η at `alpha`."""
        return self.listed_eta

    @cached_property
    def listed_eta(self) -> Array:
        """η at `alpha`, as users get it."""
        return self.grid.listed(self.eta)

    @property
    def spectrum(self) -> Array:
        """The series of η."""
        return self.unknowns

    @property
    def domain(self) -> Domain:
        return self.grid.domain

    @property
    def points(self) -> int:
        return self.grid.points

    @property
    def half_length(self) -> float:
        return self.grid.half_length

    @property
    def spacing(self) -> float:
        return self.grid.spacing

    @property
    def k(self) -> Array:
        return self.grid.k

    @property
    def alpha(self) -> Array:
        return self.grid.alpha

    @property
    def mean(self) -> float:
        """⟨η⟩, the mean of η over α."""
        return float(self.spectrum[0].real)

    @property
    def mean_stretch(self) -> float:
        """⟨X⟩, the mean of x_α over α."""
        return 1 + self.mean / self.domain.depth

    @property
    def length_in_x(self) -> float:
        """The length of the box in x."""
        return 2 * self.half_length * self.mean_stretch

    @cached_property
    def centre_value(self) -> float:
        """η(0)."""
        real = self.spectrum.real
        return float(2 * real.sum() - real[0] - real[-1])

    @cached_property
    def eta(self) -> Array:
        return on_nodes(self.spectrum)

    @cached_property
    def largest_elevation(self) -> float:
        """The largest |η| on the nodes."""
        return float(np.abs(self.eta).max())

    @cached_property
    def bandwidth(self) -> int:
        """The number of modes that the surface really has; higher ones hold only rounding."""
        return series.bandwidth(self.unknowns, self.largest_elevation)

    @cached_property
    def derivatives(self) -> Array:
        """The rows Cη, Y = η_α, X_α and Y_α on the nodes, where X = x_α = 1 + Cη.

        Modes beyond `bandwidth` are left out: they hold only noise, which k² would amplify.
        """
        grid, kept = self.grid, slice(self.bandwidth)
        slope = 1j * grid.k
        rows = np.zeros((4, len(slope)), complex)
        rows[0, kept] = grid.dirichlet[kept] * self.spectrum[kept]
        rows[1, kept] = slope[kept] * self.spectrum[kept]
        rows[:2] = grid.over_metric(rows[:2])
        rows[2:] = grid.over_metric(slope * rows[:2])
        return on_nodes(rows)

    @cached_property
    def geometry(self) -> Geometry:
        """What a force needs of the surface."""
        return Geometry.on(self.grid, self.eta, self.derivatives)

    @cached_property
    def square_conjugate(self) -> Array:
        """C(η²/2) on the nodes of a uniform grid."""
        return on_nodes(self.grid.dirichlet * spectrum_of(self.eta * self.eta / 2))

    @property
    def crest_stretch(self) -> float:
        """X(0), which at an even crest is R(0)."""
        return float(1 + self.derivatives[0, self.points // 2 - 1])

    @cached_property
    def displacement(self) -> Array:
        """z − ⟨X⟩α on the nodes, with x = ∫ X dα zero at α = 0."""
        periodic = np.zeros_like(self.spectrum)
        periodic[1:] = -1j * self.spectrum[1:] * self.domain.conjugate(self.k[1:])
        shift = on_nodes(periodic)
        return shift - shift[self.points // 2 - 1] + 1j * self.eta

    @cached_property
    def curve(self) -> Array:
        """z − z(0) on the nodes."""
        alpha = self.grid.alpha_at(self.grid.s)
        return self.mean_stretch * alpha + self.displacement - 1j * self.centre_value

    @cached_property
    def x(self) -> Array:
        """The horizontal position of the surface at `alpha`."""
        return self.mean_stretch * self.alpha + self.grid.listed(self.displacement.real)

    def highest_point(self, sign: int = 1) -> tuple[float, float]:
        """α and η where sign·η is greatest on the Fourier interpolant."""
        place, peak = peaks.highest_point(sign * self.spectrum, sign * self.eta)
        return float(self.grid.alpha_at(np.array(place * self.spacing))), sign * peak

    @cached_property
    def crest_and_trough(self) -> tuple[float, float]:
        """The greatest and the least η."""
        crest, trough = (
            peaks.highest_point(sign * self.spectrum, sign * self.eta)[1] for sign in (1, -1)
        )
        return crest, -trough

    def sample(self, alpha: Array) -> Array:
        """η at any α, to rounding."""
        return series.sample(self.spectrum, self.grid.span, self.grid.s_at(alpha))

    @staticmethod
    def values_of(other: Surface, alpha: Array) -> Array:
        """What this class would hold as `values` for any other surface, at these α: here η."""
        return other.sample(alpha)

    def with_unknowns(self, unknowns: Array) -> Surface:
        """The surface of another series, of any length, on a grid with the same map."""
        return type(self)(self.grid.resized(2 * (len(unknowns) - 1)), unknowns)

    def resampled(self, points: int) -> Surface:
        """The same series, cut or padded to `points` nodes."""
        if points == self.points:
            return self
        return self.with_unknowns(series.resized(self.unknowns, points))

    def with_parameters(self, **values: float) -> Surface:
        """The same nodal values at another half_length or depth."""
        grid = self.grid.with_parameters(**values)
        return self if grid is self.grid else type(self)(grid, self.unknowns)

    def stretched(self, half_length: float) -> Surface:
        return self.with_parameters(half_length=half_length)

    def rescaled(self, lengths: float, domain: Domain) -> Surface:
        """The same shape with every length multiplied. `domain` must be rescaled already."""
        return type(self)(self._rescaled_grid(lengths, domain), lengths * self.unknowns)

    def _rescaled_grid(self, lengths: float, domain: Domain) -> Any:
        grid: Any = self.grid
        return replace(grid, half_length=lengths * self.half_length, domain=domain)

    def centred_on(self, alpha: float) -> Surface:
        """The surface shifted so that `alpha` becomes 0; for a uniform grid."""
        spectrum = self.spectrum * np.exp(1j * alpha * self.k)
        spectrum[-1] = spectrum[-1].real
        return Surface(self.grid, spectrum)
