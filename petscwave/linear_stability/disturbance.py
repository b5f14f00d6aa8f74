"""The fastest growing mode as a function of α, to disturb a wave with."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..base.errors import InputError
from ..model.linearised.eigenpair import sample_floquet
from ..numerics.fft import Array
from ..request.records import StabilityQuestion
from ..results.findings import Findings, ModeRecord
from ..results.wave import Wave, checks_of, record_of
from .discretisation import Discretisation
from .kinds import discretise
from .solver import StabilitySolver


@dataclass(frozen=True)
class Disturbance:
    """A mode as a complex function of α.

    That of a train goes on from box to box with its factor exp(2πiμ). That of a pulse is faded out
    toward the edge of its box.
    """

    mode: ModeRecord
    discretisation: Discretisation

    @property
    def eigenvalue(self) -> complex:
        """λ: the mode goes as exp(λt)."""
        return self.mode.eigenvalue

    @property
    def floquet(self) -> float:
        """μ, from −1/2 to 1/2; 0 for a pulse."""
        return self.discretisation.own_floquet(self.mode.exponent.real) or 0.0

    def _sampled(self, alpha: Array, order: int) -> tuple[Array, Array]:
        """b and φ, or for `order` 1 their derivatives in s; and the fading divided by α_s."""
        grid, exponent = self.mode.grid, self.mode.exponent
        alpha, periods, fading = self.discretisation.into_box(alpha, grid.half_length)
        places = grid.s_at(np.clip(alpha, -grid.half_length, grid.half_length))
        values = sample_floquet(grid, exponent, self.mode.values, places, order)
        return values * np.exp(2j * np.pi * exponent.real * periods), fading / grid.metric(places)

    def at(self, alpha: Array) -> tuple[Array, Array]:
        """a = R·(normal displacement), and the potential φ at the surface."""
        (b, phi), factor = self._sampled(alpha, 0)
        return b * factor, phi

    def slope_at(self, alpha: Array) -> Array:
        """The derivative of φ by α."""
        (_, slope), factor = self._sampled(alpha, 1)
        return slope * factor


def fastest_disturbance(
    wave: Wave, floquet: float | None = None, heartbeat: Callable[[], None] | None = None
) -> Disturbance:
    """The fastest growing mode in the wave's plane, at this μ or for None at any.

    It is taken from the spectrum that the wave carries, if possible. Call it with PETSc's options
    in force. Raises InputError if no mode grows.
    """
    discretisation = discretise(checks_of(wave))
    own = None if floquet is None else discretisation.own_floquet(floquet)
    findings = record_of(wave).stability
    if not _answers(findings, own, discretisation):
        findings = StabilitySolver(StabilityQuestion(floquet), heartbeat).findings(checks_of(wave))
    assert findings is not None
    if findings.fastest is None:
        where = f" at floquet = {floquet:g}" if own is not None else ""
        why = findings.reason if findings.verdict == "undecided" else "it is stable in its plane"
        raise InputError(f"{wave.name} has no growing mode{where} to be disturbed with: {why}.")
    return Disturbance(findings.fastest, discretisation)


def _answers(findings: Findings | None, floquet: float | None, wave: Discretisation) -> bool:
    """Whether a stored spectrum holds the fastest mode at this μ, or for None at any μ.

    A spectrum of the eigenvalues near a point, which has no `resolution`, may have missed it. So
    may one at a single μ, unless the wave is a pulse, whose modes do not depend on μ.
    """
    if findings is None or findings.fastest is None or findings.resolution is None:
        return False
    if findings.fastest.across:  # a run in time is plane
        return False
    if floquet is not None:
        return floquet == findings.fastest.floquet
    return findings.floquet is None or wave.own_floquet(findings.floquet) is None
