"""The TS wiring. One stepper serves all the grids of one run."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..numerics.fft import Array
from . import runtime

# Verner's pairs. The one of order 8 needs a quarter fewer evaluations where accuracy sets the step,
# and the one of order 7 a third fewer where stability does.
MOST_ACCURATE, MOST_STABLE = "8vr", "7vr"
# The ω·dt up to which an explicit method does not amplify an oscillation. Error control alone
# would find this limit by failing, and so leave noise in the top modes.
STABLE_REACH = {"7vr": 4.1, "8vr": 3.3, "4": 2.7, "5bs": 1.7, "3bs": 1.7}
CAUTIOUS_REACH = 1.0
EXPLICIT = ("rk", "euler", "ssp", "glee")
# PETSc controls the error of these by default, unless the tableau has no embedded method.
CONTROLLED, WITHOUT_ESTIMATE = ("rk", "glee", "arkimex", "rosw", "bdf"), ("1fe", "3", "4")
STEP_OPTIONS = ("ts_dt", "ts_time_step")  # the second is its name from PETSc 3.25
# A trial stage that overflows is given this rate, as a NaN would end PETSc's error control.
ENORMOUS = 1e50

Rate = Callable[[Array], Array]


class StepFailed(Exception):
    """TS could not take a step; the text says why."""


@dataclass(frozen=True)
class Step:
    """The end of one step. `proposal` is the length that TS would give the next."""

    unknowns: Array
    length: float
    proposal: float


class TimeStepper:
    """Takes single steps of z′ = rate(z) for complex z, each with an error of `tol`·‖z‖.

    A problem `is_stiff` if stability, and not accuracy, is likely to set its step.
    """

    def __init__(self, tol: float, is_stiff: bool) -> None:
        self._tol, self._default = tol, MOST_STABLE if is_stiff else MOST_ACCURATE
        self._petsc = runtime.start()
        self.options = runtime.given_options()
        self.evaluations = 0
        self._monitored = any(name.startswith("ts_monitor") for name in self.options)
        self._event = runtime.log_event("EulerRate")
        self._objects: list[Any] = []
        self._shape: tuple[int, ...] = ()
        self._latest: Array | None = None
        self._known: tuple[Array, Array] | None = None
        for name in ("ts_max_time", "ts_final_time", "ts_init_time", "ts_time_span"):
            if name in self.options:
                raise runtime.refusal(name, "a run goes from 0 to the time given as until")

    def __enter__(self) -> TimeStepper:
        return self

    def __exit__(self, kind: object, *_: object) -> None:
        if self._objects and kind is None:
            with runtime.blaming_options(self._destroy):
                self._ts.viewFromOptions("-ts_view")
        self._destroy()

    def _destroy(self) -> None:
        while self._objects:
            self._objects.pop().destroy()
        self._shape, self._latest = (), None

    def prepare(self, shape: tuple[int, ...]) -> None:
        """Set TS up for unknowns of this shape, which also settles what the user chose."""
        if shape == self._shape:
            return
        self._destroy()
        petsc, comm, count = self._petsc, self._petsc.COMM_SELF, 2 * math.prod(shape)
        with runtime.blaming_options(self._destroy):
            self._ts = ts = petsc.TS().create(comm)
            self._x = petsc.Vec().createSeq(count, comm=comm)
            self._objects = [self._x, self._x.duplicate(), ts]
            ts.setType("rk")
            ts.setRKType(self._default)
            ts.setRHSFunction(self._function, self._objects[1])
            ts.setSolution(self._x)
            ts.setMaxTime(ENORMOUS)
            ts.setMaxSteps(2**31 - 1)
            ts.setExactFinalTime(ts.ExactFinalTime.STEPOVER)
            ts.setErrorIfStepFails(False)
            # PETSc adds the two tolerances, so one that the user gives must carry the other along.
            given = [n for n in ("ts_rtol", "ts_atol") if n in self.options]
            if given:
                self._tol = petsc.Options().getReal(given[0])
                if not 0 < self._tol < 1:
                    raise runtime.refusal(given[0], "give a tolerance between 0 and 1")
            ts.setTolerances(rtol=self._tol, atol=self._tol)
            if self.options.get("ts_type", "rk") not in EXPLICIT:
                ts.setMaxSNESFailures(-1)
                ts.getSNES().setUseMF(True)
                ts.getSNES().getKSP().getPC().setType("none")
            ts.setFromOptions()
            chosen = [name for name in STEP_OPTIONS if name in self.options]
            self.first_step = ts.getTimeStep() if chosen else None
            if self.first_step is not None and not 0 < self.first_step < ENORMOUS:
                raise runtime.refusal(chosen[0], "give a step above 0")
            ts.setUp()
        kind = ts.getType()
        name = ts.getRKType() if kind == "rk" else ""
        self.method = f"{kind} {name}".strip()
        self.reach = STABLE_REACH.get(name, CAUTIOUS_REACH) if kind in EXPLICIT else math.inf
        controlled = kind in CONTROLLED and name not in WITHOUT_ESTIMATE
        self.adapts = self.options.get("ts_adapt_type", "basic" if controlled else "none") != "none"
        self.most_steps, self.longest_step = ts.getMaxSteps(), ts.getStepLimits()[1]
        self._shape = shape

    def step(self, rate: Rate, unknowns: Array, slope: Array, time: float, length: float) -> Step:
        """One step of at most `length`, from `unknowns` at `time`, where the rate is `slope`."""
        self.prepare(unknowns.shape)
        ts, self._rate, self._known = self._ts, rate, (unknowns, slope)
        with runtime.blaming_options(self._destroy):
            if unknowns is not self._latest:
                self._view(self._x.array_w)[:] = unknowns
                ts.restartStep()
            if "ts_atol" not in self.options:
                mean_square = np.vdot(unknowns, unknowns).real / (2 * unknowns.size)
                ts.setTolerances(atol=self._tol * mean_square**0.5)
            ts.setTime(time)
            ts.setTimeStep(length)
            rejections = ts.getStepRejections()
            ts.step()
        if (code := ts.getConvergedReason()) < 0:
            names = (name for name, value in vars(ts.ConvergedReason).items() if value == code)
            raise StepFailed(f"TS found no step within its tolerance ({next(names, code)})")
        self._latest = self._view(self._x.array_r).copy()
        taken = length if ts.getStepRejections() == rejections else ts.getTime() - time
        return Step(self._latest, taken, ts.getTimeStep())

    def monitor(self, number: int, time: float, length: float) -> None:
        """Call the user's monitors, as TSSolve would."""
        if self._monitored:
            with runtime.blaming_options(self._destroy):
                self._ts.setTimeStep(length)
                self._ts.monitor(number, time, self._x)

    def _view(self, array: Array) -> Array:
        return array.view(complex).reshape(self._shape)

    def _function(self, ts: Any, time: float, x: Any, f: Any) -> None:
        unknowns, known, self._known = self._view(x.array_r), self._known, None
        if known and np.array_equal(unknowns, known[0]):
            rate = known[1]
        else:
            self._event.begin()
            rate = self._rate(unknowns)
            self._event.end()
            self.evaluations += 1
        self._view(f.array_w)[:] = rate if abs(rate[-1, 1]) < ENORMOUS else ENORMOUS
