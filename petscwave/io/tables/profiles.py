"""From columns of numbers, in whatever container, to a profile in depths."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from ...analysis.profile import Profile
from ...base.errors import InputError
from ...model.units import Units
from ...numerics.fft import Array
from .cells import heading_of
from .columns import DIMENSIONLESS, METRES, MOST_ROWS, Column, in_depths

LAYOUTS = (("alpha", "eta"), ("x", "eta"), ("eta",))
FEWEST_ROWS = 8
# No solitary wave rises this many depths, so a record that does is measured from the bed.
ABOVE_ANY_CREST = 0.9
# A gauge has another datum if its record keeps clear of zero by this share of its own range.
CLEAR_OF_ZERO = 0.25
# In depths: the lengths of the shortest and the longest box.
SHORTEST = 0.2
LONGEST = 2e6
# No length comes near this, in depths or in metres.
ABSURD = 1e9


def profile_from_variables(variables: Mapping[str, Any], path: str, units: Units | None) -> Profile:
    found = {name.lower(): value for name, value in variables.items()}
    marked: dict[str, str | None] = {}
    for label, value in variables.items():
        name, unit = heading_of(label)
        if name not in found and unit in (None, *METRES, *DIMENSIONLESS):
            found[name], marked[name] = value, "" if unit in DIMENSIONLESS else unit
    if "zs" in found and not {"alpha", "eta"} <= found.keys():
        surface = _numbers(found["zs"], path, "zs")
        if not np.iscomplexobj(surface):
            raise InputError(f"{path}: zs must be complex, x + i*eta. Name a real profile eta.")
        columns = {"x": Column(surface.real, ""), "eta": Column(surface.imag, "")}
        return profile_from_columns(columns, path, units)
    for layout in LAYOUTS:
        if found.keys() >= set(layout):
            columns = {
                name: Column(_numbers(found[name], path, name), marked.get(name)) for name in layout
            }
            return profile_from_columns(columns, path, units)
    raise InputError(f"{path} holds neither zs nor eta. Save the profile under one of these names.")


def _numbers(values: Any, source: str, name: str) -> Array:
    vector = _as_array(values)
    if vector.ndim != 1 or vector.dtype.kind not in "iufc":
        raise InputError(f"{source}: {name} must be one row or one column of numbers.")
    return vector


def _as_array(values: Any) -> Array:
    if np.ma.is_masked(values):  # what lies under the mask is no reading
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
    """Those of a mapping, a DataFrame or a Series; none if the names tell nothing."""
    if isinstance(values, Mapping):
        return {str(label): column for label, column in values.items()}
    columns = {str(label): values[label] for label in getattr(values, "columns", ())}
    index = getattr(values, "index", None)
    if heading_of(str(getattr(index, "name", "")))[0] in ("x", "alpha"):
        columns = {index.name: index} | (columns or {"eta": values})  # type: ignore[union-attr]
    names = {label: heading_of(label) for label in columns}
    known = {label for label, (name, _) in names.items() if name in ("x", "alpha", "eta", "zs")}
    for label in known:
        if names[label][1] not in (None, *METRES, *DIMENSIONLESS):
            raise InputError(f"{source}: the unit of {label!r} is unknown. Use m, cm or mm.")
    if len(columns) == 2 and len(known) == 1:  # one name settles what the other column is
        (label,), (other,) = known, columns.keys() - known
        role, unit = "x" if names[label][0] == "eta" else "eta", names[other][1]
        return {label: columns[label], f"{role}/{unit}" if unit in METRES else role: columns[other]}
    return columns if known else {}


def _still_level(eta: Array, is_gauge: bool) -> float:
    """Zero for an elevation; for a record of the total depth, or from another datum, its level."""
    low, high = float(eta.min()), float(eta.max())
    is_depth = low > 0 and high > ABOVE_ANY_CREST
    if not is_depth and not (is_gauge and max(low, -high) > CLEAR_OF_ZERO * (high - low)):
        return 0.0
    # Half a wave has its crest at one end, so take the end that is more like the whole record.
    few = 1 + len(eta) // 10
    ends = np.array([np.median(eta[:few]), np.median(eta[-few:])])
    return float(ends[np.abs(ends - np.median(eta)).argmin()])


def profile_from_array(values: Any, source: str, units: Units | None) -> Profile:
    """One column of η, two of x and η, complex x + iη, or named columns as in a DataFrame."""
    if named := _named_columns(values, source):
        return profile_from_variables(named, source, units)
    table = _as_array(values)
    if table.dtype.names:
        return profile_from_variables(
            {name: table[name] for name in table.dtype.names}, source, units
        )
    if table.ndim == 2 and 2 in table.shape:
        x, eta = table if table.shape[0] == 2 else table.T
        return profile_from_variables({"x": x, "eta": eta}, source, units)
    if table.ndim != 1:
        raise InputError(f"{source} must be a wave, a file, one column of eta or two of x and eta.")
    return profile_from_variables({"zs" if np.iscomplexobj(table) else "eta": table}, source, units)


def profile_from_columns(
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
    depth = units.length if units else None
    bare_is_si = units is not None and "alpha" not in columns  # α has no meaning in metres
    values = {
        name: in_depths(column, depth, bare_is_si, source) for name, column in columns.items()
    }
    for name, column in values.items():
        if np.iscomplexobj(column):
            raise InputError(
                f"{source}: {name} is complex. Name x + i*eta zs, or give real numbers."
            )
        if (bad := np.flatnonzero(~(abs(column) < ABSURD))).size:
            raise InputError(f"{place(bad[0])}: {name} is {column[bad[0]]}. Remove that value.")
    eta = values.pop("eta").astype(float)
    order = np.argsort(next(iter(values.values()))) if values else slice(None)
    eta -= _still_level(eta[order], is_gauge="x" in values)
    if (bad := np.flatnonzero((eta <= -1) | (eta > 3))).size:
        raise InputError(
            f"{place(bad[0])}: eta is {eta[bad[0]]:.4g} depths, which no wave reaches. Give the "
            f"elevation above the still level, in {'metres' if bare_is_si else 'depths'}."
        )
    if not values:
        return Profile("index", np.arange(len(eta), dtype=float), eta)
    ((against, abscissa),) = values.items()
    abscissa, inverse, repeats = np.unique(abscissa.astype(float), False, True, True)
    if len(abscissa) < FEWEST_ROWS or not SHORTEST <= np.ptp(abscissa) <= LONGEST:
        raise InputError(
            f"{source}: {against} takes {len(abscissa)} values over {np.ptp(abscissa):.3g} depths, "
            "which cannot hold a wave. Check the column and its unit."
        )
    mean = np.bincount(inverse, eta) / repeats  # readings at one place are averaged
    return Profile("alpha" if against == "alpha" else "x", abscissa, mean)
