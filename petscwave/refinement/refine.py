"""From a guess to a checked wave: solve coarsely, then grow the grid and the box as needed."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from ..analysis.checks.matching import matched
from ..analysis.checks.verify import (
    DEFAULT_TOL,
    CheckedState,
    resolution_limit,
    spectral_decay,
    verify,
)
from ..model.state import State
from ..numerics import fft
from ..problem.convergence import Precision
from ..problem.formulation import Formulation
from ..problem.solver import NonlinearSolver, Outcome
from ..request.limits import MOST_POINTS
from .resize import points_needed, rebox

# At the default tolerance, a grid is refined until `spectral_decay` has fallen to this.
AIM = 2e-14
# A spectrum can be extrapolated far only once it has fallen to this.
TRUSTED_DECAY = 1e-9
# Until then a grid that needs many more nodes grows by only this factor.
GREATEST_GROWTH = 5
# If a solve fails on the user's grid with the spectrum above this, the grid is to blame.
HOPELESS_DECAY = 1e-4
# A spectrum that has fallen to this is at rounding, and more nodes cannot help.
ROUNDING_DECAY = 3e-16
# The most times that a solve starts again with a better map, or with a better grid or box.
MOST_RESTARTS = 6
# At a sharp crest Bernoulli's law needs top modes that a loose tolerance leaves wrong. The
# tolerance is then tightened by this factor.
TIGHTENING = 1e-4
# A grid is refined until Bernoulli's error is this many times below its limit.
BERNOULLI_MARGIN = 10
# What is left of a pulse at the edge of its box may be this many times AIM, as the profile errs by
# much less than that.
EDGE_OVER_AIM = 500


def aim_at(tol: float) -> float:
    """The spectral decay to which a grid is refined at this tolerance."""
    return AIM * max(tol / DEFAULT_TOL, 0.05)


@dataclass(frozen=True)
class RefiningSolver:
    """Solves on finer grids and in longer boxes until the wave passes its checks.

    If `points` is given, the last solve has exactly that many. `hold_box` keeps the box as it is.
    """

    nonlinear: NonlinearSolver
    points: int | None = None
    hold_box: bool = False

    @property
    def aim(self) -> float:
        """The spectral decay aimed at."""
        return aim_at(self.nonlinear.tol)

    def free(self) -> RefiningSolver:
        """A solver that may choose any grid and box, for the waves on the way to another."""
        return RefiningSolver(self.nonlinear)

    def most_points(self, state: State) -> int:
        """The number of nodes at which refinement stops."""
        return self.points or min(state.surface.grid.most_points(state.linear), MOST_POINTS)

    def on_grids(self, start: State, formulation: Formulation, method: str) -> Outcome:
        """Solve on ever finer grids until the spectrum has decayed or the grid is the last."""
        most = self.most_points(start)
        state = start.on_points(min(start.surface.points, most))
        final_method = (
            method if formulation.underdetermined else self.nonlinear.local_method(formulation)
        )
        if (
            final_method != method
        ):  # the slower method need only bring the wave within Newton's reach
            near = self.nonlinear.run(state, formulation, method, Precision.ROUGH)
            if not near.converged:
                return near
            state = near.state
        remaps = 0
        while True:
            points = state.surface.points
            precision = Precision.GRID if points < most else Precision.FULL
            outcome = self.nonlinear.run(state, formulation, final_method, precision)
            if not outcome.converged and final_method != method:
                outcome = self.nonlinear.run(state, formulation, method, precision)
            self.nonlinear.method = method
            state, may_remap = outcome.state, outcome.converged and remaps < MOST_RESTARTS
            if may_remap and (grid := state.surface.grid.better_for(state)):
                state, remaps = state.on_grid(grid.resized(min(grid.points, most))), remaps + 1
                continue
            if not outcome.converged or points >= most:
                return outcome
            needed = points_needed(outcome.state, self.aim)
            if needed == points and not self.points:
                return outcome
            if needed == points or (self.points and needed > most / 2):
                needed = most
            if (
                needed > 2 * GREATEST_GROWTH * points
                and spectral_decay(outcome.state.surface) > TRUSTED_DECAY
            ):
                needed = fft.fast_size(GREATEST_GROWTH * points)
            state = outcome.state.on_points(min(needed, most))

    def converge(self, start: State, formulation: Formulation, method: str) -> CheckedState:
        """The checked wave that `method` reaches from `start`, or its last iterate."""
        return self.finish(self.on_grids(start, formulation, method), formulation, method)

    def finish(self, outcome: Outcome, formulation: Formulation, method: str) -> CheckedState:
        """Check a solution, and solve again while a longer box or a finer grid would help."""
        checked = self.check(outcome, formulation)
        for _ in range(MOST_RESTARTS):
            if not outcome.converged or (better := self._improved_start(checked)) is None:
                break
            tol = self.nonlinear.tol
            if checked.bernoulli_error > resolution_limit(tol) and not better.fluid.has_ripples:
                tol = max(TIGHTENING * tol, min(tol, DEFAULT_TOL))
            with self.nonlinear.stage(tol=tol):
                outcome = self.on_grids(better, formulation, method)
            if not outcome.converged and checked.converged:
                break
            checked = self.check(outcome, formulation)
        if outcome.converged and formulation.even and self._only_aliasing_is_left(checked):
            # An even solve meets the equation between the nodes, and the checks test it on them.
            # On a grid that barely resolves the wave the two differ, so solve on the nodes.
            again = self.nonlinear.run(checked.state, replace(formulation, even=False), method)
            checked = self.check(again, formulation) if again.converged else checked
        return checked

    def check(self, outcome: Outcome, formulation: Formulation) -> CheckedState:
        """The checks of a solve's last iterate. If it failed, the reason says how."""
        tol = self.nonlinear.tol
        checked = matched(verify(outcome.state, tol), formulation.held, tol)
        if outcome.converged or checked.status == "flat":
            return checked
        if (
            checked.status == "under_resolved"
            and self.points
            and checked.spectral_decay > HOPELESS_DECAY
        ):
            return checked
        reason = f"the solver stopped ({outcome.reason}) at a residual of {checked.residual:.1e}"
        return replace(checked.rejected(reason), stalled=True)

    def unsolved(self, start: State, reason: str) -> CheckedState:
        """The failure of a solve that is not worth trying."""
        return replace(verify(start, self.nonlinear.tol).rejected(reason), stalled=True)

    def _only_aliasing_is_left(self, checked: CheckedState) -> bool:
        limit = resolution_limit(self.nonlinear.tol)
        return (
            checked.state.domain.boxed
            and not checked.state.surface.grid.mapped
            and checked.state.surface.points >= self.most_points(checked.state)
            and checked.residual > self.nonlinear.tol
            and self.aim < checked.spectral_decay <= limit
        )

    def _improved_start(self, checked: CheckedState) -> State | None:
        """The wave on a finer grid or in a longer box, if either would improve it."""
        state, tail = checked.state, checked.tail
        surface = state.surface
        if checked.status in ("flat", "unphysical"):
            return None
        tol = self.nonlinear.tol
        is_rough = checked.bernoulli_error > resolution_limit(tol) / BERNOULLI_MARGIN
        unresolved = is_rough or checked.residual > tol / 2
        if (
            unresolved
            and surface.points < self.most_points(state)
            and checked.spectral_decay > ROUNDING_DECAY
        ):
            finer = fft.fast_size(1.2 * surface.points)
            return state.on_points(min(finer, self.most_points(state)))
        left = tail.fit_error / surface.largest_elevation
        decay = state.linear.decay
        rounding = 1e-15 / (decay**2 + 1e-300)  # a wide wave amplifies the residual's rounding
        if (
            self.hold_box
            or unresolved
            or not decay
            or left <= max(EDGE_OVER_AIM * self.aim, rounding)
        ):
            return None
        extra = min(math.log(left / self.aim / 5) / decay, surface.half_length)
        if tail.measurable:
            extra = math.ceil(extra * tail.wavenumber / math.pi) * math.pi / tail.wavenumber
        return state.with_surface(rebox(surface, tail, surface.half_length + extra))
