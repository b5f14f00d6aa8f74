"""Open water: a periodic box that gains still water before anything reaches its ends.

It also sheds the still water that the waves have left behind, as a sharp crest makes every unit of
its length expensive.
"""

from __future__ import annotations

import numpy as np

from ..model.unsteady.surface import MovingSurface
from ..numerics import fft
from ..numerics.fft import Array
from ..numerics.series import fade_in

# At each end, this share of the nodes is a guard zone in which the water must stay still.
GUARD_SHARE = 1 / 16
# A wave has reached a guard zone if |η| there is this many times the tolerance, as a share of the
# highest wave. The errors of a run stay below that.
ALARM = 100
# Each end that is reached gains at least this share of the box.
GAIN = 0.2
# Before still water is joined on, the surface is faded to 0 over so many nodes at each end.
FADE_NODES = 24
# Still water is cut off only if that leaves this share of the nodes or fewer.
WORTHWHILE_SHARE = 0.7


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
    stirred = np.flatnonzero((size > tol * size.max(axis=1, keepdims=True)).any(axis=0))
    points = fft.fast_size(stirred[-1] - stirred[0] + 2 * FADE_NODES)
    if points > WORTHWHILE_SHARE * surface.points:
        return surface
    middle = surface.points // 2 if surface.is_even else (stirred[0] + stirred[-1]) // 2
    first = min(max(middle - points // 2, 0), surface.points - points)
    return _rebuilt(surface, spacing, _faded(values[:, first : first + points]), -first)


def _faded(values: Array) -> Array:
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
