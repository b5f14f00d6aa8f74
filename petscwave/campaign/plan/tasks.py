"""The tasks of a campaign (solves, branches, runs and explorations), and their fingerprint."""

import hashlib
import json
import os
import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from ...analysis.checks.matching import matched
from ...analysis.checks.verify import CheckedState
from ...base.errors import InputError
from ...engine.runtime.option_sources import FILE_OPTIONS
from ...evolution.starts.sources import Source
from ...io.files import path_and_name, read_bytes
from ...io.hdf5 import store
from ...jobs.evolution import rehearse_stepper
from ...jobs.fingerprints import details_of, digest_of, run_details
from ...jobs.requests import make_explored_start
from ...jobs.steady import rehearse
from ...request.evolution import EvolutionRequest
from ...request.exploration import EXPLORE_DEFAULTS, FOR_ANY_START, Reach, make_reach
from ...request.records import Request, Route, identifying_fields, identity_of
from ...request.values import only_prints, spelled_options
from ...results.wave import Wave, record_of

Options = dict[str, str | None]


def _effective_options(options: Mapping[str, Any]) -> list:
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
        """Format 1 may hold too high a wave, which has this `amplitude` on its flank."""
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
        fields = identifying_fields(request) | {"petsc_options": _effective_options(options)}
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
        yield repr((self.request, _effective_options(self.request.petsc_options))).encode()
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


def fingerprint(tasks: list[Task], options: Mapping[str, str], as_typed: bool = False) -> str:
    """The two digests, as in `jobs/fingerprints.py`, of all that could change a result.

    Comments and layout do not count. Files of format 1 took the names of PETSc's options
    `as_typed`, with their capitals.
    """

    @cache
    def in_file(path: str) -> bytes:
        return b" ".join(re.sub(rb"#.*", b"", read_bytes(path)).split())

    digest, details = (
        hashlib.sha256(json.dumps(_effective_options(options)).encode()),
        hashlib.sha256(),
    )
    for task in tasks:
        digest.update(b"".join([*task.identity(as_typed), *map(in_file, task.option_files)]))
        details.update(task.details() + b";")
    return f"{digest.hexdigest()}:{details.hexdigest()}"


def stored_starts(source: Any) -> list[dict[str, Any]]:
    """The keywords of each start in a file, a wave, or any collection of waves and branches."""
    if isinstance(source, str | os.PathLike):
        path, name = path_and_name(os.fspath(source))
        source = store.read(path, name).some(path)
    if isinstance(source, Wave):
        if source.status != "converged":
            raise InputError(f"{source.name} is not a verified wave: leave it out of the starts.")
        return [{"guess": source, "tol": record_of(source).tol}]
    if not isinstance(source, Iterable) or isinstance(source, bytes):
        raise InputError(f"explore starts from waves or from a file of waves, not from {source!r}.")
    parts = source.values() if isinstance(source, Mapping) else source
    return [start for part in parts for start in stored_starts(part)]


def explore_task(
    keywords: Mapping[str, Any],
    starts: list[dict[str, Any]] | None = None,
    files: Iterable[str] = (),
) -> ExploreTask:
    """The task for the keywords of `explore`. Without `starts`, they also name its one start."""
    given = {key: value for key, value in keywords.items() if value is not None}
    given.setdefault("name", EXPLORE_DEFAULTS["name"])
    if starts is not None:
        if not starts:
            raise InputError("explore needs at least one wave to start from.")
        for key in given:
            if key not in FOR_ANY_START:
                raise InputError(f"the starts are named already: leave out {key}, or the waves.")
    reach = make_reach(given)
    routes = tuple(make_explored_start(start | given) for start in starts or [{}])
    return ExploreTask(routes[0][0], routes, reach, tuple(files))
