"""How many nodes a surface needs. Every measure is a share of the norm of its spectrum."""

from __future__ import annotations

import numpy as np

from ..model.unsteady.surface import MovingSurface
from ..numerics import fft
from ..numerics.fft import Array

# Modes above this share of the highest wavenumber are the top modes, which must stay negligible.
TOP_FROM = 0.85
# A fitted grid holds the surface in this share of its modes, so that it is not refined at once.
FITTED_SHARE = 0.8
# What it cuts off is only this share of the tolerance, as the curvature magnifies short waves.
FITTED_TOL = 0.1
# A grid is coarsened only to this share of its nodes or fewer, as it may soon be refined again.
WORTHWHILE_SHARE = 0.7


def power_of(unknowns: Array) -> Array:
    """|y_k|² + |u_k|², with u weighted as an elevation. The means are no part of a wave."""
    power = (unknowns.real**2 + unknowns.imag**2).sum(axis=0)
    power[0] = 0
    return power


def surface_power(surface: MovingSurface) -> Array:
    """`power_of` the series of a surface."""
    y, u = surface.spectra
    return power_of(np.array([y, u * surface.water.elevation_per_velocity(surface.k)]))


def modes_above(power: Array, limit: float) -> int:
    """The number of leading modes, beyond which the power sums to less than `limit`."""
    return len(power) - int(power[::-1].cumsum().searchsorted(limit))


def top_share(power: Array) -> float:
    """The share of the norm that lies in the top modes: an estimate of the error in space."""
    return float(power[int(TOP_FROM * (len(power) - 1)) :].sum() / power.sum()) ** 0.5


def points_for(power: Array, tol: float) -> int:
    """The fewest nodes of a fast size that hold all but `tol` of this spectrum, with room."""
    return fft.fast_size(2 * modes_above(power, tol * tol * power.sum()) / FITTED_SHARE)


def fitted(surface: MovingSurface, tol: float) -> MovingSurface:
    """On just as many nodes as it needs."""
    return surface.resampled(points_for(surface_power(surface), FITTED_TOL * tol))


def finer(surface: MovingSurface) -> MovingSurface:
    """On the next size at which transforms are fast."""
    return surface.resampled(fft.fast_size(1.15 * surface.points))


def coarser(surface: MovingSurface, power: Array, tol: float) -> MovingSurface:
    """On fewer nodes, if many fewer will do."""
    points = points_for(power, FITTED_TOL * tol)
    return surface.resampled(points) if points <= WORTHWHILE_SHARE * surface.points else surface
