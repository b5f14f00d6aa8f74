"""The growth rate over μ and ℓ: the grid of a scan across the crest, and the peaks off its lines.

In the plane of μ and ℓ a band of instability is a ridge, often a very narrow one, along a curve
where two frequencies collide. The scan finds where ridges cross the lines of its grid. Brent's
method then follows the highest ones to their peaks.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from functools import partial
from itertools import pairwise

import numpy as np

from ...base.progress import report
from ...numerics.fft import Array
from ...parallel.mapping import map_over_ranks
from ..discretisation import Discretisation
from ..search.dense import ACROSS, FLOQUET
from ..search.sampling import Sample, Sampler, Site
from ..search.scan import DESCENT, Line, Scan, fastest_of

# Without a cutoff, ℓ is doubled until growth in its upper half is below this share of the fastest.
FADED = 0.5
# A channel with up to so many wavenumbers in the range is searched at each. A wider one is searched
# like open water, and then at the wavenumbers beside the fastest growth.
MOST_LINES = 16
# A ridge may be higher between the lines of the grid than on them. So it is examined if it reaches
# this share of the fastest growth.
WORTH_FOLLOWING = 0.7
# The share of its growth rate to which a ridge is measured on the grid, to rank it.
ROUGH_AIM = 1e-2
# The same on the way to its peak.
PEAK_AIM = 1e-6
# The place of a peak is found to this share of a cell, which leaves about PEAK_AIM in its height.
PLACE_AIM = 4e-3
# A sample is a local maximum if no faster one lies within this many cells.
PEAK_DISTANCE = 1.5
# Crossing a ridge takes two or three samples as a rule, and is given up after this many.
MOST_CROSSING_SAMPLES = 8
# A ridge peaks on a line of symmetry if it is lower at this share of a cell from the line.
BESIDE_SYMMETRY = 0.15
# A ridge is followed for at most this many cells.
MOST_CELLS = 6

Ends = tuple[tuple[float, float], tuple[float, float]]


class GrowthMap(Scan):
    """The scan of one wave at ℓ > 0, at the exponent `floquet` or for None at every one.

    It moves in ℓ up to `most_across`. If that is None it keeps to the ℓ of a channel.
    """

    def __init__(
        self,
        discretisation: Discretisation,
        floquet: float | None,
        most_across: float | None,
        heartbeat: Callable[[], None],
    ) -> None:
        self.axes = (FLOQUET,) * (floquet is None) + (ACROSS,) * (most_across is not None)
        band_axes = self.axes * discretisation.NARROW_BANDS
        sampler = Sampler(discretisation, band_axes, heartbeat, discretisation.zero_radius)
        super().__init__(sampler, most_across or math.inf)
        grid = np.linspace(0, 0.5, self.steps + 1).tolist()
        self._floquets = grid if floquet is None else [floquet]
        if len(self.axes) == 2:
            self.aim = ROUGH_AIM

    def _cover(self, rows: Iterable[tuple[float, float]]) -> None:
        """Sample the grid at these ℓ, each given with its distance from the last."""
        step = 0.5 / self.steps
        sites = [Site((mu, row), (step, gap)) for row, gap in rows for mu in self._floquets]
        self.compute_ahead(sites)
        self.visit_all(sites)

    def search_open_water(self, end: float, limit: float) -> float:
        """Search all ℓ up to `end`, and on while growth has not faded. Give how far that was."""
        first = self.sampler.discretisation.first_across(end, self.steps)
        self._cover_range(0.0, end, first)
        while end < limit and not self._has_faded(end):
            self._cover_range(end, end := min(2 * end, limit), first)
        if FLOQUET in self.axes:
            self.visit_all(self._rings(first))
        self.visit_candidates(WORTH_FOLLOWING if FLOQUET in self.axes else 1)
        if len(self.sampler.axes) != 1:  # on a single line the candidates have led to the peak
            self._climb()
        return end

    def search_channel(self, width: float, end: float, limit: float) -> float:
        """Search the ℓ that fit between the walls up to `end`, and on while growth has not faded.

        The first of them is searched in any case. Give how far the search went.
        """
        step, done = math.pi / width, 0
        end = min(max(end, step), limit)
        while True:
            count = math.floor(end / step * (1 + 1e-12))
            if count > done:
                self._cover((n * step, step) for n in range(done + 1, count + 1))
            if end >= limit or count >= 2 * MOST_LINES or self._has_faded(end):
                break
            done, end = count, min(2 * end, limit)
        self.visit_candidates()
        return end

    def search_wide_channel(self, open_water: GrowthMap, width: float) -> float:
        """Search the channel's ℓ on either side of the fastest growth in open water, then beside
        the next fastest, and so on for as long as that could beat what the channel has shown.

        Give the growth rate in open water at which the search was cut short, or 0.
        """
        step, done = math.pi / width, set[int]()
        _, places, heights, _ = open_water.table()
        for height, place in sorted(zip(heights, places / step, strict=True), reverse=True):
            if not (lines := {max(1, math.floor(place)), math.ceil(place)} - done):
                continue
            if height <= self.fastest:
                break
            if len(done) >= MOST_LINES:
                return height
            done |= lines
            self._cover((n * step, step) for n in sorted(lines))
            self.visit_candidates()
        return 0.0

    def _cover_range(self, start: float, end: float, first: float) -> None:
        """Sample from ℓ = `start` to `end`, by steps of `first` or more."""
        rows = [start]
        while rows[-1] < end:
            rows.append(rows[-1] + max(first, self.effort.across_share * rows[-1]))
        gaps = [after - before for before, after in pairwise(rows)]
        self._cover(zip([*rows[1:-1], end], gaps, strict=True))

    def _has_faded(self, end: float) -> bool:
        """Whether little grows, or is predicted to, between ℓ = `end`/2 and `end`."""
        seen = [(sample.site, sample.growth) for sample in self.samples]
        seen += [(candidate.site, candidate.height) for candidate in self.candidates()]
        upper = max((rate for site, rate in seen if site.point[ACROSS] > end / 2), default=0.0)
        return upper <= max(FADED * max(rate for _, rate in seen), self.sampler.zero_radius)

    def _rings(self, across: float) -> list[Site]:
        """Sites ever closer to μ = ℓ = 0, where modulations grow. The grid begins at `across`."""
        sites = []
        for floquet in self.descent(0.5 / self.steps):
            across /= DESCENT
            points = [(0.0, across), (floquet, across), (floquet, across / DESCENT)]
            cell = (DESCENT - 1) * floquet, (DESCENT - 1) * across  # to the next ring outward
            sites += [Site(point, cell) for point in points]
        return sites

    def _climb(self) -> None:
        """Refine the highest local maxima, each on one rank."""
        least = WORTH_FOLLOWING * self.fastest
        starts = [peak for peak in self.peaks() if peak.growth > least][: self.effort.peaks]
        report(f"stability: refining the highest peaks, from {self.fastest:.4g}")
        climb = partial(_to_peak, self.sampler, self.ends)
        for found in map_over_ranks(climb, starts, lambda done: self.sampler.heartbeat()):
            self.samples += found

    def peaks(self) -> list[Sample]:
        """The local maxima of the growth rate among the samples, fastest first."""
        ranked = sorted((s for s in self.samples if s.growth), key=lambda sample: -sample.growth)
        points = np.array([sample.site.point for sample in ranked])
        cells = PEAK_DISTANCE * np.isin((FLOQUET, ACROSS), self.axes)
        return [
            sample
            for index, sample in enumerate(ranked)
            if (np.abs(points[:index] - points[index]) > cells * sample.site.cell).any(axis=1).all()
        ]

    def table(self) -> Array:
        """Rows of μ, ℓ, the growth rate, and 1 where that was measured or 0 where predicted."""
        rows = [(*sample.site.point, sample.growth, 1) for sample in self.samples]
        rows += [(*c.site.point, c.height, 0) for c in self.candidates() if c.is_peak]
        return np.array(rows, float).reshape(-1, 4).T


def _to_peak(sampler: Sampler, ends: Ends, start: Sample) -> list[Sample]:
    """The samples on the way from `start` to the highest point of its band.

    The way goes along the axis in which the band is wider, and crosses the band along the other.
    """
    if not start.bands:  # a pulse's growth is a broad curve over ℓ
        return _maximise(start, ACROSS, ends, lambda at: [sampler(start.site.moved(ACROSS, at))])
    inner = max((ACROSS, FLOQUET), key=lambda axis: _narrowness(start, axis))
    outer = 1 - inner
    samples = _cross(sampler, start, inner, ends)
    ridge = [fastest_of(samples)]

    def cross_at(place: float) -> list[Sample]:
        """Begin where the straight line through the two nearest points of the ridge leads."""
        known = sorted((s.site.point for s in ridge), key=lambda point: abs(point[outer] - place))
        guess = known[0][inner]
        if len(known) > 1 and (apart := known[1][outer] - known[0][outer]):
            guess += (place - known[0][outer]) / apart * (known[1][inner] - guess)
        site = start.site.moved(outer, place).moved(inner, np.clip(guess, *ends[inner]))
        found = _cross(sampler, sampler(site), inner, ends)
        ridge.extend([best] if (best := fastest_of(found)).growth else [])
        return found

    samples += _maximise(ridge[0], outer, ends, cross_at)
    return [sample for sample in samples if sample is not start]


def _narrowness(sample: Sample, axis: int) -> float:
    """How much the square of the fastest growth falls within a cell along this axis."""
    bands = sample.bands[axis]
    if not bands.square.size:
        return 0.0
    return float(bands.bend[bands.square.argmax()]) * sample.site.cell[axis] ** 2


def _cross(sampler: Sampler, start: Sample, axis: int, ends: Ends) -> list[Sample]:
    """The samples of a short line through `start`, up to the highest point of that line."""
    reach = PEAK_DISTANCE * start.site.cell[axis]
    line = Line(axis, _around(start.site.point[axis], reach, ends[axis]), PEAK_AIM, [start])
    while len(line.samples) < MOST_CROSSING_SAMPLES:
        fastest = fastest_of(line.samples).growth
        higher = [c for c in line.candidates() if c.bound > fastest and not c.is_doubtful]
        if not higher:
            break
        line.add(sampler(max(higher, key=lambda candidate: candidate.bound).site))
    return line.samples


def _maximise(
    start: Sample, axis: int, ends: Ends, visit: Callable[[float], list[Sample]]
) -> list[Sample]:
    """Maximise the growth that `visit` finds at a place on this axis. Give all its samples."""
    from scipy.optimize import minimize_scalar

    samples: list[Sample] = []
    heights, cell = {start.site.point[axis]: start.growth}, start.site.cell[axis]

    def height(place: float) -> float:
        if place not in heights:
            samples.extend(found := visit(place))
            heights[place] = fastest_of(found).growth
        return heights[place]

    for _ in range(MOST_CELLS):
        centre = max(heights, key=heights.__getitem__)
        low, high = _around(centre, cell, ends[axis])
        # Growth is even about μ = 0, μ = 1/2 and ℓ = 0, and Brent's method is slow at an end.
        for end, inward in ((low, 1), (high, -1)):
            is_symmetric = end in ends[axis] and bool(start.bands)
            beside = end + inward * BESIDE_SYMMETRY * cell
            if is_symmetric and height(centre) <= height(end) >= height(beside):
                return samples
        options = {"xatol": PLACE_AIM * cell}
        minimize_scalar(lambda x: -height(x), bounds=(low, high), method="bounded", options=options)
        if abs(max(heights, key=heights.__getitem__) - centre) < (1 - BESIDE_SYMMETRY) * cell:
            break
    return samples


def _around(centre: float, reach: float, ends: tuple[float, float]) -> tuple[float, float]:
    return max(centre - reach, ends[0]), min(centre + reach, ends[1])
