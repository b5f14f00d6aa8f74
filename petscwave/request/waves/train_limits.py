"""Refusing at once the periodic waves that do not exist, or that lie outside the stated ranges."""

import math

from ...base.errors import InputError
from ...model.parameters import PARAMETERS
from ...model.theory import against_current, trains
from ...model.theory.limiting import STEEPEST_CRAPPER
from ..limits import RANGES, WIDE_RANGES
from ..records import Request, Train
from .trains import highest_of, linear_wavelength

# Tensions here are σ/ρg over the square of 1/k or of the depth, whichever is less.
# Up to this one, the limiting height is that of a gravity wave.
SLIGHT_TENSION = 1e-4
# Up to this one it is raised, but by far less than the next factor.
WEAK_TENSION = 1e-2
WEAK_TENSION_MARGIN = 1.25
# A value on the end of its range may leave it by this share on its way through the units.
UNIT_ROUNDING = 1e-12
CURES = {"kd": "a shorter wave or more depth"} | {p.name: p.cure for p in PARAMETERS}


def _shown(request: Request, quantity: str, value: float) -> str:
    if request.units is None:
        return f"{value:.6g}"
    unit = {"height": "m", "speed": "m/s"}[quantity]
    return f"{value * request.units.scale(quantity):.6g} {unit}"


def _require_progress(request: Request, train: Train) -> None:
    """A high wave is faster than a small one, so it may pass where that is blocked."""
    domain, fluid = request.domain, request.fluid
    against = f"a current of {_shown(request, 'speed', domain.current)} blocks this wave"
    if train.measure == "period":
        if against_current.is_blocked(train.length, train.height, domain, fluid):
            raise InputError(
                f"{against}: at this period and height its energy cannot travel against it. "
                "Give a longer period or a weaker current."
            )
        return
    k = 2 * math.pi / train.length
    if against_current.greatest_speed(k, train.height, domain, fluid) <= 0:
        speed = fluid.phase_speed(k, domain.depth)
        raise InputError(
            f"{against}, which travels at only {_shown(request, 'speed', speed)} and gains "
            "too little from its height. "
            "Give a longer wave or a weaker current."
        )


def require_possible_train(request: Request) -> None:
    """Refuse a wave outside the stated ranges, or higher than the highest."""
    train, domain, wavelength = request.periodic_train, request.domain, linear_wavelength(request)
    _require_progress(request, train)
    if train.wilton and request.fluid.other_forces:
        raise InputError("wilton picks between waves of gravity and tension alone: leave it out.")
    k, fluid = 2 * math.pi / wavelength, request.fluid
    numbers = {"kd": k * domain.depth, **fluid.rescaled(k).parameters}
    for name, cure in CURES.items():
        value, (low, high) = numbers[name], RANGES[name]
        if not low - abs(low) * UNIT_ROUNDING <= value <= high * (1 + UNIT_ROUNDING):
            raise InputError(
                f"this wave has {name} = {value:.4g}, which is out of range: give {cure}."
            )
    if train.height < RANGES["steepness"][0] * (1 - UNIT_ROUNDING) * min(wavelength, 2 * math.pi):
        raise InputError("this wave is too low to tell from rounding: give a greater height.")
    if domain.multiple == 1:  # the highest waves of several crests are not known beforehand
        _require_below_limit(request, wavelength)


def _require_below_limit(request: Request, wavelength: float) -> None:
    train, domain, margin = request.periodic_train, request.domain, 1.0
    if not request.fluid.is_gravity_capillary:  # the limit is not known, and the search finds it
        limit, what = WIDE_RANGES["steepness"][1] * wavelength, "no wave reaches"
    elif request.fluid.gravity and request.bond < WEAK_TENSION:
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
