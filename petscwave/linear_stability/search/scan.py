"""The search over the Floquet exponent μ: even steps, then wherever most growth is foreseen.

The spectrum at −μ is the conjugate of that at μ, so 0 ≤ μ ≤ 1/2 is all of it. Under MPI the ranks
share the surveys. The same ones enter the result however many ranks there are.
"""

from __future__ import annotations

import bisect
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ...base.progress import report
from ...model.linearised.eigenpair import Eigenpair
from ...model.linearised.operator import Linearised
from ...numerics.fft import Array
from ...parallel.mapping import map_over_ranks, ranks_at_hand
from ..discretisation import CHEAP_MODES, PULSE_ZEROS, TRAIN_ZEROS, Discretisation, SurveyPlan
from .collisions import Bands, bands_near
from .projection import Projection
from .survey import survey


@dataclass(frozen=True)
class Effort:
    """A scan takes `steps` even steps from 0 to 1/2, and up to `further` surveys at foreseen bands.

    It climbs the highest band until the growth rate would gain less than the share `peak_aim`.
    """

    steps: int
    further: int
    peak_aim: float


# For surveys of up to CHEAP_MODES, and for larger ones.
FULL_EFFORT, LESS_EFFORT = Effort(16, 120, 1e-9), Effort(6, 24, 1e-6)
# From this many modes on, a projection costs less than the full surveys that it replaces, as
# timed on generalised and long periodic waves.
LEAST_PROJECTED_MODES = 200
# A survey's predictions are used for this share of the way to the next, so that the two overlap.
REACH = 0.7
# A band that has only been foreseen may be this many times higher than it seems.
CAUTION = 1.25
# Modulational instability lies near μ = 0, so the scan goes there, dividing μ by this each time.
DESCENT = 4
# It stops where any growth would be this many times below the resolution.
BELOW_RESOLUTION = 10
# A band whose peak is this close to a survey's μ has been measured by that survey.
SAME_FLOQUET = 1e-12
# A survey keeps the eigenvectors of at most this many growing modes, the fastest.
MOST_KEPT = 24


@dataclass(frozen=True)
class Sample:
    """What is kept of one survey: its trusted eigenvalues, growing modes and bands."""

    floquet: float
    values: Array
    growing: list[Eigenpair]
    slowest: Eigenpair
    bands: Bands
    zero_radius: float

    @property
    def growth(self) -> float:
        """That of the fastest mode, or 0."""
        return self.growing[0].value.real if self.growing else 0.0


@dataclass(frozen=True)
class _Surveyor:
    """Makes the sample at one μ, on any rank. `reach` is how far from it bands are foreseen."""

    discretisation: Discretisation
    plan: SurveyPlan
    reach: float
    projection: Projection | None = None

    def operator(self, floquet: float) -> Linearised:
        return self.discretisation.linearised(self.plan.background, floquet)

    def __call__(self, floquet: float, zeros: int, zero_radius: float) -> Sample:
        least = self.discretisation.noise
        operator = self.operator(floquet)
        if self.projection:
            found = self.projection.survey(operator, zeros, zero_radius)
        else:
            found = survey(operator, self.plan.modes, zeros, zero_radius)
        growing = [found.pair(index) for index in found.growing(least)[:MOST_KEPT]]
        bands = bands_near(found, least, self.reach)
        values = found.values[found.trusted]
        return Sample(floquet, values, growing, found.slowest, bands, found.zero_radius)


