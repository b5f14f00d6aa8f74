"""The search over the Floquet exponent: even steps first, then wherever most growth is foreseen.

The spectrum at −μ is the conjugate of that at μ, so 0 ≤ μ ≤ 1/2 is all of it.
"""

from __future__ import annotations

import bisect
import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ...base.progress import report
from ...model.linearised.eigenpair import Eigenpair
from ...numerics.fft import Array
from ..discretisation import CHEAP_MODES, PULSE_ZEROS, TRAIN_ZEROS, Discretisation, SurveyPlan
from .collisions import Bands, bands_near
from .survey import survey

# Even steps from 0 to 1/2, and further surveys at most: where they are cheap, and where not.
STEPS, MOST_FURTHER = (16, 6), (120, 24)
# The share of the growth rate to which the highest peak is found, likewise.
PEAK_AIM = (1e-9, 1e-6)
# A survey speaks for this share of the way to the next, so that the two overlap.
REACH = 0.7
# A band that has only been foreseen may be this much higher than it seems.
CAUTION = 1.25
# Toward μ = 0, where modulational instability lives, each step is this much shorter.
DESCENT = 4
# The descent toward μ = 0 goes on until any growth would be this many times below the resolution.
BELOW_RESOLUTION = 10
# A band this close to a survey's μ is the one that it has measured.
SAME_FLOQUET = 1e-12


@dataclass(frozen=True)
class Sample:
    """What is kept of one survey: its trusted eigenvalues, growing modes and bands."""

    floquet: float
    values: Array
    growing: list[Eigenpair]
    slowest: Eigenpair
    bands: Bands

    @property
    def growth(self) -> float:
        return self.growing[0].value.real if self.growing else 0.0


class Scan:
    """`least` is the least growth rate that is looked for."""

    def __init__(
        self,
        discretisation: Discretisation,
        plan: SurveyPlan,
        zero_radius: float,
        heartbeat: Callable[[], None],
    ) -> None:
        self._discretisation, self._plan, self._heartbeat = discretisation, plan, heartbeat
        self.least, self.zero_radius = discretisation.noise, zero_radius
        self._is_large = plan.modes > CHEAP_MODES
        self._step = 0.5 / STEPS[self._is_large]
        self.samples: list[Sample] = []

    @property
    def fastest(self) -> float:
        return max((sample.growth for sample in self.samples), default=0.0)

    def _visit(self, floquet: float, zeros: int = 0) -> None:
        self._heartbeat()
        report(
            f"stability: survey {len(self.samples) + 1} of the scan, at floquet = {floquet:.5f}; "
            f"fastest growth so far {self.fastest:.4g}"
        )
        operator = self._discretisation.linearised(self._plan.background, floquet)
        found = survey(operator, self._plan.modes, zeros, self.zero_radius)
        self.zero_radius = found.zero_radius
        growing = [found.pair(index) for index in found.growing(self.least)]
        bands = bands_near(found, self.least, self._step)
        sample = Sample(floquet, found.values[found.trusted], growing, found.slowest, bands)
        bisect.insort(self.samples, sample, key=lambda sample: sample.floquet)

    def _even_steps(self) -> list[float]:
        steps = STEPS[self._is_large]
        return [index / (2 * steps) for index in range(steps + 1)]

    def run(self) -> float:
        """Search, and give the greatest growth rate that is foreseen where no survey was made."""
        if self._plan.modes < self._plan.needed:  # its bands are not where they seem
            for floquet in (0.5, 0.25):
                self._visit(floquet)
            return 0.0
        for floquet in self._even_steps():
            self._visit(floquet, 0 if floquet else TRAIN_ZEROS)
        floquet, unit = self._step, math.pi / self._plan.background.grid.half_length
        # A band that ends below μ grows at most like the dispersion of its side bands, as μ².
        while floquet**2 * unit > max(self.fastest, self.zero_radius / BELOW_RESOLUTION):
            floquet /= DESCENT
            self._visit(floquet)
        for _ in range(MOST_FURTHER[self._is_large]):
            promise, floquet = self._best_lead()
            if promise <= max(self.fastest, self.least):
                break
            self._visit(floquet)
        return self._best_lead()[0]

    def _best_lead(self) -> tuple[float, float]:
        leads = [(0.0, 0.0)]
        for index, sample in enumerate(self.samples):
            bands = self._corrected(index)
            places, growth = bands.peaks(*self._room(index, REACH))
            reached = np.sqrt(np.maximum(bands.square, 0))
            growth = np.where(reached > 0, growth, CAUTION * growth)
            is_new = (growth > reached * (1 + PEAK_AIM[self._is_large])) & (
                np.abs(places) > SAME_FLOQUET
            )
            leads += zip(growth[is_new], sample.floquet + places[is_new], strict=True)
        promise, floquet = max(leads)
        return float(promise), float(floquet)

    def _room(self, index: int, share: float) -> tuple[float, float]:
        before, here, after = (
            self.samples[min(max(place, 0), len(self.samples) - 1)].floquet
            for place in (index - 1, index, index + 1)
        )
        return share * (here - before), share * (after - here)

    def _corrected(self, index: int) -> Bands:
        """A wide band feels other modes too: take its bend from the nearest survey that has it."""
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
        """The growth of a pulse's modes that shed waves: the area under the bands of its box.

        The first of these bands lies at a μ of `slowest` or more.
        """
        for index, floquet in enumerate(self._even_steps()[:0:-1]):
            self._visit(floquet, 0 if index else PULSE_ZEROS)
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
