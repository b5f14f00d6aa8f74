"""The job of a branch: from a wave and a route to a `Branch` of labelled waves."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from ..analysis.checks.verify import CheckedState, verify
from ..analysis.symmetry import shortened
from ..base.errors import InputError
from ..base.progress import report
from ..continuation.ends import BranchEnd, unphysical_end
from ..continuation.history import BranchHistory
from ..continuation.index.diagnosis import with_cause
from ..continuation.segment import Step
from ..continuation.starts import toward_target
from ..continuation.switching import fork_at
from ..continuation.walk import Event, Point, StepRefused, walk
from ..engine.nonlinear.solver import NonlinearSolver
from ..request.records import Route
from ..results.branch import Branch
from ..results.findings import Findings
from ..results.wave import Wave, record_of
from ..steady.periodic.wave import as_shown
from ..steady.solitary.from_guess import is_even
from .advice import advice_on_branch
from .branch_setup import BranchSetup
from .stability import StabilityChanges
from .wave import WaveJob

Work = dict[str, Any]
UNCHECKED = "there were too many Fourier modes to look for forks"


@dataclass
class BranchProgress:
    """A branch so far: each point with the work that it took, and where to go on from."""

    history: BranchHistory
    points: list[tuple[Point, dict[str, Any]]] = field(default_factory=list)
    findings: dict[float, Findings] = field(default_factory=dict)  # on stability, by position
    end: str | None = None  # once `follow` has finished: how, as a key of ENDS


class _WorkLedger(Event):
    """Allows each step a fresh amount of work, and keeps the `work` that the last one took."""

    def __init__(self, nonlinear: NonlinearSolver, count: Callable[[], dict[str, Any]]) -> None:
        self._nonlinear, self._count = nonlinear, count
        self.work: dict[str, Any] = {}

    def before(self, history: BranchHistory) -> None:
        self._nonlinear.renew(history.waves[-1].state.surface.points)
        self._count()  # what was done since the last step, on its stability, is not this step's

    def after(self, step: Step, points: list[Point]) -> list[Point]:
        self.work = self._count()
        return []


class _PhysicalAsShown(Event):
    """Refuses a step to a wave that crosses itself once it is shifted as the user gets it.

    Where two walls all but touch, that depends on where the nodes lie.
    """

    def __init__(self, shown: Callable[[CheckedState], CheckedState]) -> None:
        self._shown = shown

    def within(self, step: Step) -> list[Point]:
        overhangs = step.waves[-1].state.surface.derivatives[0].min() < -1
        if overhangs and (end := unphysical_end(self._shown(step.waves[-1]))):
            raise StepRefused(end, end.proven, end.name)
        return []


class SteadyJob(WaveJob):
    """Finds the wave of a request with `solve`, and its branch with `begin` and `follow`."""

    def _shown(self, point: CheckedState) -> CheckedState:
        """The wave in the units that the user gets, in which its stability is found."""
        request = self._request
        if not request.train:
            return point
        shown, lengths = as_shown(point, request.tol)
        if request.units and self._stability:  # a channel's width is in metres
            self._stability.unit_length = request.units.length / lengths
        return shown

    def wave_of(self, point: CheckedState, work: Work) -> Wave:
        """One wave of a branch as the user gets it, without the labels of the branch."""
        return self._wave(point, work, False)

    def begin(self, route: Route, start: Wave) -> BranchProgress:
        """A branch of one point, ready for `follow`. With `route.switch` it is the other branch."""
        first = BranchSetup.of(self._request, route, self._nonlinear).first_point(start)
        work = dict(record_of(start).solver)
        if not route.switch:
            return self._begin_along(route, first, work)
        try:
            return self._begin_across(route, Point(first, 0.0, fork=route.fork), (1, -1), work)
        except BranchEnd as end:
            raise InputError(
                f"switch needs a start at a fork that can be left, but {end}. Find the forks of "
                "its branch with forks, and give one of them as the guess."
            ) from None

    def begin_at_fork(self, route: Route, fork: Point, side: int) -> BranchProgress:
        """The other branch through a point of `follow`, on its side 1 or −1. Raises BranchEnd."""
        return self._begin_across(route, fork, (side,), self._work())

    def mark_fork_at_start(self, route: Route, progress: BranchProgress) -> list[Point]:
        """Add the fork that the route says its start is, and return it, if it is still one.

        The steps cannot find it, as they look for an eigenvalue that changes sign between them.
        """
        if not route.fork:
            return []
        first, work = progress.points[0]
        wave, even = first.wave, is_even(first.wave.state)
        # Where a branch has ended on a more symmetric one, its fork describes the latter.
        for described in (route.fork, None):
            with suppress(BranchEnd):
                fork = fork_at(wave, even, described, route.forks)
                if fork and fork.sector.multiple <= route.forks:
                    label = fork.sector.fork_label(even, wave.state.domain.multiple)
                    progress.points.append((point := Point(wave, 0.0, "fork", label), work))
                    return [point]
        return []

    def _begin_along(self, route: Route, first: CheckedState, work: Work) -> BranchProgress:
        even = is_even(first.state)
        tracer = BranchSetup.of(self._request, route, self._nonlinear).tracer(first.state, even)
        history = toward_target(tracer, first)
        history.notes["even"] = even
        return BranchProgress(history, [(Point(first, 0.0), work)])

    def _begin_across(
        self, route: Route, point: Point, sides: Sequence[int], work: Work
    ) -> BranchProgress:
        """Of several `sides`, that which leads to the target."""
        wave = verify(shortened(point.wave.state), self._request.tol)
        setup = BranchSetup.of(self._request, route, self._nonlinear)
        fork = fork_at(wave, is_even(wave.state), point.fork, setup.guessed_multiple)
        if fork is None:  # the other branch is the more symmetric one, of which this is a wave
            bound = route.bounds[sides[0] > 0] if route.bounds else route.to
            return self._begin_along(replace(route, to=bound), wave, work)
        history = fork.leave(setup.tracer, sides)
        history.notes["even"] = fork.even
        return BranchProgress(history, [(Point(history.waves[-1], 0.0), work)])

    def follow(
        self,
        route: Route,
        progress: BranchProgress,
        on_step: Callable[[BranchProgress], None] | None = None,
        events: Sequence[Event] = (),
    ) -> Branch:
        """Go on from `progress` to the end of the branch, calling `on_step` after each step.

        `events` watch the branch beside the usual ones.
        """
        history, start, reason = progress.history, progress.points[0][0].wave, None
        setup = BranchSetup.of(self._request, route, self._nonlinear)
        tracer = setup.tracer(start.state, history.notes.get("even", is_even(start.state)))
        label = route.label or route.vary

        def reached() -> str:
            return f"{label} = {tracer.value(progress.points[-1][0].wave.state) * route.scale:.9g}"

        ledger = _WorkLedger(self._nonlinear, self._work)
        watching = [_PhysicalAsShown(self._shown), *setup.events(tracer, start), *events, ledger]
        try:
            if self._stability:
                stability = StabilityChanges(self._stability, self._shown, progress.findings)
                stability.assess([point for point, _ in progress.points])
                watching.append(stability)
            for *special, point in walk(tracer, history, watching):
                idle = ledger.work | {"iterations": 0, "jacobian_products": 0, "seconds": 0.0}
                progress.points += [*((event, idle) for event in special), (point, ledger.work)]
                report(f"{len(progress.points)} points, at {reached()}")
                if on_step:
                    on_step(progress)
            if last := progress.points[-1][0].end:
                raise BranchEnd.named(last)
            progress.end = "range" if route.bounds else "target"
        except BranchEnd as stop:
            end = with_cause(stop, history.waves[-1], tracer.corrector.base.even)
            short = "" if route.bounds else f", short of {route.to * route.scale:g}"
            progress.end, reason = end.name, f"the branch ended at {reached()}{short}: {end}"
            reason += advice_on_branch(self._request, route, end, history.waves[-1])
        if route.forks and (unchecked := history.notes.get("unchecked")):
            warnings.warn(
                f"{UNCHECKED}, at {len(unchecked)} of the waves: see their note", stacklevel=2
            )
        return self.branch_so_far(route, progress, reason)

    def branch_so_far(self, route: Route, progress: BranchProgress, reason: str | None) -> Branch:
        """The waves of `progress` in order, with their names and events."""
        by_position = {point.position: (point, work) for point, work in progress.points}
        for point, _ in progress.points:  # an event may fall on the wave of a step
            if point.event:
                by_position[point.position] = point, by_position[point.position][1]
        name = self._request.name
        unchecked = progress.history.notes.get("unchecked", []) if route.forks else []
        waves = [
            self._wave(
                point.wave,
                work,
                index == 0,
                name=f"{name}.{index:04d}",
                branch=name,
                vary=route.label or route.vary,
                event=point.event,
                note=UNCHECKED if point.position in unchecked else None,
                fork=point.fork and {key: point.fork[key] for key in ("kind", "multiple")},
                stability=progress.findings.get(point.position),
            )
            for index, (_, (point, work)) in enumerate(sorted(by_position.items()))
        ]
        return Branch(waves, reason)
