"""What a user asks for, checked before any work begins."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

from .analysis.checks import DEFAULT_TOL
from .analysis.profile import Profile
from .errors import InputError, suggest
from .model import shapes
from .model.dispersion import linear_theory, slowest_wave
from .model.units import STANDARD_GRAVITY, VARIED_IN_SI, WATER_DENSITY, Units

MOST_POINTS = 2**22
MOST_HUMPS = 100
# The greatest speed and the greatest height of a solitary gravity wave.
FASTEST_GRAVITY_WAVE = 1.294211
HIGHEST_GRAVITY_WAVE = 0.8332
RANGES = {
    "froude": (0.01, 3.0),
    "amplitude": (-0.9999, 2.0),
    "bond": (0.0, 1e4),
    "half_length": (0.1, 1e6),
    "tol": (1e-16, 1e-3),
    "depth": (1e-9, 1e6),
    "speed": (1e-9, 1e5),
    "height": (-1e6, 1e6),
    "surface_tension": (0.0, 1e6),
    "density": (1e-6, 1e6),
    "gravity": (1e-9, 1e6),
    "step": (1e-12, 1e6),
}
VARIED = ("froude", "bond", "half_length", "amplitude")
STEPPINGS = ("auto", "arclength", "natural")
DEFAULT_MAX_STEPS = 1000

Hump = tuple[float, float]


@dataclass(frozen=True)
class Request:
    """One wave. Exactly one of `froude` and `amplitude` is set."""

    froude: float | None
    amplitude: float | None
    bond: float
    half_length: float | None = None
    points: int | None = None
    humps: tuple[Hump, ...] = ()
    guess: Profile | None = None
    smallest_tail: bool = False
    tol: float = DEFAULT_TOL
    units: Units | None = None
    petsc_options: Mapping[str, str | None] = field(default_factory=dict)
    name: str = "wave"
    keywords: dict[str, Any] = field(default_factory=dict)  # as given, to repeat the run


@dataclass(frozen=True)
class Route:
    """Where a branch goes, and how."""

    vary: str
    to: float
    stepping: str = "auto"
    step: float | None = None
    max_steps: int = DEFAULT_MAX_STEPS


def number(name: str, value: Any, bounds: tuple[float, float] | None = None) -> float:
    low, high = bounds or RANGES[name]
    if isinstance(value, bool) or not isinstance(value, Real):
        raise InputError(f"{name} must be a number, not {value!r}.")
    if not low <= value <= high:  # type: ignore[operator]
        raise InputError(
            f"{name} = {value} is out of range: give a number from {low:g} to {high:g}."
        )
    return float(value)


def optional(name: str, value: Any) -> float | None:
    return None if value is None else number(name, value)


def whole_number(name: str, value: Any, low: int, high: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Real) or value % 1 != 0:
        raise InputError(f"{name} must be a whole number, not {value!r}.")
    if not low <= value <= high:  # type: ignore[operator]
        raise InputError(f"{name} = {value} is out of range: give a number from {low} to {high}.")
    return int(float(value))


def checked_points(points: Any) -> int | None:
    if points is None:
        return None
    points = whole_number("points", points, 8, MOST_POINTS)
    if points % 2:
        raise InputError(f"points = {points} is odd: give an even number, such as {points + 1}.")
    return points


def checked_name(name: Any) -> str:
    is_text = isinstance(name, str) and not re.search("[\0-\x1f\x7f-\x9f\ud800-\udfff]", name)
    if not is_text or not name.strip() or len(name) > 200:
        raise InputError(f"name = {name!r} cannot be used: give 1 to 200 printable characters.")
    return name


def checked_options(options: Any) -> dict[str, str | None]:
    """PETSc's options as its database wants them: no dash, and text or None for a value."""
    if options is None:
        return {}
    if not isinstance(options, Mapping):
        raise InputError('petsc_options must be a mapping, such as {"snes_type": "newtontr"}.')
    checked = {}
    for name, value in options.items():
        if not re.fullmatch(r"-?[A-Za-z][\w:.-]*", str(name)) or isinstance(value, Mapping | list):
            raise InputError(f"petsc_options: {name!r} = {value!r} is not a PETSc option.")
        text = str(value).lower() if isinstance(value, bool) else str(value)
        checked[name.lstrip("-")] = None if value is None or value is True or not text else text
    return checked


