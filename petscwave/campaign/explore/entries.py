"""The two ways into a leg: from a start, and from a fork. Both can be sent to another rank."""

from dataclasses import dataclass
from typing import Any

from ...analysis.checks.verify import verify
from ...continuation.walk import Point
from ...jobs.branch import BranchProgress, SteadyJob
from ...model.state import State
from ...request.records import Route
from ...results.wave import Wave, checks_of


@dataclass(frozen=True)
class StartEntry:
    """Along the branch of `wave`, toward the bound that the route heads for."""

    wave: Wave
    is_located = False  # it is solved exactly

    @property
    def state(self) -> State:
        return checks_of(self.wave).state

    def begin(self, job: SteadyJob, route: Route, way: int) -> BranchProgress:
        return job.begin(route, self.wave)


@dataclass(frozen=True)
class ForkEntry:
    """Onto the other branch at a fork. `plain` is `State.to_plain`, which keeps a message small."""

    plain: tuple[dict[str, Any], Any]
    fork: dict[str, Any]
    tol: float
    is_located = True

    @property
    def state(self) -> State:
        return State.from_plain(*self.plain)

    def begin(self, job: SteadyJob, route: Route, way: int) -> BranchProgress:
        point = Point(verify(self.state, self.tol), 0.0, "fork", self.fork)
        return job.begin_at_fork(route, point, way)


Entry = StartEntry | ForkEntry
