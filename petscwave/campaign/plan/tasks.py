"""The units of a campaign's work."""

from dataclasses import dataclass, field
from typing import Any

from ...analysis.checks.matching import matched
from ...analysis.checks.verify import CheckedState
from ...analysis.profile import Profile
from ...engine.runtime.option_sources import FILE_OPTIONS
from ...request.evolution import EvolutionRequest
from ...request.exploration import Reach
from ...request.records import Request, Route
from ...results.evolution import Evolution
from ...results.wave import Wave


@dataclass(frozen=True)
class SteadyTask:
    """A solve or, with a `route`, a branch. `files` are those that were read for it."""

    request: Request
    route: Route | None
    spelled_options: dict[str, str | None] = field(default_factory=dict)
    files: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        return self.request.name

    @property
    def is_long(self) -> bool:
        return self.route is not None

    def may_begin_with(self, saved: CheckedState) -> bool:
        """Whether a saved wave can be this task's first.

        The release of format 1 sometimes met `amplitude` on the flank of a higher wave.
        """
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
    files: tuple[str, ...] = ()
    is_long = True

    @property
    def name(self) -> str:
        return self.request.name

    def describe(self) -> dict[str, Any]:
        return {"name": self.name, "task": "evolve"} | self.keywords


@dataclass(frozen=True)
class ExploreTask:
    """All the branches that can be reached from `starts`. It spawns a task for each as it runs."""

    starts: tuple[tuple[Request, Route], ...]
    reach: Reach
    files: tuple[str, ...] = ()

    @property
    def request(self) -> Request:
        """That of the first start, which shares its name and its options with the others."""
        return self.starts[0][0]

    @property
    def name(self) -> str:
        return self.request.name

    def describe(self) -> dict[str, Any]:
        starts = {"starts": len(self.starts)} | vars(self.reach)
        return {"name": self.name, "task": "explore"} | self.request.keywords | starts


Task = SteadyTask | EvolveTask | ExploreTask


def option_files(task: Task) -> list[str]:
    """The files of PETSc's options that a task names."""
    paths = map(task.request.petsc_options.get, FILE_OPTIONS)
    return [path for path in paths if path and path != "false"]
