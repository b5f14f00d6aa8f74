"""PETSc's objects for one method and one size, and a cache in which idle ones are kept.

Nothing here knows of waves. A problem is its `unknowns`, its `residual` and a `Jacobian`.
"""

from __future__ import annotations

import atexit
from collections.abc import Callable, Mapping
from copy import copy
from functools import cache
from typing import Any, NamedTuple, Protocol
from weakref import WeakSet, finalize

from ..numerics.fft import Array
from . import runtime
from .levenberg_marquardt import LevenbergMarquardt
from .runtime.startup import LOCK, is_running

LINE_SEARCH = "newtonls"
LEAST_SQUARES = "python"
SYMMETRIC_KRYLOV = ("minres", "symmlq")
# The most memory for a Krylov basis.
KRYLOV_BYTES = 2**30
# The restart of GMRES for an easy problem. A long basis is slow to allocate.
EASY_RESTART = 64
# The same for a hard one, such as a wave with a resonance.
HARD_RESTART = 250
# The most iterations of one Krylov solve.
MOST_KRYLOV_STEPS = 500
# Building the objects costs as much as ten small products, so they are kept only up to this size.
LARGEST_KEPT = 2**13
# So many idle sets of objects are kept.
MOST_KEPT = 12
# For a nearly singular Jacobian: whole Newton steps, and a Krylov basis that is kept orthogonal.
# petsc4py 3.18 can set these only as options.
NEARLY_SINGULAR_OPTIONS = {
    "snes_linesearch_type": "none",
    "ksp_gmres_cgs_refinement_type": "refine_always",
}


class NonlinearProblem(Protocol):
    """F(u) = 0, with a start."""

    @property
    def unknowns(self) -> Array: ...

    def residual(self, u: Array) -> Array: ...


class Jacobian(Protocol):
    """The context of PETSc's shell matrix. `start_step` moves it to the iterate u."""

    def start_step(self, u: Array) -> None: ...

    def mult(self, mat: Any, x: Any, y: Any) -> None: ...


