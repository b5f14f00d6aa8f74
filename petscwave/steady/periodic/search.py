"""What the searches for a periodic wave share.

They work in units of the depth or of about 1/k, whichever is less, in which errors compare with the
tolerance. The speed and the conformal half-period are unknown.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ...analysis.checks.verify import CheckedState
from ...analysis.shape import crest_positions
from ...model.state import State
from ...model.theory import trains
from ...problem.formulation import Formulation
from ...request.records import Request, Train
from ...request.waves.trains import linear_wavelength
from ..approach import SHARES
from ..search import Goal, WaveSearch


def holding(train: Train, multiple: float) -> Formulation:
    """The height and the length are held, and the speed and the conformal period are unknown."""
    formulation = Formulation(train.even).holding("height", train.height, "froude")
    return formulation.holding(train.measure, multiple * train.length, "half_length")


def easier_request(request: Request, bond: float | None = None, **train: Any) -> Request:
    """A request for another wave, from which to reach that of `request`."""
    return replace(
        request,
        fluid=request.fluid if bond is None else replace(request.fluid, tension=bond),
        train=replace(request.periodic_train, wilton=None, **train),
        guess=None,
        grid="auto",
        points=None,
    )


def has_branched_off(request: Request) -> bool:
    """Whether the wave has several wavelengths or is asymmetric, so that it needs a guess."""
    return request.domain.multiple != 1 or not request.periodic_train.even


class TrainGoal(Goal):
    """A periodic wave of which nothing is known but weakly nonlinear theory."""

    # The height over that of the limiting wave, or 0 if that is not known.
    share = 0.0

    def __init__(self, request: Request) -> None:
        super().__init__(request, holding(request.periodic_train, request.domain.multiple))
        self.height, self.domain = request.periodic_train.height, request.domain
        self.wavelength = linear_wavelength(request)

    def start(self, half_length: float | None = None) -> State:
        return trains.cnoidal_start(self.height, self.wavelength, self.domain, self.fluid)

    def objection(self, wave: CheckedState) -> str | None:
        state = wave.state
        has_one_crest = not self.fluid.has_ripples and state.domain.multiple == 1
        if has_one_crest and (crests := len(crest_positions(state.surface))) != 1:
            return f"the solver ended on a wave with {crests} crests a wavelength"
        if state.domain.current < 0 and not state.parameter("period") > 0:
            return "at this height the wave is slower than the current, which sweeps it back"
        return None

    def rank(self, attempt: CheckedState) -> tuple[int, bool, float]:
        """Of the branches that stop short, the best came nearest in height and in tension."""
        if attempt.converged or attempt.nearest is None:
            return super().rank(attempt)
        state, bond = attempt.state, self.request.bond
        gap = abs(state.parameter("height") / self.height - 1)
        gap += abs(state.bond / bond - 1) if bond else 0.0
        return 1, False, -1 / (1 + gap)  # negative, so that it precedes any residual

    def at_height(self, height: float) -> Any:
        """The goal of the same class at another height."""
        return type(self)(easier_request(self.request, height=height))

    def on_uniform_grid(self, state: State, search: WaveSearch) -> State:
        """This wave as a start on the uniform grid. A steep one is sampled there, not solved."""
        return state

    def easier_waves(self) -> Iterator[Goal]:
        return (self.at_height(share * self.height) for share in SHARES)

    def lower_wave(self, search: WaveSearch) -> Goal | None:
        """The wave of half the height, if the work ran out before any branch was followed."""
        is_wanted = search.nonlinear.exhausted and not has_branched_off(self.request)
        return self.at_height(self.height / 2) if is_wanted else None
