"""Humps that are held in place by pins, and moved to where the pins need no force.

A pin is a constraint that keeps a hump from shifting, and its force is the Lagrange multiplier.
Across a gap d, the force between two humps goes as exp(−κd) sin(kd + φ), with the decay κ and the
carrier k of linear theory. Left free, Newton's method would push the humps apart until it could no
longer see the force.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ...analysis.checks.verify import CheckedState
from ...analysis.gaps import has_bound_humps
from ...model.state import State
from ...model.surfaces.surface import Surface
from ...model.theory.dispersion import Linear
from ...numerics import fft
from ...numerics.fft import Array
from ...problem.solver import Outcome
from ..search import Attempts, WaveSearch
from .box_family import in_box

# Pins are moved until their force is this many times below the tolerance. Between weakly bound
# humps it must fall to rounding.
FORCE_MARGIN = 300
# A smaller force is rounding, and tells no direction.
FORCE_ROUNDING = 1e-16
# The most times that the pins are moved.
MOST_MOVES = 8
# In decay lengths: the change of the gaps from which the slope of the force is taken.
NUDGE = 1e-3


@dataclass(frozen=True)
class PinnedHumps:
    """Copies of exact waves of one hump, in a box of half-length `length`.

    `singles` has the wave for each sign of `scales`. Each gap may change by its `slack`.
    """

    search: WaveSearch
    singles: Mapping[float, CheckedState]
    positions: Array
    scales: Array
    length: float
    slack: Array

    def superposed(self, positions: Array, scales: Array) -> tuple[State, tuple[Array, ...]]:
        """The sum of the copies, and for each hump the shape of a shift to the right."""
        singles = {sign: in_box(wave, self.length) for sign, wave in self.singles.items()}
        points = fft.fast_size(max(single.surface.points for single in singles.values()))
        copies = [
            abs(scale) * singles[np.sign(scale)].surface.resampled(points).centred_on(-at).spectrum
            for at, scale in zip(positions, scales, strict=True)
        ]
        total = Surface.uniform(self.length, np.sum(copies, axis=0))
        shifts = [-1j * total.k * copy for copy in copies]
        if self.search.formulation.even:  # a pair moves apart as one, and a central hump stays
            shifts = shifts[(len(shifts) + 1) // 2 :]
        return singles[np.sign(scales[0])].with_surface(total), tuple(shifts)

    def _hold(self, positions: Array) -> tuple[Outcome, Array]:
        """Solve with every hump pinned; also give the force across each gap."""
        search = self.search
        start, pins = self.superposed(positions, np.sign(self.scales))
        formulation = replace(search.formulation, pins=pins, weakly_bound=has_bound_humps(start))
        for method in search.nonlinear.methods:
            outcome = search.refiner.on_grids(start, formulation, method)
            if outcome.converged:
                break
        forces = np.zeros(len(positions))
        forces[len(forces) - len(outcome.on_pins) :] = outcome.on_pins
        if formulation.even:
            forces -= forces[::-1]
        return outcome, np.cumsum(forces)[:-1]

    def attempts(self, linear: Linear) -> Attempts:
        """With the pins where they were asked for; then, for packets, at the nearest rest."""
        search, gaps = self.search, np.diff(self.positions)
        outcome, forces = self._hold(self.positions)
        wave = search.refiner.check(outcome, search.formulation)
        if wave.converged and linear.carrier and has_bound_humps(wave.state):
            # So weak a pull passes the checks at any gap, but only a wave at rest lies on a branch.
            rested = self._moved_to_rest(wave, forces, linear)
            wave = rested if rested.converged else wave
        if not outcome.converged or wave.converged or not len(gaps):
            yield wave
            return
        widening = 1 + math.log(3 * max(wave.residual / search.nonlinear.tol, 1)) / linear.decay
        failure = wave.rejected(
            "the humps pull on each other and cannot rest at these positions: held there, they "
            f"leave a residual of {wave.residual:.1e}. The pull falls below the tolerance when "
            f"the gaps are about {gaps.min() + widening:.0f} or more"
        )
        if linear.carrier and forces.any():  # only an oscillating force has zeros
            wave = self._moved_to_rest(wave, forces, linear)
            if wave.converged:
                yield wave
            elif wave.residual < failure.residual:
                yield from search.from_start(wave.state)
        yield failure

    def _moved_to_rest(self, wave: CheckedState, forces: Array, linear: Linear) -> CheckedState:
        """Fit exp(−κd) sin(kd + φ) to each force and its slope, and move to its nearest zero."""
        search, positions, gaps = self.search, self.positions, np.diff(self.positions)
        nudge, k = NUDGE / linear.decay, linear.carrier
        for _ in range(MOST_MOVES):
            nudged = self._hold(_widened(positions, np.full(len(gaps), nudge)))[1]
            slope = (nudged * math.exp(linear.decay * nudge) - forces) / nudge
            change = -np.arctan(k * forces / np.where(slope == 0, 1, slope)) / k
            positions = _widened(positions, np.where(abs(forces) > FORCE_ROUNDING, change, 0))
            if np.any(abs(np.diff(positions) - gaps) > self.slack):
                break
            outcome, forces = self._hold(positions)
            wave = search.refiner.check(outcome, search.formulation)
            is_weak = has_bound_humps(outcome.state)
            aim = FORCE_ROUNDING if is_weak else search.nonlinear.tol / FORCE_MARGIN
            if not outcome.converged or np.abs(forces).max() <= aim:
                break
        return wave


def _widened(positions: Array, widening: Array) -> Array:
    """The positions after each gap has widened, about the same middle."""
    shift = np.concatenate(([0], np.cumsum(widening)))
    return positions + shift - shift[-1] / 2
