"""From a campaign file to a checked list of tasks."""

import math
import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache, partial
from itertools import product
from pathlib import Path
from typing import Any

import h5py

from ...analysis.summary import plain
from ...base.errors import InputError, suggest
from ...io.files import PathLike, path_and_name
from ...io.tables.guesses import read_guess
from ...io.tables.run_sources import read_source
from ...jobs.evolution import EvolutionJob
from ...jobs.fingerprints import in_memory
from ...jobs.requests import make_branch_request, make_request
from ...request.evolution import WATER_KEYWORDS, make_evolution_request
from ...request.values import spelled_options
from ...request.waves.pulses import dimensionless
from ...request.waves.trains import TRAIN_KEYWORDS
from .tables import Table, read_tables
from .tasks import EvolveTask, ExploreTask, OwnWave, SteadyTask, Task, explore_task, stored_starts

# A campaign with more tasks than this is refused.
MOST_TASKS = 100_000


def _require_few(path: PathLike, count: int) -> None:
    if count > MOST_TASKS:
        raise InputError(
            f"{path} fans out into {count} tasks, over the limit of {MOST_TASKS}. "
            "Shorten its lists, or split it into several campaigns."
        )


def read_plan(path: PathLike) -> list[Task]:
    """Check the whole file, and give its tasks in order, explorations and runs in time last."""
    tables = list(read_tables(path))
    if not tables:
        raise InputError(f"{path} holds no task. Add a table such as [[solve]].")
    _require_few(path, sum(table.count for table in tables))
    planner = _Planner(path)
    steady = [table for table in tables if table.kind in ("solve", "branch")]
    for table in steady:
        planner.add(table, planner.steady_task)
    sweeps = {table.name: table.names() for table in steady}
    for table in tables:
        if table.kind == "explore":
            planner.add(table, partial(planner.explore_task, sweeps))
    for table in tables:
        if table.kind == "evolve":
            planner.add(planner.with_a_run_for_each(sweeps, table), planner.evolve_task)
    return list(planner.tasks.values())


class _Planner:
    def __init__(self, path: PathLike) -> None:
        self._path, self._folder = path, Path(path).parent
        self._read_guess = cache(read_guess)
        self._read_source = cache(lambda *source: in_memory(read_source(*source)))
        self._solves: dict[str, dict[str, Any]] = {}  # the keywords of each, by its name
        self.tasks: dict[str, Task] = {}

    def add(self, table: Table, make: Callable[[Table, dict[str, Any]], Task]) -> None:
        _require_few(self._path, len(self.tasks) + table.count)
        for given in table.combinations():
            try:
                if given["name"] in self.tasks:
                    raise InputError(f"the name {given['name']!r} is taken. Choose another.")
                self.tasks[given["name"]] = make(table, given)
            except InputError as error:
                raise table.blamed_for(error) from None

    def _read_its_guess(self, given: dict[str, Any]) -> str | None:
        """Put the content of the guess's file in place of its name, and give that name."""
        source = given.get("guess")
        if source is not None:
            if not isinstance(source, str):
                raise InputError(f"guess must be the name of a file, not {source!r}.")
            is_train = bool(given.keys() & set(TRAIN_KEYWORDS))
            units = None if is_train else dimensionless(given)[1]
            given["guess"] = self._read_guess(str(self._folder / source), units, is_train)
        return source

    def steady_task(self, table: Table, given: dict[str, Any]) -> SteadyTask:
        source, is_branch = self._read_its_guess(given), table.kind == "branch"
        if not is_branch:
            self._solves[given["name"]] = given
        request, route = make_branch_request(given) if is_branch else (make_request(given), None)
        if source is not None:
            request.keywords["guess"] = source
        files = () if source is None else (self._file_of(source),)
        return SteadyTask(request, route, spelled_options(given.get("petsc_options")), files)

    def explore_task(
        self, sweeps: Mapping[str, list[str]], table: Table, given: dict[str, Any]
    ) -> ExploreTask:
        """Its `waves` name files and [[solve]] tables or tasks, all of whose waves are starts."""
        if "waves" not in given:
            source = self._read_its_guess(given)
            return explore_task(given, files=[self._file_of(source)] if source else [])
        names = given.pop("waves")
        starts, files = [], []
        for name in names if isinstance(names, list) else [names]:
            if not isinstance(name, str):
                raise InputError("give waves, a list of names of [[solve]] tables or of files.")
            own = [name] if name in self._solves else sweeps.get(name, [])
            if own and all(task in self._solves for task in own):
                starts += [self._solves[task] for task in own]
            elif os.path.exists(self._file_of(name)):
                starts += stored_starts(self._folder / name)
                files.append(self._file_of(name))
            else:
                hint = suggest(name, self._solves) if self._solves else "Check its name."
                raise InputError(f"{name!r} is neither a file nor a [[solve]] here. {hint}")
        return explore_task(given, starts, files)

    def with_a_run_for_each(self, sweeps: Mapping[str, list[str]], table: Table) -> Table:
        """An [[evolve]] table that starts from another table gives one run for each task there."""
        lists = [w if isinstance(w, list) else [w] for w in table.choices.get("waves", [[]])]
        if not all(names and all(isinstance(name, str) for name in names) for names in lists):
            raise InputError(
                f"{table.label}: give waves, a list of names of this campaign's tasks or of files."
            )
        options = [[[n] if n in self.tasks else sweeps.get(n, [n]) for n in row] for row in lists]
        _require_few(self._path, sum(math.prod(map(len, row)) for row in options))
        choices = table.choices | {
            "waves": [[*names] for row in options for names in product(*row)]
        }
        if all(self._knows_its_water(name) for row in options for name, *_ in row):
            water = set(WATER_KEYWORDS).intersection(table.inherited)
            choices = {key: values for key, values in choices.items() if key not in water}
        return replace(table, choices=choices)

    def _own_wave(self, name: str) -> OwnWave | None:
        if isinstance(task := self.tasks.get(name), SteadyTask):
            return OwnWave(task)
        branch, _, point = name.rpartition(".")
        task = self.tasks.get(branch)
        if isinstance(task, SteadyTask) and task.route and point.isdecimal():
            return OwnWave(task, int(point))
        return None

    def _knows_its_water(self, name: str) -> bool:
        """Whether this source knows its depth and tension, which a measured surface does not."""
        return bool(self._own_wave(name)) or h5py.is_hdf5(self._file_of(name))

    def _file_of(self, name: str) -> str:
        return path_and_name(str(self._folder / name))[0]

    def evolve_task(self, table: Table, given: dict[str, Any]) -> EvolveTask:
        keywords = {key: value for key, value in given.items() if key != "waves"}
        request = make_evolution_request(keywords, len(given["waves"]))
        sources: list[Any] = []
        for name in given["waves"]:
            if not (own := self._own_wave(name)) and not os.path.exists(self._file_of(name)):
                steady = [n for n, task in self.tasks.items() if isinstance(task, SteadyTask)]
                hint = suggest(name, steady) if steady else "Check its name."
                raise InputError(f"{name!r} is neither a file nor a wave of this campaign. {hint}")
            sources.append(
                own or self._read_source(str(self._folder / name), request.units, request.moving)
            )
        if not any(isinstance(source, OwnWave) for source in sources):
            EvolutionJob(sources, keywords)  # checks that they fit together
        else:
            request.refuse(WATER_KEYWORDS, "is for a measured surface, as a wave has its own water")
        files = tuple(self._file_of(name) for name in given["waves"] if not self._own_wave(name))
        return EvolveTask(request, plain(given), tuple(sources), files)
