"""A start from a table of the surface, with the water at rest or with the table's potential.

A table does not state the properties of its water. But if it is of a steady wave, the two
conditions at the surface determine them, and in other water that wave would not stay steady. So a
table with a potential is checked against the water of the run.
"""

from __future__ import annotations

from itertools import islice

import numpy as np

from ...analysis.measured.conformal import steepest_slope, theodorsen
from ...analysis.measured.profile import Profile
from ...analysis.measured.surface import Reading, read_surface
from ...base.errors import InputError
from ...model.domains import PeriodicTrain
from ...model.fluid import Fluid
from ...model.units import Units
from ...model.unsteady.ends import ENDS
from ...model.unsteady.surface import MovingSurface
from ...model.unsteady.water import Water
from ...numerics import fft
from ...numerics.fft import Array
from ...request.evolution import EvolutionRequest
from .. import resolution
from .start import Start, require_room

# Warn if removing the noise moves the surface by more than this share of its height.
NOTABLE_CHANGE = 0.03
# Warn if the speed at a wall exceeds this share of the largest. The differences that estimate it
# err by less on a cosine of seven rows to a wavelength.
THROUGH_WALL = 0.25
# Theodorsen's iteration gets this many rounds on each grid.
MOST_ROUNDS = 300
# The top modes show whether the grid suffices once the iteration's error is below this many times
# their size.
TOP_TRUST = 100
# The grid is refined up to this many times the table's nodes. A surface that needs more is taken
# to have a corner.
MOST_GROWTH = 16
# The grid of a short table may still reach this many nodes.
CORNER_POINTS = 2**16
TOO_LONG = "give a shorter or a smoother surface"

# Misfits of a surface condition, and differences of a fitted gravity or tension from the run's, are
# ignored below this share. It is a choice, far above rounding.
SAME = 1e-6
# A table belongs to other water if the best fit leaves no more than this share of the run's misfit.
EXPLAINS = 1e-4


def from_table(profile: Profile, request: EvolutionRequest) -> Start:
    """The start of a run from a table, with a warning if cleaning has changed it much."""
    request.refuse(
        ("heading", "perturb", "periods", "half_length"), "does not apply to a measured surface"
    )
    if profile.against == "index":
        raise InputError("a measured surface needs two columns: give x as well as eta.")
    table = read_surface(profile, request.ends, request.smoothing == "auto", request.tol)
    require_room(4 * len(table.eta.spectrum), TOO_LONG)
    water = Water(PeriodicTrain(1.0), Fluid(request.bond), ENDS[table.ends])
    surface = _mapped(water, table, request.tol) if profile.against == "x" else _as_is(water, table)
    if surface.eta.min() <= -water.depth:
        raise InputError("the surface dips below the bed: check the unit of eta, and the depth.")
    warnings: tuple[str, ...] = ()
    if table.velocity:
        _refuse_shear(surface)
        if profile.against == "alpha":  # one of our own exports, in its own depth
            warnings += _check_water(surface, request)
    if table.ends == "walls":
        warnings += _warnings_of_flow_through_walls(profile)
    height = float(np.ptp(profile.eta))
    if table.change > NOTABLE_CHANGE * height:
        warnings += (_warning_of_change(table.change, height, request),)
    return Start(
        surface.shifted(request.at[0]),
        smoothing=table.change,
        note=_note_on_motion(profile),
        warnings=warnings,
    )


def _warnings_of_flow_through_walls(profile: Profile) -> tuple[str, ...]:
    if profile.potential is None:
        return ()
    speed = np.abs(np.gradient(profile.potential, profile.abscissa, edge_order=2))
    if speed[[0, -1]].max() <= THROUGH_WALL * speed.max() or np.ptp(profile.potential) == 0:
        return ()
    return (
        "the table's potential has the water flowing through a wall, so the run starts with "
        "other velocities near it. Give a potential that is level at both ends, or other ends.",
    )


def _note_on_motion(profile: Profile) -> str:
    if profile.potential is not None:
        return "the water starts with the table's potential"
    if not profile.unused:
        return "the water starts at rest"
    return (
        f"the water starts at rest, and the table's {', '.join(profile.unused)} "
        f"{'is' if len(profile.unused) == 1 else 'are'} not used: --moving (moving=True) starts "
        "it with a column named potential, phi or phis"
    )


