"""What is known of a wave's stability, as plain data."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..model.grids.grid import Grid
from ..numerics.fft import Array

VERDICTS = ("stable", "unstable", "undecided")
# The relative difference that rounding may leave between a stored ℓ and the one asked for.
STORED_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class ModeRecord:
    """A confirmed mode. `values` holds its b and φ as two rows on the nodes of `grid`.

    From one box to the next they are multiplied by exp(2πi·`exponent`). For a train that is the
    reported `floquet`. For a pulse it is only the boundary condition of the computation. `across`
    is the mode's wavenumber ℓ along the crest.
    """

    eigenvalue: complex
    error: float
    floquet: float
    grid: Grid
    exponent: complex
    values: Array
    across: float = 0.0


@dataclass(frozen=True, eq=False)
class Findings:
    """A verdict with its evidence. If it is "unstable", `modes` begins with the fastest mode.

    The verdict holds at the exponent `floquet`, or for None at every one. It holds for the ℓ in
    `across_range`, and if there is a `width` only for those that fit a channel so wide.

    The last three fields are for pictures, and come from the coarse grid. The rows of `coarse` are
    μ, Re λ and Im λ. Those of `curve` are μ and the fastest growth rate. Those of `growth_map` are
    μ, ℓ, the growth rate, and 1 where that was computed or 0 where it was only predicted.
    """

    verdict: str
    reason: str | None
    resolution: float | None
    floquet: float | None
    eigenvalues: tuple[complex, ...] = ()
    modes: tuple[ModeRecord, ...] = ()
    coarse: Array = field(default_factory=lambda: np.zeros((3, 0)))
    curve: Array = field(default_factory=lambda: np.zeros((2, 0)))
    growth_map: Array = field(default_factory=lambda: np.zeros((4, 0)))
    across_range: tuple[float, float] = (0.0, 0.0)
    width: float | None = None

    def covers(self, across: float) -> bool:
        """Whether this ℓ is among those that the verdict speaks for."""
        low, high = self.across_range
        half_waves = across * (self.width or 0.0) / math.pi
        fits = abs(half_waves - round(half_waves)) <= STORED_ROUNDING * max(half_waves, 1)
        return fits and low * (1 - STORED_ROUNDING) <= across <= high * (1 + STORED_ROUNDING)

    @property
    def fastest(self) -> ModeRecord | None:
        return self.modes[0] if self.verdict == "unstable" else None

    @property
    def coarse_eigenvalues(self) -> Array:
        """Those of `coarse`. A scan covers μ ≥ 0, and −μ adds their complex conjugates."""
        values = self.coarse[1] + 1j * self.coarse[2]
        return np.append(values, values.conj()) if self.floquet is None else values

    def summary(self) -> dict[str, Any]:
        """The key "stability" of a wave's summary. docs/stability.md lists what it holds."""
        fastest, (low, high) = self.fastest, self.across_range
        nothing = 0.0 if self.verdict == "stable" else None
        errors = [mode.error for mode in ([fastest] if fastest else self.modes)]
        return {
            "verdict": self.verdict,
            "reason": self.reason,
            "growth_rate": fastest.eigenvalue.real if fastest else nothing,
            "frequency": abs(fastest.eigenvalue.imag) if fastest else nothing,
            "floquet": fastest.floquet if fastest else self.floquet,
            "scanned": self.floquet is None,
            "across": fastest.across if fastest else low if low == high else None,
            "across_range": [low, high],
            "width": self.width,
            "error": max(errors, default=nothing),
            "resolution": self.resolution,
            "eigenvalues": [[value.real, value.imag] for value in self.eigenvalues],
        }
