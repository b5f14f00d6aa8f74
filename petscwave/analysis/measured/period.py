"""A table as the start of a periodic wave: its shape, its crests, and its map to α."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ...model.domains import Domain
from ...model.surfaces.surface import Surface
from ...numerics.fft import Array
from ..shape import symmetry_axis
from ..symmetry import inequality, shorter_periods, strongest_harmonic
from .guess import MOST_SAMPLES, denoised, in_alpha, is_lopsided
from .noise import is_clean, noise_level
from .profile import Profile
from .sampling import OnePeriod

# A table holds several equal periods if the harmonics in between have less than this share,
# besides their noise. It is made even if its odd part has less than the same share.
UNBROKEN = 1e-4
# Periods that differ by up to this share may be those of one wave, as measured in a flume.
NEARLY_EQUAL = 0.2


@dataclass(frozen=True, eq=False)
class TablePeriod:
    """The shortest period of a table, without its noise, against its own abscissa and unit."""

    shape: Surface
    against: str

    @staticmethod
    def of(profile: Profile) -> TablePeriod:
        """The period of a table, made even if its asymmetry is no more than its noise."""
        abscissa, eta = profile.abscissa, profile.eta
        noise = noise_level(abscissa, eta)
        clean = is_clean(noise, eta)
        layout = OnePeriod.closing(abscissa, eta, clean)
        series = layout.series(eta, max(min(4 * layout.steps, MOST_SAMPLES), layout.steps), clean)
        equal = _repeats(series.spectrum, UNBROKEN, noise)[-1]
        shape = _averaged(series.period, series.spectrum, equal)
        period = TablePeriod(denoised(shape, noise / len(eta) ** 0.5), profile.against)
        wavy = period.shape.with_unknowns(_without_mean(period.shape.spectrum))
        return period if is_lopsided(wavy, noise + UNBROKEN * np.ptp(eta)) else period.made_even()

    @property
    def crests(self) -> int:
        """The number of its strongest harmonic."""
        return strongest_harmonic(self.shape.spectrum)

    @property
    def steepness(self) -> float | None:
        """Its height over its whole length; None for a bare column of η, which has no length."""
        if self.against == "index":
            return None
        return float(np.ptp(self.shape.eta)) / (2 * self.shape.half_length)

    def nearly_equal_parts(self) -> list[int]:
        """The numbers of nearly equal periods into which it can be cut, rising from 1."""
        return _repeats(self.shape.spectrum, NEARLY_EQUAL)

    def averaged(self, parts: int) -> TablePeriod:
        """The mean of that many parts of it."""
        if parts == 1:
            return self
        mean = _averaged(2 * self.shape.half_length, self.shape.spectrum, parts)
        return replace(self, shape=denoised(mean, 0.0))

    def made_even(self) -> TablePeriod:
        centred = self.shape.centred_on(symmetry_axis(self.shape))
        return replace(self, shape=centred.with_unknowns(centred.spectrum.real + 0j))

    def mapped(self, domain: Domain, wavelength: float, height: float | None = None) -> Surface:
        """Against α, scaled as a whole to this wavelength; or with η stretched to a `height`."""
        shape = self.shape
        scale = wavelength / (2 * shape.half_length)
        if height is not None:
            scale = height / np.ptp(shape.eta)
        if self.against == "x":
            physical = Surface.uniform(wavelength / 2, scale * _without_mean(shape.spectrum))
            return in_alpha(physical, domain)
        spectrum = shape.spectrum
        if abs(shape.mean) > np.ptp(shape.eta):  # the table has another datum
            spectrum = _without_mean(spectrum)
        # The period in α is the wavelength over 1 + ⟨η⟩/depth.
        lift = float(spectrum[0].real) / domain.depth
        if height is None:
            scale *= 2 / (1 + math.sqrt(max(1 + 4 * scale * lift, 0)))
        return Surface.uniform(wavelength / 2 / (1 + scale * lift), scale * spectrum, domain)


def _repeats(spectrum: Array, share: float, noise: float = 0.0) -> list[int]:
    """The numbers of parts whose `inequality` is within this share, besides the noise."""
    size = np.linalg.norm(spectrum[1:]) + 1e-300
    allowed = math.hypot(share, math.sqrt(2) * noise / size)
    counts = [1, *reversed(shorter_periods(spectrum))]
    return [count for count in counts if inequality(spectrum, count) <= allowed]


def _averaged(length: float, spectrum: Array, parts: int) -> Surface:
    return Surface.uniform(length / parts / 2, np.append(spectrum[::parts], 0))


def _without_mean(spectrum: Array) -> Array:
    return np.append(0, spectrum[1:])
