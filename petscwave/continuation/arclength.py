"""The geometry of continuation: distance, predictor and the corrector's constraint.

Waves are compared node by node, so a change of box counts as a stretch.
"""

import math
from collections.abc import Sequence

import numpy as np

from ..engine.system import Constraint
from ..model.surface import State, Surface


def _difference(first: State, second: State) -> Surface:
    points = max(first.surface.points, second.surface.points)
    change = second.surface.resampled(points).spectrum - first.surface.resampled(points).spectrum
    return Surface(second.surface.half_length, change)


def _mean_square(surface: Surface) -> float:
    spectrum = surface.spectrum
    return 2 * float(np.vdot(spectrum, spectrum).real) - surface.mean**2


def _weights(state: State, parameter: str) -> tuple[float, float, float]:
    """Of the mean square of η, of η(0)² and of the parameter's square: all relative measures."""
    surface = state.surface
    scale = {"froude": 0.5, "bond": 0.3 + state.bond, "half_length": surface.half_length / 3}
    return 1 / _mean_square(surface), 1 / surface.height**2, scale[parameter] ** -2


def distance(first: State, second: State, parameter: str) -> float:
    """‖Δη‖²/‖η‖² + (Δη(0)/height)² + (Δp/scale)², under a root."""
    change = _difference(first, second)
    shape, centre, along = _weights(first, parameter)
    moved = second.parameter(parameter) - first.parameter(parameter)
    return (
        shape * _mean_square(change) + centre * change.centre_value**2 + along * moved**2
    ) ** 0.5


def interpolate(states: Sequence[State], positions: Sequence[float], position: float) -> State:
    """The polynomial through the states, Σ ℓᵢ(s)·stateᵢ with Lagrange's ℓᵢ."""
    weights = np.array(
        [
            math.prod([(position - node) / (own - node) for node in positions if node != own])
            for own in positions
        ]
    )
    points = max(state.surface.points for state in states)
    spectra = np.array([state.surface.resampled(points).spectrum for state in states])
    values = np.array([(state.froude, state.bond, state.surface.half_length) for state in states])
    # By differences, so that a parameter which is held stays exactly as it is.
    froude, bond, half_length = (values[-1] + weights @ (values - values[-1])).tolist()
    return State(Surface(half_length, weights @ spectra), froude, bond)


def plane_through(predicted: State, previous: State, parameter: str) -> Constraint:
    """⟨t, z − predicted⟩ = 0, where t = predicted − previous, in the metric of `distance`."""
    change = _difference(previous, predicted)
    shape, centre, along = _weights(previous, parameter)
    normal = Surface(change.half_length, shape * change.spectrum)
    slopes = {
        "amplitude": centre * change.centre_value,
        parameter: along * (predicted.parameter(parameter) - previous.parameter(parameter)),
    }
    spectrum = predicted.surface.resampled(normal.points).spectrum
    value = 2 * np.vdot(normal.spectrum, spectrum).real - (normal.spectrum[0] * spectrum[0]).real
    value += sum(slope * predicted.parameter(name) for name, slope in slopes.items())
    return Constraint(float(value), slopes, normal)
