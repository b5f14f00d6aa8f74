"""What an exploration was asked to do: its keywords, and a route through the range for a start."""

import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Annotated, Any, TypedDict

from ..base.errors import InputError
from .keywords import HOW, STABILITY_KEYWORDS, WAVE_KEYWORDS, Flag, Number, WaveKeywords
from .records import Request, Route
from .route import make_route, varied_name, varied_quantity
from .values import listed_numbers, whole_number

GENERATIONS = 2
MOST_GENERATIONS = 20
BRANCHES = 200
MOST_BRANCHES = 100_000
RANGE = "the exploration"
EXPLORE_DEFAULTS = {"generations": GENERATIONS, "max_branches": BRANCHES, "name": "branch"}


class RangeKeywords(TypedDict, total=False):
    vary: Annotated[str, Flag(RANGE, "NAME", "the quantity that changes, as for branch", True)]
    between: Annotated[Any, Flag(RANGE, "A,B", "the range in which branches are followed", True)]
    forks: Annotated[int | None, Flag(RANGE, "N", "look for branches of up to N wavelengths (1)")]
    generations: Annotated[
        int | None, Flag(RANGE, "G", f"how many forks away from a start to go ({GENERATIONS})")
    ]
    max_branches: Annotated[int | None, Flag(RANGE, "N", f"stop at N branches ({BRANCHES})")]
    step: Annotated[Number, Flag(HOW, "S", "the most that the quantity may change in one step")]
    max_steps: Annotated[
        int | None, Flag(HOW, "N", "give up on one side of a branch after N steps (1000)")
    ]


class ExploreKeywords(RangeKeywords, WaveKeywords, total=False):
    pass


RANGE_KEYWORDS = tuple(RangeKeywords.__annotations__)
EXPLORE_KEYWORDS = (*WAVE_KEYWORDS, *RANGE_KEYWORDS)
# Those that say how to compute. The others name a wave, which a stored start does for itself.
FOR_ANY_START = (
    *RANGE_KEYWORDS,
    *STABILITY_KEYWORDS,
    *("half_length", "points", "grid", "tol", "name", "petsc_options"),
)


@dataclass(frozen=True)
class Reach:
    """How far an exploration goes: the forks between a start and a branch, and the branches."""

    generations: int
    max_branches: int


def make_reach(given: Mapping[str, Any]) -> Reach:
    return Reach(
        whole_number("generations", given.get("generations", GENERATIONS), 0, MOST_GENERATIONS),
        whole_number("max_branches", given.get("max_branches", BRANCHES), 1, MOST_BRANCHES),
    )


def make_start(
    given: Mapping[str, Any], make_request: Callable[[Mapping[str, Any]], Request]
) -> tuple[Request, Route]:
    """The wave to start from, and a route whose `bounds` are the range."""
    if "vary" not in given or "between" not in given:
        raise InputError("explore needs vary, the quantity to vary, and between, its range A,B.")
    request = make_request({key: value for key, value in given.items() if key in WAVE_KEYWORDS})
    label, anywhere = varied_name(request, given["vary"]), (-sys.float_info.max, sys.float_info.max)
    between = sorted(listed_numbers("between", given["between"], anywhere, "a number", "0.8,0.87"))
    if len(between) != 2 or between[0] == between[1]:
        raise InputError("between takes two different values, as in 0.8,0.87.")
    least, most = varied_quantity(request, label).bounds
    if between[0] == 0 < least < between[1]:  # no wave has a height of 0, but a range may
        between[0] = least
    if between[0] < least or between[1] > most:
        raise InputError(f"between is out of range: keep {label} from {least:g} to {most:g}.")
    if label in given and not between[0] <= float(given[label]) <= between[1]:
        raise InputError(f"the start has {label} = {given[label]:g}: let between include that.")
    how = {key: given.get(key) for key in ("step", "max_steps")} | {"forks": given.get("forks", 1)}
    how["stepping"] = "arclength"  # which never steps over to a neighbouring branch
    low, high = (make_route(request, label, bound, **how) for bound in between)
    request.keywords.update(vary=label, between=between)
    request.keywords.update({key: value for key, value in how.items() if key in given})
    return request, replace(high, bounds=(low.to, high.to))
