"""Bands of instability that lie wholly inside one step of a branch, at one Floquet exponent.

A neutral mode can start to grow only by meeting one of the opposite wave action. If two such
frequencies have changed places in a step, they have met in it, and a band may lie there.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from ...analysis.checks.verify import CheckedState
from ...numerics.fft import Array
from ...results.findings import Findings
from ..kinds import discretise
from ..search.survey import Survey, as_columns

# A meeting is examined if its growth is estimated at this share of the least that can be seen.
WORTH_A_LOOK = 0.1
# The strongest few of a step are examined, each by this many waves at most.
MOST_MEETINGS, MOST_TRIES = 4, 6
# The waves that bracket a band lie this many half-widths from its middle.
BRACKET = 2.5


@dataclass(frozen=True)
class Band:
    """Positions along the branch: one `inside` the band, and one beyond each of its edges."""

    before: float
    inside: float
    after: float


class NarrowBands:
    """Looks between the waves of successive steps. It keeps the survey of the last wave."""

    def __init__(self) -> None:
        self._last: tuple[float, Survey] | None = None

    def within(
        self,
        wave_at: Callable[[float], CheckedState],
        span: tuple[float, float],
        found: Findings,
    ) -> Iterator[Band]:
        """The bands between two positions. `found` is the result at the second."""
        (across, most_across), least = found.across_range, found.resolution
        if found.floquet is None or least is None or across < most_across:
            return
        floquet = discretise(wave_at(span[1])).own_floquet(found.floquet)
        if floquet is None:  # the frequencies of a pulse fill the axis
            return

        def survey_at(position: float) -> Survey:
            return discretise(wave_at(position)).at(across).surveyed(floquet)[1]

        is_known = self._last and self._last[0] == span[0]
        first = self._last[1] if self._last and is_known else survey_at(span[0])
        self._last = span[1], survey_at(span[1])
        for frequencies in _meetings(first, self._last[1], least):
            if band := _band_at(survey_at, span, frequencies, least):
                yield band


def _neutral(found: Survey, orders: Array, least: float) -> tuple[Array, Array, Array, Array]:
    """Frequencies, signs of action, and right and left eigenvectors of unit action."""
    kept = np.flatnonzero(found.trusted & (np.abs(found.values.real) <= least))
    rows, scale = np.isin(found.orders, orders), np.abs(found.actions[kept]) ** -0.5
    right, left = (as_columns(v[:, rows][..., kept]) * scale for v in (found.vectors, found.duals))
    return found.values.imag[kept], np.sign(found.actions[kept]), right, left


def _meetings(first: Survey, last: Survey, least: float) -> list[Array]:
    """For each pair that has changed places, its two frequencies (columns) at the two waves.

    Each mode is matched with the one that it overlaps most. Where two modes that are coupled by σ
    differ in frequency by Δ, each holds about σ/Δ of the other, which gives σ.
    """
    orders = np.intersect1d(first.orders, last.orders)
    (before, signs, _, left), (after, later_signs, right, _) = (
        _neutral(found, orders, least) for found in (first, last)
    )
    if not (before.size and after.size):
        return []
    overlap = np.abs(left.conj().T @ right)
    match = np.where(signs[:, None] == later_signs, overlap, 0).argmax(axis=1)
    after, overlap = after[match], overlap[:, match]
    gaps = np.array([ends[:, None] - ends for ends in (before, after)])
    is_matched = np.diag(overlap) > 0.5
    met = np.outer(is_matched & (signs > 0), is_matched & (signs < 0)) & (gaps[0] * gaps[1] < 0)
    met &= before[:, None] + before >= -least if first.operator.floquet in (0, 0.5) else True
    growth = np.where(met, np.maximum(overlap, overlap.T) * np.abs(gaps).min(axis=0), 0)
    strongest = np.argsort(-growth, axis=None)[:MOST_MEETINGS]
    pairs = zip(*np.unravel_index(strongest, growth.shape), strict=True)
    return [
        np.array([before[[i, j]], after[[i, j]]])
        for i, j in pairs
        if growth[i, j] > WORTH_A_LOOK * least
    ]


def _band_at(
    survey_at: Callable[[float], Survey], span: tuple[float, float], ends: Array, least: float
) -> Band | None:
    """By secants on the difference of the two frequencies, until a mode grows there.

    Around a band, Re((λ₁ − λ₂)/2)² = σ² − r²(s − s₀)², where 2r is the rate at which the two
    frequencies approach. So two waves give the middle s₀ and the greatest growth σ.
    """
    (low, high), (first, last) = span, ends
    tried = [(low, np.diff(first).item()), (high, np.diff(last).item())]
    rate = abs(tried[1][1] - tried[0][1]) / (high - low) / 2

    def half_gap(position: float) -> complex:
        """(λ₁ − λ₂)/2, with the mode of negative action first."""
        found = survey_at(position)
        frequency = (first + (last - first) * (position - low) / (high - low)).mean()
        distances = np.where(found.trusted, np.abs(found.values - 1j * frequency), np.inf)
        pair = np.argsort(distances)[:2]
        return np.diff(found.values[pair[np.argsort(-found.actions[pair])]]).item() / 2

    for _ in range(MOST_TRIES):
        (far, far_gap), (near, near_gap) = tried[-2:]
        position = near - near_gap * (near - far) / (near_gap - far_gap or np.inf)
        if not low < position < high or position == near or abs(near_gap) < least:
            return None
        gap = half_gap(position)
        if abs(gap.real) > least:
            shift = np.copysign(gap.real / rate, low + high - 2 * position) / 2
            rise = (half_gap(position + shift) ** 2 - gap**2).real
            offset = (rise / rate**2 + shift**2) / (2 * shift)
            reach = BRACKET * np.hypot(gap.real / rate, offset)
            middle = float(position + offset) if low < position + offset < high else position
            return Band(max(middle - reach, low), middle, min(middle + reach, high))
        tried.append((position, 2 * gap.imag))
    return None
