"""From the numbers that name a solitary wave, in any units, to dimensionless ones."""

import math
from collections.abc import Mapping
from typing import Any

from ..base.errors import InputError
from ..model.domains import DEEP_WATER, UNIT_DEPTH, Domain
from ..model.units import STANDARD_GRAVITY, VARIED_IN_SI, WATER_DENSITY, Units
from .limits import DEEP_AMPLITUDES, RANGES
from .values import number


def range_of(name: str, domain: Domain) -> tuple[float, float]:
    return DEEP_AMPLITUDES if name == "amplitude" and domain.deep else RANGES[name]


def dimensionless(given: Mapping[str, Any]) -> tuple[dict[str, Any], Units | None, Domain]:
    """froude, amplitude and bond from either way of naming a wave; None where not given."""
    plain: dict[str, Any] = {name: given.get(name) for name in ("froude", "amplitude", "bond")}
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
            low, high = range_of(twin, domain)
            if not low <= plain[twin] <= high:
                scale = units.scale(name)
                is_ripple = name == "speed" and plain[twin] < low and not domain.deep
                raise InputError(
                    f"{name} = {physical[name]:g} means {twin} = {plain[twin]:.4g} at this depth: "
                    f"give a {name} from {low * scale:.4g} to {high * scale:.4g}, in SI units."
                    + " For a ripple in so deep a water, give --depth inf."
                    * is_ripple
                )
    return plain, units, domain
