"""From the numbers that name a solitary wave, in any units, to dimensionless ones."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ...base.errors import InputError
from ...model.domains import DEEP_WATER, UNIT_DEPTH, Domain
from ...model.fluid import PURE_GRAVITY
from ...model.parameters import IN_EITHER_UNITS, PARAMETERS
from ...model.state import State
from ...model.units import STANDARD_GRAVITY, VARIED_IN_SI, WATER_DENSITY, Units
from ..limits import DEEP_AMPLITUDES, RANGES, WIDE_RANGES
from ..records import Request
from ..values import number

OWN_RANGES = {DEEP_WATER.sort: {"amplitude": DEEP_AMPLITUDES}}


def range_of(name: str, domain: Domain, is_wide: bool = False) -> tuple[float, float]:
    """The values that a dimensionless keyword may take; more if the fluid's range `is_wide`."""
    return (RANGES | (WIDE_RANGES if is_wide else OWN_RANGES.get(domain.sort, {})))[name]


def has_wide_ranges(given: Mapping[str, Any]) -> bool:
    """Whether these keywords ask for more than gravity and tension."""
    values = [number(n, given.get(n) or 0.0, p.si_limits) for n, p in IN_EITHER_UNITS.items()]
    return any(values) or bool(given.get("forces"))


def dimensionless(given: Mapping[str, Any]) -> tuple[dict[str, Any], Units | None, Domain]:
    """froude, amplitude and bond from either way of naming a wave; None where not given."""
    plain: dict[str, Any] = {name: given.get(name) for name in VARIED_IN_SI.values()}
    names = ("depth", "gravity", "density", *VARIED_IN_SI)
    physical = {name: number(name, given[name]) for name in names if given.get(name) is not None}
    if not physical:
        return plain, None, UNIT_DEPTH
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
    length, domain = physical["depth"], UNIT_DEPTH
    gravity, density = (
        physical.get("gravity", STANDARD_GRAVITY),
        physical.get("density", WATER_DENSITY),
    )
    if length == math.inf:
        if not (tension := physical.pop("surface_tension", 0)):
            raise InputError(
                "deep water has no solitary wave without tension: give surface_tension or a finite "
                "depth; or, for a periodic wave, a wavelength or period."
            )
        length, domain, plain["bond"] = math.sqrt(tension / density / gravity), DEEP_WATER, 1.0
    units = Units(length, gravity, density)
    for name, twin in VARIED_IN_SI.items():
        if name in physical:
            plain[twin] = physical[name] / units.scale(name)
            low, high = range_of(twin, domain, has_wide_ranges(given))
            if not low <= plain[twin] <= high:
                scale = units.scale(name)
                is_ripple = name == "speed" and plain[twin] < low and length == physical["depth"]
                raise InputError(
                    f"{name} = {physical[name]:g} means {twin} = {plain[twin]:.4g} at this depth: "
                    f"give a {name} from {low * scale:.4g} to {high * scale:.4g}, in SI units."
                    + " For a ripple in so deep a water, give --depth inf."
                    * is_ripple
                )
    return plain, units, domain


def _in_either_units(given: Mapping[str, Any], units: Units | None) -> dict[str, float]:
    """Those of IN_EITHER_UNITS that are given, made dimensionless."""
    values = {}
    for name in filter(given.__contains__, IN_EITHER_UNITS):
        scale, (low, high) = units.scale(name) if units else 1.0, RANGES[name]
        values[name] = number(name, given[name], (low * scale, high * scale)) / scale + 0.0
    return values


def pulse_request(given: Mapping[str, Any]) -> Request:
    """A solitary wave, as far as the keywords name it. `given` holds no None."""
    values, units, domain = dimensionless(given)
    if values["froude"] is not None and values["amplitude"] is not None:
        speed, height = ("speed", "height") if units else ("froude", "amplitude")
        raise InputError(f"{speed} and {height} each fix the wave: give only one of them.")
    is_wide = has_wide_ranges(given)
    # If a stored guess names the wave, `request_for` reads these in the units of that.
    is_named = units or values["froude"] is not None or values["amplitude"] is not None
    numbers = _in_either_units(given, units) if is_named else {}
    for name, value in values.items():
        if value is not None:
            numbers[name] = number(name, value, range_of(name, domain, is_wide)) + 0.0
    fluid = PURE_GRAVITY.with_parameters(numbers)
    return Request(
        numbers.get("froude"), numbers.get("amplitude"), fluid, units=units, domain=domain
    )


def request_for(
    state: State, units: Units | None, asked: Request, given: Mapping[str, Any]
) -> Request:
    """The request that a stored pulse answers, in the water that the keywords change it to."""
    units = asked.units or units
    names = [p.name for p in PARAMETERS if given.keys() & {p.name, p.si_name}]
    changed = {name: asked.fluid.parameters[name] for name in names}
    fluid = state.fluid.with_parameters(changed | _in_either_units(given, units))
    domain = asked.domain if "depth" in given else state.domain
    named = replace(asked, fluid=fluid, units=units, domain=domain)
    is_gravity_wave = fluid == PURE_GRAVITY and not given.get("forces")
    if state.surface.level_at_edge and is_gravity_wave:  # several steep waves share a speed
        return replace(named, amplitude=state.surface.centre_value)
    return replace(named, froude=state.froude)
