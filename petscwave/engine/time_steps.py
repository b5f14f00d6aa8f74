"""Steps of z′ = rate(t, z) by PETSc's TS, and how far each of its methods can be trusted.

Nothing here knows which equations `rate` stands for.
"""

from __future__ import annotations

import ctypes
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..numerics.fft import Array
from ..request.values import only_prints
from . import runtime
from .runtime.startup import library

STEP_OPTIONS = ("ts_dt", "ts_time_step")  # the second is its name from PETSc 3.25
SPAN_OPTIONS = ("ts_max_time", "ts_final_time", "ts_init_time", "ts_time_span", "ts_eval_times")
# With these options, a step is accepted although its error is too large.
OVERRULING = ("ts_adapt_always_accept", "ts_adapt_dt_min")
# A trial stage that overflows is given this rate, as a NaN would end PETSc's error control. TS
# then rejects the step, but undoing it may leave z with a huge rounding error, so check the result.
ENORMOUS = 1e50

# Verner's pair of order 8 needs a quarter fewer evaluations where accuracy sets the step.
MOST_ACCURATE = "8vr"
# His pair of order 7 needs a third fewer where stability sets it.
MOST_STABLE = "7vr"
# The classical method of order 4 goes furthest for each evaluation, but has no error estimate.
CHEAPEST = "4"
# The ω·dt up to which one step of an explicit method amplifies an oscillation exp(iωt) by less than
# 1%, also if it is damped at up to 0.3ω. A test steps that equation to confirm each value. Error
# control alone would find this limit by failing, and so leave noise in the top modes.
STABLE_REACH = {"7vr": 4.1, "8vr": 3.3, "4": 2.7, "5bs": 1.7, "3bs": 1.7}
# The ω·dt allowed to any other explicit method.
CAUTIOUS_REACH = 1.0

EXPLICIT = ("rk", "euler", "ssp")
IMPLICIT = ("beuler", "cn", "theta", "alpha", "bdf", "arkimex", "dirk", "rosw")
# The other types are for equations of another form (of second order, split, with a Jacobian or a
# gradient), cannot be taken one step at a time, or do not follow time. Several of them end the
# process when they are given ours.
USABLE = (*EXPLICIT, *IMPLICIT, "python")
# Only these types estimate their error in a way that survives a rejected step.
WITH_ESTIMATE = ("rk", "bdf", "arkimex", "dirk", "rosw", "python")
# These types of TSAdapt choose the step from an estimate of its error.
ERROR_ADAPTORS = ("basic", "dsp")
# These tableaux take few steps, each far more accurate than its error estimate, so the error of a
# whole run is about the tolerance of one step.
HIGH_ORDER = ("5f", "5dp", "5bs", "6vr", "7vr", "8vr")

# rate(t, z) returns z′. It must not change z, and may return the same array each time.
Rate = Callable[[float, Array], Array]


@dataclass(frozen=True)
class Method:
    """A TS type, its Runge–Kutta `tableau` if it has one, and the type of its TSAdapt.

    `overruled_by` names an option that lets a step pass whatever its error.
    """

    kind: str
    tableau: str
    adaptor: str
    overruled_by: str | None = None

    @property
    def name(self) -> str:
        return f"{self.kind} {self.tableau}".strip()

    @property
    def adapts(self) -> bool:
        """Whether the length of a step follows from an estimate of its error."""
        return self.adaptor in ERROR_ADAPTORS

    @property
    def reach(self) -> float:
        """The largest stable ω·dt."""
        return STABLE_REACH.get(self.tableau, CAUTIOUS_REACH) if self.kind in EXPLICIT else math.inf

    def caution(self, tol: float, steps: int) -> str | None:
        """Why a run of so many steps may have missed `tol`, if it may."""
        if not self.adapts:
            return (
                f"the steps of {self.name} had no error control, so the run need not meet "
                f"tol = {tol:g}. Compare it with a run of half the -ts_dt, or leave out the "
                "-ts_ options."
            )
        if self.overruled_by:
            return (
                f"-{self.overruled_by} lets a step pass whatever its error, so the run need not "
                f"meet tol = {tol:g}. Leave it out to be sure."
            )
        if self.tableau not in HIGH_ORDER:
            return (
                f"{self.name} holds each step to its tolerance, but the errors of its {steps} "
                f"steps add up, so the run may be far from tol = {tol:g}. Compare it with a run "
                "of a smaller -ts_rtol, or leave out the -ts_ options."
            )
        return None


class StepFailed(Exception):
    """TS could not take a step; the text says why."""


class Step(NamedTuple):
    """The end of one step. `proposal` is the length that TS would give the next."""

    unknowns: Array
    length: float
    proposal: float


class TimeStepper:
    """Takes single steps of z′ = rate(t, z), each with an error of `tol`·‖z‖.

    z is a real array of any shape, which may change between steps. A problem `is_stiff` if
    stability, and not accuracy, is likely to set its step. Make the stepper with PETSc's options
    in force, and use it in a `with` block.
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
        self._latest: Array | None = None  # the z that TS holds
        self._known: tuple[float, Array, Array] | None = None  # t, z and z′ at the start of a step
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
            self._x = petsc.Vec().createSeq(math.prod(shape), comm=petsc.COMM_SELF)
            self._objects = [self._x, self._x.duplicate()]
            self._ts = ts = self._new_ts(self._default)
            self._cheap_ts: Any = None
            # PETSc adds the two tolerances, so if the user gives one, the other is set to match.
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

    def step(self, rate: Rate, time: float, unknowns: Array, slope: Array, length: float) -> Step:
        """One step of at most `length` by the chosen method. `slope` is rate(time, unknowns)."""
        self.prepare(unknowns.shape)
        ts = self._ts
        if "ts_atol" not in self.options:
            ts.setTolerances(atol=self._tol * (np.vdot(unknowns, unknowns) / unknowns.size) ** 0.5)
        rejections = ts.getStepRejections()
        reached = self._advance(ts, rate, (time, unknowns, slope), length, 1)
        taken = length if ts.getStepRejections() == rejections else ts.getTime() - time
        return Step(reached, taken, ts.getTimeStep())

    def cheap_steps(
        self, rate: Rate, time: float, unknowns: Array, slope: Array, length: float, count: int
    ) -> Array:
        """`count` steps of the `CHEAPEST` method that span `length`, with no error control."""
        self.prepare(unknowns.shape)
        if self._cheap_ts is None:
            self._cheap_ts = self._new_ts(CHEAPEST)
            self._cheap_ts.setUp()
        return self._advance(self._cheap_ts, rate, (time, unknowns, slope), length / count, count)

    def _advance(
        self, ts: Any, rate: Rate, known: tuple[float, Array, Array], dt: float, count: int
    ) -> Array:
        self._rate, self._known = rate, known
        time, unknowns, _ = known
        with runtime.blaming_options(self._destroy):
            if unknowns is not self._latest:
                self._x.array_w[:] = unknowns.ravel()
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
        if known and time == known[0] and (unknowns == known[1]).all():
            out[:] = known[2]
        else:
            self._event.begin()
            out[:] = self._rate(time, unknowns)
            self._event.end()
            self.evaluations += 1
        flat = out.ravel()
        if not flat.dot(flat) < ENORMOUS * ENORMOUS:
            out[:] = ENORMOUS
