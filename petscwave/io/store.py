"""Waves in and out of HDF5. docs/files.md describes the layout."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import unquote

from ..base.errors import InputError, suggest
from ..request.limits import MOST_POINTS
from ..request.values import checked_name
from ..results.branch import Branch, failure_of
from ..results.wave import Wave, record_of, relabelled
from .files import PathLike
from .hdf5 import create_wave_group, creating, opening
from .wave_layout import StoredWave, from_stored, to_stored


@dataclass
class Contents:
    waves: dict[str, Wave] = field(default_factory=dict)
    failed: list[dict[str, Any]] = field(default_factory=list)

    def add(self, result: Wave | Branch) -> None:
        """Add a wave, or a branch and the reason why it ended early. No name is used twice."""
        if isinstance(result, Wave):
            name = unused_name(result.name, self.waves)
            self.waves[name] = result if name == result.name else relabelled(result, name=name)
            return
        branch = unused_name(
            record_of(result[0]).branch, {record_of(w).branch for w in self.waves.values()}
        )
        for wave in result:
            self.add(wave if branch == record_of(wave).branch else relabelled(wave, branch=branch))
        if failure := failure_of(result):
            self.failed.append(failure)

    def summary(self) -> dict[str, list[dict[str, Any]]]:
        return {"waves": [wave.summary() for wave in self.waves.values()], "failed": self.failed}

    def some(self, path: PathLike) -> list[Wave]:
        if not self.waves:
            raise InputError(f"{path} holds no wave; `petscwave show` lists what failed.")
        return list(self.waves.values())

    def only(self, path: PathLike, how: str = "--wave NAME") -> Wave:
        first, *others = self.some(path)
        if others:
            raise InputError(
                f"{path} holds {len(self.waves)} waves, {first.name} to {others[-1].name}: "
                f"pick one with {how}."
            )
        return first


def unused_name(name: Any, taken: Any) -> str:
    unused, count = name, 1
    while unused in taken:
        count += 1
        unused = f"{name}-{count}"
    return unused


def group_name(name: str) -> str:
    """A name as one link of an HDF5 path, which "/" would split and "." would not leave."""
    return "%2E" if name == "." else name.replace("%", "%25").replace("/", "%2F")


def write_json(file: Any, name: str, value: Any) -> None:
    file[name] = json.dumps(value)


def read_json(file: Any, name: str, default: Any) -> Any:
    return json.loads(file[name][()]) if name in file else default


def write_contents(file: Any, contents: Contents) -> None:
    for wave in contents.waves.values():
        stored = to_stored(wave)
        group = create_wave_group(file, group_name(wave.name))
        for name, values in stored.arrays.items():
            dataset = group.create_dataset(name, data=values, chunks=values.shape, fletcher32=True)
            if name.endswith("_si"):
                dataset.attrs["units"] = "m"
        group.attrs.update(stored.attrs)
    write_json(file, "failed", contents.failed)


def _read_wave(key: str, group: Any, audit: bool) -> Wave:
    if any(dataset.size > 2 * MOST_POINTS for dataset in group.values()):
        raise ValueError(f"{key} holds an array larger than any wave's")
    arrays = {name: dataset[()] for name, dataset in group.items()}
    return from_stored(unquote(key), StoredWave(arrays, group.attrs), audit)


def write(path: PathLike, contents: Contents, force: bool) -> None:
    with creating(path, force) as file:
        write_contents(file, contents)


def read(path: PathLike, name: str | None = None, audit: bool = False) -> Contents:
    """All waves, or the one named. Each is checked again; `audit` also compares its numbers."""
    with opening(path) as file:
        groups, failed = file["waves"], read_json(file, "failed", [])
        keys = list(groups)
        if name is not None:
            if group_name(name) not in keys:
                known = map(unquote, keys)
                raise InputError(f"{path} holds no wave named {name!r}. {suggest(name, known)}")
            keys, failed = [group_name(name)], []
        waves = [_read_wave(key, groups[key], audit) for key in keys]
        return Contents({wave.name: wave for wave in waves}, failed)


def load(path: PathLike) -> dict[str, Wave]:
    """The waves of a file by name, in the order stored. Each is checked again as it is read."""
    return read(path).waves


def save(
    path: PathLike, *waves: Wave | Iterable[Wave] | Mapping[str, Wave], force: bool = False
) -> None:
    """Write waves, branches, lists of these or mappings from name to wave, atomically.

    An existing file is replaced only with `force`. A repeated name gets the suffix -2, -3, ….
    """
    contents = Contents()

    def add(item: Any) -> None:
        if isinstance(item, Wave | Branch):
            contents.add(item)
        elif isinstance(item, Mapping):
            for name, wave in item.items():
                add(relabelled(wave, name=checked_name(name)) if isinstance(wave, Wave) else wave)
        elif isinstance(item, Iterable) and not isinstance(item, str):
            for part in item:
                add(part)
        else:
            raise InputError(f"save takes a path and then waves or branches, not {item!r}.")

    add(waves)
    if not contents.waves:
        raise InputError("save takes a path and then at least one wave.")
    write(path, contents, force)
