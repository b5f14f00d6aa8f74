"""Rough solves on and near the valley of least tails.

The generalised waves of one fluid form a two-parameter family, over which the steepness of the tail
has a valley. A solve holds one coordinate along the valley and one across it.

Among long ripples these are Fr and the box. Short ripples change their wavelength with their
height, so the box is a poor coordinate, and in Fr the valley is very narrow. There they are the
amplitude and the height of the ripple at the crest, and both Fr and the box are solved for.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from ...base.progress import report
from ...continuation.least_tail import Descent, toward_least_tail
from ...engine.nonlinear.formulation import Constraint, Formulation
from ...engine.nonlinear.solver import NonlinearSolver, Outcome
from ...model.state import State
from ...model.theory.ripples import local_wavenumber
from ...numerics import fft
from ...numerics.fft import Array
from ...refinement.resize import points_needed
from .phase import in_phase, steepness_of, tail_steepness, with_longer_tail

# Below this wavenumber the ripples count as long.
LONG_RIPPLES = 12.0
# The resonance amplifies a residual about k times, and the tail's amplitude is its steepness over
# k. A rough solve errs by this share of it, with the steepness counted up to the second value.
SKETCH_ERROR, STEEPEST_COUNTED = 0.02, 0.2
# A rough wave's spectrum falls to this share of its peak, on a grid that grows by this factor
# a step at most.
SKETCH_DECAY, SKETCH_GROWTH = 2e-6, 1.2
# A rough grid carries this many harmonics of a gentle tail, and the second number more for each
# unit of steepness.
LEAST_HARMONICS, STEEP_HARMONICS = 2.3, 7.0
# Against aliasing, a solve adds this many harmonics and holds them at zero.
PADDING = 1.3
# A probe across the valley shifts the tail by about this many radians.
PROBE_PHASE = 0.2
# A steeper tail changes its wavelength across the valley, so its probes are no longer.
STEEPEST_PROBED = 0.5
# The width of the filter that picks out the ripple at the crest, as a share of its wavenumber.
BAND_WIDTH = 0.3
# The longest move across the valley, in probes, for each coordinate that may run across it.
LONGEST_MOVES = {"crest_ripple": 5.0, "half_length": 1.5}
# A descent takes this many steps at most, and stops after one that gains less than this share.
MOST_DESCENTS, LEAST_GAIN = 4, 0.005
# A solve that changes the predicted steepness by more than this factor has left the valley.
GREATEST_SURPRISE = 2.5
# In depths: the first stage by which a box is lengthened, and the shortest one that is tried.
FIRST_EXTENSION, LEAST_EXTENSION = 1.0, 0.1


def sketch_length(state: State, left: float | None = None) -> float:
    """The half-length of the box at whose edge the share `left` of the pulse remains.

    By default that is so little that it shifts the ripples of a longer box by under a radian.
    """
    linear, surface = state.linear, state.surface
    left = left or 1 / (4 * linear.tail_wavenumber + 200)
    half_width = surface.alpha[surface.eta > (surface.eta.max() + surface.eta[-1]) / 2].max()
    return float(half_width - math.log(left) / linear.decay)


def with_harmonics(state: State, points: float) -> State:
    """On at least these points, and on enough for the harmonics of its tail."""
    top = (LEAST_HARMONICS + STEEP_HARMONICS * steepness_of(state)) * state.linear.tail_wavenumber
    points = fft.fast_size(max(points, 2 * top / state.surface.k[1]))
    return state.on_points(points)


def on_sketch_grid(state: State) -> State:
    """On the coarse grid that the next rough solve from it needs."""
    most = SKETCH_GROWTH * state.surface.points
    return with_harmonics(state, min(points_needed(state, SKETCH_DECAY), most))


def _crest_band(state: State) -> Array:
    """A Gaussian filter around the wavenumber that the ripples have at the crest."""
    centre = local_wavenumber(state)[state.surface.points // 2 - 1]
    return np.exp(-(((state.surface.k / centre - 1) / BAND_WIDTH) ** 2))


def coordinate(state: State, name: str) -> float:
    """A parameter of the state, or its "crest_ripple": η(0) after the filter `_crest_band`."""
    if name == "crest_ripple":
        return 2 * float(_crest_band(state) @ state.surface.spectrum.real)
    return state.parameter(name)


class TailValley:
    """For waves like `start`, on the way to a given value of `vary`: "amplitude" or "froude"."""

    def __init__(self, nonlinear: NonlinearSolver, start: State, vary: str) -> None:
        self.nonlinear, self.vary = nonlinear, vary
        self.is_long = start.linear.tail_wavenumber < LONG_RIPPLES
        self.along, self.across = (
            ("froude", "half_length") if self.is_long else ("amplitude", "crest_ripple")
        )
        self.longest_move = LONGEST_MOVES[self.across]
        self._probe_share = 1.0

    def holding(self, state: State, name: str, value: float) -> dict[str, float]:
        """The coordinates of the wave that has this value and lies as far across as `state`."""
        return {name: value, self.across: coordinate(state, self.across)}

    def solved(self, start: State, held: Mapping[str, float]) -> Outcome:
        """A solve on the grid of `start`, free of aliasing, with two coordinates `held`."""
        start = start.with_parameters(**{n: v for n, v in held.items() if n in start.parameters})
        surface, formulation = start.surface, Formulation(modes=start.surface.points // 2)
        if "amplitude" in held:
            formulation = formulation.holding("amplitude", held["amplitude"], "froude")
        if "crest_ripple" in held:
            constraint = Constraint(held["crest_ripple"], {}, _crest_band(start))
            formulation = replace(formulation.constrained(constraint, "half_length"), sliding=True)
        padding = 2 * PADDING * start.linear.tail_wavenumber / surface.k[1]
        padded = start.with_surface(surface.resampled(fft.fast_size(surface.points + padding)))
        outcome = self.nonlinear.run(padded, formulation, self.nonlinear.local_method(formulation))
        cut = outcome.state.surface.resampled(surface.points)
        return replace(outcome, state=outcome.state.with_surface(cut))

    def roughly(self, guess: State, held: Mapping[str, float]) -> State | None:
        """The rough wave next to the guess with these coordinates. None if it fails."""
        k = max(guess.linear.tail_wavenumber, 2 * LONG_RIPPLES)
        tol = SKETCH_ERROR * min(steepness_of(guess), STEEPEST_COUNTED) / k**2
        with self.nonlinear.stage(tol=tol):
            outcome = self.solved(guess, held)
        if not outcome.converged:
            return None
        change = tail_steepness(outcome.state) / tail_steepness(guess)
        return outcome.state if 1 / GREATEST_SURPRISE < change < GREATEST_SURPRISE else None

    def lengthened(self, state: State, length: float) -> State | None:
        """The same rough wave in a box of about this half-length. None if it fails.

        The box grows in stages, as what is left of the pulse shifts the ripples that are added.
        """
        extra = FIRST_EXTENSION
        while (missing := length - state.surface.half_length) > 2 * LEAST_EXTENSION:
            report(f"lengthening the box: {state.surface.half_length:.3g} of {length:.3g}")
            guess = with_longer_tail(state, min(extra, missing))
            longer = self.roughly(guess, self.holding(guess, self.vary, state.parameter(self.vary)))
            state, extra = longer or state, extra * 2 if longer else extra / 3
            if extra < LEAST_EXTENSION:
                return None
        return state

    def _probe(self, state: State) -> float:
        """The move across the valley that shifts the tail by about PROBE_PHASE."""
        shift = self._probe_share * PROBE_PHASE / state.linear.tail_wavenumber
        # Such a shift changes the ripple at the crest by that share of the tail's amplitude.
        return shift if self.is_long else shift * min(steepness_of(state), STEEPEST_PROBED)

    def _neighbour(
        self, name: str, probe: float, states: list[State], offsets: list[float], offset: float
    ) -> State | None:
        held = self.holding(states[0], name, states[0].parameter(name))
        held[self.across] += offset * probe
        return self.roughly(in_phase(states, offsets, offset) if states[1:] else states[0], held)

    def descend(self, state: State, name: str) -> Descent[State]:
        """Move across the valley to its floor with `name` held."""
        moved = 0.0
        for _ in range(MOST_DESCENTS):
            solve = partial(self._neighbour, name, self._probe(state))
            before = steepness_of(state)
            state, move, settled = toward_least_tail(state, solve, steepness_of, self.longest_move)
            moved += move
            if not (move or settled):  # no neighbour was found
                self._probe_share /= 2
            if settled or steepness_of(state) > (1 - LEAST_GAIN) * before:
                break
        return Descent(state, moved, settled)
