"""Leaving a fork along the other branch, which sets out along the null vector."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..analysis.checks.verify import CheckedState, verify
from ..analysis.symmetry import repeated
from ..model.state import State
from ..numerics import series
from ..numerics.fft import Array
from .ends import BranchEnd
from .history import BranchHistory
from .index.grids import hessian_of, truncation_for
from .index.hessian import MOST_MODES, Hessian
from .index.sectors import ODD, Sector, sectors_up_to
from .starts import DEPARTURE, best_way, through
from .tracer import Tracer

# A wave is at a fork if an eigenvalue is this small. That allows for a start named to 7 digits.
AT_FORK = 2e-6
# The shares of the wave by which to leave, in turn. Where the eigenvalue crosses 0 slowly, the
# equations are singular to rounding for some way; where the branch bends sharply, less is needed.
DEPARTURES = (DEPARTURE, 5 * DEPARTURE, DEPARTURE / 5)
# The first wave of the other branch must lie within this distance of the fork.
REACH = 0.1


def fork_at(
    wave: CheckedState, even: bool, described: dict[str, Any] | None, most: int
) -> Fork | None:
    """The fork at this wave, which is `even` or not. Raises BranchEnd if there is none.

    `described` is what its summary says of the other branch, if anything; else those of up to
    `most` wavelengths are tried. The result is None if the other branch
    is the more symmetric branch, which a less symmetric one has run into.
    """
    hessian, own = hessian_of(wave, truncation_for(wave).grid), wave.state.domain.multiple
    if hessian.modes_needed() > MOST_MODES:
        raise BranchEnd("this wave has too many Fourier modes for its forks to be found")
    if described and "sector" in described:
        sectors = [Sector(*described["sector"])]
    elif described:
        wanted = described["kind"], described["multiple"]
        sectors = sectors_up_to(max(round(described["multiple"] / own), 1), even)
        sectors = [sector for sector in sectors if sector.other_branch(even, own) == wanted]
    else:
        sectors = sectors_up_to(most, even)
    pairs = [(sector, *hessian.nearest_zero(sector)) for sector in sectors]
    for sector, values, vectors in sorted(pairs, key=lambda pair: abs(pair[1][0])):
        if abs(values[0]) < AT_FORK:
            return Fork(wave, hessian, sector, vectors[0], even and not sector.holds_shift)
    if described and described["multiple"] <= own and (described["kind"] == "symmetric") == even:
        return None
    raise BranchEnd("no other branch crosses at this wave")


@dataclass(frozen=True)
class Fork:
    """A `wave` whose `hessian` has a `null_vector` in a `sector`. The new waves may be `even`."""

    wave: CheckedState
    hessian: Hessian
    sector: Sector
    null_vector: Array
    even: bool

    def leave(
        self, tracer_for: Callable[[State, bool], Tracer], sides: Sequence[int]
    ) -> BranchHistory:
        """The history that sets out on one of these sides, 1 or −1: the best way to the target."""
        ways, failure = [], BranchEnd("this wave is too steep for the uniform grid")
        for side in sides[: self.sector.sides]:
            state = self._in_new_box(side)
            tracer = tracer_for(state, self.even)
            nonlinear = tracer.corrector.refiner.nonlinear
            nonlinear.renew(state.surface.points)
            start = verify(state, nonlinear.tol)
            for share in DEPARTURES if start.converged else ():
                try:
                    ways.append(through(tracer, start, self._displaced(state, side, share), REACH))
                    break
                except BranchEnd as end:
                    failure = end
        if not ways:
            raise failure
        history = best_way(tracer, ways)
        history.landed = tracer.begin(history.waves[-1]).landed and not tracer.bounds
        return history

    def _axis(self, side: int) -> float:
        """The α about which the new waves are even: the centre of the old box, or its edge.

        For two wavelengths the parity decides. For four, six and so on there is a branch of each.
        """
        multiple = self.sector.multiple
        at_edge = self.sector.parity == ODD if multiple == 2 else multiple % 2 == 0 and side < 0
        return self.wave.state.surface.half_length if at_edge else 0.0

    def _in_new_box(self, side: int) -> State:
        """The wave at the fork, in the box and about the axis that the other branch needs."""
        state = self.hessian.free_to_branch(self.even)
        if axis := self._axis(side):
            state = state.with_surface(state.surface.centred_on(axis))
        return repeated(state, self.sector.multiple)

    def _displaced(self, start: State, side: int, share: float) -> State:
        """`start`, changed by this share along the null vector.

        If δz/z_α = h + ig, then g is the normal displacement over R, and δη = Xg + Yh. The nodes
        slide along the surface by h, the conjugate of g, so that the map stays conformal.
        """
        surface, axis = start.surface, self._axis(side)
        normal = self.hessian.displacement(self.sector, self.null_vector, surface.alpha + axis)
        if axis and self.sector.multiple > 2:
            normal = normal * np.exp(-1j * np.pi * self.sector.floquet)
        along = series.spectrum_of(normal.real)
        along[0], along[1:] = 0, -1j * surface.domain.conjugate(surface.k[1:]) * along[1:]
        stretch, slope = surface.derivatives[:2]
        change = series.spectrum_of((1 + stretch) * normal.real + slope * series.on_nodes(along))
        change = change.real.astype(complex) if self.even else change
        largest = change[np.abs(change).argmax()]  # an eigenvector's own sign is arbitrary
        sign = (1 if axis else side) * math.copysign(1, largest.real + largest.imag)
        change *= sign * share * np.linalg.norm(surface.spectrum) / np.linalg.norm(change)
        return start.with_surface(surface.with_unknowns(surface.unknowns + change))
