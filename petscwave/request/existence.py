"""Refusing at once the waves that do not exist, or that no grid would hold."""

import math

from ..base.errors import InputError
from ..model.theory import shapes
from ..model.theory.dispersion import linear_theory, slowest_wave
from ..model.theory.limiting import FASTEST_SOLITARY, HIGHEST_SOLITARY
from .limits import MOST_POINTS
from .records import Request

# Lower waves drown in rounding. In deep water a packet lower than the second needs too many nodes.
LEAST_AMPLITUDE, LEAST_DEEP_AMPLITUDE = 1e-7, 2e-3
# The nodes of a damped wave grow with the depth in capillary lengths, which is Bo^−½.
LEAST_DAMPED_BOND = 4000.0**-2
# No tolerance lets even nodes resolve a higher gravity wave: the automatic ones, or the most.
UNIFORM_LIMIT, HELD_UNIFORM_LIMIT = 0.83, 0.8325


def require_known_wave(request: Request) -> None:
    """Refuse parameters at which no solitary wave is known, and name those at which one is."""
    froude, amplitude, bond, units = request.froude, request.amplitude, request.bond, request.units

    def speed(value: float, digits: int = 7) -> str:
        in_si = f" ({value * units.scale('speed'):.{digits}g} m/s)" if units else ""
        return f"{value:.{digits}g}{in_si}"

    known = ""
    if request.central_sign < 0 and (not bond or (amplitude or 0) < 0):
        raise InputError(
            "a negative scale in humps asks for a packet of elevation, which needs surface tension "
            "and has a positive height: change those, or leave out humps."
        )
    if request.domain.deep:
        # The height of a small packet is about 2.4·√(1 − c²/2).
        fastest = math.sqrt(2 - 2 * (LEAST_DEEP_AMPLITUDE / 2.4) ** 2)
        if (froude or 0) > fastest or abs(amplitude or 1) < LEAST_DEEP_AMPLITUDE or amplitude == 0:
            raise InputError(
                f"deep-water solitary waves are slower than {speed(math.sqrt(2))}, the least phase "
                f"speed, and fade there: give a speed up to {speed(fastest)}, or a height of "
                f"{LEAST_DEEP_AMPLITUDE:g} capillary lengths or more."
            )
        return
    if amplitude is not None:
        asked = f"amplitude {amplitude:.7g}"
        word = "height/depth" if units else "amplitude"
        if abs(amplitude) < LEAST_AMPLITUDE:
            known = f"a wave needs an {word} of at least 1e-7 in size"
        elif bond == 0 and not 0 < amplitude < HIGHEST_SOLITARY:
            known = f"gravity waves have 0 < {word} < {HIGHEST_SOLITARY:.7f}, the limiting wave"
        elif bond >= 1 / 3 and amplitude > 0:
            known = f"for Bo >= 1/3 the waves are depressions, with -1 < {word} < 0"
    elif froude is not None:
        asked = f"Fr = {speed(froude, 10)}"
        if bond == 0 and not 1 < froude <= FASTEST_SOLITARY:
            known = f"gravity waves have {speed(1)} < Fr <= {speed(FASTEST_SOLITARY)}"
        elif bond >= 1 / 3 and froude >= 1:
            known = f"for Bo >= 1/3 the waves are depressions, with Fr < {speed(1)}"
        elif 0 < bond < 1 / 3 and (least := slowest_wave(request.fluid)[1]) <= froude <= 1:
            known = (
                f"damped waves have Fr < {speed(least)}, the least phase speed, "
                f"and generalised waves have Fr > {speed(1)}"
            )
    if known:
        raise InputError(f"no solitary wave is known at {asked}, Bo = {bond:.7g}: {known}.")


def require_room(request: Request) -> None:
    """The humps must fit the box, and the box the largest grid."""
    positions = [position for position, _ in request.humps]
    if request.domain.deep:
        return
    if request.amplitude is not None and positions and 0 not in positions:
        raise InputError("the amplitude is eta at 0, but no hump is there: give the speed instead.")
    reach = max(map(abs, positions), default=0.0)
    froude = request.froude or shapes.froude_for(
        request.amplitude or 0.0, request.fluid, request.central_sign
    )
    if froude < 1 and 0 < request.bond < LEAST_DAMPED_BOND and not request.points:
        raise InputError(
            f"this depth is {request.bond**-0.5:.0f} capillary lengths, above the limit of "
            f"{LEAST_DAMPED_BOND**-0.5:.0f} for such a ripple, which the bed changes only in the "
            "seventh digit: give --depth inf."
        )
    if linear_theory(froude, request.fluid).decay:
        natural = reach + shapes.natural_half_length(froude, request.fluid)
        length = max(natural, request.half_length or 0)
        if shapes.starting_points(froude, request.fluid, length) > MOST_POINTS:
            cure = "a larger wave, or for --depth inf" if length == natural else "a shorter box"
            raise InputError(
                f"a box of half-length {length:.3g} would take more than the limit of "
                f"{MOST_POINTS} points: ask for {cure}."
            )
    if request.half_length is not None and reach >= request.half_length:
        raise InputError(
            f"a hump at {reach:g} lies outside the box of half_length {request.half_length:g}: "
            f"give a half_length of {math.ceil(reach) + 25} or so, or none."
        )


def require_fitting_grid(request: Request) -> None:
    """The mapped grids are made for one even crest of a gravity wave, and for deep water."""
    several = len(request.humps) > 1 or any(position for position, _ in request.humps)
    reach = HELD_UNIFORM_LIMIT if request.points else UNIFORM_LIMIT
    if request.domain.deep and not request.train:
        settings = {
            "half_length": request.half_length,
            "smallest_tail": request.smallest_tail,
            "grid = 'uniform'": request.grid == "uniform",
            "a hump off the centre": several,
        }
        for name, is_set in settings.items():
            if is_set:
                raise InputError(
                    f"a solitary wave in deep water is one packet on a mapped grid over the whole "
                    f"line: leave out {name}, or give a finite depth."
                )
    elif request.grid == "uniform" and not request.bond and (request.amplitude or 0) > reach:
        raise InputError(
            f"the uniform grid cannot reach an amplitude over {reach}: leave out grid."
        )
    elif request.grid == "mapped" and (request.bond or several):
        raise InputError(
            "the mapped grid is for one crest of a gravity wave, and for solitary waves in deep "
            "water: leave out grid."
        )
