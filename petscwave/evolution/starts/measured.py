"""A start from a measured surface, with the water at rest."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from ...analysis.profile import Profile, noise_level
from ...base.errors import InputError
from ...model.unsteady.surface import MovingSurface, Water
from ...numerics import fft, series
from ...numerics.fft import Array
from ...numerics.series import resized
from ...request.evolution import EvolutionRequest
from .. import box, resolution
from .start import Start, require_room

# The ends are still if this share of the table at each stays below STILL_SHARE of the height.
END_SHARE, STILL_SHARE = 0.03, 0.02
# Ends show a datum if this share of the table at each is flat, to FLAT_SHARE of their level and
# of the height. But a train's troughs are flat too: its mean is below MEAN_SHARE of their level.
DATUM_SHARE, FLAT_SHARE, MEAN_SHARE = 0.1, 0.01, 0.2
FEWEST_STILL = 6  # rows, as fewer may be level by chance
# Data are clean if their noise is below this share of the height; a spline would amplify more.
CLEAN_SHARE = 1e-4
MOST_SAMPLES = 2**16
# Open water reaches this share of the table's length beyond it, and at least so many depths,
# as the conformal map feels a hump from afar.
MARGIN_SHARE, MARGIN_DEPTHS = 0.25, 2.0
# Modes are signal down to this many times the noise in the top of the spectrum.
SIGNAL_OVER_NOISE = 3
WINDOW_POINTS = 256
MOST_ROUNDS = 400
# A clean table keeps its modes down to this many times less than the tolerance.
CUT_BELOW_TOL = 100
# A surface that varies by less, in depths, is level to rounding.
FLAT = 1e-14
# The start's tail stays this many times below the tolerance, so that the run need not refine at
# once.
TAIL_MARGIN = 10
# The tail is the grid's own once the map has settled to this many times it.
TAIL_TRUST = 100
# A surface that needs this many times its table's nodes has a corner.
MOST_GROWTH = 16
# The map settles no further than this.
MAP_ROUNDING = 1e-13
# A median this near zero was subtracted, and not measured.
LEVELLED = 1e-15

Curve = Callable[[Array], Array]


def _datum(x: Array, eta: Array, noise: float, asked: str) -> float:
    """The level of still ends, where it is too near zero for the reader to have taken it off."""
    near = DATUM_SHARE * np.ptp(x)
    outer = eta[(x <= x[0] + near) | (x >= x[-1] - near)]
    level = float(np.median(outer))
    is_flat = outer.std() <= FLAT_SHARE * min(abs(level), np.ptp(eta)) + 2 * noise
    stands_out = len(outer) >= FEWEST_STILL and abs(level) > noise
    mean = np.average((eta[1:] + eta[:-1]) / 2, weights=np.diff(x))
    is_train = asked == "periodic" or (asked == "auto" and abs(mean) < MEAN_SHARE * abs(level))
    return level if is_flat and stands_out and not is_train else 0.0


def _ends_of(x: Array, eta: Array, noise: float, asked: str) -> str:
    height, near = np.abs(eta).max(), max(END_SHARE * np.ptp(x), np.diff(x)[[0, -1]].max())
    outer = eta[(x <= x[0] + near) | (x >= x[-1] - near)]
    if asked == "auto" and np.abs(outer).max() <= STILL_SHARE * height + 4 * noise:
        return "open"
    step = np.abs(np.diff(eta)[[0, 1, -2, -1]]).max()
    joins = abs(eta[0] - eta[-1]) <= 2 * step + STILL_SHARE * height + 4 * noise
    if asked != "open" and not joins:
        raise InputError(
            "the surface neither dies away at both ends nor joins up as one period. Give more of "
            "it, or ends = open to let it sink to the still level beyond the table."
        )
    return "open" if asked == "open" else "periodic"


def _is_levelled_at_an_end(eta: Array) -> bool:
    """As a record from another datum is when it is read. For a train, the level is the mean."""
    few = 1 + len(eta) // 10
    return any(
        abs(np.median(end)) < LEVELLED and np.ptp(end) > STILL_SHARE * np.ptp(eta)
        for end in (eta[:few], eta[-few:])
    )


def _curve(x: Array, eta: Array, clean: bool, periodic: bool) -> Curve:
    if not clean:
        return lambda places: np.interp(places, x, eta)
    from scipy.interpolate import make_interp_spline

    return make_interp_spline(x, eta, 7, bc_type="periodic" if periodic else None)


def _one_period(x: Array, eta: Array, clean: bool) -> tuple[float, float, Array]:
    """The left end, the period and even samples. The last row may or may not repeat the first."""
    step = float(np.diff(x)[[0, -1]].mean())
    repeating = x, np.append(eta[:-1], eta[0])
    continuing = np.append(x, x[-1] + step), np.append(eta, eta[0])
    options = []
    for places, values in (continuing, repeating):
        count, period = min(len(places) - 1, MOST_SAMPLES), float(np.ptp(places))
        samples = _curve(places, values, clean, True)(x[0] + np.arange(count) * (period / count))
        spectrum = np.fft.rfft(samples, norm="forward")
        roughness = np.linalg.norm(spectrum[count // 4 :])
        options.append((roughness, period, spectrum[: (count + 1) // 2]))
    _, period, spectrum = min(options, key=lambda option: option[0])
    return float(x[0]), period, np.append(spectrum, 0)


def _in_open_water(x: Array, eta: Array, clean: bool) -> tuple[float, float, Array]:
    """The same, with the end values faded out beyond the table."""
    count = min(len(x) - 1, MOST_SAMPLES)
    step = float(np.ptp(x)) / count
    margin = max(int(MARGIN_SHARE * count), math.ceil(MARGIN_DEPTHS / step), 32)
    samples = _curve(x, eta, clean, False)(np.linspace(x[0], x[-1], count + 1))
    fade, still = box.fade_in(margin), np.zeros(margin)
    few = 1 if clean else 1 + int(END_SHARE * count)
    left, right = fade * samples[:few].mean(), fade[::-1] * samples[-few:].mean()
    padded = np.concatenate((still, left, samples, right, still, np.zeros(1 - count % 2)))
    return float(x[0]) - 2 * margin * step, step * len(padded), fft.to_spectrum(padded)


def _without_noise(spectrum: Array, tol: float) -> Array:
    """Rolled off, smoothly so as not to ring, where the spectrum sinks into its noise."""
    size = np.abs(spectrum)
    size[0] = 0
    width = 1 + 2 * min(len(size) // 64, 8)
    smooth = np.sqrt(np.convolve(size**2, np.ones(width) / width, "same"))
    noise = np.sqrt(np.mean(size[len(size) // 2 :] ** 2))
    above = np.flatnonzero(
        smooth > max(SIGNAL_OVER_NOISE * noise, tol * size.max() / CUT_BELOW_TOL)
    )
    if not above.size:
        raise InputError("the surface is all noise, or too coarsely sampled: give more points.")
    last = above[-1] + 1
    fade = [math.erfc((index - 1.4 * last) / (0.1 * last)) / 2 for index in range(2 * last)]
    return resized(spectrum, 2 * (len(fade) - 1)) * fade


def _with_still_ends(spectrum: Array) -> Array:
    """Smoothing has spread some noise into the margins, which are half of the box or more."""
    values = fft.to_values(resized(spectrum, fft.fast_size(2 * len(spectrum) + WINDOW_POINTS)))
    quarter = len(values) // 4
    window = np.append(np.zeros(quarter // 3), box.fade_in(quarter - quarter // 3))
    values[:quarter] *= window
    values[-quarter:] *= window[::-1]
    return fft.to_spectrum(values)


def _conformal(water: Water, period: float, spectrum: Array, tol: float) -> MovingSurface:
    """Theodorsen's iteration y(ξ) ← η(x(ξ)), relaxed for steep slopes, on ever finer grids."""
    points = fft.fast_size(2 * len(spectrum))
    slope = fft.to_values(2j * np.pi / period * np.arange(len(spectrum)) * spectrum)
    share = 1 / (1 + float(np.abs(slope).max()) ** 2)
    surface = MovingSurface(water, period, 0.0, resized(spectrum * [[1], [0]], points))
    height = float(np.ptp(surface.eta))
    for _ in range(MOST_ROUNDS):
        change = series.sample(spectrum, period / 2, surface.x) - surface.eta
        values = surface.values + share * change * [[1], [0]]
        surface = MovingSurface.from_nodes(water, period, 0.0, values)
        tail = resolution.tail_of(resolution.surface_power(surface))
        error = np.abs(change).max() / height
        if tail > tol / TAIL_MARGIN and error < TAIL_TRUST * tail:
            if surface.points >= max(MOST_GROWTH * points, MOST_SAMPLES):
                break
            surface = surface.resampled(2 * surface.points)
        elif error < max(tol, MAP_ROUNDING):
            return surface
    raise InputError(
        f"the surface is too steep for the even grid of a run: its slope reaches "
        f"{np.abs(slope).max():.2g}. Smooth it, and check the units of both columns."
    )


