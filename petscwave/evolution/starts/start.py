"""The state from which a run sets out."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...base.errors import InputError
from ...model.unsteady.surface import MovingSurface
from ...request.evolution import MOST_POINTS, EvolutionRequest
from ...results.evolution import Evolution, last_frame, record_of_run
from .. import resolution
from ..departure import Mode
from ..faults import LAST_TAIL

# A start is taken as symmetric if its odd part is below this share of the tolerance.
ODD_SHARE = 0.1
# The axis of a symmetric start lies within a node or two of the first, and these steps find it.
CENTRING_STEPS = 4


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
    note: str | None = None  # how the water under a table was set moving, in words
    warnings: tuple[str, ...] = ()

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


def _even_if_symmetric(surface: MovingSurface, tol: float) -> MovingSurface:
    """Exactly even, which halves the work, if it is so within `tol` about a place near ξ = 0."""
    weight = np.array(
        [np.ones_like(surface.k), -1j * surface.water.elevation_per_velocity(surface.k)]
    )
    centred = surface
    for _ in range(CENTRING_STEPS):  # Gauss–Newton, to make the weighted series real
        series = centred.spectra * weight
        slope = surface.k * series.real
        shift = -np.vdot(slope, series.imag) / max(np.vdot(slope, slope), 1e-300)
        centred = centred.renumbered(float(np.clip(shift, -surface.spacing, surface.spacing)))
    series = centred.spectra * weight
    is_symmetric = np.linalg.norm(series.imag) <= ODD_SHARE * tol * np.linalg.norm(series[:, 1:])
    return centred.even_part() if is_symmetric else surface


def on_its_grid(start: Start, request: EvolutionRequest) -> Start:
    """On as many nodes as were asked for, or else as it needs."""
    if not (start.frame_speed or start.mode or start.surface.water.shear):
        start = replace(start, surface=_even_if_symmetric(start.surface, request.tol))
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
