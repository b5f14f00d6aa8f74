"""The errors of a search that failed. Each holds the wave or the branch that was reached."""

from ..base.errors import PetscwaveError
from .branch import Branch
from .wave import Wave


class SolveError(PetscwaveError, RuntimeError):
    """No verified wave was found. The message says why, and what to try.

    Attributes
    ----------
    wave : Wave
        The best attempt. Its `status` tells which check it failed.

    Examples
    --------
    >>> try:
    ...     petscwave.solve(froude=0.75, bond=0.4, points=64)
    ... except petscwave.SolveError as error:
    ...     print(error.wave.status)
    under_resolved
    """

    def __init__(self, message: str, wave: Wave) -> None:
        super().__init__(message)
        self.wave = wave

    @property
    def nearest(self) -> Wave | None:
        """The verified wave nearest to the one asked for that the search reached, or None."""
        return self.wave if self.wave.status == "converged" else self.wave.nearest


class BranchError(SolveError):
    """A branch ended before its target. The message says where, and why.

    Attributes
    ----------
    branch : Branch
        Its verified waves, as far as it went. `wave` is the last of them.

    Examples
    --------
    >>> try:
    ...     petscwave.follow(petscwave.solve(froude=1.1), "froude", 1.2, step=0.01, max_steps=2)
    ... except petscwave.BranchError as error:
    ...     print(len(error.branch), "waves are kept")
    3 waves are kept
    """

    def __init__(self, message: str, branch: Branch) -> None:
        super().__init__(message, branch[-1])
        self.branch = branch
