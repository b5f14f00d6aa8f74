"""K = k tanh(k·depth) on a crest grid, where it couples all Fourier modes in s.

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
# The quadrature takes this many nodes at a time, so that its work stays in the processor's cache.
CHUNK = 32


def kinetic_matrix(grid: Grid, orders: Array, floquet: complex) -> Array:
    """α_s·K between the modes exp(iπ(m + μ)s/span), for the m in `orders`."""
    spare = SPARE_WAVENUMBER * grid.span / math.pi
    half = CHUNK * math.ceil((np.abs(orders).max() + spare) / CHUNK)
    grid, folded = grid.resized(2 * half), orders % half
    alpha, floquet_factor = grid.alpha, np.exp(1j * np.pi * floquet / grid.span * grid.s)
    weights, k = grid.weights / floquet_factor, np.pi / grid.span * orders
    total, sums = (np.zeros((rows, len(orders)), complex) for rows in (len(orders), half))
    # The even nodes take the sum over the odd ones, and the reverse. Each half has its own FFT,
    # and a phase for the place of its first node.
    for here, there in ((0, 1), (1, 0)):
        slope = 1j * (k + np.pi / grid.span * floquet) * np.exp(1j * k * grid.s[there])
        for first in range(0, half, CHUNK):
            nodes = slice(2 * first + here, 2 * (first + CHUNK), 2)
            kernel = _over_all_periods(alpha[nodes, None] - alpha[there::2], grid, floquet)
            summed = fft.complex_to_values(kernel * floquet_factor[there::2])
            sums[first : first + CHUNK] = summed.take(folded, 1) * weights[nodes, None]
        phase = np.exp(-1j * k * grid.s[here])[:, None]
        for first in range(0, len(orders), CHUNK):
            modes = slice(first, first + CHUNK)
            total[:, modes] += (
                fft.complex_to_spectrum(sums[:, modes].T).T[folded] * phase * slope[modes]
            )
    return total


def _over_all_periods(apart: Array, grid: Grid, floquet: complex) -> Array:
    """Σ exp(2πiμn) T(x − 2Λn): term by term in shallow water, else from its Fourier series."""
    length, depth = grid.half_length, grid.domain.depth
    if depth < length:
        images = 1 + int(E_FOLDS_TO_ROUNDING * depth / (math.pi * length))
        shifts = np.arange(-images, images + 1)
        factors = np.real_if_close(np.exp(2j * np.pi * floquet.real * shifts))
        factors *= np.exp(-2 * np.pi * floquet.imag * shifts) / (2 * depth)
        angle, period = apart * (math.pi / 2 / depth), math.pi * length / depth
        total = np.zeros(apart.shape, factors.dtype)
        with np.errstate(over="ignore"):  # a far image adds 1/∞
            for n, factor in zip(shifts, factors, strict=True):
                total += factor / np.sinh(angle - n * period)
        return total
    angle, share = apart * (math.pi / length), floquet.real % 1
    total = np.exp(1j * (share - 0.5) * angle) / np.sin(angle / 2)
    if depth < math.inf:
        # That was the sum in deep water. The bed changes only the longest few Fourier modes.
        longest = 1 + int(E_FOLDS_TO_ROUNDING * length / (2 * math.pi * depth))
        for m in range(-longest, longest):
            from_bed = math.tanh((m + share) * math.pi * depth / length) - (1 if m >= 0 else -1)
            total = total - 1j * from_bed * np.exp(1j * (m + share) * angle)
    return total / (2 * length)
