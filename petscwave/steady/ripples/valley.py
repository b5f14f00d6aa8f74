"""Rough solves for the generalised waves of least tail.

The generalised waves of one fluid form a family of two parameters. Plotted over these, the
steepness of the tail has a long *valley*, whose floor is the branch of least tail. A solve holds
the amplitude or Fr, which run along the valley, and the height of the ripple at the crest, which
runs across it. The box would be a poor second coordinate, as ripples change their wavelength with
their height. So would Fr beside the amplitude, as the valley is very narrow in it.
"""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from ...base.progress import report
from ...continuation.least_tail import Descent, toward_least_tail
from ...model.state import State
from ...model.theory.ripples import local_wavenumber
from ...numerics import fft
from ...numerics.fft import Array
from ...problem.formulation import Constraint, Formulation
from ...problem.solver import NonlinearSolver, Outcome
from ...refinement.resize import points_needed
from .phase import in_phase, steepness_of, tail_steepness, with_longer_tail

# Ripples below this wavenumber are long: they cannot be told from the hump, and a Newton step
# changes them in place instead of sliding them along.
LONG_RIPPLES = 12.0
# The share of the tail's amplitude a by which a rough solve may err. The resonance amplifies a
# residual about k times, so the tolerance is this share of a/k.
ROUGH_ERROR = 0.02
# For that tolerance, the steepness ka is counted up to this value only.
STEEPEST_COUNTED = 0.2
# A rough wave's spectrum falls to this share of its peak.
ROUGH_DECAY = 2e-6
# Its grid grows by this factor a step at most.
ROUGH_GROWTH = 1.2
# A rough grid holds this many harmonics of a gentle tail.
LEAST_HARMONICS = 2.3
# It holds this many more for each unit of the tail's steepness.
STEEP_HARMONICS = 7.0
# Against aliasing, a solve adds this many harmonics and holds them at zero.
PADDING = 1.3
# The floor is found from trial solves to either side, which shift the tail by this many radians.
PROBE_PHASE = 0.2
# Above this steepness a tail changes its wavelength across the valley, so the trial moves grow no
# further. On the floor, the ripple at the crest then stays nearly in proportion to the tail.
STEEP_TAIL = 0.5
# The width of the filter that picks out the ripple at the crest, as a share of its wavenumber.
BAND_WIDTH = 0.3
# The longest move across the valley, as a multiple of a trial move.
LONGEST_MOVE = 5.0
# The most moves toward the floor.
MOST_DESCENTS = 4
# The moves stop after one that lowers the steepness by less than this share.
LEAST_GAIN = 0.005
# A solve that changes the predicted steepness by more than this factor has left the valley.
GREATEST_CHANGE = 2.5
# In depths: the first piece by which a box is lengthened.
FIRST_EXTENSION = 1.0
# After a failure a shorter piece is tried, down to this length.
LEAST_EXTENSION = 0.1


def box_for(state: State, left: float | None = None) -> float:
    """The half-length of the box at whose edge the share `left` of the pulse remains.

    By default that is so little that it shifts the ripples of a longer box by under a radian.
    """
    linear, surface = state.linear, state.surface
    left = left or 1 / (4 * linear.tail_wavenumber + 200)
    half_width = surface.alpha[surface.eta > (surface.eta.max() + surface.eta[-1]) / 2].max()
    return float(half_width - math.log(left) / linear.decay)


def top_wavenumber(state: State) -> float:
    """That of the highest harmonic of the tail that a rough wave needs."""
    return (LEAST_HARMONICS + STEEP_HARMONICS * steepness_of(state)) * state.linear.tail_wavenumber


def with_harmonics(state: State, points: float) -> State:
    """On at least these points, and on enough for the harmonics of its tail."""
    needed = 2 * top_wavenumber(state) / state.surface.k[1]
    return state.on_points(fft.fast_size(max(points, needed)))


def on_rough_grid(state: State) -> State:
    """On the coarse grid that the next rough solve from it needs."""
    most = ROUGH_GROWTH * state.surface.points
    return with_harmonics(state, min(points_needed(state, ROUGH_DECAY), most))


def _crest_band(state: State) -> Array:
    """A Gaussian filter around the wavenumber that the ripples have at the crest."""
    centre = local_wavenumber(state)[state.surface.points // 2 - 1]
    return np.exp(-(((state.surface.k / centre - 1) / BAND_WIDTH) ** 2))


def crest_ripple(state: State) -> float:
    """The height of the ripple at the crest: η(0) after the filter `_crest_band`."""
    return 2 * float(_crest_band(state) @ state.surface.spectrum.real)


def held_for_least_tail(start: State) -> str:
    """The quantity to hold while the tail is made least, on the branch from this wave.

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
        tol = ROUGH_ERROR * min(steepness_of(guess), STEEPEST_COUNTED) / k**2
        with self.nonlinear.stage(tol=tol):
            outcome = self.solved(guess, name, value, ripple)
        if not (outcome.converged and outcome.state.linear.tail_wavenumber):
            return None
        change = tail_steepness(outcome.state) / tail_steepness(guess)
        return outcome.state if 1 / GREATEST_CHANGE < change < GREATEST_CHANGE else None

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
        amplitude = min(steepness_of(first), STEEP_TAIL) / first.linear.tail_wavenumber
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
