"""The inverse map ζ(z) under a surface on a uniform grid, and that surface at any x.

Reverting the Taylor series of z(ζ) in a cell gives that of ζ(z), from which most points get ζ with
no iteration. For the others, as under an overhang, Newton's method inverts the series of z(ζ) in
the nearest cell.
"""

from functools import cached_property
from typing import Any

import numpy as np

from ...model.surfaces.surface import Surface
from ...numerics.fft import Array
from .cells import CHUNK, E_FOLDS, TERMS, Layers, Mesh, horner

# How far outside the fluid a point may lie, by rounding, and still count as on its boundary.
SKIN = 2e-11
# Where the cosine of the slope falls below this, two walls of water may face each other. A point
# that lies outside one wall may then be inside the other, so Newton's method checks it.
LEAST_COSINE = 0.1
NOT_A_NUMBER = complex(np.nan, np.nan)
# A cell's series holds to this many widths from its centre.
CELL_REACH = 1.5
# Newton's method squares the error, so after a step this short only rounding is left.
SETTLED_STEP = 1e-8

# A reverted series is used up to this many widths from the centre. The corners are at 0.71.
REACH = 0.9
# It is used only as far as its last terms stay below this size. Terms that stay below this share of
# the wave's slope are dropped, to save time.
NEGLIGIBLE = 5e-14
# A point that is out of a cell's reach moves to the cell that the linear term predicts, at most
# this many times.
MOST_MOVES = 5
# Series are reverted for this many cells at a time, to bound the memory.
CELLS_AT_ONCE = 512


def single_valued(nodes: Array, x: Array) -> Array:
    """For each x, whether a curve passes over it only once. `nodes` holds the curve's x."""
    right = np.clip(np.searchsorted(np.maximum.accumulate(nodes), x), 1, len(nodes) - 1)
    return np.minimum.accumulate(nodes[::-1])[::-1][right] >= np.minimum(x, nodes[-1]) - SKIN


def _reverted(series: Array) -> Array:
    """The coefficients bₙ of t = Σ bₙτⁿ, from the aₙ of τ = t + Σ aₙtⁿ; a column for each cell."""
    # powers[n, k] is the coefficient of τⁿ in tᵏ.
    powers = np.zeros((TERMS, TERMS, series.shape[1]), complex)
    inverse = powers[:, 1]
    inverse[1] = 1
    for n in range(2, TERMS):
        for m in range(1, n):
            powers[n, 2 : m + 2] += powers[m, 1 : m + 1] * inverse[n - m]
        inverse[n] = -(series[2 : n + 1] * powers[n, 2 : n + 1]).sum(axis=0)
    return inverse


class RevertedCells:
    """Gives ζ and its derivatives at points that are located by a cell and an offset τ.

    τ = (z − z₀)/(width·dz/dζ), with z₀ and dz/dζ taken at the centre of the cell. Each cell's
    series is reverted once, when a point first falls in it.
    """

    def __init__(self, mesh: Mesh) -> None:
        self._mesh = mesh
        self._places, self._inverse_sizes = mesh.series[0], 1 / mesh.series[1]
        self._negligible = NEGLIGIBLE * min(np.ptp(np.angle(mesh.series[1])), 1.0)
        self._rates = np.zeros((TERMS - 1, len(mesh.centres)), complex)  # the series of dζ/dz
        self._reach = np.full(len(mesh.centres), np.nan)
        self._terms = np.zeros(len(mesh.centres), int)

    def _revert(self, cells: Array) -> None:
        is_wanted = np.zeros(len(self._reach), bool)
        is_wanted[cells] = True
        cells, orders = np.flatnonzero(is_wanted), np.arange(1, TERMS)[:, None]
        for first in range(0, len(cells), CELLS_AT_ONCE):
            part = cells[first : first + CELLS_AT_ONCE]
            inverse_size = self._inverse_sizes[part]
            rates = _reverted(self._mesh.series[:, part] * inverse_size)[1:] * orders
            size = abs(rates) + 1e-300
            reach = ((NEGLIGIBLE / size[-2:]) ** (1 / (orders[-2:] - 1))).min(axis=0)
            self._reach[part] = np.fmax(np.minimum(reach, REACH), 0)
            matters = size * REACH ** (orders - 1) > self._negligible
            self._terms[part] = (matters * orders).max(axis=0)
            self._rates[:, part] = rates * matters * (inverse_size * self._mesh.widths[part])

    def locate(self, z: Array, alpha: Array, beta: Array) -> tuple[Array, Array, Array]:
        """The cell and τ of each z, and the indices of the points that no series reaches.

        `alpha` and `beta` are a first guess of ζ.
        """
        mesh = self._mesh
        cells = mesh.cells_at(alpha, beta)
        tau = (z - self._places.take(cells)) * self._inverse_sizes.take(cells)
        size = np.sqrt(tau.real**2 + tau.imag**2)
        far = np.flatnonzero(size > REACH)
        for _ in range(MOST_MOVES):
            if not far.size:
                break
            near = cells[far]
            zeta = mesh.centres.take(near) + mesh.widths.take(near) * tau[far]
            cells[far] = near = mesh.cells_at(zeta.real, zeta.imag)
            tau[far] = moved = (z[far] - self._places.take(near)) * self._inverse_sizes.take(near)
            size[far] = moved = np.sqrt(moved.real**2 + moved.imag**2)
            far = far[moved > REACH]
        reach = self._reach.take(cells)
        if (is_new := np.isnan(reach)).any():
            self._revert(cells[is_new])
            reach = self._reach.take(cells)
        return cells, tau, np.flatnonzero(~(size <= reach))

    def derivative(self, order: int, cells: Array, tau: Array) -> Array:
        """ζ, dζ/dz or d²ζ/dz² for `order` 0, 1 or 2, by Horner's rule."""
        total, term = np.zeros_like(tau), np.empty_like(tau)
        for n in range(self._terms.take(cells).max(initial=0) - 1, (order == 2) - 1, -1):
            total *= tau
            self._rates[n].take(cells, out=term, mode="clip")
            if order != 1:
                term *= n if order else 1 / (n + 1)
            total += term
        if order == 0:
            return self._mesh.centres.take(cells) + total * tau * self._mesh.series[1].take(cells)
        return total if order == 1 else total * self._inverse_sizes.take(cells)


