"""Nonlinear solves by SNES. One solver serves all the stages of one call."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..analysis.checks.verify import spectral_decay
from ..base.progress import report
from ..engine import runtime
from ..engine.snes import (
    LEAST_SQUARES,
    LINE_SEARCH,
    SYMMETRIC_KRYLOV,
    Snes,
    give_back,
    take,
)
from ..model.state import State
from ..numerics.fft import Array
from .convergence import ConvergenceTest, Precision
from .formulation import Formulation
from .operators import SteadyProblem, layout_of
from .sliding import SlidingSystem
from .system import System

NEEDS_SYMMETRY = (
    "this Krylov method needs a symmetric system, which with an unknown parameter only "
    "Levenberg-Marquardt has; use that, or gmres"
)
# A search gives up after this much work, counted as products × points so that it is repeatable.
ALLOWANCE = 4e8
# A solve whose error is down to this share of the wave is almost done.
ALMOST_DONE = 1e-8
# It may then use this much work beyond the allowance.
GRACE = 1e8
# However little work is left, a Krylov solve may take this many iterations.
LEAST_KRYLOV_STEPS = 30
# In a count of work, the fixed cost of a product equals this many points.
OVERHEAD_POINTS = 2000
# A solve reports its progress after this much work, which takes about 0.2 s.
NOTICEABLE_WORK = 1e7
# A solve with this many modes reports from its first step on.
NOTICEABLE_MODES = 2**15
# An iterate with larger coefficients has blown up, so the start is returned in its place.
BLOWN_UP = 1e6
# A solution whose spectrum falls to this is like a wave, and not an artefact of a coarse grid.
WAVELIKE = 1e-4


@dataclass(frozen=True)
class Outcome:
    """The end of one SNES solve. `on_pins` holds the force on each pin."""

    state: State
    converged: bool
    reason: str
    on_pins: Array


class NonlinearSolver:
    """Runs SNES solves and counts their work. `heartbeat` is called at every iteration.

    `methods` lists the SNES types to try in turn: the user's alone, if there is one.
    """

    def __init__(self, tol: float, heartbeat: Callable[[], None] | None = None) -> None:
        self.tol, self._heartbeat = tol, heartbeat
        self.options = runtime.given_options()
        chosen, self._krylov = (  # read through PETSc, or it would list them as unused
            runtime.start().Options().getString(name) if name in self.options else ""
            for name in ("snes_type", "ksp_type")
        )
        self.methods = (chosen,) if chosen else (LINE_SEARCH, LEAST_SQUARES)
        self.method = self.methods[0]
        self.iterations = self.products = 0
        self._allowance, self._held_back, self._hit_max_it = ALLOWANCE, 0.0, False
        self._objects: Snes | None = None
        self._interruption: BaseException | None = None

    def local_method(self, formulation: Formulation) -> str:
        """The one method to use close to a solution."""
        return self.methods[-1 if self._lacks_symmetry(formulation) else 0]

    def _lacks_symmetry(self, formulation: Formulation) -> bool:
        return bool(formulation.parameters) and self._krylov in SYMMETRIC_KRYLOV

    def renew(self, points: float = 0, work: float = ALLOWANCE) -> None:
        """Allow a fresh amount of work, and more for a grid that is known to be large."""
        self._allowance, self._held_back, self._hit_max_it = work + 4000 * points, 0.0, False

    def until_first_solution(self, work: float) -> None:
        """Hold back all but this much of the allowance until a solve finds something wavelike."""
        self._held_back += max(self._allowance - work, 0.0)
        self._allowance = min(self._allowance, work)

    @property
    def exhausted(self) -> bool:
        """Whether a search must stop: its work is used up, or the user's -snes_max_it was hit."""
        return self._allowance <= 0 or self._hit_max_it

    @contextmanager
    def stage(self, work: float | None = None, tol: float | None = None) -> Iterator[None]:
        """A part of a search with an allowance or a tolerance of its own."""
        before, own_tol = self._allowance, self.tol
        work = before if work is None else work
        self._allowance, self.tol = work, tol or own_tol
        try:
            yield
        finally:
            self._allowance, self.tol = before - (work - self._allowance), own_tol

    def __enter__(self) -> NonlinearSolver:
        return self

    def __exit__(self, *_: object) -> None:
        self._release()

    def _release(self, how: Callable[[Snes], None] = give_back) -> None:
        objects, self._objects = self._objects, None
        if objects:
            how(objects)

    def _discard(self) -> None:
        """After an error, nothing is known of the state of PETSc's objects."""
        self._release(Snes.destroy)

    def run(
        self,
        start: State,
        formulation: Formulation,
        method: str,
        precision: Precision = Precision.FULL,
    ) -> Outcome:
        """One SNES solve on the grid of `start`."""
        self.method = method
        if method != LEAST_SQUARES and self._lacks_symmetry(formulation):
            return Outcome(start, False, NEEDS_SYMMETRY, np.zeros(0))
        if not np.isfinite(start.surface.unknowns).all():
            return Outcome(start, False, "the start is not finite", np.zeros(0))
        self._system = system = (SlidingSystem if formulation.sliding else System)(
            start, formulation
        )
        layout = layout_of(system, method)
        with runtime.blaming_options(self._discard), np.errstate(all="ignore"):
            if self._objects is None or self._objects.layout != layout:
                self._release()
                self._objects = take(layout, self.options)
            self._test = test = ConvergenceTest(
                system, self.tol, self.options, precision, self._watch
            )
            problem = SteadyProblem(system, self._objects, test)
            if "ksp_max_it" not in self.options:  # one Krylov solve must not use up the allowance
                affordable = self._allowance / (2 * system.count + OVERHEAD_POINTS)
                steps = min(max(affordable, LEAST_KRYLOV_STEPS), system.most_krylov_steps)
                self._objects.ksp.setTolerances(max_it=int(steps))
            snes = problem.snes
            snes.solve(None, problem.solution)
            code, z = snes.getConvergedReason(), system.unknowns(problem.solution.array_r).copy()
            converged = code > 0
            if not converged or test.error == np.inf:
                test.measure(z, residual := system.residual(z))
                converged = converged or test.is_good_enough(residual)
        if self._interruption:
            raise self._interruption

        self.iterations += snes.getIterationNumber()
        self.products += system.products
        self._allowance -= self._work()
        if converged and self._held_back and spectral_decay(system.state(z).surface) < WAVELIKE:
            self._allowance, self._held_back = self._allowance + self._held_back, 0.0
        if code == snes.ConvergedReason.DIVERGED_MAX_IT and "snes_max_it" in self.options:
            self._hit_max_it = True
        reason = "" if code > 0 else _name_of(snes, code)
        if reason and system.operator.force_has_failed:
            reason += "; the pressure of a force was not finite on the way"
        if not np.abs(z).max() < BLOWN_UP:
            return Outcome(start, False, reason, z[:0])
        on_pins = z[system.count + len(formulation.parameters) :]
        return Outcome(system.state(z), converged, reason, on_pins)

    def _watch(self, snes: Any, iteration: int, height: float) -> int:
        """Call the heartbeat, report progress, and stop a solve that has used up the allowance."""
        if self._heartbeat:
            try:
                self._heartbeat()
            except BaseException as interruption:  # raised again once PETSc has unwound
                self._interruption = interruption
                return snes.ConvergedReason.DIVERGED_INNER
        work = self._work()
        if work > NOTICEABLE_WORK or self._system.count > NOTICEABLE_MODES:
            points = self._system.start.surface.points
            report(f"step {iteration} on {points} points, residual {self._test.error:.0e}")
        grace = GRACE if self._test.error < ALMOST_DONE * height else 0
        return snes.ConvergedReason.DIVERGED_FUNCTION_COUNT if work > self._allowance + grace else 0

    def _work(self) -> float:
        return self._system.products * (2 * self._system.count + OVERHEAD_POINTS)


def _name_of(snes: Any, code: int) -> str:
    names = vars(snes.ConvergedReason).items()
    return next((name for name, value in names if value == code), f"reason {code}")
