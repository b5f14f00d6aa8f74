"""The highest and the lowest point of a run, between the nodes and between the steps."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..model.unsteady.sampling import highest_peak
from .integrator import Motion

# A maximum in time is located by stepping again to the maximum of a cubic through η and η_t. Each
# such step gains about four digits, so this bound on their number is only a safeguard.
MOST_VISITS = 5
# A resolved crest stands above its nodes by less than this share of its height.
BETWEEN_NODES = 0.1


class Top(NamedTuple):
    """The greatest value of ±η at one time, and its rate."""

    time: float
    height: float
    rate: float


def _expected_peak(before: Top, after: Top) -> Top | None:
    """The maximum of the cubic in t with both heights and both rates, if it lies between them."""
    span = after.time - before.time
    first, last, gain = before.rate * span, after.rate * span, after.height - before.height
    square, cube = 3 * gain - 2 * first - last, first + last - 2 * gain
    discriminant = square * square - 3 * cube * first
    if discriminant <= 0 or discriminant**0.5 == square:
        return None
    share = first / (discriminant**0.5 - square)
    height = before.height + share * (first + share * (square + share * cube))
    return Top(before.time + share * span, height, 0.0) if 0 < share < 1 else None


class Extreme:
    """Follows the greatest sign·η. Only a gain above `margin` counts as a new record.

    Without that margin, rounding would pick the time of a steady wave's extreme.
    """

    def __init__(self, sign: int, margin: float, record: list[float]) -> None:
        """`record` holds η and its time, and is kept up to date."""
        self._sign, self._margin, self._record = sign, margin, record
        self._latest: tuple[Motion, Top] | None = None

    def top(self, motion: Motion) -> Top:
        if self._latest and self._latest[0] is motion:
            return self._latest[1]
        return Top(motion.time, *highest_peak(*(self._sign * motion.elevation)))

    def _beats(self, top: Top) -> bool:
        return top.height > self._sign * self._record[0] + self._margin

    def _note(self, top: Top) -> None:
        if self._beats(top):
            self._record[:] = self._sign * top.height, top.time

    def _comes_near(self, start: Motion, end: Motion) -> bool:
        """A cheap test of whether the step could hold a record.

        η is extrapolated linearly in t from both ends of the step to its middle.
        """
        half = self._sign * (end.time - start.time) / 2
        weights = np.array([[self._sign, half], [self._sign, -half], [self._sign, 0]])
        reached = weights[0] @ start.elevation, weights[1:] @ end.elevation
        height = max(values.item(values.argmax()) for values in reached)
        return self._beats(Top(end.time, height + BETWEEN_NODES * abs(height), 0.0))

    def follow(self, start: Motion, end: Motion, reach: Callable[[Motion, float], Motion]) -> None:
        """Update the record after a step. `reach(start, t)` gives the motion within it."""
        if not self._comes_near(start, end):
            return
        before, after = self.top(start), self.top(end)
        self._latest = end, after
        self._note(after)
        for _ in range(MOST_VISITS):
            expected = _expected_peak(before, after)
            if expected is None or not self._beats(expected):
                return
            visited = self.top(reach(start, expected.time))
            self._note(visited)
            before, after = (visited, after) if visited.rate > 0 else (before, visited)
