"""The root of a function of one variable. Importing scipy.optimize takes as long as 100 solves."""

from collections.abc import Callable

# Bisection narrows the bracket to this share of its upper end, where secants are safe.
SAFE_BRACKET = 0.01
MOST_SECANTS = 11


def root_between(function: Callable[[float], float], low: float, high: float) -> float:
    """The root, to rounding, of a function that changes sign between 0 < low < high."""
    at_low = function(low)
    while high - low > SAFE_BRACKET * high:
        value = function(middle := (low + high) / 2)
        if (value > 0) == (at_low > 0):
            low, at_low = middle, value
        else:
            high = middle
    last, at_last, place = low, at_low, high
    for _ in range(MOST_SECANTS):
        value = function(place)
        if value == at_last or abs(place - last) < 1e-15 * place:
            break
        step = value * (place - last) / (value - at_last)
        last, at_last, place = place, value, min(max(place - step, low), high)
    return place
