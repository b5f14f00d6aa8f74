"""When a run must stop, and how far its grid may be refined before that."""

from __future__ import annotations

import math
from typing import NamedTuple

from ..analysis.shape import crosses_itself
from ..numerics.fft import Array
from ..request.evolution import MOST_POINTS
from ..results.evolution import INVARIANTS
from .integrator import Motion

# A surface that is about to break needs ever more nodes. The grid is refined until the work for a
# unit of time, `Motion.effort`, is this many times that at the start.
EFFORT_GROWTH = 30
# It may always be refined up to this effort, which is a few seconds for each unit of time.
AFFORDABLE_EFFORT = 2e7
# On a fixed grid the nodes still crowd into a sharpening trough, which shortens the steps. The run
# stops once that has raised the effort to this many times its limit.
CROWDING_GROWTH = 10
# Once the grid can be refined no more, the run goes on while its top modes hold less than this.
LAST_DECAY = 1e-6
# The largest relative change of the mass, the momentum or the energy.
MOST_DRIFT = 1e-3
# The map cannot reach the bed, but its nodes crowd without bound as the water thins. So a run
# stops this share of the depth above the bed.
BED_CLEARANCE = 0.01


class Fault(NamedTuple):
    """Why a run stops: one of the STATUSES of a run, and a sentence for the user."""

    status: str
    reason: str


class Limits:
    """The limits of a run that begins with `first`. With `holds_points` it may not be refined."""

    def __init__(self, first: Motion, tol: float, holds_points: bool) -> None:
        self._effort_per_length = EFFORT_GROWTH * first.effort() / first.surface.length
        self._holds_points, self.widest = holds_points, first.surface.length
        self.last_decay = max(LAST_DECAY, 10 * tol)
        depth = first.surface.water.depth
        self._clearance = min(BED_CLEARANCE, (1 + first.surface.eta.min() / depth) / 2)
        self._lowest = (self._clearance - 1) * depth

    def _most_effort(self, motion: Motion) -> float:
        """Per unit of the greatest length so far, so that a shortened box gets no denser nodes."""
        length = motion.surface.length
        return length * max(self._effort_per_length, AFFORDABLE_EFFORT / max(length, self.widest))

    def allow(self, motion: Motion, points: int) -> bool:
        """Whether the grid may be refined to so many points."""
        affordable = motion.effort(points) <= self._most_effort(motion)
        return affordable and points <= MOST_POINTS and not self._holds_points

    def fault(self, motion: Motion, drift: Array) -> Fault | None:
        """What is wrong with the end of a step, given the drift of its invariants; or None."""
        surface = motion.surface
        if not math.isfinite(drift.sum() + motion.spectral_decay + motion.stiffness.crowding):
            return Fault("under_resolved", "the steps became unstable; take shorter ones")
        if motion.spectral_decay > self.last_decay:
            cause = ", which sharpens as it does before it breaks or throws a jet"
            if self._holds_points:
                cause = "; leave out points to let the grid be refined"
            reason = f"{surface.points} points no longer resolve the surface{cause}"
            return Fault("under_resolved", reason)
        if motion.elevation.item(motion.elevation[0].argmin()) < self._lowest:
            reason = f"the surface reaches the bed, to {self._clearance:.2g} of the depth"
            return Fault("unphysical", reason)
        if motion.overhangs and crosses_itself(surface.as_steady()):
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
