"""The search for the fastest growth over the Floquet exponent μ, the wavenumber ℓ, or both.

A scan first samples a grid. Each sample predicts the bands of instability beside it, along each
line of the grid. The highest predicted peak, a *candidate*, is then sampled, which corrects the
prediction; and so on until no candidate is higher than the growth that has been measured.

The spectrum at −μ is the conjugate of that at μ, so 0 ≤ μ ≤ 1/2 is all of it. Under MPI the ranks
share the samples. The same ones enter the result however many ranks there are.
"""

from __future__ import annotations

import bisect
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from ...base.progress import report
from ...parallel.mapping import map_over_ranks, ranks_at_hand
from ..discretisation import CHEAP_MODES, PULSE_ZEROS, TRAIN_ZEROS
from .collisions import Bands
from .dense import ACROSS, FLOQUET
from .projection import Projection
from .sampling import Sample, Sampler, Site


@dataclass(frozen=True)
class Effort:
    """How closely a wave of up to `modes` Fourier modes is scanned."""

    modes: float
    steps: int  # from μ = 0 to 1/2, at a fixed ℓ
    grid_steps: int  # the same if ℓ is scanned too, as the lines along ℓ then also cross the bands
    across_share: float  # each step in ℓ is this share of ℓ
    visits: int  # at most so many candidates are sampled
    aim: float  # a candidate must raise its band's growth rate by this share
    peaks: int  # at most so many local maxima are refined off the lines of the grid


# A sample's time goes as the cube of its modes. Many modes come with a long box, in which a step
# of μ is a small step of wavenumber, so fewer steps serve there.
EFFORTS = (
    Effort(CHEAP_MODES, steps=16, grid_steps=8, across_share=0.2, visits=120, aim=1e-9, peaks=4),
    Effort(320, steps=6, grid_steps=4, across_share=0.3, visits=24, aim=1e-6, peaks=2),
    Effort(math.inf, steps=6, grid_steps=2, across_share=0.4, visits=24, aim=1e-6, peaks=1),
)
# From this many modes on, a projection costs less than the dense spectra that it replaces, as
# timed on generalised and long periodic waves.
LEAST_PROJECTED_MODES = 200
# A sample's predictions are used for this share of the way to the next, so that the two overlap.
REACH = 0.7
# A band that is predicted from outside may be this many times higher than it seems.
CAUTION = 1.25
# Modulational instability lies near μ = 0, so the scan goes there, dividing μ by this each time.
DESCENT = 4
# It stops where any growth would be this many times below the resolution.
BELOW_RESOLUTION = 10
# A band whose peak is this close to a sample has been measured by that sample.
SAME_PLACE = 1e-12
# The least ℓ that a scan goes to. It stands for the wave's plane.
LEAST_ACROSS = 1e-6


@dataclass(frozen=True)
class Candidate:
    """A band that is predicted to reach the growth rate `height` at `site`, and at most `bound`.

    It lies on a line along `axis`, after that line's sample number `gap`. Unless it `is_peak`, the
    band goes on rising beyond the reach of the sample that predicts it.

    It `is_doubtful` if the band grows already, and growth² curves upward along ℓ. Nearly equal
    growing modes predict such a rise falsely, and a true one shows at the next sample too.
    """

    height: float
    bound: float
    site: Site
    axis: int
    gap: int
    is_peak: bool
    is_doubtful: bool


