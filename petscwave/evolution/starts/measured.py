"""A start from a table of the surface, with the water at rest or with the table's potential."""

from __future__ import annotations

from itertools import islice

import numpy as np

from ...analysis.measured.conformal import steepest_slope, theodorsen
from ...analysis.measured.profile import Profile
from ...analysis.measured.surface import Reading, read_surface
from ...base.errors import InputError
from ...model.domains import PeriodicTrain
from ...model.fluid import Fluid
from ...model.unsteady.ends import ENDS
from ...model.unsteady.surface import MovingSurface
from ...model.unsteady.water import Water
from ...numerics import fft
from ...request.evolution import EvolutionRequest
from .. import resolution
from .start import Start, require_room
from .steady_tables import check_water, refuse_shear

# Warn if removing the noise moves the surface by more than this share of its height.
NOTABLE_CHANGE = 0.03
# Warn if the speed at a wall exceeds this share of the largest. The differences that estimate it
# err by less on a cosine of seven rows to a wavelength.
THROUGH_WALL = 0.25
# Theodorsen's iteration gets this many rounds on each grid.
MOST_ROUNDS = 300
# The top of the start's spectrum stays this many times below the tolerance, so that the run need
# not refine its grid at once.
TOP_MARGIN = 10
# The top of the spectrum can be trusted once the iteration's error is below this many times it.
TOP_TRUST = 100
# A surface has a corner if it needs this many times its table's nodes, and over CORNER_POINTS.
MOST_GROWTH, CORNER_POINTS = 16, 2**16
# Rounding stops the iteration at this share of the height.
MAP_ROUNDING = 1e-13
TOO_LONG = "give a shorter or a smoother surface"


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
        refuse_shear(surface)
        if profile.against == "alpha":  # one of our own exports, in its own depth
            warnings += check_water(surface, request)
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
    origin = np.array([-eta.left * surface.length / eta.period])
    lead = eta.with_spectrum(surface.conjugate(surface.spectra[0])).at(np.zeros(1))
    return surface.shifted(-float((origin + lead)[0]))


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
            if top > tol / TOP_MARGIN and error <= TOP_TRUST * top * height:
                break
            if error <= max(tol, MAP_ROUNDING) * height:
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
