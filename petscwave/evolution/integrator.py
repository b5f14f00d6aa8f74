"""One step in time: the equations, made fit for long explicit steps, handed to TS.

The shortest ripples that a grid can hold set the longest stable step, as N^-1.5 with tension,
though they mostly hold nothing or only follow the longer waves. So above a cut-off each rate is
scaled down until no ripple is faster than one at the cut-off. That leaves a steady wave as it is,
and errs by rate/frequency in a scaled mode; the cut-off is put where those errors sum to `tol`.
Scaled ripples no longer travel and would pile up, so their change within a step is damped.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..engine.time_steps import TimeStepper
from ..model.unsteady.equations import EulerEquations, Stiffness
from ..model.unsteady.surface import MovingSurface
from ..numerics import fft
from ..numerics.fft import Array
from .resolution import modes_above, power_of, tail_of

# The modes that hold all but this share of a wave always keep their own pace, so that a steady
# wave still meets the full dynamics of its shape.
CORE_SHARE = 1e-3
# Aliasing makes the top modes grow. Their rates fade as exp(−4 (k/k_max)³⁶), and what fades is
# replaced by damping at this share of the highest frequency; less lets steep crests grow noise.
FADE_DEPTH, FADE_POWER, DAMPING = 4, 36, 0.3
# ω·dt of a first step, and of every step of a method without error control.
FIRST_REACH = 0.5
# Modes that fade by less than this are left alone, which saves work.
UNFADED = 1e-12


@dataclass(frozen=True, eq=False)
class Motion:
    """The surface at one time, as the moving grid sees it, with its rate of change."""

    time: float
    surface: MovingSurface
    unknowns: Array
    rate: Array
    stiffness: Stiffness
    overhangs: bool

    @cached_property
    def power(self) -> Array:
        return power_of(self.unknowns)

    @cached_property
    def tail(self) -> float:
        return tail_of(self.power)

    @cached_property
    def elevation(self) -> Array:
        """y and y_t on the nodes."""
        return fft.to_values(np.array([self.unknowns[0], self.rate[0]]))

    def effort(self, points: int | None = None) -> float:
        """Nodes times the highest frequency: in proportion to the work for a unit of time."""
        points = points or self.surface.points
        return points * float(self.stiffness.frequency(math.pi * points / self.surface.length))


class Integrator:
    def __init__(self, stepper: TimeStepper, frame_speed: float, tol: float) -> None:
        self._stepper, self._frame_speed, self._tol = stepper, frame_speed, tol
        self._grid: tuple[float, int] | None = None

    def _use_grid(self, surface: MovingSurface) -> None:
        if self._grid != (surface.length, surface.points):
            self._grid, k = (surface.length, surface.points), surface.k
            self._equations = EulerEquations(surface, self._frame_speed)
            self._fade = np.exp(-FADE_DEPTH * (k / k[-1]) ** FADE_POWER)
            self._first_faded = int(np.argmax(self._fade < 1 - UNFADED))
            pace = surface.water.frequency(k) + abs(self._frame_speed) * k
            self._per_pace_squared = np.append(0.0, pace[1:] ** -2)
            self._stepper.prepare(surface.spectra.shape)

    def motion(self, surface: MovingSurface, time: float) -> Motion:
        self._use_grid(surface)
        return self._motion(surface, self._equations.unknowns(surface), time)

    def _motion(self, surface: MovingSurface, unknowns: Array, time: float) -> Motion:
        self._stepper.evaluations += 1
        equations = self._equations
        rate = equations.rate(unknowns)
        return Motion(time, surface, unknowns, rate, equations.stiffness(), equations.overhangs())

    def _cut_off(self, motion: Motion) -> int:
        total = motion.power.sum()
        lag = power_of(motion.rate) * self._per_pace_squared
        moving = modes_above(lag, self._tol**2 * total)
        return min(max(moving, modes_above(motion.power, CORE_SHARE**2 * total), 2), len(lag) - 1)

    def step(self, motion: Motion, proposal: float | None, end: float) -> tuple[Motion, float]:
        """One step toward the time `end`, and the length that is proposed for the next."""
        self._use_grid(motion.surface)
        stepper, equations = self._stepper, self._equations
        frequency, cut_off = motion.stiffness.frequency(motion.surface.k), self._cut_off(motion)
        fastest, top = float(frequency[cut_off]), slice(min(cut_off, self._first_faded), None)
        slowing, fade = fastest / np.maximum(frequency[top], fastest), self._fade[top]
        scaling = (slowing * fade).astype(complex)
        damping = (DAMPING * fastest * (1 - fade * slowing)).astype(complex)
        anchor = DAMPING * fastest * fade * (1 - slowing) * motion.unknowns[:, top]

        def tamed(rate: Array, unknowns: Array) -> Array:
            short = rate[:, top]
            short *= scaling
            short += anchor
            short -= damping * unknowns[:, top]
            return rate

        if not (stepper.adapts and proposal):
            proposal = stepper.first_step or FIRST_REACH / fastest
        longest = min(proposal, stepper.longest_step)
        if stepper.adapts:
            longest = min(longest, stepper.reach / fastest)
        left = end - motion.time
        length = left / math.ceil(left / longest * (1 - 1e-9))  # even steps, and no sliver
        step = stepper.step(
            lambda unknowns: tamed(equations.rate(unknowns), unknowns),
            motion.unknowns,
            tamed(motion.rate.copy(), motion.unknowns),
            motion.time,
            length,
        )
        time = end if step.length == left else motion.time + step.length
        surface = motion.surface.with_spectra(equations.spectra(step.unknowns))
        return self._motion(surface, step.unknowns, time), step.proposal

    def reach(self, motion: Motion, time: float) -> Motion:
        """The motion at a `time` within a step that has been taken from `motion`."""
        proposal = time - motion.time
        while motion.time < time:
            motion, proposal = self.step(motion, proposal, time)
        return motion
