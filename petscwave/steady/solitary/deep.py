"""One pulse in deep water, and in water that is deep beside the capillary length."""

import math
from collections.abc import Iterator

import numpy as np

from ...analysis.checks.verify import CheckedState
from ...engine.nonlinear.formulation import Formulation
from ...model.domains import DEEP_WATER, UNIT_DEPTH, Domain, PeriodicTrain
from ...model.fluid import Fluid
from ...model.grids.tangent import TangentGrid
from ...model.grids.uniform import UniformGrid
from ...model.state import State
from ...model.surfaces.surface import Surface
from ...model.theory import shapes
from ...numerics import fft
from ...refinement.refine import RefiningSolver
from ..search import WaveSearch
from .one_hump import OneHump

LEAST_SPEED = math.sqrt(2)  # of small waves, in units of g = σ/ρ = 1
# The packet's height comes from the formula for finite depth, at this many capillary lengths.
AS_GOOD_AS_DEEP = 1e3
# Below this speed a packet is too poor a start, and the wave is reached along its branch.
SLOWEST_PACKET = 1.38
# The same for a packet of elevation, whose crest stops rising as the speed falls toward 1.38.
SLOWEST_ELEVATION = 1.41
# The search for the end of a branch in a tank starts short of its end in deep water, by the share
# BED_EFFECT·Bo + SHORT_OF_END of the branch. That is generous: in speed, the bed moves the end by
# about 2·Bo (`scripts/fitted_constants.py`).
BED_EFFECT, SHORT_OF_END = 60.0, 2e-3


def _packet_height(speed: float) -> float:
    """The height of the envelope soliton of this speed in deep water."""
    depth = AS_GOOD_AS_DEEP
    return depth * shapes.packet_amplitude(speed / math.sqrt(depth), Fluid(depth**-2))


class DeepHump(OneHump):
    """In units of g = σ/ρ = 1. A positive amplitude asks for the packet of elevation."""

    def __init__(self, froude: float | None, amplitude: float | None, sign: float = 1.0) -> None:
        if amplitude is not None:
            speeds = LEAST_SPEED * (1 - np.geomspace(1e-13, 0.3, 200))
            heights = [_packet_height(speed) for speed in speeds]
            froude, sign = float(np.interp(abs(amplitude), heights, speeds)), -np.sign(amplitude)
        super().__init__(froude, amplitude, Fluid(tension=1.0), sign)
        self._slowest = SLOWEST_PACKET if sign > 0 else SLOWEST_ELEVATION

    def _outruns_long_waves(self, froude: float) -> bool:
        return False  # in deep water they are infinitely fast

    def start(self, half_length: float | None = None) -> State:
        linear = DEEP_WATER.linear(self.froude, self.fluid)
        grid = TangentGrid.for_packet(linear)
        height = self.amplitude or -self.sign * _packet_height(self.froude)
        eta = height * shapes.sech(linear.decay * grid.alpha) * np.cos(linear.carrier * grid.alpha)
        return State(Surface.from_values(grid, eta), self.froude, self.fluid)

    def found(self, other: WaveSearch) -> CheckedState:
        """This wave, found as a stage of another search."""
        search = self.search(other.refiner.free())
        return search.first(self.in_free_box(search))

    def _direct(self, search: WaveSearch) -> Iterator[CheckedState]:
        if self.froude >= self._slowest:
            yield from super()._direct(search)

    def _easier_waves(self) -> Iterator[tuple[str, OneHump]]:
        for share in (1.0, 0.25) if self.froude < self._slowest else (0.25, 0.05):
            gap = share * (LEAST_SPEED - max(self.froude, self._slowest))
            yield self.named[0], DeepHump(LEAST_SPEED - gap, None, self.sign)


def _on_even_nodes(deep: State, half_length: float, lengths: float, domain: Domain) -> Surface:
    """A deep-water pulse on a uniform grid that resolves it, with its lengths multiplied."""
    surface = deep.surface
    points = fft.fast_size(2 * half_length * surface.k[surface.bandwidth - 1] / math.pi)
    eta = deep.on_grid(UniformGrid(half_length, points, domain)).surface.eta
    return Surface.from_nodes(lengths * half_length, lengths * eta, domain)


def in_tank(deep: State, fluid: Fluid) -> State:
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
    """A damped wave in a depth of many capillary lengths starts from the deep-water one."""

    def in_held_box(self, search: WaveSearch, half_length: float) -> Iterator[CheckedState]:
        return iter(())

    def in_free_box(self, search: WaveSearch) -> Iterator[CheckedState]:
        length, (vary, _) = math.sqrt(self.bond), self.named
        if self.amplitude is None:
            twin = DeepHump(self.froude / math.sqrt(length), None, self.sign)
        else:
            twin = DeepHump(None, self.amplitude / length)
        deep = twin.found(search)
        if deep.converged:
            yield from search.from_start(in_tank(deep.state, self.fluid))
        last = deep if deep.converged else deep.nearest
        if last is not None:  # the bed moves the end of the branch a little
            birth = LEAST_SPEED if vary == "froude" else 0.0
            short = min(BED_EFFECT * self.bond + SHORT_OF_END, 0.2)
            value = birth + (1 - short) * (last.state.parameter(vary) - birth)
            before = DeepHump(value, None, self.sign) if birth else DeepHump(None, value)
            if (deep := before.found(search)).converged:
                helper = WaveSearch(search.refiner.free(), Formulation())
                easy = helper.first(helper.from_start(in_tank(deep.state, self.fluid)))
                yield from self._continue_from(easy, vary, search) if easy.converged else ()
        yield from super().in_free_box(search)
