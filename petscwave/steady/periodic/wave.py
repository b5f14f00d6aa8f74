"""The goal for a periodic wave, its start from a stored wave, and the units that users see."""

import math
from dataclasses import replace

from ...analysis.checks.verify import CheckedState, verify
from ...analysis.shape import LEVEL_SHARE, asymmetry_about, symmetry_axis
from ...analysis.symmetry import UNBROKEN
from ...model.state import State
from ...model.surfaces.surface import Surface
from ...model.units import SAME_SCALE
from ...request.records import Request
from ..approach import along
from ..search import TRIAL_WORK, Attempts, WaveSearch
from .gravity import UNIFORM_SHARE, without_tension
from .search import TrainGoal, easier_request, has_branched_off
from .tension import ForcedTrain, OtherWiltonTrain, TensionTrain

# A guess gets the work of this many products on its own grid, besides TRIAL_WORK.
GUESS_PRODUCTS = 300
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


class BranchedTrain(TrainGoal):
    """A wave of several wavelengths, or an asymmetric one. Only a stored guess leads to it."""


def train_goal(request: Request) -> TrainGoal:
    """The kind of periodic wave that is sought."""
    if request.guess and has_branched_off(request):
        return BranchedTrain(request)
    if request.fluid.other_forces and request.fluid.has_ripples:
        return ForcedTrain(request)
    if not request.bond:
        return without_tension(request)
    goal = TensionTrain(request)
    return OtherWiltonTrain(request) if request.periodic_train.wilton == goal.far_side else goal


def can_start_from_guess(goal: TrainGoal) -> bool:
    """Whether there is a stored guess, and it is a better start than theory gives."""
    request = goal.request
    if not (guess := request.guess and request.guess.state):
        return False
    if has_branched_off(request) or request.fluid.other_forces:
        return True
    if request.bond:  # the search without a guess finds the gravity wave by itself
        return bool(guess.bond) and not request.periodic_train.wilton
    if guess.surface.grid.mapped:
        return request.grid != "uniform" and guess.surface.grid.can_hold(request.fluid)
    return request.grid == "uniform" or (request.grid == "auto" and goal.share < UNIFORM_SHARE)


def from_stored_train(goal: TrainGoal, search: WaveSearch) -> Attempts:
    """A guess gets little work if other strategies follow, and takes none from them."""
    request = goal.request
    assert request.guess and request.guess.state
    guess = as_worked(request.guess.state, request.periodic_train.guess_scale)
    if has_branched_off(request):
        yield from _from_guess(goal, search, guess)
        return
    points = request.points or guess.surface.points
    with search.nonlinear.stage(TRIAL_WORK + GUESS_PRODUCTS * points):
        wave = search.first(_from_guess(goal, search, guess))
    if wave.converged:
        yield wave
    search.renew_work()


def _from_guess(goal: TrainGoal, search: WaveSearch, guess: State) -> Attempts:
    """Newton's method from the guess. Where waves share a height, its branch comes first."""
    grid = replace(guess.surface.grid, domain=goal.domain)  # type: ignore[type-var]
    start = State(type(guess.surface)(grid, guess.surface.unknowns), guess.froude, goal.fluid)
    own_height = guess.parameter("height")
    is_ambiguous = goal.fluid.has_ripples or has_branched_off(goal.request)
    if is_ambiguous and abs(own_height / goal.height - 1) > NEIGHBOURING:
        own = TrainGoal(easier_request(goal.request, height=own_height))
        yield from along(search, search.on_the_way(own).solved_from(start), "height")
    yield next(search.from_start(start))
