"""The numbers that describe a wave, as plain JSON values."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ..model.domains import Domain, Speeds
from ..model.parameters import BY_NAME
from ..model.state import State
from ..model.units import Units, unit_of
from .checks.verify import CheckedState
from .integrals import integrals, means
from .shape import asymmetry_about, crest_positions, steepest_angle, symmetry_axis, told_humps
from .tail import far_field


def plain(value: Any) -> Any:
    """Python's own types in place of NumPy's, and None in place of NaN and infinity."""
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def describe(wave: CheckedState) -> dict[str, Any]:
    state, surface = wave.state, wave.state.surface
    periodic, speed = state.domain.periodic, state.signed_speed(wave.c_squared)
    with np.errstate(all="ignore"):
        humps = (
            crest_positions(surface)
            if periodic
            else told_humps(surface, wave.tail.level, wave.tail.wavenumber)
        )
        humps = humps[: None if wave.status != "flat" else 0]
        return plain(
            {
                "status": wave.status,
                "reason": wave.reason,
                "kind": state.linear.kind,
                "length_unit": state.domain.length_unit,
                "grid": surface.grid.label,
                "froude": state.froude,
                **{name: state.fluid.parameters[name] for name in BY_NAME},
                "forces": state.fluid.own_parameters,
                "half_length": surface.half_length,
                "points": surface.points,
                "eta_centre": surface.eta[surface.points // 2 - 1],
                "eta_min": surface.crest_and_trough[1],
                "eta_max": surface.crest_and_trough[0],
                "steepest_angle": steepest_angle(surface),
                "humps": len(humps),
                "hump_positions": humps,
                "hump_x": np.interp(humps, surface.alpha, surface.x),
                "asymmetry": asymmetry_about(surface, symmetry_axis(surface)),
                "residual": wave.residual,
                "bernoulli_error": wave.bernoulli_error,
                "spectral_decay": wave.spectral_decay,
                "c_squared": wave.c_squared,
                "far_field": far_field(state, wave.tail, wave.c_squared),
                "smallest_tail": wave.smallest_tail,
                "integrals": integrals(state, speed),
                "periodic": _describe_train(state, wave.speeds) if periodic else None,
                "current": _describe_current(state.domain, wave.speeds) if periodic else None,
                "means": means(state, speed) if periodic else None,
            }
        )


def _describe_train(state: State, speeds: Speeds) -> dict[str, float]:
    """The two speeds are relative to the two mean currents; the period is at a fixed point."""
    surface, wavelength = state.surface, state.surface.length_in_x
    crest, trough = surface.crest_and_trough
    parent = wavelength / state.domain.multiple
    return {
        "wavelength": wavelength,
        "period": np.divide(wavelength, speeds.travel),
        "height": crest - trough,
        "steepness": (crest - trough) / parent,
        "kd": 2 * np.pi * state.domain.depth / parent,
        "multiple": state.domain.multiple,
        "speed_eulerian": speeds.eulerian,
        "speed_mass": speeds.mass,
        "crest": crest,
        "trough": trough,
    }


def _describe_current(domain: Domain, speeds: Speeds) -> dict[str, Any]:
    """Which current was given, both that result, and the speed past a fixed point."""
    currents = {"eulerian": speeds.travel - speeds.eulerian, "mass": speeds.travel - speeds.mass}
    currents[domain.current_kind] = domain.current
    return {"kind": domain.current_kind, **currents, "speed": speeds.travel}


def in_si(summary: dict[str, Any], units: Units, state: State) -> dict[str, Any]:
    """The dimensional quantities of a summary, and under "units" the unit of each."""
    far, domain = summary["far_field"], state.domain
    values = {
        "depth": plain(domain.depth),
        "gravity": state.fluid.gravity,
        "density": 1.0,
        **{parameter.si_name: summary[name] for name, parameter in BY_NAME.items()},
        "speed": summary["froude"],
        "height": summary["eta_centre"],
        **{name: summary[name] for name in ("eta_centre", "eta_min", "eta_max")},
        **{name: far[name] for name in ("tail_amplitude", "tail_wavenumber")},
        **summary["integrals"],
        **dict.fromkeys(("unit_length", "unit_time"), 1.0),
    }
    if summary["periodic"]:
        values |= summary["periodic"] | {"speed": summary["current"]["speed"]}
        values |= {"current": domain.current}
        for name, value in summary["means"].items():
            values[f"mean_{name}" if name in summary["integrals"] else name] = value
    if summary["stability"]:
        values |= {name: summary["stability"][name] for name in ("growth_rate", "frequency")}
    scaled = {name: value and value * units.scale(name) for name, value in values.items()}
    return {**scaled, "units": {name: unit_of(name) for name in values}}


def flattened(summary: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in summary.items():
        if isinstance(value, Mapping):
            yield from flattened(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value
