"""The one place where the form of the steady equation is chosen."""

from collections.abc import Collection

from ...numerics.basis import CosineBasis, make_basis
from ..grids.crest import CrestGrid
from ..grids.tangent import TangentGrid
from ..state import State
from .babenko import Babenko, DealiasedBabenko
from .equations import Equations
from .mapped_babenko import MappedBabenko
from .nekrasov import Nekrasov
from .sheared import ShearedBabenko


def equations_for(
    state: State, even: bool = True, varied: Collection[str] = (), modes: int | None = None
) -> Equations:
    """For waves like `state` whose parameters `varied` change, on the lowest `modes` or on all."""
    grid, fluid = state.surface.grid, state.fluid
    if isinstance(grid, CrestGrid):
        return Nekrasov(CosineBasis(grid.points), grid)
    if isinstance(grid, TangentGrid):
        return MappedBabenko(CosineBasis(grid.points), grid, fluid)
    if fluid.shear or "shear" in varied:
        return ShearedBabenko(make_basis(grid.points, even), grid, fluid)
    if modes:
        return DealiasedBabenko(CosineBasis(grid.points), grid, fluid, modes)
    needs_slope = bool(fluid.forces or fluid.parameters.keys() & varied)
    return Babenko(make_basis(grid.points, even), grid, fluid, needs_slope)
