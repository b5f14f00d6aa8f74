"""Surveys of a large wave at any μ, from the eigenvectors at μ = 0 and 1/2.

A mode can only grow by colliding with one of negative energy, so only the frequencies that such
modes have need to be searched. That window is cut into slices. The eigenvectors of a slice change
little with μ, so those at μ = −1/2, 0 and 1/2 nearly span them at any μ between. Galerkin's
projection onto that span leaves a small eigenproblem, whose eigenvalues err by about 1e-9.

Nothing is taken on trust. Each eigenpair must have a small residual, and by Sylvester's law of
inertia the energy counts the modes that grow or have negative energy. If one is missing, the survey
is made in full.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise

import numpy as np

from ...model.linearised.operator import Linearised
from ...numerics.fft import Array
from ...parallel.mapping import map_over_ranks
from .collisions import spacing
from .survey import Survey, as_columns, eigenpairs, is_real_for_frequencies, split_zero, survey

# Frequencies here are in units of the `spacing`, the most that one moves while μ changes by 1/2.
# The window reaches this far beyond the modes of negative energy, to hold the modes that they are
# about to meet; and a slice takes its basis from this far beyond its edges.
WINDOW_MARGIN, BASIS_MARGIN = 0.3, 1.25
# A slice has at least so many modes, and is at least so wide. Both were tuned for the least time.
SLICE_MODES, SLICE_WIDTH = 32, 8
# The basis drops directions in which the unit eigenvectors have less than this singular value.
BASIS_CUT = 1e-5
# Those at μ = −1/2 count only this much, their greatest weight in a parabola from 0 to 1/2.
FAR_ANCHOR_WEIGHT = 0.125
# So many vectors are transformed at a time, which keeps them in the processor's cache.
CHUNK = 8
RowMap = Callable[[Linearised, Array, Array], Array]
# The projection also has false eigenpairs, from the directions that only correct the true ones.
# Their residuals are above the second figure, and those of true ones below the first.
TRUE_RESIDUAL, FALSE_RESIDUAL = 1e-3, 1e-2
# The step in μ of a one-sided difference. L is nearly linear in μ, so it errs by about 1e-8.
FLOQUET_STEP = 1e-6
# The modes in the top of the spectrum begin at this share of the highest wavenumber.
TOP_BEGINS = 0.7
# From (b, ψ) to (b, φ = iψ). For b, ψ and ω = λ/i the equations of an even wave are real.
TURN = np.array([1, 1j])[:, None, None]


@dataclass(frozen=True, eq=False)
class _Slice:
    """The rows of `basis`, each b and ψ side by side, span the modes with frequencies from `low` to `high`."""

    low: float
    high: float
    basis: Array


@dataclass(frozen=True, eq=False)
class _WindowSurvey(Survey):
    """A survey too large for a dense dL/dμ. The eigenvectors are also kept as `rows` of b and ψ,
    and `products` is L/i times those."""

    rows: Array
    products: Array

    def change(self, indices: Array, by: str) -> Array:
        beside = replace(self.operator, floquet=self.operator.floquet + FLOQUET_STEP)
        change = _mapped(_galerkin, beside, self.orders, self.rows[indices])
        change -= self.products[indices]
        return _as_vectors(change, 1j / FLOQUET_STEP)


@dataclass(frozen=True, eq=False)
class Projection:
    """The bases from which a wave is surveyed at any μ from 0 to 1/2."""

    orders: Array
    slices: list[_Slice]

    @staticmethod
    def of(operator: Linearised, modes: int, heartbeat: Callable[[], None]) -> Projection:
        """For the `modes` longest modes of the wave of `operator`, whose own μ is ignored."""
        middle, edge = (replace(operator, floquet=floquet) for floquet in (0.0, 0.5))
        orders = middle.longest(modes)
        # Parity needs one mode less at μ = 1/2. That would change the modes at the top of the
        # spectrum, which matters only if they have negative energy, as they do without tension.
        edge_orders = orders if _top_has_negative_energy(middle, orders) else edge.longest(modes)
        anchors = [(edge, edge_orders), (middle, orders)]
        (at_edge, ahead, top), (at_middle, here, other_top) = map_over_ranks(
            partial(_anchor, len(orders)), anchors, lambda done: heartbeat()
        )
        # The modes at −μ are the conjugates of those at μ.
        frequencies = np.concatenate([at_middle, at_edge, -at_edge])
        behind = FAR_ANCHOR_WEIGHT * (ahead[..., ::-1] * [[1], [-1]]).conj()
        rows = np.concatenate([here, ahead, behind])
        unit = spacing(operator)
        edges = _slice_edges(at_middle, max(top, other_top) + WINDOW_MARGIN * unit, unit)
        margin, bounds = BASIS_MARGIN * unit, list(pairwise(edges))
        parts = (
            rows[(low - margin < frequencies) & (frequencies < high + margin)]
            for low, high in bounds
        )
        bases = map_over_ranks(partial(_basis, edge, orders), parts, lambda done: heartbeat())
        return Projection(orders, [_Slice(*ends, b) for ends, b in zip(bounds, bases, strict=True)])

    def survey(self, operator: Linearised, zeros: int, zero_radius: float) -> Survey:
        """The eigenpairs in the window; or all of them, if the projection fails its checks."""
        parts = zip(*(self._ritz_pairs(operator, part) for part in self.slices), strict=True)
        values, rows, products, residuals = map(np.concatenate, parts)
        radius = split_zero(values, zeros, zero_radius)
        found = _WindowSurvey(
            operator, self.orders, values, _as_vectors(rows), radius, rows, products
        )
        # At μ = 0 the energy is singular, and the basis holds the eigenvectors themselves.
        if residuals.max(initial=0) < TRUE_RESIDUAL and (
            not operator.floquet or _index_of(found) == operator.energy_index(self.orders)
        ):
            return found
        return survey(operator, len(self.orders), zeros, zero_radius)

    def _ritz_pairs(self, operator: Linearised, part: _Slice) -> tuple[Array, ...]:
        """The slice's eigenvalues, their vectors as rows, L/i times those, and their residuals."""
        orders, basis = self.orders, part.basis
        products = _mapped(_galerkin, operator, orders, basis)
        # With Ω times the basis as test vectors the small problem is Hamiltonian too, and an
        # eigenvalue errs by the square of the error of its vector.
        tests = _mapped(_symplectic, operator, orders, basis).conj()
        frequencies, weights = np.linalg.eig(np.linalg.solve(tests @ basis.T, tests @ products.T))
        inside = (part.low <= frequencies.real) & (frequencies.real < part.high)
        frequencies, weights = frequencies[inside], weights[:, inside].T
        rows, products = (_by_parts(lambda w, x=x: w @ x, weights, x) for x in (basis, products))
        residuals = operator.residuals(orders, frequencies, _stacked(rows), _stacked(products))
        kept = residuals < FALSE_RESIDUAL
        return 1j * frequencies[kept], rows[kept], products[kept], residuals[kept]


