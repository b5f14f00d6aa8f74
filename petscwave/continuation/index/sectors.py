"""The classes of steady disturbance that a wave's symmetry keeps apart."""

from __future__ import annotations

import math
from dataclasses import dataclass

from ...analysis.symmetry import whole_if_possible

EVEN, ODD, MIXED = 1, -1, 0


@dataclass(frozen=True)
class Sector:
    """Disturbances that repeat after `multiple` boxes, with the Floquet exponent turns/multiple.

    Their `parity` about α = 0 is EVEN or ODD where the equations keep those apart, else MIXED.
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

    def other_branch(self, even: bool, own_multiple: float) -> tuple[str, float]:
        """The kind and the multiple of the waves that branch off in this sector.

        An odd disturbance of two wavelengths is even about the trough, so it keeps a symmetry.
        """
        kind = "symmetric" if even and not self.holds_shift else "asymmetric"
        return kind, whole_if_possible(own_multiple * self.multiple)

    @property
    def sides(self) -> int:
        """How many different ways lead off a fork: 1 if they are mirrored or shifted copies."""
        return 1 if self.multiple == 2 or self.parity == ODD else 2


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
