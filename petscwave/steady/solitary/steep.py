"""Gravity waves on the crest grid, up to the limiting one."""

import math
from collections.abc import Iterator

from ...analysis.checks.verify import DEFAULT_TOL, CheckedState, resolution_limit
from ...engine.nonlinear.convergence import Precision
from ...engine.nonlinear.formulation import Formulation
from ...model.domains import UNIT_DEPTH, Domain
from ...model.fluid import PURE_GRAVITY
from ...model.grids.crest import CORE, crest_grid
from ...model.grids.grid import MOST_AUTOMATIC_POINTS
from ...model.state import State
from ...model.theory import shapes
from ...model.theory.corner import rounded_corner
from ...model.theory.limiting import HIGHEST_SOLITARY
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
# Up to this head, Fr² swings about its limit as SWING·head^1.5·cos(RATE·ln head − PHASE).
ALMOST_HIGHEST, SWING, SWING_RATE, SWING_PHASE = 0.1, 1.35, 1.0715, 2.1
# With the default tolerance and box, the finest automatic uniform grid ends at this amplitude.
UNIFORM_REACH, USUAL_HALF_LENGTH = 0.8268, 28.5


def outgrows_uniform_grid(request: Request, amplitude: float) -> bool:
    """The nodes needed grow as (limit − amplitude)^−1.5, and with the digits asked for."""
    gap = max(HIGHEST_SOLITARY - amplitude, 1e-12) / (HIGHEST_SOLITARY - UNIFORM_REACH)
    digits = math.log(resolution_limit(request.tol) / 100, resolution_limit(DEFAULT_TOL) / 100)
    needed = digits * gap**-1.5 * (request.half_length or USUAL_HALF_LENGTH) / USUAL_HALF_LENGTH
    return needed > max(1, (request.points or 0) / MOST_AUTOMATIC_POINTS)


def corner_start(share: float, froude: float, half_length: float, domain: Domain) -> State:
    """For this share of the limiting height; the fluid at the crest has the head that is left."""
    sharpness = -math.log1p(-share) / 2
    core = CORE * domain.length_scale * math.exp(-3 * sharpness)
    return State(
        rounded_corner(crest_grid(core, half_length, domain), sharpness), froude, PURE_GRAVITY
    )


def from_corner(
    search: WaveSearch, start: State, measure: str, limit: float, head: float | None = None
) -> Iterator[CheckedState]:
    """`measure` is the height that the search holds, and `limit` its greatest value.

    The height hardly changes with the shape, so a rough shape first settles at a held sharpness.
    `head` estimates exp(−2·sharpness), if more is known than the share of the height that is left.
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
    # Secants, as the height is about linear in exp(−2·sharpness), and the limit at 0.
    other_head, other_miss = 0.0, wanted
    for _ in range(MOST_ADJUSTMENTS):
        outcome = search.refiner.free().on_grids(start, sharpened(head), method)
        if not outcome.converged:
            break
        start = outcome.state
        miss = start.parameter(measure) - formulation.held[measure]
        if abs(miss) < CLOSE_ENOUGH or miss == other_miss:
            break
        secant = head - miss * (head - other_head) / (miss - other_miss)
        other_head, other_miss, head = (
            head,
            miss,
            min(max(secant, head / 4), (1 + head) / 2, 4 * head),
        )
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
            # Several steep waves share a speed: that next to the guess, or else the lowest.
            helper = WaveSearch(search.refiner, Formulation.at_amplitude(amplitude), lambda _: None)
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
        for _ in range(3):  # the crest has the head 1 − 2·amplitude/Fr²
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
