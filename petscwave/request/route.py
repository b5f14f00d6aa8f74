"""Where a branch is to go."""

from typing import Any

from ..base.errors import InputError, suggest
from .limits import MOST_STEPS
from .records import DEFAULT_MAX_STEPS, Request, Route
from .stability import refuse_shear_across
from .values import number, one_of, optional, truth, whole_number
from .waves.kinds import MOST_FORKS, NAMES, kind_of

STEPPINGS = ("auto", "arclength", "natural")


def varied_name(vary: Any) -> str:
    name = vary.lower().replace("-", "_") if isinstance(vary, str) else ""
    if name not in NAMES:
        raise InputError(f"vary = {vary!r} is unknown. {suggest(name, NAMES)}")
    return name


def target_range(request: Request, label: str) -> tuple[float, float]:
    """The values that a branch from this wave may head for, in the user's units."""
    return kind_of(request.domain).varied(request, label).bounds


def make_route(request: Request, vary: Any, to: Any, **how: Any) -> Route:
    label = varied_name(vary)
    kind = kind_of(request.domain)
    name, scale, bounds, shown = kind.varied(request, label)
    refuse_shear_across(request.stability, name == "shear")
    target = number("to", to, bounds) / scale
    stepping = one_of(
        "stepping", "auto" if how.get("stepping") is None else how["stepping"], STEPPINGS
    )
    step = optional("step", how.get("step"))
    most = DEFAULT_MAX_STEPS if how.get("max_steps") is None else how["max_steps"]
    most = whole_number("max_steps", most, 1, MOST_STEPS)
    unit = scale if shown else 1.0
    forks = whole_number("forks", 0 if how.get("forks") is None else how["forks"], 0, MOST_FORKS)
    forks = min(forks, kind.most_forks)
    switch = how.get("switch") is not None and truth("switch", how["switch"])
    return Route(name, target, stepping, step and step / scale, most, shown, unit, forks, switch)
