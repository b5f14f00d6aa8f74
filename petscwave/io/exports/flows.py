"""The fields of a flow at points, as a table or in VTK's legacy binary format."""

from collections.abc import Mapping

import numpy as np

from ...analysis.flow.fields import FIELDS
from ...model.units import Units, unit_of
from ...numerics.fft import Array
from ..files import PathLike, suffix_of, writing
from .columns import with_si, write_columns

FLOW_SUFFIXES = (".csv", ".vtk")
VECTORS = {"velocity": ("u", "v"), "acceleration": ("ax", "ay")}
SCALARS = [name for name in FIELDS if not any(name in parts for parts in VECTORS.values())]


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
