"""Recognising a wave that has been met before, be it shifted, mirrored, regridded or repeated.

Two passes along one branch take different steps, so their waves differ. But both can solve
exactly at the same few values of the varied quantity, the *stations*, and both locate the same
folds and forks. Those waves are the branch's landmarks, and are compared by their signatures.
"""

from __future__ import annotations

import math
from bisect import bisect_left, insort
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Generic, TypeVar

import numpy as np

from ...continuation.arclength import distance, interpolate
from ...continuation.segment import Step
from ...continuation.walk import Event, Point
from ...results.wave import Wave, checks_of, record_of

Owner = TypeVar("Owner")
# The kinds of landmark. A leg begins at its ORIGIN. It passes through a FORK, and stops at a TIP:
# a fork at which its waves become those of a more symmetric branch.
STATION, FOLD, FORK, TIP, ORIGIN = "station", "fold", "fork", "tip", "origin"
# Each station costs one solve. A known branch is followed in vain as far as the next one.
STATIONS = 12
# The stations are offset by this share of their spacing, so that none is at a round value, where
# a start is likely to be.
OFFSET = (math.sqrt(5) - 1) / 2
# Two solves at one station agree to this share, or to so many tolerances if that is more.
SAME_SOLVE, SAME_IN_TOLERANCES = 1e-7, 1e3
# A fold or a fork is itself located only approximately, so its signature is looser by this factor.
LOCATED = 100
# In inverse units of length: one each for humps that are about 60, 20, 5 and 2 units apart.
WAVENUMBERS = (0.05, 0.17, 0.6, 1.5)
# Distant humps hardly feel each other, so a solve fixes their distance far less well than all else.
SAME_LAYOUT = 3e-3
# A station's wave is on the branch if it is within this share of a step from its prediction.
ON_BRANCH = 0.1


@dataclass(frozen=True)
class Signature:
    """Numbers that no shift, mirror image, grid, box or repetition of a wave changes.

    The `numbers` are the extremes of η and the parameters, and agree to within `error`. They hardly
    depend on how far apart the humps of a pulse are, so `layout` holds the size of the Fourier
    transform of η⁴ at a few wavenumbers, which does.
    """

    numbers: list[float]
    layout: list[float]
    error: float

    @staticmethod
    def of(wave: Wave, is_located: bool = False) -> Signature:
        """Of a wave in the units that the user gets, for those of the work depend on the start."""
        record, state = record_of(wave), checks_of(wave).state
        surface, tol, metres = state.surface, record.tol, record.units.length if record.units else 1
        crest, trough = surface.crest_and_trough
        height = crest - trough
        numbers = [math.log(height), crest / height, state.froude, state.bond]
        numbers += [
            state.fluid.shear,
            1 / state.domain.depth,
            state.domain.current,
            math.log(metres),
        ]
        error = max(SAME_SOLVE, SAME_IN_TOLERANCES * tol / height) * (LOCATED if is_located else 1)
        if not state.linear.decay:  # a train has no distant humps, and its repeats must not count
            return Signature(numbers, [], error)
        k = np.array(WAVENUMBERS)
        if state.linear.tail_wavenumber:  # the tail fills the box, so k must fit into the box too
            k = np.ceil(k * surface.half_length / np.pi) * np.pi / surface.half_length
        weights = surface.grid.weights * surface.eta**4
        alpha = np.where(np.isfinite(surface.alpha), surface.alpha, 0)
        layout = abs(np.exp(1j * np.outer(k, alpha)) @ weights) / weights.sum()
        return Signature(numbers, layout.tolist(), error)

    def matches(self, other: Signature) -> bool:
        error = max(self.error, other.error)
        return (
            np.allclose(self.numbers, other.numbers, error, error)
            and len(self.layout) == len(other.layout)
            and np.allclose(self.layout, other.layout, 0, SAME_LAYOUT)
        )


@dataclass(frozen=True)
class Landmark:
    """The wave at `position` along a leg, which then had `count` points.

    At a fork, `sides` is the number of legs that the other branch has.
    """

    kind: str
    position: float
    count: int
    signature: Signature
    sides: int = 0

    @staticmethod
    def from_plain(notes: dict[str, Any]) -> Landmark:
        return replace(Landmark(**notes), signature=Signature(**notes["signature"]))


class Register(Generic[Owner]):
    """Signatures, each with its owner, sorted by their first number for a quick search."""

    def __init__(self) -> None:
        self._entries: list[tuple[Signature, Owner]] = []
        self._error = 0.0

    def add(self, signature: Signature, owner: Owner) -> None:
        insort(self._entries, (signature, owner), key=lambda entry: entry[0].numbers[0])
        self._error = max(self._error, signature.error)

    def owners(self, signature: Signature) -> Iterator[Owner]:
        """Of the signatures that match this one."""
        first = signature.numbers[0]
        reach = 2 * max(self._error, signature.error) * (1 + abs(first))
        low, high = (
            bisect_left(self._entries, bound, key=lambda entry: entry[0].numbers[0])
            for bound in (first - reach, first + reach)
        )
        return (owner for known, owner in self._entries[low:high] if known.matches(signature))


class Stations(Event):
    """Solves wherever a leg crosses a station between `bounds`, and lists the waves in `passed`."""

    def __init__(self, vary: str, bounds: Sequence[float]) -> None:
        low, high = bounds
        self._vary = vary
        self._values = low + (high - low) * (np.arange(STATIONS) + OFFSET) / STATIONS
        self.passed: list[Point] = []

    def after(self, step: Step, points: list[Point]) -> list[Point]:
        if step.carrying:  # its box is chosen anew at each step, so two passes would differ
            return []
        start, end = step.start, points[-1].position
        values = [wave.state.parameter(self._vary) for wave in step.waves]
        # A polynomial also shows the two crossings on either side of a fold within the step.
        curve = np.polynomial.Polynomial.fit(step.positions, values, len(values) - 1)
        for value in self._values:
            for root in (curve - value).roots():
                if not root.imag and start < root.real <= end:
                    self._solve(step, float(value), float(root.real))
        return []

    def _solve(self, step: Step, value: float, position: float) -> None:
        """A station that cannot be solved for is left out, as the next one serves as well."""
        predicted = interpolate([wave.state for wave in step.waves], step.positions, position)
        wave, (start, end) = step.corrector.at(predicted, value), step.span
        miss = distance(predicted, wave.state, step.corrector.unknown)
        if wave.converged and miss < ON_BRANCH * (end - start):
            self.passed.append(Point(wave, position, STATION))
