"""A moving surface between its nodes, by a polynomial through the nearest ones.

On a grid that resolves the surface this is as exact as its Fourier series, at a cost that does
not grow with the grid.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.polynomial import polynomial

from ...numerics.fft import Array
from ...numerics.peaks import climb
from .water import Water

REACH = 12  # nodes to each side
_OFFSETS = np.arange(-REACH, REACH + 1)
_POWERS = np.arange(len(_OFFSETS), dtype=float)
# From a straight line between two nodes, so many Newton steps find the ξ of a given x.
NEWTON_STEPS = 3
# After a Newton step of so few spacings, the height of a peak errs by its fourth power.
SETTLED_OFFSET = 3e-3
# If several crests are equally high as far as a parabola can tell, so many are looked at closely.
MOST_CONTENDERS = 3
# The parabola through three nodes misses a resolved peak by less than their second difference
# divided by this.
PARABOLA_TRUST = 20


def _lagrange(node: int) -> Array:
    others = _OFFSETS[node != _OFFSETS].astype(float)
    return polynomial.polyfromroots(others) / np.prod(node - others)


# From the values at the offsets to the coefficients of the powers, and those of the derivative.
_TAYLOR = np.array([_lagrange(int(node)) for node in _OFFSETS])
_WITH_SLOPE = np.array([_TAYLOR, _TAYLOR @ np.diag(_POWERS[1:], -1)])


class Peak(NamedTuple):
    height: float
    rate: float


def highest_peak(values: Array, rates: Array) -> Peak:
    """The greatest value of a periodic function, and how fast that changes."""
    closed = np.concatenate((values[-1:], values, values[:1]))
    rise = closed[1:] - closed[:-1]
    bend = rise[:-1] - rise[1:]
    # Between the nodes a peak gains less than their second difference.
    contenders = []
    for node in (values + bend >= values.item(values.argmax())).nonzero()[0].tolist():
        before, after = rise.item(node), rise.item(node + 1)
        if before >= 0 >= after:
            curving = before - after + 1e-300
            offset = (before + after) / (2 * curving)
            contenders.append((values.item(node) + curving * offset**2 / 2, curving, node, offset))
    if not contenders:  # the values are NaN
        return Peak(float("nan"), 0.0)
    contenders = sorted(contenders, reverse=True)[:MOST_CONTENDERS]
    highest = contenders[0][0]
    nodes, offsets = zip(
        *(entry[2:] for entry in contenders if entry[0] + entry[1] / PARABOLA_TRUST >= highest),
        strict=True,
    )
    windows = np.add.outer(_OFFSETS, nodes)
    terms = _TAYLOR.T @ values.take(windows, mode="wrap")
    places, heights = climb(terms, np.array(offsets), 1.0, SETTLED_OFFSET)
    best = heights.argmax()
    rate = rates.take(windows[:, best], mode="wrap") @ _TAYLOR @ places.item(best) ** _POWERS
    return Peak(heights.item(best), float(rate))


def elevation(water: Water, length: float, x: Array, eta: Array, places: Array) -> Array:
    """η at `places` on the curve through the nodes (x, eta); over an overhang, the highest."""
    count = len(x)
    within = x[0] + (places - x[0]) % length
    closed = np.append(x, x[0] + length)
    if (closed[1:] > closed[:-1]).all():
        cell = np.minimum(np.searchsorted(closed, within, "right") - 1, count - 1)
    else:
        cell = np.array([_highest_cell(closed, eta, place) for place in within], int)
    turns, window = np.divmod(cell[:, None] + _OFFSETS, count)
    series = (x[window] + length * turns - within[:, None]) @ _WITH_SLOPE
    offset = (within - closed[cell]) / (closed[cell + 1] - closed[cell])
    for _ in range(NEWTON_STEPS):
        miss, slope = (series * np.vander(offset, len(_POWERS), True)).sum(axis=-1)
        offset = np.clip(offset - miss / np.where(slope, slope, 1), 0, 1)
    values = (eta[window] @ _TAYLOR * np.vander(offset, len(_POWERS), True)).sum(axis=-1)
    return water.ends.beyond(places, x[0], length, values)


def _highest_cell(x: Array, eta: Array, place: float) -> int:
    cells = np.flatnonzero((x[:-1] <= place) != (x[1:] <= place))
    return int(cells[eta[cells].argmax()]) if cells.size else len(eta) - 1
