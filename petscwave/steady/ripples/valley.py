"""Rough solves on and near the valley of least tails.

The generalised waves of one fluid form a two-parameter family, over which the steepness of the tail
has a valley. A solve holds the amplitude or Fr, which run along the valley, and the height of the
ripple at the crest, which runs across it. The box would be a poor coordinate, as ripples change
their wavelength with their height. So would Fr beside the amplitude, as the valley is very narrow
in it.
"""

import math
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

# Ripples below this wavenumber are long: they cannot be told from the pulse, and do not slide.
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
# The longest move across the valley, in probes.
LONGEST_MOVE = 5.0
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


def crest_ripple(state: State) -> float:
    """The height of the ripple at the crest: η(0) after the filter `_crest_band`."""
    return 2 * float(_crest_band(state) @ state.surface.spectrum.real)


def held_at_floor(start: State) -> str:
    """The quantity at whose value the tail is least, for the valley that begins at this wave.

    That is Fr, as for `smallest_tail`. But a wave with short ripples is nearly a gravity wave,
    whose Fr barely changes with its height, so there it is the amplitude.
    """
    return "froude" if start.linear.tail_wavenumber < LONG_RIPPLES else "amplitude"


class TailValley:
    """Solves at a given value of `name`, "amplitude" or "froude", and a given `crest_ripple`."""

    def __init__(self, nonlinear: NonlinearSolver) -> None:
        self.nonlinear = nonlinear
        self._probe_share = 1.0

    def solved(self, start: State, name: str, value: float, ripple: float | None = None) -> Outcome:
        """A solve on the grid of `start`, free of aliasing. By default its ripple is held."""
        surface, k = start.surface, start.linear.tail_wavenumber
        formulation = Formulation(modes=surface.points // 2, sliding=k > LONG_RIPPLES)
        held = Constraint(crest_ripple(start) if ripple is None else ripple, {}, _crest_band(start))
        if name == "amplitude":
            formulation = formulation.holding(name, value, "froude")
        else:
            start = start.with_parameters(froude=value)
        formulation = formulation.constrained(held, "half_length")
        padded = start.on_points(fft.fast_size(surface.points + 2 * PADDING * k / surface.k[1]))
        outcome = self.nonlinear.run(padded, formulation, self.nonlinear.local_method(formulation))
        return replace(outcome, state=outcome.state.on_points(surface.points))

    def roughly(
        self, guess: State, name: str, value: float, ripple: float | None = None
    ) -> State | None:
        """The same to a loose tolerance. None if it fails, or ends far from the guess."""
        if not guess.linear.tail_wavenumber:  # a poor prediction has fallen below Fr = 1
            return None
        k = max(guess.linear.tail_wavenumber, 2 * LONG_RIPPLES)
        tol = SKETCH_ERROR * min(steepness_of(guess), STEEPEST_COUNTED) / k**2
        with self.nonlinear.stage(tol=tol):
            outcome = self.solved(guess, name, value, ripple)
        if not (outcome.converged and outcome.state.linear.tail_wavenumber):
            return None
        change = tail_steepness(outcome.state) / tail_steepness(guess)
        return outcome.state if 1 / GREATEST_SURPRISE < change < GREATEST_SURPRISE else None

    def lengthened(self, state: State, name: str, length: float) -> State | None:
        """The same rough wave in a box of about this half-length. None if it fails.

        The box grows in stages, as what is left of the pulse shifts the ripples that are added.
        """
        extra, value = FIRST_EXTENSION, state.parameter(name)
        while (missing := length - state.surface.half_length) > 2 * LEAST_EXTENSION:
            report(f"lengthening the box: {state.surface.half_length:.3g} of {length:.3g}")
            longer = self.roughly(with_longer_tail(state, min(extra, missing)), name, value)
            state, extra = longer or state, extra * 2 if longer else extra / 3
            if extra < LEAST_EXTENSION:
                return None
        return state

    def _neighbour(
        self, name: str, states: list[State], offsets: list[float], offset: float
    ) -> State | None:
        first = states[0]
        # A shift of the tail changes the ripple at the crest by that angle times its amplitude.
        amplitude = min(steepness_of(first), STEEPEST_PROBED) / first.linear.tail_wavenumber
        ripple = crest_ripple(first) + offset * self._probe_share * PROBE_PHASE * amplitude
        guess = in_phase(states, offsets, offset) if states[1:] else first
        return self.roughly(guess, name, first.parameter(name), ripple)

    def descend(self, state: State, name: str) -> Descent[State]:
        """Move across the valley to its floor, with `name` held."""
        moved, solve = 0.0, partial(self._neighbour, name)
        for _ in range(MOST_DESCENTS):
            before = steepness_of(state)
            state, move, settled, _ = toward_least_tail(state, solve, steepness_of, LONGEST_MOVE)
            moved += move
            if not (move or settled):  # no neighbour was found
                self._probe_share /= 2
            if settled or steepness_of(state) > (1 - LEAST_GAIN) * before:
                break
        return Descent(state, moved, settled)
