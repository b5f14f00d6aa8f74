"""The eigenvalues of L near a complex shift σ, by SLEPc's EPS: shift-and-invert, matrix-free.

PETSc is built for real numbers. So EPS is given L − σ as a real matrix of twice the size, which
acts on real and imaginary parts, and the target 0. That matrix has the eigenvalues λ − σ and also
their conjugates. Its eigenvector x + iy, with x and y read as complex vectors, is an eigenvector of
L for the former and 0 for the latter, which tells the two apart.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any

import numpy as np

from ..model.linearised.eigenpair import Eigenpair
from ..model.linearised.operator import Linearised
from ..numerics.fft import Array
from . import runtime
from .preconditioners.level_water import LevelWaterInverse, as_disturbance

# The memory for the basis of GMRES. On a large grid it limits the iterations of one solve.
KRYLOV_BYTES = 2**28
# A linear solve gets at least this many iterations, even if they do not fit in that memory.
FEWEST_ITERATIONS = 60
# It gets at most this many.
MOST_ITERATIONS = 200
# A shift next to an eigenvalue needs one or two restarts. After this many, EPS is given up.
MOST_EPS_RESTARTS = 20
# With the shift close to an eigenvalue, rounding keeps GMRES from reaching its tolerance. The error
# then lies along the eigenvector, and does no harm. So GMRES is stopped once its residual has not
# halved in this many iterations.
STALL_ITERATIONS = 12
# But only if the residual has by then fallen to this share of the first.
STALL_LEVEL = 1e-5
# PETSc's code for an error in a library. Where two eigenvalues coincide, LAPACK may fail to put
# them in order. The solve then counts as one that did not converge.
LAPACK_FAILED = 76
# For -st_type cayley. SLEPc's default antishift equals the shift, here 0, and it refuses that.
CAYLEY_ANTISHIFT = 1.0
# A unit eigenvector whose x + iy is shorter than this belongs to a conjugate, and is dropped.
LEAST_EIGENVECTOR_NORM = 1e-2
# Two unit vectors whose product is within this of 1 are one eigenvector.
PARALLEL = 1e-9


class _Shifted:
    """L − σ as PETSc's Python matrix. It acts on vectors that are scaled to the energy norm, in
    which L is close to skew-Hermitian and Krylov methods behave well."""

    def __init__(self, operator: Linearised, shift: complex) -> None:
        self._operator, self._shift, self.products = operator, shift, 0
        self._event = runtime.log_event("LinearisedEuler")

    def mult(self, matrix: Any, x: Any, y: Any) -> None:
        self._event.begin()
        self.products += 1
        given, scales = as_disturbance(x.array_r), self._operator.scales
        rate = self._operator.apply(given / scales)
        as_disturbance(y.array_w)[:] = rate * scales - self._shift * given
        self._event.end()


class EigenSolver:
    """Runs EPS solves and counts their work. `heartbeat` is called at every Krylov iteration."""

    def __init__(self, heartbeat: Callable[[], None] | None = None) -> None:
        self._slepc, self._petsc = runtime.start_slepc(), runtime.start()
        self.heartbeat = heartbeat or (lambda: None)
        self._options = runtime.given_options()
        self._gmres_defaults = _modified_gram_schmidt(self._petsc.Sys.getVersion(), self._options)
        self._objects: list[Any] = []
        self._norms: list[float] = []
        self.solves = self.products = 0

    def nearest(
        self,
        operator: Linearised,
        shift: complex,
        tol: float,
        count: int = 1,
        start: Array | None = None,
        exact_modes: int = 0,
    ) -> list[Eigenpair]:
        """About `count` eigenpairs next to `shift`, nearest first: those that converged.

        `tol` is relative to |λ − σ|. `start` is a guess at the eigenvector, as two rows b and φ.
        The preconditioner solves the `exact_modes` longest Fourier modes by LU.
        """
        shifted = _Shifted(operator, shift)
        size = 4 * operator.grid.points
        with runtime.blaming_options(self._abandon), np.errstate(all="ignore"):
            eps = self._build(shifted, size, tol, count, start is not None)
            pc = eps.getST().getKSP().getPC()
            if pc.getType() == "python" and "st_pc_python_type" not in self._options:
                pc.setPythonContext(LevelWaterInverse(operator, shift, exact_modes))
            real, imaginary = (self._keep(v) for v in self._objects[0].createVecs())
            if start is None:  # seeded noise, mostly in the long modes
                noise = np.random.default_rng(0).standard_normal(size)
                real.array_w[:] = noise / np.tile(np.repeat(1 + operator.orders**2, 2), 2) ** 0.5
            else:
                as_disturbance(real.array_w)[:] = start * operator.scales
            eps.setInitialSpace(real)
            try:
                eps.solve()
            except (self._petsc.Error, SystemError) as error:  # as the newest slepc4py wraps it
                if getattr(runtime.first_cause(error), "ierr", None) != LAPACK_FAILED:
                    raise
                self._abandon()
                return []
            vectors = []
            for index in range(min(eps.getConverged(), 2 * count + 2)):
                eps.getEigenpair(index, real, imaginary)
                parts = [as_disturbance(vector.array_r.copy()) for vector in (real, imaginary)]
                vectors.append(parts[0] + 1j * parts[1])
        self._destroy()
        self.solves, self.products = self.solves + 1, self.products + shifted.products
        return sorted(_distinct_pairs(operator, vectors), key=lambda pair: abs(pair.value - shift))

    def _keep(self, petsc_object: Any) -> Any:
        self._objects.append(petsc_object)
        return petsc_object

    def _build(self, shifted: _Shifted, size: int, tol: float, count: int, is_warm: bool) -> Any:
        """An EPS with our defaults, on which the user's options have the last word."""
        petsc, slepc, comm = self._petsc, self._slepc, self._petsc.COMM_SELF
        matrix = self._keep(petsc.Mat().createPython(size, shifted, comm=comm))
        matrix.setUp()
        eps = self._keep(slepc.EPS().create(comm))
        transform = self._keep(eps.getST())
        ksp = self._keep(transform.getKSP())
        pc = self._keep(ksp.getPC())
        eps.setOperators(matrix)
        eps.setProblemType(slepc.EPS.ProblemType.NHEP)
        eps.setTarget(0.0)
        eps.setWhichEigenpairs(slepc.EPS.Which.TARGET_MAGNITUDE)
        eps.setTolerances(tol, MOST_EPS_RESTARTS)
        if not {"eps_nev", "eps_ncv", "eps_mpd"} & self._options.keys():
            # Each eigenvalue comes with its conjugate. A good start needs only a short basis.
            eps.setDimensions(2 * count - 1, min(6 if is_warm else 4 * count + 16, size))
        transform.setType("sinvert")
        transform.setMatMode(slepc.ST.MatMode.SHELL)
        ksp.setType("gmres")
        # Never restart. On a nearly singular matrix the residual jumps at a restart, and PETSc
        # reports that as a breakdown.
        most = max(FEWEST_ITERATIONS, min(MOST_ITERATIONS, KRYLOV_BYTES // (8 * size)))
        ksp.setGMRESRestart(most + 1)
        ksp.setTolerances(rtol=tol, max_it=most)
        ksp.setConvergenceTest(self._krylov_converged)
        pc.setType("python")
        with runtime.options_in_force(self._gmres_defaults):  # petsc4py has no call for these
            eps.setFromOptions()
        if transform.getType() == "cayley" and "st_cayley_antishift" not in self._options:
            transform.setCayleyAntishift(CAYLEY_ANTISHIFT)
        side_is_free = not {"st_ksp_pc_side", "st_ksp_norm_type"} & self._options.keys()
        if side_is_free and ksp.getType() in ("gmres", "bcgs"):
            ksp.setPCSide(petsc.PC.Side.RIGHT)
        return eps

    def _krylov_converged(self, ksp: Any, iteration: int, norm: float) -> int:
        """The stopping test of GMRES. It never reports a failure, as SLEPc would raise an error.

        That is safe because each eigenpair is later judged by its own residual.
        """
        self.heartbeat()
        reasons = self._petsc.KSP.ConvergedReason
        if not iteration:
            self._norms, self._krylov_limits = [], ksp.getTolerances()
        self._norms.append(norm)
        (rtol, atol, _, most), norms = self._krylov_limits, self._norms
        if norm <= max(rtol * norms[0], atol):
            return reasons.CONVERGED_RTOL
        stalled = iteration > STALL_ITERATIONS and norms[-STALL_ITERATIONS] < 2 * norm
        if iteration >= most or (stalled and norm < STALL_LEVEL * norms[0]):
            return reasons.CONVERGED_ITS
        return reasons.CONVERGED_ITERATING

    def _abandon(self) -> None:
        """Clean up after an error. An EPS that stopped midway cannot be destroyed, so leak it."""
        for item in self._objects:
            if isinstance(item, self._slepc.EPS):
                item.incRef()
        self._destroy()

    def _destroy(self) -> None:
        """Free PETSc's objects now: at exit they would call a Python that is no longer there."""
        if self._objects:
            matrix = self._objects[0]
            for item in self._objects:
                if isinstance(item, self._petsc.PC):
                    item.setType("none")
            matrix.setType("shell")
            while self._objects:
                self._objects.pop().destroy()
            self._petsc.garbage_cleanup(self._petsc.COMM_SELF)


def _modified_gram_schmidt(version: tuple, given: dict[str, str]) -> dict[str, str | None]:
    """The option for modified Gram–Schmidt, unless the user has chosen an orthogonalisation.

    On a nearly singular matrix the classical method loses orthogonality, and GMRES stalls.
    """
    if any(re.match("st_ksp_.*(gramschmidt|cgs_|orthogonalization)", name) for name in given):
        return {}
    if version >= (3, 26):
        return {"st_ksp_orthogonalization": "mgs"}
    return {"st_ksp_gmres_modifiedgramschmidt": None}


def _distinct_pairs(operator: Linearised, scaled: list[Array]) -> list[Eigenpair]:
    """From the x + iy of EPS to eigenpairs of L, without conjugates and repetitions."""
    kept: list[Array] = []
    for vector in sorted(scaled, key=lambda vector: -np.linalg.norm(vector)):
        size = np.linalg.norm(vector)
        # If λ − σ is real, EPS returns the same eigenvector twice: as v and as iv.
        if size > LEAST_EIGENVECTOR_NORM and all(
            abs(np.vdot(v, vector)) < size * (1 - PARALLEL) for v in kept
        ):
            kept.append(vector / size)
    scales = operator.scales
    return [
        Eigenpair(operator, complex(np.vdot(v, operator.apply(v / scales) * scales)), v / scales)
        for v in kept
    ]
