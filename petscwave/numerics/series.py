"""Real Fourier series Σ c_m exp(iπms/span) on −span < s ≤ span, held as c_m for m ≥ 0."""

import math
from collections.abc import Iterator

import numpy as np

from . import fft
from .fft import Array

EPSILON = float(np.finfo(float).eps)
MOST_TAYLOR_TERMS = 26
# A coefficient this many times larger than the rounding error is surely not noise.
CLEAR_OF_NOISE = 16


def nodes(span: float, points: int) -> Array:
    """s_j = −span + 2·span·j/N for j = 1 … N."""
    return np.arange(1 - points // 2, points // 2 + 1) * (2 * span / points)


def on_nodes(spectrum: Array) -> Array:
    """The values of Fourier series on the nodes."""
    values = fft.to_values(spectrum)
    first = values.shape[-1] // 2 + 1
    return np.concatenate((values[..., first:], values[..., :first]), axis=-1)


def spectrum_of(values: Array) -> Array:
    """The inverse of `on_nodes`."""
    centre = values.shape[-1] // 2 - 1
    return fft.to_spectrum(np.concatenate((values[..., centre:], values[..., :centre]), axis=-1))


def resized(spectra: Array, points: int) -> Array:
    """The same series, along the last axis, cut or padded for `points` nodes."""
    if spectra.shape[-1] == points // 2 + 1:
        return spectra
    padded = np.zeros((*spectra.shape[:-1], points // 2 + 1), complex)
    kept = min(points // 2, spectra.shape[-1] - 1)
    padded[..., :kept] = spectra[..., :kept]
    return padded


def bandwidth(spectrum: Array, largest_value: float) -> int:
    """The number of leading modes that stand above the rounding of the nodal values."""
    size = np.abs(spectrum)
    noise = EPSILON * max(largest_value * (2 / (len(size) - 1)) ** 0.5, size.max() / 2)
    clear, faint = (size > CLEAR_OF_NOISE * noise).nonzero()[0], (size > noise).nonzero()[0]
    # Modes just above the noise count only near the clear ones. Farther out they are rounding.
    return min(int(faint[-1]) + 1, int(1.25 * clear[-1]) + 8) if clear.size else 1


def taylor(spectrum: Array, index: Array) -> Iterator[Array]:
    """The Taylor coefficients in t of the series at s = (index + t)·spacing, for |t| ≤ 1/2.

    Each takes one transform, and they end when the rest would be lost in rounding.
    """
    points = 2 * (len(spectrum) - 1)
    step = np.arange(len(spectrum)) * (2j * np.pi / points)
    term, index = spectrum, index % points
    negligible = EPSILON * np.abs(term).sum() / 8
    for order in range(1, MOST_TAYLOR_TERMS):
        yield fft.to_values(term)[index]
        term = term * (step / order)
        if order > 2 and np.abs(term).sum() <= negligible * 2**order:
            return


def sample(spectrum: Array, span: float, places: Array) -> Array:
    """The series at any s, to rounding."""
    position = places * ((len(spectrum) - 1) / span)
    nearest = np.rint(position)
    offset = position - nearest
    values, power = np.zeros_like(offset), np.ones_like(offset)
    for coefficient in taylor(spectrum, nearest.astype(int)):
        values += power * coefficient
        power *= offset
    return values


def fade_in(count: int) -> Array:
    """A ramp from 0 to 1 over `count` nodes, so smooth that it adds no short waves to a series."""
    return np.array([math.erfc(t) / 2 for t in np.linspace(3.5, -3.5, count)])
