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
from ..search.dense import DenseSpectrum, as_columns

# A meeting is examined if its growth is estimated at this share of the least that can be seen.
WORTH_A_LOOK = 0.1
# At most so many meetings of a step are examined, the strongest.
MOST_MEETINGS = 4
# At most so many waves are tried in the search for each.
MOST_TRIES = 6
# The waves that bracket a band lie this many half-widths from its middle.
BRACKET = 2.5


@dataclass(frozen=True)
class Band:
    """Positions along the branch: one `inside` the band, and one beyond each of its edges."""

    before: float
    inside: float
    after: float


class NarrowBands:
    """Looks between the waves of successive steps. It keeps the spectrum of the last wave."""

    def __init__(self) -> None:
        self._last: tuple[float, DenseSpectrum] | None = None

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

        def spectrum_of(position: float) -> DenseSpectrum:
            return discretise(wave_at(position)).at(across).spectrum_at(floquet)[1]

        is_known = self._last and self._last[0] == span[0]
        first = self._last[1] if self._last and is_known else spectrum_of(span[0])
        self._last = span[1], spectrum_of(span[1])
        for frequencies in _meetings(first, self._last[1], least):
            if band := _band_at(spectrum_of, span, frequencies, least):
                yield band


def _neutral(
    found: DenseSpectrum, orders: Array, least: float
) -> tuple[Array, Array, Array, Array]:
    """Frequencies, signs of action, and right and left eigenvectors of unit action."""
    kept = np.flatnonzero(found.trusted & (np.abs(found.values.real) <= least))
    rows, scale = np.isin(found.orders, orders), np.abs(found.actions[kept]) ** -0.5
    right, left = (as_columns(v[:, rows][..., kept]) * scale for v in (found.vectors, found.duals))
    return found.values.imag[kept], np.sign(found.actions[kept]), right, left


def _meetings(first: DenseSpectrum, last: DenseSpectrum, least: float) -> list[Array]:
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
    spectrum_of: Callable[[float], DenseSpectrum],
    span: tuple[float, float],
    ends: Array,
    least: float,
) -> Band | None:
    """The band where two frequencies meet, by Brent's method on their difference; or None.

    Around a band, Re((λ₁ − λ₂)/2)² = σ² − r²(s − s₀)², where 2r is the rate at which the two
    frequencies approach. So two waves give the middle s₀ and the greatest growth σ.
    """
    from scipy.optimize import brentq

    (low, high), (first, last) = span, ends
    gaps = {low: 0.5j * np.diff(first).item(), high: 0.5j * np.diff(last).item()}
    rate = abs(gaps[high] - gaps[low]) / (high - low)

    def half_gap(position: float) -> complex:
        """(λ₁ − λ₂)/2, where λ₁ is the mode of negative action."""
        if position not in gaps:
            found = spectrum_of(position)
            frequency = (first + (last - first) * (position - low) / (high - low)).mean()
            distances = np.where(found.trusted, np.abs(found.values - 1j * frequency), np.inf)
            pair = np.argsort(distances)[:2]
            pair = pair[np.argsort(-found.actions[pair])]
            gaps[position] = np.diff(found.values[pair]).item() / 2
        return gaps[position]

    def apart(position: float) -> float:
        """0 ends the search: where a mode grows, or where the frequencies meet without growth."""
        gap = half_gap(position)
        has_met = abs(gap.real) > least or 2 * abs(gap.imag) < least
        return 0.0 if has_met and low < position < high else gap.imag

    position = brentq(apart, low, high, maxiter=MOST_TRIES, disp=False)
    if abs((gap := half_gap(position)).real) <= least:
        return None
    shift = np.copysign(gap.real / rate, low + high - 2 * position) / 2
    rise = (half_gap(position + shift) ** 2 - gap**2).real
    offset = (rise / rate**2 + shift**2) / (2 * shift)
    reach = BRACKET * np.hypot(gap.real / rate, offset)
    middle = float(position + offset) if low < position + offset < high else position
    return Band(max(middle - reach, low), middle, min(middle + reach, high))
