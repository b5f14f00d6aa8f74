"""Surfaces, tables of summaries and flow fields, for other programs."""

import csv
import io
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...base.errors import InputError
from ...model.units import DIMENSION_OF, Units, unit_of
from ...numerics.fft import Array
from ...results.evolution import Evolution
from ...results.table import table_of
from ...results.wave import Wave, checks_of, flow_of, record_of
from ..files import PathLike, suffix_of, write_npz, writing
from .spectra import spectrum_variables

TABLE_SUFFIXES = (".csv", ".npz", ".mat")
FLOW_SUFFIXES = (".csv", ".vtk")
# Evenly spaced points in deep water reach out to where the wave is this share of its height.
FAINTEST = 1e-4


def with_si(columns: Mapping[str, Array], units: Units | None) -> dict[str, Array]:
    """The columns, followed by "name [unit]" for each that has a dimension."""
    if units is None:
        return dict(columns)
    names = [name for name in columns if name in DIMENSION_OF and name != "alpha"]
    return {**columns, **{f"{n} [{unit_of(n)}]": columns[n] * units.scale(n) for n in names}}


def surface_columns(wave: Wave, uniform: int | None) -> dict[str, Array]:
    """The surface and its flow in the lab frame: on the nodes, or at `uniform` even steps in x."""
    columns = flow_of(wave).on_nodes()
    if uniform is None:
        return columns
    if np.any(np.diff(wave.x) <= 0):
        raise InputError(f"{wave.name} overhangs, so eta is no function of x: leave out --uniform.")
    period = checks_of(wave).state.surface.length_in_x
    if period == np.inf:  # the whole line, as far as the wave shows on it
        period = 2 * np.abs(wave.x[np.abs(wave.eta) > FAINTEST * np.abs(wave.eta).max()]).max()
    x = (np.arange(uniform) - (uniform - 1) // 2) * (period / uniform)
    surface = flow_of(wave).surface(x, 0.0, "lab")
    values = {"alpha": flow_of(wave).alpha_at(x), "x": x, **surface, **wave.flow(x, surface["eta"])}
    return {name: values[name] for name in columns}


def write_surface(path: PathLike, wave: Wave, uniform: int | None, force: bool) -> None:
    columns = surface_columns(wave, uniform)
    table: dict[str, Any] = with_si(columns, record_of(wave).units)
    if suffix_of(path, TABLE_SUFFIXES) != ".csv":
        summary = wave.summary()
        table |= {
            "zs": columns["x"] + 1j * columns["eta"],
            "ws": columns["u"] - 1j * columns["v"],
            "fs": columns["potential"] + 1j * columns["stream_function"],
            "SWP": np.array(
                [summary["eta_max"] - summary["eta_min"], *summary["integrals"].values()]
            ),
            **{key: summary[key] for key in ("name", "froude", "bond")},
            "half_length": wave.half_length,
            **spectrum_variables(wave),
        }
    write_columns(path, table, force)


def write_summaries(path: PathLike, waves: Sequence[Wave | Evolution], force: bool) -> None:
    """One row for each wave or run."""
    write_columns(path, table_of(wave.summary() for wave in waves), force)


def write_columns(path: PathLike, table: Mapping[str, Any], force: bool) -> None:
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
    return label.split(" [")[0] + "_si" if "[" in label else label.replace(".", "_")


def _as_text(cell: str) -> str:
    """An apostrophe keeps a spreadsheet from running a name as a formula."""
    return "'" + cell if cell.lstrip().startswith(("=", "+", "-", "@")) else cell


def _write_csv(file: Any, table: Mapping[str, Array]) -> None:
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(table)
    columns = [np.ravel(values) for values in table.values()]
    for first in range(0, len(columns[0]), 2**14):
        parts = [column[first : first + 2**14] for column in columns]
        cells = [
            map(_as_text, part.tolist()) if part.dtype.kind == "U" else part.tolist()
            for part in parts
        ]
        writer.writerows(zip(*cells, strict=True))  # Python's floats print to full precision


def write_flow(
    path: PathLike, fields: Mapping[str, Array], units: Units | None, si: bool, force: bool
) -> None:
    """A table; or VTK, a structured grid if the fields are 2-D, placed in metres if `si`."""
    if suffix_of(path, FLOW_SUFFIXES) == ".csv":
        write_columns(path, with_si(fields, units), force)
        return
    count, zero = fields["x"].size, np.zeros(fields["x"].size)
    vectors = {"velocity": ("u", "v"), "acceleration": ("ax", "ay")}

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
            block(f"CELL_TYPES {count}", zero + 1, kind=">i4")  # vertices
        file.write(f"POINT_DATA {count}\n".encode())
        for name in (*vectors, "pressure", "potential", "stream_function"):
            parts = vectors.get(name, (name,))
            scales = {name: 1.0}
            if units:
                scales[f"{name}[{unit_of(parts[0])}]"] = units.scale(parts[0])
            for label, scale in scales.items():
                values = [fields[part] * scale for part in parts]
                if name in vectors:
                    block(f"VECTORS {label} double", *values, zero)
                else:
                    block(f"SCALARS {label} double 1\nLOOKUP_TABLE default", *values)
