"""Between the physical x and the conformal variable, in which the water is a strip."""

import math
from collections.abc import Iterator

import numpy as np

from ...model.theory.dispersion import k_coth
from ...numerics import fft
from ...numerics.fft import Array
from .ends import missing_step
from .sampling import ROUNDING, Series

# The depth is fitted to the mean and to this many of the longest waves.
FITTED_MODES = 8
# A depth fits a table if it leaves at most this share of x − α unexplained.
FITS = 1e-2
# These depths are preferred if they leave at most so many times the least misfit. Deep water gets
# more, as a bed far below mimics the part of a pulse's far field that the table cuts off.
ROUND_DEPTHS = {1.0: 3, math.inf: 100}


def theodorsen(eta: Series, depth: float, y: Array) -> Iterator[tuple[Array, Array, float]]:
    """Theodorsen's iteration y(ξ) ← η(x(ξ)), for the map from a strip of depth D = depth + ⟨y⟩.

    Here x = left + ξ + the conjugate of y. Starting from `y` at even steps of ξ over the period,
    it yields y, x and the largest |η(x) − y| of each round, without end.
    """
    k = np.arange(1, len(y) // 2) * (2 * np.pi / eta.period)
    xi = eta.left + np.arange(len(y)) * (eta.period / len(y))
    share = 1 / (1 + steepest_slope(eta) ** 2)  # a full step diverges where the slope passes 1
    while True:
        spectrum = fft.to_spectrum(y)
        conjugate = -1j * spectrum[1:-1] / np.tanh(k * (depth + spectrum[0].real))
        x = xi + fft.to_values(np.pad(conjugate, 1))
        change = eta.at(x) - y
        yield y, x, float(np.abs(change).max())
        y = y + share * change


def steepest_slope(eta: Series) -> float:
    return float(np.abs(fft.to_values(1j * eta.k * eta.spectrum)).max())


def depth_under(alpha: Array, x: Array, eta: Array) -> float | None:
    """The depth under a table of α, x and η, in the table's own unit. None if it does not tell.

    Exported waves are in units of the depth, of 1/k or of the capillary length, and do not say
    which. But d(x − α)/dα = k coth(k·depth)·η in each Fourier mode, which gives the depth.
    """
    from scipy.optimize import least_squares

    (d_alpha, length), (d_x, _) = _row_derivative(alpha), _row_derivative(x)
    k = np.arange(FITTED_MODES + 1) * (2 * np.pi / length)
    weights = np.array([d_x - d_alpha, eta * d_alpha])
    stretch, height = np.transpose([weights @ np.exp(-1j * mode * alpha) for mode in k])

    def misfits(shallowness: Array) -> Array:
        """`shallowness` is 1/depth, so that 0 is deep water."""
        symbol = k_coth(k / shallowness[0]) * shallowness[0] if shallowness[0] else k
        return ((stretch - symbol * height) / (np.linalg.norm(stretch) + 1e-300)).view(float)

    tight = dict.fromkeys(("xtol", "ftol", "gtol"), 1e-15)
    best = least_squares(misfits, [1.0], bounds=(1e-9, np.inf), **tight)
    least = float(np.linalg.norm(best.fun))
    if not least < FITS:
        # Under a pulse over a bed x − α only rises or only falls, and its unit is the depth.
        offset = x - alpha
        return 1.0 if abs(offset[-1] - offset[0]) >= np.ptp(offset) / 2 else None
    for depth, allowed in ROUND_DEPTHS.items():
        if np.linalg.norm(misfits(np.array([1 / depth]))) <= allowed * least + ROUNDING:
            return depth
    return 1 / float(best.x[0])


def _row_derivative(column: Array) -> tuple[Array, float]:
    """The derivative of a coordinate by the number of its row, and its rise over one period."""
    count = len(column)
    rise = column[-1] + missing_step(column) - column[0]
    wobble = np.fft.rfft(column - np.arange(count) * (rise / count))
    turns = np.arange(len(wobble)) * (2j * np.pi / count)
    return rise / count + np.fft.irfft(turns * wobble, count), rise
