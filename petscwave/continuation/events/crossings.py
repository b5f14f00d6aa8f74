"""Watching the index along a branch: jumps to another branch, and forks.

An index costs more than a step. So it is computed again only when an eigenvalue could have
reached zero, to judge by its last rate of change, and after a few steps in any case.
"""

from __future__ import annotations

from contextlib import suppress
from functools import partial
from itertools import pairwise

import numpy as np

from ...analysis.checks.verify import CheckedState
from ...numerics.fft import Array
from ..guard import TOO_SHARP
from ..index.crossing import Crossing
from ..index.determinant import keeps_orientation
from ..index.grids import Truncation, hessian_of, truncation_for
from ..index.hessian import FINE_ERROR, MOST_MODES, ROUGH_ERROR, Hessian
from ..index.sectors import Sector, sectors_up_to
from ..segment import OffBranch, Step
from ..walk import Event, Point, StepRefused

# The index is due again after this share of the length in which an eigenvalue would reach 0.
CAUTION = 0.5
# And after this many steps in any case.
LONGEST_STRIDE = 7
# A matrix is made anew for a wave that needs more modes than it has, or less than this share.
OVERSIZED = 0.6
# At a located fork the eigenvalue is at most this large.
AT_FORK = 1e-8


class Crossings(Event):
    """Finds the forks of up to `forks` wavelengths, and the steps that have left the branch.

    Such a step is marked with the event `jump`, or refused if the branch must be `kept`.
    """

    def __init__(self, forks: int, even: bool, kept: bool) -> None:
        self._forks, self._even, self._kept = forks, even, kept
        self._sectors = sectors_up_to(forks, even)
        self._trail: dict[float, CheckedState] = {}  # the history may forget these too soon
        self._resonances: set[tuple[float, float]] = set()  # the steps of this check that cross one
        self._hessians: dict[tuple[int, str], tuple[CheckedState, Hessian]] = {}

    def _hessian(self, wave: CheckedState, grid: str) -> Hessian:
        key = id(wave), grid
        if key not in self._hessians:  # the wave is kept too, so that its id stays its own
            self._hessians[key] = wave, hessian_of(wave, grid)
        return self._hessians[key][1]

    def _own_hessian(self, wave: CheckedState) -> Hessian:
        return self._hessian(wave, wave.state.surface.grid.name)

    def _eigenvalues(self, sector: Sector, size: Truncation, wave: CheckedState) -> Array:
        hessian = self._hessian(wave, size.grid)
        return hessian.eigenvalues(sector, size.modes, precise=bool(self._forks))

    def _eigenvalue(self, sector: Sector, size: Truncation, rank: int, wave: CheckedState) -> float:
        return float(self._eigenvalues(sector, size, wave)[rank])

    def within(self, step: Step) -> list[Point]:
        wave, memory = step.waves[-1], step.notes.get("index", {"at": 0.0, "due": 0.0})
        if not self._is_watched(step):
            self._trail = {}
            return []
        self._trail = {at: old for at, old in self._trail.items() if at >= memory["at"]}
        self._trail |= dict(zip(step.positions[:-1], step.waves, strict=False))
        waves = self._trail | {step.span[1]: wave}
        since = sorted(at for at in waves if memory["at"] <= at <= step.span[1])
        is_due = step.landing or step.span[1] >= memory["due"] or len(since) > LONGEST_STRIDE
        if not (since and (is_due or not step.smooth)):
            return []
        alive = set(map(id, waves.values()))
        self._hessians = {key: kept for key, kept in self._hessians.items() if key[0] in alive}
        size, end = self._truncation(wave, memory), step.span[1]
        step.notes["index"] = {"at": end, "due": end, "size": list(size)}
        if size.modes > MOST_MODES:
            step.notes["unchecked"] = [*step.notes.get("unchecked", []), end]
            return []
        found, clear, self._resonances = [], 1.0, set()
        for sector in self._sectors:
            if len(since) > 1:
                found += self._in_sector(step, sector, size, waves, since)
            ends = [self._eigenvalues(sector, size, waves[at]) for at in (since[0], since[-1])]
            clear = min(clear, self._reach_of_zero(*ends) * (since[-1] - since[0]))
        step.notes["index"]["due"] = step.span[1] + CAUTION * clear
        return found

    def _is_watched(self, step: Step) -> bool:
        """Without tension no branch runs close beside another, so only forks are looked for.

        In a free box the tail meets resonances of the box by design, until the box is carried.
        """
        state = step.waves[-1].state
        if step.free_box and state.linear.tail_wavenumber:
            return bool(self._forks) and step.carrying
        return bool(self._forks or state.bond)

    def _truncation(self, wave: CheckedState, memory: dict) -> Truncation:
        """That of the last check if it still suits, as its eigenvalues are then known."""
        if "size" in memory:
            last = Truncation(*memory["size"])
            hessian = self._hessian(wave, last.grid)
            is_right_size = OVERSIZED * last.modes < hessian.modes_needed() <= last.modes
            if is_right_size and hessian.grid.name == last.grid:
                return last
        return truncation_for(wave, self._own_hessian(wave))

    def _noise(self) -> float:
        """An eigenvalue that stays this close to 0 tells nothing: that of humps far apart does."""
        return FINE_ERROR if self._forks else ROUGH_ERROR / 10

    def _reach_of_zero(self, before: Array, after: Array) -> float:
        """After how many more such strides the first eigenvalue would reach 0."""
        change = after - before
        nearing = (change * after < 0) & (np.abs(change) > self._noise())
        return float((-after[nearing] / change[nearing]).min(initial=LONGEST_STRIDE))

    def _ranks(self, sector: Sector, size: Truncation, *ends: CheckedState) -> list[int]:
        """The places in the spectrum of the eigenvalues that differ in sign at two waves."""
        before, after = (self._eigenvalues(sector, size, wave) for wave in ends)
        is_clear = np.minimum(np.abs(before), np.abs(after)) > FINE_ERROR / 100
        is_clear &= np.abs(after - before) > self._noise()
        return np.flatnonzero((before * after < 0) & is_clear).tolist()

    def _in_sector(
        self,
        step: Step,
        sector: Sector,
        size: Truncation,
        waves: dict[float, CheckedState],
        since: list[float],
    ) -> list[Point]:
        """The events in the steps `since` the last check. Mostly, its two ends show none."""
        if not self._ranks(sector, size, waves[since[0]], waves[since[-1]]):
            hidden = self._between_two_changes(step, sector, size) if len(since) == 2 else {}
            if not hidden:
                return []
            waves, since = waves | hidden, sorted([*since, *hidden])
        found = []
        for bracket in pairwise(since):
            ranks = self._ranks(sector, size, *(waves[place] for place in bracket))
            levels = [partial(self._eigenvalue, sector, size, rank) for rank in ranks]
            zeros = [Crossing(step.corrector, waves, bracket, level) for level in levels]
            if zeros and sector.holds_branch:
                found += self._on_own_sector(step, size, {at: waves[at] for at in bracket}, zeros)
            elif not (sector.holds_shift and bracket in self._resonances):
                found += self._as_forks(sector, zeros)
        return found

    def _between_two_changes(
        self, step: Step, sector: Sector, size: Truncation
    ) -> dict[float, CheckedState]:
        """A wave of another index inside the step, if two changes have cancelled there.

        The eigenvalue was then heading for 0, so the wave is sought just past where it got there.
        """
        if not self._forks or len(step.positions) < 3 or step.positions[-2] != step.start:
            return {}
        earlier, before = (self._eigenvalues(sector, size, wave) for wave in step.waves[-3:-1])
        first, start, end = step.positions[-3:]
        zero = start + self._reach_of_zero(earlier, before) * (start - first)
        if zero < end:
            with suppress(OffBranch):
                for place in (zero + share * (end - zero) for share in (0.5, 0.15)):
                    wave = step.segment.wave_at(place)
                    if self._ranks(sector, size, step.ends[0], wave):
                        return {place: wave}
        return {}

    def _on_own_sector(
        self, step: Step, size: Truncation, ends: dict[float, CheckedState], zeros: list[Crossing]
    ) -> list[Point]:
        """The index has changed between two waves: at a fold, a fork or a jump, or harmlessly."""
        (start, before), (end, after) = ends.items()
        hessian = self._hessian(after, size.grid)
        has_fold = step.has_fold_in(start, end)
        if step.carrying or (len(zeros) == 1 and hessian.is_exact and has_fold):
            return []
        if len(zeros) == 1 and not hessian.is_exact:
            modes = min(self._own_hessian(after).solver_modes, MOST_MODES)
            if keeps_orientation(step.corrector, before.state, after.state, modes):
                return []
        # A resonance always has a gap, so it is no fork, in this sector or in the odd one. The gap
        # is measured only if it is to be followed.
        is_resonance = hessian.feels_ripples
        if is_resonance:
            self._resonances.add((start, end))
        if self._kept or not is_resonance:
            with suppress(OffBranch):
                for zero in zeros:
                    zero.close_in()
                is_fork = self._forks and not (has_fold or is_resonance)
                return self._as_forks(self._sectors[0], zeros) if is_fork else []
        if self._kept and end > step.start:
            raise StepRefused(TOO_SHARP)
        return [Point(after, end, "jump")]

    def _as_forks(self, sector: Sector, crossings: list[Crossing]) -> list[Point]:
        """A change of sign with no zero lies across a jump, which the branch's own sector shows."""
        forks = []
        for crossing in crossings:
            with suppress(OffBranch):
                wave, place = crossing.zero()
                if crossing.residual < AT_FORK:
                    fork = sector.fork_label(self._even, wave.state.domain.multiple)
                    forks.append(Point(wave, place, "fork", fork))
        return forks
