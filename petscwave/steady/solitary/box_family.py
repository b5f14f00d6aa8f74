"""The generalised waves that share Fr and Bo and differ by their box: a branch along Λ."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import compress, islice, zip_longest

from ...analysis.checks.verify import CheckedState
from ...analysis.shape import hump_positions, pulse_positions
from ...continuation.corrector import Corrector
from ...continuation.ends import BranchEnd
from ...continuation.history import BranchHistory
from ...continuation.segment import BranchSegment, OffBranch
from ...continuation.tracer import Tracer
from ...continuation.walk import walk
from ...model.state import State
from ...problem.formulation import Formulation
from ...refinement.refine import RefiningSolver
from ...refinement.resize import rebox
from ..approach import LONGEST_STEP

# The most steps to either side.
MOST_STEPS = 80
# The box changes by this many wavelengths of the tail at most. Farther on, the hump only widens.
REACH = 2.5
# A search for the least tail stops where the tail has grown again by this factor.
PAST_MINIMUM = 1.3


def count_humps(wave: CheckedState) -> int:
    """The number of humps above the mean level of the tail."""
    return len(hump_positions(wave.state.surface, wave.tail.level))


def _count_pulses(wave: CheckedState) -> int:
    """As `count_humps`, but without counting the ripples of a large tail on their flanks."""
    return len(pulse_positions(wave.state.surface, wave.tail.level, packets=False))


def _tail_of(wave: CheckedState) -> float:
    return wave.tail.amplitude_in_x


def half_period(wave: CheckedState) -> float:
    """The change of Λ that adds one period of the tail, even if that is too small to measure."""
    return math.pi / (wave.tail.wavenumber or wave.state.linear.tail_wavenumber)


def in_box(wave: CheckedState, half_length: float) -> State:
    """The wave with its far field cut short or continued, as a start in this box."""
    return wave.state.with_surface(rebox(wave.state.surface, wave.tail, half_length))


class BoxFamily:
    """The branch through `wave` along which only the box changes."""

    def __init__(
        self, refiner: RefiningSolver, wave: CheckedState, formulation: Formulation
    ) -> None:
        self._corrector = Corrector(
            replace(refiner.free(), hold_box=True), "half_length", formulation
        )
        self._wave = wave

    def _walk(self, heading: int) -> Iterator[BranchHistory]:
        """The steps to one side, up to and with the first wave whose tail cannot be measured."""
        start = self._wave
        tracer = Tracer(self._corrector, heading * math.inf, longest_step=LONGEST_STEP)
        history = tracer.begin(start)
        with suppress(BranchEnd):
            for _ in islice(walk(tracer, history), MOST_STEPS if start.tail.measurable else 0):
                wave = history.waves[-1]
                moved = wave.state.surface.half_length - start.state.surface.half_length
                if abs(moved) > REACH * 2 * half_period(start):
                    return
                yield history
                if not wave.tail.measurable:
                    return

    def members(self, growth: float) -> dict[float, CheckedState]:
        """The waves by arclength, on each side until the tail is `growth` times its least."""
        found = {0.0: self._wave}
        for heading in (-1, 1):
            least = self._wave.tail.amplitude
            for history in self._walk(heading):
                found[heading * history.positions[-1]] = wave = history.waves[-1]
                least = min(least, wave.tail.amplitude)
                if wave.tail.amplitude > growth * least:
                    break
        return dict(sorted(found.items()))

    def smallest_tail(self) -> CheckedState:
        """The member of least tail that has as many humps as the first.

        It is marked as the `smallest_tail` if the tail grows on both sides, or cannot be measured.
        """
        humps, pulses = count_humps(self._wave), _count_pulses(self._wave)
        positions, waves = zip(*self.members(PAST_MINIMUM).items(), strict=True)
        tails = [*map(_tail_of, waves)]
        alike = [count_humps(w) == humps or _count_pulses(w) == pulses for w in waves]
        best = min(compress(range(len(waves)), alike), key=tails.__getitem__)
        if 0 < best < len(waves) - 1 and 0 < tails[best] < min(tails[best - 1], tails[best + 1]):
            around = slice(max(best - 2, 0), best + 2)
            segment = BranchSegment(self._corrector, waves[around], positions[around])
            with suppress(OffBranch):
                return replace(segment.wave_at(segment.minimum(_tail_of)), smallest_tail=True)
        return replace(waves[best], smallest_tail=not tails[best])

    def fitted_to(self, half_length: float) -> Iterator[State]:
        """Starts in this box: the members that fit it with whole periods of tail, nearest first."""
        for pair in zip_longest(self._fits(-1, half_length), self._fits(1, half_length)):
            yield from filter(None, pair)

    def _fits(self, heading: int, half_length: float) -> Iterator[State | None]:
        """For each step of a walk: the start from a member within that step that fits, or None."""
        humps = count_humps(self._wave)
        before = _periods_to(half_length, 0, self._wave)
        for history in self._walk(heading):
            if count_humps(history.waves[-1]) != humps:
                return
            after = _periods_to(half_length, 0, history.waves[-1])
            whole = math.ceil(before) if after > before else math.floor(before)
            state = None
            if (after - whole) * (before - whole) <= 0:
                segment = BranchSegment(self._corrector, *history.in_order())
                with suppress(OffBranch, ValueError):
                    wave = segment.wave_at(segment.root(partial(_periods_to, half_length, whole)))
                    state = in_box(wave, half_length)
            yield state
            before = after


def _periods_to(half_length: float, less: int, wave: CheckedState) -> float:
    """The periods of tail that the wave must gain to fill this box, minus `less`."""
    return (half_length - wave.state.surface.half_length) / half_period(wave) - less