@dataclass
class Line:
    """Samples that differ only in the coordinate `axis`, in its order. It ranges between `ends`.

    A peak counts as measured once it is predicted to gain less than the share `aim`.
    """

    axis: int
    ends: tuple[float, float]
    aim: float
    samples: list[Sample] = field(default_factory=list)
    _candidates: list[Candidate] | None = None

    def add(self, sample: Sample) -> None:
        bisect.insort(self.samples, sample, key=self._place)
        self._candidates = None

    def _place(self, sample: Sample) -> float:
        return sample.site.point[self.axis]

    def candidates(self) -> list[Candidate]:
        """The predicted peaks that are higher than the samples on either side of them."""
        if self._candidates is None:
            self._candidates = [c for i in range(len(self.samples)) for c in self._beside(i)]
        return self._candidates

    def _beside(self, index: int) -> Iterator[Candidate]:
        sample, bands, (back, ahead) = self.samples[index], self._corrected(index), self.room(index)
        steps, heights = bands.peaks(back, ahead)
        measured = np.sqrt(np.maximum(bands.square, 0))
        bounds = np.where(measured > 0, heights, CAUTION * heights)
        is_new = (bounds > measured * (1 + self.aim)) & (np.abs(steps) > SAME_PLACE)
        is_doubtful = (measured > 0) & (bands.bend <= 0) & (self.axis == ACROSS)
        for band in np.flatnonzero(is_new):
            step, height, bound = float(steps[band]), float(heights[band]), float(bounds[band])
            gap, is_peak = index - (step < 0), -back < step < ahead
            if bound > fastest_of(self.samples[max(gap, 0) : gap + 2]).growth:
                site = sample.site.moved(self.axis, self._place(sample) + step)
                yield Candidate(height, bound, site, self.axis, gap, is_peak, is_doubtful[band])

    def room(self, index: int) -> tuple[float, float]:
        """How far back and how far ahead a sample's predictions are used."""
        place, cell = self._place(self.samples[index]), self.samples[index].site.cell[self.axis]
        back = place - self._place(self.samples[index - 1]) if index else cell
        ahead = self._place(self.samples[index + 1]) - place if self.samples[index + 1 :] else cell
        low, high = self.ends
        return min(REACH * min(back, cell), place - low), min(
            REACH * min(ahead, cell), high - place
        )

    def _corrected(self, index: int) -> Bands:
        """A sample's bands, with a better `bend` for those in which a neighbour lies too.

        The formula for two modes is poor in a wide band, which other modes affect. So the bend
        is taken from the difference of the two samples' `rise`. The nearer neighbour comes last.
        """
        here = self.samples[index]
        bands, bend = here.bands[self.axis], here.bands[self.axis].bend.copy()
        beside = [
            (self._place(other) - self._place(here), other.bands[self.axis])
            for other in self.samples[max(index - 1, 0) : index + 2]
        ]
        for apart, other in sorted(beside, key=lambda pair: -abs(pair[0])):
            theirs = np.flatnonzero(other.square > 0)
            for own in np.flatnonzero(bands.square > 0) if apart and theirs.size else ():
                # It is the same band if its frequency and the drift of that are as predicted.
                drift = (bands.drift[own] + other.drift[theirs]) / 2
                miss = np.abs(other.frequency[theirs] - bands.frequency[own] - drift * apart)
                miss += np.abs(other.drift[theirs] - bands.drift[own]) * abs(apart) / 4
                if miss.min() < math.sqrt(bands.square[own]):
                    bend[own] = (bands.rise[own] - other.rise[theirs[miss.argmin()]]) / 2 / apart
        return replace(bands, bend=bend)


class Scan:
    """The `samples` of one wave, on lines along the sampler's axes. ℓ goes up to `most_across`."""

    def __init__(self, sampler: Sampler, most_across: float = math.inf) -> None:
        self.sampler, self.ends = sampler, ((0.0, 0.5), (LEAST_ACROSS, most_across))
        self.basis = sampler.basis_at(1.0)
        self.effort = next(effort for effort in EFFORTS if self.basis.modes <= effort.modes)
        self.steps = self.effort.grid_steps if ACROSS in sampler.axes else self.effort.steps
        self.aim = self.effort.aim
        self.samples: list[Sample] = []
        self.lines: dict[tuple[int, float], Line] = {}  # by axis, and by the other coordinate
        self._computed_ahead: dict[Site, Sample] = {}

    @property
    def fastest(self) -> float:
        """The greatest growth rate that has been measured."""
        return max((sample.growth for sample in self.samples), default=0.0)

    def candidates(self, above: float = 0.0) -> list[Candidate]:
        """Those of all lines that may grow faster than `above`, and than noise.

        The highest come first, and the doubtful ones last.
        """
        least = max(above, self.sampler.discretisation.noise)
        found = (c for line in self.lines.values() for c in line.candidates() if c.bound > least)
        return sorted(found, key=lambda candidate: (candidate.is_doubtful, -candidate.bound))

    @property
    def unreached(self) -> float:
        """The growth rate that a candidate may have, if that is above all measured ones; else 0."""
        found = self.candidates(self.fastest)
        return max((c.bound for c in found if not c.is_doubtful), default=0.0)

    def compute_ahead(self, sites: Sequence[Site], zeros: int = 0) -> None:
        """Share these sites among the ranks. A sample enters the scan only when it is visited."""

        def on_progress(done: int) -> None:
            self.sampler.heartbeat()
            floquet, across = sites[done - 1].point
            where = f"floquet = {floquet:.5f}" + f", across = {across:.4g}" * bool(across)
            report(
                f"stability: spectrum {len(self.samples) + done} of the scan, at {where}; "
                f"fastest growth so far {self.fastest:.4g}"
            )

        samples = map_over_ranks(partial(self.sampler, zeros=zeros), sites, on_progress)
        self._computed_ahead.update(zip(sites, samples, strict=True))

    def visit(self, sites: Sequence[Site], axes: Sequence[int] = (), zeros: int = 0) -> None:
        """Add the sample at the first site to the lines through it, or to those along `axes`.

        Ranks that would be idle compute the other sites, which are likely to be visited next.
        """
        site = sites[0]
        if site not in self._computed_ahead:
            # A small spectrum in the plane takes less time than sending it to another rank.
            is_worth_sharing = self.basis.modes > CHEAP_MODES or site.point[ACROSS]
            missing = [other for other in sites if other not in self._computed_ahead]
            self.compute_ahead(missing[: ranks_at_hand() if is_worth_sharing else 1], zeros)
        self.samples.append(sample := self._computed_ahead.pop(site))
        self.sampler.zero_radius = sample.zero_radius
        for axis in axes or self.sampler.axes:
            empty = Line(axis, self.ends[axis], self.aim)
            self.lines.setdefault((axis, site.point[1 - axis]), empty).add(sample)

    def visit_all(self, sites: Sequence[Site]) -> None:
        for first in range(len(sites)):
            self.visit(sites[first:])

    def visit_candidates(self, share: float = 1.0) -> None:
        """Sample the highest candidate, for as long as it may reach this share of the fastest."""
        for left in range(self.effort.visits, 0, -1):
            if not (found := self.candidates(share * self.fastest)):
                break
            # A visit moves the other candidates in its gap, so only the first is likely to be next.
            firsts: dict[tuple[int, float, int], Site] = {}
            for c in found:
                firsts.setdefault((c.axis, c.site.point[1 - c.axis], c.gap), c.site)
            self.visit(list(firsts.values())[:left], [found[0].axis])

    def descent(self, floquet: float) -> Iterator[float]:
        """Ever smaller μ below `floquet`, for as long as faster growth could hide there.

        A band that ends below μ grows at most as fast as its side bands disperse, which is as μ².
        """
        unit = math.pi / self.basis.background.grid.half_length
        while floquet**2 * unit > max(self.fastest, self.sampler.zero_radius / BELOW_RESOLUTION):
            floquet /= DESCENT
            yield floquet


