"""The grids, boxes and boundary conditions on which a wave's disturbances are computed."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..analysis.checks.verify import CheckedState
from ..base.progress import report
from ..model.grids.crest import CrestGrid
from ..model.grids.grid import Grid, TangentGrid, UniformGrid
from ..model.linearised.background import Background
from ..model.linearised.operator import Linearised
from ..model.state import State
from ..model.theory.dispersion import TRAINS
from ..numerics import fft
from ..refinement.regrid import core_of, crest_grid
from .survey import Survey, survey

# Galerkin's eigenvalues err by about the square of what the modes leave out of the wave.
FINE_DECAY, SURVEY_DECAY, ROUGH_DECAY = 1e-8, 1e-6, 1e-4
# A survey has this many modes besides the wave's own, for free waves that collide.
SPARE_MODES = 24
# A scan makes dozens of surveys, so beyond this many modes it settles for ROUGH_DECAY.
CHEAP_MODES = 128
# The most modes of a survey, which then takes about ten seconds: by parity, real and complex.
MOST_MODES = {"parity": 1600, "real": 900, "complex": 600}
# A gravity wave that needs more modes than this goes to a crest grid, if that needs this share.
MOST_UNIFORM_MODES, CREST_ADVANTAGE = 100, 0.7
# A finer grid has this many times the points.
GRID_GROWTH = 1.4
# K is dense on a crest grid: 150 MB for the most points. The fine grid leaves room for a finer.
MOST_FINE_CREST_POINTS, MOST_CREST_POINTS = 2048, 3072
# A survey cuts a pulse off where this share of it is left; a weight makes more of the cut.
CUT_OFF, WEIGHTED_CUT_OFF = 1e-7, 1e-10
# Rounding alone splits a double eigenvalue by about this.
LEAST_RESOLUTION = 3e-8
# An eigenvalue this many times the noise from 0, or less, is never trusted.
ZERO_NOISES = 20
# A split zero beyond this is worth a second survey.
DARK_RADIUS = 1e-4
# λ = 0 is a shift with a change of speed; at μ = 0 also a constant φ with a change of level.
PULSE_ZEROS, TRAIN_ZEROS = 2, 4
NO_TAIL = (
    "the tail is too small to measure, so this is the verdict on the row of pulses that the box "
    "repeats, and a slow growth may belong to their spacing"
)


def is_train(state: State) -> bool:
    return state.linear.kind in TRAINS


def finer_grids(grid: Grid, count: int) -> Iterator[Grid]:
    """Up to `count`, each finer than the last, for as long as they fit in memory."""
    for _ in range(count):
        grid = grid.resized(fft.fast_size(GRID_GROWTH * grid.points))
        if isinstance(grid, CrestGrid) and grid.points > MOST_CREST_POINTS:
            return
        yield grid


@dataclass(frozen=True)
class Discretisation:
    """A `train` repeats with its box. Any other wave is a pulse on an endless line.

    A pulse is put in an antiperiodic box, μ = 1/2, which has room for a step in φ and so no error
    of order 1/Λ. If all free waves fall behind it, the `weight` exp(aα) makes them decay, and its
    own modes short. `noise` is how far its errors may split λ = 0.
    """

    background: Background
    is_train: bool
    weight: float
    noise: float
    caveat: str | None = None

    @staticmethod
    def of(wave: CheckedState) -> Discretisation:
        state = wave.state
        outruns = not is_train(state) and not state.bond
        background = _on_best_map(Background.of(state, wave.c_squared), state)
        noise = max(math.sqrt(wave.bernoulli_error), LEAST_RESOLUTION)
        is_bare = state.linear.kind == "generalised" and not wave.tail.measurable
        weight = state.linear.decay / 2 * outruns
        return Discretisation(
            background, is_train(state), weight, noise, NO_TAIL if is_bare else None
        )

    @property
    def has_box(self) -> bool:
        """Whether the box is only a device, on which no true eigenvalue depends."""
        return not self.is_train and not isinstance(self.background.grid, TangentGrid)

    def floquet_on(self, grid: Grid, floquet: float | None) -> complex:
        """μ between −1/2 and 1/2, or for None that which stands for the endless line."""
        if floquet is not None:
            return 0.5 - (0.5 - floquet) % 1
        return complex(0.5, self.weight * grid.half_length / math.pi) if self.has_box else 0.0

    def zero_multiplicity(self, floquet: float | None) -> int:
        if floquet is None and self.has_box:
            return PULSE_ZEROS
        return 0 if (floquet or 0) % 1 else TRAIN_ZEROS

    @property
    def zero_radius(self) -> float:
        return ZERO_NOISES * self.noise

    def operator(self, grid: Grid, floquet: float | None) -> Linearised:
        return Linearised(self.background.on(grid), self.floquet_on(grid, floquet))

    def modes_on(self, grid: Grid, decay: float) -> int:
        wavenumber = self.background.wavenumber_for(decay)
        return 2 * math.ceil(wavenumber * grid.span / math.pi) + SPARE_MODES

    def fine_grid(self) -> Grid:
        grid = self.background.grid
        points = fft.fast_size(self.modes_on(grid, FINE_DECAY))
        is_dense = isinstance(grid, CrestGrid)
        return grid.resized(min(points, MOST_FINE_CREST_POINTS) if is_dense else points)

    def surveyed(self, floquet: float | None) -> tuple[SurveyPlan, Survey]:
        """A survey; a closer one if it shows no growth but leaves much in the dark around 0."""
        for grid, decay in ((self._survey_box(), SURVEY_DECAY), (self.background.grid, FINE_DECAY)):
            exponent = self.floquet_on(grid, floquet)
            plan = self._plan(grid, self.modes_on(grid, decay), exponent)
            report(f"stability: all eigenvalues of the longest {plan.modes} modes")
            operator = Linearised(plan.background, exponent)
            found = survey(operator, plan.modes, self.zero_multiplicity(floquet), self.zero_radius)
            is_dark = found.zero_radius > max(DARK_RADIUS, self.zero_radius)
            if not is_dark or found.growing(self.noise).size or plan.modes < plan.needed:
                break
        return plan, found

    def scan_plan(self) -> SurveyPlan:
        grid = self._survey_box()
        rough = self.modes_on(grid, ROUGH_DECAY)
        return self._plan(
            grid, min(self.modes_on(grid, SURVEY_DECAY), max(rough, CHEAP_MODES)), None
        )

    def _survey_box(self) -> Grid:
        grid = self.background.grid
        if not self.has_box:
            return grid
        reach = self.background.reach_for(WEIGHTED_CUT_OFF if self.weight else CUT_OFF)
        return grid.with_parameters(half_length=grid.half_length - grid.span + reach)

    def _plan(self, grid: Grid, wanted: int, floquet: complex | None) -> SurveyPlan:
        modes = min(wanted, MOST_MODES[self._arithmetic(floquet)])
        background = self.background.on(grid.resized(fft.fast_size(2 * modes)))
        return SurveyPlan(background, modes, self.modes_on(grid, ROUGH_DECAY))

    def _arithmetic(self, floquet: complex | None) -> str:
        if self.background.is_even:
            return "parity" if floquet == 0.5 else "real"
        return "real" if floquet is not None and floquet.real in (0, 0.5) else "complex"


@dataclass(frozen=True)
class SurveyPlan:
    """With fewer `modes` than `needed`, a survey can show growth but not rule it out."""

    background: Background
    modes: int
    needed: int


def _on_best_map(background: Background, state: State) -> Background:
    """A steep gravity wave moves to a crest grid, by interpolation alone."""
    grid = background.grid

    def modes(of: Background) -> float:
        return 2 * of.wavenumber_for(SURVEY_DECAY) * of.grid.span / math.pi

    if (
        not isinstance(grid, UniformGrid)
        or state.bond
        or modes(background) <= MOST_UNIFORM_MODES
        or not background.is_even
        or np.argmin(background.rows[0]) != grid.points // 2 - 1
    ):
        return background
    crowded = background.on(crest_grid(core_of(state), grid.half_length, grid.domain))
    return crowded if modes(crowded) < CREST_ADVANTAGE * modes(background) else background