def at_rest(profile: Profile, request: EvolutionRequest) -> Start:
    request.refuse(
        ("heading", "perturb", "periods", "half_length"), "does not apply to a measured surface"
    )
    if profile.against == "index":
        raise InputError("a measured surface needs two columns: give x as well as eta.")
    x, eta = profile.abscissa, profile.eta
    if not np.ptp(eta) > FLAT:
        raise InputError("the surface is flat, so nothing would move: check the column of eta.")
    noise = noise_level(x, eta)
    clean = noise <= CLEAN_SHARE * np.ptp(eta)
    eta = eta - _datum(x, eta, noise, request.ends)
    water = Water(1.0, 1.0, request.bond, _ends_of(x, eta, noise, request.ends))
    left, period, spectrum = (_in_open_water if water.ends == "open" else _one_period)(
        x, eta, clean
    )
    if water.ends == "periodic" and _is_levelled_at_an_end(eta):
        eta, spectrum[0] = eta - spectrum[0].real, 0
    spectrum = _without_noise(spectrum, request.tol)
    if water.ends == "open":
        spectrum = _with_still_ends(spectrum)
    require_room(4 * len(spectrum), "give a shorter or a smoother surface")
    smoothing = float(np.abs(series.sample(spectrum, period / 2, x - left) - eta).max())
    if profile.against == "x":
        surface = _conformal(water, period, spectrum, request.tol).shifted(left)
    else:  # α, as a wave's export has it
        values = fft.to_values(resized(spectrum * [[1], [0]], fft.fast_size(3 * len(spectrum))))
        surface = MovingSurface.from_fixed_strip(water, period / values.shape[1], values)
        surface = surface.shifted(left * surface.length / period)
    if surface.eta.min() <= -water.depth:
        raise InputError("the surface dips below the bed: check the unit of eta, and the depth.")
    return Start(surface.shifted(request.at[0]), smoothing=smoothing)
