"""Which eigenvalues differ in sign at two waves. A sign counts only where it exceeds the error."""

import math
from dataclasses import dataclass

import numpy as np

from .hessian import Levels


@dataclass(frozen=True)
class SignChange:
    """The eigenvalue of this `rank` changes sign, and those of the ranks `beside` it do not.

    Ranks are counted without the `unsigned` eigenvalues nearest 0, which are within their error of
    0 at both waves. That of humps far apart is, and that of an envelope which slides over crests.
    """

    rank: int
    beside: tuple[int, ...]
    unsigned: int

    def product(self, levels: Levels) -> float:
        """Of it and its neighbours. That stays smooth where two of them change places near 0."""
        return math.prod(levels.without_nearest(self.unsigned)[[self.rank, *self.beside]])


def sign_changes(before: Levels, after: Levels) -> list[SignChange]:
    """Between two waves, from the eigenvalues of one sector on the same modes."""
    unsigned = min(before.unsigned, after.unsigned)
    first, last = before.without_nearest(unsigned), after.without_nearest(unsigned)
    is_signed = (np.abs(first) > before.error) & (np.abs(last) > after.error)
    steady = set(np.flatnonzero(is_signed & (first * last > 0)).tolist())
    return [
        SignChange(rank, tuple(steady & {rank - 1, rank + 1}), unsigned)
        for rank in np.flatnonzero(is_signed & (first * last < 0)).tolist()
    ]
