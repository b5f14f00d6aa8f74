"""The search for a wave: what is sought, the work that is allowed, and the order of attempts."""

from __future__ import annotations

import logging
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ..analysis.checks.matching import matched
from ..analysis.checks.verify import CheckedState
from ..base.progress import report
from ..model.state import State
from ..problem.formulation import Formulation
from ..problem.solver import ALLOWANCE, LEAST_SQUARES, NonlinearSolver
from ..refinement.refine import TRUSTED_DECAY, RefiningSolver
from ..request.records import Request

# Work is counted as products with the Jacobian times nodes, so that a search always ends in the
# same way. 5e7 takes about two seconds. These are all the budgets, besides the solver's ALLOWANCE.
# For a start that converges quickly if it converges at all.
TRIAL_WORK = 1e7
# For one strategy among several, so that its failure leaves work for the others.
STRATEGY_WORK = 5e7
# For following a branch of generalised waves with gentle tails, in their own long box.
BRANCH_WORK = 8e7
# For following a wave with steep ripples on a coarse grid, and as much again for resolving it.
RIPPLE_WORK = 1.2e8
# A solitary wave with tension gets STRATEGY_WORK for each hump, but for no fewer humps than this.
FEW_HUMPS = 3
# A given box gets more work, as if it needed this many nodes for each unit of its half-length.
POINTS_PER_LENGTH = 64

# A method that cannot move the box tries this many boxes within half a wavelength of the tail.
BOXES_PER_PERIOD = 4
# From the most useful result to the least. A flat surface has no residual, but is no start.
STATUS_RANK = ("converged", "under_resolved", "not_converged", "unphysical", "flat")

Attempts = Iterator[CheckedState]
# Gets the name of the strategy behind each attempt. The last name is that of the one that won.
STRATEGY_LOG = logging.getLogger(__name__)


def work_for(request: Request) -> float:
    """The work for a whole search. With tension the wave may not exist, so it gives up sooner."""
    if request.smallest_tail or not request.fluid.has_ripples:
        return ALLOWANCE
    if request.train:
        return STRATEGY_WORK
    return min(STRATEGY_WORK * max(len(request.humps), FEW_HUMPS), ALLOWANCE)


def badness(attempt: CheckedState) -> tuple[int, bool, float]:
    """A key that sorts attempts from the most useful to the least.

    The most useful failure is a branch that was followed, above all one that was shown to end.
    """
    if attempt.nearest is not None and not attempt.converged:
        return 1, False, -1.0 - (attempt.outcome == "branch_ends")
    residual = attempt.residual if np.isfinite(attempt.residual) else np.inf
    return STATUS_RANK.index(attempt.status), attempt.stalled, residual


class Goal(ABC):
    """A wave to be found: what its solves hold, where they start, and what it must look like."""

    # Whether `start` is so near to the wave that Newton's method is worth trying from it.
    theory_holds = True
    # The number of nodes at which a branch to this wave leaves the uniform grid; None for never.
    most_uniform: int | None = None
    # Becomes true when continuation from an easier wave has arrived at this one.
    was_followed = False

    def __init__(self, request: Request, formulation: Formulation) -> None:
        self.request, self.fluid, self.formulation = request, request.fluid, formulation

    @property
    def named_by(self) -> str:
        """The quantity that gives the wave's size: "height", "froude" or "amplitude"."""
        if self.request.train:
            return "height"
        return "froude" if self.request.amplitude is None else "amplitude"

    def asked(self, name: str) -> float:
        """The value that the request gives to this quantity."""
        return self.request.asked[name]

    def has_other_forces(self) -> bool:
        return bool(self.fluid.other_forces)

    @abstractmethod
    def start(self, half_length: float | None = None) -> State:
        """The first guess; for a solitary wave in this box, or else in one that suits it."""

    def objection(self, wave: CheckedState) -> str | None:
        """Why this verified wave is not the one that was asked for, or None if it is."""
        return None

    def rank(self, attempt: CheckedState) -> tuple[int, bool, float]:
        """The key by which a search for this goal chooses among its attempts."""
        return badness(attempt)

    def easier_waves(self) -> Iterator[Goal]:
        """Smaller waves of the same branch, in the order in which to try them."""
        return iter(())

    def in_held_box(self, search: WaveSearch, half_length: float) -> Attempts:
        """The attempts that are worth making in exactly this box, before a free one is tried."""
        return iter(())

    def lower_wave(self, search: WaveSearch) -> Goal | None:
        """An easy wave to offer as the nearest, after a search that has verified none."""
        return None


