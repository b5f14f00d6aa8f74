"""Waves in and out of HDF5. docs/files.md describes the layout."""

from collections import ChainMap
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import Any
from urllib.parse import unquote

from ...base import progress
from ...base.errors import InputError, suggest
from ...model.forces.own import supplying
from ...model.forces.vetting import force_classes
from ...request.values import checked_name
from ...results.atlas import Atlas, lists_of
from ...results.branch import Branch, failure_of
from ...results.evolution import Evolution
from ...results.spectrum import Spectrum
from ...results.wave import Wave, record_of, relabelled
from ..files import PathLike
from .groups import create_group, group_or_empty, link_name, read_json, write_group
from .index import (
    MAP_LISTS,
    Summaries,
    entries_of,
    has_forces,
    read_index,
    summaries_of,
    write_lists,
)
from .names import NewNames, unused_name
from .opening import Source, creating, opening_source
from .reading import deferred_waves, read_failures, read_wave
from .run_layout import read_evolution, write_evolution
from .wave_layout import to_stored

# Up to this many waves are checked as a file is read. More are checked when each is first used.
MOST_CHECKED_AT_ONCE = 32
Savable = Wave | Spectrum | Evolution | Iterable[Any] | Mapping[str, Any]


@dataclass
class Contents:
    """All that a file holds. `maps` has those of the MAP_LISTS that it has."""

    waves: dict[str, Wave] = field(default_factory=dict)
    failed: list[dict[str, Any]] = field(default_factory=list)
    evolutions: dict[str, Evolution] = field(default_factory=dict)
    maps: Summaries = field(default_factory=dict)

    def add_one(self, result: Wave | Evolution, name: str) -> str:
        """Add it under this name or, if that is taken, the next free one, which is returned."""
        name = unused_name(name, ChainMap[str, Any](self.waves, self.evolutions))
        if isinstance(result, Evolution):
            self.evolutions[name] = result
        else:
            self.waves[name] = result if name == result.name else relabelled(result, name=name)
        return name

    def add(self, result: Wave | Branch | Atlas) -> None:
        """Add a wave, or branches with what is listed of them. No name is used twice."""
        if isinstance(result, Wave):
            self.add_one(result, result.name)
            return
        if isinstance(result, Atlas):
            branches, lists = list(result), lists_of(result)
        else:
            branches, lists = [result], {"failed": [*filter(None, [failure_of(result)])]}
        taken = {record_of(wave).branch or "" for wave in self.waves.values()}
        new = NewNames()
        for wave in chain(*branches):
            if (old := record_of(wave).branch) and (branch := new.of_branch(old, taken)) != old:
                wave = relabelled(wave, branch=branch)
            new.waves[wave.name] = self.add_one(wave, wave.name)
        for kind, records in lists.items():
            listed = self.failed if kind == "failed" else self.maps.setdefault(kind, [])
            listed += new.applied(records)

    def atlas(self) -> Atlas:
        """Its explored branches."""
        branches, explorations = (self.maps.get(kind, []) for kind in MAP_LISTS)
        return Atlas(self.waves.values(), branches, self.failed, explorations)

    def summary(self) -> dict[str, list[dict[str, Any]]]:
        summaries = {"waves": [w.summary() for w in self.waves.values()], "failed": self.failed}
        if self.evolutions:
            summaries["evolutions"] = [
                e.summary() | {"name": n} for n, e in self.evolutions.items()
            ]
        return summaries | {kind: listed for kind, listed in self.maps.items() if listed}

    def some(self, path: PathLike) -> list[Wave]:
        if self.evolutions and not self.waves:
            raise InputError(
                f"{path} holds a run in time, not a steady wave: name a file of waves."
            )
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


def write_contents(file: Any, contents: Contents) -> None:
    for wave in contents.waves.values():
        stored = to_stored(wave)
        write_group(file["waves"], wave.name, stored.arrays, stored.attrs)
    if contents.evolutions:
        parent = file.create_group("evolutions", track_order=True)
        for name, evolution in contents.evolutions.items():
            write_evolution(create_group(parent, name), evolution)
    write_lists(file, entries_of(contents.summary()))


def write(path: PathLike, contents: Contents, force: bool) -> None:
    with creating(path, force) as file:
        write_contents(file, contents)


def contents_of(
    source: Source,
    path: PathLike,
    name: str | None = None,
    audit: bool = False,
    heartbeat: Callable[[], None] = lambda: None,
) -> Contents:
    """Everything, or the one named. Each is checked again; `audit` also compares its numbers."""
    file = source.file
    contents = Contents()
    if name is None:
        contents.failed = read_failures(file)
        contents.maps = {kind: read_json(file, kind, []) for kind in MAP_LISTS}
    waves, evolutions = file["waves"], group_or_empty(file, "evolutions")
    keys = [*waves, *evolutions]
    if name is not None:
        if link_name(name) not in keys:
            hint = suggest(name, map(unquote, keys))
            raise InputError(f"{path} holds no wave named {name!r}. {hint}")
        keys = [link_name(name)]
    for number, key in enumerate(keys, 1):
        heartbeat()
        progress.report(f"checking {number} of {len(keys)} in {path}")
        if key in waves:
            contents.waves[unquote(key)] = read_wave(key, waves[key], audit, source.untouched)
        else:
            contents.evolutions[unquote(key)] = read_evolution(
                unquote(key), evolutions[key], path, audit, source.untouched
            )
    return contents


