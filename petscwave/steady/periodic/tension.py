"""Periodic waves with surface tension, among Wilton's resonances.

Where harmonic n travels as fast as the first, several waves share a height. The default is the one
that grows from the small wave of the same tension, or, exactly at a resonance, of a little less
tension. If n is 6 or more, the default is the wave that is most like the gravity wave.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, product

import numpy as np

from ...analysis.checks.verify import CheckedState
from ...analysis.shape import crest_positions
from ...continuation.arclength import distance
from ...model.fluid import PURE_GRAVITY
from ...model.state import State
from ...model.theory import trains
from ...numerics import fft
from ...request.records import Request
from ...request.waves.trains import WILTON_SIDES
from ..approach import along, from_easier_wave, from_theory
from ..search import Attempts, Goal, WaveSearch
from .gravity import without_tension
from .search import TrainGoal, easier_request

# Higher harmonics than this resonate so weakly that the gravity wave is the better start.
STRONG_RESONANCES = 5
# The resonances of higher harmonics than this lie so close that a high wave feels several at once.
SEPARATE_RESONANCES = 12
# A wave counts as like a start without ripples if its `ripple_share` is below this.
LIKENESS = 0.35
# Above this σ/ρgd², a long wave is more like the cnoidal one of its tension than the gravity wave.
SHAPING_TENSION = 0.1
# A tension is near a resonance within this share of the gap to the next one.
NEAR_RESONANCE = 0.25
# Stokes's expansion is trusted up to this ratio of the second harmonic to the first.
TRUSTED_HARMONIC = 0.15
# It is trusted while the wave's own change of speed is below this share of the gap to a resonance.
TRUSTED_DETUNING = 0.3
# A second harmonic that is this many times the gravity wave's is at a resonance.
RESONANT_HARMONIC = 100.0
# Near a resonance, no branch is followed from a wave below this share of the height.
LEAST_START = 0.01
# This many times the tension of the second harmonic's resonance is clear of all resonances.
CAPILLARY_SIDE = 1.6
# Ripples that are added to a start have this share of the slope of the wave.
RIPPLE_SLOPE = 0.6
# Other tensions are tried at these shares of the gap between two resonances from the wave's own.
OTHER_TENSIONS = (-0.3, 0.3, -0.6, 0.6)
# A branch from these shares of the height crosses fewer resonances than one from the small wave.
LOWER_WAVES = (0.95, 0.88, 0.78, 0.62)
# A tension within rounding of a resonance is at it.
AT_RESONANCE = 1e-12
# Two solves of one wave differ by less than this, even at a loose tolerance.
SAME_WAVE = 1e-3


def ripple_share(wave: State, smooth: State) -> float:
    """‖η − η_smooth‖/‖η_smooth‖, node by node."""
    points = max(wave.surface.points, smooth.surface.points)
    own, other = (state.surface.resampled(points).spectrum for state in (wave, smooth))
    return float(np.linalg.norm(own - other) / np.linalg.norm(other))


def _trusted_height(goal: TrainGoal, order: int) -> float:
    """The height up to which Stokes's expansion is a good start, if this harmonic resonates."""
    domain, fluid, k = goal.domain, goal.fluid, 2 * math.pi / goal.wavelength
    height = 2 * TRUSTED_HARMONIC / abs(trains.second_harmonic(k, domain, fluid) or 1e-100)
    speed, other = (fluid.phase_speed(n * k, domain.depth) for n in (1, order))
    if order > 2:
        detuning = TRUSTED_DETUNING * abs(other / speed - 1)
        height = min(height, math.sqrt(detuning * height * domain.length_scale))
    if (gradient := fluid.current_at(1.0)) > 0:  # the stream at the crest keeps half its speed
        height = min(height, speed / gradient)
    return min(height, domain.length_scale)


class ForcedTrain(TrainGoal):
    """A periodic wave whose harmonics may resonate under forces other than tension."""

    def __init__(self, request: Request) -> None:
        super().__init__(request)
        k, depth = 2 * math.pi / self.wavelength, self.domain.depth
        speed, order = self.fluid.phase_speed(k, depth), 2
        while order < trains.MOST_RESONANCES and self.fluid.phase_speed(order * k, depth) < speed:
            order += 1
        self._trusted = min(_trusted_height(self, n) for n in (max(order - 1, 2), order))
        self.theory_holds = self._trusted >= self.height

    def start(self, half_length: float | None = None) -> State:
        """At a resonance Stokes's expansion fails, and the shape of the gravity wave is taken."""
        k = 2 * math.pi / self.wavelength
        own, plain = (trains.second_harmonic(k, self.domain, f) for f in (self.fluid, PURE_GRAVITY))
        if abs(own) < RESONANT_HARMONIC * plain:
            return super().start()
        shape = trains.cnoidal_start(self.height, self.wavelength, self.domain, PURE_GRAVITY)
        return State(shape.surface, self.fluid.phase_speed(k, self.domain.depth), self.fluid)

    def easier_waves(self) -> Iterator[Goal]:
        low = min(max(self._trusted, LEAST_START * min(self.height, 1.0)), self.height / 2)
        yield from map(self.at_height, (low, low / 10))


