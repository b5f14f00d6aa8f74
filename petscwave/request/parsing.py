"""From the keywords that Python, the command line and campaigns share, to a checked `Request`.

The keywords name a pulse (`naming.py`) or a periodic train (`trains.py`), or leave that to a stored
guess. The settings are then added, and what cannot exist is refused.
"""

import math
import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from ..analysis.checks.verify import DEFAULT_TOL
from ..analysis.summary import plain
from ..base.errors import InputError
from ..model.domains import UNIT_DEPTH
from ..model.units import Units
from . import naming, trains
from . import values as rules
from .existence import require_fitting_grid, require_possible_pulse
from .keywords import ROUTE_KEYWORDS, SOLVE_KEYWORDS
from .records import Guess, Request, Route
from .route import make_route, varied_name
from .stability import make_question, refuse_shear_across
from .train_limits import require_possible_train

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
    request = (trains.train_request if is_train else naming.pulse_request)(given)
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
        state, is_in_si = guess.profile.state, bool(given.keys() & {"wavelength", "period"})
        if request.train and (state is None or state.domain.periodic):
            request = trains.like_guess(request, guess.profile, is_in_si)
        request = _starting_from(request, guess)
    request = replace(request, keywords=keywords, **settings)
    refuse_shear_across(request.stability, bool(request.fluid.shear))
    require_fitting_grid(request)
    (require_possible_train if request.train else require_possible_pulse)(request)
    return request


def parse_branch(given: Mapping[str, Any], read_guess: GuessReader) -> tuple[Request, Route]:
    """The first wave of a branch, and where it is to go."""
    named = {"name": "branch"} | {key: value for key, value in given.items() if value is not None}
    request = parse_wave(named, read_guess)
    if given.get("vary") is None or given.get("to") is None:
        raise InputError("a branch needs vary, the parameter to vary, and to, its last value.")
    how = {key: given.get(key) for key in ROUTE_KEYWORDS}
    route = make_route(request, **how)
    if route.switch and "guess" in named:
        route = replace(route, fork=read_guess(named["guess"], request.units, False).fork)
    if route.needs_uniform_grid and request.grid == "mapped":
        raise InputError(
            f"a branch in {varied_name(how['vary'])} needs the uniform grid: leave out grid."
        )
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
    if not state.domain.periodic:
        return naming.request_for(state, guess.units, request, given)
    others = ("bond", "shear", *trains.SI_KEYWORDS, *trains.SOLITARY_KEYWORDS)
    if any(given.get(name, False) is not False for name in others):
        raise InputError("this guess is periodic: give it alone, or name a periodic wave in full.")
    return trains.request_for(state, guess.units, guess.held)


def _starting_from(request: Request, guess: Guess) -> Request:
    """A table can stand for a train or a pulse over a bed; a stored wave, for its own sort."""
    domain, state = request.domain, guess.profile.state
    if request.train and not state:
        if request.train.wilton:
            raise InputError("a table as the guess and wilton each pick the wave: give only one.")
        return replace(request, guess=guess.profile)
    sort = (state.domain.sort, state.fluid.gravity) if state else (UNIT_DEPTH.sort, 1)
    if sort != (domain.sort, request.fluid.gravity):
        raise InputError(
            f"this guess is of another sort: give a stored {domain.sort} wave, or none."
        )
    train = request.train and replace(
        request.train, guess_scale=trains.guess_scale(request, guess.units)
    )
    return replace(request, guess=guess.profile, train=train)


def _as_recorded(value: Any) -> Any:
    """JSON has no infinity, and null would read as not given."""
    value = rules.native(value)
    if isinstance(value, complex):
        return str(value)
    return "inf" if isinstance(value, float) and value == math.inf else plain(value)
