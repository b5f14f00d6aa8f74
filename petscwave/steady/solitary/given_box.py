"""A solitary wave in the box that the user gives, or in the one where its tail is least."""

from dataclasses import replace
from itertools import islice

from ...analysis.checks.verify import CheckedState, verify
from ...continuation.guard import has_tail_above
from ...request.limits import RANGES
from ..search import Attempts, WaveSearch
from .box_family import BoxFamily, half_period, in_box

# A box this many times as long as the wave needs is reached by solving in a short one first.
LONG_BOX = 1.8
# A tail that misses the box by less than this, in depths, fits it as it is.
FITTING_BOX = 1e-4
# With this many more decay lengths of box, what is left of the hump at the edge is rounding.
CLEANING_LENGTHS = 8
# The least tail is sought this many times at most, until it stays the same in its final box.
MOST_SEARCHES = 3
# Two measurements of a tail agree if they differ by less than this share. The least tail is then
# missed by only about the square of that.
SAME_TAIL = 1e-7
# A tail below this share of the height is faint.
FAINT_TAIL = 1e-6
# The tolerance of the solves that compare faint tails, which takes them down to rounding.
FAINT_TAIL_TOL = 1e-14


def _nearest_box(wave: CheckedState, half_length: float) -> float:
    """The box nearest to this one that whole periods of the wave's tail reach."""
    own, unit = wave.state.surface.half_length, half_period(wave)
    return own + unit * round((half_length - own) / unit)


def _least_in_family(search: WaveSearch, wave: CheckedState) -> CheckedState:
    """The errors of ordinary solves would blur a faint tail, so for it tighter ones come first."""
    family = BoxFamily(search.refiner, wave, search.formulation)
    if not has_tail_above(wave, FAINT_TAIL):
        with search.nonlinear.stage(tol=min(search.nonlinear.tol, FAINT_TAIL_TOL)):
            if (least := family.smallest_tail()).smallest_tail:
                return least
    return family.smallest_tail()


def with_smallest_tail(search: WaveSearch, half_length: float | None) -> CheckedState:
    """The wave of least tail, in the box nearest to `half_length` that it fits.

    A longer box can bring out a tail that was lost in the noise. The search is then repeated there.
    """
    free, held = search.on_the_way(search.goal), search.holding_the_box()
    wave = free.solved()
    if not wave.converged:
        return wave
    length = half_length or wave.state.surface.half_length
    for _ in range(MOST_SEARCHES):
        least = _least_in_family(search, wave)
        box = _nearest_box(least, length) if wave.tail.measurable else length
        wave = held.solved_from(in_box(least, box))
        if not wave.converged:
            return wave
        tail, found = wave.tail.amplitude_in_x, least.tail.amplitude_in_x
        if not tail or abs(tail - found) <= wave.tail.noise + SAME_TAIL * tail:
            return replace(wave, smallest_tail=not tail or least.smallest_tail)
    return replace(wave, smallest_tail=False)


class HeldBox:
    """Solve in the box itself; failing that, find the wave in a free box and fit it in."""

    def __init__(self, search: WaveSearch) -> None:
        self._held = search.holding_the_box()
        self._free = search.on_the_way(search.goal)
        self._free_wave: CheckedState | None = None

    def solve(self, half_length: float) -> CheckedState:
        """The wave in exactly this box. A failure names a nearby box that has one, if any."""
        wave = self._held.first(self._attempts(half_length))
        free = self._free_wave
        if wave.converged or not (free and free.converged) or self._held.nonlinear.exhausted:
            return wave
        lengths = [free.state.surface.half_length]
        if free.tail.measurable:
            lengths.insert(0, _nearest_box(free, half_length))
        for length in (round(length, 3) for length in lengths):
            if (
                length > RANGES["half_length"][0]
                and self._held.first(self._attempts(length)).converged
            ):
                return wave.rejected(
                    f"the box of half-length {half_length:g} holds no such wave near the guess "
                    f"({wave.reason}); the nearby half-length {length:.10g} has one",
                    wave.status,
                )
        return wave

    def _attempts(self, half_length: float) -> Attempts:
        goal, held = self._held.goal, self._held
        is_long = half_length > LONG_BOX * goal.start().surface.half_length
        if not is_long:
            yield from goal.in_held_box(held, half_length)
        if self._free_wave is None:
            self._free_wave = self._free.solved()
        wave = self._free_wave
        if not wave.converged:
            moved = verify(in_box(wave, half_length), held.nonlinear.tol)
            yield wave if wave.nearest else moved.rejected(str(wave.reason), wave.status)
            return
        if wave.tail.measurable:
            if is_long:
                wave = self._with_clean_tail(wave)
            if abs(_nearest_box(wave, half_length) - half_length) < FITTING_BOX:
                yield from held.from_start(in_box(wave, half_length))
            fitting = BoxFamily(held.refiner, wave, held.formulation).fitted_to(half_length)
            for start in islice(fitting, 2):
                yield from held.from_start(start)
        yield from held.from_start(in_box(wave, half_length))

    def _with_clean_tail(self, wave: CheckedState) -> CheckedState:
        """Lengthen the box until the far field, which is to be repeated, is exact to rounding."""
        state = wave.state
        extra = CLEANING_LENGTHS / state.linear.decay
        start = in_box(wave, _nearest_box(wave, state.surface.half_length + extra))
        longer = self._free.solved_from(start)
        return longer if longer.converged else wave
