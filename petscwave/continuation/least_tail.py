"""From a generalised wave toward the wave of least tail next to it.

Generalised waves have one parameter more than a branch needs. It shifts the phase of the tail, and
the tail is least at one value of it. Distances in that parameter are counted in probes, where a
probe is a change that shifts the phase by a small angle of the caller's choice.
"""

from collections.abc import Callable
from typing import Generic, NamedTuple, TypeVar

import numpy as np

Wave = TypeVar("Wave")
# Near the minimum the tail hardly changes, so a move may raise it by this factor and still count.
NO_WORSE = 1.001


class Descent(NamedTuple, Generic[Wave]):
    """The best `wave` found, `move` probes away. It is `settled` if it lies at the minimum."""

    wave: Wave
    move: float
    settled: bool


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
                return Descent(waves[-1], abs(allowed), move == allowed)
    best = int(np.argmin([*map(tail, waves)]))
    return Descent(waves[best], abs(offsets[best]), False)
