"""Refusing at once the waves that do not exist, or that no grid would hold."""

import math

from ..base.errors import InputError
from ..model import shapes
from ..model.dispersion import linear_theory, slowest_wave
from .limits import MOST_POINTS
from .records import Request

# The greatest speed and the greatest height of a solitary gravity wave.
FASTEST_GRAVITY_WAVE = 1.294211
HIGHEST_GRAVITY_WAVE = 0.8332


def require_known_wave(request: Request) -> None:
    """Refuse parameters at which no solitary wave is known, and name those at which one is."""
    froude, amplitude, bond, units = request.froude, request.amplitude, request.bond, request.units

    def speed(value: float, digits: int = 7) -> str:
        in_si = f" ({value * units.scale('speed'):.{digits}g} m/s)" if units else ""
        return f"{value:.{digits}g}{in_si}"

    known = ""
    if amplitude is not None:
        asked = f"amplitude {amplitude:.7g}"
        word = "height/depth" if units else "amplitude"
        if abs(amplitude) < 1e-7:
            known = f"a wave needs an {word} of at least 1e-7 in size"
        elif bond == 0 and not 0 < amplitude < HIGHEST_GRAVITY_WAVE:
            known = f"gravity waves have 0 < {word} < {HIGHEST_GRAVITY_WAVE}"
        elif bond >= 1 / 3 and amplitude > 0:
            known = f"for Bo >= 1/3 the waves are depressions, with -1 < {word} < 0"
    elif froude is not None:
        asked = f"Fr = {speed(froude, 10)}"
        if bond == 0 and not 1 < froude <= FASTEST_GRAVITY_WAVE:
            known = f"gravity waves have {speed(1)} < Fr <= {speed(FASTEST_GRAVITY_WAVE)}"
        elif bond >= 1 / 3 and froude >= 1:
            known = f"for Bo >= 1/3 the waves are depressions, with Fr < {speed(1)}"
        elif 0 < bond < 1 / 3 and (least := slowest_wave(bond)[1]) <= froude <= 1:
            known = (
                f"damped waves have Fr < {speed(least)}, the least phase speed, "
                f"and generalised waves have Fr > {speed(1)}"
            )
    if known:
        raise InputError(f"no solitary wave is known at {asked}, Bo = {bond:.7g}: {known}.")


def require_room(request: Request) -> None:
    """The humps must fit the box, and the box the largest grid."""
    positions = [position for position, _ in request.humps]
    if request.amplitude is not None and positions and 0 not in positions:
        raise InputError("the amplitude is eta at 0, but no hump is there: give the speed instead.")
    reach = max(map(abs, positions), default=0.0)
    froude = request.froude or shapes.froude_for(request.amplitude or 0.0, request.bond)
    if linear_theory(froude, request.bond).decay:
        natural = reach + shapes.natural_half_length(froude, request.bond)
        length = max(natural, request.half_length or 0)
        if shapes.starting_points(froude, request.bond, length) > MOST_POINTS:
            cure = "a larger wave" if length == natural else "a shorter box"
            raise InputError(
                f"a box of half-length {length:.3g} would take more than the limit of "
                f"{MOST_POINTS} points: ask for {cure}."
            )
    if request.half_length is not None and reach >= request.half_length:
        raise InputError(
            f"a hump at {reach:g} lies outside the box of half_length {request.half_length:g}: "
            f"give a half_length of {math.ceil(reach) + 25} or so, or none."
        )
