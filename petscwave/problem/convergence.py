"""The SNES convergence test.

PETSc's own test looks at the raw |F|, whose rounding floor grows with N. This one looks at the
weighted residual of the checks, and honours the SNES tolerances, which default to zero, as well.
"""

import math
from collections.abc import Callable, Mapping
from enum import Enum, auto
from typing import Any

import numpy as np

from ..analysis.checks.verify import residual_limit
from ..engine.levenberg_marquardt import DIVERGED_FNORM_NAN
from ..engine.runtime import is_off
from ..engine.snes import LINE_SEARCH
from ..numerics.fft import Array
from .system import System

# A solve aims at this share of the limit, so that the errors of the profile stay below it too.
MARGIN = 0.01
# A solve that must go on to rounding aims at this share of the size of the wave.
ROUNDING = 1e-16
# On a grid that will be refined, a solve aims only at this share of the size of its top modes.
TRUNCATION_SHARE = 0.3
# The relative tolerance of a Krylov solve is never below this.
TIGHTEST_KRYLOV = 1e-8
# Nor is it ever above this.
LOOSEST_KRYLOV = 0.2
# `System.error` sums the modes of the residual. For rounding noise that is spread over many modes,
# it exceeds the largest value on the nodes by up to this factor.
NOISE_FACTOR = 1e3
# A solve that can get no further has converged if that value is within this share of the limit.
PEAK_SHARE = 0.25
# A solve has stalled if 5 steps of Newton's method, or 15 of another, have not brought |F| down
# to this share.
LEAST_PROGRESS = 0.7
# An iterate that has shrunk to this share of the start is on its way to the flat surface.
COLLAPSED = 1e-9
# A grid whose top modes are this many times the limit will surely be refined.
CLEARLY_COARSE = 10


class Precision(Enum):
    """How far a solve must converge."""

    FULL = auto()
    # The grid will be refined, so it is enough to beat its truncation error.
    GRID = auto()
    # Newton's method will take over, so it is enough to come within its reach.
    ROUGH = auto()


class ConvergenceTest:
    """The test for one system. `error` is that of the last iterate, and `limit` its bound.

    `options` are the user's. `watch` sees every iterate, with its number and the size of its wave,
    and may give a reason to stop.
    """

    def __init__(
        self,
        system: System,
        tol: float,
        options: Mapping[str, str],
        precision: Precision = Precision.FULL,
        watch: Callable[[Any, int, float], int] = lambda snes, iteration, height: 0,
    ) -> None:
        self._system, self._tol, self._precision, self._watch = system, tol, precision, watch
        self._is_skipped = options.get("snes_convergence_test", "").lower() == "skip"
        self.sets_krylov_tolerance = "ksp_rtol" not in options and is_off(
            options.get("snes_ksp_ew", "false")
        )
        self._ones = np.ones(system.count)  # a dot product is quicker than a sum
        self._norms: list[float] = []
        self.error = math.inf
        self.limit = self._target = tol

    def _begin(self, snes: Any) -> None:
        self._rtol, self._atol, self._stol, self._most_iterations = snes.getTolerances()
        self._most_evaluations = snes.getMaxFunctionEvaluations()
        self._patience = 5 if snes.getType() == LINE_SEARCH else 15
        self._x, self._f, self._norms = snes.getSolution(), snes.getFunction()[0], []

    def __call__(self, snes: Any, iteration: int, norms: tuple[float, ...]) -> int:
        """PETSc's reason to stop at this iterate, or 0 to go on."""
        if not iteration or not hasattr(self, "_x"):
            self._begin(snes)
        residual = self._f.array_r
        height = self.measure(self._system.unknowns(self._x.array_r), residual)
        if not self._is_skipped:
            reason = self._reason(snes, iteration, norms, height, residual)
        else:
            reason = snes.ConvergedReason.CONVERGED_ITS if iteration >= self._most_iterations else 0
        stop = self._watch(snes, iteration, height)
        return reason or stop

    def measure(self, z: Array, residual: Array) -> float:
        """Update the error and its limit; return the size of the wave."""
        size = np.abs(z[: self._system.count])
        height = float(size.dot(self._ones))
        self.error = self._system.error(residual)
        self.limit = residual_limit(self._tol, height)
        self._target = MARGIN * self.limit
        if self._system.formulation.weakly_bound:
            self._target = min(self._target, ROUNDING * height)
        if self._precision is Precision.ROUGH:
            self._target = 1e-3 * height * height
        elif self._precision is Precision.GRID:
            top = size[-1 - len(size) // 20 :]
            truncation = float(top[top.argmax()])
            if truncation > CLEARLY_COARSE * self.limit:
                self._target = min(TRUNCATION_SHARE * truncation, 1e-4 * height * height)
        return height

    def krylov_tolerance(self) -> float:
        """The relative tolerance of the next Krylov solve.

        It is as tight as quadratic convergence can use, but no tighter than the target needs.
        """
        quadratic = self.error / self._system.norm
        enough = 0.2 * self._target / (self.error + 1e-300)
        return min(max(quadratic, enough, TIGHTEST_KRYLOV), LOOSEST_KRYLOV)

    def is_good_enough(self, residual: Array) -> bool:
        """Whether a solve that can get no further passes, with the residual last measured."""
        if not self.limit < self.error <= NOISE_FACTOR * self.limit:
            return self.error <= self.limit
        return self._system.peak_error(residual) <= PEAK_SHARE * self.limit

    def _is_at_floor(self, snes: Any, residual: Array) -> bool:
        """Whether the residual is at rounding level, where a step gains little or fails."""
        history = self._norms
        if len(history) < 2 or self.error > NOISE_FACTOR * self.limit:
            return False
        is_stuck = history[-1] > history[-2] / 2 or snes.getKSP().getConvergedReason() < 0
        return is_stuck and self.is_good_enough(residual)

    def _reason(
        self, snes: Any, iteration: int, norms: tuple[float, ...], height: float, residual: Array
    ) -> int:
        reasons, history = snes.ConvergedReason, self._norms
        x_norm, step_norm, norm = norms
        if not math.isfinite(norm):
            return DIVERGED_FNORM_NAN
        advanced = iteration >= len(history)
        if advanced:
            history.append(norm)
        if self.error <= self._target or norm < self._atol or self._is_at_floor(snes, residual):
            return reasons.CONVERGED_FNORM_ABS
        if iteration and norm <= self._rtol * history[0]:
            return reasons.CONVERGED_FNORM_RELATIVE
        if iteration and step_norm < self._stol * x_norm:
            return reasons.CONVERGED_SNORM_RELATIVE
        if 0 <= self._most_evaluations <= snes.getFunctionEvaluations():
            return reasons.DIVERGED_FUNCTION_COUNT
        stalled = (
            len(history) > self._patience and norm > LEAST_PROGRESS * history[-1 - self._patience]
        )
        if stalled or height < COLLAPSED * self._system.norm:
            return reasons.DIVERGED_LOCAL_MIN
        return 0
