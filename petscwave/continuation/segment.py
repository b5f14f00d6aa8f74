"""A short piece of a branch, on which special points are located between the steps' waves."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ..analysis.checks.verify import CheckedState
from .arclength import interpolate
from .corrector import Corrector

Measure = Callable[[CheckedState], float]
# A segment is a cubic through the last four waves.
NODES = 4


class OffBranch(Exception):
    """The corrector failed between two points at which it had succeeded."""


def on_branch(wave: CheckedState) -> CheckedState:
    """This result of a corrector, if it is verified. Raises OffBranch otherwise."""
    if not wave.converged:
        raise OffBranch(wave.reason)
    return wave


class BranchSegment:
    """A few neighbouring `waves` of a branch at rising `positions`, and any wave between them."""

    def __init__(
        self, corrector: Corrector, waves: Sequence[CheckedState], positions: Sequence[float]
    ) -> None:
        self.corrector, self.positions = corrector, list(positions[-NODES:])
        self._states = [wave.state for wave in waves[-NODES:]]
        self._known = dict(zip(positions, waves, strict=True))

    def wave_at(self, position: float) -> CheckedState:
        """The verified wave there. Raises OffBranch if none is found."""
        if position not in self._known:
            back = position - (self.positions[-1] - self.positions[0]) / 10
            predicted, behind = (
                interpolate(self._states, self.positions, place) for place in (position, back)
            )
            self._known[position] = on_branch(self.corrector.across(predicted, behind))
        return self._known[position]

    def minimum(self, measure: Measure, bracket: Sequence[float] | None = None) -> float:
        """The position at which `measure` is least, by Brent's method.

        It must be least at the middle of the three positions in `bracket`, by default the last.
        """
        from scipy.optimize import minimize_scalar

        # Brent's tolerance is relative, so count positions from one width before the bracket.
        first, middle, last = bracket or self.positions[-3:]
        origin = 2 * first - last
        places = {place - origin: place for place in (first, middle, last)}
        found = minimize_scalar(
            lambda place: measure(self.wave_at(places.get(place, place + origin))),
            bracket=tuple(places),
            options={"xtol": 1e-6, "maxiter": 20},
        )
        return float(places.get(found.x, found.x + origin))

    def root(self, measure: Measure, within: Sequence[float] | None = None) -> float:
        """The position at which `measure` changes sign; by default, between the last two points."""
        from scipy.optimize import brentq

        low, high = within or self.positions[-2:]
        return brentq(lambda place: measure(self.wave_at(place)), low, high, xtol=1e-15, disp=False)


@dataclass(frozen=True)
class Step:
    """One step of a `Tracer`, as its events see it.

    `waves` are the last few of the branch, at rising `positions`, and end with the new one. The
    step began at the position `start`. Events may write into `notes`, which replace those of the
    history if the step is accepted. `miss` is how far the corrector moved, as a share of the step.

    The step is `carrying` if its `free_box` was adjusted to follow the smallest tail, and `landing`
    if it reached the target. Unless it is `smooth`, the branch beyond it cannot be predicted from
    the waves before.
    """

    corrector: Corrector
    waves: list[CheckedState]
    positions: list[float]
    start: float
    notes: dict[str, Any]
    miss: float
    free_box: bool
    carrying: bool
    landing: bool = False
    smooth: bool = True

    @property
    def ends(self) -> tuple[CheckedState, CheckedState]:
        """The waves before and after the step."""
        return self.waves[self.positions.index(self.start)], self.waves[-1]

    @property
    def span(self) -> tuple[float, float]:
        """Their positions."""
        return self.start, self.positions[-1]

    def has_fold_in(self, start: float, end: float) -> bool:
        """Whether the latest maximum or minimum that `Folds` has found is between these places."""
        return any(start <= at <= end for name, at in self.notes.items() if name.startswith("fold"))

    @cached_property
    def segment(self) -> BranchSegment:
        """The branch along `waves`. Events share it, and so the waves that it has computed."""
        return BranchSegment(self.corrector, self.waves, self.positions)
