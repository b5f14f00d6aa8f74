"""From a table to a profile: which of its columns to take, and in which units.

Bare lengths are in metres if the water is in SI units, and otherwise in depths. An exported wave
is the exception: beside `alpha` its bare columns are in the wave's own unit, which may be 1/k.
"""

import math
import re
from typing import Literal

import numpy as np

from ...analysis.measured.conformal import depth_under
from ...analysis.measured.ends import whole_period
from ...analysis.measured.profile import Profile
from ...base.errors import InputError
from ...model.units import Units
from ...numerics.fft import Array
from .rows import in_order, require_no_outliers, require_numbers, require_one_instant
from .table import LAYOUTS, METRES, POTENTIAL_NAMES, Column, Table, in_depths, layout_of

# No solitary wave rises this many depths, so a record that does is measured from the bed.
ABOVE_ANY_CREST = 0.9
# If a measured η stays this share of its range away from 0, its 0 is not the still level.
CLEAR_OF_ZERO = 0.25
# A profile that is shorter than this many depths is refused, as its unit must be wrong.
SHORTEST = 0.2
# So is one that is longer than this.
LONGEST = 2e6
# So is one that rises higher than this.
HIGHEST = 3
# An exported wave has the depth of the run if the two agree to this relative difference.
SAME_DEPTH = 1e-6
# The names of columns that tell how the water moves.
MOTION = re.compile(r"[uvw](_?s)?|[uv]_?[xyz]|[wf]s|(.*_)?(vel|velocity|potential|phis?|φ|ϕ)(_.*)?")
SQUARE_PER_SECOND = re.compile(r"(\w+?)(?:\^|\*\*)?[2²] ?(?:/ ?s|[*.·]? ?s\^?(?:-1|⁻¹))")


def pulse_guess(table: Table, units: Units | None) -> Profile:
    """The guess for a solitary wave over a bed. An export keeps its size relative to its depth."""
    return _in_depths(_over_its_depth(table, _depth_of(table)), units, None)[0]


def train_guess(table: Table) -> Profile:
    """The guess for a periodic wave. Only its shape counts, so any unit of length will do."""
    columns = {name: table.columns[name] for name in _layout(table)}
    if len({column.unit in METRES for column in columns.values()}) > 1:
        raise InputError(f"{table.source} gives the unit of only one column: give both, or none.")
    values = [in_depths(column, 1.0, False, table.source) for column in columns.values()]
    against = _against(list(columns))
    abscissa, eta = np.arange(len(values[-1]), dtype=float), values[-1]
    if against != "index":
        abscissa, rows, eta = in_order(table, against, *values)
        require_no_outliers(table, rows, abscissa, eta)
    abscissa, eta = whole_period(abscissa, eta)
    return Profile(against, abscissa, eta)


def start_of_run(table: Table, units: Units | None, moving: bool) -> Profile:
    """The surface at the start of a run; if `moving`, with the table's potential."""
    depth = _depth_of(table)
    if units and {"x_si", "eta_si"} <= table.columns.keys():
        table = _at_its_true_size(table, depth, units)
    else:
        table = _over_its_depth(table, depth)
    profile, rows = _in_depths(table, units, _potential(table, units) if moving else None)
    if profile.against != "index":
        require_no_outliers(table, rows, profile.abscissa, profile.eta)
    return profile


def _layout(table: Table) -> list[str]:
    """The names of the abscissa, if any, and of η; their rows are checked on the way."""
    layout = list(layout_of(table.columns, LAYOUTS) or ())
    require_numbers(table, layout)
    require_one_instant(table, table.columns[layout[0]].values)
    return layout


def _against(layout: list[str]) -> Literal["alpha", "x", "index"]:
    return "alpha" if "alpha" in layout else "x" if "x" in layout else "index"


def _depth_of(table: Table) -> float | None:
    """The depth in the unit of the bare columns: 1, unless α, x and η together say otherwise."""
    if _layout(table)[0] != "alpha" or "x" not in table.columns:
        return 1.0
    require_numbers(table, names := ["alpha", "x", "eta"])
    columns = [table.columns[name] for name in names]
    alpha, x, eta = (column.values[np.argsort(columns[0].values)] for column in columns)
    if any(column.unit for column in columns) or not np.diff(alpha).all():
        return 1.0
    return depth_under(alpha, x, eta) if np.any(x != alpha) else 1.0


def _over_its_depth(table: Table, depth: float | None) -> Table:
    """The table with the bare columns of an export divided by the depth under it."""
    if depth is None or depth == math.inf:
        raise InputError(
            f"{table.source} is of a wave in deep water, or has too few rows to tell its depth, so "
            "its lengths cannot be put in depths. Give the wave's HDF5 file, or an export in SI "
            "units together with a depth."
        )
    if depth == 1:
        return table
    powers = {"alpha": 1, "eta": 1} | dict.fromkeys(POTENTIAL_NAMES, 1.5)
    scaled = {
        name: Column(column.values / depth ** powers[name], "")
        for name, column in table.columns.items()
        if name in powers and not column.unit
    }
    return table._replace(columns={**table.columns, **scaled})


