"""How the branches of a file end, from its lists `branches` and `failed`."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from .quantities import branches_among

Summary = Mapping[str, Any]
# The lists of a file by name, as `--json` prints them: "failed", "branches" and so on.
Lists = Mapping[str, Sequence[Summary]]


@dataclass(frozen=True)
class End:
    """The wave at one end of a branch, and why the branch goes no further.

    `is_lost` holds for a lost end of an exploration, and for a branch that missed its target.
    """

    branch: str
    wave: str
    words: str
    is_lost: bool


def ends_of(summaries: Sequence[Summary], lists: Lists) -> Iterator[End]:
    """The ends of which the lists tell.

    A merged file may hold several branches of one name. Their records come in the same order as
    they do. A failure, however, could be that of any of them, and so gives no end.
    """
    namesakes: defaultdict[str, list[tuple[str, list[str]]]] = defaultdict(list)
    for label, rows in branches_among(summaries).items():
        first, last = summaries[rows[0]], summaries[rows[-1]]
        namesakes[first["branch"]].append((label, [first["name"], last["name"]]))
    for name, branches in namesakes.items():
        records, failures = (
            [entry for entry in lists.get(key, ()) if entry["name"] == name]
            for key in ("branches", "failed")
        )
        if len(records) == len(branches):
            for (label, waves), record in zip(branches, records, strict=True):
                for wave, words, end in zip(
                    waves, record["ends"], record["end_names"], strict=True
                ):
                    yield End(label, wave, words, end == "lost")
        elif failures and len(branches) == 1:
            (label, waves), failure = branches[0], failures[0]
            # A branch that was followed one way can have failed only at its last wave.
            for wave, end in zip(waves, failure.get("end_names", [None, "lost"]), strict=True):
                if end == "lost":
                    yield End(label, wave, failure["reason"], True)


def lost_waves(summaries: Sequence[Summary], lists: Lists) -> set[str]:
    """The names of the waves at which a branch was lost, or ended early."""
    return {end.wave for end in ends_of(summaries, lists) if end.is_lost}
