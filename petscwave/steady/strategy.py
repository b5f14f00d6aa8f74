"""From a request to a checked wave. Here the plan for each kind of wave is chosen."""

from dataclasses import replace

from ..analysis.checks.matching import matched
from ..analysis.checks.verify import CheckedState
from ..engine.nonlinear.solver import ALLOWANCE, NonlinearSolver
from ..model.fluid import PURE_GRAVITY
from ..model.theory.limiting import HIGHEST_SOLITARY
from ..refinement.refine import RefiningSolver
from ..request.records import Request
from .periodic.from_table import shows_a_train, wave_of_table
from .periodic.wave import PeriodicWave
from .ripples.hump import RippledHump
from .solitary.deep import DeepHump, TankHump
from .solitary.from_guess import FromDeepGuess, FromGuess, centred_if_symmetric
from .solitary.given_box import HeldBox, with_smallest_tail
from .solitary.many_humps import humps_like
from .solitary.one_hump import OneHump
from .solitary.plan import Plan
from .solitary.sheared import ShearedHump
from .solitary.steep import SteepHump, outgrows_uniform_grid

# Below this Bond number the depth is over 20 capillary lengths, and a damped wave hardly feels it.
TANK_BOND = 2.5e-3
# Above this amplitude, a gravity wave that fails on the uniform grid is tried on the crest grid.
STEEP_AMPLITUDE = 0.8
# A search for a pulse with tension gives up after this many products × points, which take about
# five seconds. Beyond the second number of humps, the allowance grows in proportion.
SEARCH_WORK, FEW_HUMPS = 1.5e8, 3
# A given box is expected to need about this many nodes for each unit of its half-length.
POINTS_PER_LENGTH = 64


def find_wave(request: Request, nonlinear: NonlinearSolver) -> CheckedState:
    """The wave that was asked for, or the best attempt with the reason why it is not that."""
    names = ("froude", "amplitude", "bond", "half_length")
    asked = {name: getattr(request, name) for name in names if getattr(request, name) is not None}
    asked["shear"] = request.fluid.shear
    if request.smallest_tail:  # the box then need only be near the given one
        asked.pop("half_length", None)
    # The plan's search checks the wave's shape. Its numbers are checked here.
    wave = (_find_train if request.train else _find_pulse)(request, nonlinear)
    if train := request.train:  # a table may prove to hold several periods of the wave
        asked |= {"height": train.height, train.measure: train.length * wave.state.domain.multiple}
    return matched(wave, asked, request.tol)


def _find_train(request: Request, nonlinear: NonlinearSolver) -> CheckedState:
    refiner = RefiningSolver(nonlinear, request.points)
    if shows_a_train(request):
        return wave_of_table(request, refiner)
    plan = PeriodicWave(request)
    search = plan.search(refiner)
    return search.first(plan.in_free_box(search))


def _find_pulse(request: Request, nonlinear: NonlinearSolver) -> CheckedState:
    wave = _by_plan(request, nonlinear)
    is_steep = request.fluid == PURE_GRAVITY and _height_of(request) > STEEP_AMPLITUDE
    may_be_mapped = request.grid == "auto" and not wave.state.surface.grid.mapped
    if is_steep and may_be_mapped and not wave.converged:
        again = _by_plan(replace(request, grid="mapped"), nonlinear)
        return again if again.converged else wave
    return wave


def _by_plan(request: Request, nonlinear: NonlinearSolver) -> CheckedState:
    points = max(request.points or 0, POINTS_PER_LENGTH * (request.half_length or 0))
    nonlinear.renew(points, _work_for(request))
    plan, refiner = _plan(request), RefiningSolver(nonlinear, request.points)
    search = plan.search(refiner)
    if request.smallest_tail:
        wave = with_smallest_tail(plan, search, request.half_length)
    elif request.half_length is None:
        wave = search.first(plan.in_free_box(search))
    else:
        wave = HeldBox(plan, search).solve(request.half_length)
    may_have_drifted = request.guess and request.amplitude is None and not search.formulation.even
    if may_have_drifted and wave.converged:
        wave = centred_if_symmetric(wave, request.tol)
    is_free = not (request.points or request.half_length or nonlinear.options)
    if is_free and not (wave.converged or wave.nearest):
        wave = _with_nearest(wave, plan.lower_wave(), refiner)
    return wave


def _work_for(request: Request) -> float:
    """Many humps, a walk along the box and a high gravity wave take long even when all is well."""
    if request.smallest_tail or not request.bond:
        return ALLOWANCE
    return min(SEARCH_WORK * max(1, len(request.humps) / FEW_HUMPS), ALLOWANCE)


def _with_nearest(
    failure: CheckedState, lower: Plan | None, refiner: RefiningSolver
) -> CheckedState:
    """The failure, with the `lower` wave as its nearest if that is found quickly."""
    if lower is None:
        return failure
    with refiner.nonlinear.stage(SEARCH_WORK / 4):
        search = lower.search(refiner)
        wave = search.first(search.from_start(lower.start()))
    return replace(failure, nearest=wave) if wave.converged else failure


def _height_of(request: Request) -> float:
    """The amplitude of a single pulse, as far as it is known beforehand; else 0."""
    if len(request.humps) > 1:
        return 0.0
    guessed = float(request.guess.eta.max()) if request.guess else 0.0
    return request.amplitude or min(guessed, HIGHEST_SOLITARY * (1 - 1e-9))


def _plan(request: Request) -> Plan:
    humps, guess = request.humps, request.guess
    if request.fluid == PURE_GRAVITY and request.grid != "uniform":
        height = _height_of(request)
        was_mapped = guess and guess.state and guess.state.surface.grid.mapped
        if request.grid == "mapped" or was_mapped or outgrows_uniform_grid(request, height):
            return SteepHump(request, height if guess else None)
    if request.domain.deep:
        if guess is not None:
            return FromDeepGuess(guess, request)
        return DeepHump(request.froude, request.amplitude, request.central_sign)
    if guess is not None:
        return FromGuess(guess, request)
    one = _one_hump(request)
    return humps_like(one, humps) if len(humps) > 1 or (humps and humps[0][0] != 0) else one


def _one_hump(request: Request) -> OneHump:
    names = request.froude, request.amplitude, request.fluid, request.central_sign
    one = OneHump(*names)
    if request.fluid.shear:  # the two special searches below rest on fits to irrotational waves
        return one if request.bond else ShearedHump(*names)
    if not one.is_fast and one.bond < TANK_BOND:
        return TankHump(*names)
    return RippledHump(*names) if one.is_fast and one.bond and one.sign > 0 else one
