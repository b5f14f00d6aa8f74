"""Watching the index along a branch: jumps to another branch, and forks.

An index costs more than a step. So it is computed again only when an eigenvalue could have
reached zero, to judge by its last rate of change, and after a few steps in any case.
"""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np

from ...analysis.checks.verify import CheckedState
from ..guard import TOO_SHARP
from ..index.crossing import Crossing, SignChange, sign_changes
from ..index.diagnosis import keeps_orientation
from ..index.grids import Truncation, hessian_of, truncation_for
from ..index.hessian import MOST_MODES, Hessian, Levels
from ..index.sectors import Sector, sectors_up_to
from ..segment import OffBranch, Step
from ..walk import Event, Point, StepRefused

# The index is due again after this share of the length in which an eigenvalue would reach 0.
CAUTION = 0.5
# It is due after this many steps in any case.
LONGEST_STRIDE = 7
# The size of the matrix changes if a wave needs more modes, or less than this share of them.
OVERSIZED = 0.6
# At a located fork the eigenvalue is at most this much larger than its error.
AT_FORK = 1e-8
# Why a fork may be missing next to a wave. Under these keys, the notes list such waves' positions.
DOUBTS = {
    "unchecked": "there were too many Fourier modes to look for forks",
    "unlocated": "an eigenvalue has changed sign since the last wave, but its fork was not found",
    "unconfirmed": "the start was stored as a fork, but no other branch was found to cross",
}
Waves = dict[float, CheckedState]  # by their positions


