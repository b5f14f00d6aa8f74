"""From the numbers that name a periodic wave to a request, in the units that it is solved in."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...analysis.measured.period import TablePeriod
from ...analysis.measured.profile import Profile
from ...analysis.symmetry import is_symmetric
from ...base.errors import InputError
from ...model.domains import CURRENT_KINDS, PeriodicTrain
from ...model.fluid import Fluid
from ...model.parameters import PARAMETERS
from ...model.state import State
from ...model.theory import against_current, trains
from ...model.theory.limiting import Highest, highest_periodic
from ...model.units import STANDARD_GRAVITY, WATER_DENSITY, Units
from ..limits import RANGES, WIDE_RANGES
from ..records import Request, Train
from ..values import number, one_of
from .pulses import has_wide_ranges

NAMES_A_TRAIN = ("steepness", "wavelength", "period")
TRAIN_KEYWORDS = (*NAMES_A_TRAIN, "kd", "current", "current_kind", "wilton")
SOLITARY_KEYWORDS = ("froude", "amplitude", "speed", "half_length", "humps", "smallest_tail")
# The dimensionless keywords of a periodic wave that have another name in SI units.
SI_TWINS = {"kd": "depth"} | {p.name: p.si_name for p in PARAMETERS if p.name != p.si_name}
SI_KEYWORDS = ("height", "wavelength", "period", *SI_TWINS.values(), "density")
WILTON_SIDES = ("gravity", "capillary")
# A guess within this factor of the wavelength is a like wave, and keeps its size in metres.
LIKE_LENGTH = 2
# A table is in units of 1/k if its height and its length are both right to this share, as rows
# miss the very crest.
IN_ITS_UNITS = 0.05
# A table has the steepness asked for if it is within this factor, halfway to that of two periods.
LIKE_STEEPNESS = math.sqrt(2)


def train_request(given: Mapping[str, Any]) -> Request:
    """`given` holds no None."""
    for name in SOLITARY_KEYWORDS:
        if given.get(name, False) is not False:
            raise InputError(
                f"{name} belongs to a solitary wave, but this one is periodic: leave it out, and "
                "name the wave by steepness, or by height with wavelength or period."
            )
    named = _dimensionless(given) if "steepness" in given else _in_si(given)
    depth, gravity, parameters, height, measure, length, density = named
    bond = parameters["bond"]
    if not gravity and not bond:
        raise InputError("without gravity a wave needs surface_tension: give that, or gravity.")
    current = number("current", given.get("current", 0.0))
    kind = one_of("current_kind", given.get("current_kind", "eulerian"), CURRENT_KINDS)
    wilton = one_of("wilton", given["wilton"], WILTON_SIDES) if "wilton" in given else None
    if wilton and not (gravity and bond):
        raise InputError(
            "wilton needs both gravity and surface tension: give both, or leave it out."
        )

    # First in a unit of time that makes g or σ/ρ one, then in the unit of length that suits.
    speed = math.sqrt(gravity or bond)
    domain = PeriodicTrain(depth, current / speed, kind)
    values = {
        p.name: parameters[p.name] / speed ** (2 * p.dimension.acceleration) for p in PARAMETERS
    }
    fluid = Fluid(gravity=float(bool(gravity))).with_parameters(values)
    length *= speed if measure == "period" else 1
    request = Request(
        None, None, fluid, domain=domain, train=Train(height, measure, length, wilton)
    )
    if density is not None:
        request = replace(request, units=Units(1.0, gravity or bond, density))
    return _rescaled(request, 1 / min(depth, linear_wavelength(request) / (2 * math.pi)))


def request_for(state: State, units: Units | None, measure: str | None) -> Request:
    """The request that a stored periodic wave answers, if it was named by this measure."""
    measure = measure if units and measure else "wavelength"
    multiple = state.domain.multiple
    train = Train(state.parameter("height"), measure, state.parameter(measure) / multiple)
    request = Request(None, None, state.fluid, units=units, domain=state.domain, train=train)
    return _rescaled(request, 1 / state.domain.length_scale)


def _rescaled(request: Request, lengths: float) -> Request:
    train, domain = request.periodic_train, request.domain
    speeds = request.fluid.speed_factor(lengths)
    length = train.length * (lengths / speeds if train.measure == "period" else lengths)
    return replace(
        request,
        fluid=request.fluid.rescaled(lengths),
        domain=domain.rescaled(lengths, speeds),
        train=replace(train, height=train.height * lengths, length=length),
        units=request.units and request.units.rescaled(lengths, speeds),
    )


class Named(NamedTuple):
    """The keywords in any one system of units, for a fluid of unit density.

    `measure` is "wavelength" or "period", and `length` its value. Only in SI is there a `density`.
    """

    depth: float
    gravity: float
    parameters: dict[str, float]
    height: float
    measure: str
    length: float
    density: float | None


def _dimensionless(given: Mapping[str, Any]) -> Named:
    says_deep = (
        "depth" in given and number("depth", given["depth"]) == math.inf and "kd" not in given
    )
    if mixed := [
        name for name in SI_KEYWORDS if name in given and (name != "depth" or not says_deep)
    ]:
        raise InputError(
            f"steepness is dimensionless and {mixed[0]} is in SI units: do not mix them. Give "
            "steepness, kd and bond, or height, depth and wavelength or period."
        )
    gravity = number("gravity", given.get("gravity", 1.0), (0.0, RANGES["gravity"][1]))
    if gravity not in (0, 1):
        raise InputError("with steepness g = 1: leave out gravity, or give 0 for a capillary wave.")
    if not gravity and "bond" in given:
        raise InputError("bond compares tension with gravity, but gravity is 0: leave out bond.")
    parameters = {p.name: number(p.name, given.get(p.name, 0.0)) for p in PARAMETERS}
    if not gravity:
        parameters["bond"] = 1.0
    bounds = (WIDE_RANGES if has_wide_ranges(given) else RANGES)["steepness"]
    height = 2 * math.pi * number("steepness", given["steepness"], bounds)
    depth = number("kd", given.get("kd", math.inf))
    return Named(depth, gravity, parameters, height, "wavelength", 2 * math.pi, None)


def _in_si(given: Mapping[str, Any]) -> Named:
    measures = [name for name in ("wavelength", "period") if name in given]
    if not measures:
        extra = next(name for name in TRAIN_KEYWORDS if name in given)
        raise InputError(
            f"{extra} belongs to a periodic wave: name one by steepness, or by height with "
            f"wavelength or period; or leave out {extra}."
        )
    if len(measures) > 1:
        raise InputError("wavelength and period each fix the length of the wave: give only one.")
    measure = measures[0]
    for name, twin in SI_TWINS.items():
        if name in given:
            raise InputError(
                f"{name} is dimensionless and {measure} is in SI units: give {twin} instead."
            )
    for name, what in (("height", "from trough to crest"), ("depth", "or inf")):
        if name not in given:
            raise InputError(f"a wave of this {measure} needs its {name} too, in metres, {what}.")
    if not (height := number("height", given["height"])) > 0:
        raise InputError(
            f"height = {height:g}, but a periodic wave's is from trough to crest: give one above 0."
        )
    density = number("density", given.get("density", WATER_DENSITY))
    gravity = number("gravity", given.get("gravity", STANDARD_GRAVITY), (0.0, RANGES["gravity"][1]))
    gravity = gravity and number("gravity", gravity)
    parameters = {
        p.name: number(p.si_name, given.get(p.si_name, 0.0), p.si_limits)
        / density**p.dimension.density
        for p in PARAMETERS
    }
    depth, length = number("depth", given["depth"]), number(measure, given[measure])
    return Named(depth, gravity, parameters, height, measure, length, density)


def linear_wavelength(request: Request) -> float:
    """The wavelength that was given, or that of a small wave of the given period.

    Where the current blocks a small wave, it is an estimate for a wave of the given height.
    """
    train = request.periodic_train
    if train.measure == "wavelength":
        return train.length
    water = request.domain, request.fluid
    k = trains.wavenumber(train.length, *water)
    return 2 * math.pi / (k or against_current.wavenumber(train.length, train.height, *water))


def highest_of(request: Request) -> tuple[float, Highest]:
    """The wavelength and the highest gravity wave of the given wavelength or period."""
    train, wavelength = request.periodic_train, linear_wavelength(request)
    if train.measure == "wavelength":
        return wavelength, highest_periodic(wavelength, request.domain.depth)
    return trains.highest_of_period(train.length, request.domain, wavelength)


def like_guess(request: Request, guess: Profile, is_named_in_si: bool) -> Request:
    """The request for a wave with the multiple and the symmetry of this guess.

    A wavelength or a period that the user gives is that of the whole wave, as in its summary.
    """
    train = request.periodic_train
    if guess.state:
        surface, multiple = guess.state.surface, guess.state.domain.multiple
    else:
        table = TablePeriod.of(guess)
        surface = table.shape
        multiple = (_multiple_in_si if is_named_in_si else _multiple_of_table)(request, table)
    length = train.length / multiple if is_named_in_si else train.length
    return replace(
        request,
        domain=replace(request.domain, multiple=multiple),  # type: ignore[type-var]
        train=replace(train, length=length, even=is_symmetric(surface)),
    )


def _multiple_of_table(request: Request, table: TablePeriod) -> int:
    """The number of unequal crests in a table, where they stand for wavelengths of a parent.

    With tension they may as well be ripples. Then the table must span that many times 2π. A table
    that has the height asked for in units of 1/k tells the number by its length alone.
    """
    k, shape = 2 * math.pi / linear_wavelength(request), table.shape
    turns = 1.0 if table.against == "index" else shape.half_length / math.pi
    has_height = abs(np.ptp(shape.eta) / (k * request.periodic_train.height) - 1) < IN_ITS_UNITS
    if table.against == "alpha":  # a period in x is longer than in α
        turns *= 1 + shape.mean / (k * request.domain.depth)
    if has_height and abs(turns - round(turns)) < IN_ITS_UNITS * turns:
        return round(turns)
    spans_them = abs(turns - table.crests) < 0.5
    return table.crests if spans_them or not request.fluid.has_ripples else 1


def _multiple_in_si(request: Request, table: TablePeriod) -> int:
    """The same where a wavelength or a period is given. With tension the crests count as ripples.

    Nearly equal crests are periods of one wave, unless it is the whole table, or a part of it with
    several crests, that has the steepness asked for.
    """
    if request.fluid.has_ripples:
        return 1
    named, counts = (
        request.periodic_train.height / linear_wavelength(request),
        table.nearly_equal_parts(),
    )
    fitting = [
        parts
        for parts in counts
        if 1 / LIKE_STEEPNESS < parts * (table.steepness or 0) / named < LIKE_STEEPNESS
    ]
    return table.crests // (fitting or counts)[-1]


def guess_scale(request: Request, units: Units | None) -> float:
    """The factor from the lengths of a stored guess, which has these units, to the request's."""
    scale = linear_wavelength(request) / (2 * math.pi)
    if request.periodic_train.measure == "period" and request.units and units:
        exact = units.length / request.units.length
        return exact if 1 / LIKE_LENGTH < exact / scale < LIKE_LENGTH else scale
    return scale
