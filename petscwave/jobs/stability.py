"""Stability as a whole job: of a wave that is there already, and along a branch."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from importlib.util import find_spec
from itertools import pairwise
from typing import Any

import numpy as np

from ..analysis.checks.verify import CheckedState
from ..base.errors import InputError
from ..continuation.segment import OffBranch, Step
from ..continuation.walk import Event, Point
from ..engine import runtime
from ..engine.eigenvalues import EigenSolver
from ..engine.symmetric import nearest_zero
from ..linear_stability.along_branch.changes import changes_between
from ..linear_stability.along_branch.narrow_bands import Band, NarrowBands
from ..linear_stability.along_branch.threshold import Change, locate
from ..linear_stability.solver import StabilitySolver, obstacle_to
from ..model.linearised.background import Background
from ..model.linearised.operator import Linearised
from ..model.state import State
from ..request.records import StabilityQuestion
from ..request.stability import make_question
from ..results.findings import Findings
from ..results.wave import Wave, checks_of, record_of, relabelled

STABILITY_CHANGE = "stability_change"
# A threshold this near to a fork or to the start, in length along the branch, is that same wave.
AT_LANDMARK = 2e-4
WaveAt = Callable[[float], CheckedState]
SLEPC_PREFIXES = ("eps_", "st_", "bv_", "ds_", "rg_")


def question_in(given: Mapping[str, Any]) -> StabilityQuestion:
    """The question that the keywords of `stability` ask."""
    return make_question({**given, "stability": True}) or StabilityQuestion()


def assessed(wave: Wave, question: StabilityQuestion) -> Wave:
    """The wave with its spectrum. Call it with PETSc's options in force."""
    if not isinstance(wave, Wave) or wave.status != "converged":
        raise InputError("stability needs a converged Wave, as solve or load gives.")
    with runtime.one_thread():
        return with_spectrum(wave, StabilitySolver(question))


def require_answerable(wave: Wave, question: StabilityQuestion) -> None:
    """Refuse a question that is beyond the stated limits for this wave."""
    if obstacle := obstacle_to(question, checks_of(wave)):
        raise InputError(f"{wave.name} cannot be judged: {obstacle}.")


def with_spectrum(wave: Wave, solver: StabilitySolver) -> Wave:
    """The wave with the answer of this solver."""
    require_answerable(wave, solver.question)
    units = record_of(wave).units
    solver.unit_length = units.length if units else 1.0
    return relabelled(wave, stability=solver.findings(checks_of(wave)))


def rehearse_eigensolver(start: State, stability: bool) -> None:
    """Let SLEPc read its options, and list them for -help, if it has any to read.

    Without `stability` it serves only the search for forks, whose matrices are symmetric.
    """
    given = runtime.given_options()
    if any(name.startswith(SLEPC_PREFIXES) for name in given) or (
        "help" in given and find_spec("slepc4py")
    ):
        if not stability:
            nearest_zero(np.diag(np.arange(1.0, 33)))
            return
        background = Background.of(start, start.bernoulli)
        operator = Linearised(background.on(background.grid.resized(16)), 0.5)
        EigenSolver().nearest(operator, 1, tol=1e-3)


class StabilityChanges(Event):
    """Assesses every point of a branch, and locates where a mode starts or stops growing.

    The branch has the `points` so far. The results go into `findings`, by position. `shown` turns
    a point of the branch into the wave that the user gets, whose units may be others.
    """

    def __init__(
        self,
        solver: StabilitySolver,
        shown: Callable[[CheckedState], CheckedState],
        findings: dict[float, Findings],
        points: list[Point],
    ) -> None:
        self._solver, self._shown, self._findings = solver, shown, findings
        self._bands = NarrowBands()
        self._landmarks = [points[0], *(point for point in points if point.fork)]
        self.assess(points)

    def assess(self, points: list[Point]) -> None:
        """Add the findings of those points that have none yet."""
        for point in points:
            if point.position not in self._findings:
                self._findings[point.position] = self._solver.findings(self._shown(point.wave))

    def after(self, step: Step, points: list[Point]) -> list[Point]:
        self.assess(points)
        self._landmarks += [point for point in points if point.fork]
        end = step.span[1]
        if end not in self._findings:  # the branch has ended within the step
            return []
        if step.carrying or any(p.event == "jump" and p.position == end for p in points):
            return self._unlocated(step)  # no branch joins the two waves

        def wave_at(position: float) -> CheckedState:
            return self._shown(step.segment.wave_at(position))

        events = self._changes(step, wave_at, step.span)
        with suppress(OffBranch):
            for band in self._bands.within(wave_at, step.span, self._findings[end]):
                events += self._edges(step, wave_at, band)
        self.assess(events)
        return events

    def _between(self, step: Step, span: tuple[float, float]) -> Iterator[Change]:
        waves = [self._shown(step.segment.wave_at(position)) for position in span]
        found = self._findings[span[0]], self._findings[span[1]]
        return changes_between(self._solver, (waves[0], waves[1]), found)

    def _unlocated(self, step: Step) -> list[Point]:
        has_changed = step.carrying and next(self._between(step, step.span), None)
        return [Point(step.ends[1], step.span[1], STABILITY_CHANGE)] if has_changed else []

    def _changes(self, step: Step, wave_at: WaveAt, span: tuple[float, float]) -> list[Point]:
        """The thresholds between two positions that have been assessed."""
        events = []
        for change in self._between(step, span):
            if span[0] == 0 and step.notes.get("leaves a fork"):  # where an eigenvalue is 0
                events.append(self._threshold(step, 0.0))
                continue
            try:
                if (position := locate(change, wave_at, *span)) is not None:
                    events.append(self._threshold(step, position))
            except OffBranch:  # the first wave beyond the threshold stands in for it
                events.append(Point(step.segment.wave_at(span[1]), span[1], STABILITY_CHANGE))
        return events

    def _threshold(self, step: Step, position: float) -> Point:
        """The point there, but not beyond the ends of the branch. At a fork it is the fork."""
        position = max(min(position, step.span[1]) if step.landing else position, 0.0)
        nearest = min(self._landmarks, key=lambda point: abs(point.position - position))
        if abs(nearest.position - position) < AT_LANDMARK:
            return Point(nearest.wave, nearest.position, STABILITY_CHANGE)
        return Point(step.segment.wave_at(position), position, STABILITY_CHANGE)

    def _edges(self, step: Step, wave_at: WaveAt, band: Band) -> list[Point]:
        """A wave inside a narrow band and its two thresholds, if the growth there is confirmed."""
        places = band.before, band.inside, band.after
        beside = [Point(step.segment.wave_at(position), position) for position in places]
        self.assess(beside)
        edges = [p for span in pairwise(places) for p in self._changes(step, wave_at, span)]
        kept = {*step.span, *([band.inside] if edges else [])}
        for position in set(places) - kept:  # findings are saved only with their points
            del self._findings[position]
        return [*edges, beside[1]] if edges else []
