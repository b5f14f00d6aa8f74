"""The errors that carry what was reached."""

from ..base.errors import PetscwaveError
from .branch import Branch
from .wave import Wave


class SolveError(PetscwaveError, RuntimeError):
    """No verified wave was found. ``wave`` is the best attempt."""

    def __init__(self, message: str, wave: Wave) -> None:
        super().__init__(message)
        self.wave = wave

    @property
    def nearest(self) -> Wave | None:
        """The nearest verified wave that was reached, if any."""
        return self.wave if self.wave.status == "converged" else self.wave.nearest

    def __reduce__(self) -> tuple:
        return type(self), (str(self), self.wave)


class BranchError(SolveError):
    """A branch ended before its target. ``branch`` holds its verified points."""

    def __init__(self, message: str, branch: Branch) -> None:
        super().__init__(message, branch[-1])
        self.branch = branch

    def __reduce__(self) -> tuple:
        return type(self), (str(self), self.branch)
