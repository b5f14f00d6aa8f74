"""Named columns as a .csv, .npz or .mat file; those of a flow also in VTK's legacy format."""

import csv
import io
from collections.abc import Mapping
from typing import Any

import numpy as np

from ...analysis.flow.fields import FIELDS
from ...model.units import DIMENSION_OF, Units, unit_of
from ...numerics.fft import Array
from ..files import PathLike, suffix_of, write_npz, writing

TABLE_SUFFIXES = (".csv", ".npz", ".mat")
# A CSV file is written in blocks of this many rows, which bounds the memory.
ROWS_AT_ONCE = 2**14
FLOW_SUFFIXES = (".csv", ".vtk")
VECTORS = {"velocity": ("u", "v"), "acceleration": ("ax", "ay")}
SCALARS = [name for name in FIELDS if not any(name in parts for parts in VECTORS.values())]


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


def write_flow(
    path: PathLike, fields: Mapping[str, Array], units: Units | None, si: bool, force: bool
) -> None:
    """In VTK, 2-D fields make a structured grid, and the points are in metres if `si`."""
    if suffix_of(path, FLOW_SUFFIXES) == ".csv":
        write_columns(path, with_si(fields, units), force)
        return
    count, zero = fields["x"].size, np.zeros(fields["x"].size)

    def block(header: str, *columns: Array, kind: str = ">f8") -> None:
        data = np.column_stack([np.ravel(column) for column in columns]).astype(kind)
        file.write(header.encode() + b"\n" + data.tobytes() + b"\n")

    length = units.length if units and si else 1.0
    with writing(path, force) as file:
        title = f"petscwave flow, coordinates {'in metres' if units and si else 'dimensionless'}"
        file.write(f"# vtk DataFile Version 3.0\n{title}\nBINARY\n".encode())
        if fields["x"].ndim == 2:
            rows, columns = fields["x"].shape
            file.write(f"DATASET STRUCTURED_GRID\nDIMENSIONS {columns} {rows} 1\n".encode())
        else:
            file.write(b"DATASET UNSTRUCTURED_GRID\n")
        block(f"POINTS {count} double", fields["x"] * length, fields["y"] * length, zero)
        if fields["x"].ndim != 2:
            block(f"CELLS {count} {2 * count}", zero + 1, np.arange(count), kind=">i4")
            block(f"CELL_TYPES {count}", zero + 1, kind=">i4")  # type 1 is a single point
        file.write(f"POINT_DATA {count}\n".encode())
        for name in (*VECTORS, *SCALARS):
            parts = VECTORS.get(name, (name,))
            scales = {name: 1.0}
            if units:
                scales[f"{name}[{unit_of(parts[0])}]"] = units.scale(parts[0])
            for label, scale in scales.items():
                values = [fields[part] * scale for part in parts]
                if name in VECTORS:
                    block(f"VECTORS {label} double", *values, zero)
                else:
                    block(f"SCALARS {label} double 1\nLOOKUP_TABLE default", *values)
