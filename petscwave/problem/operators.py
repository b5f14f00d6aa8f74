"""The discrete problem of one steady wave. Every solve of the package goes through one."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from ..base.errors import InputError
from ..engine.snes import Snes, SnesLayout
from ..numerics.fft import Array
from .convergence import ConvergenceTest
from .preconditioners.adaptive import Adaptive
from .system import System

if TYPE_CHECKING:
    from scipy.sparse.linalg import LinearOperator

# Writes an operator's product with its first argument into its second.
Product = Callable[[Array, Array], None]


def layout_of(system: System, method: str) -> SnesLayout:
    """What PETSc's objects for this system must be like."""
    start = system.start
    has_tail = start.fluid.has_ripples and start.froude > start.fluid.long_wave_speed
    is_hard = has_tail or system.border > 1
    return SnesLayout(method, system.size, Adaptive, is_hard, system.formulation.weakly_bound)


class SteadyProblem:
    """The equations of `system`, wired into PETSc's `objects` with their convergence `test`."""

    def __init__(self, system: System, objects: Snes, test: ConvergenceTest) -> None:
        self._system, self._snes, self._solution = system, objects.snes, objects.x
        forcing = test.krylov_tolerance if test.sets_krylov_tolerance else None
        objects.attach(self, system, test, forcing)

    @property
    def unknowns(self) -> Array:
        """The start, as a new real array of shape (n,).

        First come the Fourier coefficients of η, or on the crest grid of the surface's angle. Then
        come the scaled changes of any unknown parameters, such as the speed, which start at 0.
        """
        return self._system.initial.copy()

    @property
    def snes(self) -> Any:
        """The `PETSc.SNES`, with the residual, the shell Jacobian and the preconditioner set."""
        return self._snes

    @property
    def solution(self) -> Any:
        """The `PETSc.Vec` to solve on. It holds the start until then."""
        return self._solution

    def residual(self, u: Array) -> Array:
        """The Fourier coefficients of the equation, and then the misses of its constraints.

        Parameters
        ----------
        u : array of shape (n,)

        Returns
        -------
        array of shape (n,)

        Examples
        --------
        >>> problem = petscwave.Problem(petscwave.solve(froude=1.2), froude=1.19)
        >>> print(f"{abs(problem.residual(problem.unknowns)).max():.0e}")
        7e-04
        """
        return self._system.residual(self._system.unknowns(self._as_unknowns(u)))

    def jacobian(self, u: Array) -> LinearOperator:
        """The derivative of `residual`, which is applied by FFTs and never stored.

        Parameters
        ----------
        u : array of shape (n,)

        Returns
        -------
        scipy.sparse.linalg.LinearOperator of shape (n, n)
            It has a transpose too.

        Examples
        --------
        >>> problem = petscwave.Problem(petscwave.solve(froude=1.2), froude=1.19)
        >>> problem.jacobian(problem.unknowns).shape == 2 * problem.unknowns.shape
        True
        """
        system = self._linearised(u)
        return _operator(system.size, system.multiply, lambda v, out: system.multiply(v, out, True))

    def preconditioner(self, u: Array) -> LinearOperator:
        """An approximate inverse of `jacobian`: that of level water, corrected for the wave.

        Parameters
        ----------
        u : array of shape (n,)

        Returns
        -------
        scipy.sparse.linalg.LinearOperator of shape (n, n)

        Examples
        --------
        One step of Newton's method:

        >>> from scipy.sparse.linalg import gmres
        >>> problem = petscwave.Problem(petscwave.solve(froude=1.2), froude=1.19)
        >>> u = problem.unknowns
        >>> J, M = problem.jacobian(u), problem.preconditioner(u)
        >>> step, _ = gmres(J, problem.residual(u), M=M, atol=0)
        >>> print(abs(problem.residual(u - step)).max() < 1e-4)
        True
        """
        inverse = Adaptive.of(self._linearised(u))
        return _operator(self._system.size, inverse.solve, inverse.solve_transposed)

    def _linearised(self, u: Array) -> System:
        """A system of its own, so that an operator stays as it is whatever is evaluated later."""
        system = System(self._system.start, self._system.formulation)
        with np.errstate(all="ignore"):
            system.linearise(self._as_unknowns(u))
        return system

    def _as_unknowns(self, u: Any) -> Array:
        u = np.asarray(u)
        if u.shape != (self._system.size,) or u.dtype.kind not in "fi":
            raise InputError(
                f"u has the shape {u.shape} and the type {u.dtype}: give {self._system.size} real "
                "numbers, as in problem.unknowns."
            )
        return np.asarray(u, float)


def _operator(size: int, forward: Product, transposed: Product) -> LinearOperator:
    from scipy.sparse.linalg import LinearOperator  # slow to import, and a solve does without

    def applied(product: Product) -> Callable[[Array], Array]:
        def times(v: Array) -> Array:
            if np.iscomplexobj(v):
                return times(v.real) + 1j * times(v.imag)
            product(np.array(v, float).ravel(), out := np.empty(size))
            return out

        return times

    return LinearOperator((size, size), applied(forward), applied(transposed), dtype=float)
