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
from ...model.linearised.strip_modes import times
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
BASIS_CUT = 3e-5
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
    """The columns of `basis` span the modes with frequencies from `low` to `high`."""

    low: float
    high: float
    basis: Array


@dataclass(frozen=True, eq=False)
class _WindowSurvey(Survey):
    """A survey too large for a dense dL/dμ. `rates` is L times the eigenvectors."""

    rates: Array

    def change(self, indices: Array, by: str) -> Array:
        beside = replace(self.operator, floquet=self.operator.floquet + FLOQUET_STEP)
        ahead = _applied(beside, self.orders, self.vectors[..., indices])
        return (ahead - self.rates[..., indices]) / FLOQUET_STEP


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
        vectors = np.concatenate([here, ahead, ahead[:, ::-1].conj()], axis=-1)
        unit = spacing(operator)
        edges = _slice_edges(at_middle, max(top, other_top) + WINDOW_MARGIN * unit, unit)
        margin, bounds = BASIS_MARGIN * unit, list(pairwise(edges))
        parts = (
            vectors[..., (low - margin < frequencies) & (frequencies < high + margin)]
            for low, high in bounds
        )
        bases = map_over_ranks(partial(_basis, edge, orders), parts, lambda done: heartbeat())
        return Projection(orders, [_Slice(*ends, b) for ends, b in zip(bounds, bases, strict=True)])

    def survey(self, operator: Linearised, zeros: int, zero_radius: float) -> Survey:
        """The eigenpairs in the window; or all of them, if the projection fails its checks."""
        parts = zip(*(self._ritz_pairs(operator, part) for part in self.slices), strict=True)
        values, vectors, rates, residuals = (np.concatenate(part, axis=-1) for part in parts)
        radius = split_zero(values, zeros, zero_radius)
        found = _WindowSurvey(operator, self.orders, values, vectors, radius, rates)
        # At μ = 0 the energy is singular, and the basis holds the eigenvectors themselves.
        if residuals.max(initial=0) < TRUE_RESIDUAL and (
            not operator.floquet or _index_of(found) == operator.energy_index(self.orders)
        ):
            return found
        return survey(operator, len(self.orders), zeros, zero_radius)

    def _ritz_pairs(self, operator: Linearised, part: _Slice) -> tuple[Array, ...]:
        """The slice's eigenvalues, their vectors, L times those, and their residuals."""
        orders, basis = self.orders, as_columns(part.basis)
        # A real matrix takes two real vectors at once, as the parts of a complex one.
        packed = TURN * part.basis.view(complex)
        turned, tests = (
            as_columns(np.ascontiguousarray(vectors / (1j * TURN)).view(basis.dtype))
            for vectors in (_applied(operator, orders, packed), operator.symplectic(orders, packed))
        )
        # With Ω times the basis as test vectors the small problem is Hamiltonian too, and an
        # eigenvalue errs by the square of the error of its vector.
        tests = tests.conj().T
        frequencies, weights = np.linalg.eig(np.linalg.solve(tests @ basis, tests @ turned))
        inside = (part.low <= frequencies.real) & (frequencies.real < part.high)
        values, weights = 1j * frequencies[inside], weights[:, inside]
        vectors = times(basis, weights).reshape(2, len(orders), -1) * TURN
        rates = times(turned, weights).reshape(vectors.shape) * (1j * TURN)
        residuals = operator.residuals(orders, values, vectors, rates)
        kept = residuals < FALSE_RESIDUAL
        return values[kept], vectors[..., kept], rates[..., kept], residuals[kept]


def _top_has_negative_energy(operator: Linearised, orders: Array) -> bool:
    """Whether the stream anywhere outruns the shortest modes: U²k² > K (P + Qk²)."""
    stream, restoring, stiffness = operator.rows
    order = int(TOP_BEGINS * orders[-1])
    k, kinetic = operator.k[order].real, operator.kinetic.symbol[order].real
    return bool(np.any((stream * k) ** 2 > kinetic * (restoring + stiffness * k * k)))


def _anchor(count: int, task: tuple[Linearised, Array]) -> tuple[Array, Array, float]:
    """The frequencies and eigenvectors that a basis may need, on `count` modes; and the highest
    frequency of a mode that grows or has negative energy."""
    operator, orders = task
    values, vectors = eigenpairs(operator, orders, to_span=True)
    found = Survey(operator, orders, values, vectors, 0.0)
    frequencies = np.abs(values.imag)
    top = float(frequencies[_is_counted(found)].max(initial=0))
    kept = frequencies < top + 2 * (WINDOW_MARGIN + BASIS_MARGIN) * spacing(operator)
    padded = np.pad(vectors[..., kept], ((0, 0), (0, count - len(orders)), (0, 0)))
    return values.imag[kept], padded, top


def _slice_edges(frequencies: Array, top: float, unit: float) -> Array:
    """Slices from −`top` to `top` with equally many modes; an odd number, so 0 is inside one."""
    inside = np.sort(frequencies[np.abs(frequencies) < top])
    count = int(min(len(inside) / SLICE_MODES, 2 * top / (SLICE_WIDTH * unit))) | 1
    after = np.linspace(0, len(inside), count + 1)[1:-1].astype(int)
    return np.array([-top, *(inside[after - 1] + inside[after]) / 2, top])


def _basis(operator: Linearised, orders: Array, vectors: Array) -> Array:
    """An orthonormal one in energy, of b and ψ = φ/i. It is real if the wave is even."""
    scales = operator.scales[:, orders, None]
    columns = as_columns(vectors * (scales / TURN))
    columns /= np.linalg.norm(columns, axis=0)
    if is_real_for_frequencies(operator):
        columns = np.hstack([columns.real, columns.imag])
        columns = columns[:, np.linalg.norm(columns, axis=0) > BASIS_CUT]
    directions, sizes, _ = np.linalg.svd(columns, full_matrices=False)
    count = min(int((sizes > BASIS_CUT).sum()) + 1, len(sizes)) // 2 * 2  # even, to go in pairs
    return np.ascontiguousarray(directions[:, :count].reshape(2, len(orders), -1) / scales)


def _applied(operator: Linearised, orders: Array, vectors: Array) -> Array:
    """Galerkin's matrix times `vectors`, by FFT."""
    given, whole = np.moveaxis(vectors, -1, 0).copy(), np.zeros((2, operator.grid.points), complex)
    for vector in given:
        whole[:, orders] = vector
        vector[:] = operator.apply(whole)[:, orders]
    return np.moveaxis(given, 0, -1)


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
