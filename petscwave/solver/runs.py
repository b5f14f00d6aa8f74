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

from ..analysis.checks import Checked
from ..model.shapes import pulse, sampled
from ..request import Request, Route
from ..version import VERSION
from ..wave import Branch, Record, Wave
from . import runtime
from .continuation import BranchEnd, Tracer
from .corrector import Corrector
from .cursor import Cursor
from .events import Point
from .refine import Refiner
from .session import Session
from .strategy import find_wave, is_even
from .system import Freedom

Heartbeat = Callable[[], None] | None


@dataclass
class Progress:
    """A branch so far: each point with the work that it took, and where to go on from."""

    cursor: Cursor
    points: list[tuple[Point, dict[str, Any]]] = field(default_factory=list)


class Run:
    def __init__(self, request: Request, session: Session) -> None:
        self._request, self._session = request, session
        self._since = time.perf_counter()
        self._provenance = {
            "petscwave_version": VERSION,
            "petsc_version": runtime.version(),
            "numpy_version": np.__version__,
            "python_version": platform.python_version(),
            "petsc_options": json.dumps(session.options),
            "request": json.dumps(dict(request.keywords)),
        }

    def _work(self) -> dict[str, Any]:
        """The work since this was last called."""
        session, now = self._session, time.perf_counter()
        work = {
            "snes_type": session.method,
            "iterations": session.iterations,
            "jacobian_products": session.products,
            "seconds": now - self._since,
        }
        session.iterations, session.products, self._since = 0, 0, now
        return work

    def _wave(self, checked: Checked, work: dict[str, Any], first: bool, **labels: Any) -> Wave:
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
        return self._wave(find_wave(self._request, self._session), self._work(), True)

    def _tracer(self, route: Route, start: Checked) -> Tracer:
        request = self._request
        refiner = Refiner(self._session, request.points, hold_box=True)
        return Tracer(
            Corrector(refiner, route.vary, Freedom(is_even(start.state))),
            route.to,
            free_box=request.half_length is None and route.vary != "half_length",
            stepping=route.stepping,
            greatest_change=route.step or math.inf,
        )

    def begin(self, route: Route, start: Wave) -> Progress:
        cursor = self._tracer(route, start._checked).begin(start._checked)
        return Progress(cursor, [(Point(start._checked, 0.0), dict(start._record.solver))])

    def follow(
        self, route: Route, progress: Progress, on_step: Callable[[Progress], None] | None = None
    ) -> Branch:
        """Go on from `progress` to the end of the branch, calling `on_step` after each step."""
        cursor, reason = progress.cursor, None
        tracer = self._tracer(route, progress.points[0][0].wave)
        try:
            while not cursor.landed:
                if cursor.steps_taken >= route.max_steps:
                    raise BranchEnd(f"it has taken max_steps = {route.max_steps} steps; raise that")
                self._session.renew(cursor.waves[-1].state.surface.points)
                *events, point = tracer.advance(cursor)
                work = self._work()
                idle = work | {"iterations": 0, "jacobian_products": 0, "seconds": 0.0}
                progress.points += [*((event, idle) for event in events), (point, work)]
                if on_step:
                    on_step(progress)
        except BranchEnd as end:
            value = cursor.waves[-1].state.parameter(route.vary)
            reason = f"the branch ended at {route.vary} = {value:.9g}, short of {route.to:g}: {end}"
            if self._request.half_length is not None and route.vary != "half_length":
                reason += ". Leave out half_length to let the box move"
        return self.branch_so_far(route, progress, reason)

    def branch_so_far(self, route: Route, progress: Progress, reason: str | None) -> Branch:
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
def running(request: Request, heartbeat: Heartbeat = None) -> Iterator[Run]:
    with (
        runtime.options_in_force(request.petsc_options),
        runtime.one_thread(),
        Session(request.tol, heartbeat) as session,
    ):
        yield Run(request, session)


def rehearse(options: dict[str, str | None], quiet: bool = True) -> list[str]:
    """Solve a tiny problem quietly, so that a bad option fails before any long work.

    Returns the options that PETSc did not read.
    """
    with runtime.options_in_force(options), Session(1e-12) as session:
        start = sampled(lambda alpha: pulse(alpha, 0.9, 0.5), 0.9, 0.5, 12.0)
        with runtime.silenced() if quiet else nullcontext():
            for method in session.methods:
                session.run(start, Freedom(), method)
        return runtime.unused_options()