class ConformalMap:
    """Inverts the map of one period of a surface on a uniform grid, with x = 0 at α = 0."""

    def __init__(self, surface: Surface) -> None:
        self._surface = surface
        self.period = surface.length_in_x
        self.right_edge = float(surface.x[-1])
        # The cells go down to the bed, or to where the flow is uniform to rounding.
        self._floor = -min(
            surface.domain.depth, max(E_FOLDS / surface.k[1], 1) + surface.largest_elevation
        )
        self._layers = Layers(surface)
        self._top = self._layers.at(0.0)
        tangents = self._top.series[1]
        self._is_graph = bool(np.all(tangents.real > LEAST_COSINE * abs(tangents)))

    @cached_property
    def _mesh(self) -> Mesh:
        return Mesh(self._layers, self._top, self._floor)

    @cached_property
    def _reverted(self) -> RevertedCells:
        return RevertedCells(self._mesh)

    @cached_property
    def _tree(self) -> Any:
        """Finds the cell whose centre is nearest to a point z."""
        from scipy.spatial import cKDTree

        places = self._mesh.series[0]
        return cKDTree(np.column_stack((places.real, places.imag)))

    @cached_property
    def _columns(self) -> tuple[Array, Array, Array]:
        """A rough table of the surface at even steps of x: η, α − x/⟨X⟩, and an upper bound on η.

        The first two give a guess of ζ, and the bound rules out most points in the air at once.
        """
        centres, _, series = self._top
        x, eta = np.maximum.accumulate(series[0].real), series[0].imag
        edges = np.linspace(self.right_edge - self.period, self.right_edge, 2 * len(x) + 1)
        middles = (edges[1:] + edges[:-1]) / 2
        shift = np.interp(middles, x, centres.real) - middles / self._surface.mean_stretch
        bulge = abs(series[2:]).sum(axis=0)  # bounds the surface's distance from a chord
        ceiling = np.full(len(middles), (eta + bulge + abs(series[1])).max())
        if self._is_graph:
            above = eta + 2 * np.maximum(np.roll(bulge, 1), np.roll(bulge, -1)) + 2 * bulge + SKIN
            on_edges = np.interp(edges, x, above)
            ceiling = np.maximum(on_edges[1:], on_edges[:-1])
            np.maximum.at(ceiling, np.searchsorted(edges[1:-1], x), above)
        return np.interp(middles, x, eta), shift, ceiling

    def invert(self, z: Array) -> Array:
        """The rows ζ, dz/dζ and d²z/dζ² at points of one period; NaN outside the fluid."""
        zeta, rate, bend = self._derivatives(z, (0, 1, 2))
        with np.errstate(invalid="ignore"):
            slope = 1 / rate
            return np.array([zeta, slope, -bend * slope * slope * slope])

    def rate(self, z: Array) -> Array:
        """dζ/dz alone."""
        return self._derivatives(z, (1,))[0]

    def _derivatives(self, z: Array, orders: tuple[int, ...]) -> Array:
        """A row for each of these orders of derivative of ζ by z."""
        eta, shift, ceiling = self._columns
        result = np.full((len(orders), len(z)), NOT_A_NUMBER)
        depth, per_length = self._surface.domain.depth, len(eta) / self.period
        for first in range(0, len(z), CHUNK):
            points, rows = z[first : first + CHUNK], result[:, first : first + CHUNK]
            columns = ((points.real - self.right_edge) * per_length + len(eta)).astype(np.intp)
            y = points.imag
            is_near = (y > -depth - SKIN) & (y <= ceiling.take(columns, mode="clip"))
            chosen = slice(None) if is_near.all() else np.flatnonzero(is_near)
            columns = columns[chosen]
            above = eta.take(columns, mode="clip"), shift.take(columns, mode="clip")
            rows[:, chosen] = self._under(points[chosen], *above, orders)
        return result

    def _under(self, z: Array, eta: Array, shift: Array, orders: tuple[int, ...]) -> Array:
        """`_derivatives` at points that may be in the fluid, given `_columns` above each."""
        surface, reverted, below = self._surface, self._reverted, 0.0
        if surface.domain.depth > -self._floor and np.any(z.imag < self._floor):
            below = 1j * np.minimum(z.imag - self._floor, 0)
            z = z - below
        # Guess β linearly between the surface and the bed. The surface's shift α − x/⟨X⟩ fades
        # with depth, on the scale of the longest wave.
        beta = (z.imag - eta) / (1 + eta / surface.domain.depth)
        alpha = z.real / surface.mean_stretch + shift / (1 + surface.k[1] * abs(beta))
        cells, tau, missed = reverted.locate(z, alpha, beta)
        tau[missed] = 0
        rows = np.array([reverted.derivative(order, cells, tau) for order in orders])
        on_top = np.flatnonzero(cells < len(self._top.centres))
        outside = on_top[reverted.derivative(0, cells[on_top], tau[on_top]).imag > SKIN]
        rows[:, outside] = NOT_A_NUMBER
        missed = missed if self._is_graph else np.union1d(missed, outside)
        if missed.size:
            rows[:, missed] = self._by_newton(z[missed])[list(orders)]
        if orders[0] == 0:
            rows[0] += below / surface.mean_stretch
        return rows

    def _by_newton(self, z: Array) -> Array:
        """ζ, dζ/dz and d²ζ/dz², from the series of the nearest cell; NaN outside the fluid."""
        mesh = self._mesh
        cells = self._tree.query(np.column_stack((z.real, z.imag)))[1]
        local, width = mesh.series[:, cells], mesh.widths[cells]
        local[0] -= z
        t, (miss, slope, bend) = _newton(local, real=False)
        zeta = mesh.centres[cells] + width * t
        inside = (abs(miss) < SKIN) & (abs(t) < CELL_REACH) & (zeta.imag <= SKIN)
        with np.errstate(all="ignore"):
            rows = [zeta, width / slope, -2 * width * bend / slope**3]
        return np.where(inside, rows, NOT_A_NUMBER)

    def on_surface(self, x: Array) -> Array:
        """The rows α, η and dη/dx at x in one period; NaN where the surface overhangs."""
        centres, width, series = self._top
        nodes = series[0].real
        reached = np.maximum.accumulate(nodes)
        right = np.clip(np.searchsorted(reached, x), 1, len(nodes) - 1)
        cells = right - (x - nodes[right - 1] < nodes[right] - x)
        unique = single_valued(nodes, x)
        result = np.full((3, len(x)), np.nan)
        for first in range(0, len(x), CHUNK):
            part = slice(first, first + CHUNK)
            local = series[:, cells[part]]
            local[0] -= x[part]
            t, (point, slope, _) = _newton(local, real=True)
            alpha = centres[cells[part]].real + width * t
            found = unique[part] & (abs(point.real) < SKIN)
            result[:, part] = np.where(found, [alpha, point.imag, slope.imag / slope.real], np.nan)
        return result


def _newton(series: Array, real: bool) -> tuple[Array, list[Array]]:
    """The root t near 0 of each polynomial p (or of Re p, if `real`), and p, p′, p″/2 there."""

    def ratio(value: Array, slope: Array) -> Array:
        return value.real / slope.real if real else value / slope

    with np.errstate(all="ignore"):
        t = -ratio(series[0], series[1])
        for _ in range(12):
            step = ratio(*horner(series, t, 2))
            t = t - step
            if not np.any((abs(step) > SETTLED_STEP) & (abs(t) < CELL_REACH)):
                break
        return t, horner(series, t, 3)
