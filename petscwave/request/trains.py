"""From the numbers that name a periodic wave to a request, in the units that it is solved in."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ..base.errors import InputError
from ..model.domains import CURRENT_KINDS, PeriodicTrain
from ..model.fluid import Fluid
from ..model.state import State
from ..model.theory import trains
from ..model.theory.limiting import STEEPEST_CRAPPER, Highest, highest_periodic
from ..model.units import STANDARD_GRAVITY, WATER_DENSITY, Units
from .limits import RANGES
from .records import Request, Train
from .values import number, one_of

NAMES_A_TRAIN = ("steepness", "wavelength", "period")
TRAIN_KEYWORDS = (*NAMES_A_TRAIN, "kd", "current", "current_kind", "wilton")
SOLITARY_KEYWORDS = ("froude", "amplitude", "speed", "half_length", "humps", "smallest_tail")
SI_KEYWORDS = ("height", "wavelength", "period", "depth", "surface_tension", "density")
WILTON_SIDES = ("gravity", "capillary")
# As σ/ρg over the square of 1/k or of the depth, whichever is less: a slight tension hardly moves
# the limiting height, and a weak one by far less than the margin.
SLIGHT_TENSION, WEAK_TENSION, WEAK_TENSION_MARGIN = 1e-4, 1e-2, 1.25
# A value on the end of its range may leave it by this share on its way through the units.
UNIT_ROUNDING = 1e-12


def train_request(given: Mapping[str, Any]) -> Request:
    """`given` holds no None."""
    for name in SOLITARY_KEYWORDS:
        if given.get(name, False) is not False:
            raise InputError(
                f"{name} belongs to a solitary wave, but this one is periodic: leave it out, and "
                "name the wave by steepness, or by height with wavelength or period."
            )
    values = _dimensionless(given) if "steepness" in given else _in_si(given)
    depth, gravity, bond, height, measure, length, density = values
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
    fluid = Fluid(bond / speed**2, float(bool(gravity)))
    length *= speed if measure == "period" else 1
    request = Request(
        None, None, fluid, domain=domain, train=Train(height, measure, length, wilton)
    )
    if density is not None:
        request = replace(request, units=Units(1.0, gravity or bond, density))
    _require_progress(request)
    return _rescaled(request, 1 / min(depth, linear_wavelength(request) / (2 * math.pi)))


def request_for(state: State, units: Units | None, measure: str | None) -> Request:
    """That which a stored periodic wave answers."""
    measure = measure if units and measure else "wavelength"
    train = Train(state.parameter("height"), measure, state.parameter(measure))
    request = Request(None, None, state.fluid, units=units, domain=state.domain, train=train)
    return _rescaled(request, 1 / state.domain.length_scale)


def _rescaled(request: Request, lengths: float) -> Request:
    train, domain = request.train, request.domain
    assert train is not None
    speeds = request.fluid.speed_factor(lengths)
    length = train.length * (lengths / speeds if train.measure == "period" else lengths)
    return replace(
        request,
        fluid=request.fluid.rescaled(lengths),
        domain=domain.rescaled(lengths, speeds),
        train=replace(train, height=train.height * lengths, length=length),
        units=request.units and request.units.rescaled(lengths, speeds),
    )


Named = tuple[float, float, float, float, str, float, float | None]


def _dimensionless(given: Mapping[str, Any]) -> Named:
    """Depth, gravity, σ/ρ, height, the measure of length, its value, and the density if in SI."""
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
    bond = number("bond", given.get("bond", 0.0)) if gravity else 1.0
    height = 2 * math.pi * number("steepness", given["steepness"])
    return (
        number("kd", given.get("kd", math.inf)),
        gravity,
        bond,
        height,
        "wavelength",
        2 * math.pi,
        None,
    )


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
    for name, twin in (("kd", "depth"), ("bond", "surface_tension")):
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
    tension = number("surface_tension", given.get("surface_tension", 0.0)) / density
    return (
        number("depth", given["depth"]),
        gravity,
        tension,
        height,
        measure,
        number(measure, given[measure]),
        density,
    )


def linear_wavelength(request: Request) -> float:
    """That which was given, or that of a small wave of the given period."""
    train = request.train
    assert train is not None
    if train.measure == "wavelength":
        return train.length
    return (
        2 * math.pi / (trains.wavenumber(train.length, request.domain, request.fluid) or math.nan)
    )


def highest_of(request: Request) -> tuple[float, Highest]:
    """The wavelength and the highest gravity wave of the given wavelength or period."""
    train, wavelength = request.train, linear_wavelength(request)
    assert train is not None
    if train.measure == "wavelength":
        return wavelength, highest_periodic(wavelength, request.domain.depth)
    return trains.highest_of_period(train.length, request.domain, wavelength)


def _shown(request: Request, quantity: str, value: float) -> str:
    if request.units is None:
        return f"{value:.6g}"
    unit = {"height": "m", "speed": "m/s"}[quantity]
    return f"{value * request.units.scale(quantity):.6g} {unit}"


def _require_progress(request: Request) -> None:
    wavelength, domain = linear_wavelength(request), request.domain
    against = f"a current of {_shown(request, 'speed', domain.current)} blocks this wave"
    if math.isnan(wavelength):
        raise InputError(
            f"{against}: at this period its energy cannot travel against it. "
            "Give a longer period or a weaker current."
        )
    speed = request.fluid.phase_speed(2 * math.pi / wavelength, domain.depth)
    if speed + domain.current <= 0:
        raise InputError(
            f"{against}, which travels at only {_shown(request, 'speed', speed)}. "
            "Give a longer wave or a weaker current."
        )


def require_possible_train(request: Request) -> None:
    """Refuse a wave outside the stated ranges, or higher than the highest."""
    train, domain, wavelength = request.train, request.domain, linear_wavelength(request)
    assert train is not None
    k = 2 * math.pi / wavelength
    numbers = {"kd": k * domain.depth, "bond": request.bond * k * k * request.fluid.gravity}
    for name, value in numbers.items():
        low, high = RANGES[name]
        if not low * (1 - UNIT_ROUNDING) <= value <= high * (1 + UNIT_ROUNDING):
            cure = (
                "a shorter wave or more depth" if name == "kd" else "gravity 0 for a capillary wave"
            )
            raise InputError(
                f"this wave has {name} = {value:.4g}, which is out of range: give {cure}."
            )
    if train.height < RANGES["steepness"][0] * (1 - UNIT_ROUNDING) * min(wavelength, 2 * math.pi):
        raise InputError("this wave is too low to tell from rounding: give a greater height.")
    _require_below_limit(request, wavelength)


def _require_below_limit(request: Request, wavelength: float) -> None:
    train, domain, margin = request.train, request.domain, 1.0
    assert train is not None
    if request.fluid.gravity and request.bond < WEAK_TENSION:
        wavelength, (limit, *_) = highest_of(request)
        what = f"the highest gravity wave of this depth and {train.measure} has"
        if request.bond > SLIGHT_TENSION:
            what, margin = f"so weak a tension adds little, and {what}", WEAK_TENSION_MARGIN
    elif not request.fluid.gravity and domain.deep:
        if train.measure == "period":
            wavelength = trains.crapper_wavelength(train.length, domain, wavelength)
        limit, what = STEEPEST_CRAPPER * wavelength, "a capillary wave touches itself at"
    else:
        limit, what = RANGES["steepness"][1] * wavelength, "no wave reaches"
    if train.height >= margin * limit:
        in_si = f"a height of {_shown(request, 'height', limit)}, that is " if request.units else ""
        raise InputError(
            f"this wave is too high: {what} {in_si}a steepness of {limit / wavelength:.7g}. "
            "Give a lower one."
        )
