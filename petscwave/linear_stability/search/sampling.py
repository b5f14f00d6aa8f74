"""The dense spectrum at one point (μ, ℓ), reduced to what a scan needs of it."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

from ...model.linearised.eigenpair import Eigenpair
from ...numerics.fft import Array
from ..discretisation import Discretisation, FourierBasis
from .collisions import Bands, bands_near
from .dense import FLOQUET, dense_spectrum
from .projection import Projection

# A sample keeps the eigenvectors of at most this many growing modes, the fastest.
MOST_KEPT = 24


@dataclass(frozen=True)
class Site:
    """A `point` (μ, ℓ), and the `cell`: the steps in μ and ℓ of the scan's grid there."""

    point: tuple[float, float]
    cell: tuple[float, float]

    def moved(self, axis: int, place: float) -> Site:
        """The same, with the coordinate `axis` set to `place`."""
        point = (place, self.point[1]) if axis == FLOQUET else (self.point[0], place)
        return Site(point, self.cell)


@dataclass(frozen=True)
class Sample:
    """The trusted eigenvalues at a site, its growing modes, and the nearby bands on each axis."""

    site: Site
    values: Array
    growing: list[Eigenpair]
    slowest: Eigenpair
    bands: dict[int, Bands]
    zero_radius: float

    @property
    def floquet(self) -> float:
        return self.site.point[FLOQUET]

    @property
    def growth(self) -> float:
        """The growth rate of the fastest mode, or 0."""
        return self.growing[0].value.real if self.growing else 0.0


@dataclass
class Sampler:
    """Computes the sample at any site, on any rank. Bands are predicted along the `axes`.

    Without a `basis`, the number of modes is chosen for each ℓ.
    """

    discretisation: Discretisation
    axes: tuple[int, ...]
    heartbeat: Callable[[], None]
    zero_radius: float
    basis: FourierBasis | None = None
    projection: Projection | None = None
    _bases: dict[float, FourierBasis] = field(default_factory=dict)

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "heartbeat": _no_heartbeat}

    def basis_at(self, across: float) -> FourierBasis:
        """A scan over ℓ takes the fewest modes that serve, as its peak is computed again.

        A larger ℓ needs more. All ℓ between two powers of 4 get the same number.
        """
        if self.basis:
            return self.basis
        ceiling = 4.0 ** max(0, math.ceil(math.log(across, 4)))
        if ceiling not in self._bases:
            basis = self.discretisation.at(ceiling).scan_basis()
            self._bases[ceiling] = replace(basis, modes=min(basis.modes, basis.needed))
        return self._bases[ceiling]

    def __call__(self, site: Site, zeros: int = 0) -> Sample:
        """`zeros` is the multiplicity of λ = 0 at this site."""
        self.heartbeat()
        floquet, across = site.point
        here, basis = self.discretisation.at(across), self.basis_at(across)
        exponent: complex = floquet
        if FLOQUET not in self.axes:
            exponent = here.exponent_on(basis.background.grid, here.own_floquet(floquet))
        operator = here.linearised(basis.background, exponent)
        if self.projection:
            found = self.projection.spectrum(operator, zeros, self.zero_radius)
        else:
            found = dense_spectrum(operator, basis.modes, zeros, self.zero_radius)
        bands = {axis: bands_near(found, here.noise, site.cell[axis], axis) for axis in self.axes}
        growing = [found.pair(index) for index in found.growing(here.noise)[:MOST_KEPT]]
        values = found.values[found.trusted]
        return Sample(site, values, growing, found.slowest, bands, found.zero_radius)


def _no_heartbeat() -> None:
    """Only the rank that runs the command has messages and interrupts to attend to."""
