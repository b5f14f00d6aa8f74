"""Periodic gravity waves: from a cnoidal start on the uniform grid, or a corner on the mapped."""

import math
from functools import cached_property

from ...model.fluid import PURE_GRAVITY
from ...model.state import State
from ...model.theory import trains
from ...numerics import fft
from ...refinement.refine import AIM, aim_at
from ...refinement.regrid import on_crest_grid, on_uniform_grid
from ...request.records import Request
from ...request.waves.trains import highest_of
from ..search import Attempts, WaveSearch
from ..solitary.steep import CORNER_SHARE, corner_start, from_corner
from .search import TrainGoal

# Beyond this share of the limiting height, the crest grid is cheaper than the uniform one.
UNIFORM_SHARE = 0.96
# So it is if the uniform grid would need more nodes than this.
MOST_UNIFORM_POINTS = 4096
# At the share s of the limiting height, a wave has CREST_HARMONICS·s/(1 − s)^CREST_POWER/tanh kd
# more harmonics above AIM than its cnoidal start. This fit only chooses the first grid.
CREST_HARMONICS = 36.0
# With this power `scripts/fitted_constants.py` finds it right to 20%, for kd ≥ 0.3 and s ≤ 0.95.
CREST_POWER = 1.05
# Two nodes a harmonic, and the top twentieth to spare.
POINTS_PER_HARMONIC = 2.12
# Up to this size one solve on the final grid is faster than a coarse one and a fine one.
SINGLE_GRID_POINTS = 1024


class GravityTrain(TrainGoal):
    """A periodic wave under gravity alone, whose limiting height is known."""

    def __init__(self, request: Request) -> None:
        super().__init__(request)
        self._longest, self._limit = highest_of(request)
        self._tanh = math.tanh(2 * math.pi * self.domain.depth / self.wavelength)
        self.share = self.height / self._limit.height
        self.most_uniform = {"auto": MOST_UNIFORM_POINTS, "mapped": 0}.get(request.grid)
        is_gentle = request.grid != "mapped" and self.share <= UNIFORM_SHARE
        self.theory_holds = is_gentle and not self.is_high()

    @cached_property
    def _cnoidal(self) -> State:
        """A cnoidal wave, whose speed and length lie between the linear and the limiting one."""
        progress = min(self.share, 1.0) ** (1 + self._tanh)
        wavelength = self.wavelength + progress * (self._longest - self.wavelength)
        start = trains.cnoidal_start(self.height, wavelength, self.domain, self.fluid)
        froude = start.froude + progress * (self._limit.speed_eulerian - start.froude)
        return start.with_parameters(froude=froude)

    def _uniform_points(self) -> int:
        """The nodes that the wave is expected to need on the uniform grid."""
        size = abs(self._cnoidal.surface.spectrum)
        harmonics = (size > AIM * size[1]).sum()
        harmonics += CREST_HARMONICS * self.share / (1 - self.share) ** CREST_POWER / self._tanh
        digits = math.log(aim_at(self.request.tol), AIM)
        return fft.fast_size(POINTS_PER_HARMONIC * harmonics * digits)

    def start(self, half_length: float | None = None) -> State:
        points = self._uniform_points()
        is_small = points <= SINGLE_GRID_POINTS
        return self._cnoidal.on_points(points if is_small else fft.fast_size(points / 4))

    def is_high(self) -> bool:
        """Whether the wave starts from a corner, on the crest grid."""
        grid, most = self.request.grid, self.request.points or MOST_UNIFORM_POINTS
        if self.share <= CORNER_SHARE or grid == "uniform":
            return False
        return grid == "mapped" or self.share > UNIFORM_SHARE or self._uniform_points() > most

    def from_corner(self, search: WaveSearch) -> Attempts:
        limit = self._limit
        half_length = self._longest / 2 / (1 + limit.mean / self.domain.depth)
        start = corner_start(self.share, limit.speed_eulerian, half_length, self.domain)
        return from_corner(search, start, limit.height, 1 - self.share)

    def from_other_grid(self, search: WaveSearch) -> Attempts:
        """If the user's grid suits neither start, the wave is first found on the other grid."""
        if self.theory_holds or self.is_high():
            return
        wave = search.on_the_way(self.at_height(self.height)).solved()
        if self.request.grid == "uniform":
            yield from search.from_start(self.on_uniform_grid(wave.state, search))
        else:
            yield from search.from_start(on_crest_grid(wave.state)) if wave.converged else [wave]

    def on_uniform_grid(self, state: State, search: WaveSearch) -> State:
        if not state.surface.grid.mapped:
            return state
        most = search.refiner.most_points(self._cnoidal)
        return on_uniform_grid(state, min(self._uniform_points(), most))


def without_tension(request: Request) -> TrainGoal:
    """The goal for a wave without tension."""
    return (GravityTrain if request.fluid == PURE_GRAVITY else TrainGoal)(request)