def _at_its_true_size(table: Table, depth: float | None, units: Units) -> Table:
    """A table with columns in SI units keeps its metres, in whatever depth it is put.

    In its own depth the columns against α are kept, as they are exact even under an overhang.
    """
    columns = dict(table.columns)
    in_si = {name[:-3]: column for name, column in columns.items() if name.endswith("_si")}
    if "alpha" in columns and depth:
        bare, depths = columns["x"].values, in_depths(in_si["x"], units.length, True, table.source)
        depth_of_run = float(np.ptp(bare) / np.ptp(depths))
        if math.isclose(depth, depth_of_run, rel_tol=SAME_DEPTH):
            own = _over_its_depth(table, 1.0 if depth == 1 else depth_of_run).columns
            return table._replace(columns={**own, **in_si, "eta": own["eta"]})
    columns.pop("alpha", None)
    return table._replace(columns=columns | in_si)


def _potential(table: Table, units: Units | None) -> Array:
    """In units of depth·√(g·depth)."""
    name = next((name for name in POTENTIAL_NAMES if name in table.columns), None)
    if name is None:
        raise InputError(
            f"moving needs the velocity potential on the surface, but {table.source} has no "
            "column named potential, phi or phis. Add one, or leave out moving."
        )
    require_numbers(table, ["eta", name])
    values, unit = table.columns[name]
    if unit is None:
        lengths = {table.columns[name].unit for name in _layout(table)}
        if not lengths <= {None, "", "m"}:
            raise InputError(f"{table.source}: give the unit of {name} too, as in {name} [m^2/s].")
        unit = "m^2/s" if units and "" not in lengths and "alpha" not in table.columns else ""
    if not unit:
        return values
    match = SQUARE_PER_SECOND.fullmatch(unit)
    if not match or match[1] not in METRES:
        raise InputError(f"{table.source}: the unit {unit!r} of {name} is unknown. Use m^2/s.")
    if units is None:
        raise InputError(f"{table.source} gives {name} in {unit}: give the depth in metres too.")
    return values * (METRES[match[1]] ** 2 / units.scale("potential"))


def _in_depths(table: Table, units: Units | None, potential: Array | None) -> tuple[Profile, Array]:
    """The profile, and for each of its places the row of the table."""
    layout = _layout(table)
    bare_is_si = units is not None and "alpha" not in layout
    depth = units.length if units else None
    *abscissas, eta = (in_depths(table.columns[n], depth, bare_is_si, table.source) for n in layout)
    rows, columns = np.arange(len(eta)), [eta] if potential is None else [eta, potential]
    abscissa = rows.astype(float)
    if abscissas:
        abscissa, rows, *columns = in_order(table, layout[0], abscissas[0], *columns)
        if not SHORTEST <= np.ptp(abscissa) <= LONGEST:
            raise InputError(
                f"{table.source}: {layout[0]} spans {np.ptp(abscissa):.3g} depths, which cannot "
                "hold a wave. Check the column and its unit."
            )
    datum = _still_level(columns[0], is_gauge=layout[0] == "x")
    eta = columns[0] - datum
    if (bad := np.flatnonzero((eta <= -1) | (eta > HIGHEST))).size:
        raise table.error_at(
            rows[bad[0]],
            f"eta is {eta[bad[0]]:.4g} depths, which no wave reaches. Give the elevation above "
            f"the still level, in {'metres' if bare_is_si else 'depths'}",
        )
    profile = Profile(
        _against(layout),
        abscissa,
        eta,
        potential=None if potential is None else columns[1],
        datum=datum,
        unused=tuple(
            dict.fromkeys(n for n in table.names if MOTION.fullmatch(n) and n[-3:] != "_si")
        ),
    )
    return profile, rows


def _still_level(eta: Array, is_gauge: bool) -> float:
    """The value of η in still water: 0, unless η is measured from the bed or another datum."""
    low, high = float(eta.min()), float(eta.max())
    is_depth = low > 0 and high > ABOVE_ANY_CREST
    if not is_depth and not (is_gauge and max(low, -high) > CLEAR_OF_ZERO * (high - low)):
        return 0.0
    # Half a wave has its crest at one end, so take the end that is more like the whole record.
    few = 1 + len(eta) // 10
    ends = np.array([np.median(eta[:few]), np.median(eta[-few:])])
    return float(ends[np.abs(ends - np.median(eta)).argmin()])
