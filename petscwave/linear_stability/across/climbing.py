"""From a point on or beside a band of growth to the band's highest point.

In the plane of μ and ℓ a band is a ridge, often a very narrow one, along a curve where two
frequencies collide. `onto_ridge` crosses it by Newton's method on the model of `collisions.py`,
which works even from outside the band. `along_ridge` follows its crest by Brent's method.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..search.collisions import Bands
from .sampling import ACROSS, FLOQUET, FORESIGHT, Sample, Sampler, Site

# The share of the growth rate to which the crest of a ridge is found: to rank it, and for good.
ROUGH_AIM, PEAK_AIM = 1e-2, 1e-6
# Newton's method takes two or three surveys as a rule, and is given up after this many.
MOST_CROSSING_STEPS = 8
# Outside a band each step must be shorter than the last by this factor, or it is given up: two
# false bands can each point to the other.
LEAST_PROGRESS = 0.7
# A band lower than this share of what was foreseen is taken for another, if there is a choice.
LEAST_LIKENESS = 0.3
# The place of a peak is found to this share of a cell, which leaves about PEAK_AIM in its height.
PLACE_AIM = 4e-3
# A ridge peaks on a line of symmetry if it is lower at this share of a cell from the line.
BESIDE_SYMMETRY = 0.15
# A ridge is followed for at most this many cells.
MOST_CELLS = 6


@dataclass(frozen=True)
class Climber:
    """Climbs within the `bounds` of μ and ℓ. Its methods give every sample that they take."""

    sampler: Sampler
    bounds: tuple[tuple[float, float], tuple[float, float]]

    def onto_ridge(self, site: Site, axis: int, height: float, aim: float) -> list[Sample]:
        """Along one axis to the crest of the band next to `site`, of about this `height`."""
        start, reach = site.point[axis], FORESIGHT * site.cell[axis]
        low, high = self._window(axis, start, reach)
        samples = [self.sampler(site)]
        while len(samples) < MOST_CROSSING_STEPS:
            here = samples[-1]
            bands, place = _with_measured_bend(samples, axis), here.site.point[axis]
            if not bands.square.size:
                break
            if len(samples) > 1 and not here.growth:
                last_step = abs(place - samples[-2].site.point[axis])
                low, high = self._window(axis, place, LEAST_PROGRESS * last_step)
            steps, growth = bands.peaks(place - low, high - place)
            # Of the bands that are high enough take the nearest, or the fastest that grows here.
            distance = np.where(bands.square > 0, -bands.square, np.abs(steps))
            band = np.lexsort((distance, growth < LEAST_LIKENESS * height))[0]
            if growth[band] <= (1 + aim) * math.sqrt(max(bands.square[band], 0)):
                break
            samples.append(self.sampler(site.moved(axis, place + steps[band])))
        return samples

    def to_peak(self, start: Sample, axes: tuple[int, ...]) -> list[Sample]:
        """To the highest point of the band that `start` lies in, moving along these axes."""
        site = start.site
        if not start.bands:  # a pulse's growth is a broad curve over ℓ
            return self._along(
                start, ACROSS, lambda place: [self.sampler(site.moved(ACROSS, place))]
            )
        if len(axes) == 1:
            return self.onto_ridge(site, axes[0], start.growth, PEAK_AIM)
        return self.along_ridge(start)

    def along_ridge(self, start: Sample) -> list[Sample]:
        """Step along the axis in which the band is wider, and cross it along the other."""
        inner = max((ACROSS, FLOQUET), key=lambda axis: _narrowness(start, axis))
        outer = 1 - inner
        samples = self.onto_ridge(start.site, inner, start.growth, PEAK_AIM)
        crest = [fastest_of(samples)]

        def cross_at(place: float) -> list[Sample]:
            known = sorted((s.site.point for s in crest), key=lambda p: abs(p[outer] - place))
            guess = known[0][inner]
            if len(known) > 1 and (apart := known[1][outer] - known[0][outer]):
                guess += (place - known[0][outer]) / apart * (known[1][inner] - guess)
            site = start.site.moved(outer, place).moved(inner, np.clip(guess, *self.bounds[inner]))
            found = self.onto_ridge(site, inner, start.growth, PEAK_AIM)
            crest.extend([best] if (best := fastest_of(found)).growth else [])
            return found

        return samples + self._along(crest[0], outer, cross_at)

    def _along(
        self, start: Sample, axis: int, visit: Callable[[float], list[Sample]]
    ) -> list[Sample]:
        """Maximise the growth that `visit` finds at a place on this axis."""
        from scipy.optimize import minimize_scalar

        samples, cell = [start], start.site.cell[axis]
        heights = {start.site.point[axis]: start.growth}

        def height(place: float) -> float:
            if place not in heights:
                samples.extend(found := visit(place))
                heights[place] = fastest_of(found).growth
            return heights[place]

        for _ in range(MOST_CELLS):
            centre = max(heights, key=heights.__getitem__)
            low, high = self._window(axis, centre, cell)
            # Growth is even about μ = 0, μ = 1/2 and ℓ = 0, and Brent's method is slow at an end.
            for end, inward in ((low, 1), (high, -1)):
                is_symmetric = end in self.bounds[axis] and bool(start.bands)
                beside = end + inward * BESIDE_SYMMETRY * cell
                if is_symmetric and height(centre) <= height(end) >= height(beside):
                    return samples
            options = {"xatol": PLACE_AIM * cell}
            minimize_scalar(lambda x: -height(x), None, (low, high), (), "bounded", None, options)
            if abs(max(heights, key=heights.__getitem__) - centre) < (1 - BESIDE_SYMMETRY) * cell:
                break
        return samples

    def _window(self, axis: int, centre: float, reach: float) -> tuple[float, float]:
        low, high = self.bounds[axis]
        return max(centre - reach, low), min(centre + reach, high)


def fastest_of(samples: list[Sample]) -> Sample:
    """The sample with the greatest growth rate."""
    return max(samples, key=lambda sample: sample.growth)


def _narrowness(sample: Sample, axis: int) -> float:
    """How much the square of the fastest growth falls within a cell along this axis."""
    bands = sample.bands[axis]
    if not bands.square.size:
        return 0.0
    return float(bands.bend[bands.square.argmax()]) * sample.site.cell[axis] ** 2


def _with_measured_bend(samples: list[Sample], axis: int) -> Bands:
    """The bands of the last sample. A wide band feels more than its own two modes, so its bend is
    taken from the slopes at the last two samples, if both lie inside it."""
    bands = samples[-1].bands[axis]
    if len(samples) < 2 or not all(sample.growth for sample in samples[-2:]):
        return bands
    before, bend = samples[-2].bands[axis], bands.bend.copy()
    own, theirs = bands.square.argmax(), before.square.argmax()
    apart = samples[-1].site.point[axis] - samples[-2].site.point[axis]
    drift = (bands.drift[own] + before.drift[theirs]) / 2
    miss = abs(bands.frequency[own] - before.frequency[theirs] - drift * apart)
    if apart and miss < samples[-1].growth:
        bend[own] = (before.rise[theirs] - bands.rise[own]) / (2 * apart)
    return replace(bands, bend=bend)