class TensionTrain(TrainGoal):
    """A periodic wave with tension. `_order` is the harmonic that is nearest to resonance.

    The tension lies on the `near_side` of that resonance, "gravity" or "capillary".
    """

    def __init__(self, request: Request) -> None:
        super().__init__(request)
        self._bond, self._k = request.bond, 2 * math.pi / self.wavelength
        self._order, self._resonant = 2, 0.0
        self._gravity_waves: list[State] | None = None
        if self.fluid.gravity:
            self._order = trains.nearest_resonance(self._k, self.domain, self.fluid)
            self._resonant = self._resonant_bond(self._order)
        self._is_above = self._bond > self._resonant * (1 + AT_RESONANCE)
        self.near_side, self.far_side = WILTON_SIDES[:: -1 if self._is_above else 1]
        self._trusted = _trusted_height(self, self._order)
        self.theory_holds = self._trusted >= self.height

    def _resonant_bond(self, order: int) -> float:
        return trains.resonant_bond(order, self._k, self.domain, self.fluid)

    def _gap(self) -> float:
        """The difference in tension from the nearest resonance to the next weaker one."""
        return self._resonant - self._resonant_bond(self._order + 1)

    def is_weak(self) -> bool:
        """Whether the nearest resonance is a weak one."""
        return self._order > STRONG_RESONANCES

    def is_strong(self) -> bool:
        """Whether a strong resonance is near enough to matter."""
        return not self.is_weak() and self._bond <= CAPILLARY_SIDE * self._resonant

    def has_sides(self) -> bool:
        """Whether one resonance stands out, so that it can be approached from either side."""
        return self.is_strong() or STRONG_RESONANCES < self._order <= SEPARATE_RESONANCES

    def easier_waves(self) -> Iterator[Goal]:
        """A wave that Stokes's expansion describes, unless a resonance makes that too low."""
        height, small = self.height, self._trusted
        is_resonant = (
            self.is_strong() and abs(self._bond - self._resonant) < NEAR_RESONANCE * self._gap()
        )
        if small > LEAST_START * height or not is_resonant:
            low = min(max(small, LEAST_START * min(height, 1.0)), height / 2)
            yield self.at_height(low)

    def from_small_wave(self, search: WaveSearch) -> Attempts:
        """The wave that grows from the small one of the same tension."""
        is_past_resonances = self._order == 2 and self._is_above
        if self.theory_holds:
            yield from from_theory(self, search)
        elif is_past_resonances and self.height < self.domain.length_scale:
            wave = _by_newton(search, self.start())
            if wave.converged and len(crest_positions(wave.state.surface)) == 1:
                yield from _on_given_grid(search, wave)
        yield from from_easier_wave(self, search)

    def _smooth_waves(self, search: WaveSearch) -> Iterator[State]:
        """Starts without ripples: for long waves the cnoidal one, and then the gravity wave."""
        is_long = self.height < self.domain.depth < 1 / self._k
        if is_long and self._bond > SHAPING_TENSION and self.is_weak():
            yield self.start()
        if self._gravity_waves is None:
            self._gravity_waves = [*self._gravity_wave(search)]
        for state in self._gravity_waves:
            speed = state.froude * math.sqrt(1 + self._bond * self._k**2)
            yield state.with_parameters(froude=speed, bond=self._bond)

    def _gravity_wave(self, search: WaveSearch) -> Iterator[State]:
        """The gravity wave of the same height and length on a uniform grid, if there is one."""
        goal = without_tension(easier_request(self.request, bond=0.0))
        if goal.share < 1 and (wave := search.on_the_way(goal).solved()).converged:
            yield goal.on_uniform_grid(wave.state, search)

    def from_smooth_waves(self, search: WaveSearch) -> Attempts:
        """The waves that Newton's method finds from the smooth starts, if they stay like them."""
        for start in self._smooth_waves(search):
            wave = _by_newton(search, start)
            if wave.converged and ripple_share(wave.state, start) < LIKENESS:
                yield from _on_given_grid(search, wave)

    def from_ripples(self, search: WaveSearch) -> Attempts:
        """Add ripples of either sign to a smooth start, and take the least rippled wave found."""
        for smooth in [*self._smooth_waves(search)][::-1] if self.has_sides() else []:
            points = max(smooth.surface.points, fft.fast_size(8 * self._order))
            surface, waves = smooth.surface.resampled(points), []
            for order, sign in product(range(self._order, self._order + 3), (1, -1)):
                if not search.nonlinear.exhausted:
                    spectrum = surface.spectrum.copy()
                    spectrum[order] += sign * RIPPLE_SLOPE / order * spectrum[1]
                    rippled = smooth.with_surface(surface.with_unknowns(spectrum))
                    waves.append(_by_newton(search, rippled))
            if found := [wave for wave in waves if wave.converged]:
                shares = [ripple_share(wave.state, smooth) for wave in found]
                yield from _on_given_grid(search, found[np.argmin(shares)])

    def from_lower_waves(self, search: WaveSearch) -> Attempts:
        """Branches in the height, from slightly lower waves that are like the gravity wave."""
        for share in LOWER_WAVES:
            lower = self.at_height(share * self.height)
            if easy := next(lower.from_smooth_waves(search.on_the_way(lower)), None):
                yield from along(search, easy, "height")

    def from_other_tensions(self, search: WaveSearch) -> Attempts:
        """Branches in the tension, from waves of this height that lie farther from a resonance."""
        for smooth in [*self._smooth_waves(search)][::-1]:
            for share in OTHER_TENSIONS:
                bond = self._bond + share * self._gap()
                if (easy := _by_newton(search, smooth.with_parameters(bond=bond))).converged:
                    yield from along(search, easy, "bond")

    def from_near_side(self, search: WaveSearch) -> Attempts:
        return self._from_side(search, self.near_side)

    def from_far_side(self, search: WaveSearch) -> Attempts:
        """No attempt if the user has asked for the near side."""
        if not self.request.periodic_train.wilton:
            yield from self._from_side(search, self.far_side)

    def _from_side(self, search: WaveSearch, side: str) -> Attempts:
        """A branch in the tension, from halfway to the next resonance on this side."""
        neighbour = self._order + (1 if side == "gravity" else -1)
        bond = CAPILLARY_SIDE * self._resonant
        if neighbour > 1:
            bond = (self._resonant + self._resonant_bond(neighbour)) / 2
        if (self._bond - bond) * (self._resonant - bond) < 0:  # it lies farther out on that side
            bond = self._bond
        beside = TensionTrain(easier_request(self.request, bond=bond))
        helper = search.on_the_way(beside)
        smooth = beside.from_smooth_waves(helper) if self.is_weak() else ()
        easy = helper.first(chain(smooth, beside.from_small_wave(helper)))
        if not easy.converged and bond != self._bond:
            reason = f"beside the resonance, at bond = {bond * self._k**2:.4g}: {easy.reason}"
            easy = replace(easy, reason=reason, outcome="not_found")
        yield from along(search, easy, "bond")


class OtherWiltonTrain(TensionTrain):
    """The second wave near a resonance: the one that continues from the far side of it."""

    def at_height(self, height: float) -> TensionTrain:
        return TensionTrain(easier_request(self.request, height=height))

    def from_far_side(self, search: WaveSearch) -> Attempts:
        """The wave is rejected if it is just the default one."""
        wave = search.first(self._from_side(search, self.far_side))
        if wave.converged:
            usual = search.on_the_way(self.at_height(self.height)).solved()
            if usual.converged and distance(usual.state, wave.state, "froude") < SAME_WAVE:
                reason = (
                    f"at this height the {self.far_side} side leads to no other wave than the "
                    "usual one: leave out wilton, or come nearer to the resonance"
                )
                wave = replace(wave.rejected(reason), nearest=usual)
        yield wave


def _by_newton(search: WaveSearch, start: State) -> CheckedState:
    method = search.nonlinear.local_method(search.formulation)
    return search.refiner.free().converge(start, search.formulation, method)


def _on_given_grid(search: WaveSearch, wave: CheckedState) -> Attempts:
    """The wave, solved again on the user's grid if there is one."""
    yield from search.from_start(wave.state) if search.refiner.points else [wave]
