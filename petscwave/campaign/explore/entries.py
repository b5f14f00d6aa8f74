"""The ways into a leg: from a start, and from a fork. Each can be sent to another rank."""

from dataclasses import dataclass
from typing import Any

from ...analysis.checks.verify import verify
from ...analysis.symmetry import shortened
from ...continuation.index.sectors import Sector
from ...jobs.branch import BranchProgress, SteadyJob
from ...model.state import State
from ...request.records import Route
from ...results.wave import Wave, checks_of


@dataclass(frozen=True)
class StartEntry:
    """Along the branch of `wave`."""

    wave: Wave

    @property
    def state(self) -> State:
        return checks_of(self.wave).state

    @property
    def multiple(self) -> float:
        """The number of wavelengths of the leg's waves."""
        return self.state.domain.multiple

    def begin(self, job: SteadyJob, route: Route, way: int) -> BranchProgress:
        return job.begin(route, self.wave, way)


@dataclass(frozen=True)
class ForkEntry:
    """Onto the branch that leaves a fork in this `sector`; without one, that which passes through.

    `plain` is `State.to_plain`, which keeps a message small.
    """

    plain: tuple[dict[str, Any], Any]
    sector: Sector | None
    tol: float

    @property
    def state(self) -> State:
        return shortened(State.from_plain(*self.plain))

    @property
    def multiple(self) -> float:
        return self.state.domain.multiple * (self.sector.multiple if self.sector else 1)

    @property
    def sides(self) -> int:
        """How many legs that branch has."""
        return self.sector.sides if self.sector else 2

    def begin(self, job: SteadyJob, route: Route, way: int) -> BranchProgress:
        wave = verify(self.state, self.tol)
        if self.sector is None:
            return job.begin_along(route, wave, way)
        return job.begin_across(route, wave, self.sector, way)


Entry = StartEntry | ForkEntry


def leaves_a_fork(entry: Entry | None) -> bool:
    """Whether a leg sets out across the branch that its origin was found on."""
    return isinstance(entry, ForkEntry) and entry.sector is not None
