"""The kinds of wave, as the search for growth treats them. `discretise` chooses one.

| class | waves | disturbances |
| --- | --- | --- |
| `Train` | periodic and generalised | repeat with the box, up to the factor exp(2πiμ) |
| `WholeLinePulse` | solitary in deep water | live on a grid that covers the whole line |
| `BoxedDeepPulse` | the same, for disturbances across the crest | live in a box |
| `BoxedPulse` | solitary with tension, over a bed | live in a box that stands in for the line |
| `WeightedPulse` | solitary without tension | likewise, and are weighted by an exponential |
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

import numpy as np

from ..analysis.checks.verify import CheckedState
from ..model.grids.grid import Grid
from ..model.grids.tangent import TangentGrid
from ..model.linearised.background import Background, taper
from ..model.linearised.deep_box import BoxedBackground
from ..model.linearised.operator import Linearised
from ..model.theory.dispersion import TRAINS
from ..numerics.fft import Array
from ..results.findings import ModeRecord
from .best_map import on_best_map
from .discretisation import (
    CHEAP_MODES,
    MOST_MODES,
    PULSE_ZEROS,
    ROUGH_DECAY,
    Discretisation,
    SurveyPlan,
    with_points,
)
from .search.collisions import negative_energy
from .search.near_axis import survey_near_axis
from .search.projection import Projection
from .search.survey import Survey

# Rounding alone splits a double eigenvalue by about this.
LEAST_NOISE = 3e-8
# Under the weight a, the longest free waves decay most slowly: by long-wave theory at ¾·a·(c − c₀),
# where c₀ is their own speed. The search keeps this share of a·(c − c₀) left of the axis.
MARGIN_SHARE = 1 / 3
# Each box in which a mode is confirmed is this many times the last, up to so many points.
BOX_GROWTH, MOST_BOX_POINTS = 3.0, 2**15
# Weighted modes are short, so one box of this many times the length is enough.
WEIGHTED_BOX_GROWTH = 1.25
# A stored exponent and box agree with those of the wave to this.
STORED_ROUNDING = 1e-9
# The search over ℓ takes this many even steps to the cutoff of a pulse with tension.
PULSE_STEPS = 8
# That of a gravity pulse begins at this ℓ. Its growth goes as ℓ², so below this it is slower than
# 1e-4 times the coefficient, which is small wherever this ℓ itself does not grow.
LEAST_GRAVITY_ACROSS = 0.01
NO_TAIL = (
    "the tail is too small to measure, so this is the verdict on the row of pulses that the box "
    "repeats, and a slow growth may belong to their spacing"
)


@lru_cache(maxsize=3)  # a branch asks for both ends of each step again
def discretise(wave: CheckedState) -> Discretisation:
    """The discretisation that suits this wave."""
    state = wave.state
    background = on_best_map(Background.of(state, wave.c_squared), state)
    noise = max(math.sqrt(wave.bernoulli_error), LEAST_NOISE)
    kind = state.linear.kind
    if kind in TRAINS:
        is_bare = kind == "generalised" and not wave.tail.measurable
        return Train(background, noise, NO_TAIL if is_bare else None)
    if isinstance(background.grid, TangentGrid):
        return WholeLinePulse(background, noise, wave=wave)
    if state.bond:
        return BoxedPulse(background, noise)
    weight, lead = state.linear.decay / 2, background.rows[0, -1] - state.fluid.long_wave_speed
    return WeightedPulse(background, noise, weight=weight, margin=MARGIN_SHARE * weight * lead)


class Train(Discretisation):
    """A wave that repeats with its box. Its eigenvalues depend on μ."""

    NARROW_BANDS = True

    def own_floquet(self, floquet: float) -> float:
        return floquet

    def first_across(self, end: float, floquet_steps: int) -> float:
        """The step that μ makes in the wavenumber, as long as eight of them fit."""
        return min(math.pi / self.background.grid.half_length / (2 * floquet_steps), end / 8)

    def modes_on(self, grid: Grid, decay: float) -> int:
        """With room for the free waves that collide at this ℓ: those with |k|U < √(ℓ tanh ℓd)."""
        depth, stream = grid.domain.depth, self.background.rows[0].min()
        frequency = math.sqrt(self.across * math.tanh(self.across * depth)) if self.across else 0
        return super().modes_on(grid, decay) + 2 * int(frequency / stream * grid.span / math.pi)

    def reported_floquet(self, asked: float | None) -> float | None:
        return asked

    def admits(self, mode: ModeRecord) -> bool:
        offset = mode.exponent - mode.floquet
        stretch = mode.grid.half_length / self.background.grid.half_length
        return max(abs(offset - round(offset.real)), abs(stretch - 1)) <= STORED_ROUNDING

    def into_box(
        self, alpha: Array, half_length: float
    ) -> tuple[Array, Array | float, Array | float]:
        boxes = np.rint(alpha / (2 * half_length))
        return alpha - 2 * half_length * boxes, boxes, 1.0

    def surveyed(
        self, floquet: float | None, like: Survey | None = None
    ) -> tuple[SurveyPlan, Survey]:
        """A wave too large for a dense survey at this μ is surveyed as in a scan, by projection."""
        grid = self.background.grid
        exponent = self.exponent_on(grid, floquet)
        most = MOST_MODES[self._arithmetic(exponent)]
        if self.modes_on(grid, ROUGH_DECAY) <= most or (plan := self.scan_plan()).modes <= most:
            return super().surveyed(floquet)
        operator = self.linearised(plan.background, exponent)
        projection = Projection.of(operator, plan.modes)
        return plan, projection.survey(operator, self.zero_multiplicity(floquet), self.zero_radius)

    def pictured(self, found: Survey) -> Array:
        return found.values[found.trusted]


class Pulse(Discretisation):
    """A wave that dies away on an endless line. Its growing modes do too, so μ plays no part."""

    def own_floquet(self, floquet: float) -> None:
        return None

    def first_across(self, end: float, floquet_steps: int) -> float:
        return end / PULSE_STEPS

    def reported_floquet(self, asked: float | None) -> float:
        return asked or 0.0

    def admits(self, mode: ModeRecord) -> bool:
        return True

    def into_box(
        self, alpha: Array, half_length: float
    ) -> tuple[Array, Array | float, Array | float]:
        return alpha, 0.0, taper(alpha / half_length)

    def shedding_frequencies(self, found: Survey) -> Array:
        inner = [*negative_energy(found, self.noise), *found.growing(self.noise)]
        return np.abs(found.values[inner].imag)


@dataclass(frozen=True)
class WholeLinePulse(Pulse):
    """A pulse in deep water, on the grid that maps the whole line to one period."""

    wave: CheckedState = field(kw_only=True)

    @cached_property
    def _in_box(self) -> Background:
        return BoxedBackground.around(self.wave.state, self.wave.c_squared)

    def is_free_wave(self, value: complex) -> bool:
        return abs(value.real) <= self.noise

    def at(self, across: float) -> Discretisation:
        """That map is singular below the surface, so for ℓ > 0 the pulse moves to a box."""
        return BoxedDeepPulse(self._in_box, self.noise, self.caveat, across) if across else self


class BoxedPulse(Pulse):
    """A pulse over a bed. Its box is only a device, on which no true eigenvalue depends.

    The box is antiperiodic, μ = 1/2. That leaves room for the step in φ across a pulse, and so
    removes an error of order 1/Λ.
    """

    # A survey cuts the box off where this share of the pulse is left.
    CUT_OFF = 1e-7

    def exponent_on(self, grid: Grid, floquet: float | None) -> complex:
        return 0.5 + 0j if floquet is None else super().exponent_on(grid, floquet)

    def zero_multiplicity(self, floquet: float | None) -> int:
        return PULSE_ZEROS if floquet is None else super().zero_multiplicity(floquet)

    def survey_box(self) -> Grid:
        grid, reach = self.background.grid, self.background.reach_for(self.CUT_OFF)
        return grid.with_parameters(half_length=grid.half_length - grid.span + reach)

    def longer_boxes(self, grid: Grid) -> Iterator[Grid]:
        while True:
            grid = _lengthened(grid, BOX_GROWTH)
            yield grid
            if BOX_GROWTH * grid.points > MOST_BOX_POINTS:
                return

    def box_error_share(self, value: complex, grid: Grid) -> float:
        """z/(1 + z), where z is the factor by which the mode decays over the length of the box."""
        fall = math.exp(-2 * self._decay_rate(value) * grid.half_length)
        return fall / (1 + fall)

    def _decay_rate(self, value: complex) -> float:
        """A mode decays most slowly in the long wave that it sheds backward.

        Such a wave runs along the crest too, and there is none with a frequency below ℓ.
        """
        return cmath.sqrt(value * value + self.across**2).real / self.backward_speed

    def may_come_from_box(self, value: complex) -> bool:
        return abs(value.imag) > value.real

    def shedding_plan(self) -> SurveyPlan | None:
        plan = self.scan_plan()
        return plan if plan.modes >= plan.needed else None

    def resonant_modes(self, grid: Grid) -> int:
        """0, as most of the box is level water."""
        return 0


class BoxedDeepPulse(BoxedPulse):
    """A pulse in deep water, cut off at the edge of each box. For ℓ > 0 its modes are short."""

    def survey_box(self) -> Grid:
        return self.background.grid

    def source_for(self, stored: Background) -> Background:
        return self.background


@dataclass(frozen=True)
class WeightedPulse(BoxedPulse):
    """A pulse that outruns all free waves, as one without tension does.

    Its disturbances are multiplied by exp(`weight`·α). Free waves then decay as they fall behind,
    and even a slowly growing mode is short. The weight is the imaginary part of the exponent.
    No free wave has an eigenvalue within `margin` of the imaginary axis.
    """

    weight: float = 0.0
    margin: float = 0.0

    # The weight magnifies the error of a cut, so the cut lies farther out.
    CUT_OFF = 1e-10

    def exponent_on(self, grid: Grid, floquet: float | None) -> complex:
        if floquet is None:
            return complex(0.5, self.weight * grid.half_length / math.pi)
        return super().exponent_on(grid, floquet)

    def longer_boxes(self, grid: Grid) -> Iterator[Grid]:
        yield _lengthened(grid, WEIGHTED_BOX_GROWTH)

    def first_across(self, end: float, floquet_steps: int) -> float:
        return LEAST_GRAVITY_ACROSS

    def _survey(
        self, operator: Linearised, plan: SurveyPlan, zeros: int, like: Survey | None
    ) -> Survey:
        if self.across or plan.modes <= max(plan.needed, CHEAP_MODES):
            return super()._survey(operator, plan, zeros, like)
        modes = plan.needed, plan.modes
        return survey_near_axis(operator, modes, self.margin, zeros, self.zero_radius, like)

    def _decay_rate(self, value: complex) -> float:
        return super()._decay_rate(value) + self.weight

    def may_come_from_box(self, value: complex) -> bool:
        """Never: under the weight the free waves of the box decay."""
        return False

    def shedding_frequencies(self, found: Survey) -> Array:
        """Empty: under the weight a mode that sheds waves is an eigenvalue like any other."""
        return np.zeros(0)


def _lengthened(grid: Grid, factor: float) -> Grid:
    """A longer box with about the same spacing."""
    longer = grid.with_parameters(half_length=factor * grid.half_length)
    return with_points(longer, 0.999 * grid.points * longer.span / grid.span)
