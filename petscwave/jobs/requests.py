"""From the keywords that the API, the command line and campaigns share, to a `Request`."""

import os
from collections.abc import Mapping
from typing import Any

from ..analysis.checks import DEFAULT_TOL
from ..analysis.profile import Profile
from ..analysis.summary import plain
from ..base.errors import InputError
from ..model.units import Units
from ..request import values as rules
from ..request.existence import require_known_wave, require_room
from ..request.keywords import ROUTE_KEYWORDS, SOLVE_KEYWORDS
from ..request.naming import dimensionless
from ..request.records import Request, Route
from ..request.route import make_route
from ..results.wave import Wave, checks_of, record_of


def _read_guess(guess: Any, units: Units | None) -> tuple[Profile, Units | None]:
    """The profile and, if it is a whole wave, the units of that."""
    from ..io.guesses import profile_from_array, read_guess

    if isinstance(guess, str | os.PathLike):
        guess = read_guess(os.fspath(guess), units)
    if isinstance(guess, Wave):
        return Profile.of(checks_of(guess).state), record_of(guess).units
    return guess if isinstance(guess, Profile) else profile_from_array(guess, "guess", units), None


def make_request(given: Mapping[str, Any]) -> Request:
    """Keywords that are missing or None take their defaults."""
    given = {key: value for key, value in given.items() if value is not None}
    values, units = dimensionless(given)
    speed, height = ("speed", "height") if units else ("froude", "amplitude")
    if values["froude"] is not None and values["amplitude"] is not None:
        raise InputError(f"{speed} and {height} each fix the wave: give only one of them.")
    if "guess" in given and "humps" in given:
        raise InputError("guess and humps each give the starting shape: give only one of them.")
    values = {name: rules.optional(name, value) for name, value in values.items()}
    smallest_tail = given.get("smallest_tail", False)
    if not isinstance(smallest_tail, bool):
        raise InputError(f"smallest_tail must be true or false, not {smallest_tail!r}.")
    settings = {
        "half_length": rules.optional("half_length", given.get("half_length")),
        "points": rules.checked_points(given.get("points")),
        "humps": rules.parse_humps(given.get("humps")),
        "tol": rules.number("tol", given.get("tol", DEFAULT_TOL)),
        "petsc_options": rules.checked_options(given.get("petsc_options")),
        "name": rules.checked_name(given.get("name", "wave")),
    }
    guess, guess_units = _read_guess(given["guess"], units) if "guess" in given else (None, None)
    if values["froude"] is None and values["amplitude"] is None:
        if guess is None or guess.state is None:
            raise InputError(f"name the wave: give its {speed} or its {height}.")
        values["froude"], units = guess.state.froude, units or guess_units
        values["bond"] = guess.state.bond if values["bond"] is None else values["bond"]

    keywords = {key: plain(value) for key, value in given.items() if key in SOLVE_KEYWORDS}
    if guess is not None:
        is_path = isinstance(given["guess"], str | os.PathLike)
        keywords["guess"] = os.fspath(given["guess"]) if is_path else f"eta against {guess.against}"
    keywords |= {key: plain(settings[key]) for key in ("humps", "petsc_options") if key in given}
    request = Request(
        values["froude"],
        values["amplitude"],
        values["bond"] or 0.0,
        guess=guess,
        smallest_tail=smallest_tail,
        units=units,
        keywords=keywords,
        **settings,  # type: ignore[arg-type]
    )
    if guess is None:
        require_known_wave(request)
    require_room(request)
    return request


def make_branch_request(given: Mapping[str, Any]) -> tuple[Request, Route]:
    request = make_request({"name": "branch"} | {k: v for k, v in given.items() if v is not None})
    if given.get("vary") is None or given.get("to") is None:
        raise InputError("a branch needs vary, the parameter to vary, and to, its last value.")
    how = {key: given.get(key) for key in ROUTE_KEYWORDS}
    route = make_route(request.units, **how)
    request.keywords.update({key: plain(value) for key, value in how.items() if value is not None})
    return request, route
