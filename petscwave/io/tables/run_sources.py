"""What a run can start from: a wave, a stored run or a measured surface, or a path to one."""

from __future__ import annotations

import os
from typing import Any

import h5py

from ...analysis.measured.profile import Profile
from ...base.errors import InputError
from ...model.units import Units
from ...results.evolution import Evolution
from ...results.wave import Wave
from ..files import path_and_name
from ..hdf5 import store
from .arrays import table_from_array
from .containers import read_file
from .profiles import start_of_run
from .table import Table
from .time_series import warn_of_unnamed_columns


def _stored(source: str) -> Wave | Evolution | None:
    path, name = path_and_name(source)
    if not (os.path.isfile(path) and os.access(path, os.R_OK) and h5py.is_hdf5(path)):
        return None
    contents = store.read(path, name)
    if contents.waves or not contents.evolutions:
        return contents.only(path, f"{path}::NAME")
    return only_run(contents, path, f"{path}::NAME")


def only_run(contents: store.Contents, path: str, how: str = "--wave NAME") -> Evolution:
    """The one run of a file. If it has several, the message says `how` to pick one."""
    if not contents.evolutions:
        raise InputError(f"{path} holds no run in time: `petscwave evolve` makes one.")
    first, *others = contents.evolutions
    if others:
        raise InputError(
            f"{path} holds {len(others) + 1} runs, {first} to {others[-1]}: pick one with {how}."
        )
    return contents.evolutions[first]


def read_source(
    source: Any, units: Units | None, moving: bool = False
) -> Wave | Evolution | Profile:
    """`units` are those of the water under a table. If `moving`, its potential is read too."""
    if isinstance(source, str | os.PathLike):
        source = _stored(os.fspath(source)) or read_file(os.fspath(source))
    elif not isinstance(source, Wave | Evolution | Profile):
        source = table_from_array(source, "the surface")
    if not isinstance(source, Table):
        return source
    warn_of_unnamed_columns(source)
    return start_of_run(source, units, moving)
