"""Waves under forces other than tension, for which no good start is known beforehand."""

import math
from dataclasses import dataclass, replace

from ..analysis.checks.verify import CheckedState
from ..base.errors import InputError
from ..model.fluid import Fluid
from ..model.forces.curve import Curve
from ..model.forces.force import SurfaceForce
from ..model.forces.own import OwnForce
from ..model.state import State
from ..model.theory.dispersion import slowest_wave
from ..numerics.fft import Array
from ..request.records import Request
from ..request.waves.kinds import kind_of
from .approach import along, from_easier_wave
from .search import STRATEGY_WORK, Attempts, Goal, WaveSearch, work_for

SHARE = "forces.share"


def from_easier_forced_wave(goal: Goal, search: WaveSearch) -> Attempts:
    """`from_easier_wave`, after which there is still work for turning the forces on."""
    with search.nonlinear.stage(work_for(goal.request)):
        attempts = search.until_found(from_easier_wave(goal, search))
    search.renew_work(STRATEGY_WORK)
    yield from attempts


def by_turning_forces_on(goal: Goal, search: WaveSearch) -> Attempts:
    """Find a wave of the same height without the forces, and follow it while they grow from zero.

    If that fails, as where no plain wave is so high, the same is tried with half the height.
    """
    request = replace(goal.request, guess=None, humps=((0.0, goal.request.central_sign),))
    for share in (1.0, 0.5):
        if train := request.train:
            lower = replace(request, train=replace(train, height=share * train.height))
        else:  # the forces change the speed, so it is the amplitude that is held
            amplitude = request.amplitude or goal.start().parameter("amplitude")
            lower = replace(request, froude=None, amplitude=share * amplitude)
        if wave := _turned_on(search.for_request(lower)):
            is_there = share == 1 and goal.named_by != "froude"
            yield from (
                search.from_start(wave.state) if is_there else along(search, wave, goal.named_by)
            )
            return


def _turned_on(search: WaveSearch) -> CheckedState | None:
    """A force that makes short waves faster takes over from a tension that does about the same."""
    request, fluid = search.goal.request, search.goal.fluid
    plain = replace(fluid, tension=_like_tension(request), own_forces=())
    easy = replace(request, fluid=plain, grid="auto" if request.domain.deep else "uniform")
    try:
        kind_of(easy.domain).require_possible(easy)
    except InputError:
        return None
    wave = search.for_request(easy).solved()
    blend = search.for_request(replace(request, fluid=_blend(plain, fluid, 1)))
    if wave.converged:
        wave = blend.solved_from(_in_fluid(wave, _blend(plain, fluid, 0)))
        wave = blend.first(along(blend, wave, SHARE))
    if wave.converged:
        wave = search.solved_from(_in_fluid(wave, fluid))
    return wave if wave.converged else None


def _in_fluid(wave: CheckedState, fluid: Fluid) -> State:
    return State(wave.state.surface, wave.state.froude, fluid)


def _like_tension(request: Request) -> float:
    """The tension with the same pressure as the forces, at the wavenumber that shapes the wave."""
    fluid = request.fluid
    if not fluid.has_ripples:
        return 0.0
    if train := request.train:
        k = 2 * math.pi / train.length
    elif request.domain.deep:
        return fluid.tension  # it sets the units
    else:
        k = slowest_wave(fluid)[0]
    return fluid.bending(k * k) / (k * k) if k else fluid.stiffness[1]


def _blend(plain: Fluid, fluid: Fluid, share: float) -> Fluid:
    """A fluid whose parameter SHARE leads from `plain` at 0 to `fluid` at 1."""

    @dataclass(frozen=True)
    class Blend(SurfaceForce):
        share: float

        def pressure(self, curve: Curve) -> Array:
            wanted = sum(force.pressure(curve) for force in fluid.forces)
            return self.share * (wanted + plain.tension * curve.curvature)

    return replace(plain, own_forces=(OwnForce("forces", (("share", float(share)),), Blend),))
