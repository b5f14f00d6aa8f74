"""Solitary waves between two walls. Beyond each wall their mirror images come to meet them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ...base.errors import InputError
from ...model.unsteady.ends import WALLS
from ...request.evolution import EvolutionRequest
from ...results.wave import Wave, checks_of
from .from_waves import SteadyWave, pulses
from .start import Start


def require_fit_for_walls(waves: Sequence[Wave], request: EvolutionRequest) -> None:
    """Raise InputError unless these waves, which all die away, can be put between walls."""
    request.refuse(["perturb"], "needs a wave that travels unchanged, as none does between walls")
    state = checks_of(waves[0]).state
    if state.fluid.shear:
        raise InputError(
            "a sheared current would run through the walls: solve the wave without shear, or "
            "leave out ends."
        )
    if state.domain.deep:
        raise InputError(
            "a wall must stand on a bed, and this wave is in deep water: solve it at a finite "
            "depth, or let two of them meet head on."
        )
    if not request.half_length:
        raise InputError("walls stand at ±half_length: give that too, as in --half-length 30.")


def between_walls(waves: Sequence[SteadyWave], request: EvolutionRequest) -> Start:
    """The waves between walls at ±`half_length`, and their images in the right-hand one."""
    wall, unit = request.half_length or 0.0, request.units.length if request.units else 1.0
    for wave, place, sign in zip(waves, request.at, request.headings, strict=True):
        behind, ahead = wave.reach(sign)
        if (needed := max(place + ahead, -place - behind)) > wall:
            raise InputError(
                f"the wave at {unit * place:g} is not clear of the walls at ±{unit * wall:g}: move "
                f"it, or give a half_length above {unit * needed * 1.01:.3g}."
            )
    with_images = replace(
        request,
        at=(*request.at, *(2 * wall - place for place in request.at)),
        headings=(*request.headings, *(-sign for sign in request.headings)),
        half_length=2 * wall,
    )
    surface = pulses([*waves, *waves], with_images)[0].surface.centred()[0]
    water = replace(surface.water, ends=WALLS)
    return Start(replace(surface, water=water, origin=-wall, length=4 * wall))
