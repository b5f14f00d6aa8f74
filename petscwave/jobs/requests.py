"""Requests whose guess may be a file or a `Wave`, which the room `request/` cannot open."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ..analysis.measured.profile import Profile
from ..analysis.symmetry import shortened
from ..model.units import Units
from ..request.exploration import make_start
from ..request.parsing import parse_branch, parse_wave
from ..request.records import Guess, Request, Route
from ..results.wave import Wave, checks_of, record_of


def _read_guess(source: Any, units: Units | None, periodic: bool) -> Guess:
    from ..io.tables.guesses import read_guess  # a plain solve needs no HDF5

    guess = read_guess(source, units, periodic)
    if isinstance(guess, Wave):
        record = record_of(guess)
        state = shortened(checks_of(guess).state)
        return Guess(Profile.of(state), record.units, record.held, record.fork)
    return Guess(guess)


def make_request(given: Mapping[str, Any]) -> Request:
    """From the keywords of `solve`."""
    return parse_wave(given, _read_guess)


def make_branch_request(given: Mapping[str, Any]) -> tuple[Request, Route]:
    """From the keywords of `branch`."""
    return parse_branch(given, _read_guess)


def make_explored_start(given: Mapping[str, Any]) -> tuple[Request, Route]:
    """From the keywords of `explore`. The route has the `fork` of a stored start that is one."""
    forks: list[dict[str, Any] | None] = [None]

    def read_guess(source: Any, units: Units | None, periodic: bool) -> Guess:
        forks.append((guess := _read_guess(source, units, periodic)).fork)
        return guess

    request, route = make_start(given, lambda named: parse_wave(named, read_guess))
    return request, replace(route, fork=forks[-1])