def _top_has_negative_energy(operator: Linearised, orders: Array) -> bool:
    """Whether the stream anywhere outruns the shortest modes: U²k² > K (P + Qk²)."""
    stream, restoring, stiffness = operator.rows
    order = int(TOP_BEGINS * orders[-1])
    k, kinetic = operator.k[order].real, operator.kinetic.symbol[order].real
    return bool(np.any((stream * k) ** 2 > kinetic * (restoring + stiffness * k * k)))


def _anchor(count: int, task: tuple[Linearised, Array]) -> tuple[Array, Array, float]:
    """The frequencies and unit eigenvectors that a basis may need, as b and ψ on `count` modes;
    and the highest frequency of a mode that grows or has negative energy."""
    operator, orders = task
    values, vectors = eigenpairs(operator, orders, to_span=True)
    found = Survey(operator, orders, values, vectors, 0.0)
    frequencies = np.abs(values.imag)
    top = float(frequencies[_is_counted(found)].max(initial=0))
    kept = frequencies < top + 2 * (WINDOW_MARGIN + BASIS_MARGIN) * spacing(operator)
    vectors = vectors[..., kept] / TURN
    vectors /= np.linalg.norm(as_columns(vectors * operator.scales[:, orders, None]), axis=0)
    rows = np.pad(np.moveaxis(vectors, -1, 0), ((0, 0), (0, 0), (0, count - len(orders))))
    return values.imag[kept], rows, top


