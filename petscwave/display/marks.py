"""The marks on a diagram, for events and for lost ends. Pictures and the web page share them."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from ..base.errors import InputError, suggest
from ..request.values import items_of
from .naming import Summary
from .quantities import Quantities, branches_among

# The lists of a file by name, as `--json` prints them: "failed", "branches" and so on.
Lists = Mapping[str, Sequence[Summary]]


class Mark(NamedTuple):
    """`marker` and `size`, in points, are Matplotlib's."""

    words: str
    marker: str
    colour: str
    size: float


# Events often coincide, as a fork does with a fold. So each mark is hollow, and the sizes are
# such that one fits inside another.
MARKS = {
    "fold": Mark("fold", "o", "#d1495b", 10),
    "fork": Mark("fork", "s", "#111111", 5),
    "jump": Mark("jump", "x", "#7b3fa0", 8),
    "tail_minimum": Mark("tail minimum", "v", "#2a9d5c", 9),
    "stability_change": Mark("stability change", "D", "#e08a00", 5.5),
    "lost": Mark("lost, or ended early", "^", "#e00000", 14),
}
# What a user can leave out: those marks, the dot of each wave, and the letter of each profile.
KINDS = (*MARKS, "dot", "letter")


def hidden_kinds(hide: Any) -> frozenset[str]:
    """The kinds that a user names, in a list or in a text with commas. A plural will do."""
    kinds = set()
    for word in items_of(hide) if hide is not None else ():
        kind = str(word).lower().replace("-", "_").replace("minima", "minimum").removesuffix("s")
        if kind not in (*KINDS, ""):
            raise InputError(f"there is no mark {word!r} to hide. {suggest(str(word), KINDS)}")
        kinds.add(kind)
    return frozenset(kinds - {""})


def marked_rows(quantities: Quantities, lost: Collection[str]) -> dict[str, list[int]]:
    """The rows of each kind of mark that occurs. `lost` names the waves at lost ends."""
    marked: dict[str, list[int]] = {kind: [] for kind in MARKS}
    for row, summary in enumerate(quantities.summaries):
        if summary["event"] in marked:
            marked[summary["event"]].append(row)
        if summary["name"] in lost:
            marked["lost"].append(row)
    return {kind: rows for kind, rows in marked.items() if rows}


class End(NamedTuple):
    """The wave at one end of a branch, and why the branch goes no further.

    `is_lost` holds for a lost end of an exploration, and for a branch that missed its target.
    """

    branch: str
    wave: str
    words: str
    is_lost: bool


def ends_of(summaries: Sequence[Summary], lists: Lists) -> Iterator[End]:
    """The ends of the branches, as far as the lists `branches` and `failed` record them.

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
