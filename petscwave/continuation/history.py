"""The recent past of a branch: all that its next step needs.

A branch that resumes from a saved history therefore takes the same path.
"""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..analysis.checks.verify import CheckedState, verify
from ..analysis.shape import hump_positions
from ..model.state import State
from ..model.theory.shapes import natural_half_length
from ..numerics import fft
from ..refinement.refine import EDGE_OVER_AIM, RefiningSolver
from ..refinement.regrid import remapped
from ..refinement.resize import rebox
from .arclength import interpolate

HISTORY = 9
# A new map leaves room for a crest this many times sharper, so that it lasts for some steps.
CREST_MARGIN = 6.0
# A box is refitted only outside these shares of the natural one, so that it lasts some steps.
TOO_SHORT = 0.95
TOO_LONG = 1.5
# A box may shrink only if no more than this many aims of the pulse are left at its edge.
CLEAN_EDGE = 5
# Coarsening pays above this many nodes, and this many for each mode that is used.
SMALL_GRID = 256
OVERSAMPLING = 5


@dataclass
class BranchHistory:
    """The last few waves, with their positions along the branch.

    `heading` is the sign in which the varied quantity moves. `carrying` tells whether the box
    is being carried along with a tail. `notes` holds what the events remember, as JSON values.
    """

    waves: list[CheckedState]
    positions: list[float]
    heading: float
    step: float
    steps_taken: int = 0
    carrying: bool = False
    landed: bool = False
    notes: dict[str, Any] = field(default_factory=dict)

    def keep(self, count: int) -> None:
        """Forget all but the last waves."""
        self.waves, self.positions = self.waves[-count:], self.positions[-count:]

    def states(self) -> list[State]:
        return [wave.state for wave in self.waves]

    def in_order(self) -> tuple[list[CheckedState], list[float]]:
        """The waves and their positions, rising. A probe is kept before its wave but lies after."""
        order = sorted(range(len(self.waves)), key=self.positions.__getitem__)
        return [self.waves[i] for i in order], [self.positions[i] for i in order]

    def ahead(self, step: float) -> State:
        return interpolate(self.states(), self.positions, self.positions[-1] + step)

    def fit_grid_and_box(self, refiner: RefiningSolver, free_box: bool) -> None:
        """Move the waves to a coarser grid if that will do, and to a box that suits the pulse."""
        last = self.waves[-1]
        surface = last.state.surface
        ahead = self.ahead(self.step) if len(self.waves) > 1 else last.state
        if grid := ahead.surface.grid.better_for(ahead, CREST_MARGIN):
            states = [remapped(state, grid, refiner.points) for state in self.states()]
            self.waves = [verify(state, refiner.nonlinear.tol) for state in states]
            return
        if surface.grid.mapped:
            free_box = (
                free_box
                and surface.half_length
                < natural_half_length(last.state.froude, last.state.fluid) * TOO_SHORT
            )
        length = _wanted_length(last, refiner.aim) if free_box else surface.half_length
        oversampled = (
            not refiner.points and SMALL_GRID < surface.points > OVERSAMPLING * surface.bandwidth
        )
        if length == surface.half_length and not oversampled:
            return
        if not last.state.domain.boxed:
            points = fft.fast_size(2.2 * surface.bandwidth)
            states = [
                state.with_surface(state.surface.resampled(points)) for state in self.states()
            ]
            self.waves = [verify(state, refiner.nonlinear.tol) for state in states]
            return
        growth = length / surface.half_length
        points = refiner.points or fft.fast_size(
            growth * min(surface.points, 2.2 * surface.bandwidth)
        )
        periods = round((length - surface.half_length) * last.tail.wavenumber / math.pi)
        for index, wave in enumerate(self.waves):
            own = wave.state.surface.half_length
            wanted = own * growth
            if self.carrying and last.tail.measurable and wave.tail.measurable:
                wanted = own + periods * math.pi / wave.tail.wavenumber
            boxed = rebox(wave.state.surface, wave.tail, wanted, points)
            self.waves[index] = verify(wave.state.with_surface(boxed), refiner.nonlinear.tol)


def _wanted_length(wave: CheckedState, aim: float) -> float:
    state = wave.state
    length = state.surface.half_length
    if not state.linear.decay:
        return length
    wanted = natural_half_length(state.froude, state.fluid)
    left = wave.tail.fit_error / state.surface.largest_elevation
    if left > EDGE_OVER_AIM * aim:
        return max(1.15 * wanted, 1.2 * length)
    if length < TOO_SHORT * wanted:
        return 1.15 * wanted
    if length > TOO_LONG * wanted and left < CLEAN_EDGE * aim:
        wanted += float(np.abs(hump_positions(state.surface, wave.tail.level)).max())
        return 1.1 * wanted if length > TOO_LONG * wanted else length
    return length
