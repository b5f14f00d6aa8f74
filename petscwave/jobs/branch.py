"""The job of a branch: from a wave and a route to a `Branch` of labelled waves."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from ..analysis.arms import same_sort
from ..analysis.checks.verify import CheckedState, verify
from ..analysis.symmetry import shortened
from ..base.errors import InputError
from ..base.progress import report
from ..continuation.ends import BranchEnd, unphysical_end
from ..continuation.events.crossings import DOUBTS, kept_apart
from ..continuation.history import BranchHistory
from ..continuation.index.diagnosis import with_cause
from ..continuation.index.sectors import Sector, own_sector, sectors_up_to
from ..continuation.least_tail import with_tail_marked
from ..continuation.segment import Step
from ..continuation.starts import mark_singular, on_side, toward_target
from ..continuation.switching import Fork, forks_at
from ..continuation.tracer import Tracer
from ..continuation.walk import Event, Point, StepRefused, walk
from ..problem.solver import NonlinearSolver
from ..request.records import Route
from ..request.waves.kinds import kind_of
from ..results.branch import Branch
from ..results.findings import Findings
from ..results.wave import Wave, record_of
from ..steady.periodic.wave import as_shown
from ..steady.solitary.from_guess import is_even
from .advice import advice_on_branch
from .branch_setup import BranchSetup
from .stability import STABILITY_CHANGE, StabilityChanges
from .wave import WaveJob

Work = dict[str, Any]
ALSO_A_CHANGE = "the stability changes here too: a mode starts or stops growing"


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

    def begin(self, route: Route, start: Wave, side: int = 0) -> BranchProgress:
        """A branch of one point, ready for `follow`. With `route.switch` it is the other branch.

        An exploration sets out on each `side` of its start, −1 and 1.
        """
        first = self._setup(route).first_point(start)
        work = dict(record_of(start).solver)
        if not route.switch:
            return self.begin_along(route, first, side, work)
        try:
            first = verify(shortened(first.state), self._request.tol)
            if (fork := self._named_fork(route, first)) is None:
                return self.begin_along(route, first, side, work)
            return self._begin_across(route, fork, (1, -1), work)
        except BranchEnd as end:
            raise InputError(
                f"switch needs a start at a fork that can be left, but {end}. Find the forks of "
                "its branch with forks, and give one of them as the guess."
            ) from None

    def begin_along(
        self, route: Route, first: CheckedState, side: int, work: Work | None = None
    ) -> BranchProgress:
        """The branch of this wave itself, on this side of it, or with 0 toward the target."""
        tracer = self._own_tracer(route, first)
        history = on_side(tracer, first, side) if side else toward_target(tracer, first)
        history.notes["even"] = tracer.corrector.base.even
        return BranchProgress(history, [(Point(first, 0.0), work or self._work())])

    def begin_across(
        self, route: Route, wave: CheckedState, sector: Sector, side: int
    ) -> BranchProgress:
        """The other branch at a fork that `follow` has found, on one side. Raises BranchEnd."""
        fork = Fork.located(wave, sector, is_even(wave.state))
        return self._begin_across(route, fork, (side,), self._work())

    def _begin_across(
        self, route: Route, fork: Fork, sides: Sequence[int], work: Work
    ) -> BranchProgress:
        """Of several `sides`, that which leads to the target."""
        history = fork.leave(self._setup(route).tracer, sides)
        return BranchProgress(history, [(Point(history.waves[-1], 0.0), work)])

    def is_in_range(self, route: Route, wave: CheckedState) -> bool:
        """Whether a start lies between the bounds of an exploration."""
        tracer = self._own_tracer(route, wave)
        value = tracer.value(wave.state)
        return all(way * (value - tracer.target_toward(way)) <= tracer.slack for way in (-1, 1))

    def forks_at_start(self, route: Route, progress: BranchProgress) -> list[Point]:
        """The forks of up to `route.forks` wavelengths that the start is, and any that it names.

        The steps cannot find them, as they look for an eigenvalue that changes sign between them.
        """
        wave, forks = progress.points[0][0].wave, []
        tracer = self._own_tracer(route, wave)
        even = tracer.corrector.base.even
        with suppress(BranchEnd):
            forks = forks_at(tracer, wave, sectors_up_to(route.forks, even)[1:])
            if route.fork and not any(same_sort(fork.label, route.fork) for fork in forks):
                forks += self._stored_forks(route, wave)[:1]
        if route.fork and not forks:
            progress.history.notes["unconfirmed"] = [0.0]
        by_sector = {fork.sector: fork.label for fork in forks}
        mark_singular(progress.history, by_sector)
        return kept_apart([Point(wave, 0.0, "fork", label) for label in by_sector.values()])

    def _stored_forks(self, route: Route, wave: CheckedState) -> list[Fork]:
        """The forks at this wave that fit what its file says of it, the most exact first."""
        tracer, own = self._own_tracer(route, wave), wave.state.domain.multiple
        even = tracer.corrector.base.even
        sectors = sectors_up_to(kind_of(wave.state.domain).most_forks, even)
        if route.fork and not same_sort(sectors[0].fork_label(even, own), route.fork):
            fitting = [s for s in sectors if same_sort(s.fork_label(even, own), route.fork)]
            return forks_at(tracer, wave, fitting)
        # The branch's own sector comes last, as a fold may lie very near to the fork.
        return forks_at(tracer, wave, sectors[1:]) or forks_at(tracer, wave, sectors[:1])

    def _named_fork(self, route: Route, wave: CheckedState) -> Fork | None:
        """The fork that `switch` is to leave. Raises BranchEnd if there is none.

        If a less symmetric branch has ended at this wave, its `fork` describes the wave's own
        branch, which is then the one to follow. The result is None in that case.
        """
        forks, even = self._stored_forks(route, wave), is_even(wave.state)
        own = own_sector(even).fork_label(even, wave.state.domain.multiple)
        if (
            route.fork
            and same_sort(own, route.fork)
            and not (forks and forks[0].sector.holds_branch)
        ):
            return None
        if not forks:
            raise BranchEnd("no other branch crosses at this wave")
        return forks[0]

    def _setup(self, route: Route) -> BranchSetup:
        return BranchSetup.of(self._request, route, self._nonlinear)

    def _own_tracer(self, route: Route, wave: CheckedState) -> Tracer:
        return self._setup(route).tracer(wave.state, is_even(wave.state))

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
        setup = self._setup(route)
        tracer = setup.tracer(start.state, history.notes.get("even", is_even(start.state)))
        label = route.label or route.vary

        def reached() -> str:
            return f"{label} = {tracer.value(progress.points[-1][0].wave.state) * route.scale:.9g}"

        ledger = _WorkLedger(self._nonlinear, self._work)
        watching = [_PhysicalAsShown(self._shown), *setup.events(tracer, start), *events, ledger]
        try:
            if self._stability:
                so_far = [point for point, _ in progress.points]
                watching.append(
                    StabilityChanges(self._stability, self._shown, progress.findings, so_far)
                )
            for *special, point in walk(tracer, history, watching):
                idle = ledger.work | {"iterations": 0, "jacobian_products": 0, "seconds": 0.0}
                progress.points += [*((event, idle) for event in special), (point, ledger.work)]
                report(f"{len(progress.points)} points, at {reached()}")
                history.notes["reached"] = reached()  # for `show`, while the work is unfinished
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
        for doubt, words in DOUBTS.items() if route.forks and not route.bounds else ():
            if count := len(history.notes.get(doubt, ())):
                warnings.warn(f"{words}, at {count} of the waves: see their note", stacklevel=2)
        return self.branch_so_far(route, progress, reason)

    def branch_so_far(self, route: Route, progress: BranchProgress, reason: str | None) -> Branch:
        """The waves of `progress` in order, with their names and events."""
        by_position = {point.position: (point, work) for point, work in progress.points}
        notes = {
            position: words
            for doubt, words in (DOUBTS.items() if route.forks else ())
            for position in progress.history.notes.get(doubt, ())
        }
        # An event may fall on the wave of a step, and a change of stability on another event.
        marked = [point for point, _ in progress.points if point.event]
        changes = {point.position for point in marked if point.event == STABILITY_CHANGE}
        for point in sorted(marked, key=lambda point: point.event != STABILITY_CHANGE):
            by_position[point.position] = point, by_position[point.position][1]
            if point.event != STABILITY_CHANGE and point.position in changes:
                notes.setdefault(point.position, ALSO_A_CHANGE)
        name = self._request.name
        free_box = self._setup(route).frees_box(progress.points[0][0].wave.state)
        waves = [
            self._wave(
                with_tail_marked(point.wave, point.position, progress.history.notes, free_box),
                work,
                index == 0,
                name=f"{name}.{index:04d}",
                branch=name,
                vary=route.label or route.vary,
                event=point.event,
                note=notes.get(point.position),
                fork=point.fork and {key: point.fork[key] for key in ("kind", "multiple")},
                stability=progress.findings.get(point.position),
            )
            for index, (_, (point, work)) in enumerate(sorted(by_position.items()))
        ]
        return Branch(waves, reason)
