"""A periodic wave from its height and its wavelength or period.

The work is done in units of the depth or of about 1/k, whichever is less, in which errors
compare with the tolerance. The speed and the conformal half-period are unknown.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

from ..analysis.checks import CheckedState, verify
from ..analysis.shape import crest_positions, symmetry_axis
from ..engine.freedom import Freedom
from ..model import trains
from ..model.state import State
from ..refinement.refine import RefiningSolver
from ..refinement.regrid import on_crest_grid
from ..request.records import Request, Train
from ..request.trains import highest_of, linear_wavelength
from .approach import approach
from .search import WaveSearch
from .steep import CORNER_SHARE, corner_start, from_corner

# Beyond this share of the limiting height, or this many nodes, the crest grid is cheaper.
UNIFORM_SHARE, MOST_UNIFORM_POINTS = 0.9, 4096
# Higher harmonics than this resonate so weakly that the gravity wave is the better start.
STRONG_RESONANCES = 12
# Stokes's expansion is trusted up to this ratio of the second harmonic to the first, and while
# the wave's own change of speed stays below this share of the gap to a resonance.
TRUSTED_HARMONIC, TRUSTED_DETUNING = 0.15, 0.3
# So close to a resonance, a branch from the small wave would have to start below this share.
LEAST_START = 0.01
# Beyond the first resonance there is no next one to go halfway to.
CAPILLARY_SIDE = 1.6


def holding(train: Train) -> Freedom:
    freedom = Freedom().holding("height", train.height, "froude")
    return freedom.holding(train.measure, train.length, "half_length")


def as_shown(wave: CheckedState, tol: float) -> tuple[CheckedState, float]:
    """With k = 1 and the highest crest at x = 0; also the factor by which its lengths grew."""
    state, surface = wave.state, wave.state.surface
    lengths = 2 * math.pi / surface.period
    lengths = lengths if 0 < lengths < math.inf and abs(lengths - 1) > 1e-14 else 1.0
    crest = 0.0 if surface.grid.mapped else surface.highest_point()[0]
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
        assert request.train is not None
        self._request, self._train = request, request.train
        self._domain, self._bond = request.domain, request.bond
        self._wavelength = linear_wavelength(request)
        self._k = 2 * math.pi / self._wavelength

    def search(self, refiner: RefiningSolver) -> WaveSearch:
        return WaveSearch(refiner, holding(self._train), self.objection)

    def objection(self, wave: CheckedState) -> str | None:
        if not self._bond and (crests := len(crest_positions(wave.state.surface))) != 1:
            return f"the solver ended on a wave with {crests} crests a wavelength"
        if not wave.state.parameter("period") > 0:
            return "at this height the wave is slower than the current, which sweeps it back"
        return None

    def in_free_box(self, search: WaveSearch) -> Iterator[CheckedState]:
        guess = self._request.guess
        if guess is not None and guess.state is not None:
            yield from self._from_guess(search, guess.state)
        if not self._bond:
            yield from self._gravity_wave(search)
        elif self._train.wilton:
            yield from self._across_resonance(search, self._train.wilton)
        else:
            yield from self._with_tension(search)

    def _changed(self, bond: float | None = None, **train: float | None) -> "PeriodicWave":
        bond = self._bond if bond is None else bond
        changed = replace(self._train, wilton=None, **train)  # type: ignore[arg-type]
        return PeriodicWave(
            replace(self._request, bond=bond, train=changed, guess=None, grid="uniform")
        )

    def _solved(self, search: WaveSearch, directly: bool = False) -> CheckedState:
        helper = self.search(search.refiner.free())
        return helper.first(
            helper.from_start(self._start()) if directly else self.in_free_box(helper)
        )

    def _start(self) -> State:
        """A high wave is faster, and so at a given period longer, than the linear one."""
        height, wavelength = self._train.height, self._wavelength
        if not self._domain.gravity or self._bond * self._k**2 > 1 / STRONG_RESONANCES:
            return trains.cnoidal_start(height, wavelength, self._domain, self._bond)
        longest, limit = highest_of(self._request)
        share = min(height / limit.height, 1.0) ** (1 + math.tanh(self._k * self._domain.depth))
        wavelength += share * (longest - wavelength)
        start = trains.cnoidal_start(height, wavelength, self._domain, self._bond)
        return start.with_parameters(
            froude=start.froude + share * (limit.speed_eulerian - start.froude)
        )

    def _from_guess(self, search: WaveSearch, guess: State) -> Iterator[CheckedState]:
        surface = guess.surface
        if surface.grid.mapped and (self._bond or self._request.grid == "uniform"):
            return
        guess = as_worked(guess, self._train.guess_scale)
        grid = replace(guess.surface.grid, domain=self._domain)  # type: ignore[type-var]
        start = State(type(surface)(grid, guess.surface.unknowns), guess.froude, self._bond)
        if surface.grid.mapped or self._request.grid != "mapped":
            yield from search.from_start(start)
        own = self._changed(height=guess.parameter("height")).search(search.refiner.free())
        if self._bond and (easy := own.first(own.from_start(start))).converged:
            yield from self._along(search, easy, "height", self._train.height)

    def _gravity_wave(self, search: WaveSearch) -> Iterator[CheckedState]:
        wavelength, limit = highest_of(self._request)
        share, grid = self._train.height / limit.height, self._request.grid
        if share > {"auto": UNIFORM_SHARE, "mapped": CORNER_SHARE, "uniform": math.inf}[grid]:
            half_length = wavelength / 2 / (1 + limit.mean / self._domain.depth)
            start = corner_start(share, limit.speed_eulerian, half_length, self._domain)
            yield from from_corner(search, start, "height", limit.height)
        elif grid != "mapped":
            yield from search.from_start(self._start())
        elif (uniform := self._changed()._solved(search)).converged:
            yield from search.from_start(on_crest_grid(uniform.state))
        easy = self._changed(height=self._train.height / 2)._solved(search, directly=True)
        if easy.converged:
            most = {"auto": MOST_UNIFORM_POINTS, "mapped": 0, "uniform": None}[grid]
            yield from self._along(search, easy, "height", self._train.height, most)

    def _with_tension(self, search: WaveSearch) -> Iterator[CheckedState]:
        """The wave that grows from the small one; if its branch ends, one from beside it."""
        height, order = self._train.height, 2
        if self._domain.gravity:
            order = trains.nearest_resonance(self._k, self._domain, self._bond)
        if order > STRONG_RESONANCES and height < highest_of(self._request)[1].height:
            gravity_wave = self._changed(bond=0.0)._solved(search)
            if gravity_wave.converged:
                yield from search.from_start(gravity_wave.state.with_parameters(bond=self._bond))
        small = self._trusted_height(order)
        if small >= height:
            yield from search.from_start(self._start())
        if small > LEAST_START * height or order > STRONG_RESONANCES:
            easy = self._changed(height=min(small, height / 2))._solved(search, directly=True)
            if easy.converged:
                yield from self._along(search, easy, "height", height)
        if self._domain.gravity and self._train.may_cross:
            resonant = trains.resonant_bond(order, self._k, self._domain)
            sides = ["gravity", "capillary"][:: -1 if self._bond > resonant * (1 + 1e-12) else 1]
            for side in sides:
                yield from self._across_resonance(search, side)

    def _trusted_height(self, order: int) -> float:
        domain, k = self._domain, self._k
        height = 2 * TRUSTED_HARMONIC / abs(trains.second_harmonic(k, domain, self._bond) or 1e-100)
        if order > 2:
            speed, other = (trains.phase_speed(n * k, domain, self._bond) for n in (1, order))
            detuning = TRUSTED_DETUNING * abs(other / speed - 1)
            height = min(height, math.sqrt(detuning * height * domain.length_scale))
        return min(height, domain.length_scale)

    def _across_resonance(self, search: WaveSearch, side: str) -> Iterator[CheckedState]:
        """At this height, from a tension halfway to the next resonance on one side."""
        order = trains.nearest_resonance(self._k, self._domain, self._bond)
        here = trains.resonant_bond(order, self._k, self._domain)
        neighbour = order + (1 if side == "gravity" else -1)
        bond = CAPILLARY_SIDE * here
        if neighbour > 1:
            bond = (here + trains.resonant_bond(neighbour, self._k, self._domain)) / 2
        if (self._bond - bond) * (here - bond) < 0:  # it lies farther out on that side already
            bond = self._bond
        easy = self._changed(bond=bond, may_cross=False)._solved(search)
        if easy.converged:
            yield from self._along(search, easy, "bond", self._bond)
        elif self._train.wilton:
            yield easy

    def _along(
        self,
        search: WaveSearch,
        easy: CheckedState,
        vary: str,
        target: float,
        most_uniform: int | None = None,
    ) -> Iterator[CheckedState]:
        base = search.freedom.releasing(vary)
        wave = approach(search.refiner, easy, vary, target, base, most_uniform)
        yield from search.from_start(wave.state) if wave.converged else [wave]
