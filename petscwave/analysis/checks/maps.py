"""Whether a map of branches is complete. This looks at its waves alone, not at the search.

A map is a graph whose nodes are forks, and symmetry says how many arms each has. Every arm and
every start must be on a branch of the map, or be left out for a reason that the map gives.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...model.state import State
from ..arms import Arm, arms_to, same_sort
from ..distinct import Signature, Summary, lies_along
from ..symmetry import UNBROKEN

Record = dict[str, Any]
# The status of a failure that this check has found.
INCOMPLETE = "incomplete"
LIMITS = {
    "generations": "generations = {generations} ends the search here",
    "max_branches": "max_branches = {max_branches} has been reached",
}


def sort_of(wave: Summary) -> Record:
    """The wave's symmetry and multiple, in the form in which a `fork` describes its branch."""
    return {
        "kind": "symmetric" if wave["asymmetry"] < UNBROKEN else "asymmetric",
        "multiple": wave["periodic"]["multiple"] if wave["periodic"] else 1,
    }


@dataclass(eq=False)
class _Fork:
    """A node of the map, under all its `names`. Its less symmetric waves are of the sort `other`.

    The more symmetric branch, of the sort `own`, passes through it. `arms` are those found so far.
    """

    signature: Signature
    own: Record
    other: Record
    names: list[str]
    generation: int
    is_passed: bool
    arms: list[Arm | None] = field(default_factory=list)

    @property
    def lacking(self) -> int:
        """How many of its less symmetric arms have not been found."""
        times = round(self.other["multiple"] / self.own["multiple"])
        return arms_to(times, self.own["kind"] != self.other["kind"]) - len(self.arms)

    def has(self, arm: Arm | None) -> bool:
        return any(arm and known and arm.matches(known) for known in self.arms)


