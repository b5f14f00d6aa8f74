"""The bands of instability beside a point (μ, ℓ), predicted from the spectrum at that point.

Take two modes i and j alone, and let C be the matrix of dL/dμ between them. At μ + δ their growth
rate is the square root of

    ((λ_i − λ_j + δ(C_ii − C_jj))/2)² + δ² C_ij C_ji.

For neutral modes this can be positive only if their energies differ in sign. So one spectrum shows
each band near it, however narrow, with its place and its height. The same holds along ℓ.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...model.linearised.operator import Linearised
from ...numerics.fft import Array
from .dense import FLOQUET, DenseSpectrum, as_columns

# The coupling is computed for this many modes at a time, with those near them in frequency.
CHUNK = 64


@dataclass(frozen=True)
class Bands:
    """An entry for each pair of modes that may grow at μ + δ.

    There growth² = `square` + `rise`·δ − `bend`·δ², and Im λ = `frequency` + `drift`·δ.
    `square` is positive where the pair is a mode that grows already and its partner −λ̄.
    """

    square: Array
    rise: Array
    bend: Array
    frequency: Array
    drift: Array

    def peaks(self, back: float, ahead: float) -> tuple[Array, Array]:
        """The δ from −back to ahead at which each band is highest, and its growth rate there."""
        with np.errstate(divide="ignore", invalid="ignore"):
            top = np.where(self.bend > 0, self.rise / (2 * self.bend), 0)
        places = np.array([np.clip(top, -back, ahead), 0 * top - back, 0 * top + ahead])
        squares = self.square + places * (self.rise - self.bend * places)
        best = squares.argmax(axis=0), np.arange(len(top))
        return places[best], np.sqrt(np.maximum(squares[best], 0))


def spacing(operator: Linearised) -> float:
    """About the most that the frequency of a slow mode moves while μ changes by 1/2.

    That adds π/(2·span) to the wavenumber, and a long wave passes at up to 2U, plus the
    change of the current over the depth that it reaches.
    """
    grid = operator.grid
    change = operator.background.fluid.current_at(min(grid.domain.depth, grid.span / np.pi))
    return (float(operator.rows[0].max()) + abs(change) / 2) * np.pi / grid.span


def negative_energy(found: DenseSpectrum, least: float) -> Array:
    """The indices of the trusted neutral modes of negative energy."""
    neutral = np.abs(found.values.real) <= least
    return np.flatnonzero(found.trusted & neutral & (found.actions * found.values.imag < 0))


def _approach(operator: Linearised, axis: int) -> float:
    """A bound on the rate at which two frequencies close in on each other along this axis."""
    if axis == FLOQUET:  # each of two waves passes at up to 2U + 1
        return 4 * spacing(operator) + 2 * np.pi / operator.grid.span
    # The group velocity along the crest is below √depth or 1/√ℓ, plus √(τℓ) for tension.
    gravity = math.sqrt(min(operator.grid.domain.depth, 1 / operator.across))
    return 4 * (gravity + math.sqrt(operator.background.fluid.tension * operator.across))


def bands_near(found: DenseSpectrum, least: float, reach: float, axis: int = FLOQUET) -> Bands:
    """The bands within `reach` along the `axis`. Real parts up to `least` are rounding."""
    values, approach = found.values, _approach(found.operator, axis)
    active = [*negative_energy(found, least), *found.growing(least)]
    margin = reach * approach
    usable = found.trusted & (np.abs(values.imag) <= np.abs(values[active]).max(initial=0) + margin)
    usable = np.flatnonzero(usable)[np.argsort(values.imag[usable], kind="stable")]
    values = values[usable]
    partner = np.arange(len(values))
    for index in np.flatnonzero(np.abs(values.real) > least):
        partner[index] = np.abs(values + values[index].conjugate()).argmin()
    coupling = _coupling(found, usable, partner, axis, 2 * margin)

    actions, neutral = found.actions[usable], np.abs(values.real) <= least
    first, second = np.nonzero(np.outer(neutral & (actions > 0), neutral & (actions < 0)))
    growing = np.flatnonzero(values.real > least)
    first, second = np.append(first, growing), np.append(second, partner[growing])
    own = np.diag(coupling)
    gap, closing = (values[first] - values[second]) / 2, (own[first] - own[second]) / 2
    bands = np.array(
        [
            (gap * gap).real,
            2 * (gap * closing).real,
            -(closing * closing + coupling[first, second] * coupling[second, first]).real,
            (values[first] + values[second]).imag / 2,
            (own[first] + own[second]).imag / 2,
        ]
    )
    # The formula fails for a mode that has nearly merged with a second: its action is nearly 0, so
    # it seems to couple strongly to any third. So keep a pair only if its modes are each other's
    # nearest, or grow already, or close in at a speed that waves can have.
    apart = np.where(np.eye(len(values)), np.inf, np.abs(values[:, None] - values))
    nearest = apart.argmin(axis=1) if len(values) else first
    is_pair = (nearest[first] == second) & (nearest[second] == first)
    is_credible = is_pair | (bands[0] > 0) | ((bands[2] > 0) & (bands[2] < approach**2))
    return Bands(*bands[:, is_credible & (Bands(*bands).peaks(reach, reach)[1] > least)])


def _coupling(
    found: DenseSpectrum, usable: Array, partner: Array, axis: int, margin: float
) -> Array:
    """C among the modes `usable`, which rise in frequency. It may be left 0 beyond `margin`."""
    frequencies, coupling = found.values.imag[usable], np.zeros((len(usable),) * 2, complex)
    left = as_columns(found.duals[..., usable[partner]]).conj().T
    change = as_columns(found.change(usable, axis))
    for start in range(0, len(usable), CHUNK):
        rows = slice(start, start + CHUNK)
        low, high = np.searchsorted(frequencies, frequencies[rows][[0, -1]] + [-margin, margin])
        near = slice(max(low - 1, 0), high + 1)
        coupling[rows, near] = left[rows] @ change[:, near]
    norms = np.einsum("im,mi->i", left, as_columns(found.vectors[..., usable]))
    return coupling / norms[:, None]
