"""Steps in time by PETSc's TS. One stepper serves all the grids of one run."""

from __future__ import annotations

import ctypes
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..numerics.fft import Array
from ..request.values import only_prints
from . import runtime
from .runtime.startup import library
from .time_methods import (
    CHEAPEST,
    ERROR_ADAPTORS,
    EXPLICIT,
    MOST_ACCURATE,
    MOST_STABLE,
    USABLE,
    WITH_ESTIMATE,
    Method,
)

STEP_OPTIONS = ("ts_dt", "ts_time_step")  # the second is its name from PETSc 3.25
SPAN_OPTIONS = ("ts_max_time", "ts_final_time", "ts_init_time", "ts_time_span", "ts_eval_times")
# With these, a step is accepted although its error is too large.
OVERRULING = ("ts_adapt_always_accept", "ts_adapt_dt_min")
# A trial stage that overflows is given this rate, as a NaN would end PETSc's error control.
ENORMOUS = 1e50

# rate(z, out) writes z′ into `out`.
Rate = Callable[[Array, Array], object]


class StepFailed(Exception):
    """TS could not take a step; the text says why."""


class Step(NamedTuple):
    """The end of one step. `proposal` is the length that TS would give the next."""

    unknowns: Array
    length: float
    proposal: float


class TimeStepper:
    """Takes single steps of z′ = rate(z), each with an error of `tol`·‖z‖.

    z is a real array of rows. A problem `is_stiff` if stability, and not accuracy, is likely to
    set its step. Make the stepper with PETSc's options in force, and use it in a `with` block.
    """

    def __init__(self, tol: float, is_stiff: bool) -> None:
        self._tol, self._default = tol, MOST_STABLE if is_stiff else MOST_ACCURATE
        self._petsc = runtime.start()
        self.options = runtime.given_options()
        self.evaluations = 0
        self.is_steered = any(n.startswith("ts_") and not only_prints(n) for n in self.options)
        self._monitored = any(name.startswith("ts_monitor") for name in self.options)
        self._event = runtime.log_event("EulerRate")
        self._objects: list[Any] = []
        self._shape: tuple[int, ...] = ()
        self._latest: Array | None = None
        self._known: tuple[Array, Array] | None = None
        self._views: dict[int, Array] = {}
        self._refuse_unusable_options()

    def _refuse_unusable_options(self) -> None:
        for name in SPAN_OPTIONS:
            if name in self.options:
                raise runtime.refusal(name, "a run goes from 0 to the time given as until")
        if (kind := self.options.get("ts_type", "rk")) not in USABLE:
            cause = f"a run needs a method for z′ = f(z), one of {', '.join(USABLE)}"
            raise runtime.refusal("ts_type", cause)
        adaptors = ("none", *ERROR_ADAPTORS) if kind in WITH_ESTIMATE else ("none",)
        if self.options.get("ts_adapt_type", "none") not in adaptors:
            raise runtime.refusal("ts_adapt_type", f"{kind} takes only {', '.join(adaptors)}")
        for name in ("ts_rk_multirate", "ts_use_splitrhsfunction"):
            if name in self.options and not runtime.is_off(self.options[name]):
                raise runtime.refusal(name, "the equations are not split into fast and slow parts")

    def __enter__(self) -> TimeStepper:
        return self

    def __exit__(self, kind: object, *_: object) -> None:
        if self._objects and kind is None:
            with runtime.blaming_options(self._destroy):
                self._ts.viewFromOptions("-ts_view")
        self._destroy()

    def _destroy(self) -> None:
        self._views.clear()
        while self._objects:
            self._objects.pop().destroy()
        self._shape, self._latest = (), None

    def _new_ts(self, tableau: str) -> Any:
        ts = self._petsc.TS().create(self._petsc.COMM_SELF)
        self._objects.append(ts)
        ts.setType("rk")
        ts.setRKType(tableau)
        ts.setRHSFunction(self._function, self._objects[1])
        ts.setSolution(self._x)
        ts.setMaxTime(ENORMOUS)
        ts.setMaxSteps(2**31 - 1)
        ts.setExactFinalTime(ts.ExactFinalTime.STEPOVER)
        ts.setErrorIfStepFails(False)
        return ts

    def prepare(self, shape: tuple[int, ...]) -> None:
        """Set TS up for unknowns of this shape. That also settles `method` and `first_step`."""
        if shape == self._shape:
            return
        self._destroy()
        petsc = self._petsc
        with runtime.blaming_options(self._destroy):
            self._x = petsc.Vec().createSeq(shape[0] * shape[1], comm=petsc.COMM_SELF)
            self._objects = [self._x, self._x.duplicate()]
            self._ts = ts = self._new_ts(self._default)
            self._cheap_ts: Any = None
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
        tableau = ts.getRKType() if kind == "rk" else ""
        overruled = [n for n in OVERRULING if not runtime.is_off(self.options.get(n, "0"))]
        self.method = Method(kind, tableau, self._adaptor(), *overruled[:1])
        self.most_steps, self.longest_step = ts.getMaxSteps(), ts.getStepLimits()[1]
        self._shape = shape

    def _adaptor(self) -> str:
        """The type of TSAdapt that PETSc has settled on, which petsc4py does not tell."""
        adapt, name, functions = ctypes.c_void_p(), ctypes.c_char_p(), library(self._petsc)
        functions.TSGetAdapt(ctypes.c_void_p(self._ts.handle), ctypes.byref(adapt))
        functions.TSAdaptGetType(adapt, ctypes.byref(name))
        return (name.value or b"none").decode()

    def step(self, rate: Rate, unknowns: Array, slope: Array, time: float, length: float) -> Step:
        """One step of at most `length`, from `unknowns` at `time`, where the rate is `slope`."""
        self.prepare(unknowns.shape)
        ts = self._ts
        if "ts_atol" not in self.options:
            ts.setTolerances(atol=self._tol * (np.vdot(unknowns, unknowns) / unknowns.size) ** 0.5)
        rejections = ts.getStepRejections()
        reached = self._advance(ts, rate, (unknowns, slope), time, length, 1)
        taken = length if ts.getStepRejections() == rejections else ts.getTime() - time
        return Step(reached, taken, ts.getTimeStep())

    def cheap_steps(
        self, rate: Rate, unknowns: Array, slope: Array, time: float, length: float, count: int
    ) -> Array:
        """`count` steps of the `CHEAPEST` method that span `length`, with no error control."""
        self.prepare(unknowns.shape)
        if self._cheap_ts is None:
            self._cheap_ts = self._new_ts(CHEAPEST)
            self._cheap_ts.setUp()
        return self._advance(self._cheap_ts, rate, (unknowns, slope), time, length / count, count)

    def _advance(
        self, ts: Any, rate: Rate, known: tuple[Array, Array], time: float, dt: float, count: int
    ) -> Array:
        self._rate, self._known = rate, known
        with runtime.blaming_options(self._destroy):
            if known[0] is not self._latest:
                self._x.array_w[:] = known[0].ravel()
                ts.restartStep()
            ts.setTime(time)
            ts.setTimeStep(dt)
            for _ in range(count):
                ts.step()
        if (code := ts.getConvergedReason()) < 0:
            names = (name for name, value in vars(ts.ConvergedReason).items() if value == code)
            raise StepFailed(f"TS found no step within its tolerance ({next(names, code)})")
        self._latest = reached = self._x.array_r.reshape(self._shape).copy()
        return reached

    def monitor(self, number: int, time: float, length: float) -> None:
        """Call the user's monitors, as TSSolve would."""
        if self._monitored:
            with runtime.blaming_options(self._destroy):
                self._ts.setTimeStep(length)
                self._ts.monitor(number, time, self._x)

    def _view(self, vector: Any, writable: bool) -> Array:
        """A Runge–Kutta method keeps its vectors, so their arrays are looked up only once."""
        view = self._views.get(vector.handle)
        if view is None:
            view = (vector.array_w if writable else vector.array_r).reshape(self._shape)
            if self.method.tableau:
                self._views[vector.handle] = view
        return view

    def _function(self, ts: Any, time: float, x: Any, f: Any) -> None:
        unknowns, out = self._view(x, False), self._view(f, True)
        known, self._known = self._known, None
        if known and (unknowns == known[0]).all():
            out[:] = known[1]
        else:
            self._event.begin()
            self._rate(unknowns, out)
            self._event.end()
            self.evaluations += 1
        if not abs(out[-1, 2]) < ENORMOUS:  # a transform spreads an overflow to every mode
            out[:] = ENORMOUS
