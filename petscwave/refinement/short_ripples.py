"""Grids for a pulse that sheds short ripples.

The ripples are longest under the crest and shortest in the tail. A grid whose top wavenumber lies
between the two would trap them under the pulse, where they grow into a false solution. So a grid
stays below the first wavenumber, or jumps past the second.
"""

from ..model.state import State
from ..model.theory.ripples import local_wavenumber
from ..numerics import fft

# Above this wavenumber, ripples are short beside the crest that sheds them.
SHORT_RIPPLES = 150.0
# The grid's top wavenumber as a share of the two, with room for `fast_size` to add a third.
BELOW_RESONANCE, PAST_RESONANCE = 0.7, 1.2
# No grid jumps to more nodes than this.
LONGEST_JUMP = 2**18
# Ripples raise humps in a spectrum, which spoil its extrapolation. A grid then grows by this
# factor at most.
RIPPLED_GROWTH = 3


def below_resonance(state: State) -> State:
    """On the finest grid that holds no ripple, unless its own is finer."""
    surface = state.surface
    points = fft.fast_size(2 * BELOW_RESONANCE * local_wavenumber(state).min() / surface.k[1])
    return state.with_surface(surface.resampled(max(points, surface.points)))


def growth_among_ripples(state: State, growth: float) -> float:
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
