"""The symmetries of a wave: a mirror axis, and a period that is shorter than its box."""

from dataclasses import replace

import numpy as np

from ..model.grids.uniform import UniformGrid
from ..model.state import State
from ..model.surfaces.surface import Surface
from ..numerics.fft import Array
from .shape import asymmetry_about, symmetry_axis

# A wave has a symmetry if the part of it that breaks it is below this share: errors of the solve.
UNBROKEN = 1e-8


def is_symmetric(surface: Surface) -> bool:
    """Whether the surface is even about some axis."""
    return asymmetry_about(surface, symmetry_axis(surface)) < UNBROKEN


def strongest_harmonic(spectrum: Array) -> int:
    """The number of the largest harmonic, counted from 1."""
    return 1 + int(np.abs(spectrum[1:]).argmax())


def shorter_periods(spectrum: Array) -> list[int]:
    """The numbers of periods that the box might nearly hold: divisors of the strongest harmonic."""
    strongest = strongest_harmonic(spectrum)
    return [times for times in range(strongest, 1, -1) if strongest % times == 0]


def in_between(spectrum: Array, parts: int) -> Array:
    """The sizes of the harmonics that would vanish if that many parts of a period were equal."""
    return np.abs(spectrum[np.arange(len(spectrum)) % parts != 0])


def inequality(spectrum: Array, parts: int) -> float:
    """How much so many parts of a period differ: the norm of `in_between` over that of the wave."""
    size = np.linalg.norm(spectrum[1:]) + 1e-300
    return float(np.linalg.norm(in_between(spectrum, parts)) / size)


def least_defect(surface: Surface) -> float:
    """How far the wave is from the nearest symmetry that it lacks, as a share of it; at most 1."""
    shares = [inequality(surface.spectrum, times) for times in shorter_periods(surface.spectrum)]
    shares.append(asymmetry_about(surface, symmetry_axis(surface)))
    return min(share for share in (1.0, *shares) if share > UNBROKEN)


def whole_if_possible(multiple: float) -> float:
    """A number of wavelengths, as an int if it is whole."""
    return round(multiple) if np.isclose(multiple, round(multiple), rtol=1e-12) else multiple


def _in_longer_box(state: State, factor: float, spectrum: np.ndarray) -> State:
    domain = state.domain
    domain = replace(domain, multiple=whole_if_possible(factor * domain.multiple))  # type: ignore[type-var]
    grid = UniformGrid(factor * state.surface.half_length, 2 * (len(spectrum) - 1), domain)
    return state.with_surface(Surface(grid, spectrum))


def repeated(state: State, times: int) -> State:
    """A periodic wave on a uniform grid, with that many of its periods in one box."""
    if times == 1:
        return state
    own = state.surface.spectrum
    spectrum = np.zeros(times * (len(own) - 1) + 1, complex)
    spectrum[::times] = own
    return _in_longer_box(state, times, spectrum)


def shortened(state: State) -> State:
    """A periodic wave in a box of its shortest period. Any other wave is left as it is."""
    surface = state.surface
    if not state.domain.periodic or surface.grid.mapped:
        return state
    size = np.abs(surface.spectrum[1:])
    times = int(np.gcd.reduce(1 + np.flatnonzero(size > UNBROKEN * size.max())))
    if times <= 1:
        return state
    spectrum = np.zeros_like(surface.spectrum)
    spectrum[: len(surface.spectrum[::times])] = surface.spectrum[::times]
    return _in_longer_box(state, 1 / times, spectrum)
