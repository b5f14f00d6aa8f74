"""Gravity waves on the crest grid, up to the limiting one.

With R = |dz/dα|, the *sharpness* is ln(R at the crest / R at the edge of the box). The *head* is
exp(−2·sharpness): the squared speed of the water at the crest, as a share of that at the edge. It
is 0 for the limiting wave.
"""

import math

from ...analysis.checks.verify import DEFAULT_TOL, CheckedState, resolution_limit
from ...model.domains import UNIT_DEPTH, Domain
from ...model.fluid import PURE_GRAVITY
from ...model.grids.crest import CORE, crest_grid
from ...model.grids.uniform import MOST_AUTOMATIC_POINTS
from ...model.state import State
from ...model.theory import shapes
from ...model.theory.corner import rounded_corner
from ...model.theory.limiting import HIGHEST_SOLITARY
from ...problem.convergence import Precision
from ...problem.formulation import Formulation
from ...refinement.regrid import on_crest_grid
from ...request.records import Request
from ..approach import along
from ..search import Attempts, WaveSearch
from .one_hump import OneHump, resized

# Below this share of the limiting height, a corner is a worse start than the uniform grid's wave.
CORNER_SHARE = 0.7
# Below this head Newton's method cannot hold the height. It holds the sharpness instead.
NEAR_LIMIT = 3e-3
# The sharpness is then adjusted until the height errs by less than this, which is rounding.
CLOSE_ENOUGH = 4e-15
# It is adjusted this many times at most.
MOST_ADJUSTMENTS = 8
# Up to this head, Fr² = its limit + SWING·head^1.5·cos(SWING_RATE·ln head − SWING_PHASE).
ALMOST_HIGHEST = 0.1
# 3μ/2, where (πμ/2)·tanh(πμ/2) = π/(2√3), from the theory of the almost-highest wave.
SWING_RATE = 1.0715
# The size of that oscillation, fitted to computed waves by `scripts/fitted_constants.py`.
SWING = 1.35
# Its phase, from the same fit.
SWING_PHASE = 2.1
# No higher gravity wave fits the finest automatic uniform grid, at the default tolerance and in its
# usual box. By trial (`scripts/fitted_constants.py`) 0.8264 passes its checks and this does not.
UNIFORM_REACH = 0.8268
# The half-length of that usual box.
USUAL_HALF_LENGTH = 28.5


def outgrows_uniform_grid(request: Request, amplitude: float) -> bool:
    """Whether this gravity wave needs more nodes than the request's uniform grid may have.

    The nodes grow as (limit − amplitude)^−1.5, and in proportion to the box and the digits.
    """
    gap = max(HIGHEST_SOLITARY - amplitude, 1e-12) / (HIGHEST_SOLITARY - UNIFORM_REACH)
    digits = math.log(resolution_limit(request.tol) / 100, resolution_limit(DEFAULT_TOL) / 100)
    needed = digits * gap**-1.5 * (request.half_length or USUAL_HALF_LENGTH) / USUAL_HALF_LENGTH
    return needed > max(1, (request.points or 0) / MOST_AUTOMATIC_POINTS)


def known_amplitude(request: Request) -> float:
    """The amplitude of a single hump, as far as the request or its guess tells it; else 0."""
    if len(request.humps) > 1:
        return 0.0
    guessed = float(request.guess.eta.max()) if request.guess else 0.0
    return request.amplitude or min(guessed, HIGHEST_SOLITARY * (1 - 1e-9))


def needs_crest_grid(request: Request) -> bool:
    """Whether a solitary wave is to be sought on the crest grid."""
    if request.fluid != PURE_GRAVITY or request.grid == "uniform":
        return False
    stored = request.guess and request.guess.state
    if request.grid == "mapped" or (stored and stored.surface.grid.mapped):
        return True
    return outgrows_uniform_grid(request, known_amplitude(request))


