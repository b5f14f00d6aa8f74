"""One survey at a point (μ, ℓ), reduced to the little that the search needs of it."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from ..discretisation import Discretisation, SurveyPlan
from ..search.collisions import Bands, bands_near
from ..search.survey import survey

# The two axes of a point, and their names for `bands_near`.
FLOQUET, ACROSS = 0, 1
AXIS_NAMES = ("floquet", "across")
# Bands are foreseen up to this many cells away.
FORESIGHT = 2.0

Pair = tuple[float, float]


@dataclass(frozen=True)
class Site:
    """Where a survey is made: the `point` (μ, ℓ), and the size of the search's `cell` there."""

    point: Pair
    cell: Pair

    def moved(self, axis: int, place: float) -> Site:
        """The same, with the coordinate `axis` set to `place`."""
        point = (place, self.point[1]) if axis == FLOQUET else (self.point[0], place)
        return Site(point, self.cell)


@dataclass(frozen=True)
class Sample:
    """The fastest `growth` at a site, or 0, and the bands next to it along each free axis."""

    site: Site
    growth: float
    bands: dict[int, Bands]


class Sampler:
    """Surveys one wave at any site. It can be sent to other ranks, where it has no heartbeat.

    Bands are foreseen along the `band_axes`.
    """

    def __init__(
        self,
        discretisation: Discretisation,
        band_axes: tuple[int, ...],
        heartbeat: Callable[[], None],
    ) -> None:
        self.discretisation, self.band_axes, self.heartbeat = discretisation, band_axes, heartbeat
        self._plans: dict[float, SurveyPlan] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return Sampler, (self.discretisation, self.band_axes, _no_heartbeat)

    def plan(self, across: float) -> SurveyPlan:
        """The fewest modes that serve, as the peak is surveyed again when it is confirmed.

        A larger ℓ needs more. All ℓ between two powers of 4 share one plan.
        """
        ceiling = 4.0 ** max(0, math.ceil(math.log(across, 4)))
        if ceiling not in self._plans:
            plan = self.discretisation.at(ceiling).scan_plan()
            self._plans[ceiling] = replace(plan, modes=min(plan.modes, plan.needed))
        return self._plans[ceiling]

    def __call__(self, site: Site) -> Sample:
        self.heartbeat()
        floquet, across = site.point
        here, plan = self.discretisation.at(across), self.plan(across)
        exponent = here.exponent_on(plan.background.grid, here.own_floquet(floquet))
        found = survey(here.linearised(plan.background, exponent), plan.modes, 0, here.zero_radius)
        growth = found.values.real[found.growing(here.noise)].max(initial=0.0)
        approach = (None, _approach(here))
        bands = {
            axis: bands_near(
                found, here.noise, FORESIGHT * site.cell[axis], AXIS_NAMES[axis], approach[axis]
            )
            for axis in self.band_axes
        }
        return Sample(site, float(growth), bands)


def _approach(here: Discretisation) -> float:
    """How fast two frequencies can close in on each other with ℓ: four times a bound on the group
    velocity along the crest, which is √depth or 1/√ℓ for gravity and √(τℓ) for tension."""
    background, across = here.background, here.across
    gravity = math.sqrt(min(background.grid.domain.depth, 1 / across))
    return 4 * (gravity + math.sqrt(background.tension * across))


def _no_heartbeat() -> None:
    """Only the rank that runs the command has anything to attend to."""
