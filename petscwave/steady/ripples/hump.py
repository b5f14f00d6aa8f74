"""One generalised hump: directly, along a branch in its own box, or by way of a sketch."""

import math
from collections.abc import Iterator

from ...analysis.checks.verify import CheckedState
from ...base.progress import report
from ...engine.nonlinear.formulation import Formulation
from ...engine.nonlinear.solver import LEAST_SQUARES
from ...model.state import State
from ...model.theory.dispersion import linear_theory
from ...refinement.resize import SHORT_RIPPLES
from ..search import WaveSearch
from ..solitary.one_hump import OneHump
from ..solitary.steep import UNIFORM_REACH
from .sketch import BOXES, onset_amplitude, past_onset, sketch

# A branch in the wave's own box is affordable up to this curvature of the tail, ak².
GENTLE_CURVATURE = 9.0
# Each way gets work of its own, so that one which fails leaves time for the others.
NEWTON_WORK, LEAST_SQUARES_WORK, BRANCH_WORK = 5e7, 6e7, 8e7
# No automatic grid reaches this wavenumber, so there the tail must stay below rounding, as it
# does up to this `past_onset`.
FINEST_RIPPLES, ABOVE_ROUNDING = 12000.0, -0.75
# A gravity wave of this height still takes only a moment on a uniform grid.
CHEAP_AMPLITUDE = 0.79


def _has_chosen_means(search: WaveSearch) -> bool:
    """Whether the user has named the method or the grid, which are then tried in full."""
    return len(search.nonlinear.methods) == 1 or bool(search.refiner.points)


class RippledHump(OneHump):
    @property
    def _wavenumber(self) -> float:
        return linear_theory(self.froude, self.fluid).wavenumber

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
        elif not self._is_hopeless():
            yield self._within(search, NEWTON_WORK, start, search.formulation, methods[0])
            if self._wavenumber > SHORT_RIPPLES:  # the first box may be resonant
                length = start.surface.half_length + math.pi / BOXES / self._wavenumber
                moved = start.with_parameters(half_length=length)
                yield self._within(search, NEWTON_WORK / 2, moved, search.formulation, methods[0])

    def _is_hopeless(self) -> bool:
        """Among short ripples Newton's method in the whole box ends at the onset of the tail."""
        if self.amplitude is None or self._wavenumber < SHORT_RIPPLES:
            return False
        fits = self._wavenumber < FINEST_RIPPLES
        is_past_onset = past_onset(self.amplitude, self.bond) > (0 if fits else ABOVE_ROUNDING)
        return is_past_onset or self.amplitude > UNIFORM_REACH

    def in_free_box(self, search: WaveSearch) -> Iterator[CheckedState]:
        yield from self._direct(search)
        vary = "froude" if self.amplitude is None else "amplitude"
        valley = sketch(search.nonlinear, vary, getattr(self, vary), self.bond)
        is_gentle = valley is None or valley.tail_curvature < GENTLE_CURVATURE
        followed = []
        # Among short ripples, only the ways that have a preconditioner for them are affordable.
        if is_gentle and self._wavenumber < SHORT_RIPPLES:
            if not _has_chosen_means(search):
                free = search.formulation.with_free_box()
                yield self._within(search, LEAST_SQUARES_WORK, self.start(), free, LEAST_SQUARES)
            with search.nonlinear.stage(BRANCH_WORK):
                followed = search.until_found(self._from_easier_waves(search))
            yield from (wave for wave in followed if wave.converged)
        tells_more = valley and (valley.end is None or valley.end.proven or not followed)
        if valley and tells_more and (wave := valley.finished(search.refiner)):
            self._ripples_allowed = True
            holds_grid = wave.converged and search.refiner.points
            yield from search.from_start(wave.state) if holds_grid else [wave]
        yield from followed
        if self._is_hopeless():
            yield self._too_fine(search)

    def _too_fine(self, search: WaveSearch) -> CheckedState:
        reason = "the crest of so high a wave sheds ripples that are too short and many to resolve"
        return search.refiner.unsolved(self.start(), reason)

    def lower_wave(self) -> OneHump:
        amplitude = min(CHEAP_AMPLITUDE, 0.96 * onset_amplitude(self.bond))
        return RippledHump(None, min(amplitude, 0.96 * (self.amplitude or 1)), self.fluid)
