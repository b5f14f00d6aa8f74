"""Short capillary ripples that ride on a pulse and keep pace with it."""

import numpy as np

from ...numerics.fft import Array
from ..state import State


def local_wavenumber(state: State) -> Array:
    """The wavenumber in α of gentle ripples, at each node.

    They stand still on a stream of speed q, with q² = B − 2η, if their wavenumber along the
    surface is q²/τ. In α that is k*·R·q²/B, where k* is the wavenumber of the tail.
    """
    surface = state.surface
    arc = np.hypot(1 + surface.derivatives[0], surface.derivatives[1])
    return state.linear.tail_wavenumber * arc * np.abs(1 - 2 * surface.eta / state.bernoulli)