def _slice_edges(frequencies: Array, top: float, unit: float) -> Array:
    """Slices from −`top` to `top` with equally many modes; an odd number, so 0 is inside one."""
    inside = np.sort(frequencies[np.abs(frequencies) < top])
    count = int(min(len(inside) / SLICE_MODES, 2 * top / (SLICE_WIDTH * unit))) | 1
    after = np.linspace(0, len(inside), count + 1)[1:-1].astype(int)
    return np.array([-top, *(inside[after - 1] + inside[after]) / 2, top])


def _basis(operator: Linearised, orders: Array, rows: Array) -> Array:
    """Rows that are orthonormal in energy, and span those given. They are real for an even wave."""
    scales = operator.scales[:, orders].ravel()
    rows = rows.reshape(len(rows), -1) * scales
    if is_real_for_frequencies(operator):
        rows = np.vstack([rows.real, rows.imag])
        rows = rows[np.linalg.norm(rows, axis=1) > BASIS_CUT]
    squares, weights = np.linalg.eigh(rows @ rows.conj().T)
    kept = squares > BASIS_CUT**2
    return (weights[:, kept] / np.sqrt(squares[kept])).conj().T @ rows / scales


def _stacked(rows: Array) -> Array:
    """From rows of b and ψ to the shape (2, modes, count)."""
    return np.moveaxis(rows.reshape(len(rows), 2, rows.shape[1] // 2), 0, -1)


def _as_vectors(rows: Array, factor: complex = 1) -> Array:
    """From rows of b and ψ to b and φ, in the shape (2, modes, count)."""
    return _stacked(rows * np.repeat([factor, 1j * factor], rows.shape[1] // 2))


def _by_parts(linear: Callable[[Array], Array], rows: Array, like: Array) -> Array:
    """A linear map of rows. If `like` is real so is the map, and it skips imaginary parts of 0."""
    if np.iscomplexobj(like) or not np.iscomplexobj(rows):
        return linear(rows)
    some = np.flatnonzero(rows.imag.any(axis=1))
    parts = linear(np.vstack([rows.real, rows.imag[some]]))
    result = parts[: len(rows)].astype(complex)
    result.imag[some] = parts[len(rows) :]
    return result


def _mapped(function: RowMap, operator: Linearised, orders: Array, rows: Array) -> Array:
    """L/i or Ω/i times rows of b and ψ, a few at a time.

    For an even wave both are real, and take two real rows at once as the parts of a complex one.
    """

    def in_chunks(rows: Array) -> Array:
        result = np.empty_like(rows)
        given, out = (x.reshape(len(x), 2, len(orders)).swapaxes(0, 1) for x in (rows, result))
        for first in range(0, len(rows), CHUNK):
            chunk = slice(first, first + CHUNK)
            out[:, chunk] = function(operator, orders, given[:, chunk] * TURN) * (-1j / TURN)
        return result

    def in_pairs(rows: Array) -> Array:
        half = len(rows) // 2
        packed = rows[half:].astype(complex)
        packed.imag[:half] = rows[:half]
        packed = in_chunks(packed)
        return np.vstack([packed.imag[:half], packed.real])

    if is_real_for_frequencies(operator):
        return _by_parts(in_pairs, rows, operator.rows)
    return in_chunks(rows)


def _galerkin(operator: Linearised, orders: Array, stack: Array) -> Array:
    whole = np.zeros((*stack.shape[:2], operator.grid.points), complex)
    negative = -orders[0]  # these come first in `orders`, and last in an FFT
    whole[..., -negative:], whole[..., : orders[-1] + 1] = np.split(stack, [negative], axis=-1)
    whole = operator.apply(whole)
    return np.concatenate([whole[..., -negative:], whole[..., : orders[-1] + 1]], axis=-1)


def _symplectic(operator: Linearised, orders: Array, stack: Array) -> Array:
    return operator.symplectic(orders, stack.swapaxes(1, 2)).swapaxes(1, 2)


def _is_counted(found: Survey) -> Array:
    """The modes that the energy's index counts: one of each pair λ and −λ̄, and the neutral ones of
    negative energy."""
    rounding = 1e-10
    return np.where(
        np.abs(found.values.real) > rounding,
        found.values.real > 0,
        found.actions * found.values.imag < 0,
    )


def _index_of(found: Survey) -> int:
    return int(_is_counted(found).sum())
