"""The units of a campaign's work."""

from dataclasses import dataclass, field
from typing import Any

from ...analysis.checks.matching import matched
from ...analysis.checks.verify import CheckedState
from ...analysis.profile import Profile
from ...request.evolution import EvolutionRequest
from ...request.records import Request, Route
from ...results.evolution import Evolution
from ...results.wave import Wave


@dataclass(frozen=True)
class SteadyTask:
    request: Request
    route: Route | None
    spelled_options: dict[str, str | None] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return self.request.name

    @property
    def is_long(self) -> bool:
        return self.route is not None

    def may_begin_with(self, saved: CheckedState) -> bool:
        """Work of format 1 may hold the amplitude on a flank, and is then another wave."""
        if self.request.amplitude is None:
            return True
        own = {"amplitude": saved.state.parameter("amplitude")}  # a branch may have moved its start
        return matched(saved, own, self.request.tol).converged

    def describe(self) -> dict[str, Any]:
        kind = "branch" if self.route else "solve"
        return {"name": self.name, "task": kind} | self.request.keywords


@dataclass(frozen=True)
class OwnWave:
    """The wave of a task of the same campaign; of a branch, the one at `point`."""

    task: SteadyTask
    point: int = -1


@dataclass(frozen=True)
class EvolveTask:
    """`keywords` are as given; under "waves" they name the `sources`."""

    request: EvolutionRequest
    keywords: dict[str, Any]
    sources: tuple[OwnWave | Wave | Evolution | Profile, ...]
    is_long = True

    @property
    def name(self) -> str:
        return self.request.name

    def describe(self) -> dict[str, Any]:
        return {"name": self.name, "task": "evolve"} | self.keywords


Task = SteadyTask | EvolveTask
