"""Refusing at once the solitary waves that do not exist, or that no grid would hold."""

import math

from ...base.errors import InputError
from ...model.domains import DEEP_WATER
from ...model.fluid import PURE_GRAVITY, Fluid
from ...model.parameters import PARAMETERS
from ...model.theory import shapes
from ...model.theory.dispersion import linear_theory, slowest_wave
from ...model.theory.limiting import FASTEST_SOLITARY, HIGHEST_SOLITARY
from ..limits import MOST_POINTS
from ..records import Request

# A lower wave cannot be told from rounding.
LEAST_AMPLITUDE = 1e-7
# In deep water a lower packet is so long that it needs too many nodes.
LEAST_DEEP_AMPLITUDE = 2e-3
# The nodes of a damped wave grow with the depth in capillary lengths, which is Bo^−½.
LEAST_DAMPED_BOND = 4000.0**-2
# The highest gravity wave that even nodes resolve at any tolerance, if their number is automatic.
UNIFORM_LIMIT = 0.83
# The same with the most nodes that `points` allows.
HELD_UNIFORM_LIMIT = 0.8325


def require_possible_pulse(request: Request) -> None:
    """A guess may lead to a wave where none is known, but not to an impossible height."""
    is_past_limit = request.fluid == PURE_GRAVITY and (request.amplitude or 0) >= HIGHEST_SOLITARY
    is_trough = request.amplitude is not None and request.amplitude <= 0
    if request.guess is None or is_past_limit or (is_trough and not request.fluid.has_ripples):
        _require_known_wave(request)
    _require_room(request)


def _speed(request: Request, value: float, digits: int = 7) -> str:
    units = request.units
    in_si = f" ({value * units.scale('speed'):.{digits}g} m/s)" if units else ""
    return f"{value:.{digits}g}{in_si}"


def _require_sign_to_fit(request: Request) -> None:
    is_trough = (request.amplitude or 0) < 0
    if request.central_sign < 0 and (is_trough or not request.fluid.has_ripples):
        raise InputError(
            "a negative scale in humps asks for a packet of elevation, which needs surface tension "
            "and has a positive height: change those, or leave out humps."
        )


def require_possible_deep_pulse(request: Request) -> None:
    """In deep water there is one family of packets, all slower than the slowest linear wave."""
    settings = {
        "half_length": request.half_length,
        "smallest_tail": request.smallest_tail,
        "grid = 'uniform'": request.grid == "uniform",
        "a hump off the centre": _has_humps_aside(request),
        **{p.name: request.fluid.parameters[p.name] for p in PARAMETERS if p.has_direction},
    }
    for name, is_set in settings.items():
        if is_set:
            raise InputError(
                f"a solitary wave in deep water is one packet on a mapped grid over the whole "
                f"line: leave out {name}, or give a finite depth."
            )
    _require_sign_to_fit(request)
    # The height of a small packet is about 2.4·√(1 − c²/2).
    least = slowest_wave(request.fluid, math.inf)[1]
    fastest = least * math.sqrt(1 - (LEAST_DEEP_AMPLITUDE / 2.4) ** 2)
    is_low = request.amplitude is not None and abs(request.amplitude) < LEAST_DEEP_AMPLITUDE
    if (request.froude or 0) > fastest or is_low:
        raise InputError(
            f"deep-water solitary waves are slower than {_speed(request, least)}, the least "
            f"phase speed, and fade there: give a speed up to {_speed(request, fastest)}, or a "
            f"height of {LEAST_DEEP_AMPLITUDE:g} capillary lengths or more."
        )


def _require_known_wave(request: Request) -> None:
    """Refuse parameters at which no solitary wave is known, and name those at which one is."""
    _require_sign_to_fit(request)
    if request.amplitude is not None:
        asked = f"amplitude {request.amplitude:.7g}"
        known = _known_amplitudes(request, request.amplitude)
    else:
        asked = f"Fr = {_speed(request, request.froude or 0.0, 10)}"
        known = _known_speeds(request, request.froude or 0.0)
    if known:
        others = {name: v for name, v in request.fluid.parameters.items() if v and name != "bond"}
        listed = "".join(f", {name} {value:.7g}" for name, value in others.items())
        raise InputError(
            f"no solitary wave is known at {asked}, Bo = {request.bond:.7g}{listed}: {known}."
        )