def corner_start(share: float, froude: float, half_length: float, domain: Domain) -> State:
    """A rounded corner at this share of the limiting height, with 1 − share as its head."""
    sharpness = -math.log1p(-share) / 2
    core = CORE * domain.length_scale * math.exp(-3 * sharpness)
    return State(
        rounded_corner(crest_grid(core, half_length, domain), sharpness), froude, PURE_GRAVITY
    )


def from_corner(search: WaveSearch, start: State, limit: float, head: float) -> Attempts:
    """The attempts from a rounded corner of about this `head`, for a height of at most `limit`.

    The height barely changes with the shape, so it is an ill-conditioned parameter, and the first
    solves hold the sharpness instead.
    """
    formulation, nonlinear, measure = search.formulation, search.nonlinear, search.goal.named_by
    height, method = formulation.held[measure], nonlinear.local_method(formulation)

    def sharpened(head: float) -> Formulation:
        return formulation.releasing(measure).holding("sharpness", -math.log(head) / 2, "froude")

    if head > NEAR_LIMIT:
        rough = nonlinear.run(start, sharpened(head), method, Precision.ROUGH)
        if rough.converged:
            yield search.refiner.converge(rough.state, formulation, method)
    # The height is about linear in the head, and reaches the limit where that is 0. So secants
    # from there need few solves, where a method that brackets the root would need many.
    last_head, last_miss = 0.0, limit - height
    for _ in range(MOST_ADJUSTMENTS):
        outcome = search.refiner.free().on_grids(start, sharpened(head), method)
        if not outcome.converged:
            break
        start, miss = outcome.state, outcome.state.parameter(measure) - height
        if abs(miss) < CLOSE_ENOUGH or miss == last_miss:
            break
        aimed = head - miss * (head - last_head) / (miss - last_miss)
        last_head, last_miss = head, miss
        head = min(max(aimed, head / 4), (1 + head) / 2, 4 * head)
    yield from search.from_start(start)


class SteepHump(OneHump):
    """A solitary gravity wave on the crest grid."""

    def is_high(self) -> bool:
        """Whether the wave, or its guess, is high enough to start from a corner."""
        return known_amplitude(self.request) > CORNER_SHARE * HIGHEST_SOLITARY

    def objection(self, wave: CheckedState) -> str | None:
        """Several steep waves share a speed, and a guess may ask for any of them."""
        return None if self.request.guess and self.amplitude is None else super().objection(wave)

    def in_held_box(self, search: WaveSearch, half_length: float) -> Attempts:
        if self.amplitude and self.is_high():
            yield from self.from_corner(search, half_length)

    def from_uniform_grid(self, search: WaveSearch) -> Attempts:
        """A wave that is too low for a corner is solved on the uniform grid, and then moved."""
        if not (self.amplitude and self.is_high()):
            wave = search.on_the_way(OneHump(self.request)).solved()
            yield from search.from_start(on_crest_grid(wave.state)) if wave.converged else [wave]

    def from_corner(self, search: WaveSearch, half_length: float | None = None) -> Attempts:
        """A wave that is named by its speed is followed from the one as high as its guess."""
        amplitude = known_amplitude(self.request)
        if self.amplitude is None:
            guessed = SteepHump(resized(self.request, "amplitude", amplitude))
            if (easy := search.on_the_way(guessed).solved()).converged:
                yield from (wave for wave in along(search, easy, "froude") if not wave.nearest)
            return
        head = 1 - amplitude / HIGHEST_SOLITARY
        for _ in range(3):  # iterate with Bernoulli's law, head = 1 − 2·amplitude/Fr²
            swing = SWING * head**1.5 * math.cos(SWING_RATE * math.log(head) - SWING_PHASE)
            froude = math.sqrt(2 * HIGHEST_SOLITARY + swing)
            head = 1 - 2 * amplitude / froude**2
        if head > ALMOST_HIGHEST:
            head, froude = 1 - amplitude / HIGHEST_SOLITARY, self.froude
        length = half_length or shapes.natural_half_length(froude, PURE_GRAVITY)
        start = corner_start(1 - head, froude, length, UNIT_DEPTH)
        yield from from_corner(search, start, HIGHEST_SOLITARY, head)
