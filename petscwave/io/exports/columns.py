"""Named columns as a .csv, .npz or .mat file."""

import csv
import io
from collections.abc import Mapping
from typing import Any

import numpy as np

from ...model.units import DIMENSION_OF, Units, unit_of
from ...numerics.fft import Array
from ..files import PathLike, suffix_of, write_npz, writing

TABLE_SUFFIXES = (".csv", ".npz", ".mat")
ROWS_AT_ONCE = 2**14


def with_si(columns: Mapping[str, Array], units: Units | None) -> dict[str, Array]:
    """The columns, followed by "name [unit]" for each that has a dimension."""
    if units is None:
        return dict(columns)
    names = [name for name in columns if name in DIMENSION_OF and name != "alpha"]
    return {**columns, **{f"{n} [{unit_of(n)}]": columns[n] * units.scale(n) for n in names}}


def write_columns(path: PathLike, table: Mapping[str, Any], force: bool) -> None:
    """In .npz and .mat the column "x [m]" becomes x_si, and `units` lists the units."""
    suffix = suffix_of(path, TABLE_SUFFIXES)
    with writing(path, force) as file:
        if suffix == ".csv":
            text = io.TextIOWrapper(file, encoding="utf-8", newline="")
            _write_csv(text, table)
            text.detach()
            return
        variables = {_identifier(label): values for label, values in table.items()}
        if units := [
            f"{_identifier(label)}: {label.split('[')[1][:-1]}" for label in table if "[" in label
        ]:
            variables["units"] = "; ".join(units)
        if suffix == ".npz":
            write_npz(file, variables)
            return
        from scipy.io import savemat

        for name, values in variables.items():
            if isinstance(values, np.ndarray) and values.dtype.kind == "U":
                variables[name] = values.astype(object)  # a cell array, not padded characters
        savemat(file, variables, oned_as="column")


def _identifier(label: str) -> str:
    """The label as a name that MATLAB accepts."""
    return label.split(" [")[0] + "_si" if "[" in label else label.replace(".", "_")


def _as_text(cell: str) -> str:
    """An apostrophe keeps a spreadsheet from running a name as a formula."""
    return "'" + cell if cell.lstrip().startswith(("=", "+", "-", "@")) else cell


def _write_csv(file: Any, table: Mapping[str, Array]) -> None:
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(table)
    columns = [np.ravel(values) for values in table.values()]
    for first in range(0, len(columns[0]), ROWS_AT_ONCE):
        parts = [column[first : first + ROWS_AT_ONCE] for column in columns]
        cells = [
            map(_as_text, part.tolist()) if part.dtype.kind == "U" else part.tolist()
            for part in parts
        ]
        writer.writerows(zip(*cells, strict=True))  # Python's floats print to full precision
