"""The far field: a least-squares fit of a periodic train around the edge of the box."""

from dataclasses import dataclass

import numpy as np

from ..base.lazy import cached_property
from ..model.state import State
from ..model.surfaces.surface import Surface
from ..model.theory.dispersion import k_coth
from ..numerics import fft
from ..numerics.fft import Array
from ..numerics.series import EPSILON

FIRST_HARMONICS = 5
MOST_HARMONICS = 80
# Below this steepness the linear wavenumber is exact to rounding, and a fitted one is not.
LINEAR_STEEPNESS = 1e-7
# Above this steepness the linear wavenumber is too far off to start the fit from.
NONLINEAR_STEEPNESS = 0.01
# The fit has settled when the wavenumber moves by less, as the next step would be the square of it.
SETTLED_SHIFT = 1e-8
# One harmonic has four unknowns, and a fit needs twice as many values to mean anything.
FEWEST_SAMPLES = 9


@dataclass(frozen=True, eq=False)
class Tail:
    """η(Λ + s) = Re Σ harmonics[m] exp(i m wavenumber s). A level far field has no harmonics.

    `fit_error` is the largest misfit near the edge, and so bounds what is left of the pulse.
    `noise` is the amplitude below which a tail cannot be told from the errors of the solve.
    """

    wavenumber: float
    harmonics: Array
    fit_error: float
    noise: float = 0.0

    @property
    def measurable(self) -> bool:
        return len(self.harmonics) > 1

    @property
    def amplitude(self) -> float:
        """The amplitude of the first harmonic of η(α)."""
        return float(abs(self.harmonics[1])) if self.measurable else 0.0

    @cached_property
    def train(self) -> Surface:
        """One period as a surface of its own, with α = 0 at the edge of the box."""
        spectrum = np.zeros(fft.fast_size(8 * len(self.harmonics)) // 2 + 1, complex)
        spectrum[: len(self.harmonics)] = self.harmonics / 2
        spectrum[0] = self.harmonics[0].real
        return Surface.uniform(np.pi / self.wavenumber if self.measurable else np.pi, spectrum)

    @cached_property
    def level(self) -> float:
        """The mean of η over x."""
        if not self.measurable:
            return 0.0
        mean, rest = self.harmonics[0].real, np.abs(self.harmonics[1:]) ** 2
        stretch = k_coth(self.wavenumber * np.arange(1, len(self.harmonics)))
        return float(mean + rest.dot(stretch) / 2 / (1 + mean))  # ⟨ηX⟩/⟨X⟩, by Parseval

    @property
    def wavenumber_in_x(self) -> float:
        return self.wavenumber / (1 + self.train.mean)

    @cached_property
    def amplitude_in_x(self) -> float:
        """The amplitude of the first harmonic of η(x)."""
        if not self.measurable:
            return 0.0
        first = (self.train.eta - self.level) * np.exp(-1j * self.wavenumber_in_x * self.train.x)
        return float(2 * np.hypot(self.mean_over_x(first.real), self.mean_over_x(first.imag)))

    def mean_over_x(self, values: Array) -> float:
        x_alpha = 1 + self.train.derivatives[0]
        return float(values @ x_alpha / x_alpha.sum())

    def at(self, offset: Array) -> Array:
        """η at a conformal distance `offset` to the right of the edge."""
        turn = np.exp(1j * self.wavenumber * offset)
        return np.polyval(self.harmonics[::-1], turn).real


def _around_edge(surface: Surface, reach: float, highest_k: float) -> tuple[Array, Array]:
    """Offsets from the edge, up to `reach`, and η there; thinned if the grid is very fine."""
    count = max(2, min(int(reach / surface.spacing) + 1, surface.points // 4))
    stride = max(1, min(count // 32, int(1 / (highest_k * surface.spacing))))
    index = np.arange(-(count // stride), count // stride + 1) * stride
    return index * surface.spacing, surface.eta[index - 1]


def _wavenumber_from_crossings(offset: Array, eta: Array, default: float) -> float:
    wiggle = eta - (eta.max() + eta.min()) / 2
    before = np.flatnonzero(wiggle[:-1] * wiggle[1:] < 0)
    if len(before) < 3:
        return default
    share = wiggle[before] / (wiggle[before] - wiggle[before + 1])
    crossings = offset[before] + share * (offset[1] - offset[0])
    periods = sorted((crossings[2:] - crossings[:-2]).tolist())
    return 4 * np.pi / (periods[len(periods) // 2] + periods[(len(periods) - 1) // 2])  # the median


def _fit(offset: Array, eta: Array, wavenumber: float, count: int, free: bool) -> Tail:
    """Gauss–Newton on `count` harmonics and, if `free`, on the wavenumber."""
    orders = np.arange(count + 1)
    harmonics = np.zeros(count + 1, complex)
    shift, phases = np.inf, offset[:, None] * orders
    for sweep in range(12):
        if shift:
            waves = np.exp(1j * wavenumber * phases)
        misfit = eta - waves.dot(harmonics).real
        if abs(shift) < SETTLED_SHIFT and (sweep > 1 or not free):
            break
        columns = waves.conj().view(float)
        # The column of the mean's imaginary part is empty; the wavenumber takes its place.
        if free and sweep:
            columns[:, 1] = offset * (waves @ (1j * orders * harmonics)).real
        scale = 1 / (np.abs(columns).max(axis=0) + 1e-300)
        columns *= scale
        normal = columns.T @ columns
        normal.flat[:: len(normal) + 1] += 1e-13
        step = scale * np.linalg.solve(normal, misfit @ columns)
        shift, step[1] = min(max(float(step[1]), -wavenumber / 8), wavenumber / 8), 0
        harmonics = harmonics + step.view(complex)
        wavenumber += shift
    return Tail(wavenumber, harmonics, float(np.abs(misfit).max()))


def fit_tail(state: State, residual_spectrum: Array | None = None) -> Tail:
    """Fit five harmonics, and more for as long as more help.

    The spectrum of the residual, if given, raises the size that a tail must have to count.
    """
    surface = state.surface
    if not state.domain.boxed:
        return Tail(0.0, np.zeros(1), 0.0)
    linear = state.linear
    k, top_k = linear.wavenumber, surface.k[-1]
    reach = 1 / max(linear.decay, 8 / surface.half_length)
    has_tail = 0 < linear.tail_wavenumber < top_k
    if has_tail:
        reach = max(reach, 2.5 * np.pi / k)
    offset, eta = _around_edge(surface, reach, surface.k[surface.bandwidth - 1] + k + 1e-9)
    edge = float(np.abs(eta).max())
    noise = 8 * EPSILON * surface.largest_elevation
    if not has_tail or len(offset) < FEWEST_SAMPLES:
        if linear.tail_wavenumber:  # too short for the grid, so at most its top modes
            noise += surface.points * float(np.abs(surface.spectrum[-8:]).max())
        return Tail(0.0, np.zeros(1), edge, 10 * max(noise, edge))

    if residual_spectrum is not None:
        # A residual F_m leaves an error F_m/σ(k_m), which near the resonance looks like a tail.
        symbol = state.bernoulli * surface.grid.dirichlet - state.fluid.bending(surface.k**2)
        symbol -= state.fluid.restoring(state.froude)
        near = slice(max(0, int(k / surface.k[1]) - 2), int(k / surface.k[1]) + 4)
        size = np.abs(symbol[near])
        noise += float(2 * np.sum(np.abs(residual_spectrum[near]) / (size + size.max() / 100)))

    steepness = k * (eta.max() - eta.min())
    free = steepness > LINEAR_STEEPNESS
    if steepness > NONLINEAR_STEEPNESS:
        k = _wavenumber_from_crossings(offset, eta, k)
    most = max(1, min(MOST_HARMONICS, int(top_k / k), (len(offset) - 5) // 4))
    count = min(FIRST_HARMONICS, most)
    tail = _fit(offset, eta, k, count, free)
    # The last two harmonics (one may vanish by chance) tell whether more would lower the misfit.
    while count < most and (last := np.abs(tail.harmonics[-2:]).max()) > tail.fit_error > noise:
        decay = min(last / (tail.amplitude + 1e-300), 0.5)
        wanted = count * np.log(noise / (tail.amplitude + noise)) / np.log(decay)
        count = min(most, max(count + 2, min(int(wanted) + 1, 4 * count)))
        before, tail = tail, _fit(offset, eta, tail.wavenumber, count, free)
        if tail.fit_error > before.fit_error / 2:
            break
    noise = 10 * max(noise, tail.fit_error)
    if tail.amplitude <= noise:
        return Tail(0.0, np.zeros(1), edge if edge > 3 * noise else tail.fit_error, noise)
    return Tail(tail.wavenumber, tail.harmonics, tail.fit_error, noise)


def far_field(state: State, tail: Tail, c_squared: float) -> dict[str, float | bool | None]:
    """The depth, speed and tension that the far field really has, from means over its period."""
    depth, speed_squared = state.domain.depth + tail.level, 1.0
    if tail.measurable:
        stretch, slope = tail.train.derivatives[:2]
        flux = 1 + state.with_surface(tail.train).flux_excess / abs(c_squared) ** 0.5
        speed_squared = tail.mean_over_x(flux**2 / ((1 + stretch) ** 2 + slope**2))  # |w|²/c²
    with np.errstate(all="ignore"):
        return {
            "depth": depth,
            "bernoulli": 2 * tail.level + c_squared * speed_squared,
            "froude": np.sqrt(np.divide(c_squared * speed_squared, depth)),
            "froude_paper": state.froude * np.sqrt(np.divide(speed_squared, depth)),
            "bond": np.divide(state.bond, depth * depth),
            "tail_amplitude": tail.amplitude_in_x,
            "tail_wavenumber": tail.wavenumber_in_x if tail.measurable else None,
            "tail_measurable": tail.measurable,
            "tail_noise": tail.noise,
            "fit_error": tail.fit_error,
        }
