"""Starts from steady waves.

Seen from a steady wave, its surface is a streamline. So for an observer whom it passes at the speed
c, the stream function of φ is ψ = cη − Sη²/2 there, and φ_α = Cψ follows from η alone.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...base.errors import InputError
from ...model.domains import PeriodicTrain, Speeds
from ...model.state import State
from ...model.unsteady.ends import OPEN, PERIODIC
from ...model.unsteady.surface import MovingSurface
from ...model.unsteady.water import Water
from ...numerics import fft, series
from ...numerics.fft import Array
from ...request.evolution import EvolutionRequest
from .. import resolution
from .start import Start, require_room

# Any wave may have this many evenly spaced nodes. One that needs more is too steep for a run,
# unless its box is long.
MOST_WAVE_POINTS = 2**15
# A long box may have this many nodes for each depth, or unit of length.
MOST_DENSITY = 1000
# η is sampled to this share of the tolerance, as the velocity has a longer spectrum than η.
SPARE = 1e-2
# It is never sampled more finely than to this share, the rounding error of its series.
ROUNDING = 3e-15
# Two waves overlap if there is a place where both stand above this share of their height.
OVERLAP_SHARE = 0.01
# Rounds of the iteration in `_centres`. Few are needed, as x − α is nearly constant between waves.
PLACING_ROUNDS = 6
# A node on the edge of the box may lie outside it by this share.
EDGE_ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class SteadyWave:
    """A wave with its speeds, and the spacing in α of the even nodes that resolve it."""

    name: str
    state: State
    speeds: Speeds
    spacing: float

    @staticmethod
    def of(name: str, state: State, speeds: Speeds, tol: float) -> SteadyWave:
        """Raises InputError if an even grid cannot resolve the wave to `tol`."""
        surface, length = state.surface, 2 * state.surface.half_length
        most = max(MOST_WAVE_POINTS, MOST_DENSITY * length / state.domain.length_scale)
        points = max(1024, surface.points)
        while True:
            spectrum = fft.to_spectrum(surface.sample(series.nodes(length / 2, points)))
            power = resolution.power_of(spectrum[None])
            needed = resolution.points_for(power, tol)
            if needed < points or points > most:
                break
            points *= 2
        if needed > most:
            raise InputError(
                f"{name} is too steep for the even grid of a run, where its crest would need over "
                f"{most:.0f} points. Take a lower wave, or a larger tol."
            )
        sampled = resolution.points_for(power, max(SPARE * tol, ROUNDING))
        return SteadyWave(name, state, speeds, length / sampled)

    @cached_property
    def _profile(self) -> tuple[Array, Array, Array]:
        """α, |η| as a share of the height, and x − α, on the wave's own nodes."""
        surface = self.state.surface
        size = np.abs(surface.eta) / surface.largest_elevation
        return surface.alpha, size, surface.x - surface.alpha

    def extent(self, share: float) -> Array:
        """The least and the greatest α where |η| is above this share of the height."""
        alpha, size, _ = self._profile
        return alpha[np.flatnonzero(size > share)[[0, -1]]]

    def x_offset(self, alpha: Array) -> Array:
        """x − α, which is constant far from a decaying wave."""
        return np.interp(alpha, self._profile[0], self._profile[2])

    def reach(self, sign: int) -> Array:
        """The range of x about its centre that no other wave may overlap, for this heading."""
        extent = self.extent(OVERLAP_SHARE)
        return np.sort(sign * (extent + self.x_offset(extent)))

    def eta(self, alpha: Array) -> Array:
        """η at any α for a decaying wave, which is 0 beyond its box."""
        inside = np.abs(alpha) <= self.state.surface.half_length * (1 + EDGE_ROUNDING)
        eta = np.zeros_like(alpha)
        eta[inside] = self.state.surface.sample(alpha[inside])
        return eta


