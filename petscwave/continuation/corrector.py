"""Correctors: from a predicted state back onto the branch."""

import math
from dataclasses import dataclass, replace

from ..analysis.checks.verify import CheckedState
from ..analysis.gaps import UNFELT_HEIGHT, hump_shifts, weak_gaps
from ..model.state import MEASURES, State
from ..problem.formulation import Constraint, Formulation
from ..refinement.refine import RefiningSolver
from .arclength import distance, interpolate, plane_through
from .least_tail import Descent, toward_least_tail

# The spacing of the trial boxes in the search for the least tail, in radians of the tail's phase.
TRIAL_PHASE = 0.1
# The largest move of the box in one step of that search, likewise.
GREATEST_PHASE = 0.4
# Two waves farther apart than this, by `distance`, may lie on different branches.
NEIGHBOURHOOD = 0.4
# A probe for the tangent changes the wave by this share.
PROBE = 1e-4
# Next to the limiting wave it takes this share of the distance to that, exp(−2·sharpness).
PROBE_NEAR_LIMIT = 1e-2
# Pinned humps stay so until the surface in their gap has grown by this factor, so that a branch
# that starts next to the threshold does not pin and release them by turns.
PINNED_GROWTH = 3


@dataclass(frozen=True)
class Corrector:
    """Solves for a wave of the branch along which `vary`, a parameter or a measure, changes.

    `base` says what the branch holds, and which parameters are unknown in order to hold it. If it
    `pins_humps`, those that are too far apart to find a place of rest stay where they are.
    """

    refiner: RefiningSolver
    vary: str
    base: Formulation
    pins_humps: bool = False

    @property
    def unknown(self) -> str:
        """The parameter that is solved for to meet `vary`: Fr for a height, and Λ for a length."""
        if self.vary in ("wavelength", "period"):
            return "half_length"
        return "froude" if self.vary in MEASURES else self.vary

    def involves(self, measure: str) -> bool:
        """Whether the branch holds or varies this measure."""
        return measure == self.vary or measure in self.base.held

    def solve(self, predicted: State, constraint: Constraint | None) -> CheckedState:
        """The wave near `predicted` that meets the constraint; without one, at its parameters."""
        formulation = self.base.constrained(constraint, self.unknown) if constraint else self.base
        gaps = weak_gaps(predicted, UNFELT_HEIGHT * (PINNED_GROWTH if self.pins_humps else 1))
        if any(gap.bound for gap in gaps):
            formulation = replace(formulation, weakly_bound=True)
        if self.pins_humps and (cuts := [gap.middle for gap in gaps if not gap.bound]):
            formulation = replace(formulation, pins=hump_shifts(predicted, cuts, self.base.even))
        # If the solve fails from a prediction, the cure is a shorter step, not another method.
        return self.refiner.converge(
            predicted, formulation, self.refiner.nonlinear.local_method(formulation)
        )

    def across(self, predicted: State, previous: State) -> CheckedState:
        """Pseudo-arclength: move in the plane normal to the step."""
        return self.solve(predicted, plane_through(predicted, previous, self.unknown))

    def at(self, predicted: State, value: float) -> CheckedState:
        """Natural stepping: hold the varied quantity at exactly `value`."""
        if self.vary in MEASURES:
            return self.solve(predicted, Constraint(value, {self.vary: 1.0}))
        return self.solve(predicted.with_parameters(**{self.vary: value}), None)

    def probe(
        self, start: State, heading: float, carry_tail: bool, share: float = PROBE
    ) -> CheckedState:
        """A wave very close to `start`, on the side where `vary` moves by the sign `heading`.

        The chord between the two stands in for the tangent.
        """
        surface = start.surface
        # A low wave exists only in a narrow range of its speed, and of the Bond number near 1/3.
        size = surface.largest_elevation if self.vary in (*MEASURES, "froude", "bond") else 1.0
        if self.vary in ("wavelength", "period", "depth"):
            size = start.parameter(self.vary)
        if surface.level_at_edge:
            if self.unknown == "froude":
                return self._probe_by_sharpness(start, heading)
            share = min(share, PROBE_NEAR_LIMIT * math.exp(-2 * start.parameter("sharpness")))
        value = start.parameter(self.vary) + heading * share * size
        if carry_tail:  # scale the box with the tail's wavelength
            moved = start.with_parameters(**{self.vary: value})
            before, after = (s.linear.wavenumber for s in (start, moved))
            start = moved.with_parameters(half_length=surface.half_length * before / after)
        return self.at(start, value)

    def _probe_by_sharpness(self, start: State, heading: float) -> CheckedState:
        """Near the limiting wave the height and the speed barely change, so hold the sharpness."""
        for factor in (1 + PROBE, 1 - PROBE):
            wave = self.solve(
                start, Constraint(factor * start.parameter("sharpness"), {"sharpness": 1.0})
            )
            if heading * (wave.state.parameter(self.vary) - start.parameter(self.vary)) > 0:
                break
        return wave

    def toward_smallest_tail(self, wave: CheckedState, value: float) -> Descent[CheckedState]:
        """One Newton step in Λ toward the least tail."""
        length, probe = wave.state.surface.half_length, TRIAL_PHASE / wave.tail.wavenumber

        def solve(
            waves: list[CheckedState], offsets: list[float], at: float
        ) -> CheckedState | None:
            if len(waves) == 1:
                guess = wave.state.with_parameters(half_length=length + at * probe)
            else:
                guess = interpolate([known.state for known in waves], offsets, at)
            trial = self.at(guess, value)
            return trial if self._is_neighbour(wave, trial) else None

        longest = GREATEST_PHASE / TRIAL_PHASE
        return toward_least_tail(wave, solve, lambda trial: trial.tail.amplitude, longest)

    def _is_neighbour(self, wave: CheckedState, other: CheckedState) -> bool:
        return (
            other.converged
            and other.tail.measurable
            and distance(wave.state, other.state, self.unknown) < NEIGHBOURHOOD
        )
