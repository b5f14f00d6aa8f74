"""From a campaign file to a checked list of tasks."""

import math
import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache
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
from ...request.naming import dimensionless
from ...request.trains import TRAIN_KEYWORDS
from ...request.values import spelled_options
from .tables import Table, read_tables
from .tasks import EvolveTask, OwnWave, SteadyTask, Task

MOST_TASKS = 100_000


def _require_few(path: PathLike, count: int) -> None:
    if count > MOST_TASKS:
        raise InputError(
            f"{path} fans out into {count} tasks, over the limit of {MOST_TASKS}. "
            "Shorten its lists, or split it into several campaigns."
        )


def read_plan(path: PathLike) -> list[Task]:
    """Check the whole file, and give its tasks in order, with the runs in time last."""
    tables = list(read_tables(path))
    if not tables:
        raise InputError(f"{path} holds no task. Add a [[solve]], [[branch]] or [[evolve]] table.")
    _require_few(path, sum(table.count for table in tables))
    planner = _Planner(path)
    steady = [table for table in tables if table.kind != "evolve"]
    for table in steady:
        planner.add(table, planner.steady_task)
    sweeps = {table.name: table.names() for table in steady}
    for table in tables:
        if table.kind == "evolve":
            planner.add(planner.fanned_over(sweeps, table), planner.evolve_task)
    return list(planner.tasks.values())


class _Planner:
    def __init__(self, path: PathLike) -> None:
        self._path, self._folder = path, Path(path).parent
        self._read_guess = cache(read_guess)
        self._read_source = cache(lambda *source: in_memory(read_source(*source)))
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

    def steady_task(self, table: Table, given: dict[str, Any]) -> SteadyTask:
        source = given.get("guess")
        if source is not None:
            if not isinstance(source, str):
                raise InputError(f"guess must be the name of a file, not {source!r}.")
            is_train = bool(given.keys() & set(TRAIN_KEYWORDS))
            units = None if is_train else dimensionless(given)[1]
            given["guess"] = self._read_guess(str(self._folder / source), units, is_train)
        is_branch = table.kind == "branch"
        request, route = make_branch_request(given) if is_branch else (make_request(given), None)
        if source is not None:
            request.keywords["guess"] = source
        files = () if source is None else (self._file_of(source),)
        return SteadyTask(request, route, spelled_options(given.get("petsc_options")), files)

    def fanned_over(self, sweeps: Mapping[str, list[str]], table: Table) -> Table:
        """With the name of a table among its `waves` replaced by each of that table's tasks."""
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
        if all(self._carries_its_water(name) for row in options for name, *_ in row):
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

    def _carries_its_water(self, name: str) -> bool:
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
