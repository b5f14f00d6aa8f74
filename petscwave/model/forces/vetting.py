"""Trying a user's force out on a few surfaces, before any work begins."""

import dataclasses
import math
from collections import Counter
from collections.abc import Iterable
from functools import cache, lru_cache
from numbers import Integral, Real
from typing import Any

import numpy as np

from ...base.errors import InputError
from ...numerics import fft
from ...numerics.fft import Array
from .curve import Geometry
from .force import SurfaceForce
from .own import OwnForce

# The sizes of the trial surfaces, which reach from about −size to size. The steepest slopes by 70°.
TRIAL_SIZES = (0.01, 0.2, -0.9)
TRIAL_POINTS = 512
# Two numbers that a sound force makes equal may differ by this share, through finite differences.
AGREEMENT = 1e-6
# The displacement that tests the response of the pressure, as a share of the trial's size.
NUDGE = 1e-5

_PLACES = np.arange(TRIAL_POINTS) * (2 * np.pi / TRIAL_POINTS)


def own_forces(given: Any) -> tuple[OwnForce, ...]:
    """From the keyword `forces`: one `SurfaceForce` or a list of them. Each is vetted."""
    forces, counts = [], Counter[str]()
    for force in given if isinstance(given, list | tuple) else [given]:
        if not isinstance(force, SurfaceForce):
            raise InputError(
                f"forces takes objects of a subclass of petscwave.SurfaceForce, as in "
                f"forces=[Foundation(0.5)], not {force!r}."
            )
        counts[name := type(force).__name__] += 1
        label = name if counts[name] == 1 else f"{name}#{counts[name]}"
        forces.append(own := OwnForce(label, tuple(_fields_of(force)), type(force)))
        vet(own)
    return tuple(forces)


def force_classes(given: Any) -> list[type]:
    """From the keyword `forces` of a function that reads a file. An object stands for its class."""
    items = given if isinstance(given, list | tuple) else [given] * (given is not None)
    classes = [item if isinstance(item, type) else type(item) for item in items]
    if not all(issubclass(kind, SurfaceForce) for kind in classes):
        raise InputError(
            f"forces takes subclasses of petscwave.SurfaceForce, as in forces=[Foundation], not "
            f"{given!r}."
        )
    return classes


def _fields_of(force: Any) -> Iterable[tuple[str, float]]:
    name = type(force).__name__
    fields = dataclasses.fields(force) if dataclasses.is_dataclass(force) else ()
    if hidden := getattr(force, "__dict__", {}).keys() - {item.name for item in fields}:
        kind = type(force)
        if not fields or "__dataclass_fields__" not in vars(kind):
            raise InputError(
                f"{name} holds {min(hidden)}, which is no field of a dataclass and so could not be "
                "stored: put @dataclass(frozen=True) above the class, and declare it there."
            )
    for item in (item for item in fields if item.init):
        value = getattr(force, item.name)
        if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
            raise InputError(
                f"{name}.{item.name} is {value!r}, but every field of a force is a parameter: "
                "give a finite real number."
            )
        yield item.name, int(value) if isinstance(value, Integral) else float(value)


