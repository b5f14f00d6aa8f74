"""The arms of a fork: the different ways in which less symmetric waves lead away from it."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..model.state import State
from ..numerics.fft import Array
from .symmetry import is_symmetric, shortened

# Two arms are one if their directions overlap by more than this. Different arms give 0 or less.
SAME_DIRECTION = 0.3


@dataclass(frozen=True, eq=False)
class Arm:
    """Waves that leave a fork with so many `times` its period, or without its mirror symmetry.

    Waves of m periods add a harmonic c_n to the fork's own first one, c_m. No shift changes the
    phase of c_n^m / c_m^n, and the two arms of one fork have it opposite. The `direction` holds
    that phase for each n, weighted by |c_n|². A fork to asymmetric waves has one arm.
    """

    times: int
    breaks_mirror: bool
    direction: Array

    @staticmethod
    def between(fork: State, beside: State) -> Arm | None:
        """The arm of the wave `beside` a fork; None if that has all the symmetry of the fork."""
        times = round(beside.domain.multiple / shortened(fork).domain.multiple)
        breaks_mirror = is_symmetric(fork.surface) and not is_symmetric(beside.surface)
        if times == 1:
            return Arm(1, True, np.ones(1)) if breaks_mirror else None
        spectrum = beside.surface.spectrum
        orders = np.arange(len(spectrum))
        phases = times * np.angle(spectrum) - orders * np.angle(spectrum[times])
        direction = np.where(orders % times, np.abs(spectrum) ** 2 * np.exp(1j * phases), 0)
        return Arm(times, breaks_mirror, direction / np.linalg.norm(direction))

    def matches(self, other: Arm) -> bool:
        """Whether the two, which leave the same wave, are one arm or its mirror image."""
        if (self.times, self.breaks_mirror) != (other.times, other.breaks_mirror):
            return False
        size = min(len(self.direction), len(other.direction))
        own, theirs = self.direction[:size], other.direction[:size]
        return any(float((own @ image).real) > SAME_DIRECTION for image in (theirs, theirs.conj()))

    @property
    def turns(self) -> int:
        """j in the Floquet exponent j/m of the disturbance along which it sets out."""
        order = int(np.abs(self.direction).argmax()) % self.times
        return min(order, self.times - order)


def arms_to(times: int, breaks_mirror: bool) -> int:
    """How many different arms a fork has, besides the two of the branch that passes through it.

    Where the two ways along a null vector give shifted or mirrored copies, they count as one.
    """
    return 1 if times == 2 or (times == 1 and breaks_mirror) else 2


def same_sort(first: dict[str, Any], second: dict[str, Any]) -> bool:
    """Whether two descriptions, as in the `fork` of a summary, are of the same sort of waves."""
    return first["kind"] == second["kind"] and math.isclose(first["multiple"], second["multiple"])
