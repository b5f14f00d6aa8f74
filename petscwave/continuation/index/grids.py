"""The Hessian on the two mapped grids, and the choice of the grid and the size of its matrix."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...analysis.checks.verify import CheckedState
from ...analysis.shape import LEVEL_SHARE
from ...base.lazy import cached_property
from ...model.fluid import PURE_GRAVITY
from ...model.grids.crest import core_of
from ...model.linearised.background import Background
from ...model.linearised.kernel import kinetic_matrix
from ...model.state import State
from ...model.theory.dispersion import k_coth
from ...numerics import fft, series
from ...numerics.fft import Array
from ...refinement.regrid import on_crest_grid, on_uniform_grid
from ..ends import BranchEnd
from .hessian import MOST_MODES, Hessian

# With more modes than this, a gravity wave is cheaper on the crest grid.
MOST_UNIFORM_MODES = 200
# A wave from the crest grid gets this many uniform nodes in each height of the singularity above
# its crest, so that its harmonics fall to exp(−10π).
NODES_PER_CORE = 10
# That uniform grid has at least this many nodes.
FEWEST_NODES = 256
# It has at most this many.
MOST_NODES = 2**17


class Truncation(NamedTuple):
    """The number of `modes` of a matrix, and the name of its `grid`.

    Indices can be compared only between matrices of the same truncation.
    """

    modes: int
    grid: str


class _OnWholeLine(Hessian):
    """For a deep-water pulse on the whole line. p grows without bound at infinity, so ν → 0."""

    def _on_nodes(self) -> Array:
        rows = super()._on_nodes()
        rows[1, -1], rows[2:, -1] = 4 * rows[1, -2], 0  # at infinity itself any large p will do
        return rows

    def _resolved_rows(self) -> Array:
        return Background.of(self.state, self._wave.c_squared).rows[:2]

    def _quadrature_points(self, modes: int) -> int:
        """The wave's own nodes, as an unbounded p cannot be interpolated to others."""
        return self.grid.points

    @cached_property
    def finest_modes(self) -> int:
        return max(self.fine_modes, min(2 * self.fine_modes, self.grid.points // 2, MOST_MODES))

    def free_to_branch(self, even: bool) -> State:
        if not even:
            raise BranchEnd("an asymmetric solitary wave needs a bed: give a finite depth")
        return self.state


class _OnCrest(Hessian):
    """On the crest grid, where C is dense. It follows from K of the linearised equations."""

    def _symbol(self, k: Array) -> Array:
        return k_coth(k)  # the strip in s has the depth 1

    @cached_property
    def _conjugations(self) -> dict[tuple[int, float], Array]:
        return {}

    def _conjugation(self, rows: Array, columns: Array, floquet: float) -> Array:
        reach = int(np.abs(rows).max()) + 1
        if (reach, floquet) not in self._conjugations:
            orders = np.arange(-reach, reach + 1)
            self._conjugations[reach, floquet] = self._whole_conjugation(orders, floquet)
        return self._conjugations[reach, floquet][np.ix_(rows + reach, columns + reach)]

    def _whole_conjugation(self, orders: Array, floquet: float) -> Array:
        """Cψ = φ_s, where Kφ = −ψ_s. At μ = 0 the mean of ψ over α adds a uniform current."""
        grid, current = self.grid, 0.0
        k = (orders + floquet) * grid.k[1]
        kinetic = kinetic_matrix(grid, orders, floquet).real
        if not floquet:
            kinetic[orders == 0, orders == 0] = 1
            metric = series.resized(series.spectrum_of(grid.metric(grid.s)), 2 * len(orders)).real
            current = np.outer(*[metric[np.abs(orders)]] * 2) / (metric[0] * grid.domain.depth)
        return k[:, None] * np.linalg.solve(kinetic, np.diag(k)) + current

    def _s_at(self, alpha: Array) -> Array:
        grid = self.grid
        boxes = np.round(alpha / (2 * grid.half_length))
        return grid.s_at(alpha - 2 * grid.half_length * boxes) + 2 * grid.span * boxes

    def free_to_branch(self, even: bool) -> State:
        """The wave on a uniform grid, as the crest grid can hold only one crest."""
        state = self._wave.state
        if state is not self.state:  # it came from a uniform grid
            return state
        points = fft.fast_size(2 * NODES_PER_CORE * state.surface.half_length / core_of(state))
        return on_uniform_grid(state, min(max(points, FEWEST_NODES), MOST_NODES))


_BY_GRID = {"uniform": Hessian, "tangent": _OnWholeLine, "crest": _OnCrest}


def hessian_of(wave: CheckedState, grid: str | None = None) -> Hessian:
    """On the wave's own grid, or on the crest grid if `grid` names that."""
    is_moved = grid == "crest" != wave.state.surface.grid.name
    state = on_crest_grid(wave.state) if is_moved else wave.state
    return _BY_GRID[state.surface.grid.name](wave, state)


def truncation_for(wave: CheckedState, own: Hessian | None = None) -> Truncation:
    """The rough truncation that suits a wave, with a little room for the next ones.

    `own` is its Hessian on its own grid, if that is at hand.
    """
    hessian = own or hessian_of(wave)
    if hessian.modes_needed() > MOST_UNIFORM_MODES and _has_one_crest(wave.state):
        hessian = hessian_of(wave, "crest")
    modes = hessian.modes_needed()
    return Truncation(modes + modes // 8, hessian.grid.name)


def _has_one_crest(state: State) -> bool:
    """Whether it suits the crest grid: a gravity wave that falls all the way from its crest."""
    surface = state.surface
    rise = np.diff(surface.eta[surface.points // 2 - 1 :]).max()
    return state.fluid == PURE_GRAVITY and rise < LEVEL_SHARE * surface.largest_elevation
