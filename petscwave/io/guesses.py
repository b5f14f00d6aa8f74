"""Starting shapes from users' files: stored waves, text tables, NumPy and MATLAB arrays."""

import io
import os
import zipfile
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..analysis.profile import Profile
from ..base.errors import InputError
from ..model.fft import Array
from ..model.units import Units
from ..results.wave import Wave
from .files import TABLE_LIMIT, cannot_read, read_bytes
from .tables import MOST_ROWS, Column, in_depths, read_table

LAYOUTS = (("alpha", "eta"), ("x", "eta"), ("eta",))
UNNAMED = {1: ("eta",), 2: ("x", "eta")}
FEWEST_ROWS = 8


def read_guess(source: str, units: Units | None) -> Wave | Profile:
    """`source` is a path, or PATH::NAME for one wave of several in a file."""
    path, name = source, None
    if "::" in source and not os.path.exists(source):
        path, name = source.split("::", 1)
    try:
        with open(path, "rb") as file:
            start = file.read(128)
    except (OSError, ValueError) as error:
        raise cannot_read(path, error) from None
    if start.startswith(b"\x89HDF") or path.lower().endswith((".h5", ".hdf5")):
        from . import store

        return store.read(path, name).only(path, f"{path}::NAME")
    if start.startswith(b"\x93NUMPY") or path.lower().endswith((".npy", ".npz")):
        return _from_numpy(path, units)
    if (start.startswith(b"MATLAB ") and b"MAT-file" in start) or path.lower().endswith(".mat"):
        return _from_matlab(path, units)
    columns, lines = read_table(path, LAYOUTS, UNNAMED)
    return _profile(columns, path, units, lines)


def _from_numpy(path: str, units: Units | None) -> Profile:
    content = read_bytes(path)
    try:
        loaded = np.load(io.BytesIO(content), allow_pickle=False)
        if isinstance(loaded, np.ndarray):
            return profile_from_array(loaded, path, units)
        if sum(member.file_size for member in loaded.zip.infolist()) > TABLE_LIMIT:
            raise ValueError("it unpacks to more than the size limit")
        return _from_variables(dict(loaded), path, units)
    except InputError:
        raise
    except (ValueError, OSError, EOFError, MemoryError, zipfile.BadZipFile) as error:
        raise InputError(
            f"{path} is not a NumPy file of numbers ({error}). Save it again."
        ) from None


def _from_matlab(path: str, units: Units | None) -> Profile:
    from scipy.io import loadmat, whosmat

    content = read_bytes(path)
    try:
        listed = whosmat(io.BytesIO(content))
        wanted = [(n, shape) for n, shape, _ in listed if n.lower() in ("zs", "eta", "x", "alpha")]
        if any(np.prod(shape, dtype=float) > MOST_ROWS for _, shape in wanted):
            raise ValueError(f"an array is over the limit of {MOST_ROWS} values")
        variables = loadmat(io.BytesIO(content), variable_names=[name for name, _ in wanted])
    except Exception as error:  # SciPy's reader has no error type of its own for damage
        raise InputError(
            f"{path} cannot be read as a MATLAB file ({error}). Save it with save -v7."
        ) from None
    return _from_variables(variables, path, units)


def _from_variables(variables: Mapping[str, Any], path: str, units: Units | None) -> Profile:
    found = {name.lower(): value for name, value in variables.items()}
    if "zs" in found and not {"alpha", "eta"} <= found.keys():
        surface = _numbers(found["zs"], path, "zs")
        if not np.iscomplexobj(surface):
            raise InputError(f"{path}: zs must be complex, x + i*eta. Name a real profile eta.")
        columns = {"x": Column(surface.real, ""), "eta": Column(surface.imag, "")}
        return _profile(columns, path, units)
    for layout in LAYOUTS:
        if found.keys() >= set(layout):
            columns = {name: Column(_numbers(found[name], path, name), None) for name in layout}
            return _profile(columns, path, units)
    raise InputError(f"{path} holds neither zs nor eta. Save the profile under one of these names.")


def _numbers(values: Any, source: str, name: str) -> Array:
    vector = np.squeeze(values)
    if vector.ndim != 1 or vector.dtype.kind not in "iufc":
        raise InputError(f"{source}: {name} must be one row or one column of numbers.")
    return vector


def profile_from_array(values: Any, source: str, units: Units | None) -> Profile:
    """One column of η, two of x and η, or complex x + iη."""
    try:
        table = np.squeeze(np.asarray(values))
    except ValueError:
        table = np.array(None)
    if table.dtype.names:
        return _from_variables({name: table[name] for name in table.dtype.names}, source, units)
    if table.ndim == 2 and 2 in table.shape:
        x, eta = table if table.shape[0] == 2 else table.T
        return _from_variables({"x": x, "eta": eta}, source, units)
    if table.ndim != 1:
        raise InputError(f"{source} must be a wave, a file, one column of eta or two of x and eta.")
    return _from_variables({"zs" if np.iscomplexobj(table) else "eta": table}, source, units)


def _profile(
    columns: Mapping[str, Column], source: str, units: Units | None, lines: Array | None = None
) -> Profile:
    def place(index: Any) -> str:
        return f"{source}, " + (f"value {index + 1}" if lines is None else f"line {lines[index]}")

    counts = {len(column.values) for column in columns.values()}
    if len(counts) > 1 or not FEWEST_ROWS <= min(counts) <= MOST_ROWS:
        raise InputError(
            f"{source} holds {' and '.join(map(str, counts))} values: give columns of one length, "
            f"from {FEWEST_ROWS} up to the limit of {MOST_ROWS}."
        )
    depth = units.depth if units else None
    bare_is_si = units is not None and "alpha" not in columns  # α has no meaning in metres
    values = {
        name: in_depths(column, depth, bare_is_si, source) for name, column in columns.items()
    }
    for name, column in values.items():
        if np.iscomplexobj(column):
            raise InputError(
                f"{source}: {name} is complex. Name x + i*eta zs, or give real numbers."
            )
        if (bad := np.flatnonzero(~(abs(column) < 1e9))).size:
            raise InputError(f"{place(bad[0])}: {name} is {column[bad[0]]}. Remove that value.")
    eta = values.pop("eta").astype(float)
    if (bad := np.flatnonzero((eta <= -1) | (eta > 3))).size:
        raise InputError(
            f"{place(bad[0])}: eta is {eta[bad[0]]:.4g} depths, which no wave reaches. Give the "
            f"elevation above the still level, in {'metres' if bare_is_si else 'depths'}."
        )
    if not values:
        return Profile("index", np.arange(len(eta), dtype=float), eta)
    ((against, abscissa),) = values.items()
    abscissa, inverse, repeats = np.unique(abscissa.astype(float), False, True, True)
    if len(abscissa) < FEWEST_ROWS or not 0.2 <= np.ptp(abscissa) <= 2e6:
        raise InputError(
            f"{source}: {against} takes {len(abscissa)} values over {np.ptp(abscissa):.3g} depths, "
            "which cannot hold a wave. Check the column and its unit."
        )
    mean = np.bincount(inverse, eta) / repeats  # readings at one place are averaged
    return Profile("alpha" if against == "alpha" else "x", abscissa, mean)
