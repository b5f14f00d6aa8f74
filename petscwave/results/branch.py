"""A branch of waves."""

from collections.abc import Iterator, Sequence
from typing import Any

from .wave import Wave, record_of


class Branch(Sequence[Wave]):
    """The verified waves of a branch, in order. `reason` is None if it reached its target."""

    def __init__(self, waves: Sequence[Wave], reason: str | None) -> None:
        self._waves, self._reason = tuple(waves), reason

    def __len__(self) -> int:
        return len(self._waves)

    def __getitem__(self, index: Any) -> Any:
        return self._waves[index]

    def __iter__(self) -> Iterator[Wave]:
        return iter(self._waves)

    def __repr__(self) -> str:
        return f"<Branch of {len(self)} waves: {self.reason or 'complete'}>"

    @property
    def reason(self) -> str | None:
        return self._reason

    @property
    def events(self) -> tuple[Wave, ...]:
        """The waves at folds and at minima of the tail."""
        return tuple(wave for wave in self._waves if wave.event)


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
    }
