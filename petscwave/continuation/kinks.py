"""Kinks in a branch of periodic waves, where another crest becomes the highest.

The height is measured from the lowest trough to the highest crest. Where two crests, or two
troughs, change places, it has a kink, and so has a branch that holds or varies it.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..analysis.checks.verify import CheckedState
from ..model.state import State
from ..numerics import peaks
from ..numerics.fft import Array
from ..problem.formulation import Constraint
from .arclength import mean_product
from .corrector import Corrector

# Two crests that differ by less than this share of the wave are one, or mirror images.
SAME_LEVEL = 1e-11


@dataclass(frozen=True)
class CrestPair:
    """Two crests (`sign` 1) or troughs (−1), at these shares of the box. `new` overtakes `old`."""

    sign: int
    old: float
    new: float

    @staticmethod
    def between(corrector: Corrector, before: State, after: State) -> CrestPair | None:
        """The two that change places between these waves, if any do and the height matters."""
        if not corrector.involves("height"):
            return None
        for sign in (1, -1):
            surfaces = before.surface, after.surface
            old, new = (s.highest_point(sign)[0] / (2 * s.half_length) for s in surfaces)
            pair, least = CrestPair(sign, old, new), SAME_LEVEL * before.surface.largest_elevation
            if pair.excess(before) < -least and pair.excess(after) > least:
                return pair
        return None

    def _shape(self, state: State) -> Array:
        """The series whose mean product with η is the `excess`."""
        spectrum, points = state.surface.spectrum, state.surface.points
        old, new = (
            np.exp(-2j * np.pi / points * peaks.turning_point(spectrum, share * points))
            ** np.arange(len(spectrum))
            for share in (self.old, self.new)
        )
        return self.sign * (new - old)

    def excess(self, state: State) -> float:
        """By how much the new crest is the higher, or the new trough the lower."""
        return mean_product(self._shape(state), state.surface.spectrum)

    def with_excess(self, corrector: Corrector, near: State, excess: float) -> CheckedState:
        """The wave of the branch that has this excess. At 0 it is the kink itself."""
        # Solve twice: the crests move as the wave is corrected, which matters to second order.
        for _ in range(2):
            wave = corrector.solve(near, Constraint(excess, {}, self._shape(near)))
            if not wave.converged:
                break
            near = wave.state
        return wave