class FloquetScan(Scan):
    """A scan over μ alone, at the ℓ of the sampler's discretisation."""

    def run(self) -> None:
        """Search for the fastest growth of a train."""
        if self.basis.modes < self.basis.needed:  # so few modes would put the bands in wrong places
            self.visit_all(self._sites([0.5, 0.25]))
            self.lines.clear()  # and with them the candidates
            return
        grid = self._begin()
        self.visit(grid[:1], zeros=TRAIN_ZEROS)
        self.visit_all(grid[1:])
        for floquet in self.descent(0.5 / self.steps):
            self.visit(self._sites([floquet, *self.descent(floquet)]))
        self.visit_candidates()

    def shedding(self, slowest: float) -> float:
        """The growth rate of a pulse's modes that shed waves on the endless line.

        In a box such a mode grows only in the bands of μ where it meets a free wave. The area under
        those bands is its rate on the line. The first of them lies at a μ of `slowest` or more.
        """
        grid = self._begin()
        self.visit(grid[-1:], zeros=PULSE_ZEROS)
        self.visit_all(grid[-2:0:-1])
        (line,), total = self.lines.values(), 0.0
        while (lowest := line.samples[0].floquet) > slowest:
            self.visit(self._sites([lowest / DESCENT]))
        line.ends = lowest, 0.5
        for index, sample in enumerate(line.samples):
            bands, (back, ahead) = sample.bands[FLOQUET], line.room(index)
            places, growth = bands.peaks(back, ahead)
            width = np.pi / 2 * growth / np.sqrt(np.maximum(bands.bend, 1e-300))
            is_here = (bands.square > 0) | ((-back < places) & (places < ahead))
            total += float((growth * is_here) @ np.minimum(width, back + ahead))
        return total

    def _begin(self) -> list[Site]:
        """Set up the projection of a large wave, and give the sites of the grid.

        Across the crest, K is too slow for a projection.
        """
        sampler, basis = self.sampler, self.basis
        if basis.modes >= LEAST_PROJECTED_MODES and not sampler.discretisation.across:
            operator = sampler.discretisation.linearised(basis.background, 0.0)
            sampler.projection = Projection.of(operator, basis.modes, sampler.heartbeat)
        return self._sites([index / (2 * self.steps) for index in range(self.steps + 1)])

    def _sites(self, floquets: Sequence[float]) -> list[Site]:
        across = self.sampler.discretisation.across
        return [Site((floquet, across), (0.5 / self.steps, 0.0)) for floquet in floquets]


def fastest_of(samples: Sequence[Sample]) -> Sample:
    """The sample with the greatest growth rate."""
    return max(samples, key=lambda sample: sample.growth)
