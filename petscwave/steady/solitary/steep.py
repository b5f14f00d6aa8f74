"""Gravity waves on the crest grid, up to the limiting one.

The *sharpness* is ln(R at the crest / R at the edge). The *head* is exp(−2·sharpness): the squared
speed of the water at the crest, as a share of that at the edge. It is 0 for the limiting wave.
"""

import math
from collections.abc import Iterator

from ...analysis.checks.verify import DEFAULT_TOL, CheckedState, resolution_limit
from ...engine.nonlinear.convergence import Precision
from ...engine.nonlinear.formulation import Formulation
from ...model.domains import UNIT_DEPTH, Domain
from ...model.fluid import PURE_GRAVITY
from ...model.grids.crest import CORE, crest_grid
from ...model.grids.uniform import MOST_AUTOMATIC_POINTS
from ...model.state import State
from ...model.theory import shapes
from ...model.theory.corner import rounded_corner
from ...model.theory.limiting import HIGHEST_SOLITARY
from ...numerics.roots import secants
from ...refinement.regrid import on_crest_grid
from ...request.records import Request
from ..approach import approach
from ..search import WaveSearch
from .box_family import in_box
from .one_hump import OneHump

# Below this share of the limiting height, a corner is a worse start than the uniform grid's wave.
CORNER_SHARE = 0.7
# Closer than this share to the limit, Newton's method cannot hold the height. It holds the
# sharpness instead, which is adjusted until the height is right to rounding.
NEAR_LIMIT, CLOSE_ENOUGH = 3e-3, 4e-15
MOST_ADJUSTMENTS = 8
# Up to this head, Fr² swings about its limit as SWING·head^1.5·cos(RATE·ln head − PHASE). The rate
# is 3μ/2, where (πμ/2)·tanh(πμ/2) = π/(2√3), from the theory of the almost-highest wave. The size
# and the phase are fits to computed waves, which `scripts/fitted_constants.py` makes again.
ALMOST_HIGHEST, SWING, SWING_RATE, SWING_PHASE = 0.1, 1.35, 1.0715, 2.1
# No higher gravity wave fits the finest automatic uniform grid, at the default tolerance and in its
# usual box. By trial (`scripts/fitted_constants.py`) 0.8264 passes its checks and this does not.
UNIFORM_REACH, USUAL_HALF_LENGTH = 0.8268, 28.5


def outgrows_uniform_grid(request: Request, amplitude: float) -> bool:
    """Whether this gravity wave needs more nodes than the request's uniform grid may have.

    The nodes grow as (limit − amplitude)^−1.5, and in proportion to the box and the digits.
    """
    gap = max(HIGHEST_SOLITARY - amplitude, 1e-12) / (HIGHEST_SOLITARY - UNIFORM_REACH)
    digits = math.log(resolution_limit(request.tol) / 100, resolution_limit(DEFAULT_TOL) / 100)
    needed = digits * gap**-1.5 * (request.half_length or USUAL_HALF_LENGTH) / USUAL_HALF_LENGTH
    return needed > max(1, (request.points or 0) / MOST_AUTOMATIC_POINTS)


def corner_start(share: float, froude: float, half_length: float, domain: Domain) -> State:
    """A rounded corner at this share of the limiting height, with 1 − share as its head."""
    sharpness = -math.log1p(-share) / 2
    core = CORE * domain.length_scale * math.exp(-3 * sharpness)
    return State(
        rounded_corner(crest_grid(core, half_length, domain), sharpness), froude, PURE_GRAVITY
    )


