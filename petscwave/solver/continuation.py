"""Stepping along a branch: predict, correct, guard, adapt, and look for events.

All that a step needs is in a `Cursor`, so a branch resumes from a saved one on the same path.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ..analysis.checks import Checked, verify
from ..analysis.resize import rebox
from ..analysis.shape import hump_positions
from ..model import fft
from ..model.dispersion import linear_theory
from ..model.shapes import natural_half_length
from ..model.surface import State
from .arclength import distance, interpolate
from .corrector import Corrector
from .events import OffBranch, Stretch

# Steps are measured by `arclength.distance`: 0.1 changes the wave by a tenth.
FIRST_STEP = 0.02
LONGEST_STEP = 0.06
SHORTEST_STEP = 1e-6
# The corrector may move this share of the step; more would be a jump to another branch.
GUARD = 0.25
HISTORY = 5
# Above this share of the height, a tail's phase in the box matters.
NOTICEABLE_TAIL = 1e-6


class BranchEnd(Exception):
    """The branch cannot go on; the message says why."""


@dataclass(frozen=True)
class Point:
    wave: Checked
    position: float
    event: str | None = None


@dataclass
class Cursor:
    """The last few waves with their positions along the branch, and the next step."""

    waves: list[Checked]
    positions: list[float]
    heading: float
    step: float = FIRST_STEP
    steps_taken: int = 0
    carrying: bool = False
    landed: bool = False

    def restart(self) -> None:
        """Forget all but the last wave."""
        del self.waves[:-1], self.positions[:-1]

    def append(self, wave: Checked, position: float) -> None:
        self.waves = [*self.waves, wave][-HISTORY:]
        self.positions = [*self.positions, position][-HISTORY:]

    def in_order(self) -> tuple[list[Checked], list[float]]:
        """The waves and their positions; a probe is kept before its wave, but lies after it."""
        order = np.argsort(self.positions)
        return [self.waves[i] for i in order], [self.positions[i] for i in order]

    def predict(self, position: float) -> State:
        kept = slice(-3 if self.carrying else 0, None)
        states = [wave.state for wave in self.waves[kept]]
        return interpolate(states, np.array(self.positions[kept]), position)


@dataclass(frozen=True)
class Tracer:
    """Follows a branch until the varied quantity reaches `target`.

    With `free_box`, Λ follows the pulse's width. A generalised wave then has a parameter to
    spare, and the branch keeps to the waves of smallest tail, by natural steps.
    """

    corrector: Corrector
    target: float
    free_box: bool = False
    natural: bool = False
    greatest_change: float = math.inf
    locate_events: bool = True
    longest_step: float = LONGEST_STEP

    def begin(self, start: Checked) -> Cursor:
        ahead = self.target - self._value(start.state)
        return Cursor([start], [0.0], math.copysign(1, ahead), landed=abs(ahead) < 1e-13)

    def _value(self, state: State) -> float:
        return state.parameter(self.corrector.vary)

    def _distance(self, first: State, second: State) -> float:
        return distance(first, second, self.corrector.unknown)

    def advance(self, cursor: Cursor) -> list[Point]:
        """One step: the new point, and any events that it reveals behind it."""
        if self._fades_before_target(cursor):
            raise BranchEnd("the wave fades to a flat surface")
        self._fit_grid_and_box(cursor)
        last = cursor.waves[-1]
        carrying = self.free_box and _has_noticeable_tail(last)
        if carrying != cursor.carrying:
            cursor.carrying = carrying
            cursor.restart()
        origin = cursor.positions[-1]
        self._limit_step(cursor, origin)
        failures = 0
        while True:
            points, fault = self._try_step(cursor, origin)
            if not fault:
                cursor.steps_taken += 1
                return points
            if self.corrector.refiner.session.exhausted:
                raise BranchEnd(fault)
            failures += 1
            cursor.step /= 2
            if cursor.step < SHORTEST_STEP:
                raise BranchEnd(fault)
            if failures % 4 == 3:  # the history may mislead; take a fresh tangent
                cursor.restart()
                self._limit_step(cursor, origin)

    def _limit_step(self, cursor: Cursor, origin: float) -> None:
        """Make sure of a tangent, and keep the step within the limits on the parameter."""
        last = cursor.waves[-1]
        if len(cursor.waves) == 1:
            probe = self._probe(last, cursor.heading, cursor.carrying)
            cursor.waves.insert(0, probe)
            cursor.positions.insert(0, origin + self._distance(last.state, probe.state))
        limit = self.greatest_change
        if self.corrector.vary == "half_length" and last.tail.measurable:
            limit = min(limit, 0.3 / last.tail.wavenumber)
        if limit < math.inf:
            for _ in range(3):
                change = self._value(cursor.predict(origin + cursor.step)) - self._value(last.state)
                if abs(change) > 0.97 * limit:
                    cursor.step *= 0.95 * limit / abs(change)

    def _probe(self, wave: Checked, heading: float, carrying: bool) -> Checked:
        corrector = (
            replace(self.corrector, vary=self.corrector.unknown) if carrying else self.corrector
        )
        probe = corrector.probe(wave.state, heading, carrying)
        if not probe.converged:
            raise BranchEnd(f"no wave lies next to this one: {probe.reason}")
        return probe

    def _try_step(self, cursor: Cursor, origin: float) -> tuple[list[Point], str]:
        last = cursor.waves[-1]
        start_value, step = self._value(last.state), cursor.step
        predicted = cursor.predict(origin + step)
        value = self._value(predicted)
        share = (self.target - start_value) / (value - start_value or 1e-300)
        landing = 0 < share < 1.02
        if landing:
            for _ in range(3):  # secants on the predictor
                step *= (self.target - start_value) / (value - start_value)
                predicted = cursor.predict(origin + step)
                value = self._value(predicted)
            value = self.target
        if min(predicted.froude, predicted.surface.half_length) <= 0 or (
            predicted.bond < 0 and not landing
        ):
            return [], "the parameter would leave its range"
        stepper = self.corrector
        if landing or self.natural or cursor.carrying:
            if self.natural and (value - start_value) * cursor.heading <= 0:
                return [], "the branch turns back, which natural steps cannot follow"
            if cursor.carrying and not landing:  # at a held amplitude the tail's phase is touchy
                stepper = replace(self.corrector, vary=self.corrector.unknown)
                value = predicted.parameter(stepper.vary)
            wave = stepper.at(predicted, value)
        else:
            wave = self.corrector.across(predicted, last.state)
        if not wave.converged:
            finest = wave.state.surface.points >= self.corrector.refiner.most_points(wave.state)
            if wave.status == "under_resolved" and step < (FIRST_STEP * 2 if finest else 1e-3):
                raise BranchEnd(wave.reason)
            return [], str(wave.reason)

        miss = self._distance(predicted, wave.state) / max(step, 1e-7)
        if miss > GUARD or self._crossed_resonance(last, wave):
            return [], "the branch turns too sharply to follow without a jump to another"
        settled = True
        if cursor.carrying and wave.tail.measurable and stepper.vary != "amplitude":
            wave, settled = stepper.toward_smallest_tail(wave, value)
        if not landing and self._passes_target(last, wave):
            return [], "the target could not be met exactly"
        position = origin + self._distance(last.state, wave.state)
        trial = Cursor(cursor.waves, cursor.positions, cursor.heading)
        trial.append(wave, position)
        events = self._events(trial, landing) if self.locate_events and not cursor.carrying else []
        if any(self._passes_target(last, event.wave) for event in events):
            return [], "the target lies too close to a fold"

        cursor.waves, cursor.positions, cursor.landed = trial.waves, trial.positions, landing
        if not cursor.carrying:
            cursor.heading = math.copysign(1, self._value(wave.state) - start_value)
        if not settled:
            cursor.restart()
        ease = 0.1 if cursor.carrying else 0.03
        growth = min(max((ease / (miss + 1e-9)) ** 0.5, 0.6), 1.6)
        cursor.step = min(step * growth, self.longest_step)
        return [*events, Point(wave, position)], ""

    def _passes_target(self, before: Checked, after: Checked) -> bool:
        gaps = [self.target - self._value(wave.state) for wave in (before, after)]
        return gaps[0] * gaps[1] <= 0

    def _crossed_resonance(self, before: Checked, after: Checked) -> bool:
        """In a held box the tail changes sign only through infinity, that is, by a jump."""
        if self.free_box or not (_has_noticeable_tail(before, 1e-4) and after.tail.measurable):
            return False
        ratio = after.tail.harmonics[1] / before.tail.harmonics[1]
        return not (ratio.real > 0 and 1 / 3 < abs(ratio) < 3)

    def _events(self, cursor: Cursor, landed: bool) -> list[Point]:
        """Extrema that the last three points bracket. At the end a probe closes the bracket."""
        ordered = sorted(zip(cursor.positions, cursor.waves, strict=True), key=lambda pair: pair[0])
        windows = [ordered[-4:]]
        if landed:
            position, wave = ordered[-1]
            back = math.copysign(1, self._value(ordered[-2][1].state) - self.target)
            probe = self.corrector.probe(wave.state, back, False)
            inside = position - self._distance(wave.state, probe.state)
            if probe.converged and inside > ordered[-2][0]:
                ordered.insert(-1, (inside, probe))
                windows = [ordered[-5:-1], ordered[-4:]]
        unknown = self.corrector.unknown
        measures = [
            ("fold", lambda wave: wave.state.parameter(unknown)),
            ("fold", lambda wave: -wave.state.parameter(unknown)),
        ]
        if unknown == "half_length":
            measures.append(("tail_minimum", lambda wave: wave.tail.amplitude_in_x))
        events = []
        for window in (window for window in windows if len(window) > 2):
            positions, waves = zip(*window, strict=True)
            for name, measure in measures:
                first, middle, last = map(measure, waves[-3:])
                noise = waves[-1].tail.noise / 10 if name == "tail_minimum" else 1e-13
                if middle and min(first, last) - middle > 0 and max(first, last) - middle > noise:
                    stretch = Stretch(self.corrector, waves, positions)
                    try:
                        position = stretch.minimum(measure)
                    except OffBranch:
                        position = positions[-2]
                    events.append(Point(stretch.wave_at(position), position, name))
        return events

    def _fit_grid_and_box(self, cursor: Cursor) -> None:
        """Move the history to a grid and a box that suit the waves ahead."""
        last = cursor.waves[-1]
        surface = last.state.surface
        length = self._wanted_length(last) if self.free_box else surface.half_length
        points = self.corrector.refiner.points
        oversampled = not points and surface.bandwidth < surface.points / 5 and surface.points > 256
        if length == surface.half_length and not oversampled:
            return
        growth = length / surface.half_length
        points = points or fft.fast_size(growth * min(surface.points, 2.2 * surface.bandwidth))
        periods = round((length - surface.half_length) * last.tail.wavenumber / math.pi)
        moved = []
        for wave in cursor.waves:
            own = wave.state.surface.half_length
            wanted = own * growth
            if last.tail.measurable and wave.tail.measurable and cursor.carrying:
                wanted = own + periods * math.pi / wave.tail.wavenumber
            boxed = rebox(wave.state.surface, wave.tail, wanted, points)
            moved.append(verify(wave.state.with_surface(boxed), self.corrector.refiner.session.tol))
        cursor.waves = moved

    def _fades_before_target(self, cursor: Cursor) -> bool:
        """Whether a small wave is shrinking toward a target at which there is none of its sort."""
        state = cursor.waves[-1].state
        height, before = state.surface.height, cursor.waves[0].state.surface.height
        if self.corrector.vary == "half_length" or not height < min(before, 1e-3):
            return False
        if self.corrector.vary == "amplitude":
            return self.target * state.surface.centre_value <= 0
        there = state.with_parameters(**{self.corrector.vary: self.target})
        same_side = (there.froude > 1) == (state.froude > 1)
        return not (same_side and linear_theory(there.froude, there.bond).decay)

    def _wanted_length(self, wave: Checked) -> float:
        state = wave.state
        length = state.surface.half_length
        if not linear_theory(state.froude, state.bond).decay:
            return length
        wanted = natural_half_length(state.froude, state.bond)
        left = wave.tail.fit_error / state.surface.height
        if left > 500 * self.corrector.refiner.aim:
            return max(1.15 * wanted, 1.2 * length)
        if length < 0.95 * wanted:
            return 1.15 * wanted
        if length > 1.5 * wanted and left < 5 * self.corrector.refiner.aim:
            wanted += float(np.abs(hump_positions(state.surface, wave.tail.level)).max())
            return 1.1 * wanted if length > 1.5 * wanted else length
        return length


def _has_noticeable_tail(wave: Checked, share: float = NOTICEABLE_TAIL) -> bool:
    return wave.tail.amplitude > share * wave.state.surface.height
