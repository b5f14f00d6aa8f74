"""Leaving a fork along the other branch, which sets out along the null vector."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..analysis.checks.verify import CheckedState, verify
from ..analysis.symmetry import repeated
from ..model.state import State
from ..numerics import series
from ..numerics.fft import Array
from .ends import BranchEnd
from .history import BranchHistory
from .index.crossing import sign_changes
from .index.grids import hessian_of, truncation_for
from .index.hessian import MOST_MODES, Hessian
from .index.sectors import ODD, Sector
from .starts import DEPARTURE, best_way, neighbours, through
from .tracer import Tracer

# A wave may be at a fork if an eigenvalue is this small. That allows for a start named to 7 digits.
AT_FORK = 2e-6
# The shares of the wave by which to leave, in turn. Where the eigenvalue crosses 0 slowly, the
# equations are singular to rounding for some way; where the branch bends sharply, less is needed.
DEPARTURES = (DEPARTURE, 5 * DEPARTURE, DEPARTURE / 5)
# The first wave of the other branch must lie within this distance of the fork.
REACH = 0.1


def forks_at(tracer: Tracer, wave: CheckedState, sectors: Sequence[Sector]) -> list[Fork]:
    """The forks at this wave in these sectors, the one with the smallest eigenvalue first.

    A small eigenvalue is not enough, as some stay small for long. It must also change its sign
    between the waves on either side. Raises BranchEnd if the wave is too large for the matrices.
    """
    size = truncation_for(wave)
    if size.modes > MOST_MODES:
        raise BranchEnd("this wave has too many Fourier modes for its forks to be found")
    hessian = hessian_of(wave, size.grid)
    least = {s: np.abs(hessian.levels(s, size.modes).values).min() for s in sectors}
    small = [s for s in sectors if least[s] < AT_FORK + hessian.own_error]
    small.sort(key=least.__getitem__)
    unsure = set(small)
    for pair in neighbours(tracer, wave) if small else ():
        sides = [hessian_of(other, size.grid) for other in pair]
        unsure = {s for s in unsure if not sign_changes(*(h.levels(s, size.modes) for h in sides))}
        if not unsure:
            break
    return [Fork(wave, hessian, s, tracer.corrector.base.even) for s in small if s not in unsure]


@dataclass(frozen=True)
class Fork:
    """A `wave`, which is `even` or not, whose `hessian` has the eigenvalue 0 in a `sector`."""

    wave: CheckedState
    hessian: Hessian
    sector: Sector
    even: bool

    @staticmethod
    def located(wave: CheckedState, sector: Sector, even: bool) -> Fork:
        """The fork that a walk has found at this wave."""
        return Fork(wave, hessian_of(wave, truncation_for(wave).grid), sector, even)

    @property
    def label(self) -> dict[str, Any]:
        """The description of the other branch, as the `fork` of a Point holds it."""
        return self.sector.fork_label(self.even, self.wave.state.domain.multiple)

    @property
    def stays_even(self) -> bool:
        """Whether the waves of the other branch are even."""
        return self.even and not self.sector.holds_shift

    @cached_property
    def _null_vector(self) -> Array:
        return self.hessian.nearest_zero(self.sector)[1]

    def leave(
        self, tracer_for: Callable[[State, bool], Tracer], sides: Sequence[int]
    ) -> BranchHistory:
        """The history that sets out along the null vector, times 1 or −1 as `sides` allow.

        Of two sides it takes the one that leads to the target.
        """
        ways, failure = [], BranchEnd("this wave is too steep for the uniform grid")
        for side in sides[: self.sector.sides]:
            state = self._in_new_box(side)
            tracer = tracer_for(state, self.stays_even)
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
        # Several eigenvalues are 0 at a fork, so the index is first taken beside it.
        history.notes["index"] = {"at": history.positions[0], "due": 0.0}
        history.notes |= {"even": self.stays_even, "leaves a fork": True}
        if tracer.bounds:
            history.landed = tracer.is_at_bound(history.waves[-1].state, history.heading)
        else:
            history.landed = tracer.begin(history.waves[-1]).landed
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
        state = self.hessian.free_to_branch(self.stays_even)
        if axis := self._axis(side):
            state = state.with_surface(state.surface.centred_on(axis))
        return repeated(state, self.sector.multiple)

    def _displaced(self, start: State, side: int, share: float) -> State:
        """`start`, changed by this share along the null vector.

        If δz/z_α = h + ig, then g is the normal displacement over R, and δη = Xg + Yh. The nodes
        slide along the surface by h, the conjugate of g, so that the map stays conformal.
        """
        surface, axis = start.surface, self._axis(side)
        normal = self.hessian.displacement(self.sector, self._null_vector, surface.alpha + axis)
        if axis and self.sector.multiple > 2:
            normal = normal * np.exp(-1j * np.pi * self.sector.floquet)
        along = series.spectrum_of(normal.real)
        along[0], along[1:] = 0, -1j * surface.domain.conjugate(surface.k[1:]) * along[1:]
        stretch, slope = surface.derivatives[:2]
        change = series.spectrum_of((1 + stretch) * normal.real + slope * series.on_nodes(along))
        change = change.real.astype(complex) if self.stays_even else change
        largest = change[np.abs(change).argmax()]  # an eigenvector's own sign is arbitrary
        sign = (1 if axis else side) * math.copysign(1, largest.real + largest.imag)
        change *= sign * share * np.linalg.norm(surface.spectrum) / np.linalg.norm(change)
        return start.with_surface(surface.with_unknowns(surface.unknowns + change))
