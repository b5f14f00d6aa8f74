"""The growth rate over μ and ℓ: a grid of surveys, then the bands that they foresee, then peaks.

Each survey tells where the bands next to it cross the grid's lines, however narrow they are. The
highest of those leads are followed onto their ridge, and the highest ridges to their peak. The
surveys of each stage are shared among the ranks. No stage depends on how many there are.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from ...base.progress import report
from ...numerics.fft import Array
from ...parallel.mapping import map_over_ranks
from ..discretisation import Discretisation
from .climbing import MOST_CROSSING_STEPS, ROUGH_AIM, Climber, fastest_of
from .sampling import ACROSS, FLOQUET, Sample, Sampler, Site


@dataclass(frozen=True)
class Effort:
    """For surveys of up to `modes` modes: the steps from μ = 0 to 1/2, the share by which ℓ rises
    in a step, and how many leads are followed and peaks climbed at most."""

    modes: float
    floquet_steps: int
    across_share: float
    leads: int
    peaks: int


# A survey's time goes as the cube of its modes. Many modes come with a long box, in which a step
# of μ is a small step of wavenumber, so fewer steps serve there.
EFFORTS = (Effort(128, 8, 0.2, 48, 4), Effort(320, 4, 0.3, 16, 2), Effort(math.inf, 2, 0.4, 8, 1))
# A survey speaks for this share of the way to the next, so that the two overlap.
OVERLAP = 0.7
# A band may be higher than it seems from the grid, where it crosses a line or between two lines.
# It is followed if it seems to reach this share of the fastest growth.
WORTH_FOLLOWING = 0.7
# So many leads are followed at a time, before the fastest growth is looked at again.
BATCH = 8
# Two leads on one line are the same if they are within this share of a cell.
SAME_LEAD = 0.25
# A sample is a peak's start if no faster one lies within this many cells.
PEAK_DISTANCE = 1.5
# Toward μ = ℓ = 0, where slow modulations grow, each ring of surveys is this much smaller.
DESCENT = 3
# To the search, this ℓ stands for the wave's plane.
LEAST_ACROSS = 1e-6
# Without a cutoff, ℓ is doubled until growth in its upper half is below this share of the fastest.
FADED = 0.5


@dataclass(frozen=True)
class Lead:
    """A band that is foreseen to reach `height` at `site`, from a survey beside it on `axis`.

    Unless it `is_crest`, the band goes on rising beyond the reach of that survey.
    """

    height: float
    site: Site
    axis: int
    is_crest: bool

    def repeats(self, other: Lead) -> bool:
        apart = np.abs(np.subtract(self.site.point, other.site.point)) / self.site.cell
        is_alike = self.height > WORTH_FOLLOWING * other.height
        return bool(is_alike and apart.max() < SAME_LEAD and self.axis == other.axis)


class GrowthMap:
    """The search of one wave, at the exponent `floquet` or for None at every one.

    It moves in ℓ up to `most_across`. If that is None it keeps to the ℓ that `cover` is given.
    """

    def __init__(
        self,
        discretisation: Discretisation,
        floquet: float | None,
        most_across: float | None,
        heartbeat: Callable[[], None],
    ) -> None:
        self._discretisation, self._floquet = discretisation, floquet
        self.axes = (FLOQUET,) * (floquet is None) + (ACROSS,) * (most_across is not None)
        self.sampler = Sampler(discretisation, self.axes * discretisation.NARROW_BANDS, heartbeat)
        self._climber = Climber(self.sampler, ((0.0, 0.5), (LEAST_ACROSS, most_across or math.inf)))
        modes = self.sampler.plan(1.0).modes
        self.effort = next(effort for effort in EFFORTS if modes <= effort.modes)
        # Along one line alone, bands are not caught by the other direction: take twice the steps.
        self._steps = self.effort.floquet_steps * (1 if ACROSS in self.axes else 2)
        self.samples: list[Sample] = []
        self.leads: list[Lead] = []
        self.unfollowed = 0.0  # the highest lead that was neither reached nor refuted
        self._refined = 0, 0  # how many leads and samples `refine` has dealt with

    @property
    def fastest(self) -> float:
        return max((sample.growth for sample in self.samples), default=0.0)

    def _shared(self, function: Callable[[Any], Any], items: Sequence[Any], what: str) -> list[Any]:
        def on_progress(done: int) -> None:
            self.sampler.heartbeat()
            report(
                f"stability across the crest: {what} {done} of {len(items)}; "
                f"fastest growth so far {self.fastest:.4g}"
            )

        return map_over_ranks(function, items, on_progress)

    def _survey(self, sites: Sequence[Site]) -> None:
        """Add a sample at each site, and the leads that it gives within its own cell."""
        found = self._shared(self.sampler, sites, "survey")
        self.samples += found
        for sample in found:
            for axis in sample.bands:
                self.leads += self._leads_from(sample, axis)

    def _leads_from(self, sample: Sample, axis: int) -> list[Lead]:
        """Not those that rise toward μ = 0, μ = 1/2 or ℓ = 0, as those lines have surveys too."""
        site, (low, high) = sample.site, self._climber.bounds[axis]
        place, reach = site.point[axis], OVERLAP * site.cell[axis]
        steps, heights = sample.bands[axis].peaks(min(reach, place - low), min(reach, high - place))
        return [
            Lead(height, site.moved(axis, place + step), axis, abs(step) < reach)
            for step, height in zip(steps, heights, strict=True)
            if height > self._discretisation.noise and low - place < step < high - place
        ]

    def cover(self, rows: Iterable[tuple[float, float]]) -> None:
        """Survey the lines of these ℓ, each given with its distance from the next."""
        step = 0.5 / self._steps
        floquets = (
            [self._floquet] if self._floquet is not None else np.arange(self._steps + 1) * step
        )
        self._survey([Site((float(mu), row), (step, gap)) for row, gap in rows for mu in floquets])

    def cover_range(self, start: float, end: float, first: float) -> None:
        """Survey from ℓ = `start` to `end`, by steps of `first` or more."""
        rows = [start]
        while rows[-1] < end:
            rows.append(rows[-1] + max(first, self.effort.across_share * rows[-1]))
        gaps = [after - before for before, after in pairwise(rows)]
        rows[-1] = end
        self.cover(zip(rows[1:], gaps, strict=True))

    def has_faded(self, end: float) -> bool:
        """Whether little grows, or is foreseen to, between ℓ = `end`/2 and `end`."""
        seen = [(sample.site, sample.growth) for sample in self.samples]
        seen += [(lead.site, lead.height) for lead in self.leads]
        upper = max((rate for site, rate in seen if site.point[ACROSS] > end / 2), default=0.0)
        return upper <= max(FADED * max(rate for _, rate in seen), self._discretisation.zero_radius)

    def descend(self, first: float) -> None:
        """Survey ever closer to μ = ℓ = 0, for as long as faster growth could hide there."""
        floquet, across = 0.5 / self._steps, first
        unit = math.pi / self.sampler.plan(1.0).background.grid.half_length
        least = max(self.fastest, self._discretisation.zero_radius / 10)
        sites = []
        # A band that ends within μ of the origin grows no faster than its side bands disperse: μ².
        while floquet**2 * unit > least:
            floquet, across = floquet / DESCENT, across / DESCENT
            points = [(0.0, across), (floquet, across), (floquet, across / DESCENT)]
            sites += [Site(point, (2 * floquet, 2 * across)) for point in points]
        self._survey(sites)

    def refine(self) -> None:
        """Follow the new leads, and climb from the fastest new samples to their peaks."""
        leads, samples = self._refined
        self._follow_leads(self.leads[leads:])
        known = {sample.site for sample in self.samples[:samples]}
        starts = [
            peak
            for peak in self.peaks()
            if peak.growth > WORTH_FOLLOWING * self.fastest and peak.site not in known
        ]
        if self.axes:
            climb = partial(self._climber.to_peak, axes=self.axes)
            for found in self._shared(climb, starts[: self.effort.peaks], "peak"):
                self.samples += found
        self._refined = len(self.leads), len(self.samples)

    def _follow_leads(self, leads: list[Lead]) -> None:
        """Onto their ridges, the highest crests first. What is not settled goes into `unfollowed`.

        A lead that is no crest comes last, as the next survey should have foreseen its crest.
        """
        distinct: list[Lead] = []
        leads = [lead for lead in leads if lead.height > WORTH_FOLLOWING * self.fastest]
        for lead in sorted(leads, key=lambda lead: (not lead.is_crest, -lead.height)):
            if len(distinct) <= self.effort.leads and not any(map(lead.repeats, distinct)):
                distinct.append(lead)
        unsettled = [lead for lead in distinct[self.effort.leads :] if lead.is_crest]
        for first in range(0, self.effort.leads, BATCH):
            least = WORTH_FOLLOWING * self.fastest
            batch = [lead for lead in distinct[first : first + BATCH] if lead.height > least]
            followed = self._shared(partial(_follow, self._climber), batch, "band")
            for lead, found in zip(batch, followed, strict=True):
                self.samples += found
                if len(found) == MOST_CROSSING_STEPS and not fastest_of(found).growth:
                    unsettled.append(lead)
        self.unfollowed = max([self.unfollowed, *(lead.height for lead in unsettled)])

    def peaks(self) -> list[Sample]:
        """The growing samples that have no faster one next to them, fastest first."""
        ranked = sorted((s for s in self.samples if s.growth), key=lambda sample: -sample.growth)
        points = np.array([sample.site.point for sample in ranked])
        return [
            sample
            for index, sample in enumerate(ranked)
            if not self._is_beside(points[:index], sample.site)
        ]

    def _is_beside(self, points: Array, site: Site) -> bool:
        reach = [
            PEAK_DISTANCE * site.cell[axis] * (axis in self.axes) for axis in (FLOQUET, ACROSS)
        ]
        return bool((np.abs(points - site.point) <= reach).all(axis=1).any())

    def table(self) -> Array:
        """Rows of μ, ℓ, the growth rate, and 1 where that was measured or 0 where foreseen."""
        rows = [(*sample.site.point, sample.growth, 1) for sample in self.samples]
        rows += [(*lead.site.point, lead.height, 0) for lead in self.leads if lead.is_crest]
        return np.array(rows, float).reshape(-1, 4).T


def _follow(climber: Climber, lead: Lead) -> list[Sample]:
    return climber.onto_ridge(lead.site, lead.axis, lead.height, ROUGH_AIM)