def from_corner(
    search: WaveSearch, start: State, measure: str, limit: float, head: float | None = None
) -> Iterator[CheckedState]:
    """The attempts from a rounded corner. The search holds `measure`, whose greatest is `limit`.

    The height barely changes with the shape, so it is an ill-conditioned parameter, and the first
    solves hold the sharpness instead. `head` is an estimate, by default 1 − height/limit.
    """
    formulation, nonlinear = search.formulation, search.nonlinear
    wanted = limit - formulation.held[measure]

    def sharpened(head: float) -> Formulation:
        return formulation.releasing(measure).holding("sharpness", -math.log(head) / 2, "froude")

    head = head or wanted / limit
    method = nonlinear.local_method(formulation)
    if head > NEAR_LIMIT:
        rough = nonlinear.run(start, sharpened(head), method, Precision.ROUGH)
        if rough.converged:
            yield search.refiner.converge(rough.state, formulation, method)

    def miss_at(head: float) -> float:
        nonlocal start
        outcome = search.refiner.free().on_grids(start, sharpened(head), method)
        if not outcome.converged:
            return math.nan
        start = outcome.state
        return start.parameter(measure) - formulation.held[measure]

    def limits(head: float) -> tuple[float, float]:
        return head / 4, min((1 + head) / 2, 4 * head)

    # The height is about linear in the head, and reaches the limit where that is 0.
    for _, miss in secants(miss_at, (0.0, wanted), head, limits, MOST_ADJUSTMENTS):
        if not abs(miss) >= CLOSE_ENOUGH:
            break
    yield from search.from_start(start)


class SteepHump(OneHump):
    """A solitary gravity wave on the crest grid. `near` is the amplitude of a guess for it."""

    def __init__(self, request: Request, near: float | None = None) -> None:
        super().__init__(request.froude, request.amplitude, PURE_GRAVITY)
        self._near = near

    def objection(self, wave: CheckedState) -> str | None:
        return None if self._near and self.amplitude is None else super().objection(wave)

    def in_held_box(self, search: WaveSearch, half_length: float) -> Iterator[CheckedState]:
        return self._attempts(search, half_length)

    def in_free_box(self, search: WaveSearch) -> Iterator[CheckedState]:
        return self._attempts(search, None)

    def _attempts(self, search: WaveSearch, half_length: float | None) -> Iterator[CheckedState]:
        amplitude = self.amplitude or self._near or 0.0
        if amplitude > CORNER_SHARE * HIGHEST_SOLITARY:
            if self.amplitude is not None:
                yield from self._from_corner(search, amplitude, half_length)
                return
            # Several steep waves share a speed. Take the one next to the guess, or else the lowest.
            helper = WaveSearch(search.refiner, Formulation.at_amplitude(amplitude))
            wave = helper.first(self._from_corner(helper, amplitude, half_length))
            if wave.converged:
                wave = approach(search.refiner, wave, "froude", self.froude)
            if wave.converged:
                length = half_length or wave.state.surface.half_length
                yield from search.from_start(in_box(wave, length))
        helper = search.on_any_grid()
        uniform = helper.first(super().in_free_box(helper))
        if not uniform.converged:
            yield uniform
            return
        start = in_box(uniform, half_length) if half_length else uniform.state
        yield from search.from_start(on_crest_grid(start))

    def _from_corner(
        self, search: WaveSearch, amplitude: float, half_length: float | None
    ) -> Iterator[CheckedState]:
        head = 1 - amplitude / HIGHEST_SOLITARY
        for _ in range(3):  # iterate with Bernoulli's law, head = 1 − 2·amplitude/Fr²
            swing = SWING * head**1.5 * math.cos(SWING_RATE * math.log(head) - SWING_PHASE)
            froude = math.sqrt(2 * HIGHEST_SOLITARY + swing)
            head = 1 - 2 * amplitude / froude**2
        if head > ALMOST_HIGHEST:
            head, froude = (
                1 - amplitude / HIGHEST_SOLITARY,
                shapes.froude_for(amplitude, PURE_GRAVITY),
            )
        length = half_length or shapes.natural_half_length(froude, PURE_GRAVITY)
        start = corner_start(1 - head, froude, length, UNIT_DEPTH)
        return from_corner(search, start, "amplitude", HIGHEST_SOLITARY, head)
