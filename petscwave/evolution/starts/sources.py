"""From whatever the user gave to the start of a run: steady waves, a table or a stored run."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

from ...analysis.measured.profile import Profile
from ...base.errors import InputError
from ...model.unsteady.ends import WALLS
from ...request.evolution import TABLE_KEYWORDS, WATER_KEYWORDS, EvolutionRequest
from ...results.evolution import Evolution, last_frame, record_of_run
from ...results.wave import Wave, record_of
from . import arrangement, measured
from .start import Start, on_its_grid

Source = Wave | Profile | Evolution


def _waves_among(sources: Sequence[Source]) -> list[Wave]:
    waves = [source for source in sources if isinstance(source, Wave)]
    if len(waves) < len(sources):
        raise InputError("a measured surface or a stored run starts alone: give only that.")
    return waves


def settled(sources: Sequence[Source], request: EvolutionRequest) -> EvolutionRequest:
    """The request in the sources' units, with a tolerance that fits them.

    Raises InputError if the sources do not fit each other, or a keyword does not apply to them.
    """
    only_for_tables = [*WATER_KEYWORDS, *TABLE_KEYWORDS]
    match sources:
        case [Evolution() as run]:
            why = "is for a measured surface, and a stored run has its own"
            request.refuse(only_for_tables, why)
            record_of_run(run).water.fluid.require_classes()
            placing = ("at", "heading", "perturb", "periods", "half_length")
            request.refuse(placing, "cannot change a stored run")
            return request.in_units_of(record_of_run(run).units)
        case [Profile()]:
            request.refuse(["reverse"], "is for a stored run")
            return request.in_units_of(request.units)
    waves = _waves_among(sources)
    request.refuse(["reverse"], "is for a stored run")
    if request.ends == WALLS.name:
        only_for_tables.remove("ends")
    request.refuse(only_for_tables, "is for a measured surface, and a wave has its own")
    arrangement.require_same_water(waves, request.headings)
    scaled = request.in_units_of(record_of(waves[0]).units)
    return replace(scaled, tol=arrangement.tolerance_for(waves, scaled))


def set_out(
    sources: Sequence[Source], request: EvolutionRequest, heartbeat: Callable[[], None]
) -> Start:
    """The start of the run, for a `settled` request. A stored run goes on from its last frame."""
    match sources:
        case [Evolution() as run]:
            record = record_of_run(run)
            start = Start(last_frame(run).surface(record.water), record.frame_speed, record.current)
            if request.reverse:
                start = Start(start.surface.reversed(), -start.frame_speed, -start.current)
        case [Profile() as profile]:
            start = measured.from_table(profile, request)
        case _:
            start = arrangement.start_of(_waves_among(sources), request, heartbeat)
    return on_its_grid(start, request)
