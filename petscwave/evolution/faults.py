"""When a run must stop."""

from __future__ import annotations

import math
from typing import NamedTuple

from ..analysis.shape import crosses_itself
from ..model.domains import PeriodicTrain
from ..model.surfaces.surface import Surface
from ..model.unsteady.surface import MovingSurface
from ..numerics.fft import Array
from ..request.evolution import MOST_POINTS
from ..results.evolution import INVARIANTS
from .integrator import Motion

# A surface that is about to break asks for ever more nodes. It gets them until the effort is this
# many times that at the start, or a few seconds for a unit of time, whichever is more.
EFFORT_GROWTH, AFFORDABLE_EFFORT = 30, 2e7
# Beyond that, nodes that crowd in a trough may still raise the effort by this factor.
CROWDING_GROWTH = 10
# Once the grid can be refined no more, the run goes on while the tail stays below this.
LAST_TAIL = 1e-6
MOST_DRIFT = 1e-3
# The map cannot reach the bed, but its nodes crowd without bound as the water thins.
BED_CLEARANCE = 0.01


class Fault(NamedTuple):
    status: str
    reason: str


class Limits:
    def __init__(self, first: Motion, tol: float, holds_points: bool) -> None:
        self._effort_per_length = EFFORT_GROWTH * first.effort() / first.surface.length
        self._holds_points = holds_points
        self.last_tail = max(LAST_TAIL, 10 * tol)
        depth = first.surface.water.depth
        self._clearance = min(BED_CLEARANCE, (1 + first.surface.eta.min() / depth) / 2)
        self._lowest = (self._clearance - 1) * depth

    def _most_effort(self, motion: Motion) -> float:
        return max(self._effort_per_length * motion.surface.length, AFFORDABLE_EFFORT)

    def allow(self, motion: Motion, points: int) -> bool:
        """Whether the grid may be refined to so many points."""
        affordable = motion.effort(points) <= self._most_effort(motion)
        return affordable and points <= MOST_POINTS and not self._holds_points

    def fault(self, motion: Motion, drift: Array) -> Fault | None:
        surface = motion.surface
        if not math.isfinite(drift.sum() + motion.spectral_decay + motion.stiffness.crowding):
            return Fault("under_resolved", "the steps became unstable; take shorter ones")
        if motion.spectral_decay > self.last_tail:
            return Fault("under_resolved", self._unresolved(surface))
        if motion.elevation[0].min() < self._lowest:
            return Fault(
                "unphysical", f"the surface reaches the bed, to {self._clearance:.2g} of the depth"
            )
        if motion.overhangs and crosses_itself(_as_steady(surface)):
            return Fault("unphysical", "the surface touches itself")
        if drift.max() > MOST_DRIFT:
            return Fault(
                "under_resolved",
                f"the {INVARIANTS[drift.argmax()]} has drifted by more than {MOST_DRIFT:g}; "
                "take a smaller tolerance or shorter steps",
            )
        if motion.effort() > CROWDING_GROWTH * self._most_effort(motion):
            return Fault("under_resolved", "a trough sharpens, and the steps shrink without end")
        return None

    def _unresolved(self, surface: MovingSurface) -> str:
        cause = f"{surface.points} points no longer resolve the surface"
        if self._holds_points:
            return f"{cause}; leave out points to let the grid be refined"
        return f"{cause}, which sharpens as it does before it breaks or throws a jet"


def _as_steady(surface: MovingSurface) -> Surface:
    half_length = surface.in_fixed_strip()[0] * surface.points / 2
    return Surface.uniform(half_length, surface.spectra[0], PeriodicTrain(surface.water.depth))
