"""One hump, from nothing but its speed or its amplitude and the fluid."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...analysis.checks.verify import CheckedState
from ...analysis.shape import hump_positions, pulse_positions
from ...engine.nonlinear.formulation import Formulation
from ...model.fluid import PURE_GRAVITY, Fluid
from ...model.state import State
from ...model.theory import shapes
from ...model.theory.dispersion import linear_theory, slowest_wave
from ...refinement.refine import RefiningSolver
from ..approach import approach
from ..search import WaveSearch
from .plan import Plan

# The amplitude of the fastest gravity wave. Higher ones are slower, and share their speed.
FOLD_AMPLITUDE = 0.79592
# A packet that decays by less than this per radian has so many crests that, turned over, it is a
# good start for the packet of elevation.
TRUE_PACKET = 0.08
# Skip packets that decay by less than this per depth: they need too long a box.
SLOWEST_DECAY = 1e-3
# Troughs that differ by less than this are equally deep.
SAME_DEPTH = 1e-9
# As a phase of the carrier: halfway between a packet's first trough and the crest beyond it.
FIRST_TROUGH = 1.5 * np.pi


class OneHump(Plan):
    """Newton's method from weakly nonlinear theory, and then a branch from an easier wave.

    Give `froude` or `amplitude`. `sign` = −1 turns the hump over, which for a damped wave gives a
    packet of elevation.
    """

    def __init__(
        self, froude: float | None, amplitude: float | None, fluid: Fluid, sign: float = 1.0
    ) -> None:
        self.amplitude, self.fluid, self.sign = amplitude, fluid, sign
        self.bond = fluid.tension
        self._ripples_allowed = False
        self.froude = froude or shapes.froude_for(amplitude or 0.0, fluid, sign)
        self.is_fast = self._outruns_long_waves(self.froude)

    def _outruns_long_waves(self, froude: float) -> bool:
        """If so a hump is a crest; if not, it is a trough or a packet."""
        return froude > self.fluid.long_wave_speed

    @property
    def named(self) -> tuple[str, float]:
        """The quantity that names the wave, "froude" or "amplitude", and its value."""
        return ("froude", self.froude) if self.amplitude is None else ("amplitude", self.amplitude)

    def at_its_speed(self, sign: float) -> "OneHump":
        """The plan for a hump of this sign that travels as fast as this one."""
        kind = type(self) if sign == self.sign or not self.is_fast else OneHump
        return kind(self.froude, None, self.fluid, sign)

    def search(self, refiner: RefiningSolver) -> WaveSearch:
        return WaveSearch(refiner, Formulation.at_amplitude(self.amplitude), self.objection)

    def start(self, half_length: float | None = None) -> State:
        froude, fluid = self.froude, self.fluid
        scale = self.sign
        if self.amplitude is not None:
            scale = self.amplitude / shapes.pulse(np.zeros(1), froude, fluid)[0]
        return shapes.sampled(
            lambda alpha: scale * shapes.pulse(alpha, froude, fluid),
            froude,
            fluid,
            half_length or shapes.natural_half_length(froude, fluid),
        )

    def objection(self, wave: CheckedState) -> str | None:
        """Why this verified wave is not the single hump that was asked for, or None."""
        surface, is_fast = wave.state.surface, self._outruns_long_waves(wave.state.froude)
        centre = surface.centre_value - wave.tail.level
        if is_fast != self.is_fast or (centre > 0) != (is_fast == (self.sign > 0)):
            return "the solver ended on a wave of another sort"
        if self.fluid == PURE_GRAVITY and self.amplitude is None and centre > FOLD_AMPLITUDE:
            return "the solver ended on the higher of the two waves of this speed"
        count = len(hump_positions(surface, wave.tail.level))
        if carrier := wave.state.linear.carrier:
            if self.sign > 0 and centre > surface.eta.min() + SAME_DEPTH:
                return "the solver ended on a wave whose deepest trough is not the central one"
            count = min(count, len(pulse_positions(surface, 0.0, packets=True)))
            if self.sign < 0 and count == 2:  # one crest between its two troughs
                trough = abs(surface.alpha[surface.eta.argmin()])
                count = 1 if trough * carrier < FIRST_TROUGH else 2
        elif count > 1 and self._ripples_allowed:
            count = len(pulse_positions(surface, wave.tail.level, packets=False))
        return f"the solver ended on a wave with {count} humps" if count != 1 else None

    def in_held_box(self, search: WaveSearch, half_length: float) -> Iterator[CheckedState]:
        if self.is_fast and self.bond and self.amplitude is None and not self.fluid.shear:
            # Several waves fit a box. From the paper's start, the solver finds the paper's wave.
            paper = shapes.sampled(
                lambda alpha: shapes.paper_pulse(alpha, self.froude),
                self.froude,
                self.fluid,
                half_length,
            )
            yield from search.from_start(paper, cautious=True)
        yield from search.from_start(self.start(half_length))

    def _direct(self, search: WaveSearch) -> Iterator[CheckedState]:
        yield from search.from_start(self.start())

    def in_free_box(self, search: WaveSearch) -> Iterator[CheckedState]:
        yield from self._direct(search)
        yield from self._from_easier_waves(search)

    def _from_easier_waves(self, search: WaveSearch) -> Iterator[CheckedState]:
        for vary, easier in self._easier_waves():
            helper = easier.search(search.refiner.free())
            easy = helper.first(helper.from_start(easier.start()))
            if easy.converged:
                yield from self._continue_from(easy, vary, search)
            elif search.nonlinear.exhausted:
                return

    def _easier_waves(self) -> Iterator[tuple[str, "OneHump"]]:
        """Waves from which to follow a branch, each with the quantity to vary along it.

        Smaller waves fit the weakly nonlinear shapes better, and less tension gives less tail.
        """
        is_turned_packet = (
            self.sign < 0 and not self.is_fast and self.bond < self.fluid.critical_tension
        )
        if self.amplitude is not None:
            for share in (0.5, 0.1, 0.02)[: 2 + is_turned_packet]:
                yield "amplitude", OneHump(None, share * self.amplitude, self.fluid, self.sign)
            return
        birth = self.fluid.long_wave_speed if self.is_fast else slowest_wave(self.fluid)[1]
        speeds = [birth + share * (self.froude - birth) for share in (0.4, 0.05)]
        if is_turned_packet:
            speeds += _speeds_of_true_packets(speeds[-1], self.fluid)
        for froude in speeds:
            yield "froude", OneHump(froude, None, self.fluid, self.sign)
        if self.is_fast and self.bond:
            yield "bond", OneHump(self.froude, None, replace(self.fluid, tension=self.bond / 4))

    def _continue_from(
        self, easy: CheckedState, vary: str, search: WaveSearch
    ) -> Iterator[CheckedState]:
        wave = approach(search.refiner, easy, vary, getattr(self, vary))
        if wave.converged:
            # The branch kept one hump, though steep ripples on its flanks may now count as more.
            self._ripples_allowed = True
            yield from search.from_start(wave.state)
        else:
            yield wave


def _speeds_of_true_packets(slowest: float, fluid: Fluid) -> list[float]:
    """The first speed from `slowest` up to the least phase speed with a TRUE_PACKET, if any."""
    birth = slowest_wave(fluid)[1]
    for froude in birth - (birth - slowest) * 0.5 ** np.arange(1, 30):
        linear = linear_theory(froude, fluid)
        if linear.decay < TRUE_PACKET * linear.carrier:
            return [float(froude)] if linear.decay > SLOWEST_DECAY else []
    return []
