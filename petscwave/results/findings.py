"""What is known of a wave's stability, as plain data that a wave can carry."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..model.grids.grid import Grid
from ..numerics.fft import Array

VERDICTS = ("stable", "unstable", "undecided")


@dataclass(frozen=True, eq=False)
class ModeRecord:
    """`values` holds b and φ on the nodes of `grid`, which repeat with the Floquet `exponent`.

    That is the reported `floquet` for a train, and for a pulse a device of the computation.
    """

    eigenvalue: complex
    error: float
    floquet: float
    grid: Grid
    exponent: complex
    values: Array


@dataclass(frozen=True, eq=False)
class Findings:
    """`modes` begins with the fastest if the verdict is "unstable". `floquet` is None for a scan.

    The rows of `survey` are μ, Re λ and Im λ from the coarse grid, and `curve` μ and the growth.
    """

    verdict: str
    reason: str | None
    resolution: float | None
    floquet: float | None
    eigenvalues: tuple[complex, ...] = ()
    modes: tuple[ModeRecord, ...] = ()
    survey: Array = field(default_factory=lambda: np.zeros((3, 0)))
    curve: Array = field(default_factory=lambda: np.zeros((2, 0)))

    @property
    def fastest(self) -> ModeRecord | None:
        return self.modes[0] if self.verdict == "unstable" else None

    def summary(self) -> dict[str, Any]:
        fastest = self.fastest
        nothing = 0.0 if self.verdict == "stable" else None
        errors = [mode.error for mode in ([fastest] if fastest else self.modes)]
        return {
            "verdict": self.verdict,
            "reason": self.reason,
            "growth_rate": fastest.eigenvalue.real if fastest else nothing,
            "frequency": abs(fastest.eigenvalue.imag) if fastest else nothing,
            "floquet": fastest.floquet if fastest else self.floquet,
            "scanned": self.floquet is None,
            "error": max(errors, default=nothing),
            "resolution": self.resolution,
            "eigenvalues": [[value.real, value.imag] for value in self.eigenvalues],
        }
