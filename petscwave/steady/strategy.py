"""From a request to a checked wave."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from ..analysis.checks.matching import Objection, matched
from ..analysis.checks.verify import CheckedState, verify
from ..engine.nonlinear.solver import ALLOWANCE, NonlinearSolver
from ..model.fluid import PURE_GRAVITY
from ..model.theory.limiting import HIGHEST_SOLITARY
from ..refinement.refine import RefiningSolver
from ..request.limits import RANGES
from ..request.records import Request
from .periodic.from_table import PeriodicFromTable, shows_a_train
from .periodic.wave import PeriodicWave
from .ripples.hump import RippledHump
from .search import WaveSearch, badness
from .solitary.box_family import BoxFamily, in_box
from .solitary.deep import DeepHump, TankHump
from .solitary.from_guess import FromGuess, centred_if_symmetric
from .solitary.many_humps import ManyHumps
from .solitary.one_hump import OneHump
from .solitary.sheared import ShearedHump
from .solitary.steep import SteepHump, outgrows_uniform_grid

# A box longer than this many natural ones is reached by solving a short one first.
LONG_BOX = 1.8
# Below this Bond number the depth is over 20 capillary lengths, and a damped wave hardly feels it.
TANK_BOND = 2.5e-3
# Above this amplitude a gravity wave that the uniform grid fails to give is tried on the mapped.
STEEP_AMPLITUDE = 0.8
# A search for a pulse gives up after this much work, which takes about five seconds.
SEARCH_WORK, FEW_HUMPS = 1.5e8, 3
# A tail that misses the box by less than this, in depths, fits it as it is.
FITTING_BOX = 1e-4
Plan = OneHump | ManyHumps | FromGuess


def find_wave(request: Request, nonlinear: NonlinearSolver) -> CheckedState:
    """The wave that was asked for, or the best attempt with the reason why it is not that."""
    wave, objection = _search(request, nonlinear)
    is_steep = request.fluid == PURE_GRAVITY and _height_of(request) > STEEP_AMPLITUDE
    may_be_mapped = request.grid == "auto" and not wave.state.surface.grid.mapped
    if is_steep and may_be_mapped and not wave.converged:
        mapped = _search(replace(request, grid="mapped"), nonlinear)
        wave, objection = mapped if mapped[0].converged else (wave, objection)
    return matched(wave, _asked(request), request.tol, objection)


def _asked(request: Request) -> dict[str, float]:
    names = ("froude", "amplitude", "bond", "half_length")
    asked = {name: getattr(request, name) for name in names if getattr(request, name) is not None}
    asked["shear"] = request.fluid.shear
    if request.smallest_tail:  # its box is only the one to come near
        asked.pop("half_length", None)
    if request.train:
        length = request.train.length * request.domain.multiple
        asked |= {"height": request.train.height, request.train.measure: length}
    return asked


def _search(request: Request, nonlinear: NonlinearSolver) -> tuple[CheckedState, Objection]:
    points = max(request.points or 0, 64 * (request.half_length or 0))
    refiner = RefiningSolver(nonlinear, request.points)
    if request.train:
        train = (PeriodicFromTable if shows_a_train(request) else PeriodicWave)(request)
        search = train.search(refiner)
        return search.first(train.in_free_box(search)), search.objection
    nonlinear.renew(points, _work_for(request))
    plan = _plan(request)
    search = plan.search(refiner)
    if request.smallest_tail:
        wave = _with_smallest_tail(plan, search, request.half_length)
    elif request.half_length is None:
        wave = search.first(plan.in_free_box(search))
    else:
        wave = HeldBox(plan, search).solve(request.half_length)
    if (
        request.guess
        and request.amplitude is None
        and wave.converged
        and not search.formulation.even
    ):
        wave = centred_if_symmetric(wave, request.tol)
    is_free = not (request.points or request.half_length or nonlinear.options)
    if is_free and isinstance(plan, OneHump) and not (wave.converged or wave.nearest):
        wave = _with_nearest(wave, plan.lower_wave(), refiner)
    return wave, search.objection


def _work_for(request: Request) -> float:
    """Many humps, a walk along the box and a high gravity wave take long even when all is well."""
    if request.smallest_tail or not request.bond:
        return ALLOWANCE
    return min(SEARCH_WORK * max(1, len(request.humps) / FEW_HUMPS), ALLOWANCE)


def _with_nearest(
    failure: CheckedState, lower: OneHump | None, refiner: RefiningSolver
) -> CheckedState:
    if lower is None:
        return failure
    with refiner.nonlinear.stage(SEARCH_WORK / 4):
        search = lower.search(refiner)
        wave = search.first(search.from_start(lower.start()))
    return replace(failure, nearest=wave) if wave.converged else failure


def _height_of(request: Request) -> float:
    """Of a single pulse, as far as it is known beforehand."""
    if request.train or len(request.humps) > 1:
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
    if guess is not None:
        return FromGuess(guess, request)
    if request.domain.deep:
        return DeepHump(request.froude, request.amplitude, request.central_sign)
    one = _one_hump(request)
    return ManyHumps(one, humps) if len(humps) > 1 or (humps and humps[0][0] != 0) else one


def _one_hump(request: Request) -> OneHump:
    names = request.froude, request.amplitude, request.fluid, request.central_sign
    one = OneHump(*names)
    if request.fluid.shear:  # the two special searches below rest on fits to irrotational waves
        return one if request.bond else ShearedHump(*names)
    if not one.is_fast and one.bond < TANK_BOND:
        return TankHump(*names)
    return RippledHump(*names) if one.is_fast and one.bond and one.sign > 0 else one


def _nearest_box(wave: CheckedState, half_length: float) -> float:
    """The box nearest to this one that whole periods of the wave's tail reach."""
    own, half_period = wave.state.surface.half_length, math.pi / wave.tail.wavenumber
    return own + half_period * round((half_length - own) / half_period)


