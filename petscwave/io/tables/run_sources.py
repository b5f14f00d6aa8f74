"""What a run can start from: a wave, a stored run or a measured surface, or a path to one."""

from __future__ import annotations

import os
from typing import Any

import h5py

from ...analysis.profile import Profile
from ...base.errors import InputError
from ...model.units import Units
from ...results.evolution import Evolution
from ...results.wave import Wave
from ..files import path_and_name
from ..hdf5 import store
from .guesses import read_guess
from .profiles import profile_from_array


def _stored(source: str) -> Wave | Evolution | None:
    path, name = path_and_name(source)
    if not (os.path.isfile(path) and os.access(path, os.R_OK) and h5py.is_hdf5(path)):
        return None
    contents = store.read(path, name)
    if contents.waves or not contents.evolutions:
        return contents.only(path, f"{path}::NAME")
    return only_run(contents, path, f"{path}::NAME")


def only_run(contents: store.Contents, path: str, how: str = "--wave NAME") -> Evolution:
    if not contents.evolutions:
        raise InputError(f"{path} holds no run in time: `petscwave evolve` makes one.")
    first, *others = contents.evolutions
    if others:
        raise InputError(
            f"{path} holds {len(others) + 1} runs, {first} to {others[-1]}: pick one with {how}."
        )
    return contents.evolutions[first]


def read_source(source: Any, units: Units | None) -> Wave | Evolution | Profile:
    if isinstance(source, str | os.PathLike):
        source = _stored(os.fspath(source)) or read_guess(os.fspath(source), units)
    if isinstance(source, Wave | Evolution):
        return source
    if not isinstance(source, Profile):
        source = profile_from_array(source, "the surface", units)
    return source
