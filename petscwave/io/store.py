"""Waves in and out of HDF5. docs/files.md describes the layout."""

import json
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import unquote

import numpy as np

from ..analysis.checks import DEFAULT_TOL, verify
from ..analysis.summary import plain
from ..errors import InputError, suggest
from ..model.surface import State, Surface
from ..model.units import Units
from ..request import MOST_POINTS, RANGES, checked_name
from ..wave import Branch, Record, Wave, failure_of
from .files import PathLike
from .hdf5 import create_wave_group, creating, opening

PROVENANCE = (
    *("petscwave_version", "petsc_version", "numpy_version", "python_version"),
    *("petsc_options", "request"),
)
LONGEST_LIST = 4000  # of hump positions; see `create_wave_group`
SOLVER_KEYS = ("snes_type", "iterations", "jacobian_products", "seconds")
# Stored numbers that `verify` compares with fresh ones.
AUDITED = re.compile(
    r"eta_|c_squared|integrals\.|far_field\.(depth|bernoulli|froude|bond|tail_amp)"
)


@dataclass
class Contents:
    waves: dict[str, Wave] = field(default_factory=dict)
    failed: list[dict[str, Any]] = field(default_factory=list)

    def add(self, result: Wave | Branch) -> None:
        """Add a wave, or a branch and the reason why it ended early. No name is used twice."""
        if isinstance(result, Wave):
            name = unused_name(result.name, self.waves)
            self.waves[name] = result if name == result.name else result._with(name=name)
            return
        branch = unused_name(
            result[0]._record.branch, {w._record.branch for w in self.waves.values()}
        )
        for wave in result:
            self.add(wave if branch == wave._record.branch else wave._with(branch=branch))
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


def flattened(summary: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in summary.items():
        if isinstance(value, Mapping):
            yield from flattened(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def write_json(file: Any, name: str, value: Any) -> None:
    file[name] = json.dumps(value)


def read_json(file: Any, name: str, default: Any) -> Any:
    return json.loads(file[name][()]) if name in file else default


def write_contents(file: Any, contents: Contents) -> None:
    for wave in contents.waves.values():
        record = wave._record
        group = create_wave_group(file, group_name(wave.name))
        arrays = {"alpha": wave.alpha, "x": wave.x, "eta": wave.eta, "guess": record.guess}
        if record.units:
            arrays |= {"x_si": wave.si.x, "eta_si": wave.si.eta}
        for name, values in arrays.items():
            if values is not None:
                dataset = group.create_dataset(
                    name, data=values, chunks=values.shape, fletcher32=True
                )
                if name.endswith("_si"):
                    dataset.attrs["units"] = "m"
        for key, value in (*flattened(wave.summary()), *record.provenance.items()):
            if value is not None and not (isinstance(value, list) and len(value) > LONGEST_LIST):
                group.attrs[key] = value
    write_json(file, "failed", contents.failed)


def write(path: PathLike, contents: Contents, force: bool) -> None:
    with creating(path, force) as file:
        write_contents(file, contents)


def _read_wave(key: str, group: Any, audit: bool) -> Wave:
    attrs = group.attrs
    shape = group["eta"].shape
    if len(shape) != 1 or shape[0] % 2 or not 8 <= shape[0] <= MOST_POINTS:
        raise ValueError(f"eta of {key} has the shape {shape}")
    eta = np.asarray(group["eta"][()], float)
    froude, bond, length = (float(attrs[name]) for name in ("froude", "bond", "half_length"))
    tol = float(attrs.get("tol", DEFAULT_TOL))
    in_range = 0 < froude < 1e6 and 0 <= bond < 1e6 and 0 < length < 1e9
    if not (in_range and np.all(abs(eta) < 1e12) and 0 < tol <= RANGES["tol"][1]):
        raise ValueError(f"{key} holds numbers that no wave has")
    checked = verify(State(Surface.from_nodes(length, eta), froude, bond), tol)
    if (status := attrs.get("status", "converged")) != "converged":
        checked = checked.rejected(str(attrs.get("reason", "")), str(status))
    units = None
    if "si.depth" in attrs:
        units = Units(*(float(attrs[f"si.{name}"]) for name in ("depth", "gravity", "density")))
    record = Record(
        unquote(key),
        tol,
        units,
        {name: plain(attrs.get(f"solver.{name}")) for name in SOLVER_KEYS},
        **{name: attrs.get(name) for name in ("branch", "vary", "event")},
        provenance={name: attrs[name] for name in PROVENANCE if name in attrs},
        guess=group["guess"][()] if "guess" in group else None,
    )
    wave = Wave(checked, record)
    stored = {name: group[name][()] for name in ("alpha", "x")}
    fresh = {"alpha": wave.alpha, "x": wave.x}
    if audit and checked.converged:
        fresh |= {k: v for k, v in flattened(wave.summary()) if AUDITED.match(k) and k in attrs}
        stored |= {name: attrs[name] for name in fresh if name in attrs}
    for name, values in fresh.items():
        if checked.converged and not np.allclose(stored[name], values, 1e-8, 1e-8):
            return Wave(
                checked.rejected(f"the stored {name} does not belong to the stored eta"), record
            )
    return wave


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
                add(wave._with(name=checked_name(name)) if isinstance(wave, Wave) else wave)
        elif isinstance(item, Iterable) and not isinstance(item, str):
            for part in item:
                add(part)
        else:
            raise InputError(f"save takes a path and then waves or branches, not {item!r}.")

    add(waves)
    if not contents.waves:
        raise InputError("save takes a path and then at least one wave.")
    write(path, contents, force)
