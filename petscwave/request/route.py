"""Where a branch is to go."""

import math
from typing import Any

from ..base.errors import InputError, suggest
from ..model.units import VARIED_IN_SI
from .limits import RANGES
from .naming import range_of
from .records import DEFAULT_MAX_STEPS, Request, Route
from .stability import refuse_shear_across
from .trains import linear_wavelength
from .values import number, one_of, optional, truth, whole_number

VARIED = ("froude", "bond", "half_length", "amplitude", "shear")
# What a periodic wave may vary: the measure or parameter that each name stands for.
VARIED_OF_TRAIN = {"steepness": "height", "kd": "depth", "bond": "bond", "shear": "shear"}
VARIED_OF_TRAIN_IN_SI = {"surface_tension": "bond"} | {
    name: name for name in ("height", "wavelength", "period", "depth", "shear")
}
NAMES = tuple(dict.fromkeys((*VARIED, *VARIED_IN_SI, *VARIED_OF_TRAIN, *VARIED_OF_TRAIN_IN_SI)))
STEPPINGS = ("auto", "arclength", "natural")
# A branch in depth cannot reach infinity, and beyond this kd nothing changes.
GREATEST_KD = 100.0
# The work on forks grows as the square of their number of wavelengths.
MOST_FORKS = 16


def varied_name(vary: Any) -> str:
    name = vary.lower().replace("-", "_") if isinstance(vary, str) else ""
    if name not in NAMES:
        raise InputError(f"vary = {vary!r} is unknown. {suggest(name, NAMES)}")
    return name


def target_range(request: Request, label: str) -> tuple[float, float]:
    """The values that a branch from this wave may head for, in the user's units."""
    return (_of_train if request.train else _of_pulse)(request, label)[2]


def make_route(request: Request, vary: Any, to: Any, **how: Any) -> Route:
    label = varied_name(vary)
    name, scale, bounds = (_of_train if request.train else _of_pulse)(request, label)
    refuse_shear_across(request.stability, name == "shear")
    target = number("to", to, bounds) / scale
    stepping = one_of(
        "stepping", "auto" if how.get("stepping") is None else how["stepping"], STEPPINGS
    )
    step = optional("step", how.get("step"))
    most = DEFAULT_MAX_STEPS if how.get("max_steps") is None else how["max_steps"]
    most = whole_number("max_steps", most, 1, 10**5)
    shown, unit = (label, scale) if request.train or name == "shear" else (None, 1.0)
    forks = whole_number("forks", 0 if how.get("forks") is None else how["forks"], 0, MOST_FORKS)
    forks = forks if request.train else min(forks, 1)  # a pulse has no multiples
    switch = how.get("switch") is not None and truth("switch", how["switch"])
    return Route(name, target, stepping, step and step / scale, most, shown, unit, forks, switch)


def _of_pulse(request: Request, name: str) -> tuple[str, float, tuple[float, float]]:
    """The name in the state, the user's unit of it, and the range of the target in that."""
    scale = 1.0
    if name not in (*VARIED, *VARIED_IN_SI):
        raise InputError(
            f"a solitary wave cannot vary its {name}: vary one of {', '.join(VARIED)}."
        )
    if request.domain.deep and name in ("bond", "surface_tension", "half_length"):
        raise InputError(f"in deep water {name} does not change the wave: vary speed or height.")
    if name == "shear":
        if request.domain.deep:
            raise InputError(
                "a solitary wave on a sheared current needs a bed: give a finite depth."
            )
        scale = request.units.scale(name) if request.units else 1.0
    if name in VARIED_IN_SI:
        if request.units is None:
            raise InputError(
                f"vary = {name!r} is in SI units, but the wave is not: "
                f"vary {VARIED_IN_SI[name]}, or name the wave by its depth."
            )
        scale, name = request.units.scale(name), VARIED_IN_SI[name]
    low, high = range_of(name, request.domain, request.fluid.shear)
    return name, scale, (low * scale, high * scale)


def _of_train(request: Request, label: str) -> tuple[str, float, tuple[float, float]]:
    units, domain = request.units, request.domain
    known = VARIED_OF_TRAIN | (VARIED_OF_TRAIN_IN_SI if units else {})
    if label not in known:
        why = "is not in SI units" if label in VARIED_OF_TRAIN_IN_SI else "is periodic"
        raise InputError(
            f"this wave {why}, so it cannot vary {label}: vary one of {', '.join(known)}."
        )
    name, wavelength = known[label], linear_wavelength(request)
    k = 2 * math.pi / wavelength
    if name == "depth" and domain.deep:
        raise InputError(
            f"a branch in {label} cannot start from infinity: start from kd = 20 or so."
        )
    if name == "bond" and not request.fluid.gravity:
        raise InputError("without gravity the tension does not change the wave: vary steepness.")
    if units and label in VARIED_OF_TRAIN_IN_SI:
        scale = units.scale(label)
    elif request.train and request.train.measure == "period":
        raise InputError(
            f"this wave is named by its period, and {label} counts by its wavelength: "
            f"vary {'surface_tension' if name == 'bond' else name}."
        )
    else:
        rate = request.fluid.speed_factor(k) / k
        scale = {"steepness": 1 / wavelength, "kd": k, "bond": k * k, "shear": rate}[label]
    low, high = range_of(label, domain, request.fluid.shear)
    if name == "depth":
        low, high = RANGES["kd"][0] * scale / k, GREATEST_KD * scale / k
    elif name == "shear":
        low, high = (bound * scale * k / request.fluid.speed_factor(k) for bound in (low, high))
    elif label == "height":
        low = RANGES["steepness"][0] * scale * 2 * math.pi
    return name, scale, (low, high)
