"""Whole runs: a request in, waves with their records out."""

from __future__ import annotations

import json
import math
import platform
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..analysis.checks import CheckedState
from ..base.version import VERSION
from ..continuation.corrector import Corrector
from ..continuation.events import Point
from ..continuation.history import BranchHistory
from ..continuation.tracer import BranchEnd, Tracer
from ..engine import runtime
from ..engine.nonlinear import NonlinearSolver
from ..engine.system import Freedom
from ..model.shapes import pulse, sampled
from ..refinement.refine import RefiningSolver
from ..request.records import Request, Route
from ..results.branch import Branch
from ..results.wave import Record, Wave, checks_of, record_of
from ..steady.strategy import find_wave, is_even

Heartbeat = Callable[[], None] | None


@dataclass
class BranchProgress:
    """A branch so far: each point with the work that it took, and where to go on from."""

    history: BranchHistory
    points: list[tuple[Point, dict[str, Any]]] = field(default_factory=list)


class SteadyJob:
    def __init__(self, request: Request, nonlinear: NonlinearSolver) -> None:
        self._request, self._nonlinear = request, nonlinear
        self._since = time.perf_counter()
        self._provenance = {
            "petscwave_version": VERSION,
            "petsc_version": runtime.version(),
            "numpy_version": np.__version__,
            "python_version": platform.python_version(),
            "petsc_options": json.dumps(nonlinear.options),
            "request": json.dumps(dict(request.keywords)),
        }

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
        record = Record(
            tol=request.tol, units=request.units, solver=work, provenance=self._provenance, **labels
        )
        return Wave(checked, record)

    def solve(self) -> Wave:
        """The wave, or the best attempt at it."""
        return self._wave(find_wave(self._request, self._nonlinear), self._work(), True)

    def _tracer(self, route: Route, start: CheckedState) -> Tracer:
        request = self._request
        refiner = RefiningSolver(self._nonlinear, request.points, hold_box=True)
        return Tracer(
            Corrector(refiner, route.vary, Freedom(is_even(start.state))),
            route.to,
            free_box=request.half_length is None and route.vary != "half_length",
            stepping=route.stepping,
            greatest_change=route.step or math.inf,
        )

    def begin(self, route: Route, start: Wave) -> BranchProgress:
        history = self._tracer(route, checks_of(start)).begin(checks_of(start))
        return BranchProgress(
            history, [(Point(checks_of(start), 0.0), dict(record_of(start).solver))]
        )

    def follow(
        self,
        route: Route,
        progress: BranchProgress,
        on_step: Callable[[BranchProgress], None] | None = None,
    ) -> Branch:
        """Go on from `progress` to the end of the branch, calling `on_step` after each step."""
        history, reason = progress.history, None
        tracer = self._tracer(route, progress.points[0][0].wave)
        try:
            while not history.landed:
                if history.steps_taken >= route.max_steps:
                    raise BranchEnd(f"it has taken max_steps = {route.max_steps} steps; raise that")
                self._nonlinear.renew(history.waves[-1].state.surface.points)
                *events, point = tracer.advance(history)
                work = self._work()
                idle = work | {"iterations": 0, "jacobian_products": 0, "seconds": 0.0}
                progress.points += [*((event, idle) for event in events), (point, work)]
                if on_step:
                    on_step(progress)
        except BranchEnd as end:
            value = history.waves[-1].state.parameter(route.vary)
            reason = f"the branch ended at {route.vary} = {value:.9g}, short of {route.to:g}: {end}"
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
                vary=route.vary,
                event=point.event,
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
        yield SteadyJob(request, nonlinear)


def rehearse(options: dict[str, str | None], quiet: bool = True) -> list[str]:
    """Solve a tiny problem quietly, so that a bad option fails before any long work.

    Returns the options that PETSc did not read.
    """
    with runtime.options_in_force(options), NonlinearSolver(1e-12) as nonlinear:
        start = sampled(lambda alpha: pulse(alpha, 0.9, 0.5), 0.9, 0.5, 12.0)
        with runtime.silenced() if quiet else nullcontext():
            for method in nonlinear.methods:
                nonlinear.run(start, Freedom(), method)
        return runtime.unused_options()
