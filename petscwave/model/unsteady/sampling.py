"""A moving surface between its nodes, by a polynomial through the nearest ones.

On a grid that resolves the surface this is as exact as its Fourier series, at a cost that does
not grow with the grid.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.polynomial import polynomial

from ...numerics.fft import Array
from .surface import Water

REACH = 12  # nodes to each side
_OFFSETS = np.arange(-REACH, REACH + 1)
_POWERS = np.arange(len(_OFFSETS), dtype=float)
NEWTON_STEPS = 4
SETTLED_OFFSET = 1e-5  # spacings; a peak's height then errs by less than the cube
# Of crests that are level to within the error of a parabola, so many are looked at closely.
MOST_CONTENDERS = 3
# A parabola gives a resolved peak to its second difference over this.
PARABOLA_TRUST = 20


def _lagrange(node: int) -> Array:
    others = _OFFSETS[node != _OFFSETS].astype(float)
    return polynomial.polyfromroots(others) / np.prod(node - others)


# From the values at the offsets to the coefficients of the powers, and those of the derivative.
_TAYLOR = np.array([_lagrange(int(node)) for node in _OFFSETS])
_DERIVATIVE = np.diag(_POWERS[1:], -1)
_TWO_DERIVATIVES = np.array([_TAYLOR @ np.linalg.matrix_power(_DERIVATIVE, n) for n in range(3)])


class Peak(NamedTuple):
    height: float
    rate: float


def highest_peak(values: Array, rates: Array) -> Peak:
    """The greatest value of a periodic function, and how fast that changes."""
    closed = np.concatenate((values[-1:], values, values[:1]))
    rise = closed[1:] - closed[:-1]
    tops = ((rise[:-1] >= 0) & (rise[1:] <= 0)).nonzero()[0]
    if not tops.size:  # NaN
        return Peak(float("nan"), 0.0)
    before, after = rise[tops], rise[tops + 1]
    bend = before - after + 1e-300
    offset = (before + after) / (2 * bend)
    parabola = values[tops] + bend * offset * offset / 2
    order = (-parabola).argsort()[:MOST_CONTENDERS]
    contenders = order[parabola[order] + bend[order] / PARABOLA_TRUST >= parabola[order[0]]]
    return max(_peak_near(values, rates, tops[i], float(offset[i])) for i in contenders)


def _peak_near(values: Array, rates: Array, node: int, offset: float) -> Peak:
    window = (node + _OFFSETS) % len(values)
    series = values[window] @ _TWO_DERIVATIVES
    for _ in range(NEWTON_STEPS):
        powers = offset**_POWERS
        height, slope, bend = (series @ powers).tolist()
        change = -slope / bend if bend < 0 else 0.0
        if abs(change) < SETTLED_OFFSET:
            height += slope * change / 2
            break
        offset = min(max(offset + change, -1.0), 1.0)
    return Peak(height, float(rates[window] @ _TAYLOR @ powers))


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
    series = (x[window] + length * turns - within[:, None]) @ _TWO_DERIVATIVES[:2]
    offset = (within - closed[cell]) / (closed[cell + 1] - closed[cell])
    for _ in range(NEWTON_STEPS - 1):
        miss, slope = (series * np.vander(offset, len(_POWERS), True)).sum(axis=-1)
        offset = np.clip(offset - miss / np.where(slope, slope, 1), 0, 1)
    values = (eta[window] @ _TAYLOR * np.vander(offset, len(_POWERS), True)).sum(axis=-1)
    if water.ends == "open":
        values[(places < x[0]) | (places > x[0] + length)] = 0
    return values


def _highest_cell(x: Array, eta: Array, place: float) -> int:
    cells = np.flatnonzero((x[:-1] <= place) != (x[1:] <= place))
    return int(cells[eta[cells].argmax()]) if cells.size else len(eta) - 1
