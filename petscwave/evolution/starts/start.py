"""The state from which a run sets out."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...base.errors import InputError
from ...model.unsteady.surface import MovingSurface
from ...request.evolution import MOST_POINTS, EvolutionRequest
from .. import resolution
from ..departure import Mode
from ..faults import LAST_DECAY


@dataclass(frozen=True)
class Start:
    """A surface, and what the run must know about it.

    The grid moves at `frame_speed` relative to the water, which has the uniform `current`. `mode`
    is the disturbance that was added, and `periods` the number of a train's periods in the box.
    `smoothing` is the most by which a measured surface was changed to rid it of noise.
    """

    surface: MovingSurface
    frame_speed: float = 0.0
    current: float = 0.0
    is_one_wave: bool = False
    mode: Mode | None = None
    periods: int | None = None
    smoothing: float | None = None
    note: str | None = None  # how the water under a table was set moving, in words
    warnings: tuple[str, ...] = ()

    @property
    def is_stiff(self) -> bool:
        """Whether stability, and not accuracy, is likely to set the step.

        It does under tension, where ripples are fast, and for one wave, which hardly changes.
        """
        return self.is_one_wave or self.surface.water.fluid.has_ripples


def require_room(points: float, cure: str) -> None:
    """Raise InputError, which ends in the `cure`, if a run cannot have so many nodes."""
    if points > MOST_POINTS:
        raise InputError(f"the run would need {points:.3g} points, over the limit of 2^20: {cure}.")


def _with_its_symmetry(start: Start, tol: float) -> MovingSurface:
    """Made exactly even if it is between walls or its odd part is negligible: half the work."""
    surface = start.surface.water.ends.constrained(start.surface)
    if surface.is_even or start.frame_speed or start.mode or surface.water.fluid.has_direction:
        return surface
    centred, odd_share = surface.centred()
    return centred.even_part() if odd_share <= resolution.NEGLIGIBLE * tol else surface


def _require_gauges_in_water(surface: MovingSurface, request: EvolutionRequest) -> None:
    ends, unit = surface.water.ends, request.units.length if request.units else 1.0
    places, left = np.array(request.gauges), surface.x[0]
    if (dry := places[np.isnan(ends.into_box(places, left, surface.length))]).size:
        raise InputError(
            f"the gauge at {unit * dry[0]:g} is beyond the walls: put it between "
            f"{unit * left:.10g} and {unit * (left + ends.water_length(surface.length)):.10g}."
        )


def on_its_grid(start: Start, request: EvolutionRequest) -> Start:
    """On as many nodes as were asked for, or else as it needs."""
    surface = _with_its_symmetry(start, request.tol)
    _require_gauges_in_water(surface, request)
    if request.points is not None:
        power = resolution.surface_power(surface)
        needed = resolution.modes_above(power, max(LAST_DECAY, request.tol) ** 2 * power.sum())
        if request.points < 2 * needed / resolution.TOP_FROM:
            raise InputError(
                f"points = {request.points} cannot resolve the start: give "
                f"{resolution.points_for(power, request.tol)}, or leave it out."
            )
    points = request.points or resolution.fitted_points(surface, request.tol)
    return replace(start, surface=surface.resampled(points))
