"""From the keywords that the API, the command line and campaigns share, to a `Request`."""

import math
import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ..analysis.checks.verify import DEFAULT_TOL
from ..analysis.profile import Profile
from ..analysis.summary import plain
from ..base.errors import InputError
from ..model.domains import UNIT_DEPTH
from ..model.fluid import Fluid
from ..model.theory.limiting import HIGHEST_SOLITARY
from ..model.units import Units
from ..request import trains
from ..request import values as rules
from ..request.existence import require_fitting_grid, require_known_wave, require_room
from ..request.keywords import ROUTE_KEYWORDS, SOLVE_KEYWORDS
from ..request.naming import dimensionless, range_of
from ..request.records import Request, Route
from ..request.route import make_route, varied_name
from ..request.stability import make_question
from ..results.wave import Record, Wave, checks_of, record_of

GRIDS = ("auto", "uniform", "mapped")
# With none of these, a stored guess names the wave itself.
NAMING = ("froude", "amplitude", "speed", "height", *trains.NAMES_A_TRAIN)
# A guess within this factor of the wavelength is a like wave, and keeps its size in metres.
LIKE_LENGTH = 2


def _read_guess(guess: Any, units: Units | None) -> tuple[Profile, Record]:
    """The profile and, if it is a whole wave, the record of that."""
    from ..io.tables.guesses import profile_from_array, read_guess

    if isinstance(guess, str | os.PathLike):
        guess = read_guess(os.fspath(guess), units)
    if isinstance(guess, Wave):
        return Profile.of(checks_of(guess).state), record_of(guess)
    profile = guess if isinstance(guess, Profile) else profile_from_array(guess, "guess", units)
    return profile, Record()


def _named(given: Mapping[str, Any]) -> Request:
    """What the wave is, as far as the keywords say."""
    if given.keys() & set(trains.TRAIN_KEYWORDS):
        return trains.train_request(given)
    values, units, domain = dimensionless(given)
    if values["froude"] is not None and values["amplitude"] is not None:
        speed, height = ("speed", "height") if units else ("froude", "amplitude")
        raise InputError(f"{speed} and {height} each fix the wave: give only one of them.")
    froude, amplitude, bond = (
        None if value is None else rules.number(name, value, range_of(name, domain))
        for name, value in values.items()
    )
    return Request(froude, amplitude, Fluid(bond or 0.0), units=units, domain=domain)


def _named_by_guess(request: Request, given: Mapping[str, Any], record: Record) -> Request:
    state = request.guess.state if request.guess else None
    if state is None:
        names = "speed or its height" if request.units else "froude or its amplitude"
        raise InputError(f"name the wave: give its {names}; or, if it is periodic, its steepness.")
    if state.domain.periodic:
        others = ("bond", *trains.SI_KEYWORDS, *trains.SOLITARY_KEYWORDS)
        if any(given.get(name, False) is not False for name in others):
            raise InputError(
                "this guess is periodic: give it alone, or name a periodic wave in full."
            )
        return replace(trains.request_for(state, record.units, record.held), guess=request.guess)
    bond = request.bond if given.keys() & {"bond", "surface_tension"} else state.bond
    domain = request.domain if "depth" in given else state.domain
    named = replace(request, fluid=Fluid(bond), units=request.units or record.units, domain=domain)
    if state.surface.level_at_edge and not bond:  # several steep waves share a speed
        return replace(named, amplitude=state.surface.centre_value)
    return replace(named, froude=state.froude)


def _with_fitting_guess(request: Request, record: Record) -> Request:
    """A table can stand for a pulse over a bed; any other wave starts from one of its own sort."""
    domain, state = request.domain, request.guess.state if request.guess else None
    sort = (state.domain.sort, state.fluid.gravity) if state else (UNIT_DEPTH.sort, 1)
    if sort != (domain.sort, request.fluid.gravity):
        raise InputError(
            f"this guess is of another sort: give a stored {domain.sort} wave, or none."
        )
    if request.train is None:
        return request
    scale = trains.linear_wavelength(request) / (2 * math.pi)
    if request.train.measure == "period" and request.units and record.units:
        exact = record.units.length / request.units.length
        scale = exact if 1 / LIKE_LENGTH < exact / scale < LIKE_LENGTH else scale
    return replace(request, train=replace(request.train, guess_scale=scale))


def make_request(given: Mapping[str, Any]) -> Request:
    """Keywords that are missing or None take their defaults."""
    given = {key: value for key, value in given.items() if value is not None}
    if "smallest_tail" in given:
        given["smallest_tail"] = rules.truth("smallest_tail", given["smallest_tail"])
    request = _named(given)
    if "guess" in given and "humps" in given:
        raise InputError("guess and humps each give the starting shape: give only one of them.")
    settings: dict[str, Any] = {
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
    keywords = {key: _as_recorded(value) for key, value in given.items() if key in SOLVE_KEYWORDS}
    keywords |= {key: plain(settings[key]) for key in ("humps", "petsc_options") if key in given}
    record = Record()
    if "guess" in given:
        guess, record = _read_guess(given["guess"], request.units)
        is_path = isinstance(given["guess"], str | os.PathLike)
        keywords["guess"] = os.fspath(given["guess"]) if is_path else f"eta against {guess.against}"
        request = replace(request, guess=guess)
    if not given.keys() & set(NAMING):
        request = _named_by_guess(request, given, record)
    request = replace(request, keywords=keywords, **settings)
    if request.guess:
        request = _with_fitting_guess(request, record)
    require_fitting_grid(request)
    if request.train:
        trains.require_possible_train(request)
        return request
    is_past_limit = not request.bond and (request.amplitude or 0) >= HIGHEST_SOLITARY
    if request.guess is None or request.domain.deep or is_past_limit:
        require_known_wave(request)
    require_room(request)
    return request


def _as_recorded(value: Any) -> Any:
    """JSON has no infinity, and null would read as not given."""
    value = rules.native(value)
    if isinstance(value, complex):
        return str(value)
    return "inf" if isinstance(value, float) and value == math.inf else plain(value)


def make_branch_request(given: Mapping[str, Any]) -> tuple[Request, Route]:
    request = make_request({"name": "branch"} | {k: v for k, v in given.items() if v is not None})
    if given.get("vary") is None or given.get("to") is None:
        raise InputError("a branch needs vary, the parameter to vary, and to, its last value.")
    how = {key: given.get(key) for key in ROUTE_KEYWORDS}
    route = make_route(request, **how)
    if route.vary in ("bond", "half_length") and request.grid == "mapped":
        raise InputError(
            f"a branch in {varied_name(how['vary'])} needs the uniform grid: leave out grid."
        )
    request.keywords.update(
        {k: _as_recorded(value) for k, value in how.items() if value is not None}
    )
    return request, route
