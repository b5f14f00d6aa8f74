"""Whether a table with a potential shows a steady wave of some other water than the run's.

A table does not state its gravity, tension or shear. But if it is of a steady wave, the two
conditions at the surface give them away, and in other water that wave would not stay steady.
"""

import numpy as np

from ...base.errors import InputError
from ...model.units import Units
from ...model.unsteady.surface import MovingSurface
from ...numerics import fft
from ...numerics.fft import Array
from ...request.evolution import EvolutionRequest

# A table shows other water if the run's misfits a condition by the first share, and the best
# water leaves no more than the second share of that misfit. Both are choices, far above rounding.
SHOWS, EXPLAINS = 1e-6, 1e-4
# A fitted gravity or tension is the run's if it is within this much of it, in the run's units.
SAME = 1e-6


def _fit(values: Array, *terms: Array) -> tuple[Array, float]:
    """The best factors of the terms, beside a constant, and the range of what they leave."""
    columns = np.column_stack([*terms, np.ones_like(values)])
    factors = np.linalg.lstsq(columns, values, rcond=None)[0]
    return factors[:-1], float(np.ptp(values - columns @ factors))


def refuse_shear(surface: MovingSurface) -> None:
    """Raise InputError if the stream function is cη − Sη²/2 plus a constant, with S other than 0.

    That is the mark of a steady wave on a sheared current.
    """
    stream, eta = fft.to_values(surface.stream_spectrum), surface.eta / (np.ptp(surface.eta) or 1)
    linear, quadratic = _fit(stream, eta)[1], _fit(stream, eta, eta**2)[1]
    if linear > max(SHOWS * np.ptp(stream), quadratic / EXPLAINS):
        raise InputError(
            "the table is of a steady wave on a sheared current, but the water under a table has "
            "no shear: start from the wave's HDF5 file."
        )


def _other_water(surface: MovingSurface) -> tuple[float, float] | None:
    """The gravity g and the tension τ under which the surface is steady, if not the run's.

    They make q²/2 + gη − τκ constant, where q is the speed of the water as seen from the wave.
    """
    (eta, u), (along, up) = surface.values, surface.tangent
    stream, fluid = fft.to_values(surface.stream_spectrum), surface.water.fluid
    (speed,), misfit = _fit(stream, eta)
    if misfit >= SHOWS * np.ptp(stream):
        return None  # it is not steady in any water
    along_slope, up_slope = fft.to_values(1j * surface.k * fft.to_spectrum(surface.tangent))
    stretch = np.hypot(along, up)
    curvature = (along * up_slope - up * along_slope) / stretch**3
    kinetic = ((u - speed * along) / stretch) ** 2 / 2
    own = np.ptp(kinetic + fluid.gravity * eta - fluid.tension * curvature)
    (gravity, tension), best = _fit(kinetic, -eta, curvature)
    return (gravity, tension) if own > max(SHOWS * np.ptp(kinetic), best / EXPLAINS) else None


def check_water(surface: MovingSurface, request: EvolutionRequest) -> tuple[str, ...]:
    """The warnings for an exported wave that had another gravity or tension than the run has.

    Raises InputError instead if the run's value is only a default, which the user did not choose.
    """
    if not (water := _other_water(surface)):
        return ()
    gravity, tension = (value if abs(value) > SAME else 0.0 for value in water)
    if not gravity:
        raise InputError(
            "the table is of a steady wave without gravity, but the water under a table has "
            "gravity: start from the wave's HDF5 file."
        )
    own = _keywords(1.0, request.bond, request.units)
    needed = {
        name: value
        for name, value in _keywords(gravity, tension, request.units).items()
        if abs(value - own[name]) > SAME * max(value, own[name])
    }
    if not needed:
        return ()
    theirs, ours = (
        " and ".join(f"{name} = {values[name]:.7g}" for name in needed) for values in (needed, own)
    )
    fact = f"the table is of a wave that is steady with {theirs}, but the run has {ours}"
    if needed.keys() <= request.given:
        return (f"{fact}, so it will change its shape.",)
    raise InputError(f"{fact}. Give the wave's value, or name the other if you mean it.")


def _keywords(gravity: float, tension: float, units: Units | None) -> dict[str, float]:
    """A gravity and a tension in the units of the run, as its user would give them."""
    if units is None:
        return {"bond": tension}
    values = {"gravity": gravity, "surface_tension": tension}
    return {name: value * units.scale(name) for name, value in values.items()}
