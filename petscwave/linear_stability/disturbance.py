"""The fastest growing mode as a function of α, to disturb a wave with."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..base.errors import InputError
from ..model.linearised.eigenpair import sample_floquet, taper
from ..numerics.fft import Array
from ..request.records import StabilityQuestion
from ..results.findings import Findings, ModeRecord
from ..results.wave import Wave, checks_of, record_of
from .discretisation import is_train
from .solver import StabilitySolver


@dataclass(frozen=True)
class Disturbance:
    """a = R·(normal displacement) and φ, complex, at any α. A pulse's fade out in their box."""

    mode: ModeRecord
    is_train: bool

    @property
    def eigenvalue(self) -> complex:
        return self.mode.eigenvalue

    @property
    def floquet(self) -> float:
        return self.mode.exponent.real if self.is_train else 0.0

    def _sampled(self, alpha: Array, order: int) -> tuple[Array, Array]:
        """b and φ, or their derivatives in s; and what turns b, or φ_s, into a function of α."""
        grid, exponent = self.mode.grid, self.mode.exponent
        periods = np.zeros_like(alpha)
        if self.is_train:
            periods = np.rint(alpha / (2 * grid.half_length))
            alpha = alpha - 2 * grid.half_length * periods
        places = grid.s_at(np.clip(alpha, -grid.half_length, grid.half_length))
        values = sample_floquet(grid, exponent, self.mode.values, places, order)
        fading = 1 if self.is_train else taper(alpha / grid.half_length)
        return values * np.exp(2j * np.pi * exponent.real * periods), fading / grid.metric(places)

    def at(self, alpha: Array) -> tuple[Array, Array]:
        (b, phi), factor = self._sampled(alpha, 0)
        return b * factor, phi

    def slope_at(self, alpha: Array) -> Array:
        """φ_α."""
        (_, slope), factor = self._sampled(alpha, 1)
        return slope * factor


def fastest_disturbance(
    wave: Wave, floquet: float | None = None, heartbeat: Callable[[], None] | None = None
) -> Disturbance:
    """From the wave's own spectrum if that has it. Call it with PETSc's options in force."""
    repeats = is_train(checks_of(wave).state)
    findings = record_of(wave).stability
    if not _answers(findings, floquet if repeats else None):
        findings = StabilitySolver(StabilityQuestion(floquet), heartbeat).findings(checks_of(wave))
    assert findings is not None
    if findings.fastest is None:
        where = f" at floquet = {floquet:g}" if repeats and floquet is not None else ""
        why = findings.reason if findings.verdict == "undecided" else "it is stable"
        raise InputError(f"{wave.name} has no growing mode{where} to be disturbed with: {why}.")
    return Disturbance(findings.fastest, repeats)


def _answers(findings: Findings | None, floquet: float | None) -> bool:
    fastest = findings and findings.fastest
    return bool(fastest and floquet in (None, fastest.floquet))