class SnesLayout(NamedTuple):
    """All that the objects depend on, but for the user's options.

    `preconditioner` makes the context of PETSc's shell preconditioner.
    """

    method: str
    size: int
    preconditioner: Callable[[], Any]
    is_hard: bool = False
    is_nearly_singular: bool = False

    @property
    def restart(self) -> int:
        is_hard = self.is_hard or self.is_nearly_singular or self.method == LEAST_SQUARES
        wanted = HARD_RESTART if is_hard else EASY_RESTART
        return max(10, min(wanted, KRYLOV_BYTES // (16 * self.size)))


class Snes:
    """A SNES with its KSP, PC, matrix and vectors. No solve leaves a trace in the next."""

    def __init__(self, layout: SnesLayout) -> None:
        self.layout = layout
        self._petsc = petsc = runtime.start()
        while _RETURNED:
            _RETURNED.pop().destroy()
        self.snes = petsc.SNES().create(petsc.COMM_SELF)
        self.ksp = self.snes.getKSP()
        self._pc = self.ksp.getPC()
        self.x = petsc.Vec().createSeq(layout.size, comm=petsc.COMM_SELF)
        self.f = self.x.duplicate()
        self._matrix = petsc.Mat().createPython(layout.size, comm=petsc.COMM_SELF)
        self._residual_event = runtime.log_event("BabenkoResidual")
        self._jacobian_event = runtime.log_event("BabenkoJacobian")
        self.is_plain = False
        _living().add(self)

    def configure(self, options: Mapping[str, str]) -> None:
        """Set our defaults, and then let the user's options override them."""
        snes, ksp, pc = self.snes, self.ksp, self._pc
        method, restart = self.layout.method, self.layout.restart
        if method == LEAST_SQUARES and "snes_python_type" not in options:
            snes.setType(method)
            snes.setPythonContext(LevenbergMarquardt())
        snes.setFunction(self._function, self.f)
        snes.setJacobian(self._jacobian, self._matrix)
        snes.setTolerances(rtol=0, atol=0, stol=0, max_it=40 if method == LINE_SEARCH else 150)
        snes.setMaxKSPFailures(3)
        ksp.setType("gmres")
        ksp.setGMRESRestart(restart)
        ksp.setTolerances(max_it=MOST_KRYLOV_STEPS)
        self._own_rtol = ksp.getTolerances()[0]
        pc.setType("python")
        if "pc_python_type" not in options:
            pc.setPythonContext(self.layout.preconditioner())
        defaults = NEARLY_SINGULAR_OPTIONS if self.layout.is_nearly_singular else {}
        with runtime.options_in_force({k: v for k, v in defaults.items() if k not in options}):
            snes.setFromOptions()

        # Defaults that depend on the Krylov method which the user may just have chosen.
        krylov = ksp.getType()
        if pc.getType() == "python" and hasattr(pc.getPythonContext(), "definite"):
            pc.getPythonContext().definite = krylov in SYMMETRIC_KRYLOV
        # 3.18's newtontr looks at partial solutions, which bcgs cannot form from the right.
        can_choose = krylov == "gmres" or (krylov == "bcgs" and method != "newtontr")
        if can_choose and not {"ksp_pc_side", "ksp_norm_type"} & options.keys():
            ksp.setPCSide(self._petsc.PC.Side.RIGHT)  # the line search needs the true residual
        if krylov == "fgmres" and "ksp_gmres_restart" not in options:
            ksp.setGMRESRestart(max(10, restart // 2))
        self.is_plain = not options

    def attach(
        self,
        problem: NonlinearProblem,
        jacobian: Jacobian,
        test: Callable[..., int],
        forcing: Callable[[], float] | None,
    ) -> None:
        """Get ready to solve, with the problem's start in `x`.

        `test` is the convergence test. `forcing` gives the tolerance of each Krylov solve, unless
        the user has set one.
        """
        self._problem, self._shell, self._forcing = problem, jacobian, forcing
        self._matrix.setPythonContext(jacobian)
        self._matrix.setUp()
        self._matrix.assemble()
        self.snes.setConvergenceTest(test)
        self.x.array_w[:] = problem.unknowns

    def lend(self) -> tuple[Any, Any]:
        """New handles on the SNES and on `x`, for a user. All is freed after the first is dropped.

        Python's collector cannot do that, as it does not see the references that PETSc holds.
        """
        snes = copy(self.snes)
        finalize(snes, _RETURNED.append, self)
        return snes, copy(self.x)

    def _function(self, snes: Any, x: Any, f: Any) -> None:
        self._residual_event.begin()
        f.array_w[:] = self._problem.residual(x.array_r)
        self._residual_event.end()

    def _jacobian(self, snes: Any, x: Any, operator: Any, exact: Any) -> None:
        self._jacobian_event.begin()
        self._shell.start_step(x.array_r)
        exact.stateIncrease()  # so that the preconditioner is set up again
        if operator != exact:  # -snes_mf_operator
            operator.assemble()
        if self._forcing and self.ksp.getTolerances()[0] == self._own_rtol:
            self._own_rtol = self._forcing()
            self.ksp.setTolerances(self._own_rtol)
        self._jacobian_event.end()

    def destroy(self) -> None:
        """Free the objects now, and not when the last reference goes.

        A traceback may keep one until exit, when PETSc 3.18 would call a Python that has shut down.
        """
        _living().discard(self)
        self.snes.reset()
        self._pc.setType("none")
        self._matrix.setType("shell")
        if self.snes.getType() == LEAST_SQUARES:
            self.snes.setType(LINE_SEARCH)
        for part in (self._pc, self.ksp, self.snes, self._matrix, self.f, self.x):
            part.destroy()
        self._petsc.garbage_cleanup(self._petsc.COMM_SELF)


# The idle objects, the oldest first.
_IDLE: dict[SnesLayout, Snes] = {}
# Those whose user has dropped them. They are destroyed when the next ones are built.
_RETURNED: list[Snes] = []


@cache
def _living() -> WeakSet[Snes]:
    """All objects that are not yet destroyed. Those that are left are destroyed at exit."""
    atexit.register(_destroy_all)
    return WeakSet()


def _destroy_all() -> None:
    with LOCK:
        _IDLE.clear()
        for objects in list(_living()) if is_running() else ():
            objects.destroy()


def take(layout: SnesLayout, options: Mapping[str, str]) -> Snes:
    """Objects from the cache, or new ones. An option changes them for good, so any option
    at all means new ones."""
    if not options and layout in _IDLE:
        return _IDLE.pop(layout)
    built = Snes(layout)
    try:
        built.configure(options)
    except BaseException:
        built.destroy()
        raise
    return built


def give_back(idle: Snes) -> None:
    """Keep the objects for a later solve if they are small and plain; else destroy them."""
    if not idle.is_plain or idle.layout.size > LARGEST_KEPT or idle.layout in _IDLE:
        idle.destroy()
        return
    _IDLE[idle.layout] = idle
    if len(_IDLE) > MOST_KEPT:
        _IDLE.pop(next(iter(_IDLE))).destroy()
