"""What the searches for a periodic wave share: what is held, what is accepted, and paths."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ..analysis.checks import CheckedState
from ..analysis.shape import crest_positions
from ..base.progress import report
from ..continuation.corrector import Corrector
from ..continuation.tracer import BranchEnd, Tracer
from ..engine.freedom import Freedom
from ..refinement.refine import RefiningSolver
from ..request.records import Request, Train
from .approach import LONGEST_STEP, place_of
from .search import WaveSearch

# A path may wind through resonances for this many steps, and lose this share of the way it made.
MOST_STEPS, GREATEST_RETREAT = 120, 0.25
# Over steps this long, a polynomial through more waves than these swings.
SHORT_HISTORY = 4


def holding(train: Train) -> Freedom:
    freedom = Freedom().holding("height", train.height, "froude")
    return freedom.holding(train.measure, train.length, "half_length")


def train_of(request: Request) -> Train:
    assert request.train is not None
    return request.train


def search_for(request: Request, refiner: RefiningSolver) -> WaveSearch:
    return WaveSearch(refiner, holding(train_of(request)), _objection)


def _objection(wave: CheckedState) -> str | None:
    state = wave.state
    if not state.bond and (crests := len(crest_positions(state.surface))) != 1:
        return f"the solver ended on a wave with {crests} crests a wavelength"
    if state.domain.current < 0 and not state.parameter("period") > 0:
        return "at this height the wave is slower than the current, which sweeps it back"
    return None


def on_the_way(request: Request, bond: float | None = None, **train: Any) -> Request:
    """A request for another wave, from which to reach that of `request`."""
    return replace(
        request,
        bond=request.bond if bond is None else bond,
        train=replace(train_of(request), wilton=None, **train),
        guess=None,
        grid="auto",
    )


def along(
    search: WaveSearch,
    easy: CheckedState,
    vary: str,
    target: float,
    most_uniform: int | None = None,
) -> Iterator[CheckedState]:
    """The wave at `target` on the branch through `easy`, or else where that branch stops.

    Resonances fold a branch back and forth, so unlike `approach` this goes through folds.
    """
    if not easy.converged:
        yield easy
        return
    refiner = replace(search.refiner.free(), hold_box=True)
    tracer = Tracer(
        Corrector(refiner, vary, search.freedom.releasing(vary)),
        target,
        longest_step=LONGEST_STEP,
        most_uniform=most_uniform,
    )

    def gap(wave: CheckedState) -> float:
        return abs(wave.state.parameter(vary) - target)

    history, nearest, last = tracer.begin(easy), easy, easy
    try:
        while not history.landed:
            if history.steps_taken >= MOST_STEPS or search.nonlinear.exhausted:
                raise BranchEnd(f"{history.steps_taken} steps took it no farther")
            *folds, last = (point.wave for point in tracer.advance(history))
            history.keep(SHORT_HISTORY)
            nearest = min(nearest, *folds, last, key=gap)
            report(f"following the branch from an easier wave: {place_of(last.state, vary)}")
            if gap(last) - gap(nearest) > GREATEST_RETREAT * (gap(easy) - gap(nearest)):
                raise BranchEnd("it turns back", proven=True)
    except BranchEnd as end:
        yield _stopped(nearest, vary, end, turned=nearest is not last)
        return
    yield from search.from_start(last.state)


def _stopped(nearest: CheckedState, vary: str, end: BranchEnd, turned: bool) -> CheckedState:
    place = place_of(nearest.state, vary)
    how = f"{'ends' if end.proven else 'was lost'} at {place}: {end}"
    reason = (
        f"followed from an easier wave, the branch {f'turns back at {place}' if turned else how}"
    )
    outcome = "branch_ends" if end.proven or turned else "not_found"
    return replace(nearest.rejected(reason), nearest=nearest, outcome=outcome)
