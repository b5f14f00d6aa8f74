"""A starting shape for an almost highest gravity wave, after Davies's approximation.

In the complex conformal variable ζ, the cube of the velocity w = 1/z_ζ vanishes linearly at a
120° corner. So take

    w³ = ε + (1 − ε)(P(0) − P(ζ))/(P(0) − P(Λ)),      ε = exp(−3·sharpness),

with P any bump that is real on the bed and has the wave's period and decay.
"""

import math

import numpy as np

from ...numerics.fft import Array
from ..grids.crest import E_FOLDS_TO_ROUNDING, CrestGrid
from ..surfaces.angle import AngleSurface

# Half the rate at which the highest solitary wave decays, in inverse depths.
HALF_DECAY = 0.53
# Beyond this kd the bed hardly changes the shape, and the start ignores it.
DEEP_ENOUGH = 2.0


def _bump(alpha: Array, half_length: float, depth: float) -> Array:
    """P on the surface: the first harmonic in deep water, and else a periodic row of sech²."""
    if math.pi * depth / half_length > DEEP_ENOUGH:
        return np.exp(-1j * math.pi / half_length * alpha)
    rate = HALF_DECAY / depth
    images = int(E_FOLDS_TO_ROUNDING / (8 * rate * half_length)) + 1
    places = alpha + 2 * half_length * np.arange(-images, images + 1)[:, None]
    fall = np.exp(-2 * rate * (np.abs(places) + 1j * depth * np.where(places < 0, -1, 1)))
    return (4 * fall / (1 + fall) ** 2).sum(axis=0)


def rounded_corner(grid: CrestGrid, sharpness: float) -> AngleSurface:
    """The start whose `sharpness`, ln(R at the crest / R at the edge) with R = |z_ζ|, is given."""
    bump = _bump(grid.alpha, grid.half_length, grid.domain.depth)
    crest, edge = bump[grid.points // 2 - 1].real, bump[-1].real
    at_crest = math.exp(-3 * sharpness)
    cube = at_crest + (1 - at_crest) * (crest - bump) / (crest - edge)
    surface = AngleSurface.from_values(grid, -np.angle(cube) / 3)
    assert isinstance(surface, AngleSurface)
    return surface
