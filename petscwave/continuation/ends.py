"""How a branch ends."""

from ..analysis.checks.verify import CheckedState
from ..analysis.shape import crosses_itself

TOUCHES = "the surface touches itself, and farther on it crosses itself"
# Every end has one of these names.
ENDS = {
    "target": "it has reached its target",
    "range": "it leaves the range",
    "closed": "it closes into a loop",
    "fork": "it meets a branch of more symmetric waves",
    "known": "it meets a known branch",
    "flat": "the wave fades to a flat surface",
    "corner": "it has reached the highest wave, whose crest is a corner",
    "touches": TOUCHES,
    "bed": "the trough reaches the bed",
    "swallowed": "the tail swallows the pulse",
    "apart": "its humps are too far apart to feel each other, so that nothing fixes their gap",
    "lost": "it was lost",
}


class BranchEnd(Exception):
    """The branch cannot go on. The message says why, and `name` is a key of ENDS.

    It is `proven` if the branch itself ends or turns back there, and not if only the solver fails.
    """

    def __init__(self, reason: object, proven: bool = False, name: str = "lost") -> None:
        super().__init__(reason)
        self.proven, self.name = proven, name

    @classmethod
    def named(cls, name: str, detail: str | None = None) -> "BranchEnd":
        """The proven end of this name."""
        return cls(f"{ENDS[name]}: {detail}" if detail else ENDS[name], True, name)


class OutOfWork(BranchEnd):
    """The branch may well go on, but the steps or the work allowed for it are used up."""


def unphysical_end(beyond: CheckedState) -> BranchEnd | None:
    """The end of a branch whose next point solves the equations but is unphysical; else None."""
    if beyond.status != "unphysical" or beyond.stalled:
        return None
    surface = beyond.state.surface
    if surface.eta.min() <= -surface.domain.depth:
        return BranchEnd.named("bed")
    if crosses_itself(surface):
        return BranchEnd.named("touches")
    return BranchEnd.named("swallowed", beyond.reason)
