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
from ..model.grids.uniform import UniformGrid
from ..model.linearised.background import Background, taper
from ..model.linearised.deep_box import BoxedBackground
from ..model.linearised.operator import Linearised
from ..model.state import State
from ..model.theory.dispersion import TRAINS
from ..numerics.fft import Array
from ..refinement.regrid import core_of, crest_grid
from ..results.findings import STORED_ROUNDING, ModeRecord
from .discretisation import (
    CHEAP_MODES,
    DENSE_DECAY,
    FINE_DECAY,
    MOST_MODES,
    PULSE_ZEROS,
    ROUGH_DECAY,
    Discretisation,
    FourierBasis,
    with_points,
)
from .search.collisions import negative_energy
from .search.dense import DenseSpectrum, spectrum_near_axis
from .search.projection import Projection

# Rounding alone splits a double eigenvalue by about this.
LEAST_NOISE = 3e-8
# A gravity wave that needs more modes than this on a uniform grid may move to a crest grid.
MOST_UNIFORM_MODES = 100
# It moves if it needs less than this share of those modes there.
CREST_ADVANTAGE = 0.7
# A grid resolves the wave if the wave needs less than this share of its modes.
RESOLVED_SHARE = 0.95
# Under the weight exp(aα), the longest free waves decay most slowly: by long-wave theory at
# ¾·a·(c − c₀), where c₀ is their own speed. The search covers Re λ > −MARGIN_SHARE·a·(c − c₀).
MARGIN_SHARE = 1 / 3
# Each box in which a pulse's mode is confirmed is this many times as long as the last.
BOX_GROWTH = 3.0
# No box after the first has more points than this.
MOST_BOX_POINTS = 2**15
# Weighted modes are short, so one box of this many times the length is enough.
WEIGHTED_BOX_GROWTH = 1.25
# A search over ℓ takes at least this many steps.
FEWEST_ACROSS_STEPS = 8
# That of a gravity pulse begins at this ℓ. Its growth rate goes as C·ℓ², so below this it is under
# 1e-4·C, and C is small wherever this ℓ itself does not grow.
LEAST_GRAVITY_ACROSS = 0.01
NO_TAIL = (
    "the tail is too small to measure, so this is the verdict on the row of pulses that the box "
    "repeats, and a slow growth may belong to their spacing"
)


@lru_cache(maxsize=3)  # a branch asks for both ends of each step again
def discretise(wave: CheckedState) -> Discretisation:
    """The discretisation that suits this wave."""
    state = wave.state
    background = _on_best_grid(Background.of(state, wave.c_squared), state)
    noise = max(math.sqrt(wave.bernoulli_error), LEAST_NOISE)
    kind = state.linear.kind
    if kind in TRAINS:
        is_bare = kind == "generalised" and not wave.tail.measurable
        return Train(background, noise, NO_TAIL if is_bare else None)
    if isinstance(background.grid, TangentGrid):
        return WholeLinePulse(background, noise, wave=wave)
    if state.fluid.has_ripples:
        return BoxedPulse(background, noise)
    weight, excess = state.linear.decay / 2, background.rows[0, -1] - state.fluid.long_wave_speed
    return WeightedPulse(background, noise, weight=weight, margin=MARGIN_SHARE * weight * excess)


class Train(Discretisation):
    """A wave that repeats with its box. Its eigenvalues depend on μ."""

    NARROW_BANDS = True

    def own_floquet(self, floquet: float) -> float:
        return floquet

    def first_across(self, end: float, floquet_steps: int) -> float:
        """The step that μ makes in the wavenumber along the wave, if enough of them fit."""
        step = math.pi / self.background.grid.half_length / (2 * floquet_steps)
        return min(step, end / FEWEST_ACROSS_STEPS)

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

    def spectrum_at(
        self, floquet: float | None, like: DenseSpectrum | None = None
    ) -> tuple[FourierBasis, DenseSpectrum]:
        """A wave too large for a dense matrix at this μ is treated as in a scan, by projection."""
        grid = self.background.grid
        exponent = self.exponent_on(grid, floquet)
        most = MOST_MODES[self._arithmetic(exponent)]
        if self.modes_on(grid, ROUGH_DECAY) <= most or (basis := self.scan_basis()).modes <= most:
            return super().spectrum_at(floquet)
        operator = self.linearised(basis.background, exponent)
        projection = Projection.of(operator, basis.modes)
        return basis, projection.spectrum(
            operator, self.zero_multiplicity(floquet), self.zero_radius
        )

    def pictured(self, found: DenseSpectrum) -> Array:
        return found.values[found.trusted]


