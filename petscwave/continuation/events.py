"""Locating points on a branch between those that the steps produced."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from ..analysis.checks.verify import CheckedState
from .arclength import distance, interpolate
from .corrector import Corrector

# A turn by less than this may be an error of the solves.
FOLD_NOISE = 1e-13


@dataclass(frozen=True)
class Point:
    wave: CheckedState
    position: float
    event: str | None = None


class OffBranch(Exception):
    """The corrector failed between two points at which it had succeeded."""


class BranchSegment:
    """A few neighbouring points of a branch, and the exact wave at any position among them."""

    def __init__(
        self, corrector: Corrector, waves: Sequence[CheckedState], positions: Sequence[float]
    ) -> None:
        self._corrector = corrector
        self._states = [wave.state for wave in waves]
        self._positions = positions
        self._known = dict(zip(positions, waves, strict=True))

    def wave_at(self, position: float) -> CheckedState:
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

    def minimum(self, measure: Callable[[CheckedState], float]) -> float:
        """The position at which `measure` is least; the last three points must bracket it."""
        from scipy.optimize import minimize_scalar

        # Positions count from one width before the bracket, as Brent's tolerance is relative.
        first, middle, last = self._positions[-3:]
        origin = 2 * first - last
        places = {place - origin: place for place in (first, middle, last)}
        found = minimize_scalar(
            lambda place: measure(self.wave_at(places.get(place, place + origin))),
            bracket=tuple(places),
            options={"xtol": 1e-6, "maxiter": 20},
        )
        return float(places.get(found.x, found.x + origin))

    def root(
        self, measure: Callable[[CheckedState], float], within: Sequence[float] | None = None
    ) -> float:
        """The position at which `measure` changes sign; by default, between the last two points."""
        from scipy.optimize import brentq

        low, high = within or self._positions[-2:]
        return brentq(lambda place: measure(self.wave_at(place)), low, high, xtol=1e-15, disp=False)


def events_behind(
    corrector: Corrector, waves: list[CheckedState], positions: list[float], at_end: bool
) -> list[Point]:
    """The folds and tail minima that the last three points bracket.

    At the end of a branch, a probe just inside it closes the bracket of the last step as well.
    """
    if at_end and (closed := _with_probe(corrector, waves, positions)):
        waves, positions = closed
        earlier = _extrema(corrector, waves[:-1], positions[:-1])
        return earlier + _extrema(corrector, waves[-4:], positions[-4:])
    return _extrema(corrector, waves, positions)


def events_in_last_step(
    corrector: Corrector, waves: list[CheckedState], positions: list[float]
) -> list[Point]:
    """Those that only a next point would have revealed."""
    ends = waves[-3:], positions[-3:]
    closed = _with_probe(corrector, *ends)
    found = _extrema(corrector, *closed) if closed else []
    known = _extrema(corrector, *ends) if found else []
    return [] if any(event.position > positions[-2] for event in known) else found


def _with_probe(
    corrector: Corrector, waves: list[CheckedState], positions: list[float]
) -> tuple[list[CheckedState], list[float]] | None:
    """With a wave just before the last."""
    last, before = (wave.state.parameter(corrector.vary) for wave in waves[:-3:-1])
    probe = corrector.probe(waves[-1].state, math.copysign(1, before - last), False)
    inside = positions[-1] - distance(waves[-1].state, probe.state, corrector.unknown)
    if not (probe.converged and inside > positions[-2]):
        return None
    return [*waves[:-1], probe, waves[-1]], [*positions[:-1], inside, positions[-1]]


def _signed(name: str, sign: int, wave: CheckedState) -> float:
    return sign * wave.state.parameter(name)


def _extrema(
    corrector: Corrector, waves: list[CheckedState], positions: list[float]
) -> list[Point]:
    unknown = corrector.unknown
    turning = [unknown]
    if waves[-1].state.domain.periodic:  # its speed is not √B, and its height can turn too
        turning = [corrector.vary, *(["speed_eulerian"] if unknown == "froude" else [])]
    measures: list[tuple[str, Callable[[CheckedState], float], float]] = [
        ("fold", partial(_signed, name, sign), FOLD_NOISE) for name in turning for sign in (1, -1)
    ]
    if unknown == "half_length" and all(wave.tail.measurable for wave in waves):
        noise = waves[-1].tail.noise / 10
        measures.append(("tail_minimum", lambda wave: wave.tail.amplitude_in_x, noise))
    events = []
    for name, measure, noise in measures if len(waves) > 2 else []:
        first, middle, last = map(measure, waves[-3:])
        if middle < min(first, last) and middle < max(first, last) - noise:
            stretch = BranchSegment(corrector, waves, positions)
            try:
                position = stretch.minimum(measure)
            except OffBranch:
                position = positions[-2]
            events.append(Point(stretch.wave_at(position), position, name))
    return events
