"""One hump, from nothing but its speed or its amplitude and the fluid."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...analysis.checks.verify import CheckedState
from ...analysis.shape import hump_positions, pulse_positions
from ...model.fluid import PURE_GRAVITY
from ...model.state import State
from ...model.theory import shapes
from ...model.theory.dispersion import linear_theory, slowest_wave
from ...problem.formulation import Formulation
from ...request.records import Request
from ..approach import SHARES
from ..search import Attempts, Goal, WaveSearch

# The amplitude of the fastest gravity wave. Higher ones are slower, and share their speed.
FOLD_AMPLITUDE = 0.79592
# A packet whose envelope decays by less than this per radian has so many crests that, turned
# upside down, it is a good start for the packet of elevation.
WIDE_PACKET = 0.08
# A packet that decays by less than this per depth needs too long a box to serve as a start.
SLOWEST_DECAY = 1e-3
# Troughs that differ by less than this are equally deep.
SAME_DEPTH = 1e-9
# As a phase of the carrier: halfway between a packet's first trough and the crest beyond it.
FIRST_TROUGH = 1.5 * np.pi


def resized(request: Request, name: str, value: float) -> Request:
    """The request for a wave that is named by this "froude" or "amplitude" instead."""
    if name == "froude":
        return replace(request, froude=value, amplitude=None)
    return replace(request, froude=None, amplitude=value)


class OneHump(Goal):
    """A single hump. If its `sign` is −1 it is upside down, as is a packet of elevation.

    If the request gives the amplitude, `froude` is the speed that weakly nonlinear theory expects.
    """

    def __init__(self, request: Request) -> None:
        super().__init__(request, Formulation.at_amplitude(request.amplitude))
        self.amplitude, self.bond, self.sign = request.amplitude, request.bond, request.central_sign
        self.froude = request.froude or self._speed_for(request.amplitude or 0.0)
        self.is_fast = self._outruns_long_waves(self.froude)

    def _speed_for(self, amplitude: float) -> float:
        return shapes.froude_for(amplitude, self.fluid, self.sign)

    def _outruns_long_waves(self, froude: float) -> bool:
        """If so a hump is a crest; if not, it is a trough or a packet."""
        return froude > self.fluid.long_wave_speed

    def at_its_speed(self, sign: float) -> "OneHump":
        """A single hump of this sign that travels as fast as this one."""
        kind = type(self) if sign == self.sign or not self.is_fast else OneHump
        return kind(replace(resized(self.request, "froude", self.froude), humps=((0.0, sign),)))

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
        surface, is_fast = wave.state.surface, self._outruns_long_waves(wave.state.froude)
        centre = surface.centre_value - wave.tail.level
        is_long = is_fast or (self.fluid.long_waves_are_slowest and not surface.domain.deep)
        sign = self.sign * self.fluid.polarity if is_long else self.sign
        if is_fast != self.is_fast or (centre > 0) != (is_fast == (sign > 0)):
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
        elif count > 1 and self.was_followed:
            # The branch kept one hump, though steep ripples on its flanks may now count as more.
            count = len(pulse_positions(surface, wave.tail.level, packets=False))
        return f"the solver ended on a wave with {count} humps" if count != 1 else None

    def in_held_box(self, search: WaveSearch, half_length: float) -> Attempts:
        if (
            self.is_fast
            and self.bond
            and self.amplitude is None
            and self.fluid.is_gravity_capillary
        ):
            # Several waves fit a box. The start of Clamond, Dutykh & Durán leads to their wave.
            paper = shapes.sampled(
                lambda alpha: shapes.paper_pulse(alpha, self.froude),
                self.froude,
                self.fluid,
                half_length,
            )
            yield from search.from_start(paper, cautious=True)
        yield from search.from_start(self.start(half_length))

    def easier_waves(self) -> Iterator[Goal]:
        """Weakly nonlinear theory fits smaller waves better."""
        request, name = self.request, self.named_by
        is_elevation_packet = (
            self.sign < 0 and not self.is_fast and not self.fluid.long_waves_are_slowest
        )
        # `flat` is the value of `name` at which the branch leaves the flat surface. The shares of
        # the way from there decide which generalised wave is found.
        if self.amplitude is None:
            flat = self.fluid.long_wave_speed if self.is_fast else slowest_wave(self.fluid)[1]
            shares = [0.4, 0.05]
        else:
            flat, shares = 0.0, [0.5, 0.1, 0.02] if is_elevation_packet else [0.5, 0.1]
        for share in shares if self.fluid.has_ripples else SHARES:
            value = flat + share * (self.asked(name) - flat)
            yield OneHump(resized(request, name, value))
        if name == "froude" and is_elevation_packet and (speed := self._wide_packet(value, flat)):
            yield OneHump(resized(request, name, speed))

    def _wide_packet(self, slowest: float, fastest: float) -> float | None:
        """The first speed with a WIDE_PACKET, as the gap to `fastest` is halved again and again."""
        for froude in fastest - (fastest - slowest) * 0.5 ** np.arange(1, 30):
            linear = linear_theory(froude, self.fluid)
            if linear.decay < WIDE_PACKET * linear.carrier:
                return float(froude) if linear.decay > SLOWEST_DECAY else None
        return None