class Crossings(Event):
    """Finds the forks of up to `forks` wavelengths, and the steps that have left the branch.

    Such a step is marked with the event `jump`, or refused if the branch must be `kept`.
    """

    def __init__(self, forks: int, even: bool, kept: bool) -> None:
        self._forks, self._even, self._kept = forks, even, kept
        self._sectors = sectors_up_to(forks, even)
        self._trail: Waves = {}  # the waves since the last index; the history keeps too few
        self._size = Truncation(0, "")  # of the matrices of the present check
        self._resonances: set[float] = set()  # where its steps that cross a resonance end
        self._hessians: dict[tuple[int, str], tuple[CheckedState, Hessian]] = {}

    def _hessian(self, wave: CheckedState, grid: str | None = None) -> Hessian:
        key = id(wave), grid or wave.state.surface.grid.name
        if key not in self._hessians:  # the wave is kept too, so that its id stays its own
            self._hessians[key] = wave, hessian_of(wave, grid)
        return self._hessians[key][1]

    def _levels(self, sector: Sector, wave: CheckedState) -> Levels:
        return self._hessian(wave, self._size.grid).levels(sector, self._size.modes)

    def _changes(self, sector: Sector, *ends: CheckedState) -> list[SignChange]:
        return sign_changes(*(self._levels(sector, wave) for wave in ends))

    def within(self, step: Step) -> list[Point]:
        memory, end = step.notes.get("index", {"at": 0.0, "due": 0.0}), step.span[1]
        if not self._is_watched(step):
            self._trail = {}
            return []
        self._trail = {at: old for at, old in self._trail.items() if at >= memory["at"]}
        self._trail |= dict(zip(step.positions[:-1], step.waves, strict=False))
        waves = self._trail | {end: step.waves[-1]}
        since = sorted(at for at in waves if memory["at"] <= at <= end)
        may_wait = step.smooth and not step.landing and len(since) <= LONGEST_STRIDE
        if not since or (may_wait and end < memory["due"]):
            return []
        alive = set(map(id, waves.values()))
        self._hessians = {key: kept for key, kept in self._hessians.items() if key[0] in alive}
        self._size, self._resonances = self._truncation(waves[end], memory), set()
        step.notes["index"] = {"at": end, "due": end, "size": list(self._size)}
        if self._size.modes > MOST_MODES:
            _note_doubt(step, "unchecked", end)
            return []
        ends = [[self._levels(s, waves[at]) for at in (since[0], end)] for s in self._sectors]
        if may_wait and any(last.unsigned > first.unsigned for first, last in ends):
            step.notes["index"]["at"] = memory["at"]  # the next wave may show the missing sign
            return []
        clear = min(1.0, *(_reach_of_zero(*pair) * (end - since[0]) for pair in ends))
        step.notes["index"]["due"] = end + CAUTION * clear
        found = [p for s in self._sectors for p in self._in_sector(step, s, waves, since)]
        jumps = {point.position for point in found if point.event == "jump"}
        if "unlocated" in step.notes:  # across a jump, signs change with no zero between them
            step.notes["unlocated"] = [at for at in step.notes["unlocated"] if at not in jumps]
        return kept_apart(found)

    def _is_watched(self, step: Step) -> bool:
        """Whether the index is wanted in this step.

        Without tension no branch runs close beside another, so it serves only to find forks. In a
        free box, a tail that is too small to be followed is meant to cross the box's resonances.
        """
        state = step.waves[-1].state
        if step.free_box and state.linear.tail_wavenumber:
            return bool(self._forks) and step.carrying
        return bool(self._forks or state.fluid.has_ripples)

    def _truncation(self, wave: CheckedState, memory: dict) -> Truncation:
        """The last truncation if it still suits, since the eigenvalues for that one are known."""
        if "size" in memory:
            last = Truncation(*memory["size"])
            hessian = self._hessian(wave, last.grid)
            is_right_size = OVERSIZED * last.modes < hessian.modes_needed() <= last.modes
            if is_right_size and hessian.grid.name == last.grid:
                return last
        return truncation_for(wave, self._hessian(wave))

    def _in_sector(
        self, step: Step, sector: Sector, waves: Waves, since: list[float]
    ) -> list[Point]:
        """The forks and jumps in one sector, among the waves at the positions in `since`."""
        if sector in (Sector(*listed) for listed in step.notes.get("singular start", ())):
            since = [at for at in since if at > 0]
        first, last = waves[since[0]], waves[since[-1]]
        if not self._changes(sector, first, last):
            hidden = self._between_two_changes(step, sector) if len(since) == 2 else {}
            if not hidden:
                return []
            waves, since = waves | hidden, sorted([*since, *hidden])
        most = max(self._levels(sector, wave).unsigned for wave in (first, last))
        signed = [at for at in since if self._levels(sector, waves[at]).unsigned <= most]
        found = []
        for bracket in pairwise(signed):
            changes = self._changes(sector, *(waves[place] for place in bracket))
            levels = (partial(self._level, sector, change) for change in changes)
            zeros = [Crossing(step.corrector, waves, bracket, level) for level in levels]
            if zeros and sector.holds_branch:
                found += self._on_own_sector(step, {at: waves[at] for at in bracket}, zeros)
            elif not (sector.holds_shift and bracket[1] in self._resonances):
                found += self._as_forks(step, sector, zeros)
        return found

    def _level(self, sector: Sector, change: SignChange, wave: CheckedState) -> float:
        return change.product(self._levels(sector, wave))

    def _between_two_changes(self, step: Step, sector: Sector) -> Waves:
        """A wave inside the step whose index differs from that at both ends, if one is found.

        Two changes of sign may cancel within a step. An eigenvalue was then heading for 0, so the
        wave is sought just past its extrapolated zero.
        """
        if not self._forks or len(step.positions) < 3 or step.positions[-2] != step.start:
            return {}
        earlier, before = (self._levels(sector, wave) for wave in step.waves[-3:-1])
        first, start, end = step.positions[-3:]
        zero = start + _reach_of_zero(earlier, before) * (start - first)
        if zero < end:
            with suppress(OffBranch):
                for place in (zero + share * (end - zero) for share in (0.5, 0.15)):
                    wave = step.segment.wave_at(place)
                    if self._changes(sector, step.ends[0], wave):
                        return {place: wave}
        return {}

    def _on_own_sector(self, step: Step, ends: Waves, zeros: list[Crossing]) -> list[Point]:
        """The forks or the jump, if the index of the branch's own sector changes between `ends`.

        There are none if a fold explains the change, or if the solver's Jacobian does not share it.
        """
        (start, before), (end, after) = ends.items()
        hessian = self._hessian(after, self._size.grid)
        has_fold = step.has_fold_in(start, end)
        if step.carrying or (len(zeros) == 1 and hessian.is_exact and has_fold):
            return []
        if len(zeros) == 1:  # a fold at the very end of a step may be found only in the next
            modes = min(self._hessian(after).solver_modes, MOST_MODES)
            if keeps_orientation(step.corrector, before.state, after.state, modes):
                return []
        # At a resonance two branches always pass with a gap, so it is no fork, in this sector or in
        # the odd one. The gap is looked for only if the steps must keep to the true branch.
        is_resonance = hessian.feels_ripples
        if is_resonance:
            self._resonances.add(end)
        if self._kept or not is_resonance:
            with suppress(OffBranch):
                for zero in zeros:
                    zero.close_in()
                is_fork = self._forks and not (has_fold or is_resonance)
                return self._as_forks(step, self._sectors[0], zeros) if is_fork else []
        if self._kept and end > step.start:
            raise StepRefused(TOO_SHARP)
        return [Point(after, end, "jump")]

    def _as_forks(self, step: Step, sector: Sector, crossings: list[Crossing]) -> list[Point]:
        """The waves at these zeros, where SLEPc confirms them. Any other leaves a note."""
        forks = []
        for crossing in crossings:
            with suppress(OffBranch):
                wave, place = crossing.zero()
                hessian = self._hessian(wave, self._size.grid)
                if abs(hessian.nearest_zero(sector)[0]) < AT_FORK + hessian.own_error:
                    label = sector.fork_label(self._even, wave.state.domain.multiple)
                    forks.append(Point(wave, place, "fork", label))
                    continue
            _note_doubt(step, "unlocated", crossing.end)
        return forks


def kept_apart(points: list[Point]) -> list[Point]:
    """The same points, each at a position of its own. Forks of several multiples may coincide."""
    apart: dict[float, Point] = {}
    for point in points:
        position = point.position
        while position in apart:
            position = math.nextafter(position, math.inf)
        apart[position] = replace(point, position=position)
    return list(apart.values())


def _note_doubt(step: Step, doubt: str, position: float) -> None:
    step.notes[doubt] = [*step.notes.get(doubt, []), position]


def _reach_of_zero(before: Levels, after: Levels) -> float:
    """How far on an eigenvalue would first reach 0, in units of the two waves' distance."""
    change = after.values - before.values
    nearing = (change * after.values < 0) & (np.abs(after.values) > after.error)
    return float((-after.values[nearing] / change[nearing]).min(initial=LONGEST_STRIDE))
