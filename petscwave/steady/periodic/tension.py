"""Periodic waves with surface tension, among Wilton's resonances.

Where harmonic n travels as fast as the first, several waves share a height. The default is the one
that grows from the small wave of the same tension, or, exactly at a resonance, of a little less
tension. If n is 6 or more, the default is the wave that is most like the gravity wave.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

import numpy as np

from ...analysis.checks.verify import CheckedState
from ...analysis.shape import crest_positions
from ...continuation.arclength import distance
from ...model.state import State
from ...model.theory import trains
from ...numerics import fft
from ...request.records import Request
from ...request.waves.trains import WILTON_SIDES, linear_wavelength
from ..search import WaveSearch
from .gravity import without_tension
from .search import along, on_the_way, search_for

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
# Stokes's expansion is trusted up to this ratio of the second harmonic to the first, and while
# the wave's own change of speed stays below this share of the gap to a resonance.
TRUSTED_HARMONIC, TRUSTED_DETUNING = 0.15, 0.3
# Near a resonance, no branch is followed from a wave below this share of the height.
LEAST_START = 0.01
# This many times the tension of the second harmonic's resonance is clear of all resonances.
CAPILLARY_SIDE = 1.6
# Ripples that are added to a start have this share of the slope of the wave.
RIPPLE_SLOPE = 0.6
# The shares of the gap between two resonances by which a detour changes the tension.
DETOURS = (-0.3, 0.3, -0.6, 0.6)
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


class WaveWithTension:
    """The ways to a wave with tension. `_order` is the harmonic that is nearest to resonance."""

    def __init__(self, request: Request) -> None:
        self._request, self._train = request, request.periodic_train
        self._domain, self._fluid, self._bond = request.domain, request.fluid, request.bond
        self._wavelength = linear_wavelength(request)
        self._k = 2 * math.pi / self._wavelength
        self._order, self._resonant = 2, 0.0
        self._gravity_waves: list[CheckedState | None] = []
        if self._fluid.gravity:
            self._order = trains.nearest_resonance(self._k, self._domain, self._fluid)
            self._resonant = self._resonant_bond(self._order)
        self._is_past_resonances = self._order == 2 and self._bond > self._resonant * (
            1 + AT_RESONANCE
        )

    def _resonant_bond(self, order: int) -> float:
        return trains.resonant_bond(order, self._k, self._domain, self._fluid)

    def attempts(self, search: WaveSearch) -> Iterator[CheckedState]:
        """The default wave first, and then those from either side of the resonance."""
        sides = list(WILTON_SIDES[:: -1 if self._bond > self._resonant * (1 + AT_RESONANCE) else 1])
        if self._train.wilton == sides[1]:
            yield from self._other_wave(search, sides[1])
            return
        if self._order > STRONG_RESONANCES:
            yield from self._among_weak_resonances(search)
        else:
            yield from self._grown(search)
            if self._bond > CAPILLARY_SIDE * self._resonant:  # no resonance is near
                return
            yield from self._across_resonance(search, sides.pop(0))
            if smooth := next(self._smooth_waves(search), None):
                yield from self._from_ripples(search, smooth)
        for side in sides if self._order <= SEPARATE_RESONANCES else []:
            if self._train.wilton in (None, side):
                yield from self._across_resonance(search, side)

    def _other_wave(self, search: WaveSearch, side: str) -> Iterator[CheckedState]:
        """The wave from the far side of the resonance, rejected if it is just the default one."""
        wave = search.first(self._across_resonance(search, side))
        if wave.converged:
            helper = search.on_any_grid()
            usual = helper.first(WaveWithTension(on_the_way(self._request)).attempts(helper))
            if usual.converged and distance(usual.state, wave.state, "froude") < SAME_WAVE:
                reason = (
                    f"at this height the {side} side leads to no other wave than the usual one: "
                    "leave out wilton, or come nearer to the resonance"
                )
                wave = replace(wave.rejected(reason), nearest=usual)
        yield wave

    def _among_weak_resonances(self, search: WaveSearch) -> Iterator[CheckedState]:
        yield from self._beside_smooth_waves(search)
        starts = list(self._smooth_waves(search))
        for smooth in starts[::-1] if self._order <= SEPARATE_RESONANCES else []:
            yield from self._from_ripples(search, smooth)
        for share in LOWER_WAVES:
            lower = on_the_way(self._request, height=share * self._train.height)
            helper = search_for(lower, search.refiner.free())
            if easy := next(WaveWithTension(lower)._beside_smooth_waves(helper), None):
                yield from along(search, easy, "height", self._train.height)
        for smooth in starts[::-1]:
            yield search.refiner.converge(smooth, search.formulation, search.nonlinear.methods[-1])
            yield from self._by_detours(search, smooth)
        yield from self._grown(search)

    def _grown(self, search: WaveSearch) -> Iterator[CheckedState]:
        """The wave that grows from the small one."""
        height, small = self._train.height, self._trusted_height()
        if small < height < self._domain.length_scale and self._is_past_resonances:
            wave = self._newton(search, self._start(height))
            if wave.converged and len(crest_positions(wave.state.surface)) == 1:
                yield from self._polished(search, wave)
        if small >= height:
            yield from search.from_start(self._start(height))
        if small > LEAST_START * height or not self._is_at_strong_resonance():
            low = min(max(small, LEAST_START * min(height, 1.0)), height / 2)
            helper = search_for(on_the_way(self._request, height=low), search.refiner.free())
            easy = helper.first(helper.from_start(self._start(low)))
            yield from along(search, easy, "height", height)

    def _is_at_strong_resonance(self) -> bool:
        if not self._fluid.gravity or self._order > STRONG_RESONANCES:
            return False
        gap = self._resonant - self._resonant_bond(self._order + 1)
        return abs(self._bond - self._resonant) < NEAR_RESONANCE * gap

    def _beside_smooth_waves(self, search: WaveSearch) -> Iterator[CheckedState]:
        """The waves that Newton's method finds from the smooth starts, if they stay like them."""
        for start in self._smooth_waves(search):
            wave = self._newton(search, start)
            if wave.converged and ripple_share(wave.state, start) < LIKENESS:
                yield from self._polished(search, wave)

    def _smooth_waves(self, search: WaveSearch) -> Iterator[State]:
        """Starts without ripples: the gravity wave, and for long waves also the cnoidal one."""
        is_long = self._train.height < self._domain.depth < 1 / self._k
        if is_long and self._bond > SHAPING_TENSION and self._order > STRONG_RESONANCES:
            yield self._start(self._train.height)
        if plain := self._gravity_wave(search):
            speed = plain.state.froude * math.sqrt(1 + self._bond * self._k**2)
            yield plain.state.with_parameters(froude=speed, bond=self._bond)

    def _start(self, height: float) -> State:
        return trains.cnoidal_start(height, self._wavelength, self._domain, self._fluid)

    def _trusted_height(self) -> float:
        """The height up to which Stokes's expansion is a good start."""
        domain, k = self._domain, self._k
        height = (
            2 * TRUSTED_HARMONIC / abs(trains.second_harmonic(k, domain, self._fluid) or 1e-100)
        )
        if self._order > 2:
            speed, other = (self._fluid.phase_speed(n * k, domain.depth) for n in (1, self._order))
            detuning = TRUSTED_DETUNING * abs(other / speed - 1)
            height = min(height, math.sqrt(detuning * height * domain.length_scale))
        if self._fluid.shear > 0:  # at this height the stream at the crest has lost half its speed
            height = min(height, self._fluid.phase_speed(k, domain.depth) / self._fluid.shear)
        return min(height, domain.length_scale)

    def _gravity_wave(self, search: WaveSearch) -> CheckedState | None:
        """The gravity wave of the same height and length on a uniform grid, if there is one."""
        if not self._gravity_waves:
            gravity = without_tension(on_the_way(self._request, bond=0.0))
            wave = gravity.solved_on_uniform_grid(search) if gravity.share < 1 else None
            self._gravity_waves.append(wave if wave and wave.converged else None)
        return self._gravity_waves[0]

    def _newton(self, search: WaveSearch, start: State) -> CheckedState:
        method = search.nonlinear.local_method(search.formulation)
        return search.refiner.free().converge(start, search.formulation, method)

    def _polished(self, search: WaveSearch, wave: CheckedState) -> Iterator[CheckedState]:
        """The wave, solved again on the user's grid if there is one."""
        yield from search.from_start(wave.state) if search.refiner.points else [wave]

    def _from_ripples(self, search: WaveSearch, smooth: State) -> Iterator[CheckedState]:
        """Add ripples of either sign to the start, and take the least rippled wave found."""
        points = max(smooth.surface.points, fft.fast_size(8 * self._order))
        surface, waves = smooth.surface.resampled(points), []
        for order in range(self._order, self._order + 3):
            for sign in (1, -1):
                if not search.nonlinear.exhausted:
                    spectrum = surface.spectrum.copy()
                    spectrum[order] += sign * RIPPLE_SLOPE / order * spectrum[1]
                    rippled = smooth.with_surface(surface.with_unknowns(spectrum))
                    waves.append(self._newton(search, rippled))
        if found := [wave for wave in waves if wave.converged]:
            least = min(found, key=lambda wave: ripple_share(wave.state, smooth))
            yield from self._polished(search, least)

    def _by_detours(self, search: WaveSearch, smooth: State) -> Iterator[CheckedState]:
        """Branches in the tension, from waves of this height that lie farther from a resonance."""
        gap = self._resonant - self._resonant_bond(self._order + 1)
        for share in DETOURS:
            easy = self._newton(search, smooth.with_parameters(bond=self._bond + share * gap))
            if easy.converged:
                yield from along(search, easy, "bond", self._bond)

    def _across_resonance(self, search: WaveSearch, side: str) -> Iterator[CheckedState]:
        """A branch in the tension, from halfway to the next resonance on this side."""
        neighbour = self._order + (1 if side == "gravity" else -1)
        bond = CAPILLARY_SIDE * self._resonant
        if neighbour > 1:
            bond = (self._resonant + self._resonant_bond(neighbour)) / 2
        if (self._bond - bond) * (self._resonant - bond) < 0:  # it lies farther out on that side
            bond = self._bond
        request = on_the_way(self._request, bond=bond)
        helper = search_for(request, search.refiner.free())
        beside = WaveWithTension(request)
        smooth = beside._beside_smooth_waves(helper) if self._order > STRONG_RESONANCES else ()
        easy = helper.first(chain(smooth, beside._grown(helper)))
        if not easy.converged and bond != self._bond:
            reason = f"beside the resonance, at bond = {bond * self._k**2:.4g}: {easy.reason}"
            easy = replace(easy, reason=reason, outcome="not_found")
        yield from along(search, easy, "bond", self._bond)
