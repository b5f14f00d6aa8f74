"""A periodic wave from its height and its wavelength or period.

The work is done in units of the depth or of about 1/k, whichever is less, in which errors
compare with the tolerance. The speed and the conformal half-period are unknown.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

from ..analysis.checks import CheckedState, verify
from ..analysis.shape import LEVEL_SHARE, symmetry_axis
from ..model.state import State
from ..refinement.refine import RefiningSolver
from ..request.records import Request
from .periodic_gravity import UNIFORM_SHARE, GravityWave
from .periodic_search import along, on_the_way, search_for, train_of
from .periodic_tension import WaveWithTension
from .search import WaveSearch

# In products × points: a few seconds, as on these small grids a product is mostly fixed cost.
WORK_WITH_TENSION = 4.4e7
# Within this share of its height, Newton's method stays on the branch of a guess.
NEIGHBOURING = 0.02


def as_shown(wave: CheckedState, tol: float) -> tuple[CheckedState, float]:
    """With k = 1 and the highest crest at x = 0; also the factor by which its lengths grew."""
    state, surface = wave.state, wave.state.surface
    lengths = 2 * math.pi / surface.period
    lengths = lengths if 0 < lengths < math.inf and abs(lengths - 1) > 1e-14 else 1.0
    # On the level between long depressions, rounding alone would choose a crest.
    is_aside = surface.crest_and_trough[0] - surface.centre_value > LEVEL_SHARE * surface.height
    crest = surface.highest_point()[0] if is_aside and not surface.grid.mapped else 0.0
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
    def __init__(self, request: Request) -> None:
        self._request = request

    def search(self, refiner: RefiningSolver) -> WaveSearch:
        if self._request.bond:
            refiner.nonlinear.renew(refiner.points or 0, WORK_WITH_TENSION)
        return search_for(self._request, refiner)

    def in_free_box(self, search: WaveSearch) -> Iterator[CheckedState]:
        """Of the paths that stop short, only the one that comes closest is told, and last."""
        stopped = []
        for attempt in self._attempts(search):
            if attempt.nearest is not None:
                stopped.append(attempt)
            elif attempt.converged or not search.nonlinear.exhausted:
                yield attempt
            elif not stopped:
                stopped.append(self._with_lower_wave(search, attempt))
            if search.nonlinear.exhausted and stopped:
                break
        if stopped:
            yield min(stopped, key=self._gap)

    def _with_lower_wave(self, search: WaveSearch, failure: CheckedState) -> CheckedState:
        """If the work ran out before any path was tried, one of half the height is the nearest."""
        lower = on_the_way(self._request, height=train_of(self._request).height / 2)
        helper = search_for(lower, search.refiner.free())
        with search.nonlinear.stage(WORK_WITH_TENSION / 4):
            wave = helper.first(PeriodicWave(lower)._attempts(helper))
        return replace(failure, nearest=wave) if wave.converged else failure

    def _gap(self, wave: CheckedState) -> float:
        request, state = self._request, wave.state
        in_height = abs(state.parameter("height") / train_of(request).height - 1)
        return in_height + (abs(state.bond / request.bond - 1) if request.bond else 0.0)

    def _attempts(self, search: WaveSearch) -> Iterator[CheckedState]:
        request = self._request
        has_tension = bool(request.bond)
        if request.guess and request.guess.state and not train_of(request).wilton:
            guess = as_worked(request.guess.state, train_of(request).guess_scale)
            if not guess.surface.grid.mapped:
                yield from self._from_guess(search, guess) if request.grid != "mapped" else ()
            elif not has_tension and request.grid != "uniform":
                yield from search.from_start(self._here(guess))
        yield from (WaveWithTension if has_tension else GravityWave)(request).attempts(search)

    def _here(self, guess: State) -> State:
        """The same shape in the water of the request."""
        grid = replace(guess.surface.grid, domain=self._request.domain)  # type: ignore[type-var]
        surface = type(guess.surface)(grid, guess.surface.unknowns)
        return State(surface, guess.froude, self._request.bond)

    def _from_guess(self, search: WaveSearch, guess: State) -> Iterator[CheckedState]:
        """With tension it may be one of several of its height, so its own branch is followed."""
        start, height = self._here(guess), train_of(self._request).height
        own_height = guess.parameter("height")
        if not start.bond:
            if self._request.grid == "uniform" or GravityWave(self._request).share < UNIFORM_SHARE:
                yield next(search.from_start(start))
            return
        if abs(own_height / height - 1) > NEIGHBOURING:
            own = search_for(on_the_way(self._request, height=own_height), search.refiner.free())
            yield from along(search, own.first(own.from_start(start)), "height", height)
        yield from search.from_start(start)
