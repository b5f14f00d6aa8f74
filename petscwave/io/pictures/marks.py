"""The marks on a diagram, which the still pictures and the web page share."""

from collections.abc import Collection
from typing import Any, NamedTuple

from ...base.errors import InputError, suggest
from ...request.values import items_of
from .quantities import Quantities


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
# What a user can leave out: those, the dot of each wave, and the letter of each profile.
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
