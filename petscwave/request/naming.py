"""From the numbers that name a wave, in any units, to dimensionless ones."""

from collections.abc import Mapping
from typing import Any

from ..base.errors import InputError
from ..model.units import STANDARD_GRAVITY, VARIED_IN_SI, WATER_DENSITY, Units
from .limits import RANGES
from .values import number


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
