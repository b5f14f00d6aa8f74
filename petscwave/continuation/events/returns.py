"""Ends that keep a branch from retracing itself: a closed loop, and a more symmetric wave."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from ...analysis.checks.verify import CheckedState, verify
from ...analysis.distinct import Signature
from ...analysis.shape import symmetry_axis
from ...analysis.summary import describe
from ...analysis.symmetry import UNBROKEN, repeated, shortened, shorter_periods
from ...model.state import State
from ...numerics.fft import Array, fast_size
from ...numerics.series import resized
from ...problem.formulation import Constraint
from ..arclength import distance, interpolate, mean_product
from ..history import BranchHistory
from ..segment import OffBranch, Step, on_branch
from ..tracer import Tracer
from ..walk import Event, Point, StepRefused

# The start is looked for in a step whose chord passes it within this share of its length.
NEAR_CHORD = 0.2
# The defect is the part of a wave that breaks a symmetry. Below this share of the wave, the branch
# may be about to meet one of symmetric waves.
SMALL_DEFECT = 0.1
# A step then goes at most this share of the way to where the defect would vanish.
APPROACH = 0.6
# From this defect on, the rest of the way is extrapolated. The other events do not watch it.
LAST_DEFECT = 6e-3
# For that, waves are solved for whose defect is halved in turn, until it is this small.
LEAST_DEFECT = 1.5e-3
# The last so many of them are extrapolated to a defect of 0.
EXTRAPOLATED = 5
# If the extrapolated wave keeps a defect above this, the branch only passes near the other.
MET = 1e-6


def _signature(wave: CheckedState) -> Signature:
    return Signature.of(describe(wave))


class ClosedLoop(Event):
    """Ends a branch that has come back to its `start`."""

    def __init__(self, start: CheckedState, vary: str) -> None:
        self._start, self._vary = start, vary

    def within(self, step: Step) -> list[Point]:
        before, after = (wave.state.parameter(self._vary) for wave in step.ends)
        value = self._start.state.parameter(self._vary)
        is_past = (before - value) * (after - value) <= 0 or step.has_fold_in(*step.span)
        if step.carrying or not (is_past and step.start > 0 and step.has_fold_in(0, math.inf)):
            return []
        own = _signature(self._start)

        def gap(wave: CheckedState) -> Array:
            return np.subtract(_signature(wave).numbers, own.numbers)

        first, last = map(gap, step.ends)
        chord = last - first
        share = -(first @ chord) / (chord @ chord + 1e-300)
        passes_by = np.linalg.norm(first + share * chord)
        if not (0 < share <= 1 and passes_by < NEAR_CHORD * np.linalg.norm(chord)):
            return []
        with suppress(OffBranch, ValueError):
            place = step.segment.root(lambda wave: float(gap(wave) @ chord), step.span)
            if _signature(step.segment.wave_at(place)).matches(own):
                return [Point(step.segment.wave_at(place), place, end="closed")]
        return []


class _Symmetry:
    """A mirror axis, or for `times` above 1 a period of that fraction of the box."""

    def __init__(self, times: int) -> None:
        self.times = times

    def aligned(self, state: State) -> State:
        """For a mirror, shifted so that the best axis is at α = 0."""
        if self.times > 1:
            return state
        return state.with_surface(state.surface.centred_on(symmetry_axis(state.surface)))

    def defect(self, state: State) -> Array:
        """The part of an aligned wave's series that breaks the symmetry."""
        spectrum = state.surface.spectrum
        if self.times == 1:
            return 1j * spectrum.imag
        return np.where(np.arange(len(spectrum)) % self.times, spectrum, 0)

    def share(self, state: State) -> float:
        waving = state.surface.spectrum[1:]
        return float(np.linalg.norm(self.defect(state)) / np.linalg.norm(waving))

    def scaled(self, state: State, factor: float) -> State:
        """The same wave with its defect multiplied."""
        spectrum = state.surface.spectrum + (factor - 1) * self.defect(state)
        return state.with_surface(state.surface.with_unknowns(spectrum))


def _has_failed(notes: Mapping[str, Any], place: float, defect: float) -> bool:
    """Whether a symmetry was sought in vain close by, from a defect that was not much larger."""
    tried_at, tried_defect = notes.get("symmetry tried", (-math.inf, math.inf))
    return place - tried_at < SMALL_DEFECT and defect > tried_defect / 3


