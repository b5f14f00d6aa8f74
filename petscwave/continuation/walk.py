"""The one loop that follows a branch, and what it asks of a stepper and of an event."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count
from typing import Any, Protocol

from ..analysis.checks.verify import CheckedState
from .ends import BranchEnd


@dataclass(frozen=True)
class Point:
    """A wave on a branch. `position` is the length of branch from the start to it.

    `event` names what is special about it, and `fork` describes the branch that crosses there.
    If it has an `end`, the branch stops at it: that is the name of the end, a key of `ENDS`.
    """

    wave: CheckedState
    position: float
    event: str | None = None
    fork: dict[str, Any] | None = None
    end: str | None = None


class StepRefused(BranchEnd):
    """This step is not taken, but a shorter one may be. If none is, this is the branch's end."""


class Stepper(Protocol):
    """Takes the steps of a walk. `Tracer` is the usual one.

    All that it must remember is in `history`, which has `landed` and `steps_taken` at least.
    """

    def prepare(self, history: Any) -> None:
        """Get ready for a step, for example by moving to another grid."""

    def attempt(self, history: Any) -> Any:
        """The next step, which is not yet part of `history`. Raises StepRefused."""

    def shorten(self, history: Any, refusal: StepRefused, refusals: int) -> None:
        """Make the next attempt shorter, or raise BranchEnd. `refusals` counts from 1."""

    def accept(self, history: Any, step: Any, found: list[Point]) -> list[Any]:
        """Add the step to `history`; give the points `found` in it and its own last point."""


class Event:
    """A part that watches a walk. A subclass overrides the methods that it needs.

    What it must remember from step to step goes into `history.notes` as JSON values, so that a
    branch that is resumed from its saved history takes the same path.
    """

    def before(self, history: Any) -> None:
        """Called before each step. Raises BranchEnd if the branch should stop here."""

    def within(self, step: Any) -> list[Point]:
        """The special points in a step that is not yet accepted. Raise StepRefused to reject it."""
        return []

    def after(self, step: Any, points: list[Point]) -> list[Point]:
        """More special points, once the step and its `points` are accepted: for costly work."""
        return []


def walk(stepper: Stepper, history: Any, events: Sequence[Event] = ()) -> Iterator[list[Any]]:
    """Follow a branch until `history` has landed, and yield the new points of each step.

    The special points of a step come first, and the wave that it reached comes last. `history`
    is up to date at each yield, so the caller may save it, or stop. Raises BranchEnd if the
    branch cannot go on.

    Example: all waves from `start` to Fr = 1.2, with the folds among them::

        tracer = Tracer(Corrector(refiner, "froude", Formulation()), target=1.2)
        steps = walk(tracer, tracer.begin(start), [KnownEnds(tracer), Folds()])
        waves = [point.wave for points in steps for point in points]
    """
    while not history.landed:
        for event in events:
            event.before(history)
        stepper.prepare(history)
        for refusals in count(1):
            try:
                step = stepper.attempt(history)
                found = [point for event in events for point in event.within(step)]
                points = stepper.accept(history, step, found)
                break
            except StepRefused as refusal:
                stepper.shorten(history, refusal, refusals)
        for event in events:
            points[-1:-1] = event.after(step, points)
        yield points