class Strategy(NamedTuple):
    """One way to a wave: `attempts(goal, search)` yields checked waves, good or bad.

    It applies to a goal whose own class is among `goals`, if `when(goal)` is true.
    """

    name: str
    goals: tuple[type[Goal], ...]
    attempts: Callable[[Any, WaveSearch], Iterable[CheckedState]]
    when: Callable[[Any], object] = lambda goal: True


@dataclass(frozen=True)
class WaveSearch:
    """Tries the `strategies` in turn until a wave is verified and its goal has no objection."""

    goal: Goal
    refiner: RefiningSolver
    strategies: tuple[Strategy, ...]
    goal_of: Callable[[Request], Goal]

    @property
    def nonlinear(self) -> NonlinearSolver:
        return self.refiner.nonlinear

    @property
    def formulation(self) -> Formulation:
        return self.goal.formulation

    def on_the_way(self, goal: Goal) -> WaveSearch:
        """The search for a wave that is only a step to this one, on any grid and in any box."""
        return replace(self, goal=goal, refiner=self.refiner.free())

    def for_request(self, request: Request) -> WaveSearch:
        """`on_the_way` for a wave that may be of another kind."""
        return self.on_the_way(self.goal_of(request))

    def holding_the_box(self) -> WaveSearch:
        """The same search, in which every solve keeps the box of its start."""
        return replace(self, refiner=replace(self.refiner, hold_box=True))

    def renew_work(self, work: float | None = None) -> None:
        """Allow this work, or that for a whole search, whatever has been used."""
        request = self.goal.request
        points = max(self.refiner.points or 0, POINTS_PER_LENGTH * (request.half_length or 0))
        self.nonlinear.renew(points, work or work_for(request))

    def solved(self) -> CheckedState:
        """The wave, by the first strategy that finds it; or else the most useful failure."""
        return self.first(self._by_strategies())

    def _by_strategies(self) -> Attempts:
        for strategy in self.strategies:
            if type(self.goal) in strategy.goals and strategy.when(self.goal):
                for attempt in strategy.attempts(self.goal, self):
                    STRATEGY_LOG.debug(strategy.name)
                    yield attempt

    def solved_from(self, start: State) -> CheckedState:
        """The wave that this start leads to, or else the most useful failure."""
        return self.first(self.from_start(start))

    def from_start(
        self, start: State, cautious: bool = False, formulation: Formulation | None = None
    ) -> Attempts:
        """An attempt with each method in turn. A free box moves if the wave's tail does not fit.

        Several generalised waves fit one box, and Newton's long steps may pass the nearest. If
        `cautious`, Levenberg–Marquardt therefore comes first for them.
        """
        formulation = formulation or self.formulation
        wavenumber, methods = start.linear.tail_wavenumber, self.nonlinear.methods
        moves = wavenumber and not self.refiner.hold_box
        for method in methods[::-1] if cautious and wavenumber else methods:
            report(f"solving from a start on {start.surface.points} points")
            if moves and method == LEAST_SQUARES:
                yield self.refiner.converge(start, formulation.with_free_box(), method)
                continue
            yield self.refiner.converge(start, formulation, method)
            if moves and len(methods) == 1:  # Newton's method cannot take Λ as an extra unknown
                for share in np.arange(1, BOXES_PER_PERIOD) / BOXES_PER_PERIOD:
                    length = start.surface.half_length + share * np.pi / wavenumber
                    moved = start.with_parameters(half_length=length)
                    yield self.refiner.converge(moved, formulation, method)

    def first(self, attempts: Iterable[CheckedState]) -> CheckedState:
        """The first attempt that is verified and accepted, or else the most useful failure."""
        return min(self.until_found(attempts), key=self.goal.rank)

    def until_found(self, attempts: Iterable[CheckedState]) -> list[CheckedState]:
        """The attempts, judged, up to one that is accepted or after which none is worth making."""
        judged = []
        for attempt in attempts:
            judged.append(attempt := matched(attempt, {}, self.nonlinear.tol, self.goal.objection))
            # A solitary wave is sought on one branch only. Several may lead to a periodic wave.
            has_ended = attempt.outcome == "branch_ends" and not self.goal.request.train
            if attempt.converged or has_ended:
                break
            if self.nonlinear.exhausted or self._grid_is_the_limit(attempt):
                break
        return judged

    def _grid_is_the_limit(self, attempt: CheckedState) -> bool:
        """With tension another start may need fewer nodes, unless this one is far from resolved."""
        finest = attempt.state.surface.points >= self.refiner.most_points(attempt.state)
        is_hopeless = not self.goal.fluid.has_ripples or attempt.spectral_decay > TRUSTED_DECAY
        return finest and attempt.status == "under_resolved" and is_hopeless
