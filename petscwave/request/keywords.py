"""Every keyword, declared once. Python's signatures, the flags and campaigns' keys come from here.

The first note on a keyword is its `Flag`; a keyword without one is for Python and campaigns only.
"""

import inspect
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Annotated, Any, TypedDict, TypeVar, get_args, get_type_hints

from ..analysis.checks.verify import DEFAULT_TOL
from ..model.forces.force import SurfaceForce
from ..model.parameters import BY_NAME, PARAMETERS

Function = TypeVar("Function", bound=Callable[..., Any])
Number = float | None

SOLITARY = "a solitary wave, in units of g = d = 1"
PERIODIC = "a periodic wave, in units of g = k = 1"
SI = "either, in SI units"
FLUID = "the fluid of either"
HOW = "the computation; lengths are in depths"
ROUTE = "the branch"
STABILITY = "its stability"


@dataclass(frozen=True)
class Flag:
    """How a keyword shows on the command line. Without a `metavar` it is a switch."""

    group: str
    metavar: str | None
    help: str
    is_text: bool = False


def flag_of(keyword: str, group: str = FLUID) -> Flag:
    """The flag of a parameter of the fluid, by its dimensionless keyword or that in SI units."""
    parameter = next(p for p in PARAMETERS if keyword in (p.name, p.si_name))
    unit = parameter.dimension.unit
    if keyword != parameter.name:
        return Flag(group, unit.upper(), f"or the same in {unit}, for a wave in SI units (0)")
    in_si = f"; in {unit} for a wave in SI units" * (keyword == parameter.si_name)
    return Flag(group, parameter.metavar, f"{parameter.meaning}{in_si} (0)")


class StabilityKeywords(TypedDict, total=False):
    stability: Annotated[bool, Flag(STABILITY, None, "look for growing modes")]
    floquet: Annotated[
        float | str | None,
        Flag(STABILITY, "MU", "the Floquet exponent, or scan (scan if the wave repeats)", True),
    ]
    near: Annotated[
        complex | str | None,
        Flag(STABILITY, "Z", "only the eigenvalues nearest Z, such as 0.01+0.2j", True),
    ]
    count: Annotated[int | None, Flag(STABILITY, "N", "how many of those (1)")]
    across: Annotated[
        float | str | None,
        Flag(STABILITY, "L", "the disturbance's wavenumber along the crest, or scan (0)", True),
    ]
    width: Annotated[
        Number, Flag(STABILITY, "W", "or the width of a channel; in metres for a wave in SI units")
    ]


class WaveKeywords(StabilityKeywords, total=False):
    froude: Annotated[Number, Flag(SOLITARY, "F", "the speed")]
    amplitude: Annotated[Number, Flag(SOLITARY, "A", "or eta at the centre")]
    bond: Annotated[Number, flag_of("bond")]
    steepness: Annotated[Number, Flag(PERIODIC, "S", "height over wavelength")]
    kd: Annotated[Number, Flag(PERIODIC, "D", "the depth (inf)")]
    wilton: Annotated[
        str, Flag(PERIODIC, "SIDE", "near a resonance, the gravity or the capillary wave", True)
    ]
    depth: Annotated[Number, Flag(SI, "M", "the still or mean depth, or inf")]
    speed: Annotated[Number, Flag(SI, "M/S", "the speed of a solitary wave")]
    height: Annotated[
        Number, Flag(SI, "M", "or its eta at the centre; of a periodic wave, from trough to crest")
    ]
    wavelength: Annotated[Number, Flag(SI, "M", "of a periodic wave")]
    period: Annotated[Number, Flag(SI, "S", "or its period, at a fixed point")]
    current: Annotated[Number, Flag(SI, "M/S", "the mean current, negative against the wave (0)")]
    current_kind: Annotated[
        str, Flag(SI, "KIND", "eulerian: at a fixed point (the default); mass: as in a flume", True)
    ]
    surface_tension: Annotated[Number, flag_of("surface_tension")]
    density: Annotated[Number, Flag(SI, "KG/M3", "(1000)")]
    gravity: Annotated[Number, Flag(SI, "M/S2", "(9.80665); 0 for a periodic capillary wave")]
    shear: Annotated[Number, flag_of("shear")]
    forces: Sequence[SurfaceForce] | None
    half_length: Annotated[Number, Flag(HOW, "L", "hold the box at this size")]
    points: Annotated[int | None, Flag(HOW, "N", "hold the grid; even, up to 2^22")]
    grid: Annotated[str, Flag(HOW, "KIND", "uniform, mapped, or auto: mapped where needed", True)]
    humps: Annotated[
        str | Sequence[Any] | Any, Flag(HOW, "P[:S],...", "a hump at each P, scaled by S", True)
    ]
    guess: Annotated[
        str | os.PathLike | Any, Flag(HOW, "FILE", "start from a stored wave or a profile", True)
    ]
    tol: Annotated[float, Flag(HOW, "T", "on the residual (1e-12)")]
    name: Annotated[str, Flag(HOW, "NAME", "its name in the file", True)]
    petsc_options: Mapping[str, Any] | None


