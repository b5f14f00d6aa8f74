"""The state from which a run sets out."""

from __future__ import annotations

from dataclasses import dataclass, replace

from ...base.errors import InputError
from ...model.unsteady.surface import MovingSurface
from ...request.evolution import MOST_POINTS, EvolutionRequest
from ...results.evolution import Evolution, last_frame, record_of_run
from .. import resolution
from ..departure import Mode
from ..faults import LAST_TAIL


@dataclass(frozen=True)
class Start:
    """The grid moves at `frame_speed` through water that is itself carried by `current`.

    `smoothing` is the most by which a measured surface was changed to rid it of noise.
    """

    surface: MovingSurface
    frame_speed: float = 0.0
    current: float = 0.0
    is_one_wave: bool = False
    mode: Mode | None = None
    periods: int | None = None
    smoothing: float | None = None

    @property
    def is_stiff(self) -> bool:
        """Ripples are fast under tension; and one wave hardly changes on a grid that follows it."""
        return self.is_one_wave or self.surface.water.tension > 0

    @property
    def widens(self) -> bool:
        """A deep-water wave decays too slowly for still water to be joined to it."""
        water = self.surface.water
        return water.ends == "open" and not water.deep


def require_room(points: float, cure: str) -> None:
    if points > MOST_POINTS:
        raise InputError(f"the run would need {points:.3g} points, over the limit of 2^20: {cure}.")


def on_its_grid(start: Start, request: EvolutionRequest) -> Start:
    """On as many nodes as were asked for, or else as it needs."""
    if request.points is None:
        return replace(start, surface=resolution.fitted(start.surface, request.tol))
    power = resolution.surface_power(start.surface)
    limit = max(LAST_TAIL, request.tol)
    if request.points < 2 * resolution.modes_above(power, limit**2 * power.sum()) / (
        resolution.TAIL_FROM
    ):
        raise InputError(
            f"points = {request.points} cannot resolve the start: give "
            f"{resolution.points_for(power, request.tol)}, or leave it out."
        )
    return replace(start, surface=start.surface.resampled(request.points))


def from_stored_run(run: Evolution, request: EvolutionRequest) -> Start:
    """Its last frame, to go on from or, reversed, to go back from."""
    request.refuse(
        ("at", "heading", "perturb", "periods", "half_length"), "cannot change a stored run"
    )
    record = record_of_run(run)
    surface = last_frame(run).surface(record.water)
    if request.reverse:
        return Start(surface.reversed(), -record.frame_speed, -record.current)
    return Start(surface, record.frame_speed, record.current)