class Scan:
    """The `samples` of one wave, in order of μ. `least` is the least growth rate looked for."""

    def __init__(
        self,
        discretisation: Discretisation,
        plan: SurveyPlan,
        zero_radius: float,
        heartbeat: Callable[[], None],
    ) -> None:
        self._plan, self._heartbeat = plan, heartbeat
        self.least, self.zero_radius = discretisation.noise, zero_radius
        self._effort = LESS_EFFORT if plan.modes > CHEAP_MODES else FULL_EFFORT
        self._steps = [index / (2 * self._effort.steps) for index in range(self._effort.steps + 1)]
        self._surveyor = _Surveyor(discretisation, plan, reach=self._steps[1])
        self._made_ahead: dict[float, Sample] = {}
        self.samples: list[Sample] = []

    @property
    def fastest(self) -> float:
        """The greatest growth rate that has been measured."""
        return max((sample.growth for sample in self.samples), default=0.0)

    def run(self) -> float:
        """Search, and give the greatest growth rate that is foreseen where no survey was made."""
        if self._plan.modes < self._plan.needed:  # so few modes would put the bands in wrong places
            self._visit_all([0.5, 0.25])
            return 0.0
        self._project()
        self._visit(0.0, TRAIN_ZEROS)
        self._visit_all(self._steps[1:])
        while floquets := list(self._descent()):
            self._visit(floquets[0], likely_next=floquets[1:])
        for left in range(self._effort.further, 0, -1):
            to_beat = max(self.fastest, self.least)
            floquets = [floquet for promise, floquet in self._leads() if promise > to_beat]
            if not floquets:
                break
            self._visit(floquets[0], likely_next=self._apart(floquets)[1:left])
        return self._leads()[0][0]

    def _project(self) -> None:
        """Prepare to survey a large wave by projection. Across the crest, K is too slow for it."""
        surveyor, plan = self._surveyor, self._plan
        operator = surveyor.operator(0.0)
        if plan.modes >= LEAST_PROJECTED_MODES and not operator.across:
            projection = Projection.of(operator, plan.modes, self._heartbeat)
            self._surveyor = replace(surveyor, projection=projection)

    def _visit(self, floquet: float, zeros: int = 0, likely_next: Sequence[float] = ()) -> None:
        """Add the sample at this μ. Ranks that would be idle make the `likely_next` ones."""
        if floquet not in self._made_ahead:
            others = [other for other in likely_next if other not in self._made_ahead]
            self._make([floquet, *others][: self._ranks()], zeros)
        sample = self._made_ahead.pop(floquet)
        self.zero_radius = sample.zero_radius
        bisect.insort(self.samples, sample, key=lambda sample: sample.floquet)

    def _visit_all(self, floquets: Sequence[float]) -> None:
        for index, floquet in enumerate(floquets):
            self._visit(floquet, likely_next=floquets[index + 1 :])

    def _ranks(self) -> int:
        """A small survey takes less time than sending it to another rank."""
        is_worth_sharing = self._effort is LESS_EFFORT or self._surveyor.operator(0.0).across
        return ranks_at_hand() if is_worth_sharing else 1

    def _make(self, floquets: list[float], zeros: int) -> None:
        self._heartbeat()
        report(
            f"stability: survey {len(self.samples) + 1} of the scan, at floquet = "
            f"{floquets[0]:.5f}; fastest growth so far {self.fastest:.4g}"
        )
        make = partial(self._surveyor, zeros=zeros, zero_radius=self.zero_radius)
        samples = map_over_ranks(make, floquets, lambda done: self._heartbeat())
        self._made_ahead.update(zip(floquets, samples, strict=True))

    def _descent(self) -> Iterator[float]:
        """The μ below those visited that could still show growth worth finding.

        A band that ends below μ grows at most as fast as its side bands disperse, which is as μ².
        """
        floquet, unit = self.samples[1].floquet, math.pi / self._plan.background.grid.half_length
        while floquet**2 * unit > max(self.fastest, self.zero_radius / BELOW_RESOLUTION):
            floquet /= DESCENT
            yield floquet

    def _apart(self, floquets: list[float]) -> list[float]:
        """The first μ in each gap between samples, as a visit moves the other leads in its gap."""
        visited, first = [sample.floquet for sample in self.samples], dict[int, float]()
        for floquet in floquets:
            first.setdefault(bisect.bisect(visited, floquet), floquet)
        return list(first.values())

    def _leads(self) -> list[tuple[float, float]]:
        """The growth rate and the μ of each peak that is foreseen but unmeasured, highest first."""
        leads = [(0.0, 0.0)]
        for index, sample in enumerate(self.samples):
            bands = self._corrected(index)
            places, growth = bands.peaks(*self._room(index, REACH))
            reached = np.sqrt(np.maximum(bands.square, 0))
            growth = np.where(reached > 0, growth, CAUTION * growth)
            is_new = (growth > reached * (1 + self._effort.peak_aim)) & (
                np.abs(places) > SAME_FLOQUET
            )
            floquets = sample.floquet + places[is_new]
            leads += zip(growth[is_new].tolist(), floquets.tolist(), strict=True)
        return sorted(leads, reverse=True)

    def _room(self, index: int, share: float) -> tuple[float, float]:
        """That share of the distance in μ from a sample to the one before, and to the one after."""
        before, here, after = (
            self.samples[min(max(place, 0), len(self.samples) - 1)].floquet
            for place in (index - 1, index, index + 1)
        )
        return share * (here - before), share * (after - here)

    def _corrected(self, index: int) -> Bands:
        """A sample's bands, with a better `bend` for those that a neighbouring sample has too.

        The formula for two modes is poor in a wide band, which other modes affect. So the bend
        is taken from the difference of the two samples' `rise`.
        """
        here = self.samples[index]
        bands, bend = here.bands, here.bands.bend.copy()
        beside = [
            other for other in self.samples[max(index - 1, 0) : index + 2] if other is not here
        ]
        for other in sorted(beside, key=lambda other: -abs(other.floquet - here.floquet)):
            apart, theirs = other.floquet - here.floquet, np.flatnonzero(other.bands.square > 0)
            for own in np.flatnonzero(bands.square > 0) if theirs.size else ():
                drift = (bands.drift[own] + other.bands.drift[theirs]) / 2
                miss = np.abs(other.bands.frequency[theirs] - bands.frequency[own] - drift * apart)
                miss += np.abs(other.bands.drift[theirs] - bands.drift[own]) * abs(apart) / 4
                if miss.min() < math.sqrt(bands.square[own]):
                    bend[own] = (
                        (bands.rise[own] - other.bands.rise[theirs[miss.argmin()]]) / 2 / apart
                    )
        return replace(bands, bend=bend)

    def shedding(self, slowest: float) -> float:
        """The growth rate of a pulse's modes that shed waves on the endless line.

        In a box such a mode grows only in the bands of μ where it meets a free wave. The area under
        those bands is its rate on the line. The first of them lies at a μ of `slowest` or more.
        """
        self._project()
        self._visit(0.5, PULSE_ZEROS)
        self._visit_all(self._steps[-2:0:-1])
        while self.samples[0].floquet > slowest:
            self._visit(self.samples[0].floquet / DESCENT)
        total = 0.0
        for index, sample in enumerate(self.samples):
            bands, (back, ahead) = sample.bands, self._room(index, REACH)
            places, growth = bands.peaks(back, ahead)
            width = np.pi / 2 * growth / np.sqrt(np.maximum(bands.bend, 1e-300))
            is_here = (bands.square > 0) | ((-back < places) & (places < ahead))
            total += float((growth * is_here) @ np.minimum(width, back + ahead))
        return total
