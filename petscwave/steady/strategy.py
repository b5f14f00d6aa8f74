"""From a request to a checked wave."""

import math
from collections.abc import Iterator
from itertools import islice

from ..analysis.checks import CheckedState, verify
from ..analysis.profile import Profile
from ..analysis.shape import asymmetry_about, symmetry_axis
from ..engine.nonlinear import NonlinearSolver
from ..engine.system import Freedom
from ..model import fft, shapes
from ..model.dispersion import linear_theory
from ..model.surface import State
from ..refinement.refine import RefiningSolver
from ..request.records import Request
from .box_family import BoxFamily, in_box
from .many_humps import ManyHumps
from .one_hump import OneHump
from .search import WaveSearch, badness

# A box longer than this many natural ones is reached by solving a short one first.
LONG_BOX = 1.8


def is_even(state: State) -> bool:
    return asymmetry_about(state.surface, 0.0) < 1e-8


class FromGuess:
    """The wave that the user's guess leads to, whatever its shape."""

    def __init__(self, profile: Profile, request: Request) -> None:
        self.request = request
        froude = request.froude or shapes.froude_for(request.amplitude or 0.0, request.bond)
        guess = profile.to_state(froude, request.bond, request.half_length)
        surface = guess.surface
        least = shapes.starting_points(guess.froude, guess.bond, surface.half_length)
        points = max(fft.fast_size(2 * surface.bandwidth), least)
        self._guess = verify(guess.with_surface(surface.resampled(points)), request.tol)

    def search(self, refiner: RefiningSolver) -> WaveSearch:
        freedom = Freedom.at_amplitude(self.request.amplitude, is_even(self._guess.state))
        return WaveSearch(refiner, freedom, lambda wave: None)

    def start(self, half_length: float | None = None) -> State:
        guess, request = self._guess, self.request
        froude = request.froude or guess.state.froude
        if half_length is None:
            half_length = guess.state.surface.half_length
            if not guess.tail.measurable and not guess.converged:
                known = linear_theory(froude, request.bond).decay
                natural = shapes.natural_half_length(froude, request.bond) if known else 0
                half_length = max(half_length, natural)
        return in_box(guess, half_length).with_parameters(froude=froude, bond=request.bond)

    def in_held_box(self, search: WaveSearch, half_length: float) -> Iterator[CheckedState]:
        return search.from_start(self.start(half_length), cautious=True)

    def in_free_box(self, search: WaveSearch) -> Iterator[CheckedState]:
        return search.from_start(self.start())


Plan = OneHump | ManyHumps | FromGuess


def find_wave(request: Request, nonlinear: NonlinearSolver) -> CheckedState:
    """The wave that was asked for, or the best attempt with the reason why it is not that."""
    nonlinear.renew(max(request.points or 0, 64 * (request.half_length or 0)))
    plan = _plan(request)
    search = plan.search(RefiningSolver(nonlinear, request.points))
    if request.smallest_tail:
        wave = _with_smallest_tail(plan, search, request.half_length)
    elif request.half_length is None:
        wave = search.first(plan.in_free_box(search))
    else:
        wave = HeldBox(plan, search).solve(request.half_length)
    if request.guess is not None and wave.converged and not search.freedom.even:
        # A lopsided guess may well lead to a symmetric wave, somewhat off centre.
        surface = wave.state.surface
        centred = wave.state.with_surface(surface.centred_on(symmetry_axis(surface)))
        if is_even(centred) and (moved := verify(centred, request.tol)).converged:
            wave = moved if request.amplitude is None else wave
    return wave


def _plan(request: Request) -> Plan:
    if request.guess is not None:
        return FromGuess(request.guess, request)
    humps = request.humps
    if len(humps) > 1 or (humps and humps[0][0] != 0):
        return ManyHumps(OneHump(request.froude, request.amplitude, request.bond), humps)
    sign = math.copysign(1, humps[0][1]) if humps else 1.0
    return OneHump(request.froude, request.amplitude, request.bond, sign)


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
        wave = BoxFamily(search.refiner, wave, search.freedom).smallest_tail()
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
            if length > 0.1 and self._held.first(self._attempts(length)).converged:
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
            yield moved.rejected(str(wave.reason), wave.status)
            return
        if wave.tail.measurable:
            if is_long:
                wave = self._with_clean_tail(wave)
            if abs(_nearest_box(wave, half_length) - half_length) < 1e-4:  # it fits as it is
                yield from held.from_start(in_box(wave, half_length))
            fitting = BoxFamily(held.refiner, wave, held.freedom).fitted_to(half_length)
            for start in islice(fitting, 2):
                yield from held.from_start(start)
        yield from held.from_start(in_box(wave, half_length))

    def _with_clean_tail(self, wave: CheckedState) -> CheckedState:
        """Lengthen the box until the far field, which is to be repeated, is exact to rounding."""
        state = wave.state
        extra = 8 / linear_theory(state.froude, state.bond).decay
        start = in_box(wave, _nearest_box(wave, state.surface.half_length + extra))
        longer = self._free.first(self._free.from_start(start))
        return min(longer, wave, key=lambda wave: badness(wave)[0])
