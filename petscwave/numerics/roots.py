"""Roots of a function of one variable. Importing scipy.optimize takes as long as 100 solves."""

from collections.abc import Callable, Iterator

# Bisection narrows the bracket to this share of its upper end, where secants are safe.
SAFE_BRACKET = 0.01
ROUNDING = 1e-15
MOST_SECANTS = 12

Function = Callable[[float], float]
Point = tuple[float, float]


def secants(
    function: Function,
    known: Point,
    place: float,
    limits: Callable[[float], tuple[float, float]] | None = None,
    most: int = MOST_SECANTS,
) -> Iterator[Point]:
    """The secant method's points (x, function(x)), from a `known` one and the next `place`.

    The caller stops when a point is good enough. `limits` gives the range in which the step from
    a place must end. The points end by themselves after `most`, or when they no longer change.
    """
    for _ in range(most):
        value = function(place)
        yield place, value
        if value == known[1] or abs(place - known[0]) < ROUNDING * abs(place):
            return
        following = place - value * (place - known[0]) / (value - known[1])
        if limits:
            low, high = limits(place)
            following = min(max(following, low), high)
        known, place = (place, value), following


def root_between(function: Function, low: float, high: float) -> float:
    """The root, to rounding, of a function that changes sign between 0 < low < high."""
    at_low = function(low)
    while high - low > SAFE_BRACKET * high:
        value = function(middle := (low + high) / 2)
        if (value > 0) == (at_low > 0):
            low, at_low = middle, value
        else:
            high = middle
    *_, (root, _) = secants(function, (low, at_low), high, lambda _: (low, high))
    return root