def parse_humps(humps: Any) -> tuple[Hump, ...]:
    """From "P[:S],…", or a sequence of positions, "P:S" words or (position, scale) pairs."""
    if humps is None:
        return ()
    items = humps.split(",") if isinstance(humps, str) else humps
    parsed = []
    for item in items if isinstance(items, Iterable) else [items]:
        parts = item.split(":") if isinstance(item, str) else item
        try:
            given = list(parts) if isinstance(parts, Iterable) else [parts]
            position, scale = map(float, given if len(given) != 1 else [*given, 1])
            usable = not any(isinstance(part, bool) for part in given)
        except (TypeError, ValueError):
            usable = False
        if not (usable and abs(position) <= 1e4 and 0 < abs(scale) <= 10):
            raise InputError(
                f"humps: {item!r} is not a hump. Write POSITION or POSITION:SCALE, as in "
                "-6,0:0.6,6, with |POSITION| up to 10000 and |SCALE| above 0 and up to 10."
            )
        parsed.append((position, scale))
    if not 0 < len(parsed) <= MOST_HUMPS:
        raise InputError(f"humps lists {len(parsed)} humps: give from 1 to {MOST_HUMPS}.")
    if len({position for position, _ in parsed}) < len(parsed):
        raise InputError("humps names one position twice: give each hump its own.")
    return tuple(sorted(parsed))


def dimensionless(given: Mapping[str, Any]) -> tuple[dict[str, Any], Units | None]:
    """froude, amplitude and bond from either way of naming a wave; None where not given."""
    plain: dict[str, Any] = {name: given.get(name) for name in ("froude", "amplitude", "bond")}
    names = ("depth", "gravity", "density", *VARIED_IN_SI)
    physical = {name: number(name, given[name]) for name in names if given.get(name) is not None}
    if not physical:
        return plain, None
    if mixed := [name for name, value in plain.items() if value is not None]:
        raise InputError(
            f"{mixed[0]} is dimensionless and {next(iter(physical))} is in SI units: do not mix "
            "them. Give froude (or amplitude) and bond, or depth, speed (or height) and "
            "surface_tension."
        )
    if "depth" not in physical:
        raise InputError(
            f"{next(iter(physical))} is in SI units, so give the depth too, in metres."
        )
    units = Units(
        physical["depth"],
        physical.get("gravity", STANDARD_GRAVITY),
        physical.get("density", WATER_DENSITY),
    )
    for name, twin in VARIED_IN_SI.items():
        if name in physical:
            plain[twin] = physical[name] / units.scale(name)
            low, high = RANGES[twin]
            if not low <= plain[twin] <= high:
                scale = units.scale(name)
                raise InputError(
                    f"{name} = {physical[name]:g} means {twin} = {plain[twin]:.4g} at this depth: "
                    f"give a {name} from {low * scale:.4g} to {high * scale:.4g}, in SI units."
                )
    return plain, units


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


def make_route(units: Units | None, vary: Any, to: Any, **how: Any) -> Route:
    name = vary.lower().replace("-", "_") if isinstance(vary, str) else ""
    if name not in (*VARIED, *VARIED_IN_SI):
        raise InputError(f"vary = {vary!r} is unknown. {suggest(name, (*VARIED, *VARIED_IN_SI))}")
    scale = 1.0
    if name in VARIED_IN_SI:
        if units is None:
            raise InputError(
                f"vary = {vary!r} is in SI units, but the wave is not: "
                f"vary {VARIED_IN_SI[name]}, or name the wave by its depth."
            )
        scale, name = units.scale(name), VARIED_IN_SI[name]
    low, high = RANGES[name]
    target = number("to", to, (low * scale, high * scale)) / scale
    stepping = "auto" if how.get("stepping") is None else how["stepping"]
    if stepping not in STEPPINGS:
        raise InputError(f"stepping = {stepping!r} is unknown. {suggest(str(stepping), STEPPINGS)}")
    step = optional("step", how.get("step"))
    most = DEFAULT_MAX_STEPS if how.get("max_steps") is None else how["max_steps"]
    most = whole_number("max_steps", most, 1, 10**5)
    return Route(name, target, stepping, step and step / scale, most)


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
