"""A table as the start of a solitary wave: centred, made even if it nearly is, and mapped to α."""

from __future__ import annotations

from collections.abc import Callable
from itertools import islice

import numpy as np

from ...model.domains import UNIT_DEPTH, Domain
from ...model.fluid import Fluid
from ...model.state import State
from ...model.surfaces.surface import Surface
from ...numerics import fft
from ...numerics.fft import Array
from ...numerics.series import nodes, resized
from ..checks.residuals import residual_spectrum
from ..shape import asymmetry_about, symmetry_axis
from .conformal import theodorsen
from .ends import least_of
from .noise import is_clean, is_evenly_spaced, modes_of_signal, noise_level
from .profile import Profile
from .sampling import PRINTED_DIGITS, ROUNDING, Series, curve_through

# Rows are resampled four times as finely, but a table longer than this is not made longer.
MOST_SAMPLES = 2**20
# A start gains nothing from being better than this share of its height.
START_ACCURACY = 1e-7
# A profile that is even but for this share of its height, besides its noise, is made even.
NEARLY_EVEN = 1e-3
# Theodorsen's iteration gets this many rounds; Newton's method corrects what it leaves.
MOST_ROUNDS = 100
# A start keeps at least this many Fourier modes, however noisy its table.
FEWEST_MODES = 8
# A table that is this many times too steep, too gentle or too wide may be in other units.
OTHER_SCALE = 10


def pulse_from(profile: Profile, froude: float, fluid: Fluid, box: float | None) -> State:
    """The start for a solitary wave over a bed.

    A bare column of η lies on the nodes of the half-length `box`, or of the one that suits it.
    """
    if profile.state is not None:
        return profile.state
    if profile.against == "index":
        places = np.linspace(-1, 1, len(profile.eta) + 1)[1:]
        state = State(_pulse(places, profile.eta, False), froude, fluid)
        return state.with_parameters(half_length=box or _best_half_length(state))
    return State(_pulse(profile.abscissa, profile.eta, profile.against == "x"), froude, fluid)


def excess_width(guess: State) -> float:
    """How many times wider the guess is than a small pulse of its speed; 0 if there is none.

    The width is ‖η‖/‖η_α‖. For a sech² that is √5 over the rate at which it decays.
    """
    surface, linear = guess.surface, guess.linear
    wavenumber = np.linalg.norm(surface.k * surface.spectrum) + 1e-300
    expected = max(linear.decay / 5**0.5, linear.carrier)
    return float(expected * np.linalg.norm(surface.spectrum) / wavenumber)


def _pulse(abscissa: Array, eta: Array, physical: bool) -> Surface:
    count, step = len(eta), float(np.diff(abscissa).mean())
    noise, height = noise_level(abscissa, eta), float(np.abs(eta).max())
    clean = is_clean(noise, eta)
    if clean and not physical and count % 2 == 0 and is_evenly_spaced(abscissa, PRINTED_DIGITS):
        length = count * step / 2
        if abs(abscissa[-1] - length) < PRINTED_DIGITS * length:  # the nodes of a box, as they are
            exact = Surface.from_nodes(length, eta)
            if abs(symmetry_axis(exact)) < step / 4 or is_lopsided(exact, noise):
                return exact

    peak, outer_steps = int(np.abs(eta).argmax()), np.diff(abscissa)[[0, -1]]
    is_half = peak in (0, count - 1)  # one half of an even wave
    if not is_half and abs(eta[0] - eta[-1]) > ROUNDING * height:  # close the period
        abscissa, eta = np.append(abscissa[0] - outer_steps[0], abscissa), np.append(eta[-1], eta)
    curve, (first, last) = curve_through(abscissa, eta, clean), abscissa[[0, -1]]
    points = fft.fast_size(max(min(4 * count, MOST_SAMPLES), count))

    def around(centre: float, reach: float, values: Callable[[Array], Array] = curve) -> Surface:
        sampled = Surface.from_nodes(reach, values(centre + nodes(reach, points)))
        return denoised(sampled, noise / count**0.5)

    def folded(offset: Array) -> Array:
        """The mean of both sides, or the one side that was measured."""
        sides = centre + np.array([offset, -offset])
        known = (sides >= first - outer_steps[0]) & (sides <= last + outer_steps[1])
        return (curve(sides) * known).sum(axis=0) / np.maximum(known.sum(axis=0), 1)

    whole = around(middle := (first + last) / 2, (last - first) / 2)
    centre = abscissa[peak] if is_half else middle + symmetry_axis(whole)
    both_sides = max(min(centre - first, last - centre), whole.half_length / 8)
    if not is_half and is_lopsided(around(centre, both_sides), noise + NEARLY_EVEN * height):
        surface = whole.centred_on(centre - middle)
    else:
        surface = around(0.0, max(centre - first, last - centre), folded)
    return in_alpha(surface, UNIT_DEPTH) if physical else surface


def is_lopsided(surface: Surface, noise: float) -> bool:
    """Whether it is farther from even than this noise in η would make it."""
    size = np.sqrt(np.mean(surface.eta**2)) + 1e-300
    return asymmetry_about(surface, symmetry_axis(surface)) > max(PRINTED_DIGITS, 3 * noise / size)


def denoised(surface: Surface, noise_per_mode: float) -> Surface:
    """The series cut off where the noise begins. Ringing harms Newton's method less than noise."""
    least = max(2 * noise_per_mode, START_ACCURACY * np.abs(surface.spectrum).max())
    modes = max(modes_of_signal(surface.spectrum, least, widest=5), FEWEST_MODES)
    cut = surface.with_unknowns(resized(surface.spectrum, 2 * modes))
    return cut.resampled(fft.fast_size(4 * modes))


def in_alpha(physical: Surface, domain: Domain) -> Surface:
    """From η(x) to η(α), in the box that has the same period in x."""
    eta = Series(0.0, 2 * physical.half_length, physical.spectrum)
    rounds = theodorsen(eta, domain.depth, eta.on_nodes(2 * physical.points))
    for y, _, error in islice(rounds, MOST_ROUNDS):  # noqa: B007 (the last y is the result)
        if error < START_ACCURACY * physical.largest_elevation:
            break
    half_length = physical.half_length / (1 + y.mean() / domain.depth)
    return denoised(Surface.uniform(half_length, fft.to_spectrum(y), domain), 0.0)


@np.errstate(all="ignore")  # a wild table has no real speed
def _best_half_length(state: State) -> float:
    """The box in which these nodal values come nearest to solving the equation."""

    def misfit(log_length: float) -> float:
        trial = state.with_parameters(half_length=float(np.exp(log_length)))
        return float(np.linalg.norm(np.divide(*residual_spectrum(trial)))) ** 2

    scan = np.linspace(np.log(2), np.log(2e4), 150)
    return float(np.exp(least_of(misfit, scan, 1e-10)))
