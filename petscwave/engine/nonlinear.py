"""The SNES wiring. One solver serves all the stages of one call."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..model.fft import Array
from ..model.state import State
from . import runtime
from .adaptive_preconditioner import Adaptive
from .convergence import ConvergenceTest, Precision
from .freedom import Freedom
from .levenberg_marquardt import LevenbergMarquardt
from .preconditioner import ConstantCoefficient
from .system import System

LINE_SEARCH = "newtonls"
LEAST_SQUARES = "python"
SYMMETRIC_KRYLOV = ("minres", "symmlq")
NEEDS_SYMMETRY = (
    "this Krylov method needs a symmetric system, which with an unknown parameter only "
    "Levenberg-Marquardt has; use that, or gmres"
)
KRYLOV_BYTES = 2**30
MOST_RESTART = 250
# A search gives up after this much work, counted as products × points so that it is repeatable.
ALLOWANCE = 4e8


@dataclass(frozen=True)
class Outcome:
    """The end of one SNES solve. `forces` holds the force on each pin."""

    state: State
    converged: bool
    reason: str
    forces: Array


class NonlinearSolver:
    """Runs SNES solves and counts their work. `heartbeat` is called at every iteration.

    `exhausted` tells a search to stop: its work is used up, or the user's -snes_max_it was hit.
    `methods` lists the SNES types to try in turn: the user's alone, if there is one.
    """

    def __init__(self, tol: float, heartbeat: Callable[[], None] | None = None) -> None:
        self.tol, self._heartbeat = tol, heartbeat
        self._petsc = runtime.start()
        self.options = runtime.given_options()
        database = self._petsc.Options()
        chosen, self._krylov = (database.getString(name, "") for name in ("snes_type", "ksp_type"))
        self.methods = (chosen,) if chosen else (LINE_SEARCH, LEAST_SQUARES)
        self.method = self.methods[0]
        self.iterations = self.products = 0
        self.exhausted = False
        self._allowance = ALLOWANCE
        self._own_forcing = "ksp_rtol" not in self.options and runtime.is_off(
            self.options.get("snes_ksp_ew", "false")
        )
        self._residual_event = runtime.log_event("BabenkoResidual")
        self._jacobian_event = runtime.log_event("BabenkoJacobian")
        self._objects: list[Any] = []
        self._built_for: tuple[str, int] | None = None
        self._interruption: BaseException | None = None

    def local_method(self, freedom: Freedom) -> str:
        """The one method to use close to a solution."""
        return self.methods[-1 if self._lacks_symmetry(freedom) else 0]

    def _lacks_symmetry(self, freedom: Freedom) -> bool:
        return bool(freedom.parameters) and self._krylov in SYMMETRIC_KRYLOV

    def renew(self, points: float = 0) -> None:
        """Allow a fresh amount of work, and more for a grid that is known to be large."""
        self.exhausted = False
        self._allowance = ALLOWANCE + 4000 * points

    def __enter__(self) -> NonlinearSolver:
        return self

    def __exit__(self, *_: object) -> None:
        self._destroy()

    def _destroy(self) -> None:
        """Now, while Python runs: a stray reference to a Python SNES, Mat or PC, as in a traceback,
        would have PETSc 3.18 call into Python after that has shut down."""
        if self._objects:
            *_, matrix, snes, _, pc = self._objects
            snes.reset()
            pc.setType("none")
            matrix.setType("shell")
            if snes.getType() == LEAST_SQUARES:
                snes.setType(LINE_SEARCH)
            while self._objects:
                self._objects.pop().destroy()
            self._petsc.garbage_cleanup(self._petsc.COMM_SELF)
        self._built_for = None

    def _build(self, method: str, system: System) -> None:
        self._destroy()
        petsc, comm = self._petsc, self._petsc.COMM_SELF
        self._snes = snes = petsc.SNES().create(comm)
        self._ksp = ksp = snes.getKSP()
        pc = ksp.getPC()
        self._x = petsc.Vec().createSeq(system.size, comm=comm)
        self._f = self._x.duplicate()
        self._matrix = petsc.Mat().createPython(system.size, system, comm=comm)
        self._objects = [self._x, self._f, self._matrix, snes, ksp, pc]
        self._matrix.setUp()

        if method == LEAST_SQUARES and "snes_python_type" not in self.options:
            snes.setType(method)
            snes.setPythonContext(LevenbergMarquardt())
        snes.setFunction(self._function, self._f)
        snes.setJacobian(self._jacobian, self._matrix)
        snes.setTolerances(rtol=0, atol=0, stol=0, max_it=40 if method == LINE_SEARCH else 150)
        snes.setMaxKSPFailures(3)
        # A long basis is slow to allocate, and only a resonance or several humps need one.
        start = system.start
        is_easy = (
            method != LEAST_SQUARES and not (start.froude > 1 and start.bond) and system.border < 2
        )
        restart = max(10, min(64 if is_easy else MOST_RESTART, KRYLOV_BYTES // (16 * system.size)))
        ksp.setType("gmres")
        ksp.setGMRESRestart(restart)
        ksp.setTolerances(max_it=2 * MOST_RESTART)
        pc.setType("python")
        if "pc_python_type" not in self.options:
            pc.setPythonContext(Adaptive())
        snes.setFromOptions()
        # Ours holds PETSc's default test and its `skip`, and adds the heartbeat and the allowance.
        snes.setConvergenceTest(self._converged)

        # Defaults that depend on the Krylov method which the user may just have chosen.
        krylov = ksp.getType()
        if pc.getType() == "python" and isinstance(pc.getPythonContext(), ConstantCoefficient):
            pc.getPythonContext().definite = krylov in SYMMETRIC_KRYLOV
        # 3.18's newtontr looks at partial solutions, which bcgs cannot form from the right.
        can_choose = krylov == "gmres" or (krylov == "bcgs" and method != "newtontr")
        if can_choose and not {"ksp_pc_side", "ksp_norm_type"} & self.options.keys():
            ksp.setPCSide(petsc.PC.Side.RIGHT)  # the line search needs the true residual small
        if krylov == "fgmres" and "ksp_gmres_restart" not in self.options:
            ksp.setGMRESRestart(max(10, restart // 2))
        self._built_for = method, system.size

    def run(
        self, start: State, freedom: Freedom, method: str, precision: Precision = Precision.FULL
    ) -> Outcome:
        """One SNES solve on the grid of `start`."""
        self.method = method
        if method != LEAST_SQUARES and self._lacks_symmetry(freedom):
            return Outcome(start, False, NEEDS_SYMMETRY, np.zeros(0))
        self._system = system = System(start, freedom)
        with runtime.blaming_options(self._destroy):
            if self._built_for != (method, system.size):
                self._build(method, system)
            else:
                self._matrix.setPythonContext(system)
                self._matrix.setUp()
            snes = self._snes
            patience = 5 if method == LINE_SEARCH else 15
            self._test = test = ConvergenceTest(snes, system, self.tol, patience, precision)
            self._x.array_w[:] = system.initial
            with np.errstate(all="ignore"):
                snes.solve(None, self._x)
        if self._interruption:
            raise self._interruption

        code, z = snes.getConvergedReason(), self._x.array_r.copy()
        if code <= 0 or test.error == np.inf:
            with np.errstate(all="ignore"):
                test.measure(z, system.residual(z))
        self.iterations += snes.getIterationNumber()
        self.products += system.products
        self._allowance -= self._work()
        self.exhausted |= self._allowance <= 0
        if code == snes.ConvergedReason.DIVERGED_MAX_IT and "snes_max_it" in self.options:
            self.exhausted = True
        if not np.abs(z).max() < 1e6:
            return Outcome(start, False, _name_of(snes, code), z[:0])
        return Outcome(
            system.state(z),
            code > 0 or test.error <= test.limit,
            "" if code > 0 else _name_of(snes, code),
            z[system.count + len(freedom.parameters) :],
        )

    def _function(self, snes: Any, x: Any, f: Any) -> None:
        self._residual_event.begin()
        f.array_w[:] = self._system.residual(x.array_r)
        self._residual_event.end()

    def _jacobian(self, snes: Any, x: Any, operator: Any, exact: Any) -> None:
        self._jacobian_event.begin()
        self._system.linearise(x.array_r)
        exact.assemble()
        if operator != exact:  # -snes_mf_operator
            operator.assemble()
        if self._own_forcing:
            self._ksp.setTolerances(rtol=self._test.krylov_tolerance())
        self._jacobian_event.end()

    def _converged(self, snes: Any, iteration: int, norms: tuple[float, ...]) -> int:
        if self._heartbeat:
            try:
                self._heartbeat()
            except BaseException as interruption:  # raised again once PETSc has unwound
                self._interruption = interruption
                return snes.ConvergedReason.DIVERGED_INNER
        height = self._test.measure(self._x.array_r, self._f.array_r)
        if self.options.get("snes_convergence_test", "").lower() == "skip":
            is_last = iteration >= snes.getTolerances()[3]
            reason = snes.ConvergedReason.CONVERGED_ITS if is_last else 0
        else:
            reason = self._test.reason(snes, iteration, norms, height)
        if not reason and self._work() > self._allowance:
            return snes.ConvergedReason.DIVERGED_FUNCTION_COUNT
        return reason

    def _work(self) -> float:
        return self._system.products * (2 * self._system.count + 2000)


def _name_of(snes: Any, code: int) -> str:
    names = vars(snes.ConvergedReason).items()
    return next((name for name, value in names if value == code), f"reason {code}")
