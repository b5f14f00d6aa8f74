"""A table from arrays: the variables of a NumPy or MATLAB file, a DataFrame, or bare numbers."""

import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from ...base.errors import InputError
from ...numerics.fft import Array
from .cells import heading_of
from .table import LAYOUTS, METRES, OPTIONAL, Column, Heading, Table, layout_of, places_of
from .time_series import names_time, record_refused

SURFACE_NAMES = ("alpha", "x", "eta", "zs")
# The variables of an export that are in SI units end in _si.
SI_UNITS = {"x": "m", "eta": "m", "potential": "m^2/s"}


def _heading(label: str, listed_units: Mapping[str, str]) -> Heading:
    name, unit = heading_of(label)
    if name.endswith("_si") and name[:-3] in SI_UNITS:
        return name[:-3], SI_UNITS[name[:-3]]
    return name, unit or listed_units.get(label)


def is_wanted(label: str) -> bool:
    """Whether a variable of this name may be needed, and so is worth loading."""
    known = (*SURFACE_NAMES, *OPTIONAL, "fs", "units")
    return _heading(label, {})[0] in known or names_time(label)


def _refuse_record(variables: Mapping[str, Any], source: str) -> None:
    """Refuse variables that hold many times and no places. One time is that of the profile."""
    if not {"x", "alpha", "zs"} & {_heading(label, {})[0] for label in variables}:
        for label, values in variables.items():
            if names_time(label) and _as_array(values).size > 1:
                raise record_refused(source, label)


def table_from_variables(variables: Mapping[str, Any], source: str) -> Table:
    """From `eta`, with `alpha` or `x`; or from zs = x + iη and fs = φ + iψ, as in MATLAB codes."""
    _refuse_record(variables, source)
    # An export lists the units of its variables in one more, as "t: s; x: m".
    listed_units = dict(re.findall(r"(\w+): ([^;']+)", str(variables.get("units", ""))))
    headings = [_heading(label, listed_units) for label in variables]
    names, values = [name for name, _ in headings], list(variables.values())
    layout = layout_of(names, LAYOUTS)
    if "zs" in names and layout != LAYOUTS[0]:
        surface = _vector(values[names.index("zs")], source, "zs")
        if not np.iscomplexobj(surface):
            raise InputError(f"{source}: zs must be complex, x + i*eta. Name a real profile eta.")
        columns = {"x": Column(surface.real, ""), "eta": Column(surface.imag, "")}
        if "fs" in names:
            flow = _as_array(values[names.index("fs")])
            columns["potential"] = Column(_or_nan(flow.real, len(surface)), "")
        return Table(columns, source, names)
    if layout is None:
        raise InputError(f"{source} holds neither zs nor eta. Save the profile under one of these.")
    try:
        places = places_of(headings, layout, OPTIONAL)
    except ValueError as error:
        raise InputError(f"{source}: {error}.") from None
    needed = {name: _vector(values[places[name][0]], source, name) for name in layout}
    columns = {
        name: Column(needed.get(name, _or_nan(values[index], len(needed["eta"]))), unit)
        for name, (index, unit) in places.items()
    }
    return Table(columns, source, names)


def table_from_array(values: Any, source: str) -> Table:
    """One column of η, two of x and η, complex x + iη, or named columns as in a DataFrame."""
    if named := _named_columns(values, source):
        return table_from_variables(named, source)
    table = _as_array(values)
    if table.dtype.names:
        return table_from_variables({name: table[name] for name in table.dtype.names}, source)
    if table.ndim == 2 and 2 in table.shape:
        x, eta = table if table.shape[0] == 2 else table.T
        return table_from_variables({"x": x, "eta": eta}, source)
    if table.ndim != 1:
        raise InputError(f"{source} must be a wave, a file, one column of eta or two of x and eta.")
    return table_from_variables({"zs" if np.iscomplexobj(table) else "eta": table}, source)


def _vector(values: Any, source: str, name: str) -> Array:
    vector = _as_array(values)
    if vector.ndim != 1 or vector.dtype.kind not in "iufc":
        raise InputError(f"{source}: {name} must be one row or one column of numbers.")
    if name != "zs" and np.iscomplexobj(vector):
        raise InputError(f"{source}: {name} is complex. Name x + i*eta zs, or give real numbers.")
    return vector if name == "zs" else vector.astype(float)


def _or_nan(values: Any, rows: int) -> Array:
    """An optional column, or NaN if it is not one real number for each row."""
    vector = _as_array(values)
    fits = vector.shape == (rows,) and vector.dtype.kind in "iuf"
    return vector.astype(float) if fits else np.full(rows, np.nan)


def _as_array(values: Any) -> Array:
    if np.ma.is_masked(values):  # a masked value is a missing reading
        values = np.ma.filled(values * 1.0, np.nan)
    try:
        table = np.squeeze(np.asarray(values))
    except ValueError:
        return np.array(None)
    if table.dtype == object:  # fractions, or the nullable numbers of pandas
        with suppress(TypeError, ValueError):
            return table.astype(float)
    return table


def _named_columns(values: Any, source: str) -> dict[str, Any]:
    """The columns of a mapping, a DataFrame or a Series; none if their names mean nothing to us."""
    if isinstance(values, Mapping):
        return {str(label): column for label, column in values.items()}
    columns = {str(label): values[label] for label in getattr(values, "columns", ())}
    index = getattr(values, "index", None)
    if heading_of(str(getattr(index, "name", "")))[0] in ("x", "alpha"):
        columns = {index.name: index} | (columns or {"eta": values})  # type: ignore[union-attr]
    # pandas marks an index of dates or durations by the kinds M and m.
    is_dated = getattr(getattr(index, "dtype", None), "kind", "") in ("M", "m")
    _refuse_record(
        columns | {"time" if is_dated else str(getattr(index, "name", "")): index}, source
    )
    names = {label: heading_of(label) for label in columns}
    known = {label for label, (name, _) in names.items() if name in SURFACE_NAMES}
    if len(columns) == 2 and len(known) == 1:  # one name settles what the other column is
        (label,), (other,) = known, columns.keys() - known
        role, unit = "x" if names[label][0] == "eta" else "eta", names[other][1]
        return {label: columns[label], f"{role}/{unit}" if unit in METRES else role: columns[other]}
    return columns if known else {}
