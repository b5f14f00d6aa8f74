"""The job of a branch: from a wave and a route to a `Branch` of labelled waves."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from ..analysis.checks.verify import CheckedState, verify
from ..analysis.symmetry import shortened
from ..base.errors import InputError
from ..base.progress import report
from ..continuation.corrector import Corrector
from ..continuation.ends import BranchEnd
from ..continuation.events.crossings import Crossings
from ..continuation.events.extrema import Folds, TailMinima
from ..continuation.events.limits import KnownEnds, StepLimit
from ..continuation.events.returns import ClosedLoop, MoreSymmetric
from ..continuation.events.sharpening import CORNER_AT_HAND, SharpeningCrest
from ..continuation.history import BranchHistory
from ..continuation.segment import Step
from ..continuation.starts import Fork, best_way, toward_target
from ..continuation.tracer import Tracer
from ..continuation.walk import Event, Point, walk
from ..engine.nonlinear.formulation import Formulation
from ..engine.nonlinear.solver import NonlinearSolver
from ..model.fluid import PURE_GRAVITY
from ..model.state import State
from ..refinement.refine import RefiningSolver
from ..request.limits import MOST_POINTS
from ..request.records import Route
from ..results.branch import Branch
from ..results.findings import Findings
from ..results.wave import Wave, checks_of, record_of
from ..steady.periodic.gravity import MOST_UNIFORM_POINTS
from ..steady.periodic.search import holding
from ..steady.periodic.wave import as_shown, as_worked
from ..steady.solitary.from_guess import is_even, on_its_crest
from ..steady.solitary.steep import outgrows_uniform_grid
from ..steady.strategy import find_wave
from .stability import StabilityChanges
from .wave import WaveJob

Work = dict[str, Any]
LENGTHS = ("wavelength", "period")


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

    def _base(self, route: Route, start: State, even: bool) -> Formulation:
        """What a branch holds, and what it leaves free, besides the varied quantity."""
        train = self._request.train
        if train is None:
            return Formulation(even, centred=route.vary == "amplitude")
        held = holding(replace(train, even=even), start.domain.multiple)
        return held.releasing(train.measure if route.vary in LENGTHS else route.vary)

    def _most_uniform(self, route: Route, start: State, even: bool) -> int | None:
        """The size at which a branch leaves the uniform grid; None if it cannot."""
        request = self._request
        if request.fluid != PURE_GRAVITY or request.grid == "uniform" or route.needs_uniform_grid:
            return None
        if request.train:
            return MOST_UNIFORM_POINTS if even and start.domain.multiple == 1 else None
        is_steep = route.vary == "amplitude" and outgrows_uniform_grid(request, route.to)
        return 0 if is_steep else MOST_POINTS

    def _tracer(self, route: Route, start: State, even: bool) -> Tracer:
        request = self._request
        refiner = RefiningSolver(self._nonlinear, request.points, hold_box=True)
        is_held = request.half_length or route.vary == "half_length"
        return Tracer(
            Corrector(refiner, route.vary, self._base(route, start, even)),
            route.to,
            free_box=request.domain.boxed and not is_held,
            stepping=route.stepping,
            greatest_change=route.step or math.inf,
            most_uniform=self._most_uniform(route, start, even),
            bounds=route.bounds,
        )

    def begin(self, route: Route, start: Wave) -> BranchProgress:
        """A branch of one point, ready for `follow`. With `route.switch` it is the other branch."""
        first, work = self._first_point(route, start), dict(record_of(start).solver)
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

    def _begin_along(self, route: Route, first: CheckedState, work: Work) -> BranchProgress:
        even = is_even(first.state)
        history = toward_target(self._tracer(route, first.state, even), first)
        history.notes["even"] = even
        return BranchProgress(history, [(Point(first, 0.0), work)])

    def _begin_across(
        self, route: Route, point: Point, sides: Sequence[int], work: Work
    ) -> BranchProgress:
        """Of several `sides`, that which leads to the target."""
        tol = self._request.tol
        wave = verify(shortened(point.wave.state), tol)
        fork = Fork(wave, is_even(wave.state), point.fork)
        if fork.sector is None:
            bound = route.bounds[sides[0] > 0] if route.bounds else route.to
            return self._begin_along(replace(route, to=bound), wave, work)
        ways, failure = [], BranchEnd("the wave is too steep for the uniform grid")
        for side in sides[: fork.sector.sides]:
            self._nonlinear.renew(fork.sector.multiple * wave.state.surface.points)
            start = fork.start(side, tol)
            tracer = self._tracer(route, start.state, fork.even)
            try:
                if start.converged:
                    ways.append(fork.leave(tracer, start, side))
            except BranchEnd as end:
                failure = end
        if not ways:
            raise failure
        heading = math.copysign(1, route.to - tracer.value(start.state))
        onward = [way for way in ways if way.heading == heading]
        history = best_way(tracer, onward if len(onward) == 1 else ways)
        history.notes["even"] = fork.even
        history.landed = tracer.begin(history.waves[-1]).landed and not route.bounds
        return BranchProgress(history, [(Point(history.waves[-1], 0.0), work)])

    def _first_point(self, route: Route, start: Wave) -> CheckedState:
        """The start, in the units, on the grid and at the place that the branch needs."""
        request, wave, units = self._request, checks_of(start), record_of(start).units
        if wave.state.surface.grid.mapped and route.needs_uniform_grid:
            wave = find_wave(replace(request, grid="uniform"), self._nonlinear)
            if not wave.converged:
                raise InputError(
                    f"a branch in {route.vary} needs the uniform grid, for which this wave is too "
                    "steep: start from a lower one."
                )
        elif request.train:
            lengths = request.train.length / (2 * math.pi)
            if units and request.units:
                lengths = units.length / request.units.length
            wave = verify(as_worked(shortened(wave.state), lengths), request.tol)
        elif route.vary == "amplitude" and not is_even(wave.state):
            is_slow = wave.state.froude < wave.state.fluid.long_wave_speed
            state = on_its_crest(wave.state, -1 if is_slow else 1)
            corrector = self._tracer(route, state, even=False).corrector
            centred = corrector.refiner.converge(state, corrector.base, self._nonlinear.method)
            wave = centred if centred.converged else wave
        return wave

    def _events(self, route: Route, tracer: Tracer, start: CheckedState) -> list[Event]:
        """What watches every branch that a user asks for. The order counts: folds come first."""
        limit = f"it has taken max_steps = {route.max_steps} steps; raise that"
        turning = [tracer.corrector.unknown]
        if self._request.train:  # its speed is not √B, and its height can turn too
            turning = [route.vary, *["speed_eulerian"] * (route.vary == "height")]
        return [
            StepLimit(route.max_steps, limit),
            KnownEnds(tracer),
            SharpeningCrest(tracer, CORNER_AT_HAND),
            MoreSymmetric(tracer),
            Folds(*turning, checked=True),
            *[TailMinima()] * (route.vary == "half_length"),
            Crossings(route.forks, tracer.corrector.base.even, route.stepping == "arclength"),
            ClosedLoop(start, route.vary),
        ]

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
        tracer = self._tracer(route, start.state, history.notes.get("even", is_even(start.state)))
        label = route.label or route.vary

        def reached() -> str:
            return f"{label} = {tracer.value(progress.points[-1][0].wave.state) * route.scale:.9g}"

        ledger = _WorkLedger(self._nonlinear, self._work)
        watching = [*self._events(route, tracer, start), *events, ledger]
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
        except BranchEnd as end:
            short = "" if route.bounds else f", short of {route.to * route.scale:g}"
            progress.end, reason = end.name, f"the branch ended at {reached()}{short}: {end}"
            is_held = self._request.half_length is not None and route.vary != "half_length"
            if is_held and end.name in ("lost", "swallowed"):
                reason += ". Leave out half_length to let the box move"
        return self.branch_so_far(route, progress, reason)

    def branch_so_far(self, route: Route, progress: BranchProgress, reason: str | None) -> Branch:
        """The waves of `progress` in order, with their names and events."""
        by_position = {point.position: (point, work) for point, work in progress.points}
        for point, _ in progress.points:  # an event may fall on the wave of a step
            if point.event:
                by_position[point.position] = point, by_position[point.position][1]
        name = self._request.name
        waves = [
            self._wave(
                point.wave,
                work,
                index == 0,
                name=f"{name}.{index:04d}",
                branch=name,
                vary=route.label or route.vary,
                event=point.event,
                fork=point.fork and {key: point.fork[key] for key in ("kind", "multiple")},
                stability=progress.findings.get(point.position),
            )
            for index, (_, (point, work)) in enumerate(sorted(by_position.items()))
        ]
        return Branch(waves, reason)
