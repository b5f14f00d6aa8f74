"""How far a run has moved from its start: drift of the invariants, change of shape, and growth."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ..model.unsteady.surface import MovingSurface
from ..numerics import fft, peaks, series
from ..numerics.fft import Array
from ..numerics.series import resized

# A start is nearly level if its elevation is below this share of that of a small travelling wave
# with the same velocities. That wave's elevation then sets the scales of the drift.
NEARLY_LEVEL = 0.1
# Up to this share of the wave's height, a mode's growth is taken to be linear.
LINEAR_SHARE = 1e-4
# A mode that does not oscillate is real. An imaginary part below this share is only its error.
NO_SECOND_PART = 1e-4
# So many Taylor terms give the correlation of two resolved surfaces between nodes, to rounding.
SHIFT_TERMS = 12


class Drift:
    """The change of mass, momentum and energy since `start`, each relative to its own scale.

    The mass and the momentum may be 0, so their scales are ∫|η| dx and the momentum of a travelling
    wave of the same shape. The scale of the energy leaves out the shear, which can lower it.
    """

    def __init__(self, start: MovingSurface) -> None:
        self._first = start.invariants()
        ratio = start.water.elevation_per_velocity(start.k)
        y = start.eta - start.water.ends.level(start)
        from_velocity = fft.to_values(start.spectra[1] * ratio)
        if y @ y < NEARLY_LEVEL**2 * (from_velocity @ from_velocity):
            y = from_velocity
        # The velocities that this shape would have as a small travelling wave.
        u = fft.to_values(fft.to_spectrum(y) / ratio)
        mass, momentum = np.abs(y) @ np.abs(start.tangent[0]), math.sqrt((y @ y) * (u @ u))
        water = replace(start.water, fluid=replace(start.water.fluid, shear=0.0))
        energy = replace(start, water=water).invariants()[2]
        self._scales = np.array([start.spacing * mass, start.spacing * momentum, energy])

    def __call__(self, surface: MovingSurface) -> Array:
        return np.abs((surface.invariants() - self._first) / self._scales)


def shape_error(start: MovingSurface, surface: MovingSurface) -> float:
    """The largest difference of η, at equal α, from the copy of `start` that fits best."""
    if surface.length == start.length:
        copy = resized(start.spectra[0], surface.points)
    else:  # the box has grown since
        alpha = np.arange(surface.points) * surface.in_fixed_strip()[0]
        span = start.in_fixed_strip()[0] * start.points / 2
        inside = alpha < 2 * span
        eta = np.zeros_like(alpha)
        eta[inside] = series.sample(start.spectra[0], span, alpha[inside])
        copy = fft.to_spectrum(eta)
    k, product = surface.k, surface.spectra[0] * copy.conj()
    # The best shift is the peak of the correlation, found from its Taylor series at the best node.
    node = int(fft.to_values(product).argmax())
    terms = np.empty((SHIFT_TERMS, len(k)), complex)
    terms[0] = product * np.exp(1j * k * (node * surface.spacing))
    terms[1:] = 1j * k * surface.spacing / np.arange(1, SHIFT_TERMS)[:, None]
    (offset,), _ = peaks.climb(terms.cumprod(axis=0).real.sum(axis=1)[:, None], np.zeros(1))
    shift = (node + offset) * surface.spacing
    return float(np.abs(fft.to_values(surface.spectra[0] - copy * np.exp(-1j * k * shift))).max())


@dataclass(frozen=True, eq=False)
class Mode:
    """A normal mode of the wave `steady`, scaled so that its greatest elevation is `height`.

    `parts` holds the Fourier series of y and u for its real part, and for its imaginary part.
    """

    steady: MovingSurface
    parts: Array
    height: float
    eigenvalue: complex
    floquet: float


class GrowthFit:
    """A straight line through ln|A| against t, where A is the mode's amplitude over its first.

    A is fitted to the normal displacement of the surface, as the nodes also slide along it by an
    amount that depends on the whole box. The fit is weighted by the wave's own |η|, since far from
    a pulse its mode has been cut off. The eigenvalue is not used, so the fit is a check of it.

    `sums` holds Σw, Σwt, Σwt², Σw ln|A| and Σwt ln|A|, and is kept up to date.
    """

    def __init__(self, mode: Mode, sums: list[float]) -> None:
        self._steady, self._sums = mode.steady, sums
        steady, weight = mode.steady, np.abs(mode.steady.eta)
        parts = [self._displacement(steady.with_spectra(steady.spectra + p)) for p in mode.parts]
        self._projection = np.linalg.pinv(weight * parts, NO_SECOND_PART).T * weight
        self._linear_until = max(LINEAR_SHARE * np.ptp(steady.eta) / abs(mode.height), 2)

    def _displacement(self, surface: MovingSurface) -> Array:
        """X δy − Y δx: the displacement along the normal, times |z_ξ|."""
        steady, moved = self._steady, surface.resampled(self._steady.points)
        along, up = steady.tangent
        return along * (moved.eta - steady.eta) - up * (moved.x_offset - steady.x_offset)

    def add(self, surface: MovingSurface, time: float, weight: float) -> bool:
        """Add one time to the fit. Returns whether the mode is still small enough to be linear."""
        share = float(np.hypot(*(self._projection @ self._displacement(surface))))
        log = math.log(max(share, 1e-300))
        for index, term in enumerate((1, time, time * time, log, time * log)):
            self._sums[index] += weight * term
        return bool(share < self._linear_until)


def fitted_slope(sums: list[float]) -> float | None:
    """The growth rate, from the sums of a `GrowthFit`; None before there are two times."""
    total, time, square, log, product = sums
    spread = total * square - time * time
    return (total * product - time * log) / spread if spread > 0 else None
