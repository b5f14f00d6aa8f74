"""From rows at any places to a Fourier series: over one period, or in a box of still water."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ...numerics import fft, series
from ...numerics.fft import Array
from .ends import END_SHARE, fitted_step, missing_step
from .noise import is_evenly_spaced

# Clean rows are interpolated by a spline of this degree.
SPLINE_DEGREE = 7
# Where close rows lie beside a gap, such a spline magnifies even their rounding. It gives way to a
# monotone cubic if it bulges from the chords by this many times as much as that does.
MOST_BULGE = 4
# The numbers in a computed table that differ by less than this share are equal but for rounding.
ROUNDING = 1e-9
# Tables are often printed to this share, so smaller departures from a pattern mean nothing.
PRINTED_DIGITS = 1e-6
# In a clean table, another way to close the period must be smoother by this factor to win.
CLEARLY_SMOOTHER = 0.7
# On a current the potential rises over each period, so its periodic copy is a sawtooth. That is
# assumed if a sawtooth explains all but this share of the power of its shortest waves.
UNEXPLAINED = 0.1
# In open water the table's end values fade to 0 over a margin of this share of its length.
MARGIN_SHARE = 0.25
# The margin is at least this many depths, as a hump affects the conformal map that far away.
MARGIN_DEPTHS = 2.0
# It is also at least this many nodes.
MARGIN_NODES = 32
# A smooth window needs about this many nodes of its own.
WINDOW_POINTS = 256


@dataclass(frozen=True, eq=False)
class Series:
    """Σ c_m exp(2πi m (x − left)/period), with c_m for m ≥ 0 in `spectrum`."""

    left: float
    period: float
    spectrum: Array

    @staticmethod
    def through(left: float, period: float, samples: Array) -> Series:
        """The series through evenly spaced samples, of which the first is at `left`."""
        spectrum = np.fft.rfft(samples, norm="forward")
        if len(samples) % 2 == 0:
            spectrum[-1] /= 2  # the shortest wave is shared between m and −m
        return Series(left, period, np.append(spectrum, 0))

    @property
    def k(self) -> Array:
        return np.arange(len(self.spectrum)) * (2 * np.pi / self.period)

    def at(self, x: Array) -> Array:
        modes = fft.fast_size(2 * len(self.spectrum))
        return series.sample(series.resized(self.spectrum, modes), self.period / 2, x - self.left)

    def on_nodes(self, points: int) -> Array:
        """The values at left + j·period/points."""
        return fft.to_values(series.resized(self.spectrum, points))

    def with_spectrum(self, spectrum: Array) -> Series:
        return replace(self, spectrum=spectrum)


def curve_through(
    abscissa: Array, values: Array, clean: bool, periodic: bool = False
) -> Callable[[Array], Array]:
    """A spline through clean rows, or straight lines through noisy ones; level beyond the ends."""
    if not clean:
        return lambda places: np.interp(places, abscissa, values)
    from scipy.interpolate import PchipInterpolator, make_interp_spline

    first, last = abscissa[[0, -1]]
    if periodic:  # a spline forgets its ends within a few dozen rows
        more = np.arange(-64, len(values) + 64)
        turns, rows = np.divmod(more, len(values) - 1)
        abscissa, values = abscissa[rows] + turns * (last - first), values[rows]
    spline = make_interp_spline(abscissa, values, SPLINE_DEGREE)
    if not is_evenly_spaced(abscissa):
        monotone = PchipInterpolator(abscissa, values)
        middles, chords = ((v[1:] + v[:-1]) / 2 for v in (abscissa, values))
        wild, tame = (np.abs(curve(middles) - chords).max() for curve in (spline, monotone))
        spline = monotone if wild > MOST_BULGE * tame else spline
    return lambda places: spline(np.clip(places, first, last))


def _even_samples(abscissa: Array, values: Array, steps: int, clean: bool, periodic: bool) -> Array:
    """The values at the ends of `steps` equal steps across the table."""
    if steps == len(values) - 1 and is_evenly_spaced(abscissa, ROUNDING):
        return values
    places = np.linspace(abscissa[0], abscissa[-1], steps + 1)
    return curve_through(abscissa, values, clean, periodic)(places)


@dataclass(frozen=True, eq=False)
class _Rows:
    abscissa: Array

    @property
    def steps(self) -> int:
        return len(self.abscissa) - 1


class OnePeriod(_Rows):
    """Rows that repeat. The last of `abscissa` is the first, one period on."""

    @staticmethod
    def closing(abscissa: Array, eta: Array, clean: bool) -> OnePeriod:
        """The last row may or may not repeat the first: take the way that is smoothest."""
        steps = [missing_step(abscissa)]
        if clean and not is_evenly_spaced(abscissa):
            steps.append(fitted_step(abscissa, eta))
        ways = [OnePeriod(np.append(abscissa, abscissa[-1] + step)) for step in steps]
        repeats = abs(eta[-1] - eta[0]) <= PRINTED_DIGITS * np.ptp(eta)
        ways.insert(0 if repeats else len(ways), OnePeriod(abscissa))
        roughness = np.array([way._roughness(eta, clean) for way in ways])
        roughness[0] *= CLEARLY_SMOOTHER if clean else 1
        return ways[roughness.argmin()]

    def _roughness(self, eta: Array, clean: bool) -> float:
        """The norm of the upper half of the spectrum."""
        spectrum = self.series(eta, self.steps, clean).spectrum
        return float(np.linalg.norm(spectrum[self.steps // 4 :]))

    def series(self, values: Array, steps: int, clean: bool) -> Series:
        """The series of a column, from this many even samples."""
        closed = np.append(values[: self.steps], values[0])
        samples = _even_samples(self.abscissa, closed, steps, clean, periodic=True)
        return Series.through(float(self.abscissa[0]), float(np.ptp(self.abscissa)), samples[:-1])

    def slope(self, values: Array, steps: int, clean: bool) -> Series:
        """The series of the derivative of a column that may rise from one period to the next."""
        ramp = self.abscissa[: self.steps] - self.abscissa[0]
        own, saw = (self.series(v, self.steps, clean).spectrum[:-2] for v in (values, ramp))
        top, half = slice(-max(len(own) // 10, 3), None), slice(len(own) // 2, None)
        mean = float(np.vdot(saw[top], own[top]).real / np.vdot(saw[top], saw[top]).real)
        if np.sum(abs(own - mean * saw)[half] ** 2) > UNEXPLAINED * np.sum(abs(own[half]) ** 2):
            mean = 0.0
        periodic = self.series(values[: self.steps] - mean * ramp, steps, clean)
        return periodic.with_spectrum(np.append(mean, (1j * periodic.k * periodic.spectrum)[1:]))

    def finished(self, filtered: Series) -> Series:
        return filtered


class OpenWater(_Rows):
    """Rows with still water beyond. Their end values fade out over a margin on each side."""

    def _padded(self, samples: Array, steps: int, clean: bool) -> Series:
        step = float(np.ptp(self.abscissa)) / steps
        margin = max(int(MARGIN_SHARE * steps), math.ceil(MARGIN_DEPTHS / step), MARGIN_NODES)
        fade, still = series.fade_in(margin), np.zeros(margin)
        few = 1 if clean else 1 + int(END_SHARE * steps)
        left, right = fade * samples[:few].mean(), fade[::-1] * samples[-few:].mean()
        box = np.concatenate((still, left, samples, right, still))
        box = np.pad(box, (0, 2 * (steps // 2 + 1 + 2 * margin) - len(box)))
        return Series.through(float(self.abscissa[0]) - 2 * margin * step, step * len(box), box)

    def series(self, values: Array, steps: int, clean: bool) -> Series:
        """The series of a column, from even samples that divide the table into `steps`."""
        return self._padded(_even_samples(self.abscissa, values, steps, clean, False), steps, clean)

    def slope(self, values: Array, steps: int, clean: bool) -> Series:
        """The series of the derivative of a column whose ends may lie at different levels."""
        step = float(np.ptp(self.abscissa)) / steps
        samples = _even_samples(self.abscissa, values, steps, clean, False)
        differences = self._padded(np.diff(samples) / step, steps, clean)
        # A forward difference is the derivative times exp(ikh/2)·sin(kh/2)/(kh/2).
        half_turn = differences.k * step / 2
        factor = np.exp(1j * half_turn) * np.sinc(half_turn / np.pi)
        return differences.with_spectrum(differences.spectrum / factor)

    def finished(self, filtered: Series) -> Series:
        """With the outer quarters of the box still again, as the filter spreads noise there."""
        values = filtered.on_nodes(fft.fast_size(2 * len(filtered.spectrum) + WINDOW_POINTS))
        quarter = len(values) // 4
        window = np.append(np.zeros(quarter // 3), series.fade_in(quarter - quarter // 3))
        values[:quarter] *= window
        values[-quarter:] *= window[::-1]
        return filtered.with_spectrum(fft.to_spectrum(values))


Layout = OnePeriod | OpenWater
