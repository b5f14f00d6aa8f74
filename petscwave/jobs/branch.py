"""The job of a branch: from a wave and a route to a `Branch` of labelled waves."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from ..analysis.checks.verify import CheckedState, verify
from ..base.errors import InputError
from ..base.progress import report
from ..continuation.corrector import Corrector
from ..continuation.ends import BranchEnd
from ..continuation.events.extrema import Folds, TailMinima
from ..continuation.events.limits import KnownEnds, StepLimit
from ..continuation.history import BranchHistory
from ..continuation.segment import Step
from ..continuation.tracer import Tracer
from ..continuation.walk import Event, Point, walk
from ..engine.nonlinear.formulation import Formulation
from ..engine.nonlinear.solver import NonlinearSolver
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


@dataclass
class BranchProgress:
    """A branch so far: each point with the work that it took, and where to go on from."""

    history: BranchHistory
    points: list[tuple[Point, dict[str, Any]]] = field(default_factory=list)
    findings: dict[float, Findings] = field(default_factory=dict)  # on stability, by position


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
        return as_shown(point, self._request.tol)[0] if self._request.train else point

    def _base(self, route: Route, start: CheckedState) -> Formulation:
        """What a branch holds, and what it leaves free, besides the varied quantity."""
        train = self._request.train
        if train is None:
            return Formulation(is_even(start.state), centred=route.vary == "amplitude")
        varies_length = route.vary in ("wavelength", "period")
        return holding(train).releasing(train.measure if varies_length else route.vary)

    def _most_uniform(self, route: Route) -> int | None:
        """The size at which a branch leaves the uniform grid; None if it cannot."""
        request = self._request
        if request.bond or request.grid == "uniform" or route.vary in ("bond", "half_length"):
            return None
        if request.train:
            return MOST_UNIFORM_POINTS
        is_steep = route.vary == "amplitude" and outgrows_uniform_grid(request, route.to)
        return 0 if is_steep else MOST_POINTS

    def _tracer(self, route: Route, start: CheckedState) -> Tracer:
        request = self._request
        refiner = RefiningSolver(self._nonlinear, request.points, hold_box=True)
        return Tracer(
            Corrector(refiner, route.vary, self._base(route, start)),
            route.to,
            free_box=request.domain.boxed
            and not request.half_length
            and route.vary != "half_length",
            stepping=route.stepping,
            greatest_change=route.step or math.inf,
            most_uniform=self._most_uniform(route),
        )

    def begin(self, route: Route, start: Wave) -> BranchProgress:
        first = self._first_point(route, start)
        history = self._tracer(route, first).begin(first)
        return BranchProgress(history, [(Point(first, 0.0), dict(record_of(start).solver))])

    def _first_point(self, route: Route, start: Wave) -> CheckedState:
        """The start, in the units, on the grid and at the place that the branch needs."""
        request, wave, units = self._request, checks_of(start), record_of(start).units
        if wave.state.surface.grid.mapped and route.vary in ("bond", "half_length"):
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
            wave = verify(as_worked(wave.state, lengths), request.tol)
        elif route.vary == "amplitude" and not is_even(wave.state):
            state = on_its_crest(wave.state, -1 if wave.state.froude < 1 else 1)
            corrector = self._tracer(route, wave).corrector
            centred = corrector.refiner.converge(state, corrector.base, self._nonlinear.method)
            wave = centred if centred.converged else wave
        return wave

    def _events(self, route: Route, tracer: Tracer) -> list[Event]:
        """What watches every branch that a user asks for."""
        limit = f"it has taken max_steps = {route.max_steps} steps; raise that"
        events = [StepLimit(route.max_steps, limit), KnownEnds(tracer)]
        if self._request.train:  # its speed is not √B, and its height can turn too
            speed = ["speed_eulerian"] if route.vary == "height" else []
            return [*events, Folds(route.vary, *speed)]
        return [*events, Folds(), *([TailMinima()] if route.vary == "half_length" else [])]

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
        history, reason = progress.history, None
        tracer = self._tracer(route, progress.points[0][0].wave)
        label = route.label or route.vary

        def reached() -> str:
            return f"{label} = {history.waves[-1].state.parameter(route.vary) * route.scale:.9g}"

        ledger = _WorkLedger(self._nonlinear, self._work)
        watching = [*self._events(route, tracer), *events, ledger]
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
        except BranchEnd as end:
            reason = f"the branch ended at {reached()}, short of {route.to * route.scale:g}: {end}"
            if self._request.half_length is not None and route.vary != "half_length":
                reason += ". Leave out half_length to let the box move"
        return self.branch_so_far(route, progress, reason)

    def branch_so_far(self, route: Route, progress: BranchProgress, reason: str | None) -> Branch:
        # An event that falls on a point of the branch takes that point's place.
        by_position = {point.position: (point, work) for point, work in progress.points}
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
                stability=progress.findings.get(point.position),
            )
            for index, (_, (point, work)) in enumerate(sorted(by_position.items()))
        ]
        return Branch(waves, reason)
