"""How many nodes a surface needs. Every measure is a share of the norm of its spectrum."""

from __future__ import annotations

import numpy as np

from ..model.unsteady.surface import MovingSurface
from ..numerics import fft
from ..numerics.fft import Array

# Modes above this share of the highest wavenumber are the tail, which must stay negligible.
TAIL_FROM = 0.85
# A fitted grid leaves some room below the tail, so that it is not refined at once.
FITTED_SHARE = 0.8
# It also drops this much less than the tolerance, as curvature magnifies what is cut off.
FITTED_TOL = 0.1
# A grid is coarsened only for a gain as large as this, lest it be refined again soon.
WORTHWHILE_SHARE = 0.7


def power_of(unknowns: Array) -> Array:
    """|y_k|² + |u_k|², with u weighted as an elevation. The means are no part of a wave."""
    power = (unknowns.real**2 + unknowns.imag**2).sum(axis=0)
    power[0] = 0
    return power


def surface_power(surface: MovingSurface) -> Array:
    y, u = surface.spectra
    return power_of(np.array([y, u * surface.water.elevation_per_velocity(surface.k)]))


def modes_above(power: Array, limit: float) -> int:
    """The number of leading modes, beyond which the power sums to less than `limit`."""
    return len(power) - int(np.searchsorted(np.cumsum(power[::-1]), limit))


def tail_of(power: Array) -> float:
    return float(power[int(TAIL_FROM * (len(power) - 1)) :].sum() / power.sum()) ** 0.5


def points_for(power: Array, tol: float) -> int:
    """The fewest nodes of a fast size that hold all but `tol` of this spectrum below the tail."""
    return fft.fast_size(2 * modes_above(power, tol * tol * power.sum()) / FITTED_SHARE)


def fitted(surface: MovingSurface, tol: float) -> MovingSurface:
    return surface.resampled(points_for(surface_power(surface), FITTED_TOL * tol))


def finer(surface: MovingSurface) -> MovingSurface:
    return surface.resampled(fft.fast_size(1.15 * surface.points))


def coarser(surface: MovingSurface, power: Array, tol: float) -> MovingSurface:
    """On fewer nodes, if many fewer will do."""
    points = points_for(power, FITTED_TOL * tol)
    return surface.resampled(points) if points <= WORTHWHILE_SHARE * surface.points else surface
