"""The geometry of a surface: extrema, humps, symmetry and crossings."""

from itertools import combinations, pairwise

import numpy as np
from numpy.polynomial import polynomial

from ..model.fft import Array
from ..model.surface import Surface, on_nodes

MOST_OVERHANGS = 200


def highest_point(surface: Surface, sign: int = 1) -> tuple[float, float]:
    """α and η where sign·η is greatest on the Fourier interpolant."""
    values = sign * surface.eta
    left, right = np.roll(values, 1), np.roll(values, -1)
    # Between nodes the interpolant gains less than the second difference.
    contends = (values - left) + (values - right) >= values.max() - values
    index = np.flatnonzero((values >= left) & (values >= right) & contends) + 1 - len(values) // 2
    series = sign * np.array(list(surface.taylor(index)))
    slope = series[1:] * np.arange(1, len(series))[:, None]
    bend = slope[1:] * np.arange(1, len(slope))[:, None]
    offset = np.zeros(len(index))
    for _ in range(6):
        curvature = np.minimum(polynomial.polyval(offset, bend, tensor=False), -1e-150)
        step = polynomial.polyval(offset, slope, tensor=False) / curvature
        offset = np.clip(offset - step, -0.75, 0.75)
    peaks = np.maximum(polynomial.polyval(offset, series, tensor=False), series[0])
    best = peaks.argmax()
    return float((index[best] + offset[best]) * surface.spacing), float(sign * peaks[best])


def stretches(alpha: Array, size: Array, parting: float = 0.5) -> Array:
    """The centroids of the stretches on which `size` exceeds half of its maximum.

    Two count as one unless `size` falls to `parting` times the maximum between them.
    """
    start = int(size.argmin())  # so that no stretch straddles the ends
    period = len(alpha) * (alpha[1] - alpha[0])
    size = np.concatenate((size[start:], size[:start])) / (size.max() + 1e-300)
    unrolled = np.concatenate((alpha[start:], alpha[:start] + period))
    firsts = np.flatnonzero((size[1:] > parting) & (size[:-1] <= parting))
    if not firsts.size:
        return np.zeros(0)
    excess = np.maximum(size - 0.5, 0)
    weights, moments = np.add.reduceat(excess, firsts), np.add.reduceat(excess * unrolled, firsts)
    centres = moments[weights > 0] / weights[weights > 0]
    return np.sort(np.where(centres > period / 2, centres - period, centres))


def hump_positions(surface: Surface, level: float) -> Array:
    """α at each separate stretch on which |η − level| exceeds half of its maximum."""
    return stretches(surface.alpha, np.abs(surface.eta - level))


def pulse_positions(surface: Surface, level: float, packets: bool) -> Array:
    """The same, overlooking ripples; with `packets`, for the envelope |η + iHη|."""
    size = np.abs(surface.eta - level)
    if packets:
        size = np.hypot(size, on_nodes(-1j * np.sign(surface.k) * surface.spectrum))
    return stretches(surface.alpha, size, parting=0.3)


def asymmetry_about(surface: Surface, centre: float) -> float:
    """‖η(s + α) − η(s − α)‖ / ‖η‖ at s = centre."""
    odd = surface.centred_on(centre).spectrum.imag
    return float(np.sqrt(8 * (odd @ odd) / (np.mean(surface.eta**2) + 1e-300)))


def symmetry_axis(surface: Surface) -> float:
    """The centre about which the surface is least asymmetric."""
    if asymmetry_about(surface, 0.0) < 1e-14:
        return 0.0
    # The overlap of η with its mirror image about s is Σ c_m² exp(2i k_m s).
    spectrum = surface.spectrum**2
    spectrum[0] = spectrum[-1] = 0
    axis = highest_point(Surface(surface.half_length, spectrum))[0] / 2
    # The point opposite in the periodic box is an axis too; take the one that the pulse is near.
    if surface.eta**2 @ np.cos(surface.k[1] * (surface.alpha - axis)) < 0:
        axis -= np.copysign(surface.half_length, axis)
    return axis


def crosses_itself(surface: Surface) -> bool:
    """Cut the curve where x turns back; two pieces cross if they swap their order in y."""
    if surface.derivatives[0].min() > -1:
        return False
    x, eta = surface.x, surface.eta
    rising = np.diff(x) > 0
    cuts = [0, *(np.flatnonzero(rising[1:] != rising[:-1]) + 1), len(x) - 1]
    if len(cuts) > 2 * MOST_OVERHANGS:
        return True
    pieces = []
    for first, last in pairwise(cuts):
        order = slice(None, None, 1 if rising[first] else -1)
        pieces.append((x[first : last + 1][order], eta[first : last + 1][order]))
    for (x_a, eta_a), (x_b, eta_b) in combinations(pieces, 2):
        low, high = max(x_a[0], x_b[0]), min(x_a[-1], x_b[-1])
        if low < high:
            shared = np.concatenate((x_a, x_b))
            shared = shared[(shared >= low) & (shared <= high)]
            gap = np.interp(shared, x_a, eta_a) - np.interp(shared, x_b, eta_b)
            if gap.min() < 0 < gap.max():
                return True
    return False
