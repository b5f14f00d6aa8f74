"""What a branch holds, how it steps and what watches it, for a pulse and for a periodic wave."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace

from ..analysis.checks.verify import CheckedState, verify
from ..analysis.gaps import has_unbound_humps
from ..analysis.symmetry import shortened
from ..base.errors import InputError
from ..continuation.corrector import Corrector
from ..continuation.events.crossings import Crossings
from ..continuation.events.extrema import Folds, TailMinima
from ..continuation.events.limits import KnownEnds, StepLimit
from ..continuation.events.returns import ClosedLoop, MoreSymmetric
from ..continuation.events.sharpening import CORNER_AT_HAND, SharpeningCrest
from ..continuation.tracer import Tracer
from ..continuation.walk import Event
from ..model.fluid import PURE_GRAVITY
from ..model.state import State
from ..problem.formulation import Formulation
from ..problem.solver import NonlinearSolver
from ..refinement.refine import RefiningSolver
from ..request.limits import MOST_POINTS
from ..request.records import Request, Route
from ..results.wave import Wave, checks_of, record_of
from ..steady.periodic.gravity import MOST_UNIFORM_POINTS
from ..steady.periodic.search import holding
from ..steady.periodic.wave import as_worked
from ..steady.solitary.from_guess import is_even, on_its_crest
from ..steady.solitary.steep import outgrows_uniform_grid
from ..steady.strategy import find_wave


def in_stored_box(request: Request) -> Request:
    """The request with the box of its guess held, if it asks for that very generalised wave.

    A solve may lengthen a free box, and in another box the wave has another branch and other forks.
    """
    stored = request.guess and request.guess.state
    if not stored or request.half_length or not stored.linear.tail_wavenumber:
        return request
    is_same = (stored.froude, stored.fluid) == (request.froude, request.fluid)
    return replace(request, half_length=stored.surface.half_length) if is_same else request


@dataclass(frozen=True)
class BranchSetup(ABC):
    """Turns a request and a route into the parts that `continuation.walk` needs."""

    request: Request
    route: Route
    nonlinear: NonlinearSolver

    @staticmethod
    def of(request: Request, route: Route, nonlinear: NonlinearSolver) -> BranchSetup:
        return (_OfTrain if request.train else _OfPulse)(request, route, nonlinear)

    @abstractmethod
    def _base(self, start: State, even: bool) -> Formulation:
        """What the branch holds, and what it leaves free, besides the varied quantity."""

    @abstractmethod
    def _most_uniform(self, start: State, even: bool) -> int | None:
        """The size at which a gravity wave leaves the uniform grid; None if it cannot."""

    @abstractmethod
    def _extrema(self) -> list[Event]:
        """The events that locate the greatest and least values that matter."""

    @abstractmethod
    def _placed(self, start: Wave) -> CheckedState:
        """The start, in the units and at the place in its box that the branch needs."""

    def frees_box(self, start: State) -> bool:
        """Whether the box follows the width of the pulse, and its least tail.

        A generalised wave is a fork only in its own box, so a switch holds that.
        """
        request, route = self.request, self.route
        is_held = request.half_length or (route.switch and start.linear.tail_wavenumber)
        return request.domain.boxed and not is_held and route.vary != "half_length"

    def first_point(self, start: Wave) -> CheckedState:
        """The start as the branch needs it, on the uniform grid if the crest grid will not do."""
        if not (checks_of(start).state.surface.grid.mapped and self.route.needs_uniform_grid):
            return self._placed(start)
        wave = find_wave(replace(self.request, grid="uniform"), self.nonlinear)
        if not wave.converged:
            raise InputError(
                f"a branch in {self.route.vary} needs the uniform grid, for which this wave is too "
                "steep: start from a lower one."
            )
        return wave

    def tracer(self, start: State, even: bool) -> Tracer:
        """The stepper of a branch through `start`, whose waves are `even` or not."""
        request, route = self.request, self.route
        refiner = RefiningSolver(self.nonlinear, request.points, hold_box=True)
        may_map = request.fluid == PURE_GRAVITY and request.grid != "uniform"
        may_map &= not route.needs_uniform_grid
        return Tracer(
            Corrector(refiner, route.vary, self._base(start, even), has_unbound_humps(start)),
            route.to,
            free_box=self.frees_box(start),
            stepping=route.stepping,
            greatest_change=route.step or math.inf,
            most_uniform=self._most_uniform(start, even) if may_map else None,
            bounds=route.bounds,
        )

    def events(self, tracer: Tracer, start: CheckedState) -> list[Event]:
        """What watches every branch that a user asks for. The last two use the folds' notes."""
        route = self.route
        limit = f"it has taken max_steps = {route.max_steps} steps"
        return [
            StepLimit(route.max_steps, limit),
            KnownEnds(tracer),
            SharpeningCrest(tracer, CORNER_AT_HAND),
            MoreSymmetric(tracer),
            *self._extrema(),
            Crossings(route.forks, tracer.corrector.base.even, kept=route.stepping == "arclength"),
            ClosedLoop(start, route.vary),
        ]


class _OfPulse(BranchSetup):
    def _base(self, start: State, even: bool) -> Formulation:
        return Formulation(even, centred=self.route.vary == "amplitude")

    def _most_uniform(self, start: State, even: bool) -> int:
        route = self.route
        is_steep = route.vary == "amplitude" and outgrows_uniform_grid(self.request, route.to)
        return 0 if is_steep else MOST_POINTS

    def _extrema(self) -> list[Event]:
        return [Folds(checked=True), *[TailMinima()] * (self.route.vary == "half_length")]

    def _placed(self, start: Wave) -> CheckedState:
        """The amplitude is η(0), so an asymmetric wave needs a crest or a trough there."""
        wave = checks_of(start)
        if self.route.switch and (held := in_stored_box(self.request)) is not self.request:
            wave = stored if (stored := find_wave(held, self.nonlinear)).converged else wave
        if self.route.vary != "amplitude" or is_even(wave.state):
            return wave
        is_slow = wave.state.froude < wave.state.fluid.long_wave_speed
        state = on_its_crest(wave.state, -1 if is_slow else 1)
        corrector = self.tracer(state, even=False).corrector
        centred = corrector.refiner.converge(state, corrector.base, self.nonlinear.method)
        return centred if centred.converged else wave


class _OfTrain(BranchSetup):
    def _base(self, start: State, even: bool) -> Formulation:
        train, vary = self.request.periodic_train, self.route.vary
        held = holding(replace(train, even=even), start.domain.multiple)
        return held.releasing(train.measure if vary in ("wavelength", "period") else vary)

    def _most_uniform(self, start: State, even: bool) -> int | None:
        return MOST_UNIFORM_POINTS if even and start.domain.multiple == 1 else None

    def _extrema(self) -> list[Event]:
        speed = ["speed_eulerian"] if self.route.vary == "height" else []
        return [Folds(self.route.vary, *speed, checked=True)]

    def _placed(self, start: Wave) -> CheckedState:
        request, units = self.request, record_of(start).units
        lengths = request.periodic_train.length / (2 * math.pi)
        if units and request.units:
            lengths = units.length / request.units.length
        return verify(as_worked(shortened(checks_of(start).state), lengths), request.tol)