class MapCheck:
    """Checks one `exploration` among a file's `summaries`. `state_of` gives a wave by its name."""

    def __init__(
        self,
        exploration: Record,
        summaries: Mapping[str, Sequence[Record]],
        state_of: Callable[[str], State],
    ) -> None:
        self._exploration, self._state_of, self._failed = exploration, state_of, summaries["failed"]
        self._waves: dict[str, list[Record]] = defaultdict(list)
        for wave in summaries["waves"]:
            if wave["status"] == "converged":
                self._waves[wave["branch"]].append(wave)
        wanted = set(exploration["branches"])
        self._branches = {
            b["name"]: b for b in summaries.get("branches", ()) if b["name"] in wanted
        }
        self._tracks: dict[str, list[tuple[float, ...]]] = {}

    def left_out(self) -> list[Record]:
        """What the map lacks. Each entry has the user's `limit` that explains it, or None."""
        return [*self._broken_branches(), *self._starts_left_out(), *self._arms_left_out()]

    def _broken_branches(self) -> Iterator[Record]:
        for name in self._exploration["branches"]:
            branch, waves = self._branches.get(name), self._waves[name]
            if not branch or len(waves) != branch["waves"]:
                yield _entry(name, "waves of this branch are missing, or are not verified")
                self._branches.pop(name, None)
                continue
            for end, wave in self._ends(branch):
                if end == "fork" and not (wave["fork"] or wave["name"] == branch["origin"]):
                    yield _entry(name, "it is said to end at a fork, but its last wave is none")

    def _ends(self, branch: Record) -> Iterator[tuple[str, Record]]:
        """The name of each of a branch's two ends, with the wave there."""
        waves = self._waves[branch["name"]]
        return zip(branch["end_names"], (waves[0], waves[-1]), strict=True)

    def _starts_left_out(self) -> Iterator[Record]:
        for start in self._exploration["starts"]:
            if start["branch"] is None:
                yield _entry(start["name"], start["reason"], start["limit"])
            elif not self._lies_on(Signature(**start["signature"]), start["branch"]):
                reason = f"this start is not on {start['branch']}, as it should be"
                yield _entry(start["name"], reason)

    def _lies_on(self, wave: Signature, branch: str) -> bool:
        if branch not in self._tracks:
            self._tracks[branch] = [Signature.of(wave).numbers for wave in self._waves[branch]]
        return lies_along(wave.numbers, self._tracks[branch])

    def _arms_left_out(self) -> Iterator[Record]:
        forks = self._forks_passed()
        for is_origin in (False, True):  # a branch may begin at the fork where another has ended
            for branch, wave, beside in self._meetings(is_origin):
                self._attach(forks, branch, wave, beside)
        for fork in forks:
            through = 0 if fork.is_passed or self._is_on_a_branch(fork) else 2
            count = fork.lacking + through
            if count and (count := count - self._cut_short(fork)) > 0:
                yield self._explained(fork, count)

    def _forks_passed(self) -> list[_Fork]:
        """The forks that a branch passes through, and those at the starts."""
        forks = []
        for name, branch in self._branches.items():
            ends, generation = self._ends_at_forks(branch), branch["generation"]
            for index, wave in enumerate(self._waves[name]):
                if (other := wave["fork"]) and index not in ends:
                    own, signature = sort_of(wave), Signature.of(wave).located
                    forks.append(_Fork(signature, own, other, [wave["name"]], generation, True))
        for start in self._exploration["starts"]:
            for other in start["forks"]:
                signature = Signature(**start["signature"]).located
                if not _alike(forks, signature, other):
                    forks.append(_Fork(signature, start["sort"], other, [start["name"]], 0, True))
        return forks

    def _ends_at_forks(self, branch: Record) -> set[int]:
        """The places among its waves at which it ends on a more symmetric branch."""
        waves = self._waves[branch["name"]]
        ends = zip(branch["end_names"], (0, len(waves) - 1), strict=True)
        return {at for end, at in ends if end == "fork" and waves[at]["name"] != branch["origin"]}

    def _meetings(self, is_origin: bool) -> Iterator[tuple[Record, Record, Record]]:
        """Each branch with the wave at which it begins, or else ends, and the next wave on it."""
        for name, branch in self._branches.items():
            waves = self._waves[name]
            origins = [at for at, wave in enumerate(waves) if wave["name"] == branch["origin"]]
            for at in origins[: branch["generation"]] if is_origin else self._ends_at_forks(branch):
                for beside in waves[max(at - 1, 0) : at] + waves[at + 1 : at + 2]:
                    yield branch, waves[at], beside

    def _attach(self, forks: list[_Fork], branch: Record, wave: Record, beside: Record) -> None:
        """Add the arm from `wave` to `beside` to the nearest fork that lacks it.

        If the branch ends at a fork that is not yet among `forks`, that fork is added too.
        """
        state, signature = self._state_of(wave["name"]), Signature.of(wave).located
        arm, other = Arm.between(state, self._state_of(beside["name"])), sort_of(beside)
        alike = _alike(forks, signature, other)
        alike.sort(key=lambda fork: fork.signature.distance(signature))
        is_end = wave["name"] != branch["origin"]
        if not alike and arm and is_end:
            own = sort_of(wave) | {"multiple": other["multiple"] / arm.times}
            alike = [_Fork(signature, own, other, [], branch["generation"], False)]
            forks += alike
        for fork in alike:
            if fork.lacking and not fork.has(arm):
                fork.arms.append(arm)
                if is_end:
                    fork.names.append(wave["name"])
                    fork.generation = min(fork.generation, branch["generation"])
                return

    def _is_on_a_branch(self, fork: _Fork) -> bool:
        """Whether a branch of its own sort passes through it."""
        return any(
            same_sort(sort_of(self._waves[name][branch["waves"] // 2]), fork.own)
            and self._lies_on(fork.signature, name)
            for name, branch in self._branches.items()
        )

    def _cut_short(self, fork: _Fork) -> int:
        """How many of its arms have no wave, as they leave the range or are lost at once."""
        count = 0
        for branch in self._branches.values():
            for end, wave in self._ends(branch):
                if branch["generation"] and wave["name"] == branch["origin"]:
                    multiples = fork.own["multiple"], fork.other["multiple"]
                    is_here = np.isclose(sort_of(wave)["multiple"], multiples).any()
                    is_here &= fork.signature.matches(Signature.of(wave))
                    count += bool(is_here and end not in ("fork", "known"))
        return count

    def _explained(self, fork: _Fork, count: int) -> Record:
        exploration, name = self._exploration, f"the other branch at {fork.names[0]}"
        about = {"fork": fork.names[0], "arms": count}
        for failure in self._failed:
            if failure.get("fork") in fork.names:
                return _entry(failure["name"], failure["reason"]) | about
        is_reached = {
            "generations": fork.generation >= exploration["generations"],
            "max_branches": len(exploration["branches"]) >= exploration["max_branches"],
        }
        for limit in filter(is_reached.get, LIMITS):
            return _entry(name, LIMITS[limit].format(**exploration), limit) | about
        return _entry(name, f"no branch of the map has {count} of the arms of this fork") | about


def _alike(forks: Sequence[_Fork], wave: Signature, other: Record) -> list[_Fork]:
    return [fork for fork in forks if same_sort(fork.other, other) and fork.signature.matches(wave)]


def _entry(name: str, reason: str, limit: str | None = None) -> Record:
    return {"name": name, "limit": limit, "reason": reason}


def left_out_by_limits(explorations: Iterable[Summary]) -> dict[str, list[str]]:
    """For each limit of the user's, in words, the forks and the starts that it has left out."""
    names: dict[str, list[str]] = {}
    for exploration in explorations:
        for entry in filter(lambda entry: entry["limit"], exploration["left_out"]):
            names.setdefault(entry["reason"], []).append(entry.get("fork") or entry["name"])
    return names


def unexplained(left_out: Sequence[Record], failed: Sequence[Record]) -> list[Record]:
    """As failures, those entries that neither a limit nor one of the `failed` accounts for."""
    listed = {(failure["name"], failure["reason"]) for failure in failed}
    return [
        {key: entry[key] for key in ("name", "fork", "reason") if key in entry}
        | {"status": INCOMPLETE}
        for entry in left_out
        if not entry["limit"] and (entry["name"], entry["reason"]) not in listed
    ]
