"""Whole runs: a request in, waves with their records out."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..analysis.checks.verify import CheckedState, verify
from ..base.errors import InputError
from ..base.progress import report
from ..continuation.corrector import Corrector
from ..continuation.ends import BranchEnd
from ..continuation.events import Point
from ..continuation.history import BranchHistory
from ..continuation.tracer import Tracer
from ..engine import runtime
from ..engine.nonlinear.formulation import Formulation
from ..engine.nonlinear.solver import NonlinearSolver
from ..linear_stability.solver import StabilitySolver
from ..model.theory.shapes import pulse, sampled
from ..refinement.refine import RefiningSolver
from ..request.limits import MOST_POINTS
from ..request.records import Request, Route
from ..results.branch import Branch
from ..results.findings import Findings
from ..results.wave import Record, Wave, checks_of, record_of, relabelled
from ..steady.periodic.gravity import MOST_UNIFORM_POINTS
from ..steady.periodic.search import holding
from ..steady.periodic.wave import as_shown, as_worked
from ..steady.solitary.from_guess import is_even, on_its_crest
from ..steady.solitary.many_humps import note_on_symmetry
from ..steady.solitary.steep import outgrows_uniform_grid
from ..steady.strategy import find_wave
from .provenance import provenance_of
from .stability import BranchAssessor, rehearse_eigensolver

Heartbeat = Callable[[], None] | None


@dataclass
class BranchProgress:
    """A branch so far: each point with the work that it took, and where to go on from."""

    history: BranchHistory
    points: list[tuple[Point, dict[str, Any]]] = field(default_factory=list)
    findings: dict[float, Findings] = field(default_factory=dict)  # on stability, by position


class SteadyJob:
    def __init__(self, request: Request, nonlinear: NonlinearSolver, heartbeat: Heartbeat) -> None:
        self._request, self._nonlinear = request, nonlinear
        self._assessor = request.stability and StabilitySolver(request.stability, heartbeat)
        self._since = time.perf_counter()
        self._provenance = provenance_of(request.keywords, nonlinear.options)

    def _work(self) -> dict[str, Any]:
        """The work since this was last called."""
        nonlinear, now = self._nonlinear, time.perf_counter()
        work = {
            "snes_type": nonlinear.method,
            "iterations": nonlinear.iterations,
            "jacobian_products": nonlinear.products,
            "seconds": now - self._since,
        }
        nonlinear.iterations, nonlinear.products, self._since = 0, 0, now
        return work

    def _wave(
        self, checked: CheckedState, work: dict[str, Any], first: bool, **labels: Any
    ) -> Wave:
        request, guess = self._request, self._request.guess
        labels.setdefault("name", request.name)
        if guess is not None and first:
            labels["guess"] = np.array([guess.abscissa, guess.eta])
        if first:
            labels["note"] = note_on_symmetry(request.humps, checked)
        if checked.nearest is not None:
            labels["nearest"] = self._wave(checked.nearest, work, False, name="nearest")
        units = request.units
        if request.train:
            checked, lengths = as_shown(checked, request.tol)
            units = units and units.rescaled(lengths, request.domain.speed_factor(lengths, 1.0))
            labels.setdefault("held", request.train.measure)
        record = Record(
            tol=request.tol, units=units, solver=work, provenance=self._provenance, **labels
        )
        return Wave(checked, record)

    def solve(self) -> Wave:
        """The wave, or the best attempt at it."""
        wave = self._wave(find_wave(self._request, self._nonlinear), self._work(), True)
        if self._assessor and wave.status == "converged":
            wave = relabelled(wave, stability=self._assessor.findings(checks_of(wave)))
        return wave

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

    def follow(
        self,
        route: Route,
        progress: BranchProgress,
        on_step: Callable[[BranchProgress], None] | None = None,
    ) -> Branch:
        """Go on from `progress` to the end of the branch, calling `on_step` after each step."""
        history, reason = progress.history, None
        tracer = self._tracer(route, progress.points[0][0].wave)
        label = route.label or route.vary

        def reached() -> str:
            return f"{label} = {history.waves[-1].state.parameter(route.vary) * route.scale:.9g}"

        stability = self._assessor and BranchAssessor(
            self._assessor, self._shown, progress.findings
        )
        try:
            if stability:
                stability.assess([point for point, _ in progress.points])
            while not history.landed:
                if history.steps_taken >= route.max_steps:
                    raise BranchEnd(f"it has taken max_steps = {route.max_steps} steps; raise that")
                self._nonlinear.renew(history.waves[-1].state.surface.points)
                *events, point = tracer.advance(history)
                work = self._work()
                if stability:
                    stability.assess([*events, point])
                    before = progress.points[-1][0]
                    events += stability.changes(tracer.corrector, history, before, point)
                    self._work()  # which is not the next point's
                idle = work | {"iterations": 0, "jacobian_products": 0, "seconds": 0.0}
                progress.points += [*((event, idle) for event in events), (point, work)]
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


@contextmanager
def running(request: Request, heartbeat: Heartbeat = None) -> Iterator[SteadyJob]:
    with (
        runtime.options_in_force(request.petsc_options),
        runtime.one_thread(),
        NonlinearSolver(request.tol, heartbeat) as nonlinear,
    ):
        yield SteadyJob(request, nonlinear, heartbeat)


def rehearse(options: dict[str, str | None], quiet: bool = True) -> list[str]:
    """Solve a tiny problem quietly, so that a bad option fails before any long work.

    Returns the options that PETSc did not read.
    """
    with runtime.options_in_force(options), NonlinearSolver(1e-12) as nonlinear:
        start = sampled(lambda alpha: pulse(alpha, 0.9, 0.5), 0.9, 0.5, 12.0)
        with runtime.silenced() if quiet else nullcontext():
            for method in nonlinear.methods:
                nonlinear.run(start, Formulation(), method)
            rehearse_eigensolver(start)
        return runtime.unused_options()