def _geometry(offset: Array) -> Geometry:
    """The surface z = ξ + offset, over one period 2π of ξ."""
    k = np.arange(TRIAL_POINTS // 2 + 1.0)
    spectra = fft.to_spectrum(np.array([offset.real, offset.imag]))
    spectra[:, TRIAL_POINTS // 4 :] = 0  # only rounding is there, which derivatives would amplify
    stretch, up = fft.to_values(1j * k * spectra)
    weights = np.full(TRIAL_POINTS, _PLACES[1])
    return Geometry(offset.imag, 1 + stretch, up, k, _PLACES, weights, denoised=True)


@cache
def _trial(size: float) -> Array:
    """z − ξ of a smooth surface that has no symmetry."""
    return 1j * size * (0.8 * np.cos(_PLACES) + 0.3 * np.sin(2 * _PLACES + 0.4))


def _differ(first: Any, second: Any, scale: float) -> bool:
    return bool(np.abs(first - second).max() > AGREEMENT * scale)


@lru_cache(maxsize=32)
def vet(force: OwnForce) -> None:
    """Refuse a force that the equations cannot hold, and say why. Give it `in_own_units`."""
    with np.errstate(all="ignore"):
        gentle = force.pressure_on(_geometry(_trial(TRIAL_SIZES[0])))
        if not (np.isfinite(gentle).all() and np.isfinite(force.level_stiffness).all()):
            raise InputError(
                f"the pressure of {force} is not finite on level water, or on a low wave: look for "
                "a division by 0, or a root or a logarithm of a negative number."
            )
        for size in TRIAL_SIZES:  # where the pressure is NaN, no comparison below finds a fault
            if fault := _fault_on(force, size):
                raise InputError(f"the force {force} {fault}.")


def _fault_on(force: OwnForce, size: float) -> str | None:
    offset = _trial(size)
    geometry = _geometry(offset)
    pressure, response = force.pressure_on(geometry), force.response(geometry)
    # The constant that is taken away leaves its rounding.
    scale = np.abs(pressure).max() + 1e-8 * abs(force.level_pressure)

    def change(normal: Array) -> Array:
        """δp for this displacement along the normal."""
        rise, stretch = normal * np.cos(geometry.angle), -geometry.curvature * normal
        return response.change(rise, geometry.d_ds(normal), stretch, geometry.d_ds)

    # Two displacements that share every harmonic, so that no asymmetry of δp can hide.
    first, second = abs(size) * np.exp([np.cos(_PLACES + 1) - 0.5, np.sin(_PLACES + 0.3) - 0.5])
    nudge = NUDGE * first * 1j * np.exp(1j * geometry.angle)
    above, below = (force.pressure_on(_geometry(offset + sign * nudge)) for sign in (1, -1))
    scale += np.abs(change(first)).max()
    # A pressure with a corner, as from abs, has a finite difference that errs next to the corner.
    if np.median(np.abs((above - below) / (2 * NUDGE) - change(first))) > 100 * AGREEMENT * scale:
        return (
            "is not local: its pressure at a node depends on other nodes, or on chance. Take "
            "derivatives with curve.d_ds, and combine the arrays node by node"
        )
    arcs = geometry.arc * geometry.weights
    if _differ(arcs @ (first * change(second)), arcs @ (second * change(first)), abs(size) * scale):
        return (
            "is not conservative: its pressure is not the derivative of a smooth energy, so it "
            "would feed or damp the wave. Derive the pressure from an energy"
        )
    if _differ(force.pressure_on(_geometry(-offset[::-1].conj()))[::-1], pressure, scale):
        return "tells left from right: give a pressure that is the same on a surface's mirror image"
    if force.energy(geometry.curve) is not None:
        stored, work = force.stored_energy(geometry), force.work(geometry)
        rounding = 1e-8 * np.abs(force.energy(geometry.curve)).max()  # type: ignore[arg-type]
        if not abs(stored - work) <= AGREEMENT * (abs(size) * scale + rounding) and np.isfinite(
            work
        ):
            return (
                f"has an energy that does not fit its pressure: on a trial surface it is "
                f"{stored:.6g}, but the pressure does the work {work:.6g}. Give the energy for "
                "each unit of arclength, or leave that method out"
            )
    return None


def highest_order(force: OwnForce) -> int:
    """The last m for which Qₘ of `Response.stiffness` is not 0 on a wave."""
    force = force.in_own_units
    rows = force.response(_geometry(_trial(TRIAL_SIZES[0]))).stiffness(np.ones(TRIAL_POINTS))
    sizes = np.abs(rows).max(axis=1)
    return int(np.flatnonzero(sizes > AGREEMENT * sizes.max()).max(initial=0))


def behaviour_of(force: OwnForce) -> str:
    """Its pressure at a few nodes of a trial surface, which shows if its code has changed."""
    force = force.in_own_units
    pressures = (force.pressure_on(_geometry(_trial(size)))[37::128] for size in TRIAL_SIZES)
    return " ".join(f"{value:.4g}" for row in pressures for value in row)
