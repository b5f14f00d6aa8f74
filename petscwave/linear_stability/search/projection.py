"""The spectrum of a large wave at any μ, from the eigenvectors at μ = 0 and 1/2.

A mode can only grow by colliding with one of negative energy, so only the frequencies that such
modes have need to be searched. That window is cut into slices. The eigenvectors of a slice change
little with μ, so those at μ = −1/2, 0 and 1/2 nearly span them at any μ between. Galerkin's
projection onto that span leaves a small eigenproblem, whose eigenvalues err by about 1e-9.

The result is checked. Each eigenpair must have a small residual. And by Sylvester's law of inertia,
the modes that grow or have negative energy are as many as the negative eigenvalues of the energy.
If one is missing, the whole dense spectrum is computed instead.

A disturbance is kept as one row that holds b and ψ = φ/i side by side. In these variables L/i and
Ω/i are real for an even wave, which halves the work. They are applied by FFT.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise

import numpy as np

from ...base.progress import report
from ...model.linearised.kinetic import FLOQUET_STEP
from ...model.linearised.operator import Linearised
from ...numerics.fft import Array
from ...parallel.mapping import map_over_ranks
from .collisions import spacing
from .dense import (
    DenseSpectrum,
    as_columns,
    dense_spectrum,
    eigenpairs,
    is_real_for_frequencies,
    split_zero,
)

# The `_drift` is the most that a frequency moves while μ changes by 1/2. The window reaches this
# many drifts beyond the modes of negative energy, to hold the modes that they are about to meet.
WINDOW_MARGIN = 0.3
# A slice takes its basis from up to this many drifts beyond its edges.
BASIS_MARGIN = 1.25
# A slice has at least so many modes. This and the next were tuned for the least time, at
# kd = 0.02 and on generalised waves.
SLICE_MODES = 38
# A slice is at least so many drifts wide.
SLICE_WIDTH = 2.2
# The basis drops directions in which the unit eigenvectors have less than this singular value.
BASIS_CUT = 1e-5
# The eigenvectors at μ = −1/2 are scaled by this: their greatest weight from μ = 0 to 1/2, in a
# parabola through all three μ.
FAR_ANCHOR_WEIGHT = 0.125
# The projection also has spurious eigenpairs, known by |Lv − λv|/|v| above one drift. All others
# must have less than this residual.
MOST_RITZ_RESIDUAL = 1e-3
# A vector v may be poor because the basis lacks a mode, or because a spurious eigenvalue lies next
# to it. Adding Lv − λv to the basis cures both, and is tried so many times.
MOST_REPAIRS = 3
# The modes from this share of the highest wavenumber on feel where the series is cut off.
TOP_BEGINS = 0.7
# A real part below this is rounding.
ROUNDING = 1e-10
# So many rows are transformed at a time, which keeps them in the processor's cache.
CHUNK = 8
# The factors from (b, ψ) to (b, φ).
TURN = np.array([1, 1j])[:, None, None]
# A linear map of disturbances (b, φ) in the shape (2, count, modes), for these Fourier modes.
StackMap = Callable[[Linearised, Array, Array], Array]


@dataclass(frozen=True, eq=False)
class _Slice:
    """The rows of `basis` span the modes with frequencies from `low` to `high`."""

    low: float
    high: float
    basis: Array


@dataclass(frozen=True, eq=False)
class _WindowSpectrum(DenseSpectrum):
    """A spectrum too large for a dense dL/dμ. The eigenvectors are also kept as `rows`."""

    rows: Array

    def change(self, indices: Array, axis: int) -> Array:
        operator, rows = self.operator, self.rows[indices]
        above, below = (
            _mapped(
                _galerkin, replace(operator, floquet=operator.floquet + step), self.orders, rows
            )
            for step in (FLOQUET_STEP, -FLOQUET_STEP)
        )
        return _as_vectors(above - below, 1j / (2 * FLOQUET_STEP))


@dataclass(frozen=True, eq=False)
class Projection:
    """The bases that give the spectrum of a wave at any μ from −1/2 to 1/2."""

    orders: Array
    slices: list[_Slice]
    drift: float

    @staticmethod
    def of(
        operator: Linearised, modes: int, heartbeat: Callable[[], None] = lambda: None
    ) -> Projection:
        """For the `modes` longest modes of the wave of `operator`, whose own μ is ignored."""
        report(f"stability: all eigenvalues of {modes} modes, at floquet = 0 and 0.5")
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
        unit = _drift(middle)
        edges = _slice_edges(at_middle, max(top, other_top, unit) + WINDOW_MARGIN * unit, unit)
        margin, bounds = BASIS_MARGIN * unit, list(pairwise(edges))
        parts = (
            rows[(low - margin < frequencies) & (frequencies < high + margin)]
            for low, high in bounds
        )
        bases = map_over_ranks(partial(_basis, edge, orders), parts, lambda done: heartbeat())
        slices = [_Slice(*ends, basis) for ends, basis in zip(bounds, bases, strict=True)]
        return Projection(orders, slices, unit)

    def spectrum(self, operator: Linearised, zeros: int, zero_radius: float) -> DenseSpectrum:
        """The eigenpairs in the window; or all of them, if the projection fails its checks."""
        if operator.floquet.real < 0:  # the modes at −μ are the conjugates of those at μ
            seen = self.spectrum(replace(operator, floquet=-operator.floquet), zeros, zero_radius)
            orders, vectors = -seen.orders[::-1], seen.vectors[:, ::-1].conj()
            return DenseSpectrum(operator, orders, seen.values.conj(), vectors, seen.zero_radius)
        parts = zip(*(self._ritz_pairs(operator, part) for part in self.slices), strict=True)
        values, rows, residuals = map(np.concatenate, parts)
        radius = split_zero(values, zeros, zero_radius)
        found = _WindowSpectrum(operator, self.orders, values, _as_vectors(rows), radius, rows)
        # At μ = 0 the energy is singular, and the basis holds the eigenvectors themselves.
        if residuals.max(initial=0) < MOST_RITZ_RESIDUAL and (
            not operator.floquet or _is_counted(found).sum() == operator.energy_index(self.orders)
        ):
            return found
        return dense_spectrum(operator, len(self.orders), zeros, zero_radius)

    def _ritz_pairs(
        self, operator: Linearised, part: _Slice, repairs: int = MOST_REPAIRS
    ) -> tuple[Array, ...]:
        """The slice's eigenvalues, their vectors as rows, and their residuals."""
        orders, basis = self.orders, part.basis
        products = _mapped(_galerkin, operator, orders, basis)
        # With Ω times the basis as test vectors the small problem is Hamiltonian too, and an
        # eigenvalue errs by the square of the error of its vector.
        tests = _mapped(_symplectic, operator, orders, basis).conj()
        frequencies, weights = np.linalg.eig(np.linalg.solve(tests @ basis.T, tests @ products.T))
        inside = (part.low <= frequencies.real) & (frequencies.real < part.high)
        frequencies, weights = frequencies[inside], weights[:, inside].T
        rows, products = _combined(weights, basis), _combined(weights, products)
        residuals = operator.residuals(orders, frequencies, _stacked(rows), _stacked(products))
        scales = operator.scales[:, orders].ravel()
        defects = products - frequencies[:, None] * rows
        misses, sizes = (np.linalg.norm(x * scales, axis=1) for x in (defects, rows))
        kept = misses < self.drift * sizes
        poor = kept & (residuals >= MOST_RITZ_RESIDUAL)
        if repairs and poor.any():
            wider = _basis(operator, orders, np.vstack([basis, defects[poor] / misses[poor, None]]))
            return self._ritz_pairs(operator, replace(part, basis=wider), repairs - 1)
        return 1j * frequencies[kept], rows[kept], residuals[kept]


