"""Several humps, built from copies of the exact wave with one."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...analysis.checks.verify import CheckedState
from ...analysis.shape import asymmetry_about, hump_positions, pulse_positions, symmetry_axis
from ...engine.nonlinear.formulation import Formulation
from ...model.state import State
from ...model.surfaces.surface import Surface
from ...model.theory import shapes
from ...model.theory.dispersion import linear_theory
from ...numerics.fft import Array
from ...numerics.series import nodes
from ...refinement.refine import RefiningSolver
from ...request.records import Hump
from ..search import WaveSearch
from .box_family import BoxFamily, count_humps, half_period, in_box
from .one_hump import OneHump
from .pinning import PinnedHumps
from .plan import Plan

# Copies are joined from this many waves at most, whose tails are within this factor of the least.
GLUED_STARTS, GLUED_GROWTH = 5, 1.6
# A wave less lopsided than this is symmetric but for the errors of its solve.
SYMMETRIC = 1e-6
# Gaps that differ by more than this, in depths, were meant to differ.
UNEVEN_GAPS = 0.5
# A lower tail cannot balance any pull that the tolerance would notice.
BINDING_TAIL = 1e-12


class ManyHumps(Plan):
    """Humps that decay without oscillating. `humps` lists the position and the scale of each."""

    def __init__(self, one: OneHump, humps: tuple[Hump, ...]) -> None:
        self.one = one
        self.positions, self.scales = np.array(humps).T
        self.even = humps == tuple((-position, scale) for position, scale in reversed(humps))
        self.froude, self.fluid = one.froude, one.fluid
        self.linear = linear_theory(self.froude, self.fluid)
        self._singles: dict[float, CheckedState] = {}

    def search(self, refiner: RefiningSolver) -> WaveSearch:
        return WaveSearch(
            refiner, Formulation.at_amplitude(self.one.amplitude, self.even), self.objection
        )

    def _slack(self) -> Array:
        """How far each gap may change: enough to reach a place at which the humps can rest."""
        wavelength = 2 * np.pi / max(self.linear.wavenumber, self.linear.decay / 2)
        return np.maximum(0.6 * wavelength, np.maximum(0.2 * np.diff(self.positions), 1))

    def _readings(self, wave: CheckedState) -> list[Array]:
        """The positions of the wave's humps, in each way in which they can be counted."""
        return [hump_positions(wave.state.surface, wave.tail.level)]

    def objection(self, wave: CheckedState) -> str | None:
        """Why this verified wave does not have the humps that were asked for, or None."""
        surface, gaps = wave.state.surface, np.diff(self.positions)
        found = self._readings(wave)
        matching = [places for places in found if len(places) == len(self.positions)]
        where = ", ".join(f"{place:.2f}" for place in (matching or found)[0][:12])
        if not matching:
            return (
                f"{len(self.positions)} humps were asked for, but the solver ended on a wave "
                f"with {len(found[0])}, at {where}"
            )
        if not any(np.all(abs(np.diff(places) - gaps) <= self._slack()) for places in matching):
            return f"the humps pull on each other and cannot rest here; they moved to {where}"
        # A positive scale means a crest on a fast wave, and a trough on a slow one.
        wanted = np.sign(self.scales) * (1 if self.one.is_fast else -1)
        heights = [surface.sample(places) - wave.tail.level for places in matching]
        if not any(np.array_equal(np.sign(height), wanted) for height in heights):
            return f"the solver ended on a wave whose humps, at {where}, have other signs"
        uneven = len(gaps) and np.abs(gaps - gaps[::-1]).max() > UNEVEN_GAPS
        if uneven and _is_symmetric(wave):
            return f"uneven gaps were asked for, but the humps settled symmetrically, at {where}"
        return None

    def _half_length(self) -> float:
        reach = float(np.abs(self.positions).max())
        return reach + shapes.natural_half_length(self.froude, self.fluid)

    def start(self, half_length: float | None = None) -> State:
        """The weakly nonlinear pulses, scaled as asked."""

        def shape(alpha: Array) -> Array:
            pairs = zip(self.positions, self.scales, strict=True)
            return np.sum(
                [s * shapes.pulse(alpha - p, self.froude, self.fluid) for p, s in pairs], 0
            )

        return shapes.sampled(shape, self.froude, self.fluid, half_length or self._half_length())

    def in_free_box(self, search: WaveSearch) -> Iterator[CheckedState]:
        for sign in sorted({*np.sign(self.scales).tolist()} - self._singles.keys()):
            one = self.one.at_its_speed(sign)
            helper = one.search(search.refiner.free())
            self._singles[sign] = helper.first(one.in_free_box(helper))
        if not all(single.converged for single in self._singles.values()):
            return search.from_start(self.start())
        slack = self._slack()
        length = self._half_length() + float(slack.sum())
        pinned = PinnedHumps(search, self._singles, self.positions, self.scales, length, slack)
        return self._from_copies(search, pinned)

    def _from_copies(self, search: WaveSearch, pinned: PinnedHumps) -> Iterator[CheckedState]:
        return pinned.attempts(self.linear)


