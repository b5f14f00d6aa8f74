"""From a user's profile, exact or measured, to a surface that a solve can start from."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..model.fluid import Fluid
from ..model.state import State
from ..model.surfaces.surface import Surface
from ..numerics import fft
from ..numerics.fft import Array
from ..numerics.series import nodes
from .checks.residuals import residual_spectrum
from .shape import asymmetry_about, symmetry_axis

MOST_SAMPLES = 2**20
# A profile with less noise, as a share of its height, was computed and not measured.
CLEAN_NOISE = 1e-4
# Tables are often printed to this share, so smaller departures from a pattern mean nothing.
PRINTED_DIGITS = 1e-6
# Ends that agree to this share of the height are one point, listed twice.
SAME_END = 1e-9
# A start gains nothing from being better than this share.
START_ACCURACY = 1e-7


@dataclass(frozen=True, eq=False)
class Profile:
    """η against α, against x, or against nothing but its order. `state` is set for a whole wave."""

    against: Literal["alpha", "x", "index"]
    abscissa: Array
    eta: Array
    state: State | None = None

    @classmethod
    def of(cls, state: State) -> Profile:
        return cls("alpha", state.surface.alpha, state.surface.listed_eta, state)

    def to_state(self, froude: float, fluid: Fluid, half_length: float | None) -> State:
        if self.state is not None:
            return self.state
        if self.against == "index":
            state = State(_tidy(nodes(1.0, len(self.eta)), self.eta, False), froude, fluid)
            return state.with_parameters(half_length=half_length or _best_half_length(state))
        return State(_tidy(self.abscissa, self.eta, self.against == "x"), froude, fluid)


def noise_level(abscissa: Array, eta: Array) -> float:
    """The scatter of η, from sixth divided differences, which a smooth curve hardly feeds."""
    places = np.lib.stride_tricks.sliding_window_view(abscissa, 7)[:: 1 + len(eta) // 4096]
    values = np.lib.stride_tricks.sliding_window_view(eta, 7)[:: 1 + len(eta) // 4096]
    places = (places - places[:, :1]) / (places[:, -1:] - places[:, :1])
    weights = 1 / np.prod(places[:, :, None] - places[:, None, :] + np.eye(7), axis=2)
    differences = (weights * values).sum(axis=1) / np.linalg.norm(weights, axis=1)
    return 1.5 * float(np.median(np.abs(differences)))


def _tidy(abscissa: Array, eta: Array, physical: bool) -> Surface:
    """Centre the profile, make it even unless it is clearly not, and filter out its noise."""
    count = len(eta)
    noise, height = noise_level(abscissa, eta), float(np.abs(eta).max())
    clean = noise <= CLEAN_NOISE * height
    steps = np.diff(abscissa)
    if clean and not physical and count % 2 == 0 and np.ptp(steps) < PRINTED_DIGITS * steps[0]:
        length = count * float(steps.mean()) / 2
        if abs(abscissa[-1] - length) < PRINTED_DIGITS * length:  # the nodes of a box, as they are
            exact = Surface.from_nodes(length, eta)
            if abs(symmetry_axis(exact)) < steps[0] / 4 or _lopsided(exact, noise):
                return exact

    peak = int(np.abs(eta).argmax())
    is_half = peak in (0, count - 1)
    if not is_half and abs(eta[0] - eta[-1]) > SAME_END * height:  # close the period
        abscissa, eta = np.append(abscissa[0] - steps[0], abscissa), np.append(eta[-1], eta)
    curve = _interpolant(abscissa, eta, clean)
    first, last = float(abscissa[0]), float(abscissa[-1])
    points = fft.fast_size(min(4 * count, MOST_SAMPLES))
    floor = 4 * noise / count**0.5
    middle, reach = (first + last) / 2, (last - first) / 2
    window = _low_pass(Surface.from_nodes(reach, curve(middle + nodes(reach, points))), floor)
    if is_half:  # one half of an even wave
        centre, even = float(abscissa[peak]), True
    else:
        centre = middle + symmetry_axis(window)
        near = max(min(centre - first, last - centre), reach / 8)
        core = Surface.from_nodes(near, curve(centre + nodes(near, points)))
        even = not _lopsided(_low_pass(core, floor), noise + 1e-3 * height)

    def folded(offset: Array) -> Array:
        """The mean of both sides, or the one side that was measured."""
        sides = centre + np.array([offset, -offset])
        known = (sides >= first - steps[0]) & (sides <= last + steps[-1])
        return (curve(sides) * known).sum(axis=0) / np.maximum(known.sum(axis=0), 1)

    if even:
        reach = max(centre - first, last - centre)
        surface = _low_pass(Surface.from_nodes(reach, folded(nodes(reach, points))), floor)
    else:
        surface = window.centred_on(centre - middle)
    return _to_conformal(surface) if physical else surface


def _lopsided(surface: Surface, noise: float) -> bool:
    size = np.sqrt(np.mean(surface.eta**2)) + 1e-300
    return asymmetry_about(surface, symmetry_axis(surface)) > max(PRINTED_DIGITS, 3 * noise / size)


def _interpolant(abscissa: Array, eta: Array, clean: bool) -> Callable[[Array], Array]:
    if not clean:  # a spline through noise would overshoot between close points
        return lambda places: np.interp(places, abscissa, eta)
    from scipy.interpolate import CubicSpline

    spline = CubicSpline(abscissa, eta)
    return lambda places: spline(np.clip(places, abscissa[0], abscissa[-1]))


def _low_pass(surface: Surface, floor: float) -> Surface:
    """Cut the spectrum where, averaged over a few modes, it sinks below `floor` for good."""
    size = np.convolve(np.abs(surface.spectrum), np.ones(5) / 5, "same")
    above = np.flatnonzero(size > max(floor / 2, START_ACCURACY * size.max()))
    kept = max(int(above[-1]) + 1 if above.size else 0, 8)
    spectrum = np.where(np.arange(len(size)) < kept, surface.spectrum, 0)
    return surface.with_unknowns(spectrum).resampled(fft.fast_size(4 * kept))


def _to_conformal(physical: Surface) -> Surface:
    """Theodorsen's iteration η(α) ← h(x(α)), relaxed, in a box that keeps the period in x."""
    surface = physical
    for _ in range(60):
        eta = (surface.eta + physical.sample(surface.x)) / 2
        change = np.abs(eta - surface.eta).max()
        surface = Surface.from_nodes(physical.half_length / (1 + eta.mean()), eta)
        if change < START_ACCURACY * physical.largest_elevation:
            break
    return _low_pass(surface, 0.0)


def _best_half_length(state: State) -> float:
    """The box in which these nodal values come nearest to solving the equation."""
    from scipy.optimize import minimize_scalar

    def misfit(log_length: float) -> float:
        trial = state.with_parameters(half_length=float(np.exp(log_length)))
        return float(np.linalg.norm(np.divide(*residual_spectrum(trial)))) ** 2

    scan = np.linspace(np.log(2), np.log(2e4), 150)
    best = int(np.clip(np.argmin([misfit(value) for value in scan]), 1, len(scan) - 2))
    bounds = scan[best - 1], scan[best + 1]
    found = minimize_scalar(misfit, bounds=bounds, method="bounded", options={"xatol": 1e-10})
    return float(np.exp(found.x))