def _drift(operator: Linearised) -> float:
    """The `spacing`, or the frequency of the longest free wave in still water if that is more."""
    longest = replace(operator, floquet=0.0)
    return max(spacing(operator), abs(longest.kinetic.symbol[1] * longest.level_water[1][1]) ** 0.5)


def _top_has_negative_energy(operator: Linearised, orders: Array) -> bool:
    """Whether the stream anywhere outruns the shortest modes: U²k² > K (P + Qk²)."""
    stream, rows = operator.rows[0], operator.rows[:0:-1]
    order = int(TOP_BEGINS * orders[-1])
    k, kinetic = operator.k[order].real, operator.kinetic.symbol[order].real
    return bool(np.any((stream * k) ** 2 > kinetic * np.polyval(rows, k * k)))


def _anchor(count: int, task: tuple[Linearised, Array]) -> tuple[Array, Array, float]:
    """The frequencies and unit eigenvectors that a basis may need, as b and ψ on `count` modes;
    and the highest frequency of a mode that grows or has negative energy."""
    operator, orders = task
    values, vectors = eigenpairs(operator, orders, to_span=True)
    found = DenseSpectrum(operator, orders, values, vectors, 0.0)
    frequencies = np.abs(values.imag)
    top = float(frequencies[_is_counted(found)].max(initial=0))
    kept = frequencies < top + (2 + WINDOW_MARGIN + BASIS_MARGIN) * _drift(operator)
    vectors = vectors[..., kept] / TURN
    vectors /= np.linalg.norm(as_columns(vectors * operator.scales[:, orders, None]), axis=0)
    rows = np.pad(np.moveaxis(vectors, -1, 0), ((0, 0), (0, 0), (0, count - len(orders))))
    return values.imag[kept], rows, top


