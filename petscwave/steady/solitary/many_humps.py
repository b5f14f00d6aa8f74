"""Several humps, built from copies of the exact wave with one."""

import math
from dataclasses import replace

import numpy as np

from ...analysis.checks.verify import CheckedState
from ...analysis.shape import asymmetry_about, hump_positions, pulse_positions, symmetry_axis
from ...model.state import State
from ...model.surfaces.surface import Surface
from ...model.theory import shapes
from ...model.theory.dispersion import linear_theory
from ...numerics.fft import Array
from ...numerics.series import nodes
from ...problem.formulation import Formulation
from ...request.records import Hump
from ..search import Attempts, Goal, WaveSearch
from .box_family import BoxFamily, count_humps, half_period, in_box
from .one_hump import OneHump
from .pinning import PinnedHumps

# Copies are joined from this many single waves at most, each in a box of its own.
JOINED_STARTS = 5
# The tails of those waves are within this factor of the least.
JOINED_GROWTH = 1.6
# An asymmetry below this share of the height is only the error of the solve.
SYMMETRIC = 1e-6
# Gaps that differ by more than this, in depths, were meant to differ.
UNEVEN_GAPS = 0.5
# A tail must be higher than this to balance any pull between humps that the checks would notice.
BINDING_TAIL = 1e-12


class ManyHumps(Goal):
    """Humps like `one`. `humps` lists the position and the scale of each.

    Damped waves can rest at any gap that their oscillations fit, and the tail of a generalised wave
    binds its humps at any distance. Others rest only where they no longer feel each other.
    """

    def __init__(self, one: OneHump, humps: tuple[Hump, ...]) -> None:
        even = humps == tuple((-position, scale) for position, scale in reversed(humps))
        super().__init__(one.request, Formulation.at_amplitude(one.amplitude, even))
        self.one, self.froude = one, one.froude
        self.positions, self.scales = np.array(humps).T
        self.linear = linear_theory(self.froude, self.fluid)
        self._singles: dict[float, CheckedState] = {}

    def _slack(self) -> Array:
        """How far each gap may change: enough to reach a place at which the humps can rest."""
        wavelength = 2 * np.pi / max(self.linear.wavenumber, self.linear.decay / 2)
        return np.maximum(0.6 * wavelength, np.maximum(0.2 * np.diff(self.positions), 1))

    def _countings(self, wave: CheckedState) -> list[Array]:
        """The positions of the wave's humps, in each way in which they can be counted."""
        found = [hump_positions(wave.state.surface, wave.tail.level)]
        if self.linear.kind == "damped":
            found.append(pulse_positions(wave.state.surface, 0.0, packets=True))
            widths = np.where(self.scales < 0, 2, 1)  # a packet of elevation has two troughs
            if len(found[0]) == widths.sum():
                found.append(np.add.reduceat(found[0], np.cumsum(widths) - widths) / widths)
        return found

    def objection(self, wave: CheckedState) -> str | None:
        surface, gaps = wave.state.surface, np.diff(self.positions)
        found = self._countings(wave)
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

    def in_held_box(self, search: WaveSearch, half_length: float) -> Attempts:
        if self.linear.kind == "generalised":
            yield from search.from_start(self.start(half_length))

    def _copies(self, search: WaveSearch) -> PinnedHumps | None:
        """Copies of the exact wave of one hump, for each sign; None if one was not found."""
        for sign in sorted({*np.sign(self.scales).tolist()} - self._singles.keys()):
            self._singles[sign] = search.on_the_way(self.one.at_its_speed(sign)).solved()
        if not all(single.converged for single in self._singles.values()):
            return None
        slack = self._slack()
        length = self._half_length() + float(slack.sum())
        return PinnedHumps(search, self._singles, self.positions, self.scales, length, slack)

    def _binding_wave(self, search: WaveSearch) -> CheckedState | None:
        """The wave of one hump, if it has a tail that can bind humps to each other."""
        if self.linear.kind != "generalised" or not self._copies(search):
            return None
        single = self._singles[min(self._singles)]
        return single if single.tail.amplitude > BINDING_TAIL else None

    def bound_by_tail(self, search: WaveSearch) -> Attempts:
        """From `start`. If the scales are lopsided, a symmetric wave is only the last resort."""
        if len(self.positions) == 1 or not self._binding_wave(search):
            return
        lopsided = not np.array_equal(self.scales, self.scales[::-1])
        second_best = []
        for wave in search.from_start(self.start()):
            if lopsided and wave.converged and _is_symmetric(wave):
                second_best.append(wave)
            else:
                yield wave
        yield from second_best

    def from_pinned_copies(self, search: WaveSearch) -> Attempts:
        """If there is no wave of one hump to copy, only `start` is left."""
        copies = self._copies(search)
        return copies.attempts(self.linear) if copies else search.from_start(self.start())

    def from_added_copies(self, search: WaveSearch) -> Attempts:
        """Packets are left free to find their gaps."""
        if self.linear.kind == "damped" and (copies := self._copies(search)):
            yield from search.from_start(copies.superposed(self.positions, self.scales)[0])

    def from_joined_copies(self, search: WaveSearch) -> Attempts:
        """Copies of a generalised wave, joined at crests or troughs of their tails.

        That allows only certain gaps, which change from one member of the wave's `BoxFamily` to the
        next. The members whose gaps are nearest to those asked for come first.
        """
        if not (single := self._binding_wave(search)):
            return
        smallest = BoxFamily(search.refiner, single, Formulation()).smallest_tail()
        family = BoxFamily(search.refiner, smallest, Formulation()).members(JOINED_GROWTH)
        asked = np.diff(self.positions)

        def gaps(wave: CheckedState) -> Array:
            box, period = 2 * wave.state.surface.half_length, 2 * half_period(wave)
            return box + period * np.round((asked - box) / period)

        members = [wave for wave in family.values() if count_humps(wave) == 1]
        members.sort(key=lambda wave: float(np.abs(gaps(wave) - asked).sum()))
        # Near-equal members would fail alike, so take every other one.
        for wave in members[: 2 * JOINED_STARTS : 2]:
            places = np.concatenate(([0], np.cumsum(gaps(wave))))
            middle = (self.positions[0] + self.positions[-1]) / 2
            places -= places[-1] / 2
            surface = wave.state.surface
            length = surface.half_length + places[-1]
            alpha = nodes(length, shapes.starting_points(self.froude, self.fluid, length))
            nearest = places[np.searchsorted((places[1:] + places[:-1]) / 2, alpha)]
            joined = Surface.from_nodes(length, surface.sample(alpha - nearest))
            if middle:  # make room, then shift
                longer = length + half_period(wave) * math.ceil(abs(middle) / half_period(wave))
                joined = in_box(
                    replace(wave, state=wave.state.with_surface(joined)), longer
                ).surface
            yield from search.from_start(wave.state.with_surface(joined.centred_on(-middle)))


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