def _with_smallest_tail(plan: Plan, search: WaveSearch, half_length: float | None) -> CheckedState:
    free = search.on_any_grid()
    wave = free.first(plan.in_free_box(free))
    if not wave.converged:
        return wave
    length = half_length or wave.state.surface.half_length
    if wave.tail.measurable:
        wave = BoxFamily(search.refiner, wave, search.formulation).smallest_tail()
        length = _nearest_box(wave, length)
    held = search.holding_the_box()
    return held.first(held.from_start(in_box(wave, length)))


class HeldBox:
    """Solve in the box itself; failing that, find the wave in a free box and fit it in."""

    def __init__(self, plan: Plan, search: WaveSearch) -> None:
        self._plan = plan
        self._held = search.holding_the_box()
        self._free = search.on_any_grid()
        self._free_wave: CheckedState | None = None

    def solve(self, half_length: float) -> CheckedState:
        wave = self._held.first(self._attempts(half_length))
        free = self._free_wave
        if wave.converged or free is None or self._held.nonlinear.exhausted:
            return wave
        if not free.converged:
            return wave
        lengths = [free.state.surface.half_length]
        if free.tail.measurable:
            lengths.insert(0, _nearest_box(free, half_length))
        for length in (round(length, 3) for length in lengths):
            if (
                length > RANGES["half_length"][0]
                and self._held.first(self._attempts(length)).converged
            ):
                return wave.rejected(
                    f"the box of half-length {half_length:g} holds no such wave near the guess "
                    f"({wave.reason}); the nearby half-length {length:.10g} has one",
                    wave.status,
                )
        return wave

    def _attempts(self, half_length: float) -> Iterator[CheckedState]:
        plan, held = self._plan, self._held
        is_long = half_length > LONG_BOX * plan.start().surface.half_length
        direct = [] if is_long else plan.in_held_box(held, half_length)
        yield from direct
        if self._free_wave is None:
            self._free_wave = self._free.first(plan.in_free_box(self._free))
        wave = self._free_wave
        if not wave.converged:
            moved = verify(in_box(wave, half_length), held.nonlinear.tol)
            yield wave if wave.nearest else moved.rejected(str(wave.reason), wave.status)
            return
        if wave.tail.measurable:
            if is_long:
                wave = self._with_clean_tail(wave)
            if abs(_nearest_box(wave, half_length) - half_length) < FITTING_BOX:
                yield from held.from_start(in_box(wave, half_length))
            fitting = BoxFamily(held.refiner, wave, held.formulation).fitted_to(half_length)
            for start in islice(fitting, 2):
                yield from held.from_start(start)
        yield from held.from_start(in_box(wave, half_length))

    def _with_clean_tail(self, wave: CheckedState) -> CheckedState:
        """Lengthen the box until the far field, which is to be repeated, is exact to rounding."""
        state = wave.state
        extra = 8 / state.linear.decay
        start = in_box(wave, _nearest_box(wave, state.surface.half_length + extra))
        longer = self._free.first(self._free.from_start(start))
        return min(longer, wave, key=lambda wave: badness(wave)[0])
