"""Setting out along a branch: from an ordinary wave, from a fold, or from a fork."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from copy import copy
from typing import Any

import numpy as np

from ..analysis.checks.verify import CheckedState, verify
from ..analysis.symmetry import repeated
from ..model.state import State
from ..numerics import fft, series
from ..refinement.regrid import core_of, on_uniform_grid
from .arclength import distance
from .corrector import PROBE
from .ends import BranchEnd
from .events.limits import KnownEnds
from .history import BranchHistory
from .index.hessian import MOST_MODES, Hessian
from .index.sectors import ODD, Sector, sectors_up_to
from .tracer import FIRST_STEP, Tracer
from .walk import walk

# Next to a fold a probe moves the wave by the root of its size, and so by more than this.
LONG_PROBE = 30 * PROBE
# The first wave beside a fold or a fork differs from it by this share.
DEPARTURE = 2e-3
# A wave is at a fork if an eigenvalue is this small. That allows for a start named to 7 digits.
AT_FORK = 2e-6
# If a start does not say what fork it is, those of up to this many wavelengths are tried.
MOST_GUESSED_MULTIPLE = 6
# Two ways are compared for this many steps at most.
MOST_SCOUTING_STEPS = 200
# A wave from the crest grid gets these many uniform nodes for each depth of its singularity, as
# its harmonics then fall to exp(−10π); and no more than the second number.
NODES_PER_CORE, MOST_RESAMPLED = 10, 2**17


def toward_target(tracer: Tracer, start: CheckedState) -> BranchHistory:
    """The history with which to set out. From a fold it takes the way that leads to the target."""
    history = tracer.begin(start)
    with suppress(BranchEnd):
        if not history.landed:
            tracer.prepare(history)
            tracer.find_tangent(history)
    is_plain = len(history.waves) > 1 and history.positions[0] < LONG_PROBE
    if is_plain or history.landed or history.carrying:
        return history
    start, ways = history.waves[-1], []
    for sign in (1, -1):  # the size of a wave goes on changing where its parameter turns back
        surface = start.state.surface
        larger = surface.with_unknowns(surface.unknowns * (1 + sign * DEPARTURE))
        with suppress(BranchEnd):
            ways.append(_toward(tracer, start, start.state.with_surface(larger), loosely=True))
    onward = [way for way in ways if way.heading == history.heading]
    if len(ways) == 2 and len(onward) != 1:
        return best_way(tracer, ways)
    return onward[0] if onward else history


def _toward(
    tracer: Tracer, start: CheckedState, predicted: State, loosely: bool = False
) -> BranchHistory:
    """The history that leaves `start` through the wave next to `predicted`."""
    corrector = tracer.corrector
    probe = corrector.across(predicted, start.state)
    length = distance(start.state, probe.state, corrector.unknown)
    if not (probe.converged and length < (FIRST_STEP if loosely else 5 * FIRST_STEP)):
        raise BranchEnd(f"no wave lies next to this one: {probe.reason or 'the nearest is far'}")
    heading = math.copysign(1, tracer.value(probe.state) - tracer.value(start.state))
    # The start is singular, so the index is first taken beside it.
    notes = {"index": {"at": length, "due": 0.0}}
    return BranchHistory([probe, start], [length, 0.0], heading, 3 * length, notes=notes)


def best_way(tracer: Tracer, ways: Sequence[BranchHistory]) -> BranchHistory:
    """Of several ways, the first to reach the target; else the one that comes nearest."""
    if len(ways) == 1:
        return ways[0]
    scouts = {index: copy(way) for index, way in enumerate(ways)}
    for scout in scouts.values():
        scout.waves, scout.positions = list(scout.waves), list(scout.positions)
    walks = {index: walk(tracer, scout, [KnownEnds(tracer)]) for index, scout in scouts.items()}
    gaps = [abs(tracer.target - tracer.value(way.waves[0].state)) for way in ways]
    for _ in range(MOST_SCOUTING_STEPS):
        for index in list(walks):
            tracer.corrector.refiner.nonlinear.renew(scouts[index].waves[-1].state.surface.points)
            try:
                wave = next(walks[index])[-1].wave
            except BranchEnd:
                del walks[index]
                continue
            if scouts[index].landed:
                return ways[index]
            gaps[index] = min(gaps[index], abs(tracer.target - tracer.value(wave.state)))
    return ways[int(np.argmin(gaps))]


class Fork:
    """A wave at which another branch crosses, and the direction in which that leaves.

    `described` is what its summary says of that branch, if anything. `sector` is that of the null
    vector, or None if the other branch is the more symmetric one, to which the wave itself belongs.
    Raises BranchEnd if the wave is at no fork.
    """

    def __init__(self, wave: CheckedState, even: bool, described: dict[str, Any] | None) -> None:
        self._wave, self._was_even = wave, even
        self._hessian = Hessian(wave, Hessian(wave).truncation().on_crest)
        own = wave.state.domain.multiple
        most = round(described["multiple"] / own) if described else MOST_GUESSED_MULTIPLE
        sectors = sectors_up_to(max(most, 1) if wave.state.domain.periodic else 1, even)
        if described:
            wanted = described["kind"], described["multiple"]
            sectors = [s for s in sectors if s.other_branch(even, own) == wanted]
        if self._hessian.modes_needed() > MOST_MODES:
            raise BranchEnd("this wave has too many modes for its forks to be found")
        pairs = {sector: self._hessian.nearest_zero(sector) for sector in sectors}
        self.sector: Sector | None = min(pairs, key=lambda s: abs(pairs[s][0][0]), default=None)
        if self.sector and abs(pairs[self.sector][0][0]) < AT_FORK:
            self._null_vector = pairs[self.sector][1][0]
        elif described and described["kind"] == "symmetric" and described["multiple"] <= own:
            self.sector = None
        else:
            raise BranchEnd("no other branch crosses at this wave")

    @property
    def even(self) -> bool:
        """Whether the waves of the other branch are even."""
        return self._was_even and not (self.sector and self.sector.holds_shift)

    def _offset(self, side: int) -> float:
        """The α of the new waves' axis. With an even number of wavelengths it may be the edge."""
        assert self.sector
        multiple = self.sector.multiple
        at_edge = self.sector.parity == ODD if multiple == 2 else multiple % 2 == 0 and side < 0
        return self._wave.state.surface.half_length if at_edge else 0.0

    def start(self, side: int, tol: float) -> CheckedState:
        """The wave at the fork, in the box and about the axis that the other branch needs."""
        assert self.sector
        state = self._wave.state
        if state.surface.level_at_edge:
            core = core_of(state)
            points = fft.fast_size(2 * NODES_PER_CORE * state.surface.half_length / core)
            state = on_uniform_grid(state, min(max(points, 256), MOST_RESAMPLED))
        elif state.surface.grid.mapped and not self.even:
            raise BranchEnd("an asymmetric solitary wave needs a bed: give a finite depth")
        if offset := self._offset(side):
            state = state.with_surface(state.surface.centred_on(offset))
        return verify(repeated(state, self.sector.multiple), tol)

    def leave(self, tracer: Tracer, start: CheckedState, side: int) -> BranchHistory:
        """The history that sets out from `start` on one side, 1 or −1, of the other branch."""
        assert self.sector
        surface, offset = start.state.surface, self._offset(side)
        normal = self._hessian.displacement(self.sector, self._null_vector, surface.alpha + offset)
        if self.sector.multiple > 2:
            normal = normal * np.exp(-1j * np.pi * self.sector.floquet * bool(offset))
        # The nodes must also slide along the surface, for the map to stay conformal.
        spectrum = series.spectrum_of(normal.real)
        spectrum[1:] *= -1j * surface.domain.conjugate(surface.k[1:])
        spectrum[0] = 0
        stretch, slope = surface.derivatives[:2]
        change = series.spectrum_of((1 + stretch) * normal.real + slope * series.on_nodes(spectrum))
        change = change.real.astype(complex) if self.even else change
        largest = change[np.abs(change).argmax()]  # an eigenvector's own sign is arbitrary
        sign = (1 if offset else side) * math.copysign(1, largest.real + largest.imag)
        change *= sign * DEPARTURE * np.linalg.norm(surface.spectrum) / np.linalg.norm(change)
        moved = surface.with_unknowns(surface.unknowns + change)
        return _toward(tracer, start, start.state.with_surface(moved))
