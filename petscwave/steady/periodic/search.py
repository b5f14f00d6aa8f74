"""What the searches for a periodic wave share: constraints, objections and branches."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ...analysis.checks.verify import CheckedState
from ...analysis.shape import crest_positions
from ...engine.nonlinear.formulation import Formulation
from ...refinement.refine import RefiningSolver
from ...request.records import Request, Train
from ..approach import approach
from ..search import WaveSearch


class TrainSearch(WaveSearch):
    """A search for a periodic wave."""

    def shows_there_is_none(self, attempt: CheckedState) -> bool:
        """Several branches may lead to a periodic wave, so the end of one does not."""
        return False


def holding(train: Train, multiple: float) -> Formulation:
    """The height and the length are held, and the speed and the conformal period are unknown."""
    formulation = Formulation(train.even).holding("height", train.height, "froude")
    return formulation.holding(train.measure, multiple * train.length, "half_length")


def search_for(request: Request, refiner: RefiningSolver) -> WaveSearch:
    """The search that holds the height and the length of this request."""
    return TrainSearch(
        refiner, holding(request.periodic_train, request.domain.multiple), _objection
    )


def _objection(wave: CheckedState) -> str | None:
    state = wave.state
    is_plain = not state.bond and state.domain.multiple == 1
    if is_plain and (crests := len(crest_positions(state.surface))) != 1:
        return f"the solver ended on a wave with {crests} crests a wavelength"
    if state.domain.current < 0 and not state.parameter("period") > 0:
        return "at this height the wave is slower than the current, which sweeps it back"
    return None


def on_the_way(request: Request, bond: float | None = None, **train: Any) -> Request:
    """A request for another wave, from which to reach that of `request`."""
    return replace(
        request,
        fluid=request.fluid if bond is None else replace(request.fluid, tension=bond),
        train=replace(request.periodic_train, wilton=None, **train),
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
    """The wave at `target` on the branch through `easy`, or else where that branch stops."""
    wave, base = easy, search.formulation.releasing(vary)
    if easy.converged:
        wave = approach(search.refiner, easy, vary, target, base, most_uniform)
    yield from search.from_start(wave.state) if wave.converged else [wave]
