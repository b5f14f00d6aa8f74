"""Several humps, built from copies of the exact wave with one."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...analysis.checks.verify import CheckedState
from ...analysis.shape import asymmetry_about, hump_positions, pulse_positions, symmetry_axis
from ...engine.nonlinear.formulation import Formulation
from ...engine.nonlinear.solver import Outcome
from ...model.state import State
from ...model.surfaces.surface import Surface
from ...model.theory import shapes
from ...model.theory.dispersion import linear_theory
from ...numerics import fft
from ...numerics.fft import Array
from ...numerics.series import nodes
from ...refinement.refine import RefiningSolver
from ...request.records import Hump
from ..search import WaveSearch
from .box_family import BoxFamily, count_humps, in_box
from .one_hump import OneHump

GLUED_STARTS = 5
# A wave less lopsided than this is symmetric but for the errors of its solve.
SYMMETRIC = 1e-6
# Gaps that differ by more than this, in depths, were meant to differ.
UNEVEN_GAPS = 0.5
# A lower tail cannot balance any pull that the tolerance would notice.
BINDING_TAIL = 1e-12
# Pins are moved until their force is this many times below the tolerance.
FORCE_MARGIN = 300
# A smaller force is rounding, and tells no direction.
FORCE_ROUNDING = 1e-16


class ManyHumps:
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

    def objection(self, wave: CheckedState) -> str | None:
        surface, gaps = wave.state.surface, np.diff(self.positions)
        found = [hump_positions(surface, wave.tail.level)]
        if self.linear.kind == "damped":
            found.append(pulse_positions(surface, 0.0, packets=True))
            # A packet of elevation shows as its two troughs.
            widths = np.where(self.scales < 0, 2, 1)
            if len(found[0]) == widths.sum():
                found.append(np.add.reduceat(found[0], np.cumsum(widths) - widths) / widths)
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

    def in_held_box(self, search: WaveSearch, half_length: float) -> Iterator[CheckedState]:
        if self.linear.kind == "generalised":
            yield from search.from_start(self.start(half_length))

    def in_free_box(self, search: WaveSearch) -> Iterator[CheckedState]:
        signs = [float(sign) for sign in np.unique(np.sign(self.scales))]
        singles = [self._single(sign, search) for sign in signs]
        if not all(single.converged for single in singles):
            yield from search.from_start(self.start())
            return
        if self.linear.kind == "generalised" and singles[0].tail.amplitude > BINDING_TAIL:
            if len(self.positions) > 1:
                yield from self._from_scaled_pulses(search)
            for start in self._glued(singles[0], search):
                yield from search.from_start(start)
        yield from self._pinned(search)
        if self.linear.kind == "damped":
            yield from search.from_start(self._superposed(self.positions, self.scales)[0])
            yield from search.from_start(self.start())

    def _from_scaled_pulses(self, search: WaveSearch) -> Iterator[CheckedState]:
        """Lopsided scales get a symmetric wave only if no method finds another."""
        lopsided = not np.array_equal(self.scales, self.scales[::-1])
        second_best = []
        for wave in search.from_start(self.start()):
            if lopsided and wave.converged and _is_symmetric(wave):
                second_best.append(wave)
            else:
                yield wave
        yield from second_best

    def _single(self, sign: float, search: WaveSearch) -> CheckedState:
        if sign not in self._singles:
            one = self.one.at_its_speed(sign)
            helper = one.search(search.refiner.free())
            self._singles[sign] = helper.first(one.in_free_box(helper))
        return self._singles[sign]

    def _glued(self, single: CheckedState, search: WaveSearch) -> Iterator[State]:
        """Copies of a generalised wave, joined at crests or troughs of their tails.

        That allows only certain gaps, which differ along the wave's family; the members whose
        gaps are nearest those asked for come first.
        """
        smallest = BoxFamily(search.refiner, single, Formulation()).smallest_tail()
        members = BoxFamily(search.refiner, smallest, Formulation()).members(1.6)
        asked = np.diff(self.positions)

        def gaps(wave: CheckedState) -> Array:
            box, period = 2 * wave.state.surface.half_length, 2 * np.pi / wave.tail.wavenumber
            return box + period * np.round((asked - box) / period)

        members = [wave for wave in members if count_humps(wave) == 1]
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
                half_period = np.pi / wave.tail.wavenumber
                longer = length + half_period * math.ceil(abs(middle) / half_period)
                glued = in_box(replace(wave, state=wave.state.with_surface(glued)), longer).surface
            yield wave.state.with_surface(glued.centred_on(-middle))

    def _superposed(self, positions: Array, scales: Array) -> tuple[State, tuple[Array, ...]]:
        """The sum of exact single waves, and for each hump the shape of a shift to the right."""
        length = self._half_length() + float(self._slack().sum())
        singles = {sign: in_box(wave, length).surface for sign, wave in self._singles.items()}
        points = fft.fast_size(max(single.points for single in singles.values()))
        copies = [
            abs(scale) * singles[np.sign(scale)].resampled(points).centred_on(-position).spectrum
            for position, scale in zip(positions, scales, strict=True)
        ]
        total = Surface.uniform(length, np.sum(copies, axis=0))
        shifts = [-1j * total.k * copy for copy in copies]
        if self.even:  # a pair moves apart as one, and a central hump cannot move
            shifts = shifts[(len(shifts) + 1) // 2 :]
        return State(total, self.froude, self.fluid), tuple(shifts)

    def _hold(self, search: WaveSearch, positions: Array) -> tuple[Outcome, Array]:
        """Solve with every hump pinned; also give the force across each gap."""
        start, pins = self._superposed(positions, np.sign(self.scales))
        formulation = replace(search.formulation, pins=pins)
        for method in search.nonlinear.methods:
            outcome = search.refiner.on_grids(start, formulation, method)
            if outcome.converged:
                break
        forces = np.zeros(len(positions))
        forces[len(forces) - len(outcome.forces) :] = outcome.forces
        if self.even:
            forces -= forces[::-1]
        return outcome, np.cumsum(forces)[:-1]

    def _pinned(self, search: WaveSearch) -> Iterator[CheckedState]:
        """Pin the humps, and move the pins to where no force is needed, if there is such a place.

        Across a gap d the force goes as exp(−κd) sin(kd + φ), with κ and k from linear theory.
        Left free, Newton's method would push humps apart until it could no longer see the force.
        """
        positions, asked = self.positions, np.diff(self.positions)
        decay, k = self.linear.decay, self.linear.wavenumber
        outcome, forces = self._hold(search, positions)
        wave = search.refiner.check(outcome, search.formulation)
        if not outcome.converged or wave.converged or not len(asked):
            yield wave
            return
        pull = np.abs(forces).max()
        failure = wave.rejected(
            "the humps pull on each other and cannot rest at these positions: held there, they "
            f"leave a residual of {wave.residual:.1e}. The pull falls below the tolerance when "
            f"the gaps are about {asked.min() + self._to_tolerance(wave, search):.0f} or more"
        )
        for _ in range(8 if self.linear.kind == "damped" and pull else 0):
            nudge = 1e-3 / decay
            nudged = self._hold(search, _moved(positions, np.full(len(asked), nudge)))[1]
            slope = (nudged * math.exp(decay * nudge) - forces) / nudge
            change = -np.arctan(k * forces / np.where(slope == 0, 1, slope)) / k
            positions = _moved(positions, np.where(abs(forces) > FORCE_ROUNDING, change, 0))
            if np.any(abs(np.diff(positions) - asked) > self._slack()):
                break
            outcome, forces = self._hold(search, positions)
            wave = search.refiner.check(outcome, search.formulation)
            if not outcome.converged or np.abs(forces).max() < search.nonlinear.tol / FORCE_MARGIN:
                break
        if wave.converged:
            yield wave
        elif self.linear.kind == "damped" and wave.residual < failure.residual:
            yield from search.from_start(wave.state)
        yield failure

    def _to_tolerance(self, wave: CheckedState, search: WaveSearch) -> float:
        return 1 + math.log(max(wave.residual / search.nonlinear.tol, 1) * 3) / self.linear.decay


def _is_symmetric(wave: CheckedState) -> bool:
    surface = wave.state.surface
    return asymmetry_about(surface, symmetry_axis(surface)) < SYMMETRIC


def note_on_symmetry(humps: tuple[Hump, ...], wave: CheckedState) -> str | None:
    """Scales shape only the start, so the wave may not be as lopsided as they are."""
    scales = [scale for _, scale in humps]
    if scales == scales[::-1] or not wave.converged or not _is_symmetric(wave):
        return None
    return (
        "the scales of the humps were lopsided, but this wave is symmetric: scales shape only the "
        "start, and the equations set the heights"
    )


def _moved(positions: Array, widening: Array) -> Array:
    """The positions after each gap has widened, about the same middle."""
    shift = np.concatenate(([0], np.cumsum(widening)))
    return positions + shift - shift[-1] / 2
