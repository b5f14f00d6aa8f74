"""One step in time: the shortest ripples are slowed down, and TS then takes a long explicit step.

The shortest ripples that a grid can hold set the longest stable step, as N^-1.5 with tension,
though they mostly have no energy, or are bound to the longer waves. So above a cut-off wavenumber
each rate is scaled down until no ripple is faster than one at the cut-off. That leaves a steady
wave as it is, and errs by |rate|/ω in a scaled mode; the cut-off is put where those errors sum to
`tol`. Scaled ripples no longer travel and would pile up, so their change within a step is damped.

While |rate|/ω is below `tol` in all modes together, the surface is at rest on the grid, as a
steady wave is. No stable method can then err by more than `tol`, so the cheapest takes the steps.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..base.lazy import cached_property
from ..engine.time_steps import CHEAPEST, STABLE_REACH, Rate, TimeStepper
from ..model.unsteady.equations import EulerEquations
from ..model.unsteady.surface import MovingSurface
from ..numerics import fft
from ..numerics.fft import Array
from .resolution import modes_above, top_share

# The modes that hold all but this share of a wave's norm are never slowed, so that an instability
# of its shape still grows at the true rate.
CORE_SHARE = 1e-3
# Aliasing makes the top modes grow, so their rates are multiplied by a filter, which is
# exp(−FADE_DEPTH) at the highest wavenumber.
FADE_DEPTH = 4
# The exponent of that filter is in proportion to this power of k.
FADE_POWER = 36
# Filtered and slowed modes are damped at this share of the highest frequency. With less, noise
# grows on steep crests.
DAMPING = 0.3
# ω·dt of a first step, and of every step of a method without error control.
FIRST_REACH = 0.5
# So many steps of the cheapest method make one step of the run, of about the usual length.
CHEAP_STEPS = 2


class Motion:
    """The surface at one time, as the moving grid sees it, with its rate of change."""

    def __init__(
        self, equations: EulerEquations, grid: MovingSurface, unknowns: Array, time: float
    ) -> None:
        """`grid` is any surface on the same nodes."""
        self.equations, self.unknowns, self.time = equations, unknowns, time
        self.surface = grid.with_spectra(equations.spectra(unknowns))
        self.rate = equations.rate(unknowns, np.empty_like(unknowns))
        self.stiffness, self.overhangs = equations.stiffness(), equations.overhangs()
        self.power = equations.power(unknowns)
        self.total_power = float(self.power.sum())
        self.spectral_decay = top_share(self.power)

    @cached_property
    def elevation(self) -> Array:
        """y and y_t on the nodes."""
        spectra = np.array([self.surface.spectra[0], self.equations.layout.unpack(self.rate)[0]])
        return fft.to_values(spectra)

    def effort(self, points: int | None = None) -> float:
        """Nodes times the highest frequency: in proportion to the work for a unit of time."""
        points = points or self.surface.points
        return points * float(self.stiffness.frequency(math.pi * points / self.surface.length))


class Advance(NamedTuple):
    """The end of a step, the length proposed for the next, and whether it began at rest."""

    motion: Motion
    proposal: float
    was_at_rest: bool


class Integrator:
    """Steps of one run, on whatever grid each surface has."""

    def __init__(self, stepper: TimeStepper, frame_speed: float, tol: float) -> None:
        self._stepper, self._frame_speed, self._tol = stepper, frame_speed, tol
        self._grid: tuple[float, int, bool] | None = None

    def motion(self, surface: MovingSurface, time: float) -> Motion:
        """The motion of a surface. Later steps are taken on its grid."""
        if self._grid != (grid := (surface.length, surface.points, surface.is_even)):
            self._grid, k = grid, surface.k
            self._equations = EulerEquations(surface, self._frame_speed)
            fade = np.exp(-FADE_DEPTH * (k / k[-1]) ** FADE_POWER)
            self._fade = np.tile(self._equations.layout.per_unknown(fade), (2, 1))
            frequency = surface.water.frequency(k) + abs(self._frame_speed) * k
            self._per_frequency_squared = np.append(0.0, frequency[1:] ** -2)
        unknowns = self._equations.unknowns(surface)
        self._stepper.prepare(unknowns.shape)
        return self._motion(surface, unknowns, time)

    def _motion(self, grid: MovingSurface, unknowns: Array, time: float) -> Motion:
        self._stepper.evaluations += 1
        return Motion(self._equations, grid, unknowns, time)

    def _moving_modes(self, motion: Motion) -> int:
        """The number of leading modes beyond which rate/frequency sums to less than `tol`."""
        oscillating = self._equations.power(motion.rate) * self._per_frequency_squared
        return modes_above(oscillating, self._tol**2 * motion.total_power)

    def _slowed_rate(self, motion: Motion, moving: int) -> tuple[Rate, Array, float]:
        """The rate with its short ripples slowed, its value at `motion`, and its top frequency."""
        equations, per_unknown = self._equations, self._equations.layout.per_unknown
        core = modes_above(motion.power, CORE_SHARE**2 * motion.total_power)
        cut_off = min(max(moving, core, 2), len(motion.power) - 1)
        frequency = motion.stiffness.frequency(equations.k)
        fastest = frequency.item(cut_off)
        scaling = self._fade * per_unknown(fastest / np.maximum(frequency, fastest))
        damping = (DAMPING * fastest) * (1 - scaling)
        # A mode that is only slowed is damped toward its value now, and one that fades toward 0.
        anchor = (DAMPING * fastest) * (self._fade - scaling) * motion.unknowns
        out, work = np.empty_like(anchor), np.empty_like(anchor)

        def slowed(unknowns: Array, rate: Array) -> Array:
            rate *= scaling
            rate += np.subtract(anchor, np.multiply(damping, unknowns, work), work)
            return rate

        slope = slowed(motion.unknowns, motion.rate.copy())
        return lambda t, z: slowed(z, equations.rate(z, out)), slope, fastest

    def step(self, motion: Motion, proposal: float | None, end: float) -> Advance:
        """One step toward the time `end`, no longer than the `proposal` of the step before."""
        stepper, method, moving = self._stepper, self._stepper.method, self._moving_modes(motion)
        rate, slope, fastest = self._slowed_rate(motion, moving)
        left, start = end - motion.time, (rate, motion.time, motion.unknowns, slope)
        if at_rest := not (moving or stepper.is_steered):
            length = even_share(left, CHEAP_STEPS * STABLE_REACH[CHEAPEST] / fastest)
            unknowns, proposal = stepper.cheap_steps(*start, length, CHEAP_STEPS), length
        else:
            if not (method.adapts and proposal):
                proposal = stepper.first_step or FIRST_REACH / fastest
            stable = method.reach / fastest if method.adapts else math.inf
            length = even_share(left, min(proposal, stepper.longest_step, stable))
            unknowns, length, proposal = stepper.step(*start, length)
        time = end if length == left else motion.time + length
        return Advance(self._motion(motion.surface, unknowns, time), proposal, at_rest)

    def reach(self, motion: Motion, time: float) -> Motion:
        """The motion at a `time` within a step that has been taken from `motion`."""
        step = Advance(motion, time - motion.time, False)
        while step.motion.time < time:
            step = self.step(step.motion, step.proposal, time)
        return step.motion


def even_share(left: float, longest: float) -> float:
    """The longest step that divides the time `left` evenly, so that no tiny last step remains."""
    return left / math.ceil(left / longest * (1 - 1e-9))
