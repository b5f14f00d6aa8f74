"""Locating points on a branch between those that the steps produced."""

from collections.abc import Callable, Sequence

import numpy as np

from ..analysis.checks import Checked
from .arclength import interpolate
from .corrector import Corrector


class OffBranch(Exception):
    """The corrector failed between two points at which it had succeeded."""


class Stretch:
    """A few neighbouring points of a branch, and the exact wave at any position among them."""

    def __init__(
        self, corrector: Corrector, waves: Sequence[Checked], positions: Sequence[float]
    ) -> None:
        self._corrector = corrector
        self._states = [wave.state for wave in waves]
        self._positions = np.array(positions)
        self._known = dict(zip(positions, waves, strict=True))

    def wave_at(self, position: float) -> Checked:
        if position not in self._known:
            back = position - (self._positions[-1] - self._positions[0]) / 10
            predicted, behind = (
                interpolate(self._states, self._positions, place) for place in (position, back)
            )
            wave = self._corrector.across(predicted, behind)
            if not wave.converged:
                raise OffBranch(wave.reason)
            self._known[position] = wave
        return self._known[position]

    def minimum(self, measure: Callable[[Checked], float]) -> float:
        """The position at which `measure` is least; the last three points must bracket it."""
        from scipy.optimize import minimize_scalar

        # Positions count from one width before the bracket, as Brent's tolerance is relative.
        first, middle, last = self._positions[-3:].tolist()
        origin = 2 * first - last
        places = {place - origin: place for place in (first, middle, last)}
        found = minimize_scalar(
            lambda place: measure(self.wave_at(places.get(place, place + origin))),
            bracket=tuple(places),
            options={"xtol": 1e-6, "maxiter": 20},
        )
        return float(places.get(found.x, found.x + origin))

    def root(self, measure: Callable[[Checked], float]) -> float:
        """The position between the last two points at which `measure` changes sign."""
        from scipy.optimize import brentq

        low, high = self._positions[-2:].tolist()
        return brentq(lambda place: measure(self.wave_at(place)), low, high, xtol=1e-15, disp=False)
