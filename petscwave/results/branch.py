"""A branch of waves."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from ..display.naming import as_keywords
from ..display.table import table_of
from ..numerics.fft import Array
from .notebook import Displayed
from .wave import Wave, naming, record_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Branch(Sequence[Wave], Displayed):
    """The verified waves along a branch, in order, as `follow` gives them.

    It is a sequence: index it, slice it or loop over it. `table` gives the numbers of all its
    waves, and `plot` draws its diagram.

    Examples
    --------
    >>> branch = petscwave.follow(petscwave.solve(froude=1.1), vary="froude", to=1.2)
    >>> print(f"the crest rises from {branch[0].crest:.3f} to {branch[-1].crest:.3f}")
    the crest rises from 0.213 to 0.457
    """

    def __init__(
        self, waves: Sequence[Wave], reason: str | None, end_names: Sequence[str] = ()
    ) -> None:
        self._waves, self._reason = tuple(waves), reason
        self._end_names = end_names  # of an explored branch, which may be lost at either end

    def __len__(self) -> int:
        return len(self._waves)

    def __getitem__(self, index: Any) -> Any:
        return self._waves[index]

    def __repr__(self) -> str:
        return f"<Branch of {len(self)} waves: {self.reason or 'complete'}>"

    def _overview(self) -> tuple[str, Mapping[str, Any]]:
        record, events = record_of(self[0]), Counter(wave.event for wave in self.events)
        return f"Branch {record.branch!r}", {
            "waves": len(self),
            "varies": record.vary,
            "first": as_keywords(naming(self[0])),
            "last": as_keywords(naming(self[-1])),
            "events": ", ".join(f"{count} × {event}" for event, count in events.items()) or "none",
            "end": self.reason or "complete",
        }

    @property
    def reason(self) -> str | None:
        """Why the branch ended early, in words; None if it reached its target."""
        return self._reason

    @property
    def events(self) -> tuple[Wave, ...]:
        """The waves that have an `event`, such as a fold, a fork or a change of stability."""
        return tuple(wave for wave in self._waves if wave.event)

    def table(self) -> dict[str, Array]:
        """The numbers of every wave, as columns. `pandas.DataFrame(branch.table())` takes them.

        Returns
        -------
        dict of arrays of shape (len(branch),)
            The columns of `petscwave export`. Each has a key of the summary, with dots between
            its levels, as in "integrals.mass". Values in SI units have headings such as
            "height [m]". A missing number is NaN, and a missing word is "".

        Examples
        --------
        >>> branch = petscwave.follow(petscwave.solve(froude=1.1), vary="froude", to=1.2)
        >>> branch.table()["froude"][[0, -1]]
        array([1.1, 1.2])
        """
        return table_of(wave.summary() for wave in self)

    def plot(
        self,
        ax: Axes | None = None,
        *,
        x: str | None = None,
        y: str | None = None,
        hide: str | Sequence[str] = (),
        **style: Any,
    ) -> Axes:
        """Draw the diagram of the branch, with its events marked.

        Where the waves have a verdict on stability, the line is solid for stable ones and dashed
        for unstable ones. It is broken at a "jump".

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, in a new figure of pyplot's.
        x, y : str, optional
            What the axes show: a column of `table`, the last part of its key, or "energy". By
            default the varied quantity, and the height or the speed; in SI units if the waves
            have them.
        hide : str or list of str, optional
            The kinds of mark to leave out: "fold", "fork", "jump", "tail_minimum",
            "stability_change", "lost" or "dot".
        **style
            Properties of the line, such as `color` or `label`.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> branch = petscwave.follow(petscwave.solve(froude=1.1), vary="froude", to=1.2)
        >>> branch.plot(y="integrals.mass").figure.savefig("mass.png")
        """
        return plot_diagram([self], ax, (x, y), hide, **style)


def failure_of(result: Wave | Branch) -> dict[str, Any] | None:
    """The entry for a list of failures, if the wave is not verified or the branch ended early."""
    if isinstance(result, Wave):
        return None if result.status == "converged" else result.summary()
    if result.reason is None:
        return None
    return {
        "name": record_of(result[-1]).branch,
        "status": "not_converged",
        "reason": result.reason,
    } | ({"end_names": list(result._end_names)} if result._end_names else {})


def plot_diagram(
    branches: Sequence[Branch], axes: Any, keys: tuple[Any, Any], hide: Any, **style: Any
) -> Any:
    """For `Branch.plot` and `Atlas.plot`. `keys` name what the two axes show."""
    from ..display.axes import axes_for
    from ..display.diagram import Diagram
    from ..display.marks import hidden_kinds, lost_waves

    summaries = [wave.summary() for branch in branches for wave in branch]
    lost = lost_waves(summaries, {"failed": list(filter(None, map(failure_of, branches)))})
    diagram, is_ours = Diagram(summaries, *keys, hidden_kinds(hide), lost), axes is None
    axes = axes_for(axes, diagram.quantities.title())
    diagram.draw_into(axes, is_ours, **style)
    return axes
