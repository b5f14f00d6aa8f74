"""Telling the noise of a table from its waves, and filtering it out.

Noise is taken to be white: it has the same power at every wavenumber.
"""

import numpy as np

from ...numerics.fft import Array
from ...numerics.series import resized

# A table with less noise than this share of its height is interpolated by a spline. More noise
# would make the spline overshoot, so the rows are joined by straight lines instead.
CLEAN_SHARE = 1e-4
# Six printed digits leave errors up to this share of the height. They are never taken for waves.
PRINTING_SHARE = 1e-5
# The standard deviation of Gaussian noise is 1/0.6745 of the median of its absolute value.
DEVIATION_OVER_MEDIAN = 1.5
# Rows are evenly spaced if none is off by more than this share of a step, as from printing x.
EVEN_SHARE = 0.01
# The chance that white noise passes one of the tests for a broad spectrum.
FALSE_ALARM = 1e-3
# A mode counts as signal if it is above this many times the noise.
SIGNAL_OVER_NOISE = 3


def noise_level(abscissa: Array, values: Array) -> float:
    """The scatter of the values, from sixth divided differences, which vanish on a smooth curve."""
    stride = 1 + len(values) // 4096  # so many windows are enough for a median
    places = np.lib.stride_tricks.sliding_window_view(abscissa, 7)[::stride]
    windows = np.lib.stride_tricks.sliding_window_view(values, 7)[::stride]
    places = (places - places[:, :1]) / (places[:, -1:] - places[:, :1])
    weights = 1 / np.prod(places[:, :, None] - places[:, None, :] + np.eye(7), axis=2)
    differences = (weights * windows).sum(axis=1) / np.linalg.norm(weights, axis=1)
    varies = np.ptp(windows, axis=1) > 0  # still water, rounded to one value, hides the rounding
    sizes = np.abs(differences[varies])
    return DEVIATION_OVER_MEDIAN * float(np.median(sizes)) if sizes.size else 0.0


def is_clean(noise: float, values: Array) -> bool:
    """Whether values with this noise were computed rather than measured."""
    return bool(noise <= CLEAN_SHARE * np.ptp(values))


def is_evenly_spaced(abscissa: Array, share: float = EVEN_SHARE) -> bool:
    """Whether no row is farther than this share of a step from its place on an even grid."""
    even, step = np.linspace(abscissa[0], abscissa[-1], len(abscissa), retstep=True)
    return bool(np.abs(abscissa - even).max() <= share * step)


def noise_of_surface(abscissa: Array, eta: Array) -> float | None:
    """The scatter of η; None if its short waves are real, as in an irregular sea, and not noise.

    They are real if they stand above the rounding of the printed digits and are not white.
    """
    noise = noise_level(abscissa, eta)
    joins = abs(eta[-1] - eta[0]) < 2 * np.abs(np.diff(eta)).max()
    if not (joins and is_evenly_spaced(abscissa)):
        return noise  # an FFT of the rows would show the gaps or the jump, not the waves
    # The last row may or may not repeat the first, and the wrong choice adds short waves.
    spectra = [
        np.abs(np.fft.rfft(rows, norm="ortho")[1 : (len(rows) + 1) // 2]) ** 2
        for rows in (eta, eta[:-1])
    ]
    level = min(power[len(power) // 2 :].mean() for power in spectra)
    last_digit = np.diff(np.unique(eta)).min()
    stands_out = level**0.5 > max(last_digit / 2, PRINTING_SHARE * np.ptp(eta))
    if stands_out and (
        all(map(_still_falls, spectra)) or any(_has_quiet_band(p, level) for p in spectra)
    ):
        return None
    # `noise_level` mistakes waves a few rows long for noise, so the top of the spectrum bounds it.
    return min(noise, SIGNAL_OVER_NOISE * float(level) ** 0.5)


def _still_falls(power: Array) -> bool:
    """Whether the top quarter of a spectrum is weaker than the quarter below, by an F-test."""
    from scipy.special import fdtrc

    lower, upper = np.array_split(power[len(power) // 2 :], 2)
    ratio = lower.mean() / (upper.mean() + 1e-300)
    return bool(fdtrc(2 * len(lower), 2 * len(upper), ratio) < FALSE_ALARM)


def _has_quiet_band(power: Array, level: float) -> bool:
    """Whether some band of modes is quieter than white noise of this power would leave it.

    The noise in a band is a χ² variable. A symmetric table has real coefficients, so each mode
    counts as one degree of freedom.
    """
    from scipy.special import chdtri

    total = np.append(0.0, np.cumsum(np.minimum(power, 100 * level)))  # clipped against rounding
    return any(
        (total[width:] - total[:-width]).min() < level * chdtri(width, 1 - FALSE_ALARM / len(power))
        for width in 2 ** np.arange(1, int(np.log2(len(power))))
    )


def modes_of_signal(spectrum: Array, least: float, widest: int = 17) -> int:
    """The number of leading modes that stand above both the noise and the size `least`.

    The noise is the level of the upper half of the spectrum. 0 means that all is noise. Single
    modes of noise scatter, so up to `widest` neighbours are averaged.
    """
    size = np.abs(spectrum)
    size[0] = 0
    width = min(1 + 2 * (len(size) // 64), widest)
    smooth = np.sqrt(np.convolve(size**2, np.ones(width) / width, "same"))
    noise = np.sqrt(np.mean(size[len(size) // 2 :] ** 2))
    above = np.flatnonzero(smooth > max(SIGNAL_OVER_NOISE * noise, least))
    return int(above[-1]) + 1 if above.size else 0


def low_pass(spectrum: Array, modes: int) -> Array:
    """Keep this many modes and roll off smoothly to twice as many, as a sharp cut would ring."""
    from scipy.special import erfc

    roll_off = erfc((np.arange(2 * modes) - 1.4 * modes) / (0.1 * modes)) / 2
    return resized(spectrum, 2 * (len(roll_off) - 1)) * roll_off
