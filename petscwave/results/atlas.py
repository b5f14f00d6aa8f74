"""The result of an exploration: its branches, and how they are connected."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from copy import deepcopy
from typing import TYPE_CHECKING, Any

from ..display.table import table_of
from ..numerics.fft import Array
from .branch import Branch, plot_diagram
from .notebook import Displayed
from .wave import Wave

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Atlas(Sequence[Branch], Displayed):
    """The branches that `explore` has found, in the order of their numbers.

    It is a sequence of `Branch`. `summary` says where each begins and ends, `petscwave.save`
    stores it whole, and `petscwave.load_atlas` reads it again.

    Examples
    --------
    >>> atlas = petscwave.explore(froude=1.1, vary="froude", between=(1.08, 1.12))
    >>> len(atlas), round(atlas[0][-1].froude, 6)
    (1, 1.12)
    """

    def __init__(
        self,
        waves: Iterable[Wave],
        branches: list[dict[str, Any]],
        failed: list[dict[str, Any]],
        explorations: Iterable[dict[str, Any]] = (),
    ) -> None:
        self._lists = {"failed": failed, "branches": branches, "explorations": list(explorations)}
        reasons = {failure["name"]: failure["reason"] for failure in failed}
        members: dict[str, list[Wave]] = {record["name"]: [] for record in branches}
        for wave in waves:
            members.get(wave.summary()["branch"], []).append(wave)
        ends = {record["name"]: record["end_names"] for record in branches}
        self._branches = [
            Branch(own, reasons.get(name), ends[name]) for name, own in members.items() if own
        ]

    def __len__(self) -> int:
        return len(self._branches)

    def __getitem__(self, index: Any) -> Any:
        return self._branches[index]

    def __repr__(self) -> str:
        word = "branch" if len(self) == 1 else "branches"
        return f"<Atlas of {len(self)} {word} and {sum(map(len, self))} waves>"

    def _overview(self) -> tuple[str, Mapping[str, Any]]:
        rows = {
            record["name"]: f"{record['waves']} waves from {record['parent'] or 'a start'}; "
            + "; ".join(record["ends"])
            for record in self._lists["branches"]
        }
        for exploration in self._lists["explorations"]:
            rows |= {e["name"]: f"left out: {e['reason']}" for e in exploration["left_out"]}
        return f"Atlas of {len(self)} branches", rows

    def summary(self) -> dict[str, Any]:
        """What `petscwave explore --json` prints.

        Returns
        -------
        dict
            "waves" lists the summary of every wave, and "failed" the starts that were not found
            and the branches that were lost. "branches" has for each branch its `name`, its
            `parent` (the name of the wave at its fork, or None) and its two `ends` in words.
            "explorations" has the starts, and under `left_out` all that the map lacks, with the
            reasons.

        Examples
        --------
        >>> atlas = petscwave.explore(froude=1.1, vary="froude", between=(1.08, 1.12))
        >>> atlas.summary()["branches"][0]["ends"]
        ['it leaves the range', 'it leaves the range']
        """
        waves = [wave.summary() for branch in self for wave in branch]
        return {"waves": waves} | deepcopy(self._lists)

    def table(self) -> dict[str, Array]:
        """The numbers of every wave of every branch, as columns.

        Returns
        -------
        dict of arrays
            As `Branch.table`, with a row for each wave. The column "branch" tells them apart.

        Examples
        --------
        >>> atlas = petscwave.explore(froude=1.1, vary="froude", between=(1.08, 1.12))
        >>> atlas.table()["froude"][[0, -1]]
        array([1.08, 1.12])
        """
        return table_of(wave.summary() for branch in self for wave in branch)

    def plot(
        self,
        ax: Axes | None = None,
        *,
        x: str | None = None,
        y: str | None = None,
        hide: str | Sequence[str] = (),
    ) -> Axes:
        """Draw one diagram of all the branches, with their folds, forks and lost ends marked.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, in a new figure of pyplot's.
        x, y : str, optional
            What the axes show, as for `Branch.plot`.
        hide : str or list of str, optional
            The kinds of mark to leave out, as for `Branch.plot`.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> atlas = petscwave.explore(froude=1.1, vary="froude", between=(1.08, 1.12))
        >>> atlas.plot(y="energy").figure.savefig("atlas.png")
        """
        return plot_diagram(self._branches, ax, (x, y), hide)


def lists_of(atlas: Atlas) -> dict[str, list[dict[str, Any]]]:
    """Its failures, and the records of its branches and explorations, for a file."""
    return atlas._lists