class SolveKeywords(WaveKeywords, total=False):
    smallest_tail: Annotated[
        bool,
        Flag(HOW, None, "of the generalised waves that differ by their box, that of least tail"),
    ]


class RouteKeywords(TypedDict, total=False):
    vary: Annotated[
        str,
        Flag(
            ROUTE,
            "NAME",
            "froude, amplitude or half-length; of a periodic wave steepness or kd; of either "
            f"{' or '.join(BY_NAME)}; in SI also speed, height, wavelength, period, depth or "
            + " or ".join(parameter.si_name.replace("_", "-") for parameter in PARAMETERS),
            True,
        ),
    ]
    to: Annotated[float, Flag(ROUTE, "VALUE", "its last value")]
    stepping: Annotated[
        str, Flag(ROUTE, "KIND", "arclength, natural, or auto: arclength near folds (auto)", True)
    ]
    step: Annotated[Number, Flag(ROUTE, "S", "the most that it may change in one step")]
    max_steps: Annotated[int | None, Flag(ROUTE, "N", "give up after N steps (1000)")]
    forks: Annotated[
        int | None, Flag(ROUTE, "N", "locate where branches of up to N wavelengths cross")
    ]
    switch: Annotated[bool, Flag(ROUTE, None, "the start is a fork: leave along the other branch")]


STABILITY_KEYWORDS = tuple(StabilityKeywords.__annotations__)
WAVE_KEYWORDS = tuple(WaveKeywords.__annotations__)
SOLVE_KEYWORDS = tuple(SolveKeywords.__annotations__)
ROUTE_KEYWORDS = tuple(RouteKeywords.__annotations__)
# As Python's signatures show them; every other default is None.
DEFAULTS = {"tol": DEFAULT_TOL, "name": "wave", "smallest_tail": False, "grid": "auto"}


@cache
def flags_of(keywords: type) -> dict[str, Flag]:
    hints = get_type_hints(keywords, include_extras=True)
    notes = {name: get_args(hint)[1:2] for name, hint in hints.items()}
    return {name: note[0] for name, note in notes.items() if note and isinstance(note[0], Flag)}


def spelled_out(
    keywords: type, defaults: Mapping[str, Any] = DEFAULTS
) -> Callable[[Function], Function]:
    """Show each keyword in the signature of a function that takes them as `**keywords`."""

    def decorate(function: Function) -> Function:
        signature = inspect.signature(function)
        own = [p for p in signature.parameters.values() if p.kind is not p.VAR_KEYWORD]
        kind = inspect.Parameter.KEYWORD_ONLY
        declared = [
            inspect.Parameter(name, kind, default=defaults.get(name))
            for name in keywords.__annotations__
        ]
        function.__signature__ = signature.replace(parameters=[*own, *declared])  # type: ignore[attr-defined]
        return function

    return decorate


def require_declared(given: Mapping[str, Any], keywords: type, function: str) -> None:
    """Fail as Python does for a function whose parameters are written out."""
    for name in given:
        if name not in keywords.__annotations__:
            raise TypeError(f"{function}() got an unexpected keyword argument {name!r}")
