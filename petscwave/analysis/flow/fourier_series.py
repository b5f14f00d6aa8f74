"""A periodic wave as a short Fourier series in x, the form in which other codes take it.

In Fenton's convention, with θ = k(x − ct) and the mean Eulerian current U:

    kη = Σ E_j cos jθ
    u  = U + √(g/k) Σ j B_j cosh jk(y + d)/cosh jkd · cos jθ
    v  =     √(g/k) Σ j B_j sinh jk(y + d)/cosh jkd · sin jθ

The E_j are the Fourier coefficients of the surface. The B_j are fitted to the velocity on the
surface by least squares. An FFT below the troughs gives the same B_j, but its rounding errors grow
as exp(jkH) on the way up, and under a sharp capillary trough its series does not reach the crest.
For a wave that is not even, E_j and B_j are complex, and E_j cos jθ stands for Re(E_j exp(ijθ)).
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ...numerics.fft import Array
from .fields import Flow

# The highest order of a series.
MOST_ORDER = 512
# The orders that are tried: each is about a quarter above the last.
ORDERS = (2, 3, 4, 6, 8, *(n * 2**power for power in range(6) for n in (10, 12, 16)))
# The search for the best order ends once this many more orders have made no progress.
PATIENCE = 4
# Progress means dividing the error by at least this factor.
PROGRESS = 1.5
# It goes on anyway while the error is above this, as the first harmonics of a long wave do little.
ROUGH_FIT = 0.1
# A lower order is preferred if its error is within this factor of the least.
NEARLY_BEST = 1.05
# The surface is sampled at this many points for each term of the series.
SAMPLES_PER_TERM = 8
# It is sampled at no fewer points than this.
FEWEST_SAMPLES = 1024
# The error of the velocity under the crest is measured at this many levels.
LEVELS_UNDER_CREST = 65
# exp overflows beyond 709, so no term may grow by more than this from the mean level to the crest.
MOST_EXPONENT = 600


@dataclass(frozen=True, eq=False)
class FourierSeries:
    """E_j and B_j for j = 1 … order, and how far their series is from the true wave."""

    surface: Array  # E_j
    stream: Array  # B_j
    surface_error: float  # the largest error in η, over the height
    velocity_error: float  # the largest error under the crest, over the largest velocity
    surface_velocity_error: float  # the same on the surface, where it is greatest

    @property
    def order(self) -> int:
        return len(self.surface)

    @property
    def error(self) -> float:
        return max(self.surface_error, self.velocity_error, self.surface_velocity_error)


@dataclass(frozen=True, eq=False)
class SeriesFitter:
    """Fits series to the flow of a periodic wave, in units with g = 1.

    θ is 0 at x = `origin`. The coefficients are rounded to the type `stored_as` before their
    errors are measured, and are real if the wave is `even` about its origin.
    """

    flow: Flow
    wavelength: float
    depth: float
    current: float
    origin: float
    even: bool
    stored_as: Any = np.complex128

    @property
    def k(self) -> float:
        return 2 * np.pi / self.wavelength

    def best(self, aim: float, most: int) -> FourierSeries:
        """Of the orders up to `most`, the lowest that errs by less than `aim`, or else the best."""
        fits: list[FourierSeries] = []
        for order in (order for order in ORDERS if order <= min(most, self.most_order)):
            fits.append(self.of_order(order))
            errors = [fit.error for fit in fits]
            before, lately = min(errors[:-PATIENCE], default=np.inf), min(errors[-PATIENCE:])
            if errors[-1] <= aim or before < min(PROGRESS * lately, ROUGH_FIT):
                break
        return next(fit for fit in fits if fit.error <= max(aim, NEARLY_BEST * min(errors)))

    @property
    def most_order(self) -> int:
        crest = self._samples[1].max()
        return int(min(MOST_ORDER, MOST_EXPONENT / (self.k * crest)))

    def of_order(self, order: int) -> FourierSeries:
        x, eta, velocity = self._samples
        spectrum = 2 * self.k * np.fft.rfft(eta, norm="forward")[1 : order + 1]
        surface = self._stored(spectrum)
        spectrum = np.pad(surface, (1, 0)).astype(complex) / (2 * self.k)
        surface_error = np.abs(np.fft.irfft(spectrum, len(x), norm="forward") - eta).max()

        stride = 2 ** int(np.log2(len(x) / max(SAMPLES_PER_TERM * order, FEWEST_SAMPLES)))
        fitted = slice(0, len(x) // 2 + 1 if self.even else None, stride)
        terms = self._terms(x[fitted], eta[fitted], order)
        sizes = np.abs(terms).max(axis=0)
        cut = 10 * float(np.finfo(self.stored_as).eps)  # below it, stored terms would cancel
        parts = np.linalg.lstsq(terms / sizes, velocity[:, fitted].ravel(), cut)[0] / sizes
        stream = self._stored(parts if self.even else parts[:order] + 1j * parts[order:])
        parts = stream if self.even else np.append(stream.real, stream.imag)

        def error(x: Array, y: Array, true: Array) -> float:
            misfit = (self._terms(x, y, order) @ parts).reshape(2, -1) - true
            return float(np.hypot(*misfit).max() / np.hypot(*velocity).max())

        every = slice(None, None, max(stride // 2, 1))
        on_surface = error(x[every], eta[every], velocity[:, every])
        height = float(np.ptp(eta))
        return FourierSeries(
            surface, stream, float(surface_error) / height, error(*self._under_crest), on_surface
        )

    def _stored(self, values: Array) -> Array:
        rounded = values.astype(self.stored_as).astype(complex)
        return rounded.real if self.even else rounded

    def _true_velocity(self, x: Array, y: Array) -> Array:
        u, v = self.flow.velocity(self.origin + x, y, 0.0, "lab")
        return np.array([u - self.current, v])

    @cached_property
    def _samples(self) -> tuple[Array, Array, Array]:
        """x from the origin, η, and the rows u − U and v, over one wavelength of the surface."""
        count = SAMPLES_PER_TERM * MOST_ORDER
        x = np.arange(count) * (self.wavelength / count)
        eta = self.flow.surface(self.origin + x, 0.0, "lab")["eta"]
        return x, eta, self._true_velocity(x, eta)

    @cached_property
    def _under_crest(self) -> tuple[Array, Array, Array]:
        """x, y and the velocity down from the highest crest, at levels that crowd toward it."""
        x, eta, _ = self._samples
        reach = eta.max() + min(self.depth, self.wavelength)
        y = eta.max() - reach * np.linspace(0, 1, LEVELS_UNDER_CREST) ** 2
        x, y = np.full_like(y, x[eta.argmax()]), np.maximum(y, -self.depth)
        return x, y, self._true_velocity(x, y)

    def _terms(self, x: Array, y: Array, order: int) -> Array:
        """A column for each Re B_j, and unless even each Im B_j: its u above its v."""
        k = self.k * np.arange(1, order + 1)
        rising, mirrored = np.exp(np.outer(y, k)), np.exp(-np.outer(y + 2 * self.depth, k))
        turn = np.exp(1j * np.outer(x, k)) * (k / self.k**1.5 / (1 + np.exp(-2 * k * self.depth)))
        terms = np.vstack(((rising + mirrored) * turn, -1j * (rising - mirrored) * turn))
        return terms.real if self.even else np.hstack((terms.real, -terms.imag))
