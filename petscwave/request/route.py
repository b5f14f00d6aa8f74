"""Where a branch is to go."""

from typing import Any

from ..base.errors import InputError, suggest
from ..model.units import VARIED_IN_SI, Units
from .limits import RANGES
from .records import DEFAULT_MAX_STEPS, Route
from .values import number, optional, whole_number

VARIED = ("froude", "bond", "half_length", "amplitude")
STEPPINGS = ("auto", "arclength", "natural")


def make_route(units: Units | None, vary: Any, to: Any, **how: Any) -> Route:
    name = vary.lower().replace("-", "_") if isinstance(vary, str) else ""
    if name not in (*VARIED, *VARIED_IN_SI):
        raise InputError(f"vary = {vary!r} is unknown. {suggest(name, (*VARIED, *VARIED_IN_SI))}")
    scale = 1.0
    if name in VARIED_IN_SI:
        if units is None:
            raise InputError(
                f"vary = {vary!r} is in SI units, but the wave is not: "
                f"vary {VARIED_IN_SI[name]}, or name the wave by its depth."
            )
        scale, name = units.scale(name), VARIED_IN_SI[name]
    low, high = RANGES[name]
    target = number("to", to, (low * scale, high * scale)) / scale
    stepping = "auto" if how.get("stepping") is None else how["stepping"]
    if stepping not in STEPPINGS:
        raise InputError(f"stepping = {stepping!r} is unknown. {suggest(str(stepping), STEPPINGS)}")
    step = optional("step", how.get("step"))
    most = DEFAULT_MAX_STEPS if how.get("max_steps") is None else how["max_steps"]
    most = whole_number("max_steps", most, 1, 10**5)
    return Route(name, target, stepping, step and step / scale, most)
