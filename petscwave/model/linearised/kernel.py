"""K = k tanh(k·depth) on a crest grid, where it is no multiplier for a Floquet mode.

Kφ(α) = ∫ T(α − α′) φ_α dα′ with T(x) = cosech(πx/2d)/2d. The trapezoid rule on every other node
takes the principal value, and converges as fast as a Fourier series in s.
"""

import math

import numpy as np

from ...numerics import fft
from ...numerics.fft import Array
from ..grids.crest import E_FOLDS_TO_ROUNDING
from ..grids.grid import Grid

# The quadrature resolves wavenumbers this far beyond the highest mode. The map is analytic for
# |Im s| < 1, so the error is then exp(−28).
SPARE_WAVENUMBER = 28
# T is set to 0 once it has decayed by this many e-folds. That is twice what rounding asks for,
# because the exponential weight on a gravity pulse undoes up to half of the decay.
KERNEL_E_FOLDS = 2 * E_FOLDS_TO_ROUNDING


def kinetic_matrix(grid: Grid, orders: Array, floquet: complex) -> Array:
    """α_s·K between the modes exp(iπ(m + μ)s/span), for the m in `orders`."""
    spare = SPARE_WAVENUMBER * grid.span / math.pi
    grid = grid.resized(fft.fast_size(2 * (np.abs(orders).max() + spare)))
    alpha, twist = grid.alpha, np.exp(1j * np.pi * floquet / grid.span * grid.s)
    kernel = np.zeros((grid.points, grid.points), complex)
    for first in (0, 1):
        apart = alpha[first::2, None] - alpha[1 - first :: 2]
        kernel[first::2, 1 - first :: 2] = _over_all_periods(apart, grid, floquet)
    kernel *= (2 * grid.weights / twist)[:, None] * twist
    kernel = np.roll(kernel, 1 - grid.points // 2, (0, 1))
    kernel = fft.complex_to_spectrum(fft.complex_to_values(kernel)[:, orders].T.copy())
    return kernel[:, orders].T * (1j * np.pi / grid.span * (orders + floquet))


def _over_all_periods(apart: Array, grid: Grid, floquet: complex) -> Array:
    """Σ exp(2πiμn) T(x − 2Λn): term by term in shallow water, else from its Fourier series."""
    length, depth = grid.half_length, grid.domain.depth
    if depth < length:
        images = 1 + int(E_FOLDS_TO_ROUNDING * depth / (math.pi * length))
        total = np.zeros(apart.shape, complex)
        for n in range(-images, images + 1):
            angle = (apart - 2 * length * n) * (math.pi / 2 / depth)
            near = np.abs(angle) < KERNEL_E_FOLDS
            total[near] += np.exp(2j * np.pi * floquet * n) / (2 * depth) / np.sinh(angle[near])
        return total
    angle, share = apart * (math.pi / length), floquet.real % 1
    total = np.exp(1j * (share - 0.5) * angle) / np.sin(angle / 2)
    if depth < math.inf:
        felt = 1 + int(E_FOLDS_TO_ROUNDING * length / (2 * math.pi * depth))
        for m in range(-felt, felt):
            lack = math.tanh((m + share) * math.pi * depth / length) - (1 if m >= 0 else -1)
            total -= 1j * lack * np.exp(1j * (m + share) * angle)
    return total / (2 * length)
