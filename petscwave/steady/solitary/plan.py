"""What a plan for a solitary wave must provide."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator

from ...analysis.checks.verify import CheckedState
from ...model.state import State
from ...refinement.refine import RefiningSolver
from ..search import WaveSearch


class Plan(ABC):
    """The ways to one requested wave, from the cheapest to the surest."""

    @abstractmethod
    def search(self, refiner: RefiningSolver) -> WaveSearch:
        """The search that holds what was asked for, and objects to any other wave."""

    @abstractmethod
    def start(self, half_length: float | None = None) -> State:
        """The first guess, in a box of this half-length or else in one that suits it."""

    @abstractmethod
    def in_free_box(self, search: WaveSearch) -> Iterator[CheckedState]:
        """The attempts, each in whatever box it needs."""

    def in_held_box(self, search: WaveSearch, half_length: float) -> Iterator[CheckedState]:
        """The attempts that are worth making in exactly this box, before a free one is tried."""
        return iter(())

    def lower_wave(self) -> Plan | None:
        """An easy wave to offer as the nearest, if the search has reached none."""
        return None
