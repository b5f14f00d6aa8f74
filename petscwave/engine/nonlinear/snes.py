"""PETSc's objects for one method and one size, and a cache in which idle ones are kept."""

from __future__ import annotations

import atexit
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any, NamedTuple

from .. import runtime
from ..preconditioners.adaptive import Adaptive
from ..preconditioners.constant_coefficient import ConstantCoefficient
from ..runtime.startup import LOCK, is_running
from .levenberg_marquardt import LevenbergMarquardt
from .system import System

LINE_SEARCH = "newtonls"
LEAST_SQUARES = "python"
SYMMETRIC_KRYLOV = ("minres", "symmlq")
# The most memory for a Krylov basis.
KRYLOV_BYTES = 2**30
# The restart of GMRES for a plain wave, and for one with a resonance or several constraints.
EASY_RESTART, MOST_RESTART = 64, 250
# Building the objects costs as much as ten small products, so they are kept only up to this size.
LARGEST_KEPT = 2**13
MOST_KEPT = 12
# For weakly bound humps: whole Newton steps, and a Krylov basis that stays orthogonal although the
# Jacobian is nearly singular. petsc4py 3.18 can set these only as options.
WEAKLY_BOUND_OPTIONS = {
    "snes_linesearch_type": "none",
    "ksp_gmres_cgs_refinement_type": "refine_always",
}


class SnesLayout(NamedTuple):
    """All that the objects depend on, but for the user's options."""

    method: str
    size: int
    restart: int
    weakly_bound: bool = False

    @classmethod
    def of(cls, method: str, system: System) -> SnesLayout:
        """For this system. A long Krylov basis is slow to allocate, so easy ones get less."""
        has_tail = system.start.bond and system.start.froude > system.start.fluid.long_wave_speed
        weakly_bound = system.formulation.weakly_bound
        is_hard = method == LEAST_SQUARES or has_tail or system.border > 1 or weakly_bound
        restart = MOST_RESTART if is_hard else EASY_RESTART
        restart = min(restart, KRYLOV_BYTES // (16 * system.size))
        return cls(method, system.size, max(10, restart), weakly_bound)


class Snes:
    """A SNES with its KSP, PC, matrix and vectors. No solve leaves a trace in the next."""

    def __init__(self, layout: SnesLayout) -> None:
        self.layout = layout
        self._petsc = petsc = runtime.start()
        self.snes = petsc.SNES().create(petsc.COMM_SELF)
        self.ksp = self.snes.getKSP()
        self._pc = self.ksp.getPC()
        self.x = petsc.Vec().createSeq(layout.size, comm=petsc.COMM_SELF)
        self.f = self.x.duplicate()
        self._matrix = petsc.Mat().createPython(layout.size, comm=petsc.COMM_SELF)
        self._residual_event = runtime.log_event("BabenkoResidual")
        self._jacobian_event = runtime.log_event("BabenkoJacobian")
        self.is_plain = False

    def configure(self, options: Mapping[str, str]) -> None:
        """Set our defaults, and then let the user's options override them."""
        snes, ksp, pc = self.snes, self.ksp, self._pc
        method, _, restart, weakly_bound = self.layout
        if method == LEAST_SQUARES and "snes_python_type" not in options:
            snes.setType(method)
            snes.setPythonContext(LevenbergMarquardt())
        snes.setFunction(self._function, self.f)
        snes.setJacobian(self._jacobian, self._matrix)
        snes.setTolerances(rtol=0, atol=0, stol=0, max_it=40 if method == LINE_SEARCH else 150)
        snes.setMaxKSPFailures(3)
        ksp.setType("gmres")
        ksp.setGMRESRestart(restart)
        ksp.setTolerances(max_it=System.most_krylov_steps)
        pc.setType("python")
        if "pc_python_type" not in options:
            pc.setPythonContext(Adaptive())
        defaults = WEAKLY_BOUND_OPTIONS if weakly_bound else {}
        with runtime.options_in_force({k: v for k, v in defaults.items() if k not in options}):
            snes.setFromOptions()

        # Defaults that depend on the Krylov method which the user may just have chosen.
        krylov = ksp.getType()
        if pc.getType() == "python" and isinstance(pc.getPythonContext(), ConstantCoefficient):
            pc.getPythonContext().definite = krylov in SYMMETRIC_KRYLOV
        # 3.18's newtontr looks at partial solutions, which bcgs cannot form from the right.
        can_choose = krylov == "gmres" or (krylov == "bcgs" and method != "newtontr")
        if can_choose and not {"ksp_pc_side", "ksp_norm_type"} & options.keys():
            ksp.setPCSide(self._petsc.PC.Side.RIGHT)  # the line search needs the true residual
        if krylov == "fgmres" and "ksp_gmres_restart" not in options:
            ksp.setGMRESRestart(max(10, restart // 2))
        self.is_plain = not options

    def solve(
        self, system: System, test: Callable[..., int], forcing: Callable[[], float] | None
    ) -> None:
        """Solve from the system's start into `x`. `forcing` gives each Krylov tolerance."""
        self._system, self._forcing = system, forcing
        self._matrix.setPythonContext(system)
        self._matrix.setUp()
        self._matrix.assemble()
        self.snes.setConvergenceTest(test)
        self.x.array_w[:] = system.initial
        self.snes.solve(None, self.x)

    def _function(self, snes: Any, x: Any, f: Any) -> None:
        self._residual_event.begin()
        f.array_w[:] = self._system.residual(self._system.unknowns(x.array_r))
        self._residual_event.end()

    def _jacobian(self, snes: Any, x: Any, operator: Any, exact: Any) -> None:
        self._jacobian_event.begin()
        self._system.start_step(x.array_r)
        exact.stateIncrease()  # so that the preconditioner is set up again
        if operator != exact:  # -snes_mf_operator
            operator.assemble()
        if self._forcing:
            self.ksp.setTolerances(self._forcing())
        self._jacobian_event.end()

    def destroy(self) -> None:
        """Free the objects now, and not when the last reference goes.

        A traceback may keep one until exit, when PETSc 3.18 would call a Python that has shut down.
        """
        self.snes.reset()
        self._pc.setType("none")
        self._matrix.setType("shell")
        if self.snes.getType() == LEAST_SQUARES:
            self.snes.setType(LINE_SEARCH)
        for part in (self._pc, self.ksp, self.snes, self._matrix, self.f, self.x):
            part.destroy()
        self._petsc.garbage_cleanup(self._petsc.COMM_SELF)


@cache
def _cache() -> dict[SnesLayout, Snes]:
    """The idle objects, the oldest first."""
    atexit.register(_clear_cache)
    return {}


def _clear_cache() -> None:
    with LOCK:
        while _cache() and is_running():
            _cache().popitem()[1].destroy()


def take(layout: SnesLayout, options: Mapping[str, str]) -> Snes:
    """Objects from the cache, or new ones. An option changes them for good, so any option
    at all means new ones."""
    if not options and layout in _cache():
        return _cache().pop(layout)
    built = Snes(layout)
    try:
        built.configure(options)
    except BaseException:
        built.destroy()
        raise
    return built


def give_back(idle: Snes) -> None:
    """Keep the objects for a later solve if they are small and plain; else destroy them."""
    cached = _cache()
    if not idle.is_plain or idle.layout.size > LARGEST_KEPT or idle.layout in cached:
        idle.destroy()
        return
    cached[idle.layout] = idle
    if len(cached) > MOST_KEPT:
        cached.pop(next(iter(cached))).destroy()
