"""Which eigenvalues differ in sign at two waves, and whether and where each passes through 0.

A sign counts only where the eigenvalue exceeds its error.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...analysis.checks.verify import CheckedState
from ..arclength import distance, interpolate, lagrange_weights
from ..corrector import Corrector
from ..guard import GREATEST_MISS
from ..segment import NODES, OffBranch, on_branch
from .hessian import Levels

# Each round tries two waves beside the estimated zero, and so narrows the bracket by this factor.
NARROWING = 20
# The bracket is narrowed to this length of branch. Two branches that pass each other more closely
# cannot be told from a fork: an error of its cube in the equations, as a solve has, closes the gap.
NARROWEST = 1e-4


@dataclass(frozen=True)
class SignChange:
    """The eigenvalue of this `rank` changes sign, and those of the ranks `beside` it do not.

    Ranks are counted without the `unsigned` eigenvalues nearest 0, which are within their error of
    0 at both waves. Such are those for the gap between distant humps, and for a shift of an
    envelope over its crests.
    """

    rank: int
    beside: tuple[int, ...]
    unsigned: int

    def product(self, levels: Levels) -> float:
        """This eigenvalue times those beside it, which is smooth even where two of them cross."""
        return math.prod(levels.without_nearest(self.unsigned)[[self.rank, *self.beside]])


def sign_changes(before: Levels, after: Levels) -> list[SignChange]:
    """The changes between two waves, from their eigenvalues in one sector on the same modes."""
    unsigned = min(before.unsigned, after.unsigned)
    first, last = before.without_nearest(unsigned), after.without_nearest(unsigned)
    is_signed = (np.abs(first) > before.error) & (np.abs(last) > after.error)
    steady = set(np.flatnonzero(is_signed & (first * last > 0)).tolist())
    return [
        SignChange(rank, tuple(steady & {rank - 1, rank + 1}), unsigned)
        for rank in np.flatnonzero(is_signed & (first * last < 0)).tolist()
    ]


class Crossing:
    """The zero of `level` between the two positions in `bracket`. `waves` are keyed by position.

    Brent's method would solve at the estimated zero at once. There the equations may be singular,
    and a rough prediction may converge to the other branch. So the bracket is first narrowed by
    waves on both sides of the zero.
    """

    def __init__(
        self,
        corrector: Corrector,
        waves: dict[float, CheckedState],
        bracket: tuple[float, float],
        level: Callable[[CheckedState], float],
    ) -> None:
        self._corrector, self._waves, self._level = corrector, dict(waves), level
        self._low, self._high = bracket
        self.end = bracket[1]
        self._levels = {place: level(waves[place]) for place in bracket}

    def close_in(self) -> None:
        """Narrow the bracket. Raises OffBranch if its two sides are not joined by a branch."""
        while (width := self._high - self._low) >= NARROWEST:
            zero, reach = self._estimate(), max(width / NARROWING, 0.8 * NARROWEST) / 2
            for place in (zero - reach, zero + reach):
                if self._low + reach / 2 < place < self._high - reach / 2:
                    self._try(place)
            if self._high - self._low > width / 2:  # the estimate was poor, so bisect
                self._try((self._low + self._high) / 2)

    def zero(self) -> tuple[CheckedState, float]:
        """The wave at which `level` vanishes, and its position."""
        self.close_in()
        for _ in range(2):  # the error of a secant is the product of its ends' errors
            place = self._estimate()
            if self._low < place < self._high:
                self._try(place)
        place = min(self._low, self._high, key=lambda end: abs(self._levels[end]))
        return self._waves[place], place

    def _estimate(self) -> float:
        """The zero by inverse quadratic interpolation, or by the secant if that fails."""
        low, high = self._levels[self._low], self._levels[self._high]
        secant = self._low + (self._high - self._low) * low / (low - high)
        places = sorted(self._levels, key=lambda place: abs(place - secant))[:3]
        levels = [self._levels[place] for place in places]
        if len(set(levels)) < 3:
            return secant
        parabola = float(np.array(places) @ lagrange_weights(levels, 0.0))
        return parabola if self._low < parabola < self._high else secant

    def _try(self, place: float) -> None:
        """Solve there, and let that wave replace the end of the bracket that has its sign."""
        places = self._nodes_around(place)
        states = [self._waves[node].state for node in places]
        predicted, behind = (interpolate(states, places, at) for at in (place, place - NARROWEST))
        wave = on_branch(self._corrector.across(predicted, behind))
        allowed = GREATEST_MISS * max(self._high - self._low, NARROWEST)
        if distance(predicted, wave.state, self._corrector.unknown) > allowed:
            raise OffBranch("the waves on the two sides lie on different branches")
        self._waves[place], self._levels[place] = wave, self._level(wave)
        if (self._levels[place] > 0) == (self._levels[self._low] > 0):
            self._low = place
        else:
            self._high = place

    def _nodes_around(self, place: float) -> list[float]:
        """The bracket and the two nearest other waves; none so close as to amplify the errors."""
        nodes = [self._low, self._high]
        for node in sorted(self._waves, key=lambda node: abs(node - place)):
            gap = min(abs(node - other) for other in nodes)
            if len(nodes) < NODES and gap > (self._high - self._low) / (2 * NARROWING):
                nodes.append(node)
        return nodes
