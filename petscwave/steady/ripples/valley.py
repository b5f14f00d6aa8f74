"""The generalised waves of smallest tail, followed where that tail is steep.

The waves of one Bo form a surface, over which the tail's steepness has a valley. Two of Fr, the
amplitude and the box serve as coordinates, and the third is unknown. Among short ripples the box
is a poor one, as their wavelength depends on their height; among long ones the amplitude is, as
it hardly changes across the valley. The walk is made cheaply, in a short box and on a coarse grid.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from ...analysis.shape import crosses_itself
from ...continuation.arclength import lagrange_weights
from ...continuation.ends import TOUCHES, BranchEnd
from ...engine.nonlinear.formulation import Formulation
from ...engine.nonlinear.solver import NonlinearSolver, Outcome
from ...model.state import State
from ...numerics import fft
from ...refinement.resize import points_needed
from .phase import in_phase, lengthened, tail_steepness

LONG_RIPPLES = 12.0  # the wavenumber below which the box is a coordinate
# The resonance amplifies the residual about k times, and that must stay this far below the tail.
SKETCH_ERROR = 0.02
SKETCH_DECAY, SKETCH_GROWTH = 2e-6, 1.2
# In harmonics of the tail: the least grid, what a steepness of 1 adds, and the padding.
LEAST_HARMONICS, STEEP_HARMONICS, PADDING = 2.3, 4.0, 1.3
# How these change along the valley, roughly. The two steps are in amplitude.
SLOPES = {"amplitude": 1.0, "froude": 0.4}
LONGEST_STEP, CONTACT_STEP = 0.06, 4e-3
FIRST_SPEED_STEP = 3e-3
# A probe across the valley shifts the tail by about this many radians. A steeper tail than the
# second number shifts of itself, by its change of wavelength, so its probes are no longer.
PROBE_PHASE, STEEPEST_PROBED = 0.2, 0.2
FIRST_STEP_PROBES, MOST_DESCENTS = 4.0, 4
LONGEST_MOVES = {"froude": 5.0, "half_length": 1.5}  # in probes
# A solve that changes the predicted steepness by more than this factor has left the branch.
GREATEST_SURPRISE = 2.5
# By how much a step grows after one that took 0, 1, 2, … of Newton's steps.
GROWTH = (6.0, 6.0, 5.0, 2.5, 1.6, 1.2, 1.0, 0.8)
MOST_EFFORT = 12  # more of them show that the step has left the valley
HISTORY = 3
TOO_STEEP = "the ripples of its tail grow too steep and too many to be followed farther"
# A step may grow by this factor to land, which spares a sliver of a last one.
LANDING_REACH = 1.1
# A walk that must shorten its first step by more than this has lost the valley.
MOST_SHORTENING = 10


def sketch_length(state: State, left: float | None = None) -> float:
    """Where this share of the pulse is left; by default, too little to shift the ripples much."""
    linear, surface = state.linear, state.surface
    left = left or 1 / (4 * linear.wavenumber + 200)
    half_height = surface.alpha[surface.eta > (surface.eta.max() + surface.eta[-1]) / 2].max()
    return float(half_height - math.log(left) / linear.decay)


def _with_harmonics(state: State, points: float) -> State:
    """On at least these points, and on enough for the harmonics of its tail."""
    steepness = min(abs(tail_steepness(state)), 1.0)
    top = (LEAST_HARMONICS + STEEP_HARMONICS * steepness) * state.linear.wavenumber
    points = fft.fast_size(max(points, 2 * top / state.surface.k[1]))
    return state.with_surface(state.surface.resampled(points))


def on_sketch_grid(state: State) -> State:
    most = SKETCH_GROWTH * state.surface.points
    return _with_harmonics(state, min(points_needed(state, SKETCH_DECAY), most))


class TailValley:
    """For waves like `start`, on the way to a given "amplitude" or "froude"."""

    def __init__(self, nonlinear: NonlinearSolver, start: State, vary: str) -> None:
        self._nonlinear, self._vary = nonlinear, vary
        is_long = start.linear.wavenumber < LONG_RIPPLES
        self._along, self._across = ("froude", "half_length") if is_long else tuple(SLOPES)
        self._probe_share, self._longest_move = 1.0, LONGEST_MOVES[self._across]

    def held_at_target(self, state: State) -> dict[str, float]:
        """The two coordinates that hold the varied quantity."""
        names = (self._vary, "half_length") if self._along == "froude" else SLOPES
        return {name: state.parameter(name) for name in names}

    def solved(self, start: State, held: Mapping[str, float]) -> Outcome:
        """On the start's grid, free of aliasing, at the values of two coordinates."""
        start = start.with_parameters(**{n: v for n, v in held.items() if n != "amplitude"})
        surface, formulation = start.surface, Formulation(modes=start.surface.points // 2)
        if "amplitude" in held:
            unknown = "half_length" if "froude" in held else "froude"
            formulation = formulation.holding("amplitude", held["amplitude"], unknown)
        padding = 2 * PADDING * start.linear.wavenumber / surface.k[1]
        padded = start.with_surface(surface.resampled(fft.fast_size(surface.points + padding)))
        outcome = self._nonlinear.run(
            padded, formulation, self._nonlinear.local_method(formulation)
        )
        cut = outcome.state.surface.resampled(surface.points)
        return replace(outcome, state=outcome.state.with_surface(cut))

    def _roughly(self, guess: State, held: Mapping[str, float] | None = None) -> State | None:
        steepness, k = abs(tail_steepness(guess)), max(guess.linear.wavenumber, 2 * LONG_RIPPLES)
        with self._nonlinear.stage(tol=SKETCH_ERROR * min(steepness, STEEPEST_PROBED) / k**2):
            outcome = self.solved(guess, held or self._coordinates(guess))
        if not outcome.converged:
            return None
        change = tail_steepness(outcome.state) / tail_steepness(guess)
        return outcome.state if 1 / GREATEST_SURPRISE < change < GREATEST_SURPRISE else None

    def _coordinates(self, state: State) -> dict[str, float]:
        return {name: state.parameter(name) for name in (self._along, self._across)}

    def in_longer_box(self, state: State, extra: float) -> State | None:
        longer = lengthened(state, extra)
        held = self.held_at_target(longer) | {self._vary: state.parameter(self._vary)}
        return self._roughly(longer, held)

    def _probe(self, state: State, name: str) -> float:
        shift = PROBE_PHASE / state.linear.wavenumber
        if name == "half_length":
            return shift
        return shift * min(abs(tail_steepness(state)), STEEPEST_PROBED) * SLOPES[name]

    def _toward_floor(self, state: State) -> tuple[State, float]:
        """One Newton step on the square of the steepness, and its length in probes."""
        held, probe = self._coordinates(state), self._probe_share * self._probe(state, self._across)
        first = self._roughly(state, held | {self._across: held[self._across] + probe})
        second = first and self._roughly(in_phase([state, first], [0, 1], -1))
        if first is None or second is None:
            self._probe_share /= 2
            return state, 0.0
        trials, places = [second, state, first], [-1, 0, 1]
        curvature, slope, _ = np.polyfit(places, [tail_steepness(s) ** 2 for s in trials], 2)
        most = self._longest_move
        move = float(np.clip(-slope / max(2 * curvature, 1e-300), -most, most))
        moved = self._roughly(in_phase(trials, places, move))
        return (moved, abs(move)) if moved else (state, 0.0)

    def on_floor(self, state: State) -> tuple[State, float]:
        """The wave of least tail nearby, and how many probes away it was."""
        moved = 0.0
        for _ in range(MOST_DESCENTS):
            state, move = self._toward_floor(state)
            moved += move
            if move < self._longest_move:
                break
        return state, moved

    def walk(self, start: State, target: float) -> Iterator[State]:
        """Ever larger waves, the last at the target. Raises BranchEnd if it cannot get there."""
        history, slope = [start], SLOPES[self._along]
        step = FIRST_STEP_PROBES * self._probe(start, self._along)
        step = first_step = FIRST_SPEED_STEP if self._along == "froude" else step
        while not self._nonlinear.exhausted:
            step, landing = self._fitted_step(history, step, target)
            guess = self._ahead(history, step)
            held = self._coordinates(guess) | {self._along: self._place(history[-1]) + step}
            before = self._nonlinear.iterations
            state = self._roughly(
                guess, self.held_at_target(guess) | {self._vary: target} if landing else held
            )
            effort = self._nonlinear.iterations - before
            state = None if effort > MOST_EFFORT and not landing else state
            if state is None or crosses_itself(state.surface):
                if state is not None and abs(step) < CONTACT_STEP * slope:
                    raise BranchEnd(f"in its tail {TOUCHES}", proven=True)
                if abs(step) < first_step / MOST_SHORTENING:
                    raise BranchEnd("no wave of least tail was found next to this one")
                step /= 2
                continue
            if landing:
                yield state
                return
            descend = self.on_floor if self._across == "half_length" else self._toward_floor
            floor, move = descend(state)
            floor = state if crosses_itself(floor.surface) else floor
            history = [*history[1 - HISTORY :], on_sketch_grid(floor)]
            yield history[-1]
            growth = min(
                GROWTH[min(effort, len(GROWTH) - 1)],
                math.sqrt(self._longest_move / (2 * move + 1e-9)),
            )
            step = min(step * growth, LONGEST_STEP * slope)
        raise BranchEnd(TOO_STEEP)

    def _place(self, state: State) -> float:
        return state.parameter(self._along)

    def _ahead(self, history: list[State], step: float) -> State:
        last = history[-1]
        if len(history) > 1:
            ahead = in_phase(history, [*map(self._place, history)], self._place(last) + step)
            return _with_harmonics(ahead, ahead.surface.points)
        faster = last.with_parameters(
            froude=last.froude + step * SLOPES["froude"] / SLOPES[self._along]
        )
        shrinking = last.linear.wavenumber / faster.linear.wavenumber
        return faster.with_parameters(half_length=shrinking * last.surface.half_length)

    def _fitted_step(self, history: list[State], step: float, target: float) -> tuple[float, bool]:
        """The step, changed to meet the target if that is within its reach; and whether it is."""
        places = [*map(self._place, history)]
        values = [state.parameter(self._vary) for state in history]

        def rise(step: float) -> float:
            if len(history) == 1:
                return step * SLOPES[self._vary] / SLOPES[self._along]
            return float(lagrange_weights(places, places[-1] + step) @ values) - values[-1]

        if max(rise(LANDING_REACH * step), 0) < target - values[-1]:
            return step, False
        for _ in range(3):  # secants
            step *= (target - values[-1]) / (rise(step) or 1e-300)
        return step, True
