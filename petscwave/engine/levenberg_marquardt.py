"""Matrix-free Levenberg–Marquardt as a SNES type."""

import math
from functools import cached_property
from typing import Any

import numpy as np

from .runtime import refusal, start

# The reason of a SNES whose residual is not finite. Its name in petsc4py varies with the version.
DIVERGED_FNORM_NAN = -4
# The damping λ never falls below this.
LEAST_DAMPING = 1e-24
# A solve that needs more damping than this has reached a local minimum of |F|.
MOST_DAMPING = 1e12
# A step below this share of the iterate is lost in its rounding.
LOST_STEP = 1e-16


def _context(matrix: Any) -> Any:
    return matrix.getPythonContext() if matrix.getType() == "python" else None


class DampedSystem:
    """K = [[√λ, J], [Jᵀ, −√λ]], for which K(y, δ) = (F, 0) gives (JᵀJ + λ)δ = JᵀF.

    For a symmetric J this is J + i√λ in real form: the condition number of J is not squared.
    Where J has a null space, δ is the step of least norm.
    """

    def __init__(self, jacobian: Any, transposable: Any) -> None:
        self.jacobian, self.transposable = jacobian, transposable
        self.exact = _context(transposable)
        self._multiply_crossed = getattr(
            _context(jacobian), "multiply_crossed", self._through_petsc
        )
        self.damp(1.0)

    def damp(self, damping: float) -> None:
        """Set λ."""
        self.shift = damping**0.5
        self._diagonal = np.empty(2 * (size := self.jacobian.getLocalSize()[0]))
        self._diagonal[:size], self._diagonal[size:] = self.shift, -self.shift

    @cached_property
    def _vectors(self) -> Any:
        return self.jacobian.createVecs()

    def _through_petsc(self, v: Any, out: Any) -> None:
        given, image = self._vectors
        for row, product in enumerate((self.jacobian.mult, self.transposable.multTranspose)):
            given.array_w[:] = v[1 - row]
            product(given, image)
            out[row] = image.array_r

    def mult(self, mat: Any, x: Any, y: Any) -> None:
        v, out = x.array_r, y.array_w
        self._multiply_crossed(v.reshape(2, -1), out.reshape(2, -1))
        out += self._diagonal * v

    multTranspose = mult


class LevenbergMarquardt:
    """Levenberg–Marquardt without a matrix, as a SNES of type "python".

    Select it with ``-snes_type python -snes_python_type petscwave.LevenbergMarquardt``. It also
    works on your own SNES problems, if their Jacobian has a transpose.

    Each step is x − (JᵀJ + λ)⁻¹JᵀF, found by the SNES's own KSP. λ shrinks tenfold after a step
    that lowers |F|, and grows tenfold until one does. ``-snes_lm_lambda`` sets the first λ; by
    default it is 0.05, or |F|/|x| if that is less. PETSc creates the object and calls its methods.

    Examples
    --------
    >>> options = {"snes_type": "python", "snes_python_type": "petscwave.LevenbergMarquardt"}
    >>> petscwave.solve(froude=1.1, bond=0.25, petsc_options=options).status
    'converged'
    """

    def __init__(self) -> None:
        self._first_damping: float | None = None
        self._damping = 0.0

    def setFromOptions(self, snes: Any) -> None:
        """Read -snes_lm_lambda."""
        options = start().Options(snes.getOptionsPrefix())
        if options.hasName("snes_lm_lambda"):
            self._first_damping = options.getReal("snes_lm_lambda")
            if not 0 <= self._first_damping < math.inf:
                name = f"{snes.getOptionsPrefix() or ''}snes_lm_lambda"
                raise refusal(name, "give a positive damping, such as 0.05")

    def view(self, snes: Any, viewer: Any) -> None:
        """Print the last λ, for -snes_view."""
        viewer.printfASCII(f"  Levenberg-Marquardt, last lambda {self._damping:g}\n")

    def solve(self, snes: Any, rhs: Any, x: Any) -> None:
        """Iterate on `x` in place until the SNES's convergence test stops it. `rhs` is unused."""
        petsc = start()
        f = snes.getFunction()[0]
        snes.computeFunction(x, f)
        if self._report(snes, 0, x.norm(), 0.0, f.norm()):
            return
        self._damping = self._first_damping or min(0.05, f.norm() / (x.norm() + 1e-300))

        jacobian, transposable = snes.getJacobian()[:2]
        snes.computeJacobian(x, jacobian, transposable)
        damped = DampedSystem(jacobian, transposable)
        sizes = (2 * x.getLocalSize(), 2 * x.getSize())
        matrix = petsc.Mat().createPython((sizes, sizes), damped, comm=snes.comm)
        matrix.setUp()
        matrix.assemble()
        ksp = snes.getKSP()
        if ksp.getPC().getType() != "python":  # no other kind can work without entries
            ksp.getPC().setType("none")
        ksp.setOperators(matrix)
        try:
            self._iterate(snes, x, matrix, damped)
        except BaseException:  # its traceback keeps the matrix, which must not outlive Python
            matrix.setType("shell")
            raise

    def _iterate(self, snes: Any, x: Any, matrix: Any, damped: DampedSystem) -> None:
        ksp, f, reasons = snes.getKSP(), snes.getFunction()[0], snes.ConvergedReason
        jacobian, transposable = damped.jacobian, damped.transposable
        solution, load = matrix.createVecs()
        load.set(0)
        trial, trial_f, step = x.duplicate(), f.duplicate(), x.duplicate()

        iteration = 0
        while not snes.getConvergedReason():
            damped.damp(self._damping)
            matrix.stateIncrease()  # so that the preconditioner is set up again
            load.array[: x.getLocalSize()] = f.array_r
            ksp.solve(load, solution)
            step.array_w[:] = solution.array_r[x.getLocalSize() :]
            trial.waxpy(-1.0, step, x)
            snes.computeFunction(trial, trial_f)
            if trial_f.norm() < f.norm():
                trial.copy(x)
                trial_f.copy(f)
                iteration += 1
                self._damping = max(self._damping / 10, LEAST_DAMPING)
                if not self._report(snes, iteration, x.norm(), step.norm(), f.norm()):
                    snes.computeJacobian(x, jacobian, transposable)
            elif 0 <= snes.getMaxFunctionEvaluations() <= snes.getFunctionEvaluations():
                snes.setConvergedReason(reasons.DIVERGED_FUNCTION_COUNT)
            elif self._damping < MOST_DAMPING and not step.norm() <= LOST_STEP * x.norm():
                self._damping *= 10
            elif ksp.getConvergedReason() < 0:
                snes.setConvergedReason(reasons.DIVERGED_LINEAR_SOLVE)
            else:
                snes.setConvergedReason(reasons.DIVERGED_LOCAL_MIN)

    @staticmethod
    def _report(snes: Any, iteration: int, x_norm: float, step_norm: float, norm: float) -> int:
        """Monitor and test an accepted point; the reason is zero to go on."""
        if not math.isfinite(norm):  # PETSc raises an error if it is handed such a norm
            snes.setConvergedReason(DIVERGED_FNORM_NAN)
            return DIVERGED_FNORM_NAN
        snes.setIterationNumber(iteration)
        snes.setFunctionNorm(norm)
        snes.logConvergenceHistory(norm)
        snes.monitor(iteration, norm)
        reason = snes.callConvergenceTest(iteration, x_norm, step_norm, norm)
        if not reason and iteration >= snes.getTolerances()[3]:
            reason = snes.ConvergedReason.DIVERGED_MAX_IT
        snes.setConvergedReason(reason)
        return reason
