"""The waves by which a branch is recognised when it is met again.

Two passes along one branch take different steps, so their waves differ. But both can solve
exactly at the same few values of the varied quantity, the *stations*, and both locate the same
folds and forks. Those waves are the branch's landmarks.
"""

from __future__ import annotations

import math
import sys
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...analysis.arms import Arm
from ...analysis.distinct import Signature
from ...continuation.arclength import distance, interpolate
from ...continuation.segment import Step
from ...continuation.walk import Event, Point
from ...results.wave import Wave, checks_of, record_of

# The kinds of landmark.
STATION = "station"
FOLD = "fold"
FORK = "fork"  # a bifurcation through which the branch passes
TIP = "tip"  # a bifurcation at which it ends, as its waves become those of a more symmetric branch
ORIGIN = "origin"  # the wave at which the legs of a start begin
# The number of stations in the range. Each costs one solve, but with fewer, a known branch would
# be followed further before it is recognised.
STATIONS = 12
# The stations are offset by this share of their spacing, so that none is at a round value, where
# a start is likely to be.
OFFSET = (math.sqrt(5) - 1) / 2
# A station's wave is on the branch if it is within this share of a step from its prediction.
ON_BRANCH = 0.1


def signature_on_branch(wave: Wave) -> Signature:
    """The wave's signature, and what its branch holds: its period or its wavelength, or its box."""
    signature, state = Signature.of(wave.summary()), checks_of(wave).state
    box = math.log(state.surface.half_length) if state.linear.tail_wavenumber else 0.0
    return replace(signature, held=(float(record_of(wave).held == "period"), box))


@dataclass(frozen=True)
class Landmark:
    """The wave at `position` along a leg, which then had `count` points.

    At a tip, `arm` tells which way the leg lies from there. At a fork, `label` describes the waves
    of the other branch.
    """

    kind: str
    position: float
    count: int
    signature: Signature
    arm: Arm | None = None
    label: dict[str, Any] | None = None

    @property
    def is_at_origin(self) -> bool:
        """Forks that coincide with the origin have positions that differ from 0 by rounding."""
        return self.position < sys.float_info.min


class Stations(Event):
    """Solves wherever a leg crosses a station between `bounds`, and lists the waves in `passed`."""

    def __init__(self, vary: str, bounds: Sequence[float]) -> None:
        low, high = self._bounds = bounds
        self._vary = vary
        self._values = low + (high - low) * (np.arange(STATIONS) + OFFSET) / STATIONS
        self.passed: list[Point] = []

    def signature(self, wave: Wave) -> Signature:
        """The signature and the index of its station or bound, as two may have similar waves."""
        value, signature = checks_of(wave).state.parameter(self._vary), signature_on_branch(wave)
        number = np.abs(np.append(self._values, self._bounds) - value).argmin()
        return replace(signature, held=(*signature.held, int(number)))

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
