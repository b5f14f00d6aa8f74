"""From whatever the user gave to the start of a run: steady waves, a table or a stored run."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from ...analysis.measured.profile import Profile
from ...base.errors import InputError
from ...model.unsteady.ends import WALLS
from ...request.evolution import TABLE_KEYWORDS, WATER_KEYWORDS, EvolutionRequest
from ...results.evolution import Evolution, last_frame, record_of_run
from ...results.wave import Wave, record_of
from . import arrangement, measured
from .same_water import require_same_water
from .start import Start, on_its_grid

Source = Wave | Profile | Evolution
Heartbeat = Callable[[], None]


@dataclass(frozen=True)
class _Waves:
    waves: Sequence[Wave]

    def settled(self, request: EvolutionRequest) -> EvolutionRequest:
        request.refuse(["reverse"], "is for a stored run")
        only_for_tables = [*WATER_KEYWORDS, *TABLE_KEYWORDS]
        if request.ends == WALLS.name:
            only_for_tables.remove("ends")
        request.refuse(only_for_tables, "is for a measured surface, and a wave has its own")
        require_same_water(self.waves, request.headings)
        scaled = request.in_units_of(record_of(self.waves[0]).units)
        return replace(scaled, tol=arrangement.tolerance_for(self.waves, scaled))

    def start(self, request: EvolutionRequest, heartbeat: Heartbeat) -> Start:
        return arrangement.start_of(self.waves, request, heartbeat)


@dataclass(frozen=True)
class _Table:
    profile: Profile

    def settled(self, request: EvolutionRequest) -> EvolutionRequest:
        request.refuse(["reverse"], "is for a stored run")
        return request.in_units_of(request.units)

    def start(self, request: EvolutionRequest, heartbeat: Heartbeat) -> Start:
        return measured.from_table(self.profile, request)


@dataclass(frozen=True)
class _StoredRun:
    run: Evolution

    def settled(self, request: EvolutionRequest) -> EvolutionRequest:
        why = "is for a measured surface, and a stored run has its own"
        request.refuse([*WATER_KEYWORDS, *TABLE_KEYWORDS], why)
        placing = ("at", "heading", "perturb", "periods", "half_length")
        request.refuse(placing, "cannot change a stored run")
        return request.in_units_of(record_of_run(self.run).units)

    def start(self, request: EvolutionRequest, heartbeat: Heartbeat) -> Start:
        """Its last frame, to go on from or, reversed, to go back from."""
        record = record_of_run(self.run)
        surface = last_frame(self.run).surface(record.water)
        if request.reverse:
            return Start(surface.reversed(), -record.frame_speed, -record.current)
        return Start(surface, record.frame_speed, record.current)


def _kind_of(sources: Sequence[Source]) -> _Waves | _Table | _StoredRun:
    match sources:
        case [Evolution() as run]:
            return _StoredRun(run)
        case [Profile() as profile]:
            return _Table(profile)
    waves = [source for source in sources if isinstance(source, Wave)]
    if len(waves) < len(sources):
        raise InputError("a measured surface or a stored run starts alone: give only that.")
    return _Waves(waves)


def settled(sources: Sequence[Source], request: EvolutionRequest) -> EvolutionRequest:
    """The request in the sources' units, with a tolerance that fits them.

    Raises InputError if the sources do not fit each other, or a keyword does not apply to them.
    """
    return _kind_of(sources).settled(request)


def set_out(sources: Sequence[Source], request: EvolutionRequest, heartbeat: Heartbeat) -> Start:
    """The start of the run, for a `settled` request."""
    return on_its_grid(_kind_of(sources).start(request, heartbeat), request)