class Pulse(Discretisation):
    """A wave that dies away on an endless line. Its growing modes do too, so μ plays no part."""

    def own_floquet(self, floquet: float) -> None:
        return None

    def first_across(self, end: float, floquet_steps: int) -> float:
        return end / FEWEST_ACROSS_STEPS

    def reported_floquet(self, asked: float | None) -> float:
        return asked or 0.0

    def admits(self, mode: ModeRecord) -> bool:
        return True

    def into_box(
        self, alpha: Array, half_length: float
    ) -> tuple[Array, Array | float, Array | float]:
        return alpha, 0.0, taper(alpha / half_length)

    def shedding_frequencies(self, found: DenseSpectrum) -> Array:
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
    """A pulse over a bed. Its box stands in for the line, so no true eigenvalue depends on it.

    The box is antiperiodic, μ = 1/2. That leaves room for the step in φ across a pulse, and so
    removes an error of order 1/Λ.
    """

    # The dense spectrum takes a shorter box, which ends where this share of the pulse is left.
    CUT_OFF = 1e-7

    def exponent_on(self, grid: Grid, floquet: float | None) -> complex:
        return 0.5 + 0j if floquet is None else super().exponent_on(grid, floquet)

    def zero_multiplicity(self, floquet: float | None) -> int:
        return PULSE_ZEROS if floquet is None else super().zero_multiplicity(floquet)

    def search_box(self) -> Grid:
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

    def shedding_basis(self) -> FourierBasis | None:
        basis = self.scan_basis()
        return basis if basis.modes >= basis.needed else None

    def resonant_modes(self, grid: Grid) -> int:
        """0, as most of the box is level water."""
        return 0


class BoxedDeepPulse(BoxedPulse):
    """A pulse in deep water, cut off at the edge of each box. For ℓ > 0 its modes are short."""

    def search_box(self) -> Grid:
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

    def _spectrum(
        self, operator: Linearised, basis: FourierBasis, zeros: int, like: DenseSpectrum | None
    ) -> DenseSpectrum:
        if self.across or basis.modes <= max(basis.needed, CHEAP_MODES):
            return super()._spectrum(operator, basis, zeros, like)
        modes = basis.needed, basis.modes
        return spectrum_near_axis(operator, modes, self.margin, zeros, self.zero_radius, like)

    def _decay_rate(self, value: complex) -> float:
        return super()._decay_rate(value) + self.weight

    def may_come_from_box(self, value: complex) -> bool:
        """Never: under the weight the free waves of the box decay."""
        return False

    def shedding_frequencies(self, found: DenseSpectrum) -> Array:
        """Empty: under the weight a mode that sheds waves is an eigenvalue like any other."""
        return np.zeros(0)


def _lengthened(grid: Grid, factor: float) -> Grid:
    """A longer box with about the same spacing."""
    longer = grid.with_parameters(half_length=factor * grid.half_length)
    return with_points(longer, 0.999 * grid.points * longer.span / grid.span)


def _on_best_grid(background: Background, state: State) -> Background:
    """Interpolate a steep gravity wave onto a crest grid, if it needs fewer modes there."""
    grid = background.grid

    def modes(of: Background, decay: float = DENSE_DECAY) -> float:
        return 2 * of.wavenumber_for(decay) * of.grid.span / math.pi

    if (
        not isinstance(grid, UniformGrid)
        or state.fluid.has_ripples
        or modes(background) <= MOST_UNIFORM_MODES
        or not background.is_even
        or np.argmin(background.rows[0]) != grid.points // 2 - 1  # the crest is not in the middle
    ):
        return background
    # The first size suits one crest under gravity alone. A second crest, say, needs more points.
    first = crest_grid(core_of(state), grid.half_length, grid.domain)
    for factor in (1, 2, 4):
        crowded = background.on(first.resized(factor * first.points))
        if modes(crowded, FINE_DECAY) < RESOLVED_SHARE * crowded.grid.points:
            break
    most = min(CREST_ADVANTAGE * modes(background), RESOLVED_SHARE * crowded.grid.points)
    return crowded if modes(crowded) < most else background
