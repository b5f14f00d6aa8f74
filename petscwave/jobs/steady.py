"""Running steady jobs with PETSc's options in force, and trying those options out."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext

from ..engine import runtime
from ..model.fluid import Fluid
from ..model.theory.shapes import pulse, sampled
from ..problem.formulation import Formulation
from ..problem.solver import NonlinearSolver
from ..request.records import Request
from .branch import SteadyJob
from .stability import rehearse_eigensolver
from .wave import Heartbeat

__all__ = ["SteadyJob", "rehearse", "running"]


@contextmanager
def running(request: Request, heartbeat: Heartbeat = None) -> Iterator[SteadyJob]:
    """The job of a request, on one thread and with the request's PETSc options in force."""
    with (
        runtime.options_in_force(request.petsc_options),
        runtime.one_thread(),
        NonlinearSolver(request.tol, heartbeat) as nonlinear,
    ):
        yield SteadyJob(request, nonlinear, heartbeat)


def rehearse(
    options: dict[str, str | None], quiet: bool = True, stability: bool = True
) -> list[str]:
    """Solve a tiny problem quietly, so that a bad option fails before any long work.

    Returns the options that PETSc did not read.
    """
    with runtime.options_in_force(options), NonlinearSolver(1e-12) as nonlinear:
        start = sampled(lambda alpha: pulse(alpha, 0.9, Fluid(0.5)), 0.9, Fluid(0.5), 12.0)
        with runtime.silenced() if quiet else nullcontext():
            for method in nonlinear.methods:
                nonlinear.run(start, Formulation(), method)
            rehearse_eigensolver(start, stability)
        return runtime.unused_options()