def _warning_of_change(change: float, height: float, request: EvolutionRequest) -> str:
    size = f"{change * request.units.length:.2g} m" if request.units else f"{change:.2g} depths"
    cure = "If the table is exact, give --smoothing none; if not, look in it for stray rows"
    if request.smoothing == "none":
        cure = "Give rows that are more evenly spaced"
    return (
        f"the run starts from a smoothed surface, which differs from the table by up to {size}, "
        f"{change / height:.0%} of its height. {cure}."
    )


def _nodes_for(table: Reading, per_mode: int) -> int:
    columns = filter(None, (table.eta, table.velocity))
    return fft.fast_size(per_mode * max(len(column.spectrum) for column in columns))


def _as_is(water: Water, table: Reading) -> MovingSurface:
    """From a table against α, such as the export of a wave, which needs no mapping."""
    eta, points = table.eta, _nodes_for(table, 3)
    velocity = table.velocity.on_nodes(points) if table.velocity else np.zeros(points)
    values = np.array([eta.on_nodes(points), velocity])
    surface = MovingSurface.from_fixed_strip(water, eta.period / points, values)
    # An export has x = 0 where α = 0.
    offset = eta.with_spectrum(surface.conjugate(surface.spectra[0])).at(np.zeros(1))[0]
    return surface.shifted(eta.left * surface.length / eta.period - float(offset))


def _mapped(water: Water, table: Reading, tol: float) -> MovingSurface:
    """From a table against x, on ever finer grids until the conformal map is resolved."""
    eta, first = table.eta, _nodes_for(table, 2)
    y = eta.on_nodes(first)
    height = float(np.ptp(y))
    while True:
        for y, x, error in islice(theodorsen(eta, water.depth, y), MOST_ROUNDS):  # noqa: B020
            surface = MovingSurface.from_nodes(water, eta.period, eta.left, np.array([y, 0 * y]))
            if table.velocity:  # φ_ξ = φ_x·x_ξ
                values = np.array([y, table.velocity.at(x) * surface.tangent[0]])
                surface = MovingSurface.from_nodes(water, eta.period, eta.left, values)
            top = resolution.top_share(resolution.surface_power(surface))
            if top > resolution.NEGLIGIBLE * tol and error <= TOP_TRUST * top * height:
                break
            if error <= tol * height:
                return surface
        else:
            break
        if len(y) >= max(MOST_GROWTH * first, CORNER_POINTS):
            break
        require_room(2 * len(y), TOO_LONG)
        y = surface.resampled(2 * len(y)).eta
    raise InputError(
        f"the surface is too steep for the even grid of a run: its slope reaches "
        f"{steepest_slope(eta):.2g}. Smooth it, and check the units of both columns."
    )


def _fit(values: Array, *terms: Array) -> tuple[Array, float]:
    """Least squares for values = Σ factor·term + constant: the factors, and the misfit's range."""
    columns = np.column_stack([*terms, np.ones_like(values)])
    factors = np.linalg.lstsq(columns, values, rcond=None)[0]
    return factors[:-1], float(np.ptp(values - columns @ factors))


def _refuse_shear(surface: MovingSurface) -> None:
    """Raise InputError if the stream function is cη − Sη²/2 plus a constant, with S other than 0.

    That is the mark of a steady wave on a sheared current.
    """
    stream, eta = fft.to_values(surface.stream_spectrum), surface.eta / (np.ptp(surface.eta) or 1)
    linear, quadratic = _fit(stream, eta)[1], _fit(stream, eta, eta**2)[1]
    if linear > max(SAME * np.ptp(stream), quadratic / EXPLAINS):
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
    if misfit >= SAME * np.ptp(stream):
        return None  # it is not steady in any water
    along_slope, up_slope = fft.to_values(1j * surface.k * fft.to_spectrum(surface.tangent))
    stretch = np.hypot(along, up)
    curvature = (along * up_slope - up * along_slope) / stretch**3
    kinetic = ((u - speed * along) / stretch) ** 2 / 2
    own = np.ptp(kinetic + fluid.gravity * eta - fluid.tension * curvature)
    (gravity, tension), best = _fit(kinetic, -eta, curvature)
    return (gravity, tension) if own > max(SAME * np.ptp(kinetic), best / EXPLAINS) else None


def _check_water(surface: MovingSurface, request: EvolutionRequest) -> tuple[str, ...]:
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
