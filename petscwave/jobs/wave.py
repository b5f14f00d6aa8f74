"""The job of one steady wave: a request in, a `Wave` with its record out."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import Any

import numpy as np

from ..analysis.checks.verify import CheckedState
from ..linear_stability.solver import StabilitySolver
from ..problem.solver import NonlinearSolver
from ..request.records import Request
from ..results.wave import Record, Wave
from ..steady.periodic.from_table import note_on_table
from ..steady.periodic.wave import as_shown
from ..steady.solitary.from_guess import note_on_width
from ..steady.solitary.many_humps import note_on_symmetry
from ..steady.strategy import find_wave
from .provenance import provenance_of
from .stability import with_spectrum

Heartbeat = Callable[[], None] | None


class WaveJob:
    """Finds the wave of a request, and labels it. `heartbeat` is called at every iteration."""

    def __init__(self, request: Request, nonlinear: NonlinearSolver, heartbeat: Heartbeat) -> None:
        self._request, self._nonlinear = request, nonlinear
        question = request.stability
        self._stability = StabilitySolver(question, heartbeat) if question else None
        if self._stability and request.units:
            self._stability.unit_length = request.units.length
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
            labels["note"] = (
                note_on_symmetry(request.humps, checked)
                or note_on_table(request, checked)
                or note_on_width(request)
            )
        if checked.nearest is not None:
            labels["nearest"] = self._wave(checked.nearest, work, False, name="nearest")
        units = request.units
        if request.train:
            checked, lengths = as_shown(checked, request.tol)
            units = units and units.rescaled(lengths, request.fluid.speed_factor(lengths))
            labels.setdefault("held", request.train.measure)
        record = Record(
            tol=request.tol, units=units, solver=work, provenance=self._provenance, **labels
        )
        return Wave(checked, record)

    def wave_of(self, checked: CheckedState, work: dict[str, Any] | None = None) -> Wave:
        """A wave as the user gets it, without the labels of a branch."""
        return self._wave(checked, self._work() if work is None else work, False)

    def solve(self) -> Wave:
        """The wave, or the best attempt at it."""
        wave = self._wave(find_wave(self._request, self._nonlinear), self._work(), True)
        if self._stability and wave.status == "converged":
            wave = with_spectrum(wave, self._stability)
        return wave