def _slice_edges(frequencies: Array, top: float, unit: float) -> Array:
    """Slices from −`top` to `top` with equally many modes; an odd number, so 0 is inside one."""
    inside = np.sort(frequencies[np.abs(frequencies) < top])
    most = min(len(inside) / SLICE_MODES, 2 * top / (SLICE_WIDTH * unit))
    count = 1 + 2 * int(max(most - 1, 0) / 2)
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


def _is_counted(found: DenseSpectrum) -> Array:
    """The modes that the energy's index counts: one of each pair λ and −λ̄, and the neutral ones of
    negative energy."""
    return np.where(
        np.abs(found.values.real) > ROUNDING,
        found.values.real > 0,
        found.actions * found.values.imag < 0,
    )


def _combined(weights: Array, rows: Array) -> Array:
    """`weights @ rows`, in real arithmetic as far as the two are real."""
    return weights @ rows if np.iscomplexobj(rows) else _by_parts(lambda w: w @ rows, weights)


def _stacked(rows: Array) -> Array:
    """b and ψ in the shape (2, modes, count)."""
    return np.moveaxis(rows.reshape(len(rows), 2, rows.shape[1] // 2), 0, -1)


def _as_vectors(rows: Array, factor: complex = 1) -> Array:
    """b and φ in the shape (2, modes, count), times `factor`."""
    return _stacked(rows * np.repeat([factor, 1j * factor], rows.shape[1] // 2))


def _by_parts(linear: Callable[[Array], Array], rows: Array) -> Array:
    """A real linear map of rows, which skips the imaginary parts that are 0."""
    if not np.iscomplexobj(rows):
        return linear(rows)
    some = np.flatnonzero(rows.imag.any(axis=1))
    parts = linear(np.vstack([rows.real, rows.imag[some]]))
    result = parts[: len(rows)].astype(complex)
    result.imag[some] = parts[len(rows) :]
    return result


def _mapped(function: StackMap, operator: Linearised, orders: Array, rows: Array) -> Array:
    """L/i or Ω/i times each row. If that map is real, it takes two real rows as one complex row."""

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
        return _by_parts(in_pairs, rows)
    return in_chunks(rows)


def _galerkin(operator: Linearised, orders: Array, stack: Array) -> Array:
    """L among the Fourier modes `orders`. The eigenvalues of L/i are the frequencies."""
    whole = np.zeros((*stack.shape[:2], operator.grid.points), complex)
    negative = -orders[0]  # these come first in `orders`, and last in an FFT
    whole[..., -negative:], whole[..., : orders[-1] + 1] = np.split(stack, [negative], axis=-1)
    whole = operator.apply(whole)
    return np.concatenate([whole[..., -negative:], whole[..., : orders[-1] + 1]], axis=-1)


def _symplectic(operator: Linearised, orders: Array, stack: Array) -> Array:
    return operator.symplectic(orders, stack.swapaxes(1, 2)).swapaxes(1, 2)
