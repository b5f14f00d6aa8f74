"""A periodic wave from its height and its wavelength or period.

The work is done in units of the depth or of about 1/k, whichever is less, in which errors
compare with the tolerance. The speed and the conformal half-period are unknown.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

from ...analysis.checks.verify import CheckedState, verify
from ...analysis.shape import LEVEL_SHARE, asymmetry_about, symmetry_axis
from ...analysis.symmetry import UNBROKEN
from ...model.state import State
from ...model.surfaces.surface import Surface
from ...model.units import SAME_SCALE
from ...refinement.refine import RefiningSolver
from ...request.records import Request
from ..search import WaveSearch
from .gravity import UNIFORM_SHARE, without_tension
from .search import along, on_the_way, search_for
from .tension import WaveWithTension

# In products × points. The first takes a few seconds, since small grids are mostly overhead.
WORK_WITH_TENSION, WORK_ON_A_GUESS = 4.4e7, 1e7
# A large guess gets this many products more.
GUESS_PRODUCTS = 300
# A gravity wave that was not refused is known to exist, so its search gets more.
WORK_WITHOUT_TENSION = 4e8
# Within this share of its height, Newton's method stays on the branch of a guess.
NEIGHBOURING = 0.02


def _left_crest(surface: Surface) -> float:
    """The α of the highest crest. Of an even wave's two, the left, so that rounding has no say."""
    place = surface.highest_point()[0]
    if asymmetry_about(surface, 0.0) > UNBROKEN:
        return place
    return abs(place) if abs(place) > surface.half_length / 2 else -abs(place)


def as_shown(wave: CheckedState, tol: float) -> tuple[CheckedState, float]:
    """With k = 1 and the highest crest at x = 0; also the factor by which its lengths grew."""
    state, surface = wave.state, wave.state.surface
    lengths = 2 * math.pi * state.domain.multiple / surface.length_in_x
    lengths = lengths if 0 < lengths < math.inf and abs(lengths - 1) > SAME_SCALE else 1.0
    # Between long depressions the surface is level, and its highest point is a matter of rounding.
    is_aside = (
        surface.crest_and_trough[0] - surface.centre_value > LEVEL_SHARE * surface.largest_elevation
    )
    crest = _left_crest(surface) if is_aside and not surface.grid.mapped else 0.0
    if lengths == 1 and not crest:
        return wave, lengths
    if crest:
        state = state.with_surface(surface.centred_on(crest))
    shown = verify(state.rescaled(lengths), tol)
    if not wave.converged:
        shown = replace(shown, status=wave.status, reason=wave.reason, outcome=wave.outcome)
    return shown, lengths


def as_worked(state: State, lengths: float) -> State:
    """The inverse of `as_shown`."""
    if axis := symmetry_axis(state.surface):
        state = state.with_surface(state.surface.centred_on(axis))
    return state.rescaled(lengths) if lengths != 1 else state


class PeriodicWave:
    """The plan for a periodic wave: from the guess if there is one, then from a cold start."""

    def __init__(self, request: Request) -> None:
        self._request = request

    def search(self, refiner: RefiningSolver) -> WaveSearch:
        self._allow_work(refiner)
        return search_for(self._request, refiner)

    def _allow_work(self, refiner: RefiningSolver) -> None:
        work = WORK_WITH_TENSION if self._request.bond else WORK_WITHOUT_TENSION
        refiner.nonlinear.renew(refiner.points or 0, work)

    def in_free_box(self, search: WaveSearch) -> Iterator[CheckedState]:
        """The attempts. Of the branches that stop short, only the closest is yielded, and last."""
        stopped = []
        for attempt in self._attempts(search):
            if attempt.nearest is not None:
                stopped.append(attempt)
            elif attempt.converged or not search.nonlinear.exhausted or self._has_branched_off:
                yield attempt
            elif not stopped:
                stopped.append(self._with_lower_wave(search, attempt))
            if search.nonlinear.exhausted and stopped:
                break
        if stopped:
            yield min(stopped, key=self._gap)

    def _with_lower_wave(self, search: WaveSearch, failure: CheckedState) -> CheckedState:
        """If the work ran out before any path was tried, one of half the height is the nearest."""
        lower = on_the_way(self._request, height=self._request.periodic_train.height / 2)
        helper = search_for(lower, search.refiner.free())
        with search.nonlinear.stage(WORK_WITH_TENSION / 4):
            wave = helper.first(PeriodicWave(lower)._attempts(helper))
        return replace(failure, nearest=wave) if wave.converged else failure

    def _gap(self, wave: CheckedState) -> float:
        """How far the wave is from the request, relatively, in height and in tension."""
        request, state = self._request, wave.state
        in_height = abs(state.parameter("height") / request.periodic_train.height - 1)
        return in_height + (abs(state.bond / request.bond - 1) if request.bond else 0.0)

    def _attempts(self, search: WaveSearch) -> Iterator[CheckedState]:
        request = self._request
        if request.guess and request.guess.state and self._has_branched_off:
            guess = as_worked(request.guess.state, request.periodic_train.guess_scale)
            yield from self._from_guess(search, guess)
            return
        if request.guess and request.guess.state and self._can_start_from(request.guess.state):
            guess = as_worked(request.guess.state, request.periodic_train.guess_scale)
            points = request.points or guess.surface.points
            with search.nonlinear.stage(WORK_ON_A_GUESS + GUESS_PRODUCTS * points):
                wave = search.first(self._from_guess(search, guess))
            if wave.converged:
                yield wave
            self._allow_work(search.refiner)  # a poor guess must not shorten the cold start
        yield from (WaveWithTension if request.bond else without_tension)(request).attempts(search)

    @property
    def _has_branched_off(self) -> bool:
        """No cold start leads to a wave of several wavelengths, or to an asymmetric one."""
        return self._request.domain.multiple != 1 or not self._request.periodic_train.even

    def _can_start_from(self, guess: State) -> bool:
        request = self._request
        if request.bond:  # the cold start finds the gravity wave by itself
            return bool(guess.bond) and not request.periodic_train.wilton
        if guess.surface.grid.mapped:
            return request.grid != "uniform" and guess.surface.grid.can_hold(request.fluid)
        is_gentle = request.grid == "auto" and without_tension(request).share < UNIFORM_SHARE
        return is_gentle or request.grid == "uniform"

    def _here(self, guess: State) -> State:
        """The same shape in the water of the request."""
        grid = replace(guess.surface.grid, domain=self._request.domain)  # type: ignore[type-var]
        surface = type(guess.surface)(grid, guess.surface.unknowns)
        return State(surface, guess.froude, self._request.fluid)

    def _from_guess(self, search: WaveSearch, guess: State) -> Iterator[CheckedState]:
        """Newton's method from the guess. Where waves share a height, its branch comes first."""
        start, height = self._here(guess), self._request.periodic_train.height
        own_height = guess.parameter("height")
        if (start.bond or self._has_branched_off) and abs(own_height / height - 1) > NEIGHBOURING:
            own = search_for(on_the_way(self._request, height=own_height), search.refiner.free())
            yield from along(search, own.first(own.from_start(start)), "height", height)
        yield next(search.from_start(start))
