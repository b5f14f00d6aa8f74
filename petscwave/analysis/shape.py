"""The geometry of a surface: extrema, humps, symmetry and crossings."""

from itertools import pairwise

import numpy as np

from ..model.surfaces.surface import Surface
from ..numerics import peaks, series
from ..numerics.fft import Array

# A curve that has more layers than this above one point is taken to cross itself.
MOST_LAYERS = 200
# A surface is exactly even if its asymmetry is below this, the rounding error.
EVEN_TO_ROUNDING = 1e-14
# A change from node to node below this share of the wave may be an error of the solve.
LEVEL_SHARE = 1e-9
# Where two overhanging faces nearly touch, the chords between their nodes may cross although the
# faces do not. So the surface is first interpolated to more points, up to this many.
WALL_POINTS = 2**14
# Ripples above this wavenumber are much shorter than a hump, and may lie on its flanks.
FLANK_RIPPLES = 12.0
# True humps are at least this many depths apart.
CLOSEST_HUMPS = 2.0


def steepest_angle(surface: Surface) -> float:
    """The largest angle of the surface, in degrees; above 90 it overhangs."""
    stretch, slope = surface.derivatives[:2]
    angle = np.arctan2(slope, 1 + stretch)
    spectrum = series.spectrum_of(angle)
    signs = (1, -1) if abs(angle.max() + angle.min()) > EVEN_TO_ROUNDING else (1,)
    return float(np.degrees(max(peaks.highest_point(s * spectrum, s * angle)[1] for s in signs)))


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
    return surface.grid.alpha_at(stretches(surface.grid.s, np.abs(surface.eta - level)))


def pulse_positions(surface: Surface, level: float, packets: bool) -> Array:
    """As `hump_positions`, but ripples part no hump. With `packets`, for the envelope |η + iHη|."""
    size = np.abs(surface.eta - level)
    if packets:
        size = np.hypot(size, series.on_nodes(-1j * np.sign(surface.k) * surface.spectrum))
    return surface.grid.alpha_at(stretches(surface.grid.s, size, parting=0.3))


def told_humps(surface: Surface, level: float, tail_wavenumber: float) -> Array:
    """α at the humps that a summary lists. Short ripples on the flank of one do not count."""
    humps = hump_positions(surface, level)
    is_rippled = tail_wavenumber > FLANK_RIPPLES and np.any(np.diff(humps) < CLOSEST_HUMPS)
    return pulse_positions(surface, level, packets=False) if is_rippled else humps


def crest_positions(surface: Surface) -> Array:
    """α at each local maximum of η on the nodes that stands clear of rounding."""
    eta = surface.eta
    change = np.diff(eta, prepend=eta[-1])
    clear = np.flatnonzero(abs(change) > LEVEL_SHARE * surface.largest_elevation)
    rises = change[clear] > 0
    return surface.alpha[clear[rises & ~np.roll(rises, -1)]]


def asymmetry_about(surface: Surface, centre: float) -> float:
    """‖η(s + α) − η(s − α)‖ / ‖η‖ at s = centre."""
    odd = surface.centred_on(centre).spectrum.imag
    return float(np.sqrt(8 * (odd @ odd) / (np.mean(surface.eta**2) + 1e-300)))


def symmetry_axis(surface: Surface) -> float:
    """The centre about which the surface is least asymmetric."""
    if surface.grid.mapped or asymmetry_about(surface, 0.0) < EVEN_TO_ROUNDING:
        return 0.0
    # The overlap of η with its mirror image about s is Σ c_m² exp(2i k_m s).
    spectrum = surface.spectrum**2
    spectrum[0] = spectrum[-1] = 0
    axis = surface.with_unknowns(spectrum).highest_point()[0] / 2
    # The point opposite in the periodic box is an axis too; take the one that the pulse is near.
    if surface.eta**2 @ np.cos(surface.k[1] * (surface.alpha - axis)) < 0:
        axis -= np.copysign(surface.half_length, axis)
    return axis


def crosses_itself(surface: Surface) -> bool:
    """Whether the surface crosses itself.

    The curve is cut where x turns back. Two pieces cross if they swap their order in y.
    """
    if surface.derivatives[0].min() > -1:
        return False
    surface = surface.resampled(max(surface.points, min(4 * surface.points, WALL_POINTS)))
    x, eta = surface.domain.unrolled(surface, range(2))  # a train's walls may meet across the edge
    rising = np.diff(x) > 0
    cuts = [0, *(np.flatnonzero(rising[1:] != rising[:-1]) + 1), len(x) - 1]
    pieces = []
    for first, last in pairwise(cuts):
        order = slice(None, None, 1 if rising[first] else -1)
        pieces.append((x[first : last + 1][order], eta[first : last + 1][order]))
    layers: list[tuple[Array, Array]] = []
    for x_a, eta_a in sorted(pieces, key=lambda piece: piece[0][0]):
        layers = [piece for piece in layers if piece[0][-1] > x_a[0]]
        if len(layers) > MOST_LAYERS:
            return True
        for x_b, eta_b in layers:
            low, high = x_a[0], min(x_a[-1], x_b[-1])
            shared = np.concatenate((x_a, x_b))
            shared = shared[(shared >= low) & (shared <= high)]
            gap = np.interp(shared, x_a, eta_a) - np.interp(shared, x_b, eta_b)
            if gap.min() < 0 < gap.max():
                return True
        layers.append((x_a, eta_a))
    return False
