"""Open water: a periodic box that gains still water before anything reaches its ends."""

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
    fade = fade_in(min(int(GUARD_SHARE * surface.points), FADE_NODES))
    values[:, : len(fade)] *= fade
    values[:, -len(fade) :] *= fade[::-1]
    added = wider_size(surface.points, ends) - surface.points
    left = added * ends[0] // sum(ends)
    padded = np.pad(values, [(0, 0), (left, added - left)])
    wider = MovingSurface.from_fixed_strip(surface.water, spacing, padded)
    wider = wider.even_part() if surface.is_even else wider
    anchor = int(np.abs(surface.eta).argmax())
    return wider.shifted(surface.x[anchor] - wider.x[anchor + left])
