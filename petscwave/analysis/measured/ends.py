"""What lies beyond the ends of a table: still water, or the same surface again."""

from collections.abc import Callable
from math import comb

import numpy as np

from ...base.errors import InputError
from ...numerics.fft import Array
from .noise import is_evenly_spaced, noise_level

# This share of the table at each end is looked at to tell whether the water there is still.
END_SHARE = 0.03
# It is still if |η| stays below this share of the height.
STILL_SHARE = 0.02
# A table against α was computed, so its ends are still only below this share of the height.
# Above it they are the ripples of a generalised wave, or the flat trough of a long periodic one.
STILL_SHARE_IF_COMPUTED = 1e-5
# Noise reaches this many standard deviations.
NOISE_REACH = 4
# No more than this share of the height is put down to noise, however noisy the table seems.
MOST_NOISE_SHARE = 0.25
# This share of the table at each end gives the still level, if it is flat.
DATUM_SHARE = 0.1
# It is flat if it varies by less than this share of both its level and the height.
FLAT_SHARE = 0.01
# The troughs of a long periodic wave are flat too, but its mean is below this share of their level.
MEAN_SHARE = 0.2
# Fewer rows than this may be level by chance.
FEWEST_STILL = 6
# The step across the ends is interpolated from at most this many steps on each side.
NEAR_ROWS = 8
# Steps vary smoothly if two orders of their interpolation agree to this share.
SMOOTH_STEPS = 1e-3


def level_of_still_ends(x: Array, eta: Array, noise: float, asked: str) -> float:
    """The level at which both ends are flat, or 0. `asked` is the user's choice of ends."""
    near = DATUM_SHARE * np.ptp(x)
    outer = eta[(x <= x[0] + near) | (x >= x[-1] - near)]
    level = float(np.median(outer))
    is_flat = outer.std() <= FLAT_SHARE * min(abs(level), np.ptp(eta)) + 2 * noise
    stands_out = len(outer) >= FEWEST_STILL and abs(level) > noise
    mean = np.average((eta[1:] + eta[:-1]) / 2, weights=np.diff(x))
    is_train = asked == "periodic" or (asked != "open" and abs(mean) < MEAN_SHARE * abs(level))
    return level if is_flat and stands_out and not is_train else 0.0


def kind_of_ends(x: Array, eta: Array, noise: float, asked: str, still_share: float) -> str:
    """The kind that was `asked` for, or for "auto" either "open" or "periodic"."""
    if asked not in ("auto", "periodic"):
        return asked
    height, near = np.abs(eta).max(), max(END_SHARE * np.ptp(x), np.diff(x)[[0, -1]].max())
    outer = eta[(x <= x[0] + near) | (x >= x[-1] - near)]
    scatter = min(NOISE_REACH * noise, MOST_NOISE_SHARE * height)
    if asked == "auto" and np.abs(outer).max() <= still_share * height + scatter:
        return "open"
    if not ends_join(x, eta):
        raise InputError(
            "the surface neither dies away at both ends nor joins up as one period. Give more of "
            "it, or ends = open to let it sink to the still level beyond the table."
        )
    return "periodic"


def ends_join(x: Array, eta: Array) -> bool:
    """Whether the step from the last row round to the first is like the steps near the ends."""
    steps, few = np.abs(np.diff(eta)), int(np.clip(len(eta) // 16, 2, NEAR_ROWS))
    usual = max(steps[:few].max(), steps[-few:].max())
    allowed = 2 * usual + STILL_SHARE * np.abs(eta).max() + NOISE_REACH * noise_level(x, eta)
    return bool(abs(eta[0] - eta[-1]) <= allowed)


def mirrored(x: Array, *columns: Array) -> list[Array]:
    """The rows, followed by their mirror image about the last one."""
    return [np.append(x, 2 * x[-1] - x[-2::-1]), *(np.append(c, c[-2::-1]) for c in columns)]


def whole_period(x: Array, eta: Array) -> list[Array]:
    """The rows of a periodic wave; the half from a crest to a trough is completed."""
    if np.ptp(eta) and ends_join(x, eta):
        return [x, eta]
    scatter = 2 * NOISE_REACH * noise_level(x, eta)
    if abs(eta[0] - eta[-1]) > (1 - STILL_SHARE) * np.ptp(eta) - scatter:
        return mirrored(x, eta)
    raise InputError(
        "the guess is flat, or its ends do not join up: give one whole period of the wave, or the "
        "half from its crest to its trough."
    )


def missing_step(abscissa: Array) -> float:
    """The step from the last row of a period to the first row of the next, from the other steps.

    The steps of a computed grid vary smoothly, so they are interpolated to high order.
    """
    steps = np.diff(abscissa)
    if is_evenly_spaced(abscissa, 1e-5):
        return float(steps.mean())
    pairs, estimates = steps + steps[::-1], []
    for order in range(1, min(NEAR_ROWS, len(steps) // 2) + 1):
        # With these weights the central difference of order 2·order vanishes at the missing step.
        weights = [(-1) ** j * comb(2 * order, order + 1 + j) for j in range(order)]
        estimates.append(float(pairs[:order] @ weights) / comb(2 * order, order))
    changes = np.abs(np.diff(estimates))
    is_smooth = changes.min() < SMOOTH_STEPS * estimates[0]
    return estimates[changes.argmin() + 1] if is_smooth else estimates[0]


def fitted_step(abscissa: Array, eta: Array) -> float:
    """`missing_step` for irregular rows: the step with which one polynomial fits both ends."""
    few = min(6, len(eta) // 2)
    left, right = abscissa[-few:] - abscissa[-1], abscissa[:few] - abscissa[0]
    values = np.append(eta[-few:], eta[:few])

    def misfit(step: float) -> float:
        places = np.append(left, right + step)
        basis = np.polynomial.chebyshev.chebvander(places / np.abs(places).max(), 2 * few - 4)
        return float(np.sum((basis @ np.linalg.lstsq(basis, values, rcond=None)[0] - values) ** 2))

    scan = np.linspace(0.01, 2, 100) * np.diff(abscissa).max()
    return least_of(misfit, scan, 1e-12 * scan[-1])


def least_of(misfit: Callable[[float], float], scan: Array, tol: float) -> float:
    """Where `misfit` is least: the best value in `scan`, refined to `tol` by Brent's method."""
    from scipy.optimize import minimize_scalar

    best = int(np.clip(np.argmin([misfit(value) for value in scan]), 1, len(scan) - 2))
    bounds = scan[[best - 1, best + 1]]
    return float(minimize_scalar(misfit, bounds=bounds, method="bounded", options={"xatol": tol}).x)
