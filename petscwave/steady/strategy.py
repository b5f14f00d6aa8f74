"""From a request to a checked wave: what kind of wave is sought, and the ways to find it.

To add a way, write a function `(goal, search)` that yields attempts, and give it a line in
`STRATEGIES`. `search.on_the_way(other_goal).solved()` finds an easier wave by this same table, and
`approach.along` follows its branch.
"""

from dataclasses import replace

from ..analysis.checks.matching import matched
from ..analysis.checks.verify import CheckedState
from ..model.fluid import PURE_GRAVITY
from ..problem.solver import NonlinearSolver
from ..refinement.refine import RefiningSolver
from ..request.records import Request
from .approach import from_easier_wave, from_theory
from .forced import by_turning_forces_on, from_easier_forced_wave
from .periodic.from_table import TableTrain, shows_a_train, wave_of_table
from .periodic.gravity import GravityTrain
from .periodic.search import TrainGoal
from .periodic.tension import ForcedTrain, OtherWiltonTrain, TensionTrain
from .periodic.wave import BranchedTrain, can_start_from_guess, from_stored_train, train_goal
from .ripples.hump import RippledHump
from .search import STRATEGY_WORK, Goal, Strategy, WaveSearch, work_for
from .solitary.deep import DeepHump, TankHump
from .solitary.from_guess import DeepGuess, PulseGuess, centred_if_symmetric
from .solitary.given_box import HeldBox, with_smallest_tail
from .solitary.many_humps import ManyHumps
from .solitary.one_hump import OneHump
from .solitary.steep import SteepHump, known_amplitude, needs_crest_grid

# Below this Bond number the depth is over 20 capillary lengths, and a damped wave hardly feels it.
TANK_BOND = 2.5e-3
# Above this amplitude, a gravity wave that fails on the uniform grid is tried on the crest grid.
STEEP_AMPLITUDE = 0.8

# The goals with one hump or crest, for which Newton's method and continuation need no special care.
SMOOTH = (OneHump, DeepHump, TankHump, TrainGoal, GravityTrain, ForcedTrain)
TRAINS = (TrainGoal, GravityTrain, TensionTrain, ForcedTrain, BranchedTrain)
TENSION = (TensionTrain,)

# Tried from the top, until one finds the wave: name, goals, attempts, and any further condition.
STRATEGIES = (
    # From the user's guess.
    Strategy("guess", (PulseGuess,), PulseGuess.from_guess),
    Strategy("even part of the guess", (PulseGuess,), PulseGuess.from_even_part),
    Strategy("branch of the guess", (PulseGuess,), PulseGuess.along_its_branch),
    Strategy("stored deep-water wave", (DeepGuess,), DeepGuess.from_stored_wave),
    Strategy("stored periodic wave", TRAINS, from_stored_train, can_start_from_guess),
    Strategy("table of a periodic wave", (TableTrain,), TableTrain.from_table),
    # Gravity waves near the limiting one, or on a grid that the user chose.
    Strategy("rounded corner", (SteepHump,), SteepHump.from_corner, SteepHump.is_high),
    Strategy("rounded corner", (GravityTrain,), GravityTrain.from_corner, GravityTrain.is_high),
    Strategy("other grid", (SteepHump,), SteepHump.from_uniform_grid),
    Strategy("other grid", (GravityTrain,), GravityTrain.from_other_grid),
    # Damped waves in a deep tank.
    Strategy("deep-water wave", (TankHump,), TankHump.from_deep_water),
    # Most waves.
    Strategy("weakly nonlinear theory", SMOOTH, from_theory, lambda goal: goal.theory_holds),
    Strategy("easier wave", SMOOTH, from_easier_wave, lambda goal: not goal.has_other_forces()),
    # One hump with a tail of ripples.
    Strategy("weakly nonlinear theory", (RippledHump,), RippledHump.by_newton),
    Strategy("least squares in a free box", (RippledHump,), RippledHump.by_least_squares),
    Strategy("easier wave", (RippledHump,), RippledHump.from_easier_wave),
    Strategy("waves of least tail", (RippledHump,), RippledHump.along_least_tails),
    # Several humps.
    Strategy("weakly nonlinear humps", (ManyHumps,), ManyHumps.bound_by_tail),
    Strategy("joined copies", (ManyHumps,), ManyHumps.from_joined_copies),
    Strategy("pinned copies", (ManyHumps,), ManyHumps.from_pinned_copies),
    Strategy("added copies", (ManyHumps,), ManyHumps.from_added_copies),
    # Periodic waves with tension. A resonance is weak if its harmonic is a high one. The wave's
    # tension lies on its near side, and a branch in the tension can reach the wave from either.
    Strategy("gravity wave", TENSION, TensionTrain.from_smooth_waves, TensionTrain.is_weak),
    Strategy("added ripples", TENSION, TensionTrain.from_ripples, TensionTrain.is_weak),
    Strategy("lower wave", TENSION, TensionTrain.from_lower_waves, TensionTrain.is_weak),
    Strategy("other tension", TENSION, TensionTrain.from_other_tensions, TensionTrain.is_weak),
    Strategy("small wave", TENSION, TensionTrain.from_small_wave),
    Strategy("near side", TENSION, TensionTrain.from_near_side, TensionTrain.has_sides),
    Strategy("added ripples", TENSION, TensionTrain.from_ripples, TensionTrain.is_strong),
    Strategy("far side", TENSION, TensionTrain.from_far_side, TensionTrain.has_sides),
    Strategy("far side", (OtherWiltonTrain,), OtherWiltonTrain.from_far_side),
    # Any other force.
    Strategy("easier wave", SMOOTH, from_easier_forced_wave, Goal.has_other_forces),
    Strategy("forces turned on", SMOOTH, by_turning_forces_on, Goal.has_other_forces),
)


