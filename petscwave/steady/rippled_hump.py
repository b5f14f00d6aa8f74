"""One generalised hump: directly, along a branch in its own box, or by way of a sketch."""

import math
from collections.abc import Iterator

from ..analysis.checks import CheckedState
from ..engine.nonlinear import LEAST_SQUARES
from ..model.dispersion import linear_theory
from ..model.limiting import HIGHEST_SOLITARY
from ..refinement.resize import SHORT_RIPPLES
from .one_hump import OneHump
from .search import WaveSearch
from .sketch import BOXES, onset_amplitude, sketch
from .steep import UNIFORM_REACH

# For short ripples only Newton's method, which has a preconditioner for them, is affordable.
# A cold start is hopeless this share of the way from the tail's onset to the limit.
HOPELESS_SHARE = 0.25
# A branch in the wave's own box is affordable up to this curvature of the tail, ak².
GENTLE_CURVATURE = 9.0
# Each way gets work of its own, so that one which fails leaves time for the others.
NEWTON_WORK, LEAST_SQUARES_WORK, BRANCH_WORK = 5e7, 6e7, 8e7
# A gravity wave of this height still takes only a moment on a uniform grid.
CHEAP_AMPLITUDE = 0.79


class RippledHump(OneHump):
    @property
    def _wavenumber(self) -> float:
        return linear_theory(self.froude, self.bond).wavenumber

    def _direct(self, search: WaveSearch) -> Iterator[CheckedState]:
        nonlinear, start = search.nonlinear, self.start()
        if len(nonlinear.methods) == 1 or search.refiner.points:  # the user has chosen the means
            yield from search.from_start(start)
            return
        newton, length = nonlinear.methods[0], start.surface.half_length
        attempts = [(start, search.freedom, newton, NEWTON_WORK)]
        if self._wavenumber < SHORT_RIPPLES:
            free = search.freedom.with_free_box()
            attempts.append((start, free, LEAST_SQUARES, LEAST_SQUARES_WORK))
        else:  # the first box may be resonant
            moved = start.with_parameters(half_length=length + math.pi / BOXES / self._wavenumber)
            attempts.append((moved, search.freedom, newton, NEWTON_WORK / 2))
        for *problem, work in [] if self._is_hopeless() else attempts:
            with nonlinear.stage(work):
                wave = search.refiner.converge(*problem)
            yield wave

    def _is_hopeless(self) -> bool:
        onset = onset_amplitude(self.bond)
        reach = min(onset + HOPELESS_SHARE * (HIGHEST_SOLITARY - onset), UNIFORM_REACH)
        return self._wavenumber > SHORT_RIPPLES and (self.amplitude or 0) > reach

    def in_free_box(self, search: WaveSearch) -> Iterator[CheckedState]:
        yield from self._direct(search)
        vary = "froude" if self.amplitude is None else "amplitude"
        valley = sketch(search.nonlinear, vary, getattr(self, vary), self.bond)
        is_gentle = valley is None or valley.tail_curvature < GENTLE_CURVATURE
        followed = []
        if is_gentle and self._wavenumber < SHORT_RIPPLES:
            with search.nonlinear.stage(BRANCH_WORK):
                followed = search.until_found(self._from_easier_waves(search))
            yield from (wave for wave in followed if wave.converged)
        tells_more = valley and (valley.end is None or valley.end.proven or not followed)
        if valley and tells_more and (wave := valley.finished(search.refiner)):
            self._ripples_allowed = True
            holds_grid = wave.converged and search.refiner.points
            yield from search.from_start(wave.state) if holds_grid else [wave]
        yield from followed
        if valley is None and self._is_hopeless():
            yield self._too_fine(search)

    def _too_fine(self, search: WaveSearch) -> CheckedState:
        reason = "the crest of so high a wave sheds ripples that are too short for any uniform grid"
        return search.refiner.unsolved(self.start(), reason)

    def lower_wave(self) -> OneHump:
        amplitude = min(CHEAP_AMPLITUDE, 0.96 * onset_amplitude(self.bond))
        return RippledHump(None, min(amplitude, 0.96 * (self.amplitude or 1)), self.bond)
