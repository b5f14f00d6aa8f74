"""One pulse in deep water, and in water that is deep beside the capillary length."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from ...analysis.checks.verify import CheckedState
from ...model.domains import DEEP_WATER, UNIT_DEPTH, Domain, PeriodicTrain
from ...model.fluid import Fluid
from ...model.grids.tangent import TangentGrid
from ...model.grids.uniform import UniformGrid
from ...model.state import State
from ...model.surfaces.surface import Surface
from ...model.theory import shapes
from ...model.theory.dispersion import slowest_wave
from ...numerics import fft
from ...problem.formulation import Formulation
from ...refinement.refine import RefiningSolver
from ...request.records import Request
from ..approach import along
from ..search import Attempts, Goal, WaveSearch
from .one_hump import OneHump, resized

# The least phase speed of small waves under gravity and tension, in units of g = σ/ρ = 1.
LEAST_SPEED = math.sqrt(2)
# The packet's height comes from the formula for finite depth, at this many capillary lengths.
AS_GOOD_AS_DEEP = 1e3
# Below this share of the least speed a packet is too poor a start, so its branch is followed.
SLOWEST_PACKET = 1.38 / LEAST_SPEED
# The same for a packet of elevation, whose crest stops rising as the speed falls toward 1.38.
SLOWEST_ELEVATION = 1.41 / LEAST_SPEED
# The bed moves the end of the deep-water branch, in speed by about 2·Bo of its length
# (`scripts/fitted_constants.py`). To be safe, a tank's branch is entered this times Bo before it.
BED_EFFECT = 60.0
# It is entered earlier by this share of its length as well, which matters in the deepest tanks.
SHORT_OF_END = 2e-3


class DeepHump(OneHump):
    """In units of g = σ/ρ = 1. A positive amplitude asks for the packet of elevation."""

    def __init__(self, request: Request) -> None:
        if request.amplitude is not None:
            request = replace(request, humps=((0.0, -np.sign(request.amplitude)),))
        self._least = slowest_wave(request.fluid, math.inf)[1]
        super().__init__(request)
        self._slowest = self._least * (SLOWEST_PACKET if self.sign > 0 else SLOWEST_ELEVATION)
        self.theory_holds = self.froude >= self._slowest

    @cached_property
    def _in_unit_depth(self) -> Fluid:
        return self.fluid.rescaled(1 / AS_GOOD_AS_DEEP)

    def _packet_height(self, speed: float) -> float:
        """The height of the envelope soliton of this speed."""
        froude = speed / math.sqrt(AS_GOOD_AS_DEEP)
        return AS_GOOD_AS_DEEP * shapes.packet_amplitude(froude, self._in_unit_depth)

    def _speed_for(self, amplitude: float) -> float:
        speeds = self._least * (1 - np.geomspace(1e-13, 0.3, 200))
        return float(np.interp(abs(amplitude), [*map(self._packet_height, speeds)], speeds))

    def _outruns_long_waves(self, froude: float) -> bool:
        return False  # in deep water they are infinitely fast

    def start(self, half_length: float | None = None) -> State:
        linear = DEEP_WATER.linear(self.froude, self.fluid)
        grid = TangentGrid.for_packet(linear)
        height = self.amplitude or -self.sign * self._packet_height(self.froude)
        eta = height * shapes.sech(linear.decay * grid.alpha) * np.cos(linear.carrier * grid.alpha)
        return State(Surface.from_values(grid, eta), self.froude, self.fluid)

    def easier_waves(self) -> Iterator[Goal]:
        for share in (0.25, 0.05) if self.theory_holds else (1.0, 0.25):
            gap = share * (self._least - max(self.froude, self._slowest))
            yield DeepHump(resized(self.request, "froude", self._least - gap))


def _on_even_nodes(deep: State, half_length: float, lengths: float, domain: Domain) -> Surface:
    """A deep-water pulse on a uniform grid that resolves it, with its lengths multiplied."""
    surface = deep.surface
    points = fft.fast_size(2 * half_length * surface.k[surface.bandwidth - 1] / math.pi)
    eta = deep.on_grid(UniformGrid(half_length, points, domain)).surface.eta
    return Surface.from_nodes(lengths * half_length, lengths * eta, domain)


def _in_tank(deep: State, fluid: Fluid) -> State:
    """A deep-water pulse as a start in unit depth, where the capillary length is √Bo."""
    length = math.sqrt(fluid.tension)
    froude = deep.froude * math.sqrt(length)
    box = shapes.natural_half_length(froude, fluid)
    return State(_on_even_nodes(deep, box / length, length, UNIT_DEPTH), froude, fluid)


def in_periodic_box(refiner: RefiningSolver, deep: State, half_length: float) -> CheckedState:
    """A deep-water pulse as an exactly steady wave of a long period, in the same units."""
    surface = _on_even_nodes(deep, half_length, 1.0, PeriodicTrain())
    start = deep.with_surface(surface)
    return refiner.converge(start, Formulation(), refiner.nonlinear.method)


class TankHump(OneHump):
    """A damped wave in a depth of many capillary lengths."""

    def in_held_box(self, search: WaveSearch, half_length: float) -> Attempts:
        return iter(())

    def from_deep_water(self, search: WaveSearch) -> Attempts:
        """From the same wave in deep water; then from one a little earlier on that branch."""
        name, length = self.named_by, math.sqrt(self.bond)
        request = replace(self.request, fluid=Fluid(tension=1.0), domain=DEEP_WATER)

        def in_deep_water(value: float) -> CheckedState:
            return search.on_the_way(DeepHump(resized(request, name, value))).solved()

        flat, unit = (LEAST_SPEED, math.sqrt(length)) if name == "froude" else (0.0, length)
        deep = in_deep_water(self.asked(name) / unit)
        if deep.converged:
            yield from search.from_start(_in_tank(deep.state, self.fluid))
        if (last := deep if deep.converged else deep.nearest) is None:
            return
        short = min(BED_EFFECT * self.bond + SHORT_OF_END, 0.2)
        deep = in_deep_water(flat + (1 - short) * (last.state.parameter(name) - flat))
        if deep.converged:
            start = _in_tank(deep.state, self.fluid)
            earlier = OneHump(resized(self.request, "froude", start.froude))
            if (easy := search.on_the_way(earlier).solved_from(start)).converged:
                yield from along(search, easy, name)