def goal_of(request: Request) -> Goal:
    """The kind of wave that is sought, which decides the strategies that apply."""
    if request.train:
        return train_goal(request)
    if needs_crest_grid(request):
        return SteepHump(request)
    if request.domain.deep:
        return DeepGuess(request) if request.guess else DeepHump(request)
    if request.guess:
        return PulseGuess(request)
    one, humps = OneHump(request), request.humps
    if request.fluid.is_gravity_capillary:
        if not one.is_fast and request.bond < TANK_BOND:
            one = TankHump(request)
        elif one.is_fast and request.bond and one.sign > 0:
            one = RippledHump(request)
    return ManyHumps(one, humps) if len(humps) > 1 or (humps and humps[0][0] != 0) else one


def find_wave(request: Request, nonlinear: NonlinearSolver) -> CheckedState:
    """The wave that was asked for, or the best attempt with the reason why it is not that."""
    wave = _searched(request, nonlinear)
    may_be_mapped = request.grid == "auto" and not wave.state.surface.grid.mapped
    if request.train:  # a table may prove to hold several periods of the wave
        request = replace(request, domain=wave.state.domain)
    elif may_be_mapped and not wave.converged and _is_steep(request):
        again = _searched(replace(request, grid="mapped"), nonlinear)
        wave = again if again.converged else wave
    # The search has checked the wave's shape. Its numbers are checked here.
    return matched(wave, request.asked, request.tol)


def _is_steep(request: Request) -> bool:
    return request.fluid == PURE_GRAVITY and known_amplitude(request) > STEEP_AMPLITUDE


def _searched(request: Request, nonlinear: NonlinearSolver) -> CheckedState:
    """The result of the strategies, in the box that the request asks for."""
    goal = goal_of(request)
    search = WaveSearch(goal, RefiningSolver(nonlinear, request.points), STRATEGIES, goal_of)
    search.renew_work()
    if isinstance(goal, PulseGuess) and goal.is_table:
        # A table that leads to no solution in this work, even on a coarse grid, is no wave.
        nonlinear.until_first_solution(STRATEGY_WORK)
    if shows_a_train(request):
        wave = wave_of_table(search)
    elif request.smallest_tail:
        wave = with_smallest_tail(search, request.half_length)
    elif request.half_length is None:
        wave = search.solved()
    else:
        wave = HeldBox(search).solve(request.half_length)
    if wave.converged:
        may_have_drifted = isinstance(goal, PulseGuess) and not goal.formulation.even
        is_moved = may_have_drifted and request.amplitude is None
        return centred_if_symmetric(wave, request.tol) if is_moved else wave
    if not wave.nearest and (lower := goal.lower_wave(search)):
        with nonlinear.stage(work_for(request) / 4):
            nearest = search.on_the_way(lower).solved()
        return replace(wave, nearest=nearest) if nearest.converged else wave
    return wave
