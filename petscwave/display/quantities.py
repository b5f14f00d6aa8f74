"""The numbers of many waves that a diagram can show: their keys, their labels, and the defaults.

Nothing here draws. The diagram and the web page both take their axes from `Quantities`.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from ..base.errors import InputError, suggest
from ..model.units import DIMENSION_OF, VARIED_IN_SI
from ..numerics.fft import Array
from .axes import PER_LENGTH
from .naming import SYMBOLS, Summary, as_symbols, naming_of, scope_of
from .table import columns_of, heading_of

ENERGIES = ("kinetic_energy", "potential_energy", "capillary_energy", "force_energy")
WORDS = {
    "eta_centre": "η at the centre",
    "eta_max": "greatest η",
    "eta_min": "least η",
    "half_length": "Λ",
    "speed_eulerian": "speed over the Eulerian current",
    "steepest_angle": "steepest angle [degrees]",
}
OTHER_DIMENSIONS = {"half_length": "length", "energy": "energy"}
# The quantities that are tried on the vertical axis of several branches, the preferred one first.
SEPARATING = ("energy", "speed_eulerian", "eta_max", "eta_min", "tail_amplitude", "asymmetry")
# Two lines are told apart by eye if they differ by this share of the axes.
DISCERNIBLE = 0.015
# A wave whose profile is shown should lie this share of the axes away from other lines and marks.
CLEAR = 0.05
# A later quantity is chosen only if it separates this much larger a share of the branches' waves.
CLEARLY_BETTER = 0.15
# Numbers that differ by less than this share differ by rounding alone.
ROUNDING = 1e-8
# Distances to a branch are measured to this many points along its line.
SAMPLES_OF_A_BRANCH = 200
# So many branches are enough to judge how well a quantity separates them all.
MOST_JUDGED = 20
# A step along a branch gets the worse verdict of its two ends.
WORST_FIRST = ("unstable", "undecided", "not assessed", "stable")


class Quantities:
    """`columns` has a row for each wave, and `branches` the rows of each branch, in order."""

    def __init__(self, summaries: Sequence[Summary]) -> None:
        self.summaries = summaries
        self.columns = columns_of(map(_with_energy, summaries))
        self.branches = branches_among(summaries)
        self.numeric = [
            key
            for key, values in self.columns.items()
            if values.dtype.kind in "fi" and np.isfinite(values).any()
        ]

    def _all_have(self, key: str) -> bool:
        return key in self.numeric and bool(np.isfinite(self.columns[key]).all())

    def find(self, name: str, in_si: bool = True) -> str | None:
        """The key that ends in `name`; with `in_si`, the one in SI units if every wave has it."""
        if in_si and self._all_have(f"si.{name}"):
            return f"si.{name}"
        keys = [key for key in self.numeric if in_si or not key.startswith("si.")]
        return name if name in keys else next((k for k in keys if k.endswith(f".{name}")), None)

    def _shared(self, name: str) -> str | None:
        """As `find`, but None unless every wave has it: the default axes must show every wave."""
        key = self.find(name)
        return key if key and self._all_have(key) else None

    def key(self, name: str) -> str:
        """The key that a user means: by itself, by its last part, or by its heading in a table."""
        name = str(name).replace("-", "_")
        headings = {
            heading_of(key): key for key in self.numeric if key not in ("energy", "si.energy")
        }
        if key := headings.get(name) or self.find(name):
            return key
        known = dict.fromkeys(key.rpartition(".")[2] for key in self.numeric)
        raise InputError(f"these waves have no number {name!r} for an axis. {suggest(name, known)}")

    def label(self, key: str) -> str:
        """The key in words or as its symbol, with its unit."""
        name, words = key.rpartition(".")[2], words_for(key)
        if key.startswith("si."):
            units = {
                (_with_energy(s)["si"] or {}).get("units", {}).get(name) for s in self._unit_systems
            }
            unit = " or ".join(sorted(filter(None, units - {"1"})))
            return f"{words} [{unit}]" if unit else words
        dimension = DIMENSION_OF.get(name, OTHER_DIMENSIONS.get(name, "number"))
        lengths = {summary["length_unit"] for summary in self._unit_systems}
        if dimension != "number" and len(lengths) > 1:
            return f"{words}, dimensionless"
        if dimension == "length":
            words += PER_LENGTH[lengths.pop()].replace(" k", " × k")
        return words

    @property
    def _unit_systems(self) -> list[Summary]:
        """One summary for each system of units among the waves."""
        return list({(s["length_unit"], bool(s["si"])): s for s in self.summaries}.values())

    def axes(self, x: str | None = None, y: str | None = None) -> tuple[str, str]:
        """The keys along the two axes: those that the user named, or else the defaults."""
        horizontal = self.key(x) if x else self._varied()
        if y:
            return horizontal, self.key(y)
        return horizontal, self._size(horizontal) if len(self.branches) == 1 else self._separating(
            horizontal
        )

    def _varied(self) -> str:
        """The key of the varied quantity; but Fr for the amplitude, as only Fr shows the folds."""
        usual = "steepness" if self._all_have("periodic.steepness") else "froude"
        vary = next(filter(None, self.columns["vary"]), usual)
        vary = "froude" if vary == "amplitude" else vary
        for name, twin in VARIED_IN_SI.items():
            if twin == vary and self._all_have(f"si.{name}"):
                return f"si.{name}"
        return self._shared(vary) or "froude"

    def _size(self, horizontal: str) -> str:
        """What is usually drawn for one branch: its speed, its tail or its height."""
        if speed := self._shared("speed_eulerian"):
            return speed
        if horizontal == "half_length" and self.columns["far_field.tail_measurable"].all():
            return self.key("tail_amplitude")
        first = self.summaries[min(map(min, self.branches.values()))]
        has_central_hump = abs(first["eta_centre"]) > max(first["eta_max"], -first["eta_min"]) / 2
        return self._shared("eta_centre" if has_central_hump else "energy") or "eta_max"

    def _separating(self, horizontal: str) -> str:
        """The energy, unless another quantity sets the branches clearly further apart."""
        best, best_share = "eta_max", -1.0
        for key in filter(None, map(self._shared, SEPARATING)):
            values = self.columns[key]
            floor = ROUNDING * (1 if key == "asymmetry" else np.abs(values).max())
            if key != horizontal and np.ptp(values) > floor:
                gaps = [gap for *_, gap in self._gaps(self._points(horizontal, key), MOST_JUDGED)]
                share = np.mean([np.mean(gap > DISCERNIBLE) for gap in gaps]) if gaps else 1
                if share > best_share + CLEARLY_BETTER:
                    best, best_share = key, float(share)
        return best

    def _points(self, horizontal: str, vertical: str) -> Array:
        """Where each wave is drawn, in shares of the axes: an array of shape (waves, 2)."""
        points = np.nan_to_num(
            np.column_stack([self.columns[key] for key in (horizontal, vertical)])
        )
        return points / np.maximum(np.ptp(points, axis=0), 1e-300)

    def examples(
        self, horizontal: str, vertical: str, count: int, marked: Sequence[int]
    ) -> list[tuple[int, int]]:
        """About `count` waves to show, as pairs of a branch's number and a row.

        They are spread over the branches and along each. They lie clear of the other branches,
        of the `marked` rows, and of each other.
        """
        points, each = self._points(horizontal, vertical), max(count // len(self.branches), 1)
        chosen: list[tuple[int, int]] = []
        for number, rows, gap in self._gaps(points, count):
            arc = _arc_length(points[rows])
            share = each * arc / (arc[-1] or 1)
            for part in range(each):
                nearness_to_middle = np.exp(-((4 * (share - part - 0.5)) ** 2))
                taken = points[[*marked, *(row for _, row in chosen)]]
                room = np.linalg.norm(points[rows, None] - taken, axis=2).min(axis=1, initial=1)
                merit = nearness_to_middle * (np.minimum(gap, CLEAR) + DISCERNIBLE / 10)
                chosen.append((number, rows[np.argmax(merit * np.minimum(room / CLEAR, 1) ** 4)]))
        return list(dict.fromkeys(chosen))

    def _gaps(self, points: Array, count: int) -> Iterator[tuple[int, list[int], Array]]:
        """For up to `count` branches, evenly chosen: the number of each, its rows, and the distance
        from each of its `points` to the nearest other branch, which is 1 at most."""
        from scipy.spatial import KDTree

        branches = list(self.branches.values())
        lines = [evenly_along(points[rows]) for rows in branches]
        chosen = np.linspace(0, len(branches) - 1, min(count, len(branches)))
        for number in map(round, chosen):
            others = np.concatenate([np.empty((0, 2)), *lines[:number], *lines[number + 1 :]])
            tree = KDTree(others, balanced_tree=False, compact_nodes=False)
            yield number, branches[number], np.minimum(tree.query(points[branches[number]])[0], 1)

    def title(self) -> str:
        """The name or the number of the branches, and the values that all their waves share."""
        names, first = list(self.branches), self.summaries[0]
        shared = naming_of(first, [first["vary"]], digits=6)
        for summary in self.summaries:
            own = naming_of(summary, [first["vary"]], digits=6)
            shared = {name: value for name, value in shared.items() if own.get(name) == value}
        heading = names[0] if len(names) == 1 else f"{len(names)} branches"
        return "\n".join(filter(None, [heading, ", ".join(as_symbols(shared))]))

    def verdict(self, row: int) -> str | None:
        return (self.summaries[row]["stability"] or {}).get("verdict")

    def in_legend(self, verdict: str) -> str:
        """The words for a verdict. They say what was searched, as "stable in its plane" does."""
        scopes = {scope_of(s["stability"], s["si"]) for s in self.summaries if s["stability"]}
        return f"stable {scopes.pop()}" if verdict == "stable" and len(scopes) == 1 else verdict

    def pieces(self, rows: Sequence[int]) -> list[tuple[list[int], str | None]]:
        """The unbroken lines of a branch, each with its rows and its verdict on stability.

        No line leads to a wave with the event "jump", which lies on another branch. The verdict
        is None if no wave in the whole diagram has one.
        """
        events = self.columns["event"]
        pieces: list[tuple[list[int], str | None]] = []
        for step in pairwise(rows):
            if events[step[1]] == "jump":
                continue
            # A wave at a change of stability belongs to both sides, so the other end decides.
            ends = [row for row in step if events[row] != "stability_change"] or step
            verdicts = {self.verdict(row) or "not assessed" for row in ends}
            worst = next(name for name in WORST_FIRST if name in verdicts)
            verdict = worst if "stability.verdict" in self.columns else None
            if pieces and pieces[-1][0][-1] == step[0] and pieces[-1][1] == verdict:
                pieces[-1][0].append(step[1])
            else:
                pieces.append((list(step), verdict))
        return pieces


def words_for(key: str) -> str:
    """The key in words or as its symbol."""
    name = key.rpartition(".")[2]
    words = SYMBOLS.get(name) or WORDS.get(name) or name.replace("_", " ")
    return f"mean {words}" if key.startswith("means.") else words


def branches_among(summaries: Sequence[Summary]) -> dict[str, list[int]]:
    """The rows of each branch.

    A merged file may hold two branches of one name, and no line must join them. The second begins
    where a wave's number, as in "branch.0000-2", comes round again.
    """
    branches: dict[str, list[int]] = {}
    repeats: Counter[str] = Counter()
    numbers: defaultdict[str, set[str]] = defaultdict(set)
    for row, summary in enumerate(summaries):
        if (name := summary["branch"]) is not None:
            if number := re.search(r"\.(\d+)(-\d+)*$", summary["name"]):
                if number[1] in numbers[name]:
                    repeats[name] += 1
                    numbers[name].clear()
                numbers[name].add(number[1])
            label = f"{name} ({repeats[name] + 1})" if repeats[name] else name
            branches.setdefault(label, []).append(row)
    return branches


def _with_energy(summary: Summary) -> dict[str, Any]:
    """The summary with the key "energy": kinetic + potential + that of the forces.

    For a periodic wave it is the mean over x, so that waves of one and of several wavelengths can
    be compared.
    """

    def total(values: Summary, names: Sequence[str]) -> float | None:
        parts = [values[name] for name in names if name in values]
        return None if None in parts else sum(filter(None, parts), 0.0)

    whole = {**summary, "energy": total(summary["means"] or summary["integrals"], ENERGIES)}
    if si := summary["si"]:
        names = [f"mean_{name}" if summary["means"] else name for name in ENERGIES]
        units = si["units"] | {"energy": si["units"][names[0]]}
        whole["si"] = si | {"energy": total(si, names), "units": units}
    return whole


def _arc_length(points: Array) -> Array:
    return np.r_[0, np.cumsum(np.hypot(*np.diff(points, axis=0).T))]


def evenly_along(points: Array) -> Array:
    """Points at even steps along the polygon through `points`, which has the shape (n, 2)."""
    arc = _arc_length(points)
    even = np.linspace(0, arc[-1], SAMPLES_OF_A_BRANCH)
    return np.column_stack([np.interp(even, arc, values) for values in points.T])
