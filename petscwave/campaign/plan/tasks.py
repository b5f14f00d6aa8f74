"""The units of a campaign's work: a solve or a branch, a run in time, and an exploration."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from ...analysis.checks.matching import matched
from ...analysis.checks.verify import CheckedState
from ...engine.runtime.option_sources import FILE_OPTIONS
from ...evolution.starts.sources import Source
from ...jobs.evolution import rehearse_stepper
from ...jobs.fingerprints import details_of, digest_of, run_details
from ...jobs.steady import rehearse
from ...request.evolution import EvolutionRequest
from ...request.exploration import Reach
from ...request.records import Request, Route, identifying_fields, identity_of
from ...request.values import only_prints, spelled_options

Options = dict[str, str | None]


def steering(options: Mapping[str, Any]) -> list:
    """PETSc's options in a fixed order, without those that only print."""
    return sorted(item for item in spelled_options(options).items() if not only_prints(item[0]))


class Task(ABC):
    """What the plan and the schedule ask of any task. `files` are those that were read for it."""

    request: Any
    files: tuple[str, ...]

    @property
    def name(self) -> str:
        return self.request.name

    @property
    def is_long(self) -> bool:
        """Whether it should begin early, and never wait behind another task of its rank."""
        return True

    @property
    def needs_slepc(self) -> bool:
        return bool(self.request.stability)

    @property
    def option_files(self) -> list[str]:
        """The files of PETSc's options that it names."""
        paths = map(self.request.petsc_options.get, FILE_OPTIONS)
        return [path for path in paths if path and path != "false"]

    @property
    def options_as_typed(self) -> Options:
        """PETSc's options with their capitals, which counted in a fingerprint of format 1."""
        return {}

    def rehearse(self, options: Options) -> list[str]:
        """Try the options on a tiny problem of this kind. Gives those that PETSc did not read."""
        return rehearse(options, stability=self.needs_slepc)

    def may_begin_with(self, saved: CheckedState) -> bool:
        """Whether a wave that an earlier release has saved can be this task's first."""
        return True

    @abstractmethod
    def describe(self) -> dict[str, Any]:
        """Its name, its kind and its keywords, for `run --dry-run`."""

    @abstractmethod
    def identity(self, as_typed: bool) -> Iterator[bytes]:
        """Its share of the first digest of a fingerprint; see `jobs/fingerprints.py`."""

    @abstractmethod
    def details(self) -> bytes:
        """Its share of the second digest."""


@dataclass(frozen=True)
class SteadyTask(Task):
    """A solve or, with a `route`, a branch."""

    request: Request
    route: Route | None
    typed_options: Options = field(default_factory=dict)
    files: tuple[str, ...] = ()

    @property
    def is_long(self) -> bool:
        return self.route is not None

    @property
    def options_as_typed(self) -> Options:
        return self.typed_options

    def may_begin_with(self, saved: CheckedState) -> bool:
        """The release of format 1 sometimes met `amplitude` on the flank of a higher wave."""
        if self.request.amplitude is None:
            return True
        own = {"amplitude": saved.state.parameter("amplitude")}  # a branch may have moved its start
        return matched(saved, own, self.request.tol).converged

    def describe(self) -> dict[str, Any]:
        kind = "branch" if self.route else "solve"
        return {"name": self.name, "task": kind} | self.request.keywords

    def identity(self, as_typed: bool) -> Iterator[bytes]:
        request = self.request
        options = self.typed_options if as_typed else request.petsc_options
        fields = identifying_fields(request) | {"petsc_options": steering(options)}
        yield repr((fields, identity_of(self.route))).encode()
        if request.guess is not None:
            yield request.guess.abscissa.tobytes() + request.guess.eta.tobytes()

    def details(self) -> bytes:
        return details_of(self.request.guess) if self.request.guess else b""


@dataclass(frozen=True)
class OwnWave:
    """The wave of a task of the same campaign; of a branch, the one at `point`."""

    task: SteadyTask
    point: int = -1


@dataclass(frozen=True)
class EvolveTask(Task):
    """A run in time. `keywords` are as given; under "waves" they name the `sources`."""

    request: EvolutionRequest
    keywords: dict[str, Any]
    sources: tuple[OwnWave | Source, ...]
    files: tuple[str, ...] = ()

    @property
    def needs_slepc(self) -> bool:
        return bool(self.request.perturb)

    def rehearse(self, options: Options) -> list[str]:
        return rehearse_stepper(options)

    def describe(self) -> dict[str, Any]:
        return {"name": self.name, "task": "evolve"} | self.keywords

    def identity(self, as_typed: bool) -> Iterator[bytes]:
        yield repr((self.request, steering(self.request.petsc_options))).encode()
        for source in self.sources:
            if isinstance(source, OwnWave):
                yield repr((source.task.name, source.point)).encode()
            else:
                yield digest_of(source)

    def details(self) -> bytes:
        return run_details(self.request, [s for s in self.sources if not isinstance(s, OwnWave)])


@dataclass(frozen=True)
class ExploreTask(Task):
    """All the branches that can be reached from `starts`. It spawns a task for each as it runs.

    `request` is that of the first start, which shares its name and its options with the others.
    """

    request: Request
    starts: tuple[tuple[Request, Route], ...]
    reach: Reach
    files: tuple[str, ...] = ()

    @property
    def needs_slepc(self) -> bool:
        return any(request.stability for request, _ in self.starts)

    def describe(self) -> dict[str, Any]:
        own = {"starts": len(self.starts)} | vars(self.reach)
        return {"name": self.name, "task": "explore"} | self.request.keywords | own

    def identity(self, as_typed: bool) -> Iterator[bytes]:
        yield repr(self.reach).encode()
        for start in self.starts:
            yield from SteadyTask(*start).identity(False)

    def details(self) -> bytes:
        return b";".join(SteadyTask(*start).details() for start in self.starts)