class MoreSymmetric(Event):
    """Ends a branch at a symmetric wave if its own are not, or at one of a shorter period.

    That is a fork, seen from the other branch. Beyond it the same waves would come again,
    mirrored or shifted.
    """

    def __init__(self, tracer: Tracer) -> None:
        self._tracer, self._corrector = tracer, tracer.corrector

    def _candidates(self, state: State) -> list[_Symmetry]:
        found: list[_Symmetry] = []
        if self._corrector.involves("height"):  # only a train has one
            found += map(_Symmetry, shorter_periods(state.surface.spectrum))
        if not self._corrector.base.even:
            found.append(_Symmetry(1))
        return found

    def _in_sight(
        self, before: State, after: State
    ) -> Iterator[tuple[_Symmetry, State, State, float]]:
        """Each symmetry that is near, with the two waves aligned to it, and a factor.

        The defect has changed by that factor between them. It is negative if the defect has passed
        through 0, and NaN if the first wave had none.
        """
        for symmetry in self._candidates(after):
            if symmetry.share(last := symmetry.aligned(after)) <= SMALL_DEFECT:
                first = symmetry.aligned(before)
                points = max(first.surface.points, last.surface.points)
                old, new = (resized(symmetry.defect(state), points) for state in (first, last))
                is_broken = symmetry.share(first) > MET
                factor = mean_product(old, new) / mean_product(old, old) if is_broken else math.nan
                yield symmetry, first, last, factor

    def before(self, history: BranchHistory) -> None:
        """Keep the next step short of a symmetry, beyond which the same waves would come again."""
        if len(history.waves) < 2 or history.carrying:
            return
        place, length = history.positions[-1], history.positions[-1] - history.positions[-2]
        for symmetry, _, last, factor in self._in_sight(*history.states()[-2:]):
            to_go, share = length * factor / (1 - factor or math.nan), symmetry.share(last)
            if to_go > 0 and share > MET and not _has_failed(history.notes, place, share):
                history.step = min(history.step, APPROACH * to_go)

    def within(self, step: Step) -> list[Point]:
        for symmetry, first, last, factor in self._in_sight(*(wave.state for wave in step.ends)):
            had_defect = not math.isnan(factor) or "leaves a fork" in step.notes
            if had_defect and symmetry.share(last) < UNBROKEN:
                raise StepRefused("the steps fall onto a branch of more symmetric waves")
            near, place = (last, step.span[1]) if factor > 0 else (first, step.start)
            share = symmetry.share(near)
            is_there = factor < 0 or (factor < APPROACH and share < LAST_DEFECT)
            if is_there and not (step.carrying or _has_failed(step.notes, place, share)):
                step.notes["symmetry tried"] = [place, share]
                with suppress(OffBranch):
                    if point := self._meeting(symmetry, near, place):
                        return [point]
        return []

    def _meeting(self, symmetry: _Symmetry, near: State, place: float) -> Point | None:
        """The wave at which the defect of `near` has fallen to nothing, if the branch has one.

        The equations are singular there, and the height has a kink, so it is extrapolated.
        """
        corrector = replace(self._corrector, base=replace(self._corrector.base, centred=False))
        defect = symmetry.defect(near)
        states, factors = [near], [1.0]
        least = LEAST_DEFECT / symmetry.share(near)
        wanted = [0.5**n for n in range(1, 12) if 0.5**n > least / 2]
        # If the halvings are too few for the extrapolation, waves of larger defect make up for it.
        larger = [min([1.0, *wanted]) * times for times in (1.5, 3.0, 2.5, 3.5)]
        for factor in wanted + larger[: max(EXTRAPOLATED - 1 - len(wanted), 0)]:
            guess = symmetry.scaled(near, factor)
            if len(states) > 1:
                guess = interpolate(states[-3:], factors[-3:], factor)
            held = Constraint(factor * mean_product(defect, defect), {}, defect)
            states.append(on_branch(corrector.solve(guess, held)).state)
            factors.append(factor)
        limit = interpolate(states[-EXTRAPOLATED:], factors[-EXTRAPOLATED:], 0.0)
        if symmetry.share(limit) > MET or self._tracer.passes_target(near, limit):
            return None
        limit = symmetry.scaled(limit, 0.0)
        met = self._polished(limit)
        if distance(limit, met.state, corrector.unknown) > LEAST_DEFECT:
            return None
        even = corrector.base.even or symmetry.times == 1
        kind, multiple = "symmetric" if even else "asymmetric", shortened(met.state).domain.multiple
        fork = {"kind": kind, "multiple": multiple, "sides": 2}
        return Point(met, place + distance(near, limit, corrector.unknown), "fork", fork, "fork")

    def _polished(self, limit: State) -> CheckedState:
        """The wave solved again with its symmetry imposed, which makes the equations regular."""
        corrector, short = self._corrector, shortened(limit)
        times = round(limit.domain.multiple / short.domain.multiple)
        short = short.on_points(fast_size(short.surface.points / times))
        base = replace(corrector.base, even=corrector.base.even or times == 1, centred=False)
        lengths = {"wavelength": 1 / times, "period": 1 / times}
        constraints = [
            replace(item, value=item.value * lengths.get(next(iter(item.slopes)), 1))
            for item in base.constraints
        ]
        corrector = replace(corrector, base=replace(base, constraints=tuple(constraints)))
        wave = on_branch(corrector.at(short, short.parameter(corrector.vary)))
        return verify(repeated(wave.state, times), corrector.refiner.nonlinear.tol)
