"""Newton's method for steep ripples, whose steps slide the ripples along.

A step that shifts ripples by ξ(α) is ξη_α to first order. Added as it is, it also makes them
higher by a factor √(1 + k²ξ²), so Newton's method fails once kξ nears one radian. Here the step
leads to η(α + ξ) instead. The residual F then moves along with the ripples, which changes it by
ξF_α but brings it no nearer to zero, so that term is taken out of the Jacobian.
"""

import numpy as np

from ..model.state import State
from ..numerics import fft, series
from ..numerics.fft import Array
from .formulation import Formulation
from .system import System

# Modes above this share of the tail's wavenumber count as ripples, and those below as the pulse.
LONGEST_RIPPLE = 0.12
# ξ is smoothed, so that it has no modes above this share of that wavenumber.
SHORTEST_SHIFT = 0.3
# Where the ripples' squared slope is below this share of its greatest, ξ fades to 0.
FAINT = 1e-3
# A shift of fewer radians than this is simply added.
LEAST_SHIFT = 0.02


class SlidingSystem(System):
    """The vector of SNES only adds up the steps. The unknowns that they lead to are kept here."""

    # A step that needs more Krylov iterations starts too far from the wave to be of use.
    most_krylov_steps = 40
    # Meeting a constraint moves the ripples and raises |F| for one step. With a smaller weight
    # the line search would refuse that step.
    border_weight = 100.0

    def __init__(self, start: State, formulation: Formulation) -> None:
        super().__init__(start, formulation)
        k, far = start.surface.k, start.linear.tail_wavenumber
        self._high_pass = 1 - np.exp(-((k / (LONGEST_RIPPLE * far)) ** 4))
        self._low_pass = np.exp(-((k / (SHORTEST_SHIFT * far)) ** 2))
        self._kept = self.basis.modes < (formulation.modes or self.count)
        # Each is a vector of SNES with its unknowns: where the step starts, and the last one seen.
        self._origin = self._last = self.initial, self.initial

    def _ripples(self, z: Array) -> Array:
        return self.basis.unpack(z[: self.count]) * self._high_pass

    def _smoothed(self, values: Array) -> Array:
        return fft.to_values(fft.to_spectrum(values) * self._low_pass)

    def _shift(self, step: Array) -> Array:
        """ξ on the nodes: the least-squares fit of ξη_α to the step, in a moving window."""
        return self._smoothed(self._slope * fft.to_values(self._ripples(step))) / self._power

    def start_step(self, x: Array) -> None:
        z = self.unknowns(x)
        self._origin = self._last
        self.linearise(z)
        spectra = np.array([self._ripples(z), self._ripples(self._residual)])
        self._slope, self._residual_slope = fft.to_values(1j * self.start.surface.k * spectra)
        power = self._smoothed(self._slope**2)
        self._power = power + FAINT * power.max()

    def multiply(self, v: Array, out: Array, transpose: bool = False) -> None:
        super().multiply(v, out, transpose)
        if not transpose:
            moved = fft.to_spectrum(self._shift(v) * self._residual_slope)
            out[: self.count] -= self.basis.pack(moved) * self._kept

    def unknowns(self, x: Array) -> Array:
        if not np.array_equal(x, self._last[0]):
            step, surface = x - self._origin[0], self.start.surface
            z, shift = self._origin[1] + step, self._shift(step)
            if LEAST_SHIFT < self.start.linear.tail_wavenumber * np.abs(shift).max() < np.inf:
                added = self._ripples(z)
                unshifted = added - fft.to_spectrum(shift * self._slope)
                places = np.arange(surface.points) * surface.spacing + shift
                shifted = fft.to_spectrum(series.sample(unshifted, surface.half_length, places))
                z[: self.count] += self.basis.pack(shifted - added) * self._kept
            self._last = x.copy(), z
        return self._last[1]