def _surface(
    water: Water, spacing: float, eta: Array, flux: Array, stream: float = 0.0
) -> MovingSurface:
    """`flux` is the sum of ±c·η over the waves, and `stream` a constant that is added to φ_α."""
    k = np.arange(len(eta) // 2 + 1) * (2 * np.pi / (spacing * len(eta)))
    psi = fft.to_spectrum(flux - water.fluid.current_at(eta) * eta / 2)
    u = stream + fft.to_values(water.domain.dirichlet(k) * psi)
    return MovingSurface.from_fixed_strip(water, spacing, np.array([eta, u]))


def _anchored(surface: MovingSurface, node: int, x: float) -> MovingSurface:
    """Shifted so that this node lies at x."""
    return surface.shifted(x - surface.x[node])


def train(wave: SteadyWave, periods: int) -> tuple[Start, Array]:
    """Periods of a wave that fills its box, heading right from x = 0; and α at the nodes."""
    state, surface = wave.state, wave.state.surface
    each = 2 * round(surface.half_length / wave.spacing)
    require_room(each * periods, "take fewer periods")
    centre = each * periods // 2
    alpha = (np.arange(each * periods) - centre) * wave.spacing
    one = surface.sample(alpha[centre - each // 2 : centre + each // 2])
    eta = np.roll(np.tile(one, periods), centre - each // 2)
    # The run sees the wave from where the water has no mean velocity below the troughs.
    mass, eulerian, travel = wave.speeds
    water = Water(PeriodicTrain(state.domain.depth), state.fluid, PERIODIC)
    moving = _surface(water, wave.spacing, eta, eulerian * eta, eulerian - mass)
    moving = _anchored(moving, centre, 0.0)
    return Start(moving, eulerian, travel - eulerian, is_one_wave=True, periods=periods), alpha


def turned_left(start: Start) -> Start:
    """The mirror image about x = 0, current and all."""
    mode = start.mode
    if mode:
        mode = replace(mode, steady=mode.steady.mirrored(), parts=mode.parts.conj() * [[1], [-1]])
    surface, speed = start.surface.mirrored(), -start.frame_speed
    return replace(start, surface=surface, frame_speed=speed, current=-start.current, mode=mode)


def _centres(waves: Sequence[SteadyWave], at: Array, signs: Array) -> Array:
    """The α of each centre. x − α changes across every wave, so each displaces the others."""
    centres = at
    for _ in range(PLACING_ROUNDS):
        placed = zip(waves, centres, signs, strict=True)
        centres = at - np.sum([s * w.x_offset(s * (centres - c)) for w, c, s in placed], axis=0)
    return centres


def _require_apart(
    waves: Sequence[SteadyWave], request: EvolutionRequest, period: float | None
) -> None:
    """Raise InputError if two waves overlap, also across the ends of a box with this `period`."""
    reaches = [wave.reach(sign) for wave, sign in zip(waves, request.headings, strict=True)]
    order = [int(index) for index in np.argsort(request.at)]
    unit = request.units.length if request.units else 1.0
    for left, right in zip(order, order[1:] + order[:1] * bool(period), strict=False):
        across = right == order[0]
        gap = request.at[right] - request.at[left] + (period or 0.0) * across
        if gap < (least := reaches[left][1] - reaches[right][0]):
            if across:
                raise InputError(
                    f"the box is too short for these waves: give a half_length well above "
                    f"{unit * ((period or 0.0) + least - gap) / 2:.3g}, or leave it out."
                )
            raise InputError(
                f"the waves at {unit * request.at[left]:g} and {unit * request.at[right]:g} "
                f"overlap, so their sum is no pair of waves: put them at least "
                f"{unit * least * 1.01:.3g} apart."
            )


def pulses(
    waves: Sequence[SteadyWave], request: EvolutionRequest, least_reach: float = 0.0
) -> tuple[Start, Array]:
    """Decaying waves, added as functions of α; and α at the nodes, from the first wave's centre.

    Deep-water waves have been solved in the box of the run already. Others get a box that just
    holds them and reaches at least `least_reach` to each side, unless the request fixes its length.
    """
    first, signs = waves[0].state, np.array(request.headings)
    held = request.half_length and 2 * request.half_length
    _require_apart(waves, request, held)
    centres = _centres(waves, np.array(request.at), signs)
    centres -= centres[0]
    if first.domain.deep:
        middle, length = (centres.min() + centres.max()) / 2, 2 * first.surface.half_length
    else:
        level = resolution.NEGLIGIBLE * request.tol
        extents = [s * w.extent(level) for w, s in zip(waves, signs, strict=True)]
        edges = np.append(centres[:, None] + extents, [-least_reach, least_reach])
        middle = (edges.min() + edges.max()) / 2
        length = np.ptp(edges) / (1 - 2 * resolution.GUARD_SHARE)
        if held:  # it is a length in x, and each wave makes x longer than α
            length = held - sum(
                w.state.surface.length_in_x - 2 * w.state.surface.half_length for w in waves
            )
    needed = length / min(wave.spacing for wave in waves)
    require_room(needed, "put the waves closer together, or take a larger tol")
    points = fft.fast_size(needed)
    spacing = length / points
    centre = points // 2 - round(middle / spacing)
    alpha = (np.arange(points) - centre) * spacing
    eta, flux = np.zeros((2, points))
    for wave, place, sign in zip(waves, centres, signs, strict=True):
        offset = (sign * (alpha - place) + length / 2) % length - length / 2
        images = math.ceil(wave.state.surface.half_length / length - 0.5 - 1e-9) if held else 0
        shape = sum(wave.eta(offset + n * length) for n in range(-images, images + 1))
        eta += shape
        flux += sign * wave.speeds.mass * shape
    water = Water(PeriodicTrain(first.domain.depth), first.fluid, PERIODIC if held else OPEN)
    surface = _surface(water if signs[0] > 0 else water.turned(), spacing, eta, flux)
    speeds = signs * [wave.speeds.mass for wave in waves]
    frame_speed = float(speeds.min() + speeds.max()) / 2
    surface = _anchored(surface, centre, request.at[0])
    return Start(surface, frame_speed, is_one_wave=len(waves) == 1), alpha