def _recorded(source: Source) -> Summaries | None:
    """The summaries that a large file was written with, if they can be believed."""
    if not source.untouched or len(source.file["waves"]) <= MOST_CHECKED_AT_ONCE:
        return None
    entries = read_index(source.file.id)
    # Whether a wave with a user's force can be checked depends on who reads it.
    return None if entries is None or has_forces(listed := summaries_of(entries)) else listed


def summaries_in(source: Source, path: PathLike, audit: bool = False) -> Summaries:
    return _recorded(source) or contents_of(source, path, audit=audit).summary()


def read_summaries(path: PathLike, name: str | None = None) -> Summaries:
    if name is not None:
        return read(path, name).summary()
    with opening_source(path) as source:
        return summaries_in(source, path)


def read(path: PathLike, name: str | None = None, audit: bool = False) -> Contents:
    """Like `contents_of`, but the waves of a large sealed file are checked only when used."""
    with opening_source(path) as source:
        # The frames of an evolution may not fit into memory.
        may_defer = name is None and not audit and "evolutions" not in source.file
        if may_defer and (summaries := _recorded(source)):
            waves = deferred_waves(source, summaries["waves"])
            maps = {kind: summaries.get(kind, []) for kind in MAP_LISTS}
            return Contents(waves, summaries["failed"], maps=maps)
        return contents_of(source, path, name, audit)


def load(path: PathLike, *, forces: Sequence[type] | None = None) -> dict[str, Any]:
    """Read the waves and the runs of an HDF5 file. This starts neither PETSc nor MPI.

    Each wave is checked again: as it is read or, in a large undamaged file, when it is first used.

    Parameters
    ----------
    path : str or path
        A file that `save` or a command wrote, in this release or an earlier one.
    forces : list of subclasses of SurfaceForce, optional
        The classes of the forces in the file, which holds only their names and parameters. Without
        its class a wave can be shown and drawn, and its note says that it was not checked again.

    Returns
    -------
    dict
        From name to `Wave`, in the order stored; and after those, from name to `Evolution`.

    Raises
    ------
    InputError
        If the file cannot be read or is damaged.

    Examples
    --------
    >>> petscwave.save("stored.h5", petscwave.solve(froude=1.2, name="fast"))
    >>> petscwave.load("stored.h5")["fast"].froude
    1.2
    """
    with supplying(force_classes(forces)):
        contents = read(path)
    return {**contents.waves, **contents.evolutions}


def load_atlas(path: PathLike, *, forces: Sequence[type] | None = None) -> Atlas:
    """Read the branches that `explore` has stored, to plot them or to look through them.

    Parameters
    ----------
    path : str or path
        The output of `explore` or of a campaign with explorations, or an `Atlas` that was saved.
    forces : list of subclasses of SurfaceForce, optional
        As for `load`.

    Returns
    -------
    Atlas
        With the branches of all explorations in the file. Its other waves are left out.

    Raises
    ------
    InputError
        If the file cannot be read, is damaged or holds no exploration.

    Examples
    --------
    >>> _ = petscwave.explore(froude=1.1, vary="froude", between=(1.08, 1.12), output="map.h5")
    >>> petscwave.load_atlas("map.h5").plot().figure.savefig("map.png")
    """
    with supplying(force_classes(forces)):
        atlas = read(path).atlas()
    if not atlas:
        raise InputError(f"{path} holds no explored branch: read its waves with petscwave.load.")
    return atlas


def save(path: PathLike, *waves: Savable, force: bool = False) -> None:
    """Write results into one HDF5 file, which appears only once it is complete.

    Parameters
    ----------
    path : str or path
    *waves : Wave, Branch, Atlas, Spectrum or Evolution
        Also lists of these, and dictionaries from a new name to one of these. A name that is
        repeated gets the suffix -2, -3 and so on.
    force : bool
        Replace a file that exists.

    Raises
    ------
    InputError
        If the file exists already, or cannot be written.

    Examples
    --------
    >>> petscwave.save("two.h5", {f"Fr{f}": petscwave.solve(froude=f) for f in (1.1, 1.2)})
    >>> list(petscwave.load("two.h5"))
    ['Fr1.1', 'Fr1.2']
    """
    write(path, gathered(waves, "save takes a path and then"), force)


def gathered(results: Any, usage: str) -> Contents:
    """Results in any nesting of lists and mappings. `usage` begins the message for a bad one."""
    contents = Contents()

    def add(item: Any, name: str | None = None) -> None:
        item = item.wave if isinstance(item, Spectrum) else item
        if isinstance(item, Wave | Evolution):
            contents.add_one(item, item.name if name is None else checked_name(name))
        elif isinstance(item, Branch | Atlas):
            contents.add(item)
        elif isinstance(item, Mapping):
            for key, part in item.items():
                add(part, key)
        elif isinstance(item, Iterable) and not isinstance(item, str):
            for part in item:
                add(part)
        else:
            raise InputError(f"{usage} waves, branches or runs, not {item!r}.")

    add(results)
    if not (contents.waves or contents.evolutions):
        raise InputError(f"{usage} at least one wave.")
    return contents
