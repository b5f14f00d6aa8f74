"""The one test of whether two waves are the same, be they shifted, mirrored or repeated.

It looks only at their summaries, so neither the grid nor the box matters.
"""

from __future__ import annotations

import math
from bisect import bisect_left, insort
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Generic, TypeVar

import numpy as np

from ..model.parameters import BY_NAME, force_parameters
from ..numerics.fft import Array

Summary = Mapping[str, Any]
Owner = TypeVar("Owner")
# The numbers of two solves of one wave agree to this, at the default tolerance.
SAME = 1e-7
# At a looser one they agree to this many times the residual over the height.
RESIDUAL_GAIN = 1e3
# A fold or a fork is itself located only approximately, so its numbers are looser by this factor.
LOCATED = 100
# However loose the solves, waves that differ by this much are different.
LOOSEST = 2e-3
# A branch strays from the chord between two of its waves by less than this share of that chord.
BULGE = 0.25
# Two passes along a branch put its end at the same wave to within this.
BEYOND_END = 1e-4
# Stored signatures have this many of the fluid's parameters in their middle. Later ones go last.
FIRST_PARAMETERS = 2


@dataclass(frozen=True)
class Signature:
    """What tells a wave from all others. Its `numbers` are known to within `error`.

    They hardly depend on how far apart the humps of a pulse are. So the `gaps` between those count
    too, to within `gap_error`. A hump at just half the height may be listed on one grid and not on
    another. If the counts differ, the potential `energy` decides.

    An exploration adds numbers for what is `held`, as a wave has a branch for each choice of that.
    """

    numbers: tuple[float, ...]
    error: float
    gaps: Sequence[float] = ()
    gap_error: float = 0.0
    energy: float = 0.0
    held: Sequence[float] = ()

    @staticmethod
    def of(summary: Summary) -> Signature:
        """Of a wave with this summary. Files store signatures, so only append to the numbers."""
        height, train = summary["eta_max"] - summary["eta_min"], summary["periodic"]
        si, parameters = summary.get("si") or {}, [summary.get(name, 0.0) for name in BY_NAME]
        numbers = (
            math.log(height),
            summary["eta_max"] / height,
            summary["froude"],
            *parameters[:FIRST_PARAMETERS],
            1 / (train["kd"] or math.inf) if train else 0.0,
            summary["current"]["eulerian"] if train else 0.0,
            *(math.log(si.get(key, 1)) for key in ("unit_length", "unit_time", "density")),
            *parameters[FIRST_PARAMETERS:],
            *map(math.asinh, force_parameters(summary).values()),
        )
        noise = max(RESIDUAL_GAIN * summary["residual"] / height, summary["spectral_decay"])
        signature = Signature(numbers, min(max(SAME, noise), LOOSEST))
        if train:  # it has no distant humps, and its repeats must not count
            return signature
        return replace(
            signature,
            gaps=np.diff(summary["hump_positions"]).tolist(),
            gap_error=(summary["half_length"] or summary["points"] / 2) / summary["points"],
            energy=summary["integrals"]["potential_energy"],
        )

    @property
    def located(self) -> Signature:
        """The same, for a wave at a fold or a fork."""
        return replace(self, error=min(LOCATED * self.error, LOOSEST))

    def distance(self, other: Signature) -> float:
        """The largest difference between the numbers."""
        return max(abs(a - b) for a, b in zip(self.numbers, other.numbers, strict=False))

    def matches(self, other: Signature) -> bool:
        """Whether the two are the same wave."""
        error = max(self.error, other.error)
        held = zip(self.held, other.held, strict=False)
        if self.distance(other) > error or any(abs(a - b) > error for a, b in held):
            return False
        if len(self.gaps) != len(other.gaps):
            return math.isclose(self.energy, other.energy, rel_tol=LOCATED * error)
        slack = max(self.gap_error, other.gap_error)
        return any(
            np.allclose(self.gaps, gaps, 0, slack) for gaps in (other.gaps, other.gaps[::-1])
        )


def lies_along(numbers: Sequence[float], track: Sequence[Sequence[float]]) -> bool:
    """Whether a wave's numbers are those of a point between two neighbours of a branch's `track`.

    A branch that runs close beside it passes too, so this only confirms what is known otherwise.
    """
    if not track:
        return False
    rows: Array = np.array([*track, track[-1]] if len(track) == 1 else track)[:, : len(numbers)]
    starts, chords = rows[:-1], np.diff(rows, axis=0)
    offsets, squares = np.array(numbers)[: rows.shape[1]] - starts, (chords**2).sum(axis=1)
    shares = np.clip((offsets * chords).sum(axis=1) / (squares + 1e-300), 0, 1)
    misses = np.linalg.norm(offsets - shares[:, None] * chords, axis=1)
    margins = BULGE * squares**0.5
    margins[0] *= shares[0] > 0  # there is no margin beyond the two ends of the track
    margins[-1] *= shares[-1] < 1
    return bool((misses < margins + BEYOND_END).any())


class Register(Generic[Owner]):
    """Signatures, each with its owner, sorted by their first number for a quick search."""

    def __init__(self) -> None:
        self._entries: list[tuple[Signature, Owner]] = []
        self._error = 0.0

    def add(self, signature: Signature, owner: Owner) -> None:
        insort(self._entries, (signature, owner), key=lambda entry: entry[0].numbers[0])
        self._error = max(self._error, signature.error)

    def owners(self, signature: Signature) -> Iterator[Owner]:
        """Of the signatures that match this one."""
        first, reach = signature.numbers[0], 2 * max(self._error, signature.error)
        low, high = (
            bisect_left(self._entries, bound, key=lambda entry: entry[0].numbers[0])
            for bound in (first - reach, first + reach)
        )
        return (owner for known, owner in self._entries[low:high] if known.matches(signature))


def distinct(summaries: Iterable[Summary]) -> list[Summary]:
    """One summary for each different verified wave, in the order given."""
    kept, known = [], Register[Summary]()
    for summary in summaries:
        if summary["status"] == "converged" and not any(known.owners(own := Signature.of(summary))):
            known.add(own, summary)
            kept.append(summary)
    return kept
