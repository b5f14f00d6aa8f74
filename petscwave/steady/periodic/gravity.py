"""Periodic gravity waves: from a cnoidal start on the uniform grid, or a corner on the mapped."""

import math
from collections.abc import Iterator
from dataclasses import replace

from ...analysis.checks.verify import CheckedState
from ...model.state import State
from ...model.theory import trains
from ...numerics import fft
from ...refinement.regrid import on_crest_grid, on_uniform_grid
from ...request.records import Request
from ...request.waves.trains import highest_of, linear_wavelength
from ..search import WaveSearch
from ..solitary.steep import CORNER_SHARE, corner_start, from_corner
from .search import along, on_the_way, search_for
from .sheared import ShearedWave

# Beyond this share of the limiting height, or this many nodes, the crest grid is cheaper.
UNIFORM_SHARE, MOST_UNIFORM_POINTS = 0.96, 4096
# A wave at the share s of the limiting height has 36 s/(1 − s)^1.05 / tanh kd more harmonics above
# FITTED_AIM than its cnoidal start. This is a fit to solved waves, and only chooses the first grid.
# `scripts/fitted_constants.py` finds it right to 20% for kd ≥ 0.3 and s from 0.3 to 0.95.
CREST_HARMONICS, CREST_POWER, FITTED_AIM = 36.0, 1.05, 2e-14
# Two nodes a harmonic, and the top twentieth to spare.
POINTS_PER_HARMONIC = 2.12
# Up to this size one solve on the final grid is faster than a coarse one and a fine one.
SINGLE_GRID_POINTS = 1024


class GravityWave:
    """The ways to a wave without tension. `share` is its height over the limiting one."""

    def __init__(self, request: Request) -> None:
        self._request, self._domain = request, request.domain
        self._height = request.periodic_train.height
        self._longest, self._limit = highest_of(request)
        self._wavelength = linear_wavelength(request)
        self._tanh = math.tanh(2 * math.pi * self._domain.depth / self._wavelength)
        self.share = self._height / self._limit.height

    def start(self) -> State:
        """A cnoidal wave, whose speed and length lie between the linear and the limiting one."""
        progress = min(self.share, 1.0) ** (1 + self._tanh)
        wavelength = self._wavelength + progress * (self._longest - self._wavelength)
        start = trains.cnoidal_start(self._height, wavelength, self._domain, self._request.fluid)
        froude = start.froude + progress * (self._limit.speed_eulerian - start.froude)
        return start.with_parameters(froude=froude)

    def _uniform_points(self, start: State, aim: float) -> int:
        size = abs(start.surface.spectrum)
        harmonics = (size > FITTED_AIM * size[1]).sum()
        harmonics += CREST_HARMONICS * self.share / (1 - self.share) ** CREST_POWER / self._tanh
        return fft.fast_size(POINTS_PER_HARMONIC * harmonics * math.log(aim, FITTED_AIM))

    def attempts(self, search: WaveSearch) -> Iterator[CheckedState]:
        """Newton's method on the grid that suits the wave, then a branch from half its height."""
        grid, start = self._request.grid, self.start()
        points = self._uniform_points(start, search.refiner.aim)
        outgrown = self.share > UNIFORM_SHARE or points > (
            search.refiner.points or MOST_UNIFORM_POINTS
        )
        if self.share > CORNER_SHARE and (grid == "mapped" or (grid == "auto" and outgrown)):
            yield from self._from_corner(search)
        elif grid == "mapped":
            uniform = self.solved(search)
            yield from search.from_start(on_crest_grid(uniform.state)) if uniform.converged else ()
        elif self.share > UNIFORM_SHARE:
            yield from search.from_start(self.solved_on_uniform_grid(search).state)
        else:
            first = points if points <= SINGLE_GRID_POINTS else fft.fast_size(points / 4)
            yield from search.from_start(start.on_points(first))
        lower = on_the_way(self._request, height=self._height / 2)
        helper = search_for(lower, search.refiner.free())
        easy = helper.first(helper.from_start(GravityWave(lower).start()))
        most = {"auto": MOST_UNIFORM_POINTS, "mapped": 0, "uniform": None}[grid]
        yield from along(search, easy, "height", self._height, most)

    def _from_corner(self, search: WaveSearch) -> Iterator[CheckedState]:
        limit = self._limit
        half_length = self._longest / 2 / (1 + limit.mean / self._domain.depth)
        start = corner_start(self.share, limit.speed_eulerian, half_length, self._domain)
        return from_corner(search, start, "height", limit.height)

    def solved(self, search: WaveSearch) -> CheckedState:
        """The wave on whichever grid suits it, whatever the request says."""
        request = on_the_way(self._request)
        helper = search_for(request, search.refiner.free())
        return helper.first(GravityWave(request).attempts(helper))

    def solved_on_uniform_grid(self, search: WaveSearch) -> CheckedState:
        """The wave as a start on the uniform grid. A steep one is sampled there, not solved."""
        wave, start = self.solved(search), self.start()
        if not wave.state.surface.grid.mapped:
            return wave
        points = min(
            self._uniform_points(start, search.refiner.aim), search.refiner.most_points(start)
        )
        return replace(wave, state=on_uniform_grid(wave.state, points))


def without_tension(request: Request) -> "GravityWave | ShearedWave":
    """The search for a wave without tension. Only with no shear is the highest wave known."""
    return (ShearedWave if request.fluid.shear else GravityWave)(request)
