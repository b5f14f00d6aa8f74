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

# The most waves that are kept, and so one more than the predictor's highest degree.
HISTORY = 9
# A new map leaves room for a crest this many times sharper, so that it lasts for some steps.
CREST_MARGIN = 6.0
# A box is lengthened if it is below this share of the natural one, which just holds the pulse.
TOO_SHORT = 0.95
# It is shortened if it is above this many times the natural one.
TOO_LONG = 1.5
# A lengthened box is this many times the natural one, so that it lasts for some steps.
ROOM = 1.15
# A shortened box is this many times the natural one.
ROOM_WHEN_SHRUNK = 1.1
# If the pulse reaches the edge of its box, the box grows by at least this factor.
LEAST_GROWTH = 1.2
# A box may shrink only if the pulse at its edge is below this many times the accuracy aimed at.
CLEAN_EDGE = 5
# A grid of at most this many nodes is never coarsened.
SMALL_GRID = 256
# A larger one is, if it has more than this many nodes for each mode above rounding.
OVERSAMPLING = 5
# It then keeps this many nodes for each such mode.
NODES_PER_MODE = 2.2


@dataclass
class BranchHistory:
    """The last few waves, with their positions along the branch.

    `heading` is the sign in which the varied quantity moves, and `step` the length of the next
    step. `carrying` tells whether the box follows the smallest tail of a generalised wave, and
    `landed` whether the walk is over. `notes` holds what the events remember, as JSON values.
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
        """The waves and their positions, in the order of the branch.

        They are not always stored so. The wave that gives the first tangent, the probe, lies just
        ahead of the start, but is stored before it, as steps go on from the last wave in the list.
        """
        order = sorted(range(len(self.waves)), key=self.positions.__getitem__)
        return [self.waves[i] for i in order], [self.positions[i] for i in order]

    def ahead(self, step: float) -> State:
        """The extrapolated state this far beyond the last wave."""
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
        length = _wanted_length(last, refiner.aim) if free_box else surface.half_length
        if length != surface.half_length:
            self._rebox(refiner, length)
        elif not refiner.points and SMALL_GRID < surface.points > OVERSAMPLING * surface.bandwidth:
            points = fft.fast_size(NODES_PER_MODE * surface.bandwidth)
            states = [s.with_surface(s.surface.resampled(points)) for s in self.states()]
            self.waves = [verify(state, refiner.nonlinear.tol) for state in states]

    def _rebox(self, refiner: RefiningSolver, length: float) -> None:
        """Give the last wave this half-length, and the others theirs in proportion.

        A box that follows the tail gains or loses whole periods of it, to keep its phase.
        """
        last = self.waves[-1]
        surface = last.state.surface
        growth = length / surface.half_length
        needed = min(surface.points, NODES_PER_MODE * surface.bandwidth)
        points = refiner.points or fft.fast_size(growth * needed)
        periods = round((length - surface.half_length) * last.tail.wavenumber / math.pi)
        for index, wave in enumerate(self.waves):
            own = wave.state.surface.half_length
            wanted = own * growth
            if self.carrying and last.tail.measurable and wave.tail.measurable:
                wanted = own + periods * math.pi / wave.tail.wavenumber
            boxed = rebox(wave.state.surface, wave.tail, wanted, points)
            self.waves[index] = verify(wave.state.with_surface(boxed), refiner.nonlinear.tol)


def _wanted_length(wave: CheckedState, aim: float) -> float:
    """The half-length that suits a pulse: its own, unless that is clearly too short or too long."""
    state = wave.state
    length = state.surface.half_length
    if not state.linear.decay:
        return length
    wanted = natural_half_length(state.froude, state.fluid)
    if state.surface.grid.mapped and length >= TOO_SHORT * wanted:  # a long box costs it nothing
        return length
    at_edge = wave.tail.fit_error / state.surface.largest_elevation
    if at_edge > EDGE_OVER_AIM * aim:
        return max(ROOM * wanted, LEAST_GROWTH * length)
    if length < TOO_SHORT * wanted:
        return ROOM * wanted
    if length > TOO_LONG * wanted and at_edge < CLEAN_EDGE * aim:
        wanted += float(np.abs(hump_positions(state.surface, wave.tail.level)).max())
        return ROOM_WHEN_SHRUNK * wanted if length > TOO_LONG * wanted else length
    return length
