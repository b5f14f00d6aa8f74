"""Telling a file's format from its content: a stored wave, text, NumPy or MATLAB."""

import io
import os
import re
import tempfile
import zipfile
from contextlib import suppress

import numpy as np

from ...base.errors import InputError
from ...numerics.fft import Array
from ...results.wave import Wave
from ..files import TABLE_LIMIT, cannot_read, path_and_name, read_bytes
from .arrays import is_wanted, table_from_array, table_from_variables
from .columns import read_table
from .rows import FEWEST_ROWS
from .table import LAYOUTS, MOST_ROWS, OPTIONAL, Table
from .text import SAMPLE_BYTES, is_text, text_of

UNNAMED = {1: ("eta",), 2: ("x", "eta")}
_SIGNATURES = {
    b"\x89HDF": ".h5",
    b"\x93NUMPY": ".npy",
    b"MATLAB 5.0 MAT": ".mat",
    b"MATLAB 7.3 MAT": ".mat",
}
_SUFFIXES = {".h5": ".h5", ".hdf5": ".h5", ".npy": ".npy", ".npz": ".npy", ".mat": ".mat"}


def read_file(source: str) -> Wave | Table:
    """`source` is a path, or PATH::NAME for one wave of several in a file."""
    path, name = path_and_name(source)
    if os.path.isfile(path) and _format_of(_start_of(path), path) == ".h5":
        return _stored(path, path, name)
    content = read_bytes(path)  # once only: it may be a pipe
    form = _format_of(content[:SAMPLE_BYTES], path)
    if form == ".h5":
        with tempfile.NamedTemporaryFile(suffix=".h5") as copy:
            copy.write(content)
            copy.flush()
            return _stored(copy.name, path, name)
    reader = {".npy": _from_numpy, ".mat": _from_matlab}.get(form, _from_text)
    return reader(content, path)


def _start_of(path: str) -> bytes:
    try:
        with open(path, "rb") as file:
            place, start = file.tell(), file.read(SAMPLE_BYTES)
            file.seek(place)  # on some systems all readers of /dev/stdin share one offset
            return start
    except OSError as error:
        raise cannot_read(path, error) from None


def _format_of(start: bytes, path: str) -> str:
    """The content decides before the suffix, as MATLAB's `save -ascii` writes text to a .mat."""
    for signature, form in _SIGNATURES.items():
        if start.startswith(signature):
            return form
    if start.startswith(b"PK") and b".npy" in start:  # a zip file begins with a member's name
        return ".npy"
    if is_text(start) and re.search(rb"\d", start):
        return ".txt"
    return _SUFFIXES.get(os.path.splitext(path)[1].lower(), ".txt")


def _stored(path: str, shown: str, name: str | None) -> Wave:
    from ..hdf5 import store

    try:
        return store.read(path, name).only(shown, f"{shown}::NAME")
    except InputError as error:
        raise InputError(str(error).replace(path, shown)) from None


def _from_text(content: bytes, path: str) -> Table:
    text = text_of(content, path)
    if variables := _octave_variables(text, path):
        lone = next(iter(variables.values()))
        if len(variables) == 1 and not {"zs", "eta"} & set(map(str.lower, variables)):
            return table_from_array(lone, path)
        return table_from_variables(variables, path)
    if (rows := _long_rows(text)) is not None:
        return table_from_array(rows, path)
    return read_table(path, LAYOUTS, UNNAMED, text, OPTIONAL)


def _long_rows(text: str) -> Array | None:
    """One or two row vectors, as MATLAB writes them; None for any other table."""
    rows = text.strip().split("\n", 2)
    with suppress(ValueError):
        if len(rows) <= 2 and "." in text:  # without a point, a comma could be a decimal one
            table = np.array([re.split(r"\s*[,;]\s*|\s+", row.strip()) for row in rows], float)
            return table if table.shape[1] >= FEWEST_ROWS else None
    return None


def _octave_variables(text: str, path: str) -> dict[str, Array]:
    """Octave's `save` writes text, which as a table would run its variables together."""
    variables = {}
    for block in re.split(r"(?m)^# name: ", text)[1:]:
        name, *lines = block.split("\n")
        if lines and re.fullmatch(r"# type: (\w+ )*matrix", lines[0]):
            rows = [line for line in lines if line.strip() and not line.startswith("#")]
            try:
                table = np.array([re.sub("[(,)]", " ", row).split() for row in rows], float)
            except ValueError:
                raise InputError(
                    f"{path}: {name} is not a matrix of numbers. Save it again."
                ) from None
            variables[name.strip()] = table.view(complex) if "complex" in lines[0] else table
        elif lines and lines[0].endswith("range") and name.strip().lower() in ("x", "alpha"):
            raise InputError(f"{path}: {name} is stored as a range. Save the file with save -v7.")
    return variables


def _from_numpy(content: bytes, path: str) -> Table:
    try:
        loaded = np.load(io.BytesIO(content), allow_pickle=False)
        if isinstance(loaded, np.ndarray):
            return table_from_array(loaded, path)
        if sum(member.file_size for member in loaded.zip.infolist()) > TABLE_LIMIT:
            raise ValueError("it unpacks to more than the size limit")
        return table_from_variables(dict(loaded), path)
    except InputError:
        raise
    except (ValueError, OSError, EOFError, MemoryError, zipfile.BadZipFile) as error:
        raise InputError(
            f"{path} is not a NumPy file of numbers ({error}). Save it again."
        ) from None


def _from_matlab(content: bytes, path: str) -> Table:
    from scipy.io import loadmat, whosmat

    try:
        listed = whosmat(io.BytesIO(content))
        wanted = [(n, shape) for n, shape, _ in listed if is_wanted(n)]
        if any(np.prod(shape, dtype=float) > MOST_ROWS for _, shape in wanted):
            raise ValueError(f"an array is over the limit of {MOST_ROWS} values")
        variables = loadmat(io.BytesIO(content), variable_names=[name for name, _ in wanted])
    except Exception as error:  # SciPy's reader has no error type of its own for damage
        raise InputError(
            f"{path} cannot be read as a MATLAB file ({error}). Save it with save -v7."
        ) from None
    return table_from_variables(dict.fromkeys(name for name, *_ in listed) | variables, path)
