"""The classes of steady disturbance that a wave's symmetry keeps apart."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import astuple, dataclass
from typing import Any

import numpy as np

from ...analysis.symmetry import whole_if_possible
from ...numerics import series
from ...numerics.fft import Array

EVEN, ODD, MIXED = 1, -1, 0
# The cosine of wavenumber 0 needs this factor to have the norm of the others.
HALF_ROOT = 0.5**0.5


@dataclass(frozen=True)
class Sector:
    """Disturbances that repeat after `multiple` boxes, with the Floquet exponent turns/multiple.

    Their `parity` about α = 0 is EVEN or ODD where the equations keep those apart, else MIXED.

    The basis is exp(i(m + μ)θ), where θ runs over 2π in a box. For μ = 0 and 1/2, each such mode
    pairs with its mirror image into a cosine and a sine, so that the matrices are real.
    """

    parity: int
    multiple: int = 1
    turns: int = 0

    @property
    def floquet(self) -> float:
        return self.turns / self.multiple

    @property
    def holds_branch(self) -> bool:
        """Whether the branch itself moves in this sector, so that its folds show here."""
        return self.multiple == 1 and self.parity != ODD

    @property
    def holds_shift(self) -> bool:
        """Whether a sideways shift of the wave, which always has the eigenvalue 0, lies here."""
        return self.multiple == 1 and self.parity != EVEN

    def fork_label(self, even: bool, own_multiple: float) -> dict[str, Any]:
        """The `fork` of a point at which an eigenvalue of this sector is 0: what branches off.

        An odd disturbance of two wavelengths is even about the trough, so it keeps a symmetry.
        """
        kind = "symmetric" if even and not self.holds_shift else "asymmetric"
        multiple = whole_if_possible(own_multiple * self.multiple)
        # Two forks may differ in their sector and otherwise only by rounding.
        return {"kind": kind, "multiple": multiple, "sides": self.sides, "sector": astuple(self)}

    @property
    def sides(self) -> int:
        """How many different ways lead off a fork: 1 if they are mirrored or shifted copies."""
        return 1 if self.multiple == 2 or self.parity == ODD else 2

    @property
    def _first_sine(self) -> int:
        """There is no sine of wavenumber 0."""
        return 1 - self.turns

    def _joined(self, cosines: Array, sines: Array) -> Array:
        parts = [cosines] * (self.parity != ODD) + [sines[self._first_sine :]] * (
            self.parity != EVEN
        )
        return np.concatenate(parts)

    def wavenumbers(self, modes: int) -> Array:
        """|m + μ| for each function of a basis with this many modes of each parity."""
        if self.multiple > 2:
            return np.abs(np.arange(-modes, modes) + self.floquet)
        return self._joined(*[np.arange(modes) + self.floquet] * 2)

    def matrix(self, block: Callable[[Array, Array, float], Array], modes: int) -> Array:
        """Of a real operator, given its `block` between the exponentials of any two sets of m."""
        orders, first = np.arange(modes), self._first_sine
        if self.multiple > 2:
            return block(np.arange(-modes, modes), np.arange(-modes, modes), self.floquet)
        direct, crossed = (block(orders, m, self.floquet) for m in (orders, -orders - self.turns))
        cosines: Array = (direct + crossed).real
        difference = (direct - crossed)[:, first:]
        cosines[:first] *= HALF_ROOT
        cosines[:, :first] *= HALF_ROOT
        if self.parity != MIXED:
            return cosines if self.parity == EVEN else difference[first:].real
        mixed = difference.imag.copy()
        mixed[:first] *= HALF_ROOT
        return np.block([[cosines, mixed], [mixed.T, difference[first:].real]])

    def coefficients_of(self, values: Array, modes: int) -> Array:
        """Of a function on the nodes, up to a factor, for μ = 0."""
        spectrum = series.resized(series.spectrum_of(values), 2 * modes)[:modes].copy()
        spectrum[0] *= HALF_ROOT
        return self._joined(spectrum.real, -spectrum.imag)

    def sampled(self, coefficients: Array, modes: int, angle: Array) -> Array:
        """The function that has these coefficients, up to a factor, at any θ."""
        if self.multiple > 2:
            turn = np.exp(1j * angle)
            return np.polyval(coefficients[::-1], turn) * np.exp(
                1j * (self.floquet - modes) * angle
            )
        first, amplitudes = self._first_sine, np.zeros(modes, complex)
        if self.parity != ODD:
            amplitudes += coefficients[:modes]
            amplitudes[:first] *= HALF_ROOT
        if self.parity != EVEN:
            amplitudes[first:] -= 1j * coefficients[first - modes :]
        periodic = np.polyval(amplitudes[::-1], np.exp(1j * angle))
        return (periodic * np.exp(1j * self.floquet * angle)).real


def own_sector(even: bool) -> Sector:
    """That in which a branch of `even` waves, or of others, moves."""
    return Sector(EVEN if even else MIXED)


def sectors_up_to(most: int, even: bool) -> list[Sector]:
    """Those of at most this many boxes, for a wave that is `even` or not. The branch's is first."""
    parities = (EVEN, ODD) if even else (MIXED,)
    sectors = [Sector(parity) for parity in parities][: 2 if most else 1]
    for multiple in range(2, most + 1):
        # The exponents μ and 1 − μ are complex conjugates, and so one sector.
        turns = [j for j in range(1, multiple // 2 + 1) if math.gcd(j, multiple) == 1]
        kinds = parities if multiple == 2 else (MIXED,)
        sectors += [Sector(parity, multiple, j) for j in turns for parity in kinds]
    return sectors
