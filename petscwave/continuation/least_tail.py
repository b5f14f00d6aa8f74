"""From a generalised wave toward the wave of least tail next to it.

Generalised waves have one parameter more than a branch needs. It shifts the phase of the tail, and
the tail is least at one value of it. Distances in that parameter are counted in probes. One probe
is the change that shifts the phase by a small angle, which the caller chooses.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from ..analysis.checks.verify import CheckedState

Wave = TypeVar("Wave")
# Near the minimum the tail hardly changes, so a move may raise it by this factor and still count.
NO_WORSE = 1.001
# A tail counts as least if it could fall by less than this share.
LEAST_WITHIN = 3e-4
# The notes of a branch list under this key the positions at which its tail was made least.
LEAST_TAILS = "least tails"


class Descent(NamedTuple, Generic[Wave]):
    """The best `wave` found, `move` probes away. It is `settled` if Newton's step was taken whole.

    Next to a resonance even a whole step falls far short, so `is_least` tells whether the tail is
    at its minimum.
    """

    wave: Wave
    move: float
    settled: bool
    is_least: bool = False


def toward_least_tail(
    wave: Wave,
    solve: Callable[[list[Wave], list[float], float], Wave | None],
    tail: Callable[[Wave], float],
    longest_move: float,
) -> Descent[Wave]:
    """One Newton step on ln(tail), from the parabola through the wave and two neighbours.

    `solve(waves, offsets, offset)` gives the wave `offset` probes away, or None if it fails. It
    may predict that from the `waves` found so far, which lie at the `offsets`.
    """
    waves, offsets = [wave], [0.0]

    def found_at(offset: float) -> bool:
        if (neighbour := solve(waves, offsets, offset)) is None:
            return False
        waves.append(neighbour)
        offsets.append(offset)
        return True

    if found_at(1.0) or found_at(-1.0):
        is_downhill = tail(waves[1]) < tail(wave)
        if found_at(offsets[1] * (2 if is_downhill else -1)):
            curvature, slope, _ = np.polyfit(offsets, np.log([*map(tail, waves)]), 2)
            move = float(-slope / (2 * max(curvature, 1e-14)))
            allowed = min(max(move, -longest_move), longest_move)
            if found_at(allowed) and tail(waves[-1]) < NO_WORSE * tail(wave):
                is_least = _is_at_minimum(offsets, [*map(tail, waves)])
                return Descent(waves[-1], abs(allowed), move == allowed, is_least)
    best = int(np.argmin([*map(tail, waves)]))
    return Descent(waves[best], abs(offsets[best]), False)


def _is_at_minimum(offsets: list[float], tails: list[float]) -> bool:
    """Whether the last of four tails is the least. 1/tail is nearly a cosine, so a cubic fits."""
    powers = np.vander(np.subtract(offsets, offsets[-1]))
    _, curvature, slope, _ = np.linalg.lstsq(powers, np.divide(tails[-1], tails), rcond=None)[0]
    return bool(slope**2 < -4 * curvature * LEAST_WITHIN)


def with_tail_marked(
    wave: CheckedState, position: float, notes: Mapping[str, Any], free_box: bool
) -> CheckedState:
    """A wave of a branch, with its `smallest_tail` set if it has a tail and the box may move."""
    if not (free_box and wave.state.linear.tail_wavenumber):
        return replace(wave, smallest_tail=None)
    is_least = not wave.tail.measurable or position in notes.get(LEAST_TAILS, ())
    return replace(wave, smallest_tail=is_least)