def _depressions(fluid: Fluid) -> str:
    if fluid.other_forces:
        return (
            f"under these forces the waves are {'depressions' if fluid.polarity > 0 else 'crests'}"
        )
    critical = "1/3" if fluid.is_gravity_capillary else f"{fluid.critical_tension:.7g}"
    return f"for Bo >= {critical} the waves are depressions"


def _known_amplitudes(request: Request, amplitude: float) -> str | None:
    """Those that exist, in words, if this is none of them."""
    fluid, word = request.fluid, "height/depth" if request.units else "amplitude"
    if abs(amplitude) < LEAST_AMPLITUDE:
        return f"a wave needs an {word} of at least 1e-7 in size"
    if fluid == PURE_GRAVITY and not 0 < amplitude < HIGHEST_SOLITARY:
        return f"gravity waves have 0 < {word} < {HIGHEST_SOLITARY:.7f}, the limiting wave"
    if fluid.polarity < 0:  # a force has turned the long waves upside down
        return None
    if not fluid.has_ripples and amplitude < 0:
        return f"gravity waves have an {word} above 0"
    if fluid.long_waves_are_slowest and amplitude > 0:
        return f"{_depressions(fluid)}, with -1 < {word} < 0"
    return None


def _known_speeds(request: Request, froude: float) -> str | None:
    """Those that exist, in words, if this is none of them."""
    fluid, long_wave = request.fluid, request.fluid.long_wave_speed
    critical = _speed(request, long_wave)
    if fluid == PURE_GRAVITY and not 1 < froude <= FASTEST_SOLITARY:
        return f"gravity waves have {critical} < Fr <= {_speed(request, FASTEST_SOLITARY)}"
    if not fluid.has_ripples:
        return f"gravity waves have Fr > {critical}" if froude <= long_wave else None
    if fluid.long_waves_are_slowest:
        return f"{_depressions(fluid)}, with Fr < {critical}" if froude >= long_wave else None
    if (least := slowest_wave(fluid)[1]) <= froude <= long_wave:
        return (
            f"damped waves have Fr < {_speed(request, least)}, the least phase speed, "
            f"and generalised waves have Fr > {critical}"
        )
    return None


def _require_room(request: Request) -> None:
    """The humps must fit the box, and the box the largest grid."""
    positions = [position for position, _ in request.humps]
    if request.amplitude is not None and positions and 0 not in positions:
        raise InputError("the amplitude is eta at 0, but no hump is there: give the speed instead.")
    reach = max(map(abs, positions), default=0.0)
    froude = request.froude or shapes.froude_for(
        request.amplitude or 0.0, request.fluid, request.central_sign
    )
    is_slow = froude < request.fluid.long_wave_speed
    is_ripple = 0 < request.bond < LEAST_DAMPED_BOND and not request.fluid.other_forces
    if is_slow and is_ripple and not request.points:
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


def _has_humps_aside(request: Request) -> bool:
    return any(position for position, _ in request.humps)


def require_fitting_grid(request: Request) -> None:
    """The mapped grids are made for one even crest of a gravity wave, and for deep water."""
    reach = HELD_UNIFORM_LIMIT if request.points else UNIFORM_LIMIT
    has_corner = request.fluid == PURE_GRAVITY and not _has_humps_aside(request)
    has_corner &= request.domain.multiple == 1
    is_too_steep = request.fluid == PURE_GRAVITY and (request.amplitude or 0) > reach
    if request.grid == "uniform" and is_too_steep:
        raise InputError(
            f"the uniform grid cannot reach an amplitude over {reach}: leave out grid."
        )
    if request.grid == "mapped" and not has_corner and request.domain != DEEP_WATER:
        raise InputError(
            "the mapped grid is for one crest of a gravity wave without shear or forces, and for "
            "solitary waves in deep water: leave out grid."
        )
