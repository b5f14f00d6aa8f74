"""From the keywords that Python, the command line and campaigns share, to a checked `Request`.

The keywords name a pulse or a periodic train, or leave that to a stored guess; `waves/` has each
kind. The settings are then added, and what cannot exist is refused.
"""

import math
import os
import warnings
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from ..analysis.checks.verify import DEFAULT_TOL
from ..analysis.summary import plain
from ..base.errors import InputError
from ..model.fluid import Fluid
from ..model.parameters import BY_NAME
from ..model.units import Units
from . import values as rules
from .keywords import ROUTE_KEYWORDS, SOLVE_KEYWORDS
from .records import Guess, Request, Route
from .route import make_route, varied_name
from .stability import make_question, require_possible_across
from .waves import pulses, trains
from .waves.forces import require_sound, with_forces
from .waves.kinds import kind_of
from .waves.pulse_limits import require_fitting_grid

GRIDS = ("auto", "uniform", "mapped")
# With none of these, a stored guess names the wave itself.
NAMING = ("froude", "amplitude", "speed", "height", *trains.NAMES_A_TRAIN)

# Reads a path, a wave or an array. For a table it needs the units of the request, and whether that
# is for a periodic wave.
GuessReader = Callable[[Any, Units | None, bool], Guess]


def parse_wave(given: Mapping[str, Any], read_guess: GuessReader) -> Request:
    """Keywords that are missing or None take their defaults."""
    given = {key: value for key, value in given.items() if value is not None}
    if "smallest_tail" in given:
        given["smallest_tail"] = rules.truth("smallest_tail", given["smallest_tail"])
    is_train = bool(given.keys() & set(trains.TRAIN_KEYWORDS))
    request = (trains.train_request if is_train else pulses.pulse_request)(given)
    settings = _settings(given)
    keywords = {key: _as_recorded(value) for key, value in given.items() if key in SOLVE_KEYWORDS}
    keywords |= {key: plain(settings[key]) for key in ("humps", "petsc_options") if key in given}
    guess = read_guess(given["guess"], request.units, is_train) if "guess" in given else None
    if not given.keys() & set(NAMING):
        request = _named_by_guess(request, given, guess)
    if guess:
        is_path = isinstance(given["guess"], str | os.PathLike)
        label = f"eta against {guess.profile.against}"
        keywords["guess"] = os.fspath(given["guess"]) if is_path else label
        request = kind_of(request.domain).starting_from(request, guess, given)
    if "forces" in given:
        request = with_forces(request, given["forces"])
        keywords["forces"] = [str(force) for force in request.fluid.own_forces]
    if guess and guess.profile.state:
        _warn_of_lost_physics(request.fluid, guess.profile.state.fluid, given)
    request = replace(request, keywords=keywords, **settings)
    require_sound(request.fluid)
    require_possible_across(request.stability, request.fluid)
    require_fitting_grid(request)
    kind_of(request.domain).require_possible(request)
    return request


def parse_branch(given: Mapping[str, Any], read_guess: GuessReader) -> tuple[Request, Route]:
    """The first wave of a branch, and where it is to go."""
    named = {"name": "branch"} | {key: value for key, value in given.items() if value is not None}
    request = parse_wave(named, read_guess)
    if given.get("vary") is None or given.get("to") is None:
        raise InputError("a branch needs vary, the parameter to vary, and to, its last value.")
    how = {key: given.get(key) for key in ROUTE_KEYWORDS}
    route = make_route(request, **how)
    if route.switch and request.guess and request.guess.state:  # a table names no fork
        route = replace(route, fork=read_guess(named["guess"], request.units, False).fork)
    if route.needs_uniform_grid and request.grid == "mapped":
        label = varied_name(request, how["vary"])
        raise InputError(f"a branch in {label} needs the uniform grid: leave out grid.")
    request.keywords.update({k: _as_recorded(v) for k, v in how.items() if v is not None})
    return request, route


def _settings(given: Mapping[str, Any]) -> dict[str, Any]:
    """How the wave is to be computed, as fields of its request."""
    if "guess" in given and "humps" in given:
        raise InputError("guess and humps each give the starting shape: give only one of them.")
    return {
        "half_length": rules.optional("half_length", given.get("half_length")),
        "points": rules.checked_points(given.get("points")),
        "grid": rules.one_of("grid", given.get("grid", "auto"), GRIDS),
        "humps": rules.parse_humps(given.get("humps")),
        "smallest_tail": given.get("smallest_tail", False),
        "tol": rules.number("tol", given.get("tol", DEFAULT_TOL)),
        "petsc_options": rules.checked_options(given.get("petsc_options")),
        "name": rules.checked_name(given.get("name", "wave")),
        "stability": make_question(given),
    }


def _named_by_guess(request: Request, given: Mapping[str, Any], guess: Guess | None) -> Request:
    """The request that a stored wave answers, but for what the keywords change."""
    if guess is None or (state := guess.profile.state) is None:
        names = "speed or its height" if request.units else "froude or its amplitude"
        raise InputError(f"name the wave: give its {names}; or, if it is periodic, its steepness.")
    return kind_of(state.domain).named_by(state, guess, request, given)


def _warn_of_lost_physics(fluid: Fluid, of_guess: Fluid, given: Mapping[str, Any]) -> None:
    """A wave that is named anew takes only the shape of its guess, which is easily overlooked."""
    lost = {
        name: (parameter.noun, "0")
        for name, parameter in BY_NAME.items()
        if of_guess.parameters[name] and not (fluid.parameters[name] or parameter.always_stored)
    }
    if of_guess.own_forces and not fluid.own_forces:
        lost["forces"] = "forces of its own", "[]"
    for name in lost.keys() - given.keys():
        noun, nothing = lost[name]
        warnings.warn(
            f"the guess has {noun}, but the wave that is named has none. Give {name} to keep that, "
            f"or {name} = {nothing} to leave it.",
            stacklevel=2,
        )


def _as_recorded(value: Any) -> Any:
    """JSON has no infinity, and null would read as not given."""
    value = rules.native(value)
    if isinstance(value, complex):
        return str(value)
    return "inf" if isinstance(value, float) and value == math.inf else plain(value)
