"""The loop of a run: step, check, record, and fit the grid and the box to the surface."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np

from ..engine.time_steps import StepFailed, TimeStepper
from ..model.unsteady.sampling import elevation
from ..model.unsteady.surface import MovingSurface
from ..numerics.fft import Array
from ..request.evolution import MOST_POINTS, EvolutionRequest
from ..results.evolution import Frame
from . import resolution
from .departure import Drift, GrowthFit, shape_error
from .extremes import Extreme
from .faults import Limits
from .integrator import Integrator, Motion
from .starts.start import Start

# Under error control the invariants change slowly, so they are checked only at each frame and once
# in this many steps.
DRIFT_EVERY = 8


@dataclass
class Tally:
    """All that a run knows besides its surface, as JSON values, so that it can be resumed.

    Saved runs hold these names. `proposal` is the length of the next step, `tail` the largest share
    of the top modes so far, `longest_box` the period at the latest frame, and `widest` the
    greatest period so far.
    """

    time: float = 0.0
    frames: int = 0
    steps: int = 0
    steps_at_rest: int = 0
    evaluations: int = 0
    seconds: float = 0.0
    proposal: float | None = None
    highest: list[float] = field(default_factory=list)  # η and its time
    lowest: list[float] = field(default_factory=list)
    drift: list[float] = field(default_factory=lambda: [0.0] * 3)
    tail: float = 0.0
    most_points: int = 0
    longest_box: float = 0.0
    widest: float = 0.0
    shape_error: float = 0.0
    growth_sums: list[float] = field(default_factory=lambda: [0.0] * 5)
    growth_is_linear: bool = True
    greatest_forces: list[list[float]] = field(default_factory=list)  # on each wall, and its time
    status: str | None = None
    reason: str | None = None


class Stopped(Exception):
    """Ends the loop of a run. Its two arguments are the status and the reason."""


class March:
    """A run from `start`; or, to resume it, from a `saved` surface and the tally of that moment."""

    def __init__(
        self,
        start: Start,
        request: EvolutionRequest,
        stepper: TimeStepper,
        saved: tuple[MovingSurface, Tally] | None = None,
    ) -> None:
        self._start, self._request, self._stepper = start, request, stepper
        self._integrator = Integrator(stepper, start.frame_speed, request.tol)
        self._motion = first = self._integrator.motion(start.surface, 0.0)
        self._limits = Limits(first, request.tol, request.points is not None)
        self._drift = Drift(start.surface)
        self._gauges, self._ends = np.array(request.gauges), start.surface.water.ends
        self._readings: list[Array] = []
        self.surface, self.tally = saved or (start.surface, Tally())
        tally, margin = self.tally, request.tol * float(np.ptp(start.surface.eta))
        self._extremes = Extreme(1, margin, tally.highest), Extreme(-1, margin, tally.lowest)
        self._growth = GrowthFit(start.mode, tally.growth_sums) if start.mode else None
        if not saved:
            tally.highest += self._extremes[0].top(first).height, 0.0
            tally.lowest += -self._extremes[1].top(first).height, 0.0
            tally.greatest_forces = [[-math.inf, 0.0] for _ in self._ends.walls]
            tally.tail, tally.most_points = first.spectral_decay, first.surface.points

    def frames(self, on_step: Callable[[Motion], None]) -> Iterator[Frame]:
        """The frames that are still to come. At each, `surface` and `tally` belong to it."""
        tally, request = self.tally, self._request
        if not tally.frames:
            self._take_readings()
            yield self._frame()
        while tally.status is None:
            end = request.until * (tally.frames / request.frames)
            self._stepper.evaluations = tally.evaluations
            try:
                with np.errstate(all="ignore"):
                    self._advance(end, on_step)
                tally.status = "completed" if tally.frames == request.frames else None
            except Stopped as stopped:
                tally.status, tally.reason = stopped.args
            except StepFailed as failure:
                tally.status, tally.reason = "under_resolved", str(failure)
            tally.evaluations = self._stepper.evaluations
            if self._motion.time > tally.time:
                yield self._frame()

    def _advance(self, end: float, on_step: Callable[[Motion], None]) -> None:
        """Step to the next frame, from `surface` alone, so that a resumed run does the same."""
        tally, surface = self.tally, self.surface
        if self._request.points is None:
            surface = resolution.coarser(surface, self._request.tol)
        self._motion = self._integrator.motion(surface, tally.time)
        while self._motion.time < end:
            self._fit_grid()
            self._step(end)
            on_step(self._motion)

    def _fit_grid(self) -> None:
        """Add nodes if the top modes hold too much, and still water if a wave nears an end."""
        motion, tol = self._motion, self._request.tol
        surface = motion.surface
        self.tally.widest = self._limits.widest = max(self.tally.widest, surface.length)
        # While a growth rate is being fitted, the box stays the one that the mode was made for.
        is_fitting = self._growth and self.tally.growth_is_linear
        may_widen = self._ends.may_grow(surface.water.depth) and not is_fitting
        if motion.spectral_decay > tol:
            finer = resolution.finer(surface)
            if self._limits.allow(motion, finer.points):
                # One wave keeps its box, in which its shape is compared with the first.
                may_narrow = may_widen and not self._start.is_one_wave
                surface = resolution.narrowed(finer, tol) if may_narrow else finer
        noise = max(tol, self.tally.tail / 10)
        if may_widen and any(ends := resolution.ends_reached(motion.elevation[0], noise)):
            if resolution.wider_size(surface.points, ends) > MOST_POINTS:
                reason = f"the waves have spread over the limit of {MOST_POINTS} points"
                raise Stopped("under_resolved", f"{reason}; hold the box with half_length")
            surface = resolution.widened(surface, ends)
        if surface is not motion.surface:
            self._motion = self._integrator.motion(surface, motion.time)

    def _step(self, end: float) -> None:
        """Take and check one step. If it fails for want of nodes, go back and refine instead."""
        tally, before = self.tally, self._motion
        if tally.steps >= self._stepper.most_steps:
            reason = f"it has taken -ts_max_steps = {tally.steps} steps; raise that"
            raise Stopped("under_resolved", reason)
        after, proposal, was_at_rest = self._integrator.step(before, tally.proposal, end)
        adapts = self._stepper.method.adapts
        is_due = after.time == end or not adapts or not tally.steps % DRIFT_EVERY
        drift = self._drift(after.surface) if is_due else np.zeros(3)
        if fault := self._limits.fault(after, drift):
            finer = resolution.finer(before.surface)
            is_unresolved = after.spectral_decay > self._limits.last_decay
            if is_unresolved and self._limits.allow(before, finer.points):
                self._motion = self._integrator.motion(finer, before.time)
                return
            status, reason = fault
            if status == "under_resolved" and not adapts:
                reason += "; with no error control, -ts_dt may be the cause"
            raise Stopped(status, reason)
        self._stepper.monitor(tally.steps + 1, after.time, proposal)
        # At rest on the grid the extremes stay as they are, so the frames suffice.
        if after.time == end or not was_at_rest:
            for extreme in self._extremes:
                extreme.follow(before, after, self._integrator.reach)
        self._motion, tally.proposal = after, proposal
        tally.steps += 1
        tally.steps_at_rest += was_at_rest
        tally.drift = np.maximum(tally.drift, drift).tolist()
        tally.tail = max(tally.tail, after.spectral_decay)
        tally.most_points = max(tally.most_points, after.surface.points)
        if self._growth and tally.growth_is_linear:
            weight = after.time - before.time
            if not before.time:
                self._growth.add(before.surface, 0.0, weight)
            tally.growth_is_linear = self._growth.add(after.surface, after.time, weight)
        self._take_readings()

    def _travelled(self) -> float:
        """How far the grid has moved past a fixed observer."""
        return (self._start.frame_speed + self._start.current) * self._motion.time

    def _take_readings(self) -> None:
        """A row of the time, η at each gauge, and the force on each wall."""
        surface, time = self._motion.surface, self._motion.time
        values = self._ends.forces(surface)
        for greatest, force in zip(self.tally.greatest_forces, values.tolist(), strict=True):
            if force > greatest[0]:
                greatest[:] = force, time
        if self._gauges.size:
            places = self._gauges - self._travelled()
            eta = elevation(surface.water, surface.length, surface.x, surface.eta, places)
            values = np.append(eta, values)
        if values.size:
            self._readings.append(np.append(time, values))

    def _frame(self) -> Frame:
        """The frame at the end of the latest step. It also updates `surface` and `tally`."""
        tally, self.surface = self.tally, self._motion.surface
        surface = self.surface
        if self._start.is_one_wave and tally.frames:
            tally.shape_error = max(tally.shape_error, shape_error(self._start.surface, surface))
        if tally.reason:  # the drift of the last good step may not have been summed yet
            tally.drift = np.maximum(tally.drift, self._drift(surface)).tolist()
        tally.time, tally.longest_box = self._motion.time, surface.length
        tally.frames += 1
        readings = np.reshape(self._readings, (-1, 1 + len(self._gauges) + len(self._ends.walls)))
        self._readings = []
        nodes = np.array([surface.x + self._travelled(), *surface.values])
        return Frame(tally.time, surface.length, nodes, readings)
