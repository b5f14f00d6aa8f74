"""Stability as a whole job: of a wave that is there already, and along a branch."""

from collections.abc import Callable, Mapping
from importlib.util import find_spec
from typing import Any

from ..analysis.checks.verify import CheckedState
from ..base.errors import InputError
from ..continuation.segment import OffBranch, Step
from ..continuation.walk import Event, Point
from ..engine import runtime
from ..engine.eigenvalues import EigenSolver
from ..linear_stability.along_branch.changes import changes_between
from ..linear_stability.along_branch.threshold import locate
from ..linear_stability.solver import StabilitySolver
from ..model.linearised.background import Background
from ..model.linearised.operator import Linearised
from ..model.state import State
from ..request.records import StabilityQuestion
from ..request.stability import make_question
from ..results.findings import Findings
from ..results.wave import Wave, checks_of, record_of, relabelled

EVENT = "stability_change"
SLEPC_PREFIXES = ("eps_", "st_", "bv_", "ds_", "rg_")


def question_in(given: Mapping[str, Any]) -> StabilityQuestion:
    return make_question({**given, "stability": True}) or StabilityQuestion()


def assessed(wave: Wave, question: StabilityQuestion) -> Wave:
    """The wave with its spectrum. Call it with PETSc's options in force."""
    if not isinstance(wave, Wave) or wave.status != "converged":
        raise InputError("stability needs a converged Wave, as solve or load gives.")
    with runtime.one_thread():
        return with_spectrum(wave, StabilitySolver(question))


def with_spectrum(wave: Wave, solver: StabilitySolver) -> Wave:
    """The wave with the answer of this solver."""
    units = record_of(wave).units
    solver.unit_length = units.length if units else 1.0
    return relabelled(wave, stability=solver.findings(checks_of(wave)))


def rehearse_eigensolver(start: State) -> None:
    """Let SLEPc read its options, and list them for -help, if it has any to read."""
    given = runtime.given_options()
    if any(name.startswith(SLEPC_PREFIXES) for name in given) or (
        "help" in given and find_spec("slepc4py")
    ):
        background = Background.of(start, start.froude**2)
        operator = Linearised(background.on(background.grid.resized(16)), 0.5)
        EigenSolver().nearest(operator, 1, tol=1e-3)


class StabilityChanges(Event):
    """Assesses every point of a branch, and locates where a mode starts or stops growing.

    The results go into `findings`, by position. `shown` turns a point of the branch into the
    wave that the user gets, whose units may be others.
    """

    def __init__(
        self,
        solver: StabilitySolver,
        shown: Callable[[CheckedState], CheckedState],
        findings: dict[float, Findings],
    ) -> None:
        self._solver, self._shown, self._findings = solver, shown, findings

    def assess(self, points: list[Point]) -> None:
        """Add the findings of those points that have none yet."""
        for point in points:
            if point.position not in self._findings:
                self._findings[point.position] = self._solver.findings(self._shown(point.wave))

    def after(self, step: Step, points: list[Point]) -> list[Point]:
        self.assess(points)
        if points[-1].position != step.span[1]:  # the branch has ended within the step
            return []
        ends = self._shown(step.ends[0]), self._shown(step.ends[1])
        found = self._findings[step.span[0]], self._findings[step.span[1]]
        unlocated = Point(step.ends[1], step.span[1], EVENT)

        def wave_at(position: float) -> CheckedState:
            return self._shown(step.segment.wave_at(position))

        events = []
        for change in changes_between(self._solver, ends, found):
            if step.carrying:  # the box has jumped, so no branch joins the two waves
                return [unlocated]
            try:
                position = locate(change, wave_at, *step.span)
                if position is not None:
                    events.append(Point(step.segment.wave_at(position), position, EVENT))
            except OffBranch:
                events.append(unlocated)
        self.assess(events)
        return events
