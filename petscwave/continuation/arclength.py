"""The geometry of continuation: distance, predictor and the corrector's constraint.

Waves are compared node by node. So the same shape in a longer box counts as a narrower one.
"""

import math
from collections.abc import Sequence

import numpy as np

from ..model.parameters import typical_change
from ..model.state import State
from ..numerics.fft import Array
from ..numerics.series import resized
from ..problem.formulation import Constraint


def _difference(first: State, second: State) -> Array:
    points = max(first.surface.points, second.surface.points)
    return resized(second.surface.unknowns, points) - resized(first.surface.unknowns, points)


def mean_product(first: Array, second: Array) -> float:
    """The mean over the nodes of the product of two real functions, from their series."""
    return float(2 * np.vdot(first, second).real - (first[0] * second[0]).real)


def natural_scale(state: State, parameter: str) -> float:
    """The change of a parameter that alters a wave by about its own size."""
    value = state.parameter(parameter)
    if parameter == "froude":
        return state.domain.speed_scale(value) / 2
    if parameter in state.fluid.parameters:
        return typical_change(parameter) + abs(value)
    return value / 3


def _weights(state: State, parameter: str) -> tuple[float, float, float]:
    """The weights of the three terms of `distance`, which make each a relative change."""
    surface = state.surface
    size = mean_product(surface.unknowns, surface.unknowns)
    return 1 / size, 1 / surface.largest_elevation**2, natural_scale(state, parameter) ** -2


def distance(first: State, second: State, parameter: str) -> float:
    """‖Δη‖²/‖η‖² + (Δη(0)/height)² + (Δp/scale)², under a root."""
    change = _difference(first, second)
    shape, centre, along = _weights(first, parameter)
    rise, moved = (second.parameter(n) - first.parameter(n) for n in ("amplitude", parameter))
    return (shape * mean_product(change, change) + centre * rise**2 + along * moved**2) ** 0.5


def lagrange_weights(positions: Sequence[float], position: float) -> Array:
    """ℓᵢ(position): the weights with which values at `positions` give their polynomial there."""
    return np.array(
        [
            math.prod([(position - node) / (own - node) for node in positions if node != own])
            for own in positions
        ]
    )


def interpolate(states: Sequence[State], positions: Sequence[float], position: float) -> State:
    """The polynomial through the states, Σ ℓᵢ(s)·stateᵢ with Lagrange's ℓᵢ."""
    weights = lagrange_weights(positions, position)
    points, last = max(state.surface.points for state in states), states[-1]
    spectra = np.array([resized(state.surface.unknowns, points) for state in states])
    values = np.array([list(state.parameters.values()) for state in states])
    # By differences, so that a parameter which is held stays exactly as it is.
    between = (values[-1] + weights @ (values - values[-1])).tolist()
    state = last.with_surface(last.surface.with_unknowns(weights @ spectra))
    return state.with_parameters(**dict(zip(last.parameters, between, strict=True)))


def without_slide(predicted: State, last: State) -> State:
    """The prediction, less its part along the sideways shift of the last wave.

    An asymmetric wave may sit anywhere in its box. Extrapolation would amplify any drift, until
    sliding counted for more of a step than the change of the wave.
    """
    surface = predicted.surface
    shift = resized(1j * last.surface.k * last.surface.unknowns, surface.points)
    slide = mean_product(shift, resized(_difference(last, predicted), surface.points))
    slide /= mean_product(shift, shift)
    return predicted.with_surface(surface.with_unknowns(surface.unknowns - slide * shift))


def plane_through(predicted: State, previous: State, parameter: str) -> Constraint:
    """⟨t, z − predicted⟩ = 0, where t = predicted − previous, in the metric of `distance`."""
    shape, centre, along = _weights(previous, parameter)
    normal = shape * _difference(previous, predicted)
    slopes = {
        name: weight * (predicted.parameter(name) - previous.parameter(name))
        for name, weight in (("amplitude", centre), (parameter, along))
    }
    value = mean_product(normal, resized(predicted.surface.unknowns, 2 * len(normal) - 2))
    value += sum(slope * predicted.parameter(name) for name, slope in slopes.items())
    return Constraint(value, slopes, normal)
