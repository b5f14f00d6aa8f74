"""Moving a wave between the uniform grid and the mapped ones."""

from dataclasses import replace

from ..model.grids.crest import core_of, crest_grid
from ..model.grids.grid import Grid
from ..model.grids.uniform import UniformGrid
from ..model.state import State


def remapped(state: State, like: Grid, points: int | None = None) -> State:
    """Under the map of `like`, but in the state's own box and depth."""
    grid = like.with_parameters(**state.surface.grid.parameters)
    return state.on_grid(replace(grid, points=points or grid.points))  # type: ignore[type-var]


def on_crest_grid(state: State, margin: float = 1.0) -> State:
    """An even gravity wave, on a crest grid with room for a crest `margin` times sharper."""
    half_length = state.surface.half_length
    return state.on_grid(crest_grid(core_of(state) / margin, half_length, state.domain))


def on_uniform_grid(state: State, points: int) -> State:
    """A wave in a finite box, on this many evenly spaced nodes."""
    return state.on_grid(UniformGrid(state.surface.half_length, points, state.domain))
