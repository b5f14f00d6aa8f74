"""Where growth is to be expected next to a Floquet exponent that has been surveyed.

Two modes i and j alone, with C = dL/dμ between them, have at μ + δ the squared growth rate

    ((λ_i − λ_j + δ(C_ii − C_jj))/2)² + δ² C_ij C_ji.

For neutral modes this can be positive only if their energies differ in sign. So one survey shows
each band of growth near it, however narrow, with its place and its height.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...numerics.fft import Array
from .survey import Survey

# Of a central difference: its error and its rounding are both about 1e-10.
FLOQUET_STEP = 1e-5


@dataclass(frozen=True)
class Bands:
    """For pairs of modes, growth² = `square` + `rise`·δ − `bend`·δ², at `frequency` + `drift`·δ.

    `square` is positive for a mode that grows already, with its partner.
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


def negative_energy(found: Survey, least: float) -> Array:
    """The indices of the trusted neutral modes of negative energy."""
    neutral = np.abs(found.values.real) <= least
    return np.flatnonzero(found.trusted & neutral & (found.actions * found.values.imag < 0))


def bands_near(found: Survey, least: float, reach: float) -> Bands:
    """The bands within `reach` in μ. Real parts up to `least` are taken for rounding."""
    values = found.values
    active = [*negative_energy(found, least), *found.growing(least)]
    # No two modes approach each other faster than this, by their group velocities in s.
    approach = (4 * float(found.operator.rows[0].max()) + 2) * np.pi / found.operator.grid.span
    margin = reach * approach
    usable = found.trusted & (np.abs(values.imag) <= np.abs(values[active]).max(initial=0) + margin)
    values, vectors = values[usable], found.vectors[..., usable]
    partner = np.arange(len(values))
    for index in np.flatnonzero(np.abs(values.real) > least):
        partner[index] = np.abs(values + values[index].conjugate()).argmin()
    coupling = _coupling(found, vectors, partner)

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
    # A mode that has all but merged with a second seems to couple strongly to any third.
    apart = np.where(np.eye(len(values)), np.inf, np.abs(values[:, None] - values))
    nearest = apart.argmin(axis=1) if len(values) else first
    is_pair = (nearest[first] == second) & (nearest[second] == first)
    is_sound = is_pair | (bands[0] > 0) | ((bands[2] > 0) & (bands[2] < approach**2))
    return Bands(*bands[:, is_sound & (Bands(*bands).peaks(reach, reach)[1] > least)])


def _coupling(found: Survey, vectors: Array, partner: Array) -> Array:
    """C; the left eigenvector of λ is (φ, −b) of its partner −λ̄."""
    operator, orders = found.operator, found.orders
    above, below = (
        replace(operator, floquet=operator.floquet + step).matrix(orders)
        for step in (FLOQUET_STEP, -FLOQUET_STEP)
    )
    change = (above - below) / (2 * FLOQUET_STEP)
    right = vectors.reshape(len(change), -1)
    left = np.concatenate([vectors[1], -vectors[0]])[:, partner].conj()
    return left.T @ (change @ right) / np.einsum("mi,mi->i", left, right)[:, None]