class ManyPackets(ManyHumps):
    """Damped waves, which can rest at any of the gaps at which their oscillations fit."""

    def _readings(self, wave: CheckedState) -> list[Array]:
        found = [*super()._readings(wave), pulse_positions(wave.state.surface, 0.0, packets=True)]
        widths = np.where(self.scales < 0, 2, 1)  # a packet of elevation shows as its two troughs
        if len(found[0]) == widths.sum():
            found.append(np.add.reduceat(found[0], np.cumsum(widths) - widths) / widths)
        return found

    def _from_copies(self, search: WaveSearch, pinned: PinnedHumps) -> Iterator[CheckedState]:
        yield from pinned.attempts(self.linear)
        yield from search.from_start(pinned.superposed(self.positions, self.scales)[0])
        yield from search.from_start(self.start())


class ManyWithTail(ManyHumps):
    """Generalised waves, which the tail between them binds at any distance."""

    def in_held_box(self, search: WaveSearch, half_length: float) -> Iterator[CheckedState]:
        return search.from_start(self.start(half_length))

    def _from_copies(self, search: WaveSearch, pinned: PinnedHumps) -> Iterator[CheckedState]:
        single = self._singles[min(self._singles)]
        if single.tail.amplitude > BINDING_TAIL:
            if len(self.positions) > 1:
                yield from self._from_scaled_pulses(search)
            for start in self._glued(single, search):
                yield from search.from_start(start)
        yield from pinned.attempts(self.linear)

    def _from_scaled_pulses(self, search: WaveSearch) -> Iterator[CheckedState]:
        """If the scales are lopsided, a symmetric wave is put off until every method has run."""
        lopsided = not np.array_equal(self.scales, self.scales[::-1])
        second_best = []
        for wave in search.from_start(self.start()):
            if lopsided and wave.converged and _is_symmetric(wave):
                second_best.append(wave)
            else:
                yield wave
        yield from second_best

    def _glued(self, single: CheckedState, search: WaveSearch) -> Iterator[State]:
        """Copies of a generalised wave, joined at crests or troughs of their tails.

        That allows only certain gaps, which change from one member of the wave's `BoxFamily` to the
        next. The members whose gaps are nearest to those asked for come first.
        """
        smallest = BoxFamily(search.refiner, single, Formulation()).smallest_tail()
        family = BoxFamily(search.refiner, smallest, Formulation()).members(GLUED_GROWTH)
        asked = np.diff(self.positions)

        def gaps(wave: CheckedState) -> Array:
            box, period = 2 * wave.state.surface.half_length, 2 * half_period(wave)
            return box + period * np.round((asked - box) / period)

        members = [wave for wave in family.values() if count_humps(wave) == 1]
        members.sort(key=lambda wave: float(np.abs(gaps(wave) - asked).sum()))
        # Near-equal members would fail alike, so take every other one.
        for wave in members[: 2 * GLUED_STARTS : 2]:
            places = np.concatenate(([0], np.cumsum(gaps(wave))))
            middle = (self.positions[0] + self.positions[-1]) / 2
            places -= places[-1] / 2
            surface = wave.state.surface
            length = surface.half_length + places[-1]
            alpha = nodes(length, shapes.starting_points(self.froude, self.fluid, length))
            nearest = places[np.searchsorted((places[1:] + places[:-1]) / 2, alpha)]
            glued = Surface.from_nodes(length, surface.sample(alpha - nearest))
            if middle:  # make room, then shift
                longer = length + half_period(wave) * math.ceil(abs(middle) / half_period(wave))
                glued = in_box(replace(wave, state=wave.state.with_surface(glued)), longer).surface
            yield wave.state.with_surface(glued.centred_on(-middle))


def humps_like(one: OneHump, humps: tuple[Hump, ...]) -> ManyHumps:
    """The plan for several humps of the kind of `one`."""
    kinds = {"damped": ManyPackets, "generalised": ManyWithTail}
    return kinds.get(linear_theory(one.froude, one.fluid).kind, ManyHumps)(one, humps)


def _is_symmetric(wave: CheckedState) -> bool:
    surface = wave.state.surface
    return asymmetry_about(surface, symmetry_axis(surface)) < SYMMETRIC


def note_on_symmetry(humps: tuple[Hump, ...], wave: CheckedState) -> str | None:
    """A note for the user if lopsided scales have led to a symmetric wave; else None."""
    scales = [scale for _, scale in humps]
    if scales == scales[::-1] or not wave.converged or not _is_symmetric(wave):
        return None
    return (
        "the scales of the humps were lopsided, but this wave is symmetric: scales shape only the "
        "start, and the equations set the heights"
    )
