"""Named columns of numbers with their units, from whatever container."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from ...base.errors import InputError
from ...numerics.fft import Array
from ..files import PathLike

# A longer table is refused.
MOST_ROWS = 2**22
METRES = {"m": 1.0, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "µm": 1e-6, "μm": 1e-6, "km": 1e3}
DIMENSIONLESS = ("-", "1", "d")
# The columns that give a surface, in the order in which they are looked for.
LAYOUTS = (("alpha", "eta"), ("x", "eta"), ("eta",))
POTENTIAL_NAMES = ("phis", "phi_s", "potential", "phi", "φ", "ϕ")
# These are read too if a table has them. A bad value in one matters only when it is used.
OPTIONAL = ("x", "t", *POTENTIAL_NAMES)

Heading = tuple[str, str | None]  # the name of a column, and its unit if it gives one
Places = dict[str, tuple[int, str | None]]  # for each column, its index in a row and its unit


class Column(NamedTuple):
    """`unit` is None if the table gives none, and "" if the column is dimensionless."""

    values: Array
    unit: str | None


class Table(NamedTuple):
    """A column that comes both bare and with a unit, as in an export, is NAME and NAME_si."""

    columns: Mapping[str, Column]
    source: str
    names: Sequence[str] = ()  # of all columns, whether read or not
    lines: Array | None = None  # the line of each row, in a text file
    has_title: bool = False  # whether words stand above the rows of a text file

    def place(self, row: int) -> str:
        return f"value {row + 1}" if self.lines is None else f"line {self.lines[row]}"

    def error_at(self, row: int, cause: str) -> InputError:
        return InputError(f"{self.source}, {self.place(row)}: {cause}.")


def layout_of(names: Iterable[str], layouts: Sequence[tuple[str, ...]]) -> tuple[str, ...] | None:
    """The first layout whose columns are all among these names."""
    return next(filter(set(names).issuperset, layouts), None)


def places_of(
    headings: Sequence[Heading], needed: Sequence[str], optional: Sequence[str]
) -> Places:
    """The index and unit of each wanted column. Raises ValueError if a needed one is unclear."""
    places: Places = {}
    for name in dict.fromkeys((*needed, *optional)):
        found = [
            (index, "" if unit in DIMENSIONLESS else unit or None)
            for index, (other, unit) in enumerate(headings)
            if other == name
        ]
        bare = [place for place in found if not place[1]]
        with_unit = [place for place in found if place[1]]
        if bare and with_unit:  # beside a column in metres, a bare one is a ratio
            places[name], places[f"{name}_si"] = (bare[0][0], ""), with_unit[0]
        elif found:
            places[name] = found[0]
        if name in needed and len({unit for _, unit in found}) < len(found):
            raise ValueError(f"two columns are named {name}; keep one")
        if name in needed and (unit := places[name][1]) and unit not in METRES:
            raise ValueError(f"the unit {unit!r} of {name} is unknown; use m, cm or mm")
    return places


def in_depths(column: Column, depth: float | None, bare_is_si: bool, source: PathLike) -> Array:
    """A column of lengths over the depth in metres. Without a unit it is in m if `bare_is_si`."""
    unit = "m" if column.unit is None and bare_is_si else column.unit
    if not unit:
        return column.values
    if unit not in METRES:
        raise InputError(f"{source}: the unit {unit!r} of a length is unknown. Use m, cm or mm.")
    if depth is None:
        raise InputError(
            f"{source} gives lengths in {unit}, but the water is dimensionless: give its depth in "
            "metres, or divide the columns by the depth and drop the unit."
        )
    return column.values * (METRES[unit] / depth)
