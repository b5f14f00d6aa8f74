"""The rows of a surface, as they were read."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from ...model.state import State
from ...numerics.fft import Array


@dataclass(frozen=True, eq=False)
class Profile:
    """The elevation `eta` against a rising `abscissa`: α, x, or only the number of the row.

    Lengths are in depths, except in the guess for a periodic wave, where any unit will do.
    """

    against: Literal["alpha", "x", "index"]
    abscissa: Array
    eta: Array
    state: State | None = None  # the whole wave, if the rows come from a stored one
    potential: Array | None = None  # φ on the surface, if the water is to start in motion
    datum: float = 0.0  # the still level of the record, which has been subtracted from eta
    unused: tuple[str, ...] = ()  # the table's columns of velocity or potential that were left out

    @classmethod
    def of(cls, state: State) -> Profile:
        """The nodes of a computed wave."""
        return cls("alpha", state.surface.alpha, state.surface.listed_eta, state)
