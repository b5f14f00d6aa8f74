"""Choosing a mapped grid for a wave, and moving a wave from one grid to another."""

import math
from dataclasses import replace

import numpy as np

from ..model.domains.domain import Domain
from ..model.grids.crest import GREATEST_RATIO, CrestGrid, ratio_for
from ..model.grids.grid import Grid, TangentGrid, UniformGrid
from ..model.state import State
from ..model.surfaces.angle import AngleSurface
from ..model.surfaces.surface import Surface
from ..model.theory.dispersion import Linear
from ..numerics import fft, series

# The singularity above a sharp crest lies this many c²/R(0)³ high in α.
CORE = 0.84
# In s. The singularities are then at a distance 1, so the spectrum falls to exp(−π/spacing).
CREST_SPACING = 0.09
# Too large an ε costs nodes in proportion, too small a one only its logarithm.
TOO_BLUNT, TOO_SHARP = 1.1, 1e-3
# The tangent map's length L, in decay lengths of the packet, and its first grid's top wavenumber.
TANGENT_DECAY_LENGTHS, TANGENT_WAVENUMBER = 7.0, 24.0
TANGENT_SLACK = 1.6


def crest_grid(core: float, half_length: float, domain: Domain) -> CrestGrid:
    grid = CrestGrid(half_length, 0, domain, ratio_for(core, half_length, domain.depth))
    return grid.resized(fft.fast_size(2 * grid.span / CREST_SPACING))


def core_of(state: State) -> float:
    return CORE * state.bernoulli / state.surface.crest_stretch**3


def tangent_grid(linear: Linear) -> TangentGrid:
    length = TANGENT_DECAY_LENGTHS / linear.decay
    return TangentGrid(math.pi * length / 2, fft.fast_size(TANGENT_WAVENUMBER * length))


def better_grid(state: State, margin: float = 1.0) -> Grid | None:
    """A map that suits the wave, if its own does not; with room for a core `margin` times less."""
    grid = state.surface.grid
    if isinstance(grid, CrestGrid):
        core = core_of(state)
        wanted = ratio_for(core, grid.half_length, grid.domain.depth)
        if wanted > 0 and not TOO_SHARP * wanted < grid.ratio < TOO_BLUNT * wanted:
            return crest_grid(
                min(core, core * GREATEST_RATIO / wanted) / margin, grid.half_length, grid.domain
            )
    elif isinstance(grid, TangentGrid) and state.linear.decay:
        span = tangent_grid(state.linear).span
        if not 1 / TANGENT_SLACK < grid.span / span < TANGENT_SLACK:
            return TangentGrid(span, fft.fast_size(grid.points * span / grid.span))
    return None


def moved(state: State, grid: Grid) -> State:
    """The same function of α on another grid; beyond the old box a pulse is level."""
    surface = state.surface
    alpha = grid.alpha
    reach = math.inf if state.domain.periodic else surface.half_length
    inside = np.abs(alpha) < reach
    values = np.zeros(grid.points)
    if isinstance(grid, CrestGrid):
        stretch, slope = surface.derivatives[:2]
        angle = series.spectrum_of(np.arctan2(slope, 1 + stretch))
        values[inside] = series.sample(angle, surface.grid.span, surface.grid.s_at(alpha[inside]))
        return state.with_surface(AngleSurface.from_values(grid, values))
    values[inside] = surface.sample(alpha[inside])
    return state.with_surface(Surface.from_values(grid, values))


def remapped(state: State, like: Grid, points: int | None = None) -> State:
    """Under the map of `like`, but in the state's own box and depth."""
    grid = like.with_parameters(**state.surface.grid.parameters)
    return moved(state, replace(grid, points=points or grid.points))  # type: ignore[type-var]


def on_crest_grid(state: State, margin: float = 1.0) -> State:
    """An even gravity wave, as a start for a solve."""
    surface = state.surface
    return moved(state, crest_grid(core_of(state) / margin, surface.half_length, state.domain))


def on_uniform_grid(state: State, points: int) -> State:
    """A wave in a box, as a start for a solve."""
    return moved(state, UniformGrid(state.surface.half_length, points, state.domain))
