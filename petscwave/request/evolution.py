"""What a run in time was asked to do."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Annotated, Any, TypedDict

from ..base.errors import InputError
from ..model.units import Units
from . import values as rules
from .keywords import Flag, Number, flag_of
from .waves.pulses import dimensionless

DEFAULT_TOL = 1e-10
TOLERANCES = (1e-13, 1e-3)
DEFAULT_FRAMES = 200
MOST_FRAMES = 100_000
MOST_WAVES = 100
MOST_GAUGES = 1000
MOST_PERIODS = 256
MOST_POINTS = 2**20
# In the waves' own units. In a longer run, the rounding of t would show in the results.
LONGEST_TIME = 1e6
# So would the rounding of x, farther from the origin than this.
FARTHEST_PLACE = 1e6
# The bound on a length or a time while its units are not yet known.
ANY_SIZE = 1e15
HEADINGS = {"right": 1, "left": -1}
ENDS = ("auto", "open", "periodic", "walls")
SMOOTHINGS = ("auto", "none")
TABLE_KEYWORDS = ("ends", "smoothing", "moving")
WATER_KEYWORDS = ("bond", "depth", "surface_tension", "density", "gravity")

RUN = "the run; in metres and seconds for waves in SI units"
TABLE = "the water under a measured surface: of unit depth, or in SI units"
HOW = "the computation"
Places = str | float | Sequence[float] | Any


class EvolveKeywords(TypedDict, total=False):
    until: Annotated[float, Flag(RUN, "T", "the last time")]
    at: Annotated[Places, Flag(RUN, "X,...", "where each wave starts (0)", True)]
    heading: Annotated[
        str | Sequence[str], Flag(RUN, "WAY,...", "right or left, for each wave (right)", True)
    ]
    perturb: Annotated[Number, Flag(RUN, "EPS", "add the fastest growing mode, EPS high")]
    gauges: Annotated[Places, Flag(RUN, "X,...", "record eta there at every step", True)]
    frames: Annotated[int | None, Flag(RUN, "N", "keep the surface at N even steps (200)")]
    periods: Annotated[int | None, Flag(RUN, "N", "N periods of a periodic or generalised wave")]
    reverse: Annotated[bool, Flag(RUN, None, "turn the velocities of a stored run round")]
    ends: Annotated[
        str,
        Flag(
            RUN,
            "KIND",
            "walls: at ±L, or at a table's ends; for a table also open, periodic, auto",
            True,
        ),
    ]
    name: Annotated[str, Flag(RUN, "NAME", "its name in the file", True)]
    bond: Annotated[Number, flag_of("bond", TABLE)]
    depth: Annotated[Number, Flag(TABLE, "M", "the still depth")]
    surface_tension: Annotated[Number, flag_of("surface_tension", TABLE)]
    density: Annotated[Number, Flag(TABLE, "KG/M3", "(1000)")]
    gravity: Annotated[Number, Flag(TABLE, "M/S2", "(9.80665)")]
    smoothing: Annotated[
        str, Flag(TABLE, "HOW", "auto: remove its noise; none: take the table as exact", True)
    ]
    moving: Annotated[bool, Flag(TABLE, None, "start with its column potential, not at rest")]
    tol: Annotated[float, Flag(HOW, "T", "the error allowed, as a share of the waves (1e-10)")]
    half_length: Annotated[
        Number, Flag(HOW, "L", "hold a periodic box of length 2L, or put walls at ±L")
    ]
    points: Annotated[int | None, Flag(HOW, "N", "start on N nodes, and hold their spacing")]
    petsc_options: Mapping[str, Any] | None


EVOLVE_KEYWORDS = tuple(EvolveKeywords.__annotations__)
# As Python's signature shows them; every other default is None.
EVOLVE_DEFAULTS = {"frames": DEFAULT_FRAMES, "tol": DEFAULT_TOL, "name": "run", "reverse": False}
# An unfinished run is known by the `repr` of its request. So a field that older releases lack
# appears in it only where it differs from its default.
SHOWN_IF_SET = {"shown": "if set"}


@dataclass(frozen=True)
class EvolutionRequest:
    """Lengths and times are as the user gave them, until `in_units_of` has been applied.

    `bond`, `units`, `ends`, `smoothing` and `moving` are for a measured surface. The `repr` holds
    all that decides the result, but for PETSc's options.
    """

    until: float
    at: tuple[float, ...]
    headings: tuple[int, ...]
    perturb: float | None = None
    gauges: tuple[float, ...] = ()
    frames: int = DEFAULT_FRAMES
    periods: int | None = None
    reverse: bool = False
    bond: float = 0.0
    units: Units | None = None
    ends: str = "auto"
    tol: float = DEFAULT_TOL
    half_length: float | None = None
    points: int | None = None
    name: str = "run"
    petsc_options: Mapping[str, str | None] = field(default_factory=dict, repr=False)
    given: frozenset[str] = field(default=frozenset(), repr=False)
    smoothing: str = field(default="auto", metadata=SHOWN_IF_SET)
    moving: bool = field(default=False, metadata=SHOWN_IF_SET)

    def __repr__(self) -> str:
        shown = [
            f"{item.name}={getattr(self, item.name)!r}"
            for item in fields(self)
            if item.repr and not (item.metadata and getattr(self, item.name) == item.default)
        ]
        return f"EvolutionRequest({', '.join(shown)})"

    def in_units_of(self, units: Units | None) -> EvolutionRequest:
        length, time = (units.scale("x"), units.scale("t")) if units else (1.0, 1.0)
        rules.number("until", self.until, (1e-9 * time, LONGEST_TIME * time))
        for name in ("at", "gauges"):
            for place in getattr(self, name):
                rules.number(name, place, (-FARTHEST_PLACE * length, FARTHEST_PLACE * length))
        return replace(
            self,
            until=self.until / time,
            at=tuple(place / length for place in self.at),
            gauges=tuple(place / length for place in self.gauges),
            perturb=self.perturb and self.perturb / length,
            half_length=self.half_length and self.half_length / length,
            units=units,
        )

    def refuse(self, names: Iterable[str], why: str) -> None:
        """Raise InputError if one of these keywords was given."""
        for name in names:
            if name in self.given:
                raise InputError(f"{name} {why}: leave it out.")


def _places(name: str, value: Any) -> tuple[float, ...]:
    return rules.listed_numbers(name, value, (-ANY_SIZE, ANY_SIZE), "a position", "-30,30")


def _one_each(name: str, values: tuple, count: int, example: str) -> tuple:
    if len(values) != count:
        raise InputError(
            f"{name} lists {len(values)} for {count} wave{'s' * (count > 1)}: give one for each"
            + (f", as in {example}." if count > 1 else ".")
        )
    return values


def _headings(value: Any, count: int) -> tuple[int, ...]:
    words = [word.lower() if isinstance(word, str) else word for word in rules.items_of(value)]
    signs = tuple(HEADINGS[rules.one_of("heading", word, tuple(HEADINGS))] for word in words)
    return _one_each("heading", signs * (count if len(signs) == 1 else 1), count, "right,left")


def _water(given: Mapping[str, Any]) -> dict[str, Any]:
    water = {name: given[name] for name in WATER_KEYWORDS if name in given}
    if "depth" in water and rules.number("depth", water["depth"]) == float("inf"):
        raise InputError(
            "a measured surface needs a finite depth. Give the table's own length as the depth, "
            "which is as good as infinite."
        )
    values, units, _ = dimensionless(water)
    return {"bond": rules.optional("bond", values["bond"]) or 0.0, "units": units}


def make_evolution_request(given: Mapping[str, Any], count: int) -> EvolutionRequest:
    """From keywords, for `count` sources. Those that are missing or None take their defaults."""
    given = {key: value for key, value in given.items() if value is not None and value is not False}
    if not 1 <= count <= MOST_WAVES:
        raise InputError(f"a run starts from 1 to {MOST_WAVES} waves, not from {count}.")
    if "until" not in given:
        raise InputError("a run needs until, its last time.")
    if count > 1 and "at" not in given:
        raise InputError("several waves need at, a position for each, as in -30,30.")
    if count > 1 and "perturb" in given:
        raise InputError("perturb adds the growing mode of one wave: give one wave.")
    checks: dict[str, Any] = {
        "perturb": lambda value: rules.number("perturb", value, (-ANY_SIZE, ANY_SIZE)),
        "gauges": lambda value: tuple(dict.fromkeys(_places("gauges", value))),
        "frames": lambda value: rules.whole_number("frames", value, 1, MOST_FRAMES),
        "periods": lambda value: rules.whole_number("periods", value, 1, MOST_PERIODS),
        "reverse": lambda value: rules.truth("reverse", value),
        "ends": lambda value: rules.one_of("ends", value, ENDS),
        "smoothing": lambda value: rules.one_of("smoothing", value, SMOOTHINGS),
        "moving": lambda value: rules.truth("moving", value),
        "tol": lambda value: rules.number("tol", value, TOLERANCES),
        "half_length": lambda value: rules.number("half_length", value, (1e-9, ANY_SIZE)),
        "points": lambda value: rules.checked_points(
            rules.whole_number("points", value, 32, MOST_POINTS)
        ),
        "name": rules.checked_name,
        "petsc_options": rules.checked_options,
    }
    until = rules.number("until", given["until"], (-ANY_SIZE, ANY_SIZE))
    if until <= 0:
        raise InputError(f"until = {until:g} leaves no time to run: give a time above 0.")
    request = EvolutionRequest(
        until,
        _one_each("at", _places("at", given.get("at", 0.0)), count, "-30,30"),
        _headings(given.get("heading", "right"), count),
        given=frozenset(given),
        **_water(given),
        **{name: check(given[name]) for name, check in checks.items() if name in given},
    )
    if len(request.gauges) > MOST_GAUGES:
        raise InputError(f"gauges lists {len(request.gauges)} places: give up to {MOST_GAUGES}.")
    if request.perturb == 0:
        raise InputError("perturb = 0 adds nothing: give a height such as 1e-6, or leave it out.")
    return request
