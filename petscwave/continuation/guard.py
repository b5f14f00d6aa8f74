"""The stepper's own tests of a corrected wave: is it verified, and on the same branch?

They catch most steps onto another branch at no cost. The index, in `index/`, is a second check that
does not rely on them.
"""

from ..analysis.checks.verify import CheckedState
from ..model.state import State
from .arclength import distance
from .corrector import Corrector
from .ends import unphysical_end
from .history import BranchHistory
from .walk import StepRefused

# The corrector may move this share of the step; more would be a jump to another branch.
GREATEST_MISS = 0.25
# Above this share of the height, a tail's phase is known well enough to show a jump.
CLEAR_TAIL = 1e-4
# Along one branch a tail grows or shrinks by less than this factor in a step.
GREATEST_TAIL_CHANGE = 3
# If a step this short leaves the wave unresolved, no shorter one will help.
HOPELESS_STEP = 1e-3
# On the finest grid each try is expensive, so the branch is given up at this length already.
HOPELESS_ON_FINEST = 0.03
TOO_SHARP = "the branch turns too sharply to follow without a jump to another"
LOST_DIRECTION = "the steps lost their direction"


class Unresolved(StepRefused):
    """The finest grid no longer resolves the wave."""


def guarded_miss(
    corrector: Corrector, history: BranchHistory, predicted: State, wave: CheckedState
) -> float:
    """How far the corrector moved, as a share of the step.

    Raises StepRefused if the wave is not verified, or seems not to be the next one on the branch.
    """
    miss = distance(predicted, wave.state, corrector.unknown) / max(history.step, 1e-7)
    if miss <= GREATEST_MISS and (end := unphysical_end(wave)):
        raise StepRefused(end, end.proven, end.name)
    if not wave.converged:
        is_finest = wave.state.surface.points >= corrector.refiner.most_points(wave.state)
        hopeless = HOPELESS_ON_FINEST if is_finest else HOPELESS_STEP
        is_full = wave.status == "under_resolved" and history.step < hopeless
        raise (Unresolved if is_full else StepRefused)(wave.reason)
    if miss > GREATEST_MISS:
        raise StepRefused(TOO_SHARP)
    if not history.carrying and _retraces(corrector, history, wave.state):
        raise StepRefused(LOST_DIRECTION)
    return miss


def _retraces(corrector: Corrector, history: BranchHistory, state: State) -> bool:
    """Whether the step has gone back along the branch, and not round a fold.

    In both cases the varied quantity turns back. But round a fold the new wave is farther from the
    last but one than the last is.
    """
    before, last = history.states()[-2:]
    change = state.parameter(corrector.vary) - last.parameter(corrector.vary)
    if change * history.heading >= 0 or history.positions[-2] > history.positions[-1]:
        return False
    first, second, across = (
        distance(*pair, corrector.unknown)
        for pair in ((before, last), (last, state), (before, state))
    )
    return across < max(first, second) - min(first, second) / 2


def crosses_resonance(before: CheckedState, after: CheckedState) -> bool:
    """Whether the tail has changed its sign, or much of its size, between two waves in a held box.

    It changes sign only through infinity, at a resonance, so the step has left the branch.
    """
    if not (has_tail_above(before, CLEAR_TAIL) and after.tail.measurable):
        return False
    ratio = after.tail.harmonics[1] / before.tail.harmonics[1]
    return not (ratio.real > 0 and 1 / GREATEST_TAIL_CHANGE < abs(ratio) < GREATEST_TAIL_CHANGE)


def has_tail_above(wave: CheckedState, share: float) -> bool:
    """Whether the tail's amplitude exceeds this share of the wave's height."""
    return wave.tail.amplitude > share * wave.state.surface.largest_elevation
