"""How many nodes a surface needs, and how long its box must be in open water.

Errors of the grid are shares of the norm of the spectrum. Open water is a periodic box to which
still water is added before any wave reaches its ends. Still water that the waves have left behind
is cut off, as a sharp crest makes every unit of the box's length expensive.
"""

from __future__ import annotations

import numpy as np

from ..model.unsteady.surface import MovingSurface
from ..numerics import fft
from ..numerics.fft import Array
from ..numerics.series import fade_in

# Modes above this share of the highest wavenumber are the top modes, which must stay negligible.
TOP_FROM = 0.85
# A fitted grid holds the surface in this share of its modes, so that it is not refined at once.
FITTED_SHARE = 0.8
# An error of the start or of a new grid is negligible below this share of the tolerance. It is
# less than 1 because the curvature magnifies short waves.
NEGLIGIBLE = 0.1
# A grid is coarsened, or a box shortened, only to this share of its nodes or fewer, as it may soon
# have to grow again.
WORTHWHILE_SHARE = 0.7

# At each end, this share of the nodes is a guard zone in which the water must stay still.
GUARD_SHARE = 1 / 16
# A wave has reached a guard zone if |η| there is this many times the tolerance, as a share of the
# highest wave. The errors of a run stay below that.
ALARM = 100
# Each end that is reached gains at least this share of the box.
GAIN = 0.2
# Before still water is joined on, the surface is faded to 0 over so many nodes at each end.
FADE_NODES = 24


def power_of(unknowns: Array) -> Array:
    """|y_k|² + |u_k|², with u weighted as an elevation. The means are no part of a wave."""
    power = (unknowns.real**2 + unknowns.imag**2).sum(axis=0)
    power[0] = 0
    return power


def surface_power(surface: MovingSurface) -> Array:
    """The power spectrum of a surface, as `power_of` defines it."""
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


def fitted_points(surface: MovingSurface, tol: float) -> int:
    """The number of nodes on which the surface has a negligible error."""
    return points_for(surface_power(surface), NEGLIGIBLE * tol)


def finer(surface: MovingSurface) -> MovingSurface:
    """On the next size at which transforms are fast."""
    return surface.resampled(fft.fast_size(1.15 * surface.points))


def coarser(surface: MovingSurface, tol: float) -> MovingSurface:
    """On fewer nodes, if many fewer will do."""
    points = fitted_points(surface, tol)
    return surface.resampled(points) if points <= WORTHWHILE_SHARE * surface.points else surface


def ends_reached(eta: Array, tol: float) -> tuple[bool, bool]:
    """Whether a wave has reached the left guard zone, and the right one."""
    size, guard = np.abs(eta), int(GUARD_SHARE * len(eta))
    limit = min(ALARM * tol, tol**0.5 / 10) * size.max()
    return bool(size[:guard].max() > limit), bool(size[-guard:].max() > limit)


def wider_size(points: int, ends: tuple[bool, bool]) -> int:
    """The number of nodes once these ends have gained still water."""
    return fft.fast_size(points * (1 + GAIN * sum(ends)))


def widened(surface: MovingSurface, ends: tuple[bool, bool]) -> MovingSurface:
    """With still water added at these ends; a symmetric surface stays so."""
    ends = (True, True) if surface.is_even else ends
    spacing, values = surface.in_fixed_strip()
    added = wider_size(surface.points, ends) - surface.points
    left = added * ends[0] // sum(ends)
    return _rebuilt(surface, spacing, np.pad(_faded(values), [(0, 0), (left, added - left)]), left)


def narrowed(surface: MovingSurface, tol: float) -> MovingSurface:
    """Without the water at its ends that is still to within `tol`, if there is much of it."""
    spacing, values = surface.in_fixed_strip()
    size = np.abs(values)
    left, right = np.flatnonzero((size > tol * size.max(axis=1, keepdims=True)).any(axis=0))[
        [0, -1]
    ]
    points = fft.fast_size(right - left + 2 * FADE_NODES)
    if points > WORTHWHILE_SHARE * surface.points:
        return surface
    middle = surface.points // 2 if surface.is_even else (left + right) // 2
    first = min(max(middle - points // 2, 0), surface.points - points)
    return _rebuilt(surface, spacing, _faded(values[:, first : first + points]), -first)


def _faded(values: Array) -> Array:
    """Brought smoothly to 0 at both ends, in place."""
    fade = fade_in(min(int(GUARD_SHARE * values.shape[1]), FADE_NODES))
    values[:, : len(fade)] *= fade
    values[:, -len(fade) :] *= fade[::-1]
    return values


def _rebuilt(old: MovingSurface, spacing: float, values: Array, moved: int) -> MovingSurface:
    """The surface of these values, where node j of `old` has become node j + `moved`."""
    new = MovingSurface.from_fixed_strip(old.water, spacing, values)
    new = new.even_part() if old.is_even else new
    anchor = int(np.abs(old.eta).argmax())
    return new.shifted(old.x[anchor] - new.x[anchor + moved])
