"""One generalised hump: directly, along a branch in its own box, or by way of a sketch."""

import math
from collections.abc import Iterator

from ...analysis.checks.verify import CheckedState
from ...base.progress import report
from ...engine.nonlinear.convergence import Precision
from ...engine.nonlinear.formulation import Formulation
from ...engine.nonlinear.solver import LEAST_SQUARES
from ...model.state import State
from ...model.theory.dispersion import linear_theory
from ...refinement.short_ripples import SHORT_RIPPLES
from ..search import WaveSearch
from ..solitary.one_hump import OneHump
from ..solitary.steep import UNIFORM_REACH
from .estimates import onset_amplitude, past_onset
from .finish import finished
from .sketch import BOXES, sketch

# Up to this curvature of the tail, ak², a branch can be followed in the wave's own, long, box.
GENTLE_CURVATURE = 9.0
# In products × points. Each way has its own allowance, so one that fails leaves some for the rest.
NEWTON_WORK, LEAST_SQUARES_WORK, BRANCH_WORK = 5e7, 6e7, 8e7
# No automatic grid reaches this wavenumber. Such a wave can be found only if its tail is below
# rounding, which it is up to the second value, by `past_onset`.
FINEST_RIPPLES, ABOVE_ROUNDING = 12000.0, -0.75
# A failed search offers a wave at this share of the onset, or of the amplitude if that is less.
# It is no higher than the second value, above which a uniform grid is slow.
LOWER_SHARE, CHEAP_AMPLITUDE = 0.96, 0.79


def _has_chosen_means(search: WaveSearch) -> bool:
    """Whether the user has named the method or the grid, which are then tried in full."""
    return len(search.nonlinear.methods) == 1 or bool(search.refiner.points)


class RippledHump(OneHump):
    """A crest that is faster than long waves, with tension and without shear."""

    @property
    def _wavenumber(self) -> float:
        return linear_theory(self.froude, self.fluid).tail_wavenumber

    def _within(
        self, search: WaveSearch, work: float, start: State, formulation: Formulation, method: str
    ) -> CheckedState:
        report(f"solving from a start on {start.surface.points} points")
        with search.nonlinear.stage(work):
            return search.refiner.converge(start, formulation, method)

    def _direct(self, search: WaveSearch) -> Iterator[CheckedState]:
        start, methods = self.start(), search.nonlinear.methods
        if _has_chosen_means(search):
            yield from search.from_start(start)
        elif not self._is_beyond_newton():
            yield self._within(search, NEWTON_WORK, start, search.formulation, methods[0])
            if self._wavenumber > SHORT_RIPPLES:  # the first box may be resonant
                length = start.surface.half_length + math.pi / BOXES / self._wavenumber
                moved = start.with_parameters(half_length=length)
                if self.amplitude is None:  # near the top speed, Newton's method may have stalled
                    moved = search.nonlinear.run(
                        moved, search.formulation, LEAST_SQUARES, Precision.ROUGH
                    ).state
                yield self._within(search, NEWTON_WORK / 2, moved, search.formulation, methods[0])

    def _is_beyond_newton(self) -> bool:
        """Among short ripples, Newton's method in the long box fails once the tail has set in."""
        if self.amplitude is None or self._wavenumber < SHORT_RIPPLES:
            return False
        highest = 0 if self._wavenumber < FINEST_RIPPLES else ABOVE_ROUNDING
        return past_onset(self.amplitude, self.bond) > highest or self.amplitude > UNIFORM_REACH

    def in_free_box(self, search: WaveSearch) -> Iterator[CheckedState]:
        yield from self._direct(search)
        rough = sketch(search.nonlinear, *self.named, self.fluid)
        is_gentle = rough is None or rough.tail_curvature < GENTLE_CURVATURE
        followed = []
        # These two ways have no preconditioner for short ripples.
        if is_gentle and self._wavenumber < SHORT_RIPPLES:
            if not _has_chosen_means(search):
                free = search.formulation.with_free_box()
                yield self._within(search, LEAST_SQUARES_WORK, self.start(), free, LEAST_SQUARES)
            with search.nonlinear.stage(BRANCH_WORK):
                followed = search.until_found(self._from_easier_waves(search))
            yield from (wave for wave in followed if wave.converged)
        # A sketch that was merely lost tells less than a branch that was followed.
        tells_more = rough and (rough.end is None or rough.end.proven or not followed)
        if rough and tells_more and (wave := finished(rough, search.nonlinear)):
            self._ripples_allowed = True
            holds_grid = wave.converged and search.refiner.points
            yield from search.from_start(wave.state) if holds_grid else [wave]
        yield from followed
        if self._is_beyond_newton():
            reason = (
                "the crest of so high a wave sheds ripples that are too short and many to resolve"
            )
            yield search.refiner.unsolved(self.start(), reason)

    def lower_wave(self) -> OneHump:
        highest = min(onset_amplitude(self.bond), self.amplitude or 1)
        return RippledHump(None, min(CHEAP_AMPLITUDE, LOWER_SHARE * highest), self.fluid)
