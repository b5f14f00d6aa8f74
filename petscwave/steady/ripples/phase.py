"""Even generalised waves whose ripples are steep: measuring, predicting and lengthening them.

Along a branch the ripples drift by many wavelengths while the pulse hardly changes. Waves are
therefore compared at equal phase of their ripples, and not at equal α.
"""

from collections.abc import Sequence

import numpy as np

from ...continuation.arclength import interpolate, lagrange_weights
from ...model.state import State
from ...model.surfaces.surface import Surface
from ...numerics import fft, series
from ...numerics.fft import Array
from ...numerics.peaks import turning_point

# The cubic splines use this many times the nodes, so that they err less than the predictor.
SPLINE_OVERSAMPLING = 2


def tail_steepness(state: State) -> float:
    """(dθ/dα)/k at the edge of the box, for the slope θ: ±ka if gentle, negative at a crest."""
    stretch, _, _, bend = state.surface.derivatives[:, -1]
    return float(bend / (1 + stretch) / state.linear.tail_wavenumber)


def steepness_of(state: State) -> float:
    """The steepness of the tail, whether the box ends at a crest or at a trough."""
    return abs(tail_steepness(state))


def _right_half(spectrum: Array) -> Array:
    """The values of a series from α = 0 to the edge, on the nodes of the splines."""
    points = SPLINE_OVERSAMPLING * 2 * (len(spectrum) - 1)
    return fft.to_values(series.resized(spectrum, points))[: points // 2 + 1]


def _phase(state: State) -> Array:
    """The phase of the ripples on those nodes, scaled to run from 0 at the crest to 1 at the edge.

    With q² = B − 2η and R = |dz/dα|, the local wavenumber is q(c + qR)/2τ, which is exact for
    Crapper's waves.
    """
    surface = state.surface
    stretch, slope = surface.derivatives[:2]
    speed = np.sqrt(np.abs(state.bernoulli - 2 * surface.eta))
    local = series.spectrum_of(speed * (state.froude + speed * np.hypot(1 + stretch, slope)))
    periodic_part = _right_half(np.append(0, local[1:] / (1j * surface.k[1:])))
    return np.linspace(0, 1, len(periodic_part)) + periodic_part / (
        local[0].real * surface.half_length
    )


def in_phase(states: Sequence[State], positions: Sequence[float], position: float) -> State:
    """As `interpolate`, but with α/Λ and η taken as functions of the phase of the ripples."""
    from scipy.interpolate import CubicSpline

    plain = interpolate(states, positions, position)
    points = plain.surface.points
    common = np.linspace(0, 1, SPLINE_OVERSAMPLING * points // 2 + 1)
    curve = np.zeros((len(common), 2))
    for weight, state in zip(lagrange_weights(positions, position), states, strict=True):
        phase, eta = _phase(state), _right_half(state.surface.spectrum)
        if np.diff(phase).min() <= 0:
            return plain
        curve += weight * CubicSpline(phase, np.c_[np.linspace(0, 1, len(eta)), eta])(common)
    if np.diff(curve[:, 0]).min() <= 0:
        return plain
    eta = CubicSpline(*curve.T, bc_type="clamped")(np.abs(series.nodes(1.0, points)))
    return plain.with_surface(Surface.from_nodes(plain.surface.half_length, eta))


def _half_period(surface: Surface) -> float:
    """The distance in α from the edge to the next crest or trough."""
    slope = surface.derivatives[1, -2::-1]
    turn = int(np.argmax(slope * slope[0] < 0))
    edge = surface.points // 2
    return (edge - turning_point(surface.spectrum, edge - turn - 0.5)) * surface.spacing


def with_longer_tail(state: State, extra: float) -> State:
    """With the last period of the tail repeated until the box has grown by about `extra`."""
    surface = state.surface
    old, period = surface.half_length, 2 * _half_period(surface)
    length = old + period * max(round(extra / period), 1)
    alpha = np.abs(series.nodes(length, fft.fast_size(0.999 * surface.points * length / old)))
    beyond = np.abs((alpha - old + period / 2) % period - period / 2)
    eta = surface.sample(np.where(alpha > old, old - beyond, alpha))
    return state.with_surface(Surface.from_nodes(length, eta))
