"""Where a branch is to go."""

from typing import Any

from ..base.errors import InputError, suggest
from ..model.parameters import BY_NAME
from .limits import FORCE_RANGE, MOST_STEPS
from .records import DEFAULT_MAX_STEPS, Request, Route
from .stability import require_possible_across
from .values import number, one_of, optional, truth, whole_number
from .waves.forces import require_sound, varied_force
from .waves.kinds import MOST_FORKS, NAMES, Varied, kind_of

STEPPINGS = ("auto", "arclength", "natural")


def varied_name(request: Request, vary: Any) -> str:
    """The keyword, or the field of a force, as it is spelled in Python."""
    word = vary.replace("-", "_") if isinstance(vary, str) else ""
    if of_force := varied_force(request.fluid, word):
        is_hidden = request.fluid.parameters[word] if word in BY_NAME else word in NAMES
        if is_hidden:  # a parameter of the fluid that is not in use gives way
            raise InputError(
                f"{word} may mean the wave's or the force's: rename that field, or vary {of_force}."
            )
        return word
    if word.lower() not in NAMES:
        fields = [name for force in request.fluid.own_forces for name, _ in force.values]
        raise InputError(f"vary = {vary!r} is unknown. {suggest(word, (*fields, *NAMES))}")
    return word.lower()


def varied_quantity(request: Request, label: str) -> Varied:
    """What a branch from this wave changes, if it varies what `varied_name` calls `label`."""
    if name := varied_force(request.fluid, label):
        return Varied(name, 1.0, FORCE_RANGE, label)
    return kind_of(request.domain).varied(request, label)


def make_route(request: Request, vary: Any, to: Any, **how: Any) -> Route:
    kind = kind_of(request.domain)
    name, scale, bounds, shown = varied_quantity(request, varied_name(request, vary))
    require_possible_across(request.stability, request.fluid, name)
    target = number("to", to, bounds) / scale
    require_sound(request.fluid.with_parameters({name: target}))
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
