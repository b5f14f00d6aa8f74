"""Sectors: the classes of steady disturbance that are uncoupled by a wave's symmetry."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import astuple, dataclass
from typing import Any

import numpy as np

from ...analysis.symmetry import whole_if_possible
from ...numerics import series
from ...numerics.fft import Array

# The parity of a disturbance about α = 0. Saved branches hold these numbers.
EVEN = 1
ODD = -1
MIXED = 0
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
        """The first m that has a sine: 1 for μ = 0, as there is none of wavenumber 0, else 0."""
        return 1 - self.turns

    def _joined(self, cosines: Array, sines: Array) -> Array:
        """The entries for the basis of this parity: its cosines, and then its sines."""
        parts = cosines, sines[self._first_sine :]
        return np.concatenate(parts) if self.parity == MIXED else parts[self.parity == ODD]

    def wavenumbers(self, modes: int) -> Array:
        """|m + μ| for each function of a basis with this many modes of each parity."""
        if self.multiple > 2:
            return np.abs(np.arange(-modes, modes) + self.floquet)
        return self._joined(*[np.arange(modes) + self.floquet] * 2)

    def matrix(self, block: Callable[[Array, Array, float], Array], modes: int) -> Array:
        """A real operator in this basis. `block(m, n, μ)` gives it between the exponentials."""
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
        """A function on the nodes in this basis, up to a factor. Only for μ = 0."""
        spectrum = series.resized(series.spectrum_of(values), 2 * modes)[:modes].copy()
        spectrum[0] *= HALF_ROOT
        return self._joined(spectrum.real, -spectrum.imag)

    def sampled(self, coefficients: Array, modes: int, angle: Array) -> Array:
        """The function that has these coefficients, up to a factor, at any θ."""
        if self.multiple > 2:
            periodic = np.polyval(coefficients[::-1], np.exp(1j * angle))
            return periodic * np.exp(1j * (self.floquet - modes) * angle)
        first, amplitudes = self._first_sine, np.zeros(modes, complex)
        if self.parity != ODD:
            amplitudes += coefficients[:modes]
            amplitudes[:first] *= HALF_ROOT
        if self.parity != EVEN:
            amplitudes[first:] -= 1j * coefficients[first - modes :]
        periodic = np.polyval(amplitudes[::-1], np.exp(1j * angle))
        return (periodic * np.exp(1j * self.floquet * angle)).real


def own_sector(even: bool) -> Sector:
    """The sector that holds the tangent of a branch, whose waves are `even` or not."""
    return Sector(EVEN if even else MIXED)


def sectors_up_to(most: int, even: bool) -> list[Sector]:
    """The sectors of at most so many boxes, for an `even` wave or not. The branch's is first."""
    parities = (EVEN, ODD) if even else (MIXED,)
    sectors = [Sector(parity) for parity in parities][: 2 if most else 1]
    for multiple in range(2, most + 1):
        # The exponents μ and 1 − μ are complex conjugates, and so one sector.
        turns = [j for j in range(1, multiple // 2 + 1) if math.gcd(j, multiple) == 1]
        kinds = parities if multiple == 2 else (MIXED,)
        sectors += [Sector(parity, multiple, j) for j in turns for parity in kinds]
    return sectors
