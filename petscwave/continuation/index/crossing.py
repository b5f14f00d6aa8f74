"""Whether an eigenvalue that has changed sign between two waves passed through zero, and where."""

from collections.abc import Callable

import numpy as np

from ...analysis.checks.verify import CheckedState
from ..arclength import distance, interpolate, lagrange_weights
from ..corrector import Corrector
from ..segment import OffBranch

# Each round tries two waves beside the estimated zero, and so narrows the bracket by this factor.
NARROWING = 20
# In length along the branch. A gap this narrow needs a forcing of its cube, the solves' error.
NARROWEST = 1e-4
# A wave that misses its prediction by more than this share of the bracket is on another branch.
GREATEST_MISS = 0.25
MOST_ROUNDS = 12


class Crossing:
    """The zero of `level` between the `bracket`'s two positions, among `waves` by position."""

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
        for _ in range(MOST_ROUNDS):
            width = self._high - self._low
            if width < NARROWEST:
                return
            zero, reach = self._estimate(), max(width / NARROWING, 0.8 * NARROWEST) / 2
            for place in (zero - reach, zero + reach):
                if self._low + reach / 2 < place < self._high - reach / 2:
                    self._try(place)
            if self._high - self._low > width / 2:  # the estimate was poor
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
        wave = self._corrector.across(predicted, behind)
        if not wave.converged:
            raise OffBranch(wave.reason)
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
            if len(nodes) < 4 and gap > (self._high - self._low) / (2 * NARROWING):
                nodes.append(node)
        return nodes
