"""Fitting the grid and the box to a wave.

Short ripples are longest under the crest and shortest in the tail. A grid whose top wavenumber lies
between the two would trap them under the hump, where they grow into a false solution. So a grid
stays below the first wavenumber, or jumps past the second.
"""

import numpy as np

from ..analysis.tail import Tail
from ..model.fluid import PURE_GRAVITY
from ..model.grids.crest import CrestGrid
from ..model.state import State
from ..model.surfaces.surface import Surface
from ..model.theory.ripples import local_wavenumber
from ..numerics import fft
from ..numerics.series import nodes

# In depths: over this width the pulse is blended into the fitted far field.
BLEND_WIDTH = 2.0
# The most by which one extrapolation of a smooth spectrum multiplies the nodes.
SMOOTH_GROWTH = 64
# The same where ripples raise bumps in the spectrum, which spoil its extrapolation.
RIPPLED_GROWTH = 3
# Above this wavenumber, ripples are short beside the crest that sheds them.
SHORT_RIPPLES = 150.0
# A grid below the ripples ends at this share of their least wavenumber, which leaves room for
# `fast_size` to add a third.
BELOW_RESONANCE = 0.7
# A grid past the ripples ends at this multiple of their greatest wavenumber.
PAST_RESONANCE = 1.2
# No grid jumps past them to more nodes than this.
LONGEST_JUMP = 2**18


def points_needed(state: State, decay: float) -> int:
    """The nodes on which the spectrum should fall to `decay`; the present ones if it has.

    The rate of decay over the upper half of the spectrum is extrapolated.
    """
    surface = state.surface
    size = np.abs(surface.unknowns)
    count = len(size)
    # The top modes must span the gap between two harmonics of a tail.
    gap = int(0.6 * state.linear.tail_wavenumber / surface.k[1])
    top = count - max(count // 20, min(gap, count // 6), 2)
    reached, wanted = size[top:].max(), decay * size.max()
    if reached <= wanted:
        return surface.points
    rate = np.log(size[top // 2 :].max() / reached) / (top - top // 2)
    growth = 1 + np.log(reached / wanted) / max(rate * top, 1e-9)
    most = RIPPLED_GROWTH if state.domain.periodic and state.fluid.has_ripples else SMOOTH_GROWTH
    growth = min(max(1.1 * growth, 1.1), most)
    return fft.fast_size(surface.points * _growth_among_ripples(state, growth))


def below_resonance(state: State) -> State:
    """On the finest grid that holds no ripple, unless its own is finer."""
    surface = state.surface
    points = fft.fast_size(2 * BELOW_RESONANCE * local_wavenumber(state).min() / surface.k[1])
    return state.with_surface(surface.resampled(max(points, surface.points)))


def _growth_among_ripples(state: State, growth: float) -> float:
    """The factor on the number of nodes, in place of one that would trap short ripples."""
    surface = state.surface
    if state.linear.tail_wavenumber <= SHORT_RIPPLES:
        return growth
    near = local_wavenumber(state).min() / surface.k[-1]
    far = state.linear.tail_wavenumber / surface.k[-1]
    if growth < PAST_RESONANCE * near or far * surface.points > LONGEST_JUMP:
        return growth
    if BELOW_RESONANCE * near > PAST_RESONANCE:
        return BELOW_RESONANCE * near
    return max(PAST_RESONANCE * far, min(growth, RIPPLED_GROWTH))


def rebox(surface: Surface, tail: Tail, half_length: float, points: int | None = None) -> Surface:
    """The same pulse in another box, with the far field cut short or continued.

    A tail gains or loses whole periods only, and the surface is then stretched to fit the box.
    """
    old = surface.half_length
    if isinstance(surface.grid, CrestGrid):
        grid = surface.grid.with_parameters(half_length=half_length)
        points = points or fft.fast_size(surface.points * grid.span / surface.grid.span * 0.999)
        return State(surface, 1.0, PURE_GRAVITY).on_grid(grid.resized(points)).surface
    length = half_length
    if tail.measurable:
        half_period = np.pi / tail.wavenumber
        length = old + half_period * round((half_length - old) / half_period)
        length = length if length > half_period else half_length
    if points is None:
        points = fft.fast_size(surface.points * half_length / old * 0.999)
    if length == old:
        return surface.stretched(half_length).resampled(points)
    fine = max(points, fft.fast_size(surface.points * length / old * 0.999))
    alpha = nodes(length, fine)
    eta = tail.at(alpha - np.copysign(old, alpha))
    reach = min(old, length)
    inside = np.flatnonzero(np.abs(alpha) < reach)
    depth = np.minimum((reach - np.abs(alpha[inside])) / min(BLEND_WIDTH, reach / 8), 1)
    eta[inside] += np.sin(np.pi / 2 * depth) ** 2 * (surface.sample(alpha[inside]) - eta[inside])
    return Surface.from_nodes(half_length, eta).resampled(points)
